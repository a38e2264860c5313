//! Driving, waiting and working, each when it is due.

use crate::mission::machine::core::{Activity, Mission};
use crate::mission::outlook::Phase;
use crate::mission::speedometer::Speedometer;
use crate::plan::miss::misses;
use crate::plan::state::{DoneEvent, StartedEvent};
use crate::sets::Regions;
use crate::time::Time;
use crate::wording::quoted;

impl Mission {
    /// Does the next thing that is due. False if there is none.
    pub(super) fn act(&mut self) -> bool {
        self.end_event_if_its_time_is_up();
        // Before the next request, as on a live map there may always be a reason for one.
        if self.has_run_out_of_patience() {
            self.give_up(Phase::Failed, format!("there is no way on: {}", self.message));
            return true;
        }
        self.replan_if_needed();
        if self.is_held() {
            return false;
        }
        let now = self.state.now;
        let is_free = self.course.is_some() && !self.is_waiting_for_a_plan() && self.state.in_progress.is_none();
        match self.activity {
            Activity::Driving if self.is_within_arrival_radius() => self.arrive(),
            Activity::Driving if self.is_about_to_be_blocked() => self.halt_for_blockage(),
            Activity::Driving => return self.deal_with_stall(),
            Activity::Standing { may_set_off_at } if is_free && now >= may_set_off_at => self.go_on(),
            Activity::AtPlace { since } if is_free => return self.begin_event_if_due(since),
            _ => return false,
        }
        true
    }

    /// Patience is used up only while the robot would be driving, were there a way.
    fn has_run_out_of_patience(&mut self) -> bool {
        if self.activity != Activity::Stuck || self.is_held() {
            return false;
        }
        let is_early = self.course.is_some()
            && self
                .forecast
                .events
                .first()
                .is_some_and(|next| next.occurrence.start > self.forecast.arrival + Time::TOLERANCE);
        if is_early || self.state.in_progress.is_some() {
            self.stuck_since = Some(self.state.now);
            return false;
        }
        let Some(limit) = self.stuck_since.map(|since| since + self.settings.patience) else { return false };
        // The map may have cleared in time, and so is looked at once more.
        let is_nothing_left_to_try = !self.asking.world_has_changed && self.asking.open.is_none();
        self.state.now >= limit && (is_nothing_left_to_try || self.asking.answered_up_to >= limit)
    }

    /// Sets off for the next goal, unless the leg is at its end.
    fn go_on(&mut self) {
        if self.has_to_drive() {
            return self.set_off();
        }
        self.stuck_since = None;
        // Only now, as a course that is given up before its first leg is driven has taken the robot nowhere.
        self.touch(self.course.as_ref().map_or(Regions::NONE, |course| course.regions_at_start));
        self.confirm_jump();
        self.update_forecast();
        if let Some(place) = self.course.as_ref().and_then(|course| course.next_event_place()) {
            self.stay_near(place.clone(), &self.state.position.clone());
            self.activity = Activity::AtPlace { since: self.state.now };
        } else {
            self.finish();
        }
    }

    /// For a robot that has been at the event's place since `arrival`.
    fn begin_event_if_due(&mut self, arrival: Time) -> bool {
        let Some(next) = self.forecast.events.first().map(|next| next.occurrence) else {
            self.stop_for_internal_error("the forecast lacks the next event");
            return true;
        };
        if next.start > self.state.now {
            return false;
        }
        if let Some(course) = &mut self.course {
            course.finish_leg();
        }
        self.state.in_progress = Some(StartedEvent::new(&self.spec().events[next.event].name, next.start.max(arrival)));
        // A plan that is on its way would do this event again.
        if self.asking.open.take().is_some() {
            self.asking.world_has_changed = true;
        }
        self.asking.fruitless = 0;
        self.leg_is_disturbed = false;
        self.speedometer = Speedometer::default();
        self.trouble.begin_leg();
        self.be_ready_to_set_off();
        self.update_forecast();
        if self.forecast.missed.is_empty() {
            self.message.clear();
        }
        true
    }

    /// Without the robot's position, it is not known whether the robot has stayed at the event's place.
    pub(super) fn end_event_if_its_time_is_up(&mut self) {
        if let Some(work) = self.in_progress()
            && self.pose_problem.is_none()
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

    /// A route whose last event has only just run out ended with that, however long ago the last step was.
    fn end_of_route(&self) -> Time {
        let has_a_last_leg = self.course.as_ref().is_some_and(|course| !course.path_ahead().is_empty());
        let last_end = self.state.done.last().map(|last| last.end);
        last_end.filter(|&end| end > self.clock.previous_step && !has_a_last_leg).unwrap_or(self.state.now)
    }

    /// Judges the mission by what really happened.
    fn finish(&mut self) {
        self.forecast.missed =
            misses(self.spec(), &self.past().done_and_due(self.spec(), self.truths()), self.end_of_route());
        let skipped: Vec<String> = self.state.skipped.iter().map(|name| quoted(name)).collect();
        let mut except = if skipped.is_empty() { String::new() } else { format!(" except {}", skipped.join(", ")) };
        if self.forecast.worth < self.spec().whole_worth() {
            except +=
                &format!(" but for optional work (worth {} of {})", self.forecast.worth, self.spec().whole_worth());
        }
        match self.forecast.missed.first() {
            None => self.end(Phase::Completed, format!("every event is done{except}, and every bound was met")),
            Some(miss) => self.end(Phase::Missed, format!("every event is done{except}, but {miss}")),
        }
    }
}
