//! When a mission asks for a new plan, and whether it takes the answer.

use super::{Activity, Mission};
use crate::Time;
use crate::error::Result;
use crate::mission::course::{Course, gap};
use crate::mission::{Command, Phase};
use crate::plan::{Answer, Miss, MissionState, Plan, Replay};
use crate::task::WorldSpec;

/// A new plan replaces a valid one only if it is this much shorter, so the robot does not flip between equals.
const WORTH_SWITCHING: Time = Time::SECOND;
/// A forecast is kept while the arrival drifts by less than this, and by less than its slack.
const DRIFT: Time = Time(250_000);
/// Replanning this often with nothing done in between gets nowhere.
const MOST_FRUITLESS_REPLANS: u32 = 100;

impl Mission {
    /// Asks for a new plan if the world has drifted from the old one.
    pub(super) fn watch(&mut self) {
        let Some(course) = &self.course else {
            if self.asked.is_none() && !self.paused && matches!(self.activity, Activity::Standing(_)) {
                self.ask();
            }
            return;
        };
        let (blocked, off_route) = (course.blocked, course.off_by > self.settings.off_route);
        // A matrix has no way from one place through another, so once under way the robot must do the event first.
        let committed = course.has_set_off() && matches!(self.spec().world, WorldSpec::Matrix { .. });
        let free_from = self
            .work()
            .map_or(self.state.now, |(event, start)| self.state.now.max(start + self.spec().events[event].duration));
        let drift = free_from + course.travel().next().map_or(Time::ZERO, |(_, travel)| travel) - self.forecast.arrival;
        let slack = self.forecast.events.first().and_then(|(_, slack)| *slack).filter(|slack| *slack >= Time::ZERO);
        let awaited = self.awaited_event().is_some() && drift > Time::ZERO;
        if !matches!(self.activity, Activity::Waiting(_))
            && (awaited || drift.abs() > DRIFT || slack.is_some_and(|slack| drift > slack))
        {
            self.refresh();
        }
        if blocked {
            self.abandon_course("the route is blocked".into());
        } else if off_route {
            self.abandon_course("the robot has left its route".into());
        } else if !self.forecast.complete {
            self.abandon_course("the regions entered differ from the plan, and change what is due".into());
        } else if self.asked.is_some() || committed || self.paused {
        } else if let Some(miss) = self.new_miss() {
            self.message = format!("on this course, {miss}");
            self.ask();
        } else if !self.spec().bounds.is_empty() && self.forecast.makespan > self.promised + self.settings.replan_delay
        {
            self.message = format!("the robot is {} behind its plan", self.forecast.makespan - self.promised);
            self.ask();
        }
    }

    fn new_miss(&self) -> Option<&Miss> {
        self.forecast.missed.iter().find(|miss| !self.conceded.iter().any(|conceded| conceded.text == miss.text))
    }

    pub(super) fn abandon_course(&mut self, why: String) {
        self.stand();
        (self.course, self.message) = (None, why);
        if !self.paused {
            self.ask();
        }
    }

    pub(super) fn get_stuck(&mut self, why: String) {
        self.stand();
        (self.course, self.message) = (None, why);
        if !matches!(self.activity, Activity::Stuck(_)) {
            self.activity = Activity::Stuck(self.state.now);
        }
    }

    pub(super) fn ask(&mut self) {
        self.fruitless_replans += u32::from(self.course.is_none() && !matches!(self.activity, Activity::Stuck(_)));
        if self.fruitless_replans > MOST_FRUITLESS_REPLANS {
            return self.end(Phase::Failed, format!("replanning gets nowhere: {}", self.message));
        }
        self.replans += u32::from(self.state.now > Time::ZERO);
        self.asked = Some(self.state.now);
        // The time spent solving counts: a robot that stands can set off only when the answer is there.
        let lead = if self.activity == Activity::Driving { Time::ZERO } else { self.solve_time };
        self.commands.push(Command::Replan(MissionState { now: self.state.now + lead, ..self.state.clone() }));
    }

    pub(super) fn consider(&mut self, answer: Result<Answer>) {
        let Some(asked) = self.asked.take() else { return };
        self.solve_time = self.state.now - asked;
        self.refresh();
        let answer = match answer {
            Ok(answer) => answer,
            Err(error) => return self.get_stuck(error.to_string()),
        };
        let course_holds = self.course.is_some() && self.forecast.complete && self.new_miss().is_none();
        let late = answer.conflict().and_then(|conflict| Some((conflict.least_late.as_ref()?, &conflict.missed)));
        let better =
            |plan: &Plan| plan.makespan + WORTH_SWITCHING < self.forecast.makespan || !self.forecast.missed.is_empty();
        match (answer.plan(), late) {
            (plan, _) if course_holds && !plan.is_some_and(better) => return self.promised = self.forecast.makespan,
            (Some(plan), _) => self.adopt(plan),
            (None, Some((plan, missed))) => {
                let misses = missed.iter().map(Miss::to_string).collect::<Vec<_>>().join("; ");
                self.conceded.extend(missed.iter().cloned());
                self.adopt(plan);
                // The course may miss by rounding what the plan meets, and asking again would not change that.
                self.conceded.extend(self.forecast.missed.clone());
                self.message = format!("no plan meets every bound; at best, {misses}");
                if !self.settings.continue_when_late {
                    self.end(Phase::Missed, self.message.clone());
                }
            }
            (None, None) if self.course.is_some() && self.settings.continue_when_late => {
                return self.conceded.extend(self.forecast.missed.clone());
            }
            (None, None) => {
                let causes = answer
                    .conflict()
                    .map(|conflict| conflict.members.iter().map(|member| &*member.text).collect::<Vec<_>>().join("; "));
                self.get_stuck(causes.unwrap_or_else(|| "no plan was found in time".into()));
            }
        }
        self.commands.push(Command::Show(Box::new(answer)));
    }

    pub(super) fn adopt(&mut self, plan: &Plan) {
        self.stand();
        let mut course = Course::new(&self.site, plan);
        // The robot may have driven on while the plan was made.
        if course.next_goal(&self.site, self.touched, 0.0).is_some() {
            let start = course.legs[0].path[0].clone();
            course.track(&self.state.position, gap(&start, &self.state.position));
            // Its position may also have been moved out of the inflation, into a region.
            self.touch(Replay::new(&self.site).regions_under(&start));
        }
        (self.course, self.activity) = (Some(course), Activity::Standing(self.state.now));
        self.refresh();
        self.promised = self.forecast.makespan;
    }
}
