//! The search's costlier bounds, and when each is worth working out: once the beams have cost about as much as it will.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::direction::{Direction, PerDirection};
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::solve::search::assignment_lp::{FIRST_ARCS_PER_NODE, duals_from_lp};
use crate::solve::search::completions::{Completions, MOST_JOBS};
use crate::solve::search::duals::Duals;
use crate::solve::search::prefix_bound::prefix_bound;
use crate::solve::search::pruning::Pruner;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::time::Time;

/// An LP and its cuts may take this many times what the beams have had.
const LP_ALLOWANCE: Work = 8;
const LP_WORK_PER_ARC_AND_JOB: Work = 20;
const LP_BYTES_PER_ARC: usize = 3_000;
/// With those that it prices in, an LP has about this many arcs for each node.
const LP_ARCS_PER_NODE: usize = 4 * FIRST_ARCS_PER_NODE;
/// The bound on the prefix prunes nothing, so it waits until the beams are plainly not about to close the gap.
const FIRST_PREFIX_BOUND_AT: Work = 300 * MILLISECOND_OF_WORK;

#[derive(Clone)]
pub(super) struct Bounds {
    duals: Option<Arc<Duals>>,
    /// They have not been applied to the network yet.
    pub has_new_duals: bool,
    completions: PerDirection<Option<Arc<Completions>>>,
    /// The beams' work at which each LP is worth solving again, as its cuts were cut short.
    next_lp_at: Work,
    next_prefix_bound_at: Work,
    lp_arcs: usize,
}

/// Of the beams.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub spent: Work,
    pub next: Work,
    pub is_far_from_proof: bool,
}

#[derive(Default)]
pub(super) struct Gain {
    pub lower_bound: Time,
    pub work: Work,
}

impl Bounds {
    pub fn new(problem: &Problem) -> Bounds {
        Bounds {
            duals: None,
            has_new_duals: false,
            completions: PerDirection::default(),
            next_lp_at: 0,
            next_prefix_bound_at: if problem.timing.has_windows() { FIRST_PREFIX_BOUND_AT } else { Work::MAX },
            lp_arcs: 0,
        }
    }

    pub fn of_the_lp(&self) -> Option<Time> {
        self.duals.as_ref().map(|duals| duals.total())
    }

    pub fn has_completions(&self) -> bool {
        self.completions.forwards.is_some()
    }

    pub fn expected_work(&self, problem: &Problem, beam_work: Work) -> Work {
        if self.lp_is_due(problem, beam_work) { LP_ALLOWANCE * beam_work / 2 } else { 0 }
    }

    fn lp_is_due(&self, problem: &Problem, beam_work: Work) -> bool {
        let first_solve = MILLISECOND_OF_WORK + LP_WORK_PER_ARC_AND_JOB * (self.lp_arcs * problem.jobs.len()) as Work;
        beam_work >= first_solve.max(self.next_lp_at)
    }

    /// `None` if no bound is due.
    pub fn strengthen_if_due(
        &mut self,
        network: &Network,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Gain>, Halt> {
        let problem = &network.problem;
        self.lp_arcs = network.arcs().count().min(LP_ARCS_PER_NODE * problem.nodes.len());
        let for_completions = Completions::expected_work(network, budget).filter(|_| !self.has_completions());
        let gain = if self.lp_is_due(problem, effort.spent) && self.lp_arcs * LP_BYTES_PER_ARC <= budget.memory {
            self.solve_lp(network, LP_ALLOWANCE * effort.spent, budget)
        } else if effort.is_far_from_proof && effort.spent >= self.next_prefix_bound_at {
            self.bound_the_prefix(network, LP_ALLOWANCE * effort.spent, budget)
        } else if let Some(work) = for_completions.filter(|&work| work <= effort.spent + effort.next) {
            self.tabulate_completions(network, budget).map(|()| Gain { work, ..Gain::default() })
        } else {
            return Ok(None);
        };
        match gain {
            // The search is exact without any of these.
            Err(Halt::Memory | Halt::Fault(_)) => Ok(None),
            gain => gain.map(Some),
        }
    }

    fn solve_lp(&mut self, network: &Network, allowance: Work, budget: &Budget) -> Result<Gain, Halt> {
        self.next_lp_at = Work::MAX;
        let earlier = self.duals.clone().unwrap_or_else(|| Arc::new(Duals::greedy(network)));
        let Some(duals) = duals_from_lp(network, &earlier, allowance, budget)? else {
            return Ok(Gain { lower_bound: Time::NEVER, work: 0 });
        };
        let gain = Gain { lower_bound: duals.total(), work: duals.work };
        if gain.work > allowance {
            self.next_lp_at = gain.work;
        }
        if self.of_the_lp().is_none_or(|bound| bound < gain.lower_bound) {
            self.duals = Some(Arc::new(duals));
            self.has_new_duals = true;
        }
        Ok(gain)
    }

    fn bound_the_prefix(&mut self, network: &Network, allowance: Work, budget: &Budget) -> Result<Gain, Halt> {
        self.next_prefix_bound_at = Work::MAX;
        let Some(bound) = prefix_bound(network, allowance, budget)? else { return Ok(Gain::default()) };
        if bound.work > allowance {
            self.next_prefix_bound_at = bound.work;
        }
        Ok(Gain { lower_bound: bound.makespan, work: bound.work })
    }

    fn tabulate_completions(&mut self, network: &Network, budget: &Budget) -> Result<(), Halt> {
        let networks = [network.clone(), network.clone().mirrored()];
        let tables = budget.map(true, &networks, |network| Completions::new(network, MOST_JOBS, budget));
        for (direction, table) in Direction::BOTH.into_iter().zip(tables) {
            self.completions[direction] = Some(Arc::new(table?));
        }
        Ok(())
    }

    /// Removes what the LP rules out for routes that end by `cutoff`.
    pub fn apply_duals(&mut self, network: &mut Network, cutoff: Time, beam_work: Work) {
        self.has_new_duals = false;
        let Some(duals) = &self.duals else { return };
        duals.remove_dear_arcs(network, cutoff);
        // That may force waits, which the LP has not seen.
        if network.raise_makespan(duals.total()) {
            self.next_lp_at = self.next_lp_at.min(2 * beam_work);
        }
    }

    pub fn new_pruner(&self, network: &Network, direction: Direction) -> Pruner {
        let network = match direction {
            Direction::Forwards => network.clone(),
            Direction::Backwards => network.clone().mirrored(),
        };
        let duals = match (&self.duals, direction) {
            (Some(duals), Direction::Forwards) => Duals::clone(duals),
            (Some(duals), Direction::Backwards) => duals.mirrored(&network),
            (None, _) => Duals::greedy(&network),
        };
        let mut pruner = Pruner::new(network, &duals);
        pruner.completions = self.completions[direction].clone();
        pruner
    }
}
