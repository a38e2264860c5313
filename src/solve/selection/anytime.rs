//! The selection as a whole: its two questions, and what their answers prove.

use std::sync::Arc;
use std::sync::Mutex;

use crate::budget::{Budget, Halt};
use crate::routing::horizon::{grain, safe_horizon};
use crate::routing::prize::Score;
use crate::routing::problem::Problem;
use crate::routing::route::Solution;
use crate::solve::incumbent::Target;
use crate::solve::schedule::least_improvement;
use crate::solve::selection::beam::{Harvest, Wish};
use crate::solve::selection::question::Question;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::sync::lock;
use crate::task::worth::Worth;
use crate::time::Time;

const WORK_TO_START: Work = 20_000;
/// With more work than this, the two questions get a thread each.
const WORK_WORTH_A_THREAD: Work = MILLISECOND_OF_WORK / 2;

/// A selection in progress. Each route that it finds raises its target to just above that route. It is *settled* once no
/// route reaches the target.
pub(crate) struct Selection {
    pub problem: Arc<Problem>,
    grain: Time,
    /// If there is a route with some jobs, there is one that ends by this.
    horizon: Time,
    target: Target,
    /// Whether a route is worth more than the target, and whether one that is worth as much meets its cutoff.
    more: Question,
    sooner: Question,
    /// No route that reaches the target ends before this.
    pub lower_bound: Time,
    pub work: Work,
}

impl Selection {
    pub fn new(problem: Arc<Problem>, target: Target) -> Selection {
        let grain = grain(&problem);
        let mut selection = Selection {
            horizon: safe_horizon(&problem).round_down(grain),
            more: Question::new(Wish::MoreWorth),
            sooner: Question::new(Wish::EndSooner),
            lower_bound: Time::ZERO,
            work: WORK_TO_START,
            problem,
            grain,
            target,
        };
        selection.raise_target(target);
        selection
    }

    pub fn is_settled(&self) -> bool {
        self.more.is_answered && (self.sooner.is_answered || !self.has_a_cutoff())
    }

    /// Whether it is still at its first few narrow beams.
    pub fn is_greedy(&self) -> bool {
        if self.more.is_answered { self.sooner.is_greedy() } else { self.more.is_greedy() }
    }

    /// Roughly what its next piece of work will take.
    pub fn expected_work(&self) -> Work {
        self.more.expected_work().max(self.sooner.expected_work())
    }

    pub fn table_bytes(&self) -> usize {
        self.more.table_bytes() + self.sooner.table_bytes()
    }

    /// A lower target than its own changes nothing.
    pub fn raise_target(&mut self, target: Target) {
        let cutoff = self.target.cutoff_for(target.worth).min(target.cutoff);
        if target.worth >= self.target.worth {
            self.target = Target { cutoff, ..target };
        }
        let Target { worth, cutoff } = self.target;
        if self.has_a_cutoff() {
            self.sooner.ask(worth, cutoff.round_down(self.grain));
            // If no route has the worth at all, none has it by the cutoff.
            self.sooner.is_answered |= self.more.is_answered && self.more.least_worth <= worth;
        }
        self.more.ask(worth + Worth::from(self.has_a_cutoff()), self.horizon);
    }

    /// Without one, the first question asks for the target's worth too.
    fn has_a_cutoff(&self) -> bool {
        self.target.cutoff < self.horizon
    }

    /// Does one more piece of work, and gives the better route that it found, if any.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<Solution>, Halt> {
        let in_parallel = self.expected_work() > WORK_WORTH_A_THREAD;
        let has_a_cutoff = self.has_a_cutoff();
        let questions = [Some(&mut self.more), Some(&mut self.sooner).filter(|_| has_a_cutoff)].into_iter().flatten();
        let open: Vec<Mutex<&mut Question>> =
            questions.filter(|question| question.has_work_to_do()).map(Mutex::new).collect();
        if open.is_empty() {
            return if self.is_settled() { Ok(None) } else { Err(Halt::Memory) };
        }
        let mut share = budget.clone();
        share.memory /= open.len();
        let harvests = budget.map(in_parallel, &open, |question| lock(question).advance(&self.problem, &share));
        let harvests: Vec<Harvest> = harvests.into_iter().collect::<Result<_, _>>()?;
        self.work += harvests.iter().map(|harvest| harvest.work).max().unwrap_or(0);
        let question = if has_a_cutoff { &self.sooner } else { &self.more };
        self.lower_bound = self.lower_bound.max(question.least_makespan().min(question.horizon));

        let score =
            |found: &Solution| Score { worth: self.problem.prize(&found.route).worth, makespan: found.makespan };
        let Some(best) = harvests.into_iter().filter_map(|harvest| harvest.found).max_by_key(score) else {
            return Ok(None);
        };
        let Score { worth, makespan } = score(&best);
        // What a complete beam has answered is the question that comes after its own route.
        let is_more_answered = std::mem::take(&mut self.more.is_answered);
        self.raise_target(Target { worth, cutoff: makespan - least_improvement(self.grain) });
        self.more.is_answered = is_more_answered;
        Ok(Some(best))
    }
}
