//! Whether a mission takes the answer to its request.

use crate::error::Result;
use crate::mission::course::Course;
use crate::mission::machine::core::{Activity, Mission, Purpose};
use crate::mission::outlook::Phase;
use crate::mission::protocol::Command;
use crate::mission::splitting::Splitter;
use crate::plan::answer::Answer;
use crate::plan::miss::Miss;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::routing::prize::Score;
use crate::time::Time;
use crate::world::amendments::Spot;
use crate::world::lanes::joining::AT_A_NODE;

/// A new plan replaces a valid one only if it is this much shorter, so the robot does not flip between equals.
const WORTH_SWITCHING: Time = Time::SECOND;
/// A robot that is further than this from a route on lanes, in metres, is not on it. Its waypoints are 10 cm apart.
const ON_THE_LANES: f64 = AT_A_NODE + 0.05;
/// A late mission looks at most this often whether its bounds are still in reach, and spends at most half its time so.
const TOP_SPEED_CHECK_PERIOD: Time = Time::from_micros(500_000);

impl Mission {
    pub(super) fn take_answer(&mut self, answer: Result<Answer>) {
        let Some(request) = self.asking.open.take() else { return };
        self.asking.last_solve_time = self.state.now - request.asked_at;
        self.asking.last_answer_at = self.state.now;
        if request.purpose == Purpose::TopSpeed {
            self.asking.next_top_speed_check = self.state.now + self.asking.last_solve_time.max(TOP_SPEED_CHECK_PERIOD);
        }
        self.update_forecast();
        let outcome = match (request.purpose, answer) {
            (Purpose::WayRound { spot, size }, answer) => self.consider_way_round(answer.ok(), spot, size),
            (Purpose::TopSpeed, Ok(answer)) => self.take_verdict(answer),
            (Purpose::TopSpeed, Err(_)) => Ok(()),
            (purpose, Ok(answer)) if answer.plan_or_least_late().is_some() => self.consider(answer, purpose),
            (purpose, answer) => {
                self.do_without_a_plan(answer, purpose);
                Ok(())
            }
        };
        if let Err(error) = outcome {
            self.abandon_course(error.to_string());
            self.get_stuck(error.to_string());
        }
        if self.asking.open.is_none() {
            self.asking.answered_up_to = self.asking.last_asked_at;
        }
    }

    /// For an answer with a plan, be it valid or the least late.
    fn consider(&mut self, answer: Answer, purpose: Purpose) -> Result<()> {
        if purpose == Purpose::Best {
            self.asking.why_no_plan.clear();
        }
        let is_taken = match (answer.plan(), answer.plan_or_least_late()) {
            (Some(plan), _) => !self.is_course_as_good_as(plan),
            (None, Some(plan)) => !self.would_end_all_hope(plan)?,
            (None, None) => false,
        };
        if is_taken {
            return self.follow(answer);
        }
        self.keep_course();
        Ok(())
    }

    fn is_course_as_good_as(&self, plan: &Plan) -> bool {
        let still_holds = self.course.as_ref().is_some_and(|course| !course.is_blocked())
            && self.forecast.has_the_due_events
            && self.forecast.missed.is_empty();
        let of_the_plan = Score { worth: plan.worth, makespan: plan.makespan + WORTH_SWITCHING };
        still_holds && of_the_plan <= Score { worth: self.forecast.worth, makespan: self.forecast.makespan }
    }

    /// Whether a late plan is out of reach, while the course could yet meet every bound: by haste, or if its way clears.
    /// A course that has more optional work than that plan is no hope, as such work goes before any bound is missed.
    fn would_end_all_hope(&self, plan: &Plan) -> Result<bool> {
        let has_hope = !self.goes_on_when_late()
            && plan.worth >= self.forecast.worth
            && self.course.as_ref().is_some_and(|course| self.is_in_reach(course));
        Ok(has_hope && !self.is_in_reach(&self.course_of(plan)?))
    }

    /// Asking again at once would change nothing, so what the course misses is conceded.
    fn keep_course(&mut self) {
        self.promised_makespan = self.forecast.makespan;
        self.concede_forecast_misses();
        // The goal is given out again, ending short of what blocks it.
        let goal_is_blocked = self.course.as_ref().and_then(Course::blockage).is_some_and(|ahead| ahead.is_in_the_goal);
        if goal_is_blocked && self.activity == Activity::Driving {
            self.stand();
        }
    }

    fn do_without_a_plan(&mut self, answer: Result<Answer>, purpose: Purpose) {
        let has_a_leg_to_drive = self.course.as_ref().is_some_and(|course| course.blockage().is_none());
        if purpose == Purpose::Best {
            self.asking.why_no_plan = why_there_is_no_plan(&answer);
            if !has_a_leg_to_drive && !self.cells_that_may_clear().is_empty() {
                return self.ask_in_background(Purpose::Hopeful);
            }
        }
        if !has_a_leg_to_drive && !self.trouble.spots.is_empty() {
            return self.forget_spots();
        }
        let why = self.asking.why_no_plan.clone();
        if self.course.is_none() {
            self.get_stuck(why);
            self.commands.extend(answer.ok().map(|answer| Command::Show(Box::new(answer))));
        } else {
            self.message =
                if self.activity == Activity::Stuck { why } else { format!("going on, though for now {why}") };
            self.keep_course();
        }
    }

