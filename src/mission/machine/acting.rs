//! Driving, waiting and working, each when it is due.

use crate::mission::course::Course;
use crate::mission::machine::core::{Activity, Mission};
use crate::mission::outlook::Phase;
use crate::mission::protocol::Command;
use crate::mission::splitting::Splitter;
use crate::plan::miss::misses;
use crate::plan::moves::Moves;
use crate::plan::state::{DoneEvent, StartedEvent};
use crate::time::Time;

const RETRY_AFTER: Time = Time::SECOND;

impl Mission {
    /// Does the next thing that is due. False if there is none.
    pub(super) fn act(&mut self) -> bool {
        self.end_event_if_its_time_is_up();
        self.replan_if_needed();
        if self.is_paused {
            return false;
        }
        let now = self.state.now;
        let is_free = self.course.is_some() && self.asked_at.is_none() && self.state.in_progress.is_none();
        match self.activity {
            Activity::Stuck { since } if now >= since + self.settings.patience && self.asked_at.is_none() => {
                self.end(Phase::Failed, format!("there is no way on: {}", self.message));
            }
            Activity::Driving if self.is_within_arrival_radius() => self.arrive(),
            Activity::Standing { may_set_off_at } if is_free && now >= may_set_off_at => self.go_on(),
            Activity::AtPlace { since } if is_free => return self.begin_event_if_due(since),
            _ => return false,
        }
        true
    }

    /// In metres.
    fn distance_to_goal(&self) -> Option<f64> {
        Some(self.course.as_ref()?.distance_to_goal(&self.state.position))
    }

    fn is_within_arrival_radius(&self) -> bool {
        self.settings.arrival_radius.is_some_and(|radius| self.distance_to_goal().is_some_and(|left| left <= radius))
    }

    /// Sets off for the next goal, unless the leg is at its end.
    fn go_on(&mut self) {
        let Some(course) = &mut self.course else { return };
        if !course.is_at_end_of_leg() {
            let goal = course.next_goal(&Splitter::new(&self.instance, self.touched, self.settings.overshoot));
            self.commands.extend(goal.map(Command::Drive));
            self.activity = Activity::Driving;
            return;
        }
        let is_at_an_event = course.next_event_place().is_some();
        self.update_forecast();
        if is_at_an_event {
            self.activity = Activity::AtPlace { since: self.state.now };
        } else {
            self.finish();
        }
    }

    /// For when the controller says that the robot has arrived.
    pub(super) fn arrive_if_near(&mut self) {
        match self.distance_to_goal() {
            Some(left) if left > self.settings.off_route + self.settings.overshoot => {
                self.retry(&format!("the controller stopped {left:.1} m short of the goal"));
            }
            _ => self.arrive(),
        }
    }

    fn arrive(&mut self) {
        self.be_ready_to_set_off();
        self.drive_failures = 0;
        if let Some(course) = &mut self.course {
            course.reach_goal();
        }
        // A controller stops a little short, but the robot now counts as being at the event's place.
        let place = self.course.as_ref().filter(|course| course.is_at_end_of_leg()).and_then(Course::next_event_place);
        if let Some(place) = place {
            self.touch(Moves::new(&self.instance).regions_under(place));
        }
        self.update_forecast();
    }

    /// A goal that fails is tried again some times, then replanned and tried as often, and then given up.
    pub(super) fn retry(&mut self, why: &str) {
        self.drive_failures += 1;
        self.activity = Activity::Standing { may_set_off_at: self.state.now + RETRY_AFTER };
        let tries_per_route = self.settings.retries.saturating_add(1);
        if self.drive_failures == tries_per_route {
            self.abandon_course(format!("{why}; replanning"));
        } else if self.drive_failures >= tries_per_route.saturating_mul(2) {
            self.end(Phase::Failed, format!("driving failed {} times: {why}", self.drive_failures));
        } else {
            self.message = format!("{why}; trying again");
        }
    }

    /// For a robot that has been at the event's place since `arrival`.
    fn begin_event_if_due(&mut self, arrival: Time) -> bool {
        let Some(next) = self.forecast.events.first().map(|next| next.occurrence) else { return false };
        if next.start > self.state.now {
            return false;
        }
        if let Some(course) = &mut self.course {
            course.finish_leg();
        }
        self.state.in_progress = Some(StartedEvent::new(&self.spec().events[next.event].name, next.start.max(arrival)));
        self.fruitless_replans = 0;
        self.be_ready_to_set_off();
        self.update_forecast();
        true
    }

    pub(super) fn end_event_if_its_time_is_up(&mut self) {
        if let Some(work) = self.in_progress()
            && !work.event.confirm
            && work.earliest_end <= self.state.now
        {
            self.end_event(work.earliest_end);
        }
    }

    pub(super) fn end_event(&mut self, end: Time) {
        if let Some(started) = self.state.in_progress.take() {
            self.state.done.push(DoneEvent::new(started.name, started.start, end));
        }
        self.update_forecast();
    }

    /// Judges the mission by what really happened.
    fn finish(&mut self) {
        self.forecast.missed = misses(self.spec(), &self.past().done_and_due(self.spec(), self.touched));
        match self.forecast.missed.first() {
            None => self.end(Phase::Completed, "every event is done, and every bound was met".into()),
            Some(miss) => self.end(Phase::Missed, format!("every event is done, but {miss}")),
        }
    }
}
