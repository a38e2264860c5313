//! Checks an answer on the newest map, and reroutes its plan if it must. All of this is slow, and runs beside the loop.

use std::sync::Arc;
use std::time::Duration;

use ctpo_planner::internal::{Question, Solved};
use ctpo_planner::{Answer, Cancel, Error, Options, Planner, WorldChange};
use tokio::sync::watch;

use crate::inputs::clock::Clock;
use crate::messages::answer::{AnswerMessages, scene_of};
use crate::messages::plan::Origin;

/// A blocked plan stays published while it is rerouted, so that must not take long.
const LONGEST_REROUTE: Duration = Duration::from_secs(2);

pub struct Checker {
    pub newest: watch::Receiver<Arc<Planner>>,
    pub options: Options,
    pub frame: String,
    pub clock: Clock,
}

/// What holds in the world of this planner.
pub struct Checked {
    pub planner: Arc<Planner>,
    pub world_has_changed: bool,
    pub verdict: Verdict,
}

pub enum Verdict {
    Valid {
        solved: Arc<Solved>,
        /// The newest map may allow a better answer.
        is_outdated: bool,
        /// `None` if the answer is the one that is published already.
        messages: Option<Box<AnswerMessages>>,
    },
    /// The task cannot be put on this map, for this reason.
    Refused(String),
    SolveAgain,
    Unchanged,
}

impl Checker {
    /// For the answer of a solve that has just ended. `stop` ends a reroute early.
    pub fn check_new(&self, question: Question, answer: Result<Answer, Error>, stop: Cancel) -> Checked {
        self.check_since(&question.planner, &question, |planner, change| match answer {
            Ok(answer) => self.verdict_on(Solved { question: question.clone(), answer }, planner, change, true, stop),
            Err(error) if change == WorldChange::None => Verdict::Refused(error.to_string()),
            Err(_) => Verdict::SolveAgain,
        })
    }

    pub fn check_published(&self, Solved { question, answer }: &Solved, stop: Cancel) -> Checked {
        let copy = Solved { question: question.clone(), answer: answer.clone() };
        self.check_since(&question.planner, question, |planner, change| {
            self.verdict_on(copy, planner, change, false, stop)
        })
    }

    /// For a solve that is still running. No answer could be of use once an event is cut off, so it is not waited for.
    /// A solve that was begun with an event cut off is left to say so.
    pub fn check_solve(&self, before: &Planner, question: &Question) -> Checked {
        let has_way = |planner: &Planner| planner.has_way_to_events(&question.task, question.state.as_ref());
        self.check_since(before, question, |planner, change| {
            let is_cut_off = change != WorldChange::None && !has_way(planner) && has_way(&question.planner);
            if is_cut_off { Verdict::SolveAgain } else { Verdict::Unchanged }
        })
    }

    /// Any other map may suit a task that was refused.
    pub fn check_refusal(&self, before: &Planner, question: &Question) -> Checked {
        self.check_since(before, question, |_, change| {
            if change == WorldChange::None { Verdict::Unchanged } else { Verdict::SolveAgain }
        })
    }

    fn check_since(
        &self,
        before: &Planner,
        question: &Question,
        judge: impl FnOnce(&Arc<Planner>, WorldChange) -> Verdict,
    ) -> Checked {
        let planner = self.newest.borrow().clone();
        let is_same = std::ptr::eq(before, &*planner);
        let change = if is_same { WorldChange::None } else { planner.change_since(before, &question.task) };
        Checked { verdict: judge(&planner, change), world_has_changed: change != WorldChange::None, planner }
    }

    fn verdict_on(
        &self,
        Solved { question, mut answer }: Solved,
        planner: &Arc<Planner>,
        change: WorldChange,
        mut is_new: bool,
        stop: Cancel,
    ) -> Verdict {
        let mut is_outdated = change != WorldChange::None;
        if let Some(plan) = answer.plan().filter(|_| is_outdated) {
            if planner.verify(&question.task, plan).is_ok_and(|misses| misses.is_empty()) {
                // With fewer free cells no plan gets better, so one that is still valid is as good as it was.
                is_outdated = change != WorldChange::Narrower;
            } else {
                let mut options = self.options.clone();
                options.time_limit = LONGEST_REROUTE;
                options.cancel = stop;
                let rerouted = planner.reroute(&question.task, question.state.as_ref(), plan, &options);
                let Some(rerouted) = rerouted else { return Verdict::SolveAgain };
                answer = rerouted;
                is_new = true;
            }
        }
        let solved = Solved { question: Question { planner: planner.clone(), ..question }, answer };
        let messages = is_new.then(|| {
            let scene = scene_of(&solved);
            let origin = Origin { frame: &self.frame, began: self.clock.now() };
            Box::new(AnswerMessages::new(&solved.answer, scene.as_ref(), origin))
        });
        Verdict::Valid { solved: Arc::new(solved), is_outdated, messages }
    }
}
