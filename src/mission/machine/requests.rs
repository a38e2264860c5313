//! When a mission asks for a new plan, and on what assumptions.

use crate::geometry::Point;
use crate::mission::course::Course;
use crate::mission::machine::core::{Activity, Mission, Purpose, Request};
use crate::mission::outlook::Phase;
use crate::mission::protocol::Command;
use crate::mission::trouble::{OBSTACLE_RADII, spot_ahead};
use crate::plan::miss::Miss;
use crate::plan::state::{Assumptions, MissionState};
use crate::time::Time;
use crate::world::amendments::Amendments;

/// A forecast is kept while the arrival drifts by less than this, and by less than its slack.
const MOST_DRIFT: Time = Time::from_micros(250_000);
/// Giving up this many courses with nothing done in between gets nowhere.
const MOST_FRUITLESS_REPLANS: u32 = 100;
/// With no way on, it asks again this often even if the map stays as it is: the robot may have been moved.
const ASK_AGAIN_AFTER: Time = Time::from_micros(5_000_000);

/// # When
impl Mission {
    /// Asks for a plan if there is none, or if the world has drifted from the one that there is.
    pub(super) fn replan_if_needed(&mut self) {
        if self.course.is_some() && self.is_forecast_stale() {
            self.update_forecast();
        }
        if let Some(why) = self.why_course_is_useless() {
            self.abandon_course(why.into());
        }
        if self.asking.open.is_some() || self.is_held() || self.is_committed_to_leg() {
            return;
        }
        let has_waited =
            self.activity == Activity::Stuck && self.state.now >= self.asking.last_answer_at + ASK_AGAIN_AFTER;
        let may_fare_better = self.asking.world_has_changed || has_waited;
        let reason_to_better = self.why_course_may_be_bettered();
        match &self.course {
            None if self.activity != Activity::Stuck || may_fare_better => self.ask_for_a_new_course(),
            None => {}
            Some(_) if reason_to_better.is_some() => {
                // A robot that is driving drives on meanwhile.
                self.message = reason_to_better.unwrap_or_default();
                self.ask(Purpose::Best);
            }
            Some(course) if self.is_time_to_check_reach() && !self.is_in_reach(course) => self.ask(Purpose::TopSpeed),
            Some(course) if course.is_blocked() && may_fare_better => self.ask_in_background(Purpose::Best),
            Some(_) => {}
        }
    }

    fn is_forecast_stale(&self) -> bool {
        // Waiting for an event's time is not falling behind.
        if matches!(self.activity, Activity::AtPlace { .. }) {
            return false;
        }
        let free_from = self.in_progress().map_or(self.state.now, |work| work.earliest_end.max(self.state.now));
        let travel =
            self.course.as_ref().map_or(Time::ZERO, |course| course.time_to_end_of_leg(self.pace(), free_from));
        let drift = free_from + travel - self.forecast.arrival;
        let slack = self.forecast.events.first().and_then(|next| next.slack);
        let uses_up_the_slack = slack.is_some_and(|slack| slack >= Time::ZERO && drift > slack);
        let is_overrunning = self.awaited_event().is_some() && drift > Time::ZERO;
        drift.abs() > MOST_DRIFT || uses_up_the_slack || is_overrunning
    }

    fn why_course_is_useless(&self) -> Option<&'static str> {
        if self.course.as_ref()?.strays_by() > self.settings.off_route {
            Some("the robot has left its route")
        } else if !self.forecast.has_the_due_events {
            Some("the regions entered differ from the plan, and change what is due")
        } else {
            None
        }
    }

    /// A matrix has no way from one place through another, so once under way the robot must do the event first.
    fn is_committed_to_leg(&self) -> bool {
        self.spec().world.is_matrix() && self.course.as_ref().is_some_and(Course::has_set_off)
    }

    fn why_course_may_be_bettered(&self) -> Option<String> {
        if let Some(miss) = self.new_miss() {
            return Some(format!("on this course, {miss}"));
        }
        // Without time bounds, a delay changes nothing about which route is best.
        let delay = self.forecast.makespan - self.promised_makespan;
        let matters = !self.spec().bounds.is_empty() && delay > self.settings.replan_delay;
        if -delay > self.settings.replan_delay && self.forecast.worth < self.spec().whole_worth() {
            return Some(format!("the robot is {} ahead of its plan, and may have time for more", -delay));
        }
        matters.then(|| format!("the robot is {delay} behind its plan"))
    }

    pub(super) fn new_miss(&self) -> Option<&Miss> {
        self.forecast.missed.iter().find(|miss| !self.conceded.iter().any(|conceded| conceded.text == miss.text))
    }

    /// A forecast only warns. What stops the robot is a bound that it cannot meet even at top speed.
    fn is_time_to_check_reach(&self) -> bool {
        let has_work_left = self.state.in_progress.is_some()
            || self.course.as_ref().is_some_and(|course| !course.path_ahead().is_empty());
        has_work_left
            && !self.goes_on_when_late()
            && !self.forecast.missed.is_empty()
            && self.state.now >= self.asking.next_top_speed_check
    }
}