    /// A detour that costs more than all the patience is taken only once that has run out.
    fn consider_way_round(&mut self, answer: Option<Answer>, spot: Spot, size: usize) -> Result<()> {
        if let Some(answer) = answer
            && let Some(plan) = answer.plan_or_least_late()
        {
            let is_cheap = plan.makespan - self.forecast.makespan <= self.settings.patience;
            let is_last_chance = self.trouble.is_out_of_patience(self.state.now, &self.settings);
            if is_last_chance || is_cheap && !self.would_end_all_hope(plan)? {
                self.trouble.spots.push(spot);
                self.message = format!(
                    "going round [{:.2}, {:.2}], where the controller keeps failing",
                    spot.centre[0], spot.centre[1]
                );
                return self.follow(answer);
            }
        }
        if !self.ask_for_a_way_round(size + 1) && !self.trouble.spots.is_empty() {
            self.forget_spots();
        }
        Ok(())
    }

    /// They are guesses, and what was there may have gone.
    fn forget_spots(&mut self) {
        self.trouble.spots.clear();
        self.abandon_course("there is no way round where the controller fails".into());
        self.follow_world();
    }

    /// For the answer at top speed. Only a proof ends the mission.
    fn take_verdict(&mut self, answer: Answer) -> Result<()> {
        if answer.plan().is_some() {
            self.trouble.spots.clear();
            return self.follow(answer);
        }
        if let Some(conflict) = answer.conflict() {
            let missed = if conflict.missed.is_empty() { &self.forecast.missed } else { &conflict.missed };
            self.give_up(Phase::Missed, format!("no plan meets every bound; even at top speed, {}", listed(missed)));
            self.commands.push(Command::Show(Box::new(answer)));
        }
        Ok(())
    }

    fn follow(&mut self, answer: Answer) -> Result<()> {
        let Some(plan) = answer.plan_or_least_late() else { return Ok(()) };
        let missed = answer.conflict().map_or(&[][..], |conflict| &conflict.missed);
        self.concede(missed);
        self.update_world()?;
        self.adopt(plan)?;
        // The course may miss by rounding what the plan meets, and asking again would not change that.
        self.concede_forecast_misses();
        if !missed.is_empty() {
            self.message = format!("no plan meets every bound at this pace; at best, {}", listed(missed));
        }
        self.commands.push(Command::Show(Box::new(answer)));
        Ok(())
    }

    /// A robot that is driving a leg which the plan has too is not stopped.
    pub(super) fn adopt(&mut self, plan: &Plan) -> Result<()> {
        let course = self.course_of(plan)?;
        self.memory.chosen.clone_from(&plan.chosen);
        let is_on_other_lanes = self.is_on_other_lanes_than(&course);
        match &mut self.course {
            Some(present)
                if self.activity == Activity::Driving && present.is_leg_as_good_as_in(&course, WORTH_SWITCHING) =>
            {
                present.take_later_legs_of(course);
            }
            _ if is_on_other_lanes => self.abandon_course("the robot is not on the lanes of its new plan".into()),
            _ => {
                self.stand();
                self.touch(course.regions_passed());
                self.course = Some(course);
                self.abandoned = None;
            }
        }
        self.update_forecast();
        self.promised_makespan = self.forecast.makespan;
        Ok(())
    }

    /// A robot may pass a junction while a plan is made, and the way back may be against a one-way lane.
    fn is_on_other_lanes_than(&self, course: &Course) -> bool {
        let (Some(lanes), Some(nearest)) = (self.instance.world.lanes(), course.path_ahead().first()) else {
            return false;
        };
        // Where a plan would begin now, which is beside a robot that stands on a blocked cell.
        let start = Waypoint::Point(lanes.point(self.instance.start));
        self.settings.clearance.is_some() && course.strays_by().min(start.distance_to(nearest)) > ON_THE_LANES
    }

    fn course_of(&self, plan: &Plan) -> Result<Course> {
        let mut course = Course::new(&self.instance, plan, &self.state.position, self.settings.goal_tolerance)?;
        if let Some(start) = course.path_ahead().first().cloned() {
            // The robot may have driven on while the plan was made, so it is looked for along the first goal.
            course.aim_at(&Splitter::new(&self.instance, self.touched, 0.0).first_goal(course.path_ahead(), None));
            course.track(&self.state.position, start.distance_to(&self.state.position));
        }
        Ok(course)
    }

    fn concede_forecast_misses(&mut self) {
        self.concede(&self.forecast.missed.clone());
    }

    fn concede(&mut self, misses: &[Miss]) {
        self.conceded.retain(|conceded| misses.iter().all(|miss| miss.text != conceded.text));
        self.conceded.extend_from_slice(misses);
    }
}

fn listed(misses: &[Miss]) -> String {
    misses.iter().map(Miss::to_string).collect::<Vec<_>>().join("; ")
}

fn why_there_is_no_plan(answer: &Result<Answer>) -> String {
    match answer.as_ref().map(Answer::conflict) {
        Ok(Some(conflict)) if !conflict.members.is_empty() => {
            conflict.members.iter().map(|member| member.text.as_str()).collect::<Vec<_>>().join("; ")
        }
        Ok(_) => "no plan was found in time".into(),
        Err(error) => error.to_string(),
    }
}
