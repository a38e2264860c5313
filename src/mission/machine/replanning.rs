//! When a mission asks for a new plan, and whether it takes the answer.

use crate::error::Result;
use crate::mission::course::Course;
use crate::mission::machine::core::{Activity, Mission};
use crate::mission::outlook::Phase;
use crate::mission::protocol::Command;
use crate::mission::splitting::Splitter;
use crate::plan::answer::Answer;
use crate::plan::conflict::Conflict;
use crate::plan::miss::Miss;
use crate::plan::moves::Moves;
use crate::plan::state::MissionState;
use crate::plan::timed_route::Plan;
use crate::time::Time;

/// A new plan replaces a valid one only if it is this much shorter, so the robot does not flip between equals.
const WORTH_SWITCHING: Time = Time::SECOND;
/// A forecast is kept while the arrival drifts by less than this, and by less than its slack.
const MOST_DRIFT: Time = Time::from_micros(250_000);
/// Replanning this often with nothing done in between gets nowhere.
const MOST_FRUITLESS_REPLANS: u32 = 100;

/// Asking.
impl Mission {
    /// Asks for a plan if there is none, or if the world has drifted from the one that there is.
    pub(super) fn replan_if_needed(&mut self) {
        let may_ask = self.asked_at.is_none() && !self.is_paused;
        if self.course.is_none() {
            if may_ask && matches!(self.activity, Activity::Standing { .. }) {
                self.ask_for_plan();
            }
            return;
        }
        if self.is_forecast_stale() {
            self.update_forecast();
        }
        if let Some(why) = self.why_course_is_useless() {
            self.abandon_course(why.into());
        } else if may_ask
            && !self.is_committed_to_leg()
            && let Some(why) = self.why_course_may_be_bettered()
        {
            // The robot drives on meanwhile.
            self.message = why;
            self.ask_for_plan();
        }
    }

    fn is_forecast_stale(&self) -> bool {
        // Waiting for an event's time is not falling behind.
        if matches!(self.activity, Activity::AtPlace { .. }) {
            return false;
        }
        let free_from = self.in_progress().map_or(self.state.now, |work| work.earliest_end.max(self.state.now));
        let travel = self.course.as_ref().map_or(Time::ZERO, Course::time_to_end_of_leg);
        let drift = free_from + travel - self.forecast.arrival;
        let slack = self.forecast.events.first().and_then(|next| next.slack);
        let uses_up_the_slack = slack.is_some_and(|slack| slack >= Time::ZERO && drift > slack);
        let is_overrunning = self.awaited_event().is_some() && drift > Time::ZERO;
        drift.abs() > MOST_DRIFT || uses_up_the_slack || is_overrunning
    }

    fn why_course_is_useless(&self) -> Option<&'static str> {
        let course = self.course.as_ref()?;
        if course.is_blocked {
            Some("the route is blocked")
        } else if course.off_by > self.settings.off_route {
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
        matters.then(|| format!("the robot is {delay} behind its plan"))
    }

    fn new_miss(&self) -> Option<&Miss> {
        self.forecast.missed.iter().find(|miss| !self.conceded.iter().any(|conceded| conceded.text == miss.text))
    }

    /// Stops the robot, and asks for a plan.
    pub(super) fn abandon_course(&mut self, why: String) {
        self.drop_course(why);
        if !self.is_paused {
            self.ask_for_plan();
        }
    }

    /// Stops the robot, and waits for the world to change. A plan that is still on its way is for an earlier world.
    pub(super) fn get_stuck(&mut self, why: String) {
        self.drop_course(why);
        self.asked_at = None;
        if !self.is_stuck() {
            self.activity = Activity::Stuck { since: self.state.now };
        }
    }

    fn drop_course(&mut self, why: String) {
        self.stand();
        self.course = None;
        self.message = why;
    }