/// # What for
impl Mission {
    fn ask_for_a_new_course(&mut self) {
        if self.stuck_since.is_none() {
            self.asking.fruitless += 1;
        }
        if self.asking.fruitless > MOST_FRUITLESS_REPLANS {
            self.give_up(Phase::Failed, format!("replanning gets nowhere: {}", self.message));
        } else {
            self.ask(Purpose::Best);
        }
    }

    /// Asks for a way round an obstacle of the size at this index, or of a smaller one. False if there is room for none.
    pub(super) fn ask_for_a_way_round(&mut self, largest: usize) -> bool {
        let (Some(course), Some(robot)) = (&self.course, self.state.position.point()) else { return false };
        let ahead = course.points_ahead();
        let robot_radius = self.planner.robot_for(&self.task).radius;
        for (size, radius) in OBSTACLE_RADII.iter().enumerate().skip(largest) {
            if let Some(spot) = spot_ahead(robot, &ahead, robot_radius + radius) {
                self.ask(Purpose::WayRound { spot, size });
                return true;
            }
        }
        false
    }

    pub(super) fn ask_in_background(&mut self, purpose: Purpose) {
        self.ask(purpose);
        if let Some(request) = &mut self.asking.open {
            request.is_in_background = self.course.is_some();
        }
    }

    pub(super) fn ask(&mut self, purpose: Purpose) {
        // Only a request at time 0 is sure to be for the first plan.
        if self.state.now > Time::ZERO {
            self.replans += 1;
        }
        self.asking.open = Some(Request { purpose, asked_at: self.state.now, is_in_background: false });
        if purpose == Purpose::Best {
            self.asking.last_asked_at = self.state.now;
            self.asking.world_has_changed = false;
        }
        // The time spent solving counts: a robot that stands can set off only when the answer is there.
        let is_standing = self.activity != Activity::Driving && purpose != Purpose::TopSpeed;
        let now = self.state.now + if is_standing { self.asking.last_solve_time } else { Time::ZERO };
        let assumptions = self.assumptions_for(purpose);
        self.commands.push(Command::Replan(MissionState { now, assumptions, ..self.state.clone() }));
    }

    fn assumptions_for(&self, purpose: Purpose) -> Assumptions {
        let mut pace = self.pace();
        let mut amendments = Amendments { blocked: self.trouble.spots.clone(), clear: Vec::new() };
        match purpose {
            Purpose::Best => {}
            Purpose::Hopeful => amendments.clear = self.cells_that_may_clear(),
            Purpose::WayRound { spot, .. } => {
                amendments.blocked.push(spot);
                amendments.clear = self.cells_that_may_clear();
            }
            Purpose::TopSpeed => {
                pace = self.top_pace();
                amendments = Amendments { blocked: Vec::new(), clear: self.cells_that_may_clear() };
                amendments
                    .clear
                    .extend(self.course.iter().flat_map(|course| course.cells_blocking_now(&self.instance)));
            }
        }
        // A plan that only top speed could keep must not be filled up with optional work.
        Assumptions { pace: Some(pace), amendments, ignores_worth: purpose == Purpose::TopSpeed }
    }

    /// What blocks the legs after the present one, and what lies between each blocked place and the free space. A mission
    /// that has just been resumed knows no legs, and so takes what lies between the robot and each place that is cut off.
    pub(super) fn cells_that_may_clear(&self) -> Vec<Point> {
        let course = self.course.as_ref().or(self.abandoned.as_ref());
        let of_the_legs = course.into_iter().flat_map(|course| course.cells_blocking_later(&self.instance));
        if let (None, Some(lanes), Some(free_space)) =
            (&self.course, self.instance.world.lanes(), self.instance.world.free_space())
        {
            return lanes.cells_cutting_off().into_iter().map(|cell| free_space.lattice.centre(cell)).collect();
        }
        let Some(grid) = self.instance.world.grid() else { return of_the_legs.collect() };
        let free_space = &grid.free_space;
        let past = self.past();
        let mut cells = Vec::new();
        for obstruction in self.instance.hindrances(|event| !past.has_done(event)) {
            cells.extend(free_space.cells_in_the_way(grid.cell(obstruction.state), |cell| free_space.is_free(cell)));
        }
        if course.is_none() {
            let reached = free_space.reachable_from(grid.cell(self.instance.start));
            let ends = if self.instance.ends.is_empty() { &[self.instance.home][..] } else { &self.instance.ends };
            let pending = self.instance.places.iter().enumerate().filter(|&(event, _)| !past.has_done(event));
            for places in pending.map(|(_, places)| &places[..]).chain([ends]) {
                if !places.iter().any(|&place| reached.get(grid.cell(place))) {
                    cells.extend(free_space.cells_in_the_way(grid.cell(places[0]), |cell| reached.get(cell)));
                }
            }
        }
        cells.into_iter().map(|cell| grid.lattice().centre(cell)).chain(of_the_legs).collect()
    }
}