    pub(super) fn ask_for_plan(&mut self) {
        if self.course.is_none() && !self.is_stuck() {
            self.fruitless_replans += 1;
        }
        if self.fruitless_replans > MOST_FRUITLESS_REPLANS {
            self.end(Phase::Failed, format!("replanning gets nowhere: {}", self.message));
            return;
        }
        // Only a request at time 0 is sure to be for the first plan.
        if self.state.now > Time::ZERO {
            self.replans += 1;
        }
        self.asked_at = Some(self.state.now);
        // The time spent solving counts: a robot that stands can set off only when the answer is there.
        let lead = if self.activity == Activity::Driving { Time::ZERO } else { self.last_solve_time };
        self.commands.push(Command::Replan(MissionState { now: self.state.now + lead, ..self.state.clone() }));
    }
}

/// Taking the answer.
impl Mission {
    pub(super) fn take_answer(&mut self, answer: Result<Answer>) {
        let Some(asked_at) = self.asked_at.take() else { return };
        self.last_solve_time = self.state.now - asked_at;
        self.update_forecast();
        if let Err(error) = answer.and_then(|answer| self.act_on(answer)) {
            self.get_stuck(error.to_string());
        }
    }

    fn act_on(&mut self, answer: Answer) -> Result<()> {
        if self.is_course_as_good_as(answer.plan()) {
            self.promised_makespan = self.forecast.makespan;
            return Ok(());
        }
        if let Some(plan) = answer.plan() {
            self.adopt(plan)?;
        } else if let Some(Conflict { least_late: Some(plan), missed, .. }) = answer.conflict() {
            self.adopt_late(plan, missed)?;
        } else if self.course.is_some() && self.settings.continue_when_late {
            // With nothing better to be had, the robot keeps to its late course.
            self.concede_forecast_misses();
            return Ok(());
        } else {
            self.get_stuck(why_there_is_no_plan(&answer));
        }
        self.commands.push(Command::Show(Box::new(answer)));
        Ok(())
    }

    fn is_course_as_good_as(&self, new_plan: Option<&Plan>) -> bool {
        let still_holds = self.course.is_some() && self.forecast.has_the_due_events && self.new_miss().is_none();
        let is_better =
            |plan: &Plan| plan.makespan + WORTH_SWITCHING < self.forecast.makespan || !self.forecast.missed.is_empty();
        still_holds && !new_plan.is_some_and(is_better)
    }

    pub(super) fn adopt(&mut self, plan: &Plan) -> Result<()> {
        let mut course = Course::new(&self.instance, plan)?;
        self.stand();
        if let Some(start) = course.first_waypoint().cloned() {
            // The robot may have driven on while the plan was made, so it is looked for along the first goal.
            course.next_goal(&Splitter::new(&self.instance, self.touched, 0.0));
            course.track(&self.state.position, start.distance_to(&self.state.position));
            // Its position may also have been moved out of the inflation, into a region.
            self.touch(Moves::new(&self.instance).regions_under(&start));
        }
        self.course = Some(course);
        self.be_ready_to_set_off();
        self.update_forecast();
        self.promised_makespan = self.forecast.makespan;
        Ok(())
    }

    fn adopt_late(&mut self, plan: &Plan, missed: &[Miss]) -> Result<()> {
        self.conceded.extend_from_slice(missed);
        self.adopt(plan)?;
        // The course may miss by rounding what the plan meets, and asking again would not change that.
        self.concede_forecast_misses();
        let misses: Vec<String> = missed.iter().map(Miss::to_string).collect();
        self.message = format!("no plan meets every bound; at best, {}", misses.join("; "));
        if !self.settings.continue_when_late {
            self.end(Phase::Missed, self.message.clone());
        }
        Ok(())
    }

    fn concede_forecast_misses(&mut self) {
        self.conceded.extend_from_slice(&self.forecast.missed);
    }
}

fn why_there_is_no_plan(answer: &Answer) -> String {
    match answer.conflict() {
        Some(conflict) => conflict.members.iter().map(|member| member.text.as_str()).collect::<Vec<_>>().join("; "),
        None => "no plan was found in time".into(),
    }
}
