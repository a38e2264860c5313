//! The search as a whole: which beam runs next, and what each one's result proves.

use std::sync::Arc;

use crate::budget::{Budget, Cancel, Halt};
use crate::routing::coverage::prunes;
use crate::routing::direction::{Direction, PerDirection};
use crate::routing::horizon::{grain, safe_horizon};
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::propagate::{narrow, network_of};
use crate::routing::route::Solution;
use crate::routing::spans::sums_as_spans;
use crate::solve::schedule::least_improvement;
use crate::solve::search::beam::{BeamResult, run_beam, run_beam_in_parts};
use crate::solve::search::bounds::{Bounds, Effort};
use crate::solve::search::pruning::Pruner;
use crate::solve::work::Work;
use crate::time::Time;

/// Beams up to this width cost little, and usually find a first plan.
const GREEDY_WIDTH: usize = 16;
const WIDTH_GROWTH: usize = 4;
/// A beam that is too wide costs no more than the labels that there are, so once plans stop improving at this width, it
/// pays to grow faster.
const FAST_GROWTH_FROM: usize = 256;
const FAST_WIDTH_GROWTH: usize = 8;
/// Jobs that are few enough for a table of completions have few enough labels for a beam that only memory limits. So
/// after this width, the direction that has the better bound goes on alone, with all the memory.
const LAST_NARROW_WIDTH: usize = 8_192;
const UNLIMITED_WIDTH: usize = 1 << 30;
/// Their number never depends on the threads, so that the plan does not either.
const PARTS_OF_A_SOLE_BEAM: usize = 2;
/// Beams take longer than starting a thread does once the width times the square of the jobs is more than this.
const SIZE_WORTH_A_THREAD: usize = 30_000;
/// Bisecting stops once the horizons that are left span one part in this many; wider beams settle the rest.
const BISECTION_PARTS: i64 = 400;
/// Branching on the LP is likely to close the gap if its bound is this share of the cutoff.
const PROMISING_LOWER_BOUND: f64 = 0.975;

const WORK_TO_START: Work = 20_000;
const WORK_PER_ARC_TO_BUILD: Work = 100;
const WORK_PER_ARC_TO_NARROW: Work = 60;

/// A search in progress. Clones share its tables.
///
/// Each route that it finds lowers its cutoff to just below that route's makespan, and each beam may raise its lower
/// bound. Once the lower bound is past the cutoff it is *settled*: no route is better than the last one found.
#[derive(Clone)]
pub(crate) struct Search {
    pub problem: Arc<Problem>,
    grain: Time,
    /// Only routes that end by this are still of interest.
    cutoff: Time,
    /// The cutoff while no plan is known.
    loosest_cutoff: Time,
    /// No route that ends by the cutoff ends before this.
    pub lower_bound: Time,
    best: Option<Solution>,
    next: NextStep,
    width: usize,
    sole_direction: Option<Direction>,
    /// A wider beam would not fit in memory.
    hit_memory_limit: bool,
    /// All so far, and the beams' part of it.
    pub work: Work,
    beam_work: Work,
    /// Narrowed for the latest cutoff. `None` if no route was left.
    network: Option<Arc<Network>>,
    /// For the latest network and duals, once they are needed.
    pruners: PerDirection<Option<Arc<Pruner>>>,
    bounds: Bounds,
    /// What the last beams took, over their width.
    work_per_width: Work,
    /// False if it can hold only whole routes to some of the general sums.
    pub applies_all_sums: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum NextStep {
    Beams,
    /// The backward beam has improved the plan, and is tried on an earlier horizon.
    Bisection(Probe),
}

/// The horizon that the backward beam is tried on next.
#[derive(Clone, Copy, PartialEq)]
enum Probe {
    /// It comes first, as a route that meets it settles the search at once.
    LowerBound,
    /// Half way from this to the cutoff. Earlier horizons have been tried in vain.
    HalfWayFrom(Time),
}

impl Search {
    pub fn new(problem: Arc<Problem>, cutoff: Time, budget: &Budget) -> Result<Search, Halt> {
        let grain = grain(&problem);
        let loosest_cutoff = safe_horizon(&problem).round_down(grain);
        let cutoff = cutoff.round_down(grain).min(loosest_cutoff);
        let network = network_of(problem.clone(), cutoff, budget)?.map(Arc::new);
        Ok(Search {
            lower_bound: network.as_ref().map_or(Time::NEVER, |network| network.earliest_finish()),
            best: None,
            next: NextStep::Beams,
            width: 1,
            sole_direction: None,
            hit_memory_limit: false,
            work: WORK_TO_START + WORK_PER_ARC_TO_BUILD * node_pairs(&problem),
            beam_work: 0,
            network,
            pruners: PerDirection::default(),
            bounds: Bounds::new(&problem),
            work_per_width: 0,
            applies_all_sums: !problem.timing.has_sums() || sums_as_spans(&problem).are_exact,
            problem,
            grain,
            cutoff,
            loosest_cutoff,
        })
    }

    /// Whether it is proven that no route ends by the cutoff.
    pub fn is_settled(&self) -> bool {
        self.lower_bound > self.cutoff
    }

    pub fn cutoff(&self) -> Time {
        self.cutoff
    }

    /// Whether it is still at its first few narrow beams, or improving on the last beam's route.
    pub fn is_greedy(&self) -> bool {
        self.width <= GREEDY_WIDTH || self.next != NextStep::Beams
    }

    /// Roughly what its next piece of work will take.
    pub fn expected_work(&self) -> Work {
        let of_beams = self.work_per_width * self.width as Work;
        of_beams + self.bounds.expected_work(&self.problem, self.beam_work)
    }

    /// Whether the LP comes so near the cutoff that branching on it is likely to close the gap.
    pub fn suits_milp(&self) -> bool {
        self.bounds.of_the_lp().is_some_and(|bound| bound >= self.cutoff.scaled(PROMISING_LOWER_BOUND))
    }

    pub fn lower_cutoff(&mut self, cutoff: Time) {
        self.cutoff = self.cutoff.min(cutoff.round_down(self.grain));
    }

    pub fn raise_lower_bound(&mut self, lower_bound: Time) {
        self.lower_bound = self.lower_bound.max(lower_bound.min(Time::NEVER).round_up(self.grain));
    }

    /// Takes over what an exact method found on [`Search::narrow_to_cutoff`]: a better route, or that there is none.
    pub fn take_over(&mut self, found: Option<&Solution>) {
        match found {
            Some(solution) => self.accept(solution),
            None => self.raise_lower_bound(Time::NEVER),
        }
    }

    /// Does one more piece of work, and gives the better route that it found, if any.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<Solution>, Halt> {
        if self.is_settled() {
            return Ok(None);
        }
        let found = match self.next {
            NextStep::Beams => self.run_beams(budget)?,
            NextStep::Bisection(probe) => self.bisect(probe, budget)?,
        };
        if let Some(solution) = &found {
            self.accept(solution);
        }
        Ok(found)
    }

    /// Runs only its narrow beams, and gives their best route.
    pub fn run_greedily(&mut self, budget: &Budget) -> Result<Option<Solution>, Halt> {
        while self.is_greedy() && !self.is_settled() {
            self.advance(budget)?;
        }
        Ok(self.best.clone())
    }

    /// Makes the cutoff the network's horizon, and removes the arcs that the duals rule out. It gives that network, or
    /// `None` if this settles the search.
    pub fn narrow_to_cutoff(&mut self, budget: &Budget) -> Result<Option<Arc<Network>>, Halt> {
        if let Some(stale) = &self.network
            && (stale.horizon > self.cutoff || self.bounds.has_new_duals)
        {
            self.pruners = PerDirection::default();
            self.work += WORK_PER_ARC_TO_NARROW * node_pairs(&self.problem);
            // A missing network is a proof, so the old one stays in place in case the narrowing is halted.
            let mut network = Network::clone(stale);
            self.bounds.apply_duals(&mut network, self.cutoff, self.beam_work);
            self.network = narrow(network, self.cutoff, budget)?.map(Arc::new);
        }
        self.raise_lower_bound(self.network.as_ref().map_or(Time::NEVER, |network| network.earliest_finish()));
        Ok(if self.is_settled() { None } else { self.network.clone() })
    }

    fn accept(&mut self, solution: &Solution) {
        self.lower_cutoff(solution.makespan - least_improvement(self.grain));
        self.best = Some(solution.clone());
    }

    fn run_beams(&mut self, budget: &Budget) -> Result<Option<Solution>, Halt> {
        let Some(network) = self.narrow_to_cutoff(budget)? else { return Ok(None) };
        if self.hit_memory_limit {
            return Err(Halt::Memory);
        }
        let is_far_from_proof = self.lower_bound < self.cutoff.scaled(PROMISING_LOWER_BOUND);
        let effort =
            Effort { spent: self.beam_work, next: self.work_per_width * self.width as Work, is_far_from_proof };
        // The caller may want to hear of a new bound, and choose another method by it.
        if let Some(gain) = self.bounds.strengthen_if_due(&network, effort, budget)? {
            self.work += gain.work;
            self.raise_lower_bound(gain.lower_bound);
            self.pruners = PerDirection::default();
            return Ok(None);
        }
        let mut results = self.beam_in_each_direction(&network, budget)?;
        for direction in Direction::BOTH {
            if let Some(proof) = results[direction].take_if(|result| is_proof(result, direction)) {
                // Which proof comes first is a matter of timing, so its work is not counted.
                self.raise_lower_bound(proof.makespan().unwrap_or(Time::NEVER));
                return Ok(proof.found);
            }
        }
        Ok(self.learn_from(results))
    }

    /// A proof in one direction stops the other, which then has no result. A forward proof gives the optimum and a
    /// backward one that nothing can be found, so the outcome does not depend on which comes first.
    fn beam_in_each_direction(
        &mut self,
        network: &Network,
        budget: &Budget,
    ) -> Result<PerDirection<Option<BeamResult>>, Halt> {
        let directions = match self.sole_direction {
            _ if self.width == 1 || self.problem.timing.has_sums() => vec![Direction::Forwards],
            Some(direction) => vec![direction],
            None => Direction::BOTH.to_vec(),
        };
        let proven = Cancel::new();
        let mut share = budget.share(&proven);
        let mut parts = 1;
        if self.sole_direction.is_some() {
            parts = PARTS_OF_A_SOLE_BEAM;
            share.memory = budget.memory;
            share.threads = budget.threads;
        }
        let in_parallel = self.width * self.problem.jobs.len().pow(2) > SIZE_WORTH_A_THREAD;
        let outcomes = budget.map(in_parallel, &directions, |&direction| {
            share.check()?;
            let pruner =
                self.pruners[direction].clone().unwrap_or_else(|| Arc::new(self.bounds.new_pruner(network, direction)));
            let result = run_beam_in_parts(&pruner, self.width, parts, &share)?;
            if is_proof(&result, direction) {
                proven.cancel();
            }
            Ok((pruner, result))
        });
        let mut results = PerDirection { forwards: None, backwards: None };
        for (&direction, outcome) in directions.iter().zip(outcomes) {
            match outcome {
                Ok((pruner, result)) => {
                    self.pruners[direction] = Some(pruner);
                    results[direction] = Some(result);
                }
                Err(Halt::Cancelled) if proven.is_cancelled() => {}
                Err(halt) => return Err(halt),
            }
        }
        Ok(results)
    }

    /// Raises the bound by what the beams dropped, decides the next step, and gives their best route.
    fn learn_from(&mut self, mut results: PerDirection<Option<BeamResult>>) -> Option<Solution> {
        let mut best: Option<Solution> = None;
        let mut is_worth_bisecting = false;
        let dropped = |direction: Direction| results[direction].as_ref().map(|result| result.least_dropped);
        let backwards_leads =
            dropped(Direction::Backwards) > dropped(Direction::Forwards) && !self.problem.timing.has_sums();
        let leader = if backwards_leads { Direction::Backwards } else { Direction::Forwards };
        let works = Direction::BOTH.map(|direction| results[direction].as_ref().map_or(0, |result| result.work));
        self.work_per_width = works.into_iter().max().unwrap_or(0) / self.width as Work;
        for direction in Direction::BOTH {
            let Some(result) = results[direction].take() else { continue };
            self.work += result.work;
            self.beam_work += result.work;
            self.hit_memory_limit |= result.hit_memory_limit;
            // Backwards, windows make a label's time depend on the horizon, so it says nothing of the makespan.
            let minimises = direction == Direction::Forwards || !self.problem.timing.has_windows();
            if minimises {
                self.raise_lower_bound(result.least_dropped.min(result.makespan().unwrap_or(Time::NEVER)));
            }
            if let Some(found) = result.found
                && best.as_ref().is_none_or(|best| found.makespan < best.makespan)
            {
                best = Some(found);
                // A beam that does not minimise gives any route that meets the horizon, and may do far better.
                is_worth_bisecting = !minimises;
            }
        }
        if is_worth_bisecting {
            self.next = NextStep::Bisection(Probe::LowerBound);
        } else {
            let has_stopped_improving =
                best.is_none() && self.cutoff < self.loosest_cutoff && self.width >= FAST_GROWTH_FROM;
            if has_stopped_improving && self.bounds.has_completions() && self.width >= LAST_NARROW_WIDTH {
                self.width = UNLIMITED_WIDTH;
                self.sole_direction = Some(leader);
            } else {
                let growth = if has_stopped_improving { FAST_WIDTH_GROWTH } else { WIDTH_GROWTH };
                self.width = (self.width * growth).min(UNLIMITED_WIDTH);
            }
        }
        best
    }

    /// The backward beam only tells whether a horizon can be met, so this tries the lower bound and then bisects.
    fn bisect(&mut self, probe: Probe, budget: &Budget) -> Result<Option<Solution>, Halt> {
        let Some(network) = self.narrow_to_cutoff(budget)? else { return Ok(None) };
        let horizon = match probe {
            Probe::LowerBound => self.lower_bound,
            Probe::HalfWayFrom(from) => ((from.max(self.lower_bound) + self.cutoff) / 2).round_down(self.grain),
        };
        let result = match narrow(Network::clone(&network), horizon, budget)? {
            Some(network) => run_beam(&self.bounds.new_pruner(&network, Direction::Backwards), self.width, budget)?,
            None => BeamResult::EMPTY,
        };
        self.work += result.work + WORK_PER_ARC_TO_BUILD * node_pairs(&self.problem);
        // A complete beam that finds nothing shows that no route meets this horizon.
        if prunes(is_proof(&result, Direction::Backwards)) {
            self.raise_lower_bound(horizon + Time::MICROSECOND);
        }
        let low = match probe {
            _ if result.found.is_none() => horizon + self.grain,
            Probe::LowerBound => Time::ZERO,
            Probe::HalfWayFrom(from) => from,
        };
        let high = result.makespan().unwrap_or(self.cutoff);
        let is_worth_going_on = high - low.max(self.lower_bound) > high / BISECTION_PARTS;
        self.next = if is_worth_going_on { NextStep::Bisection(Probe::HalfWayFrom(low)) } else { NextStep::Beams };
        Ok(result.found)
    }
}

/// A complete forward beam has found the optimum, if there is one. A backward one proves only that there is no route.
fn is_proof(result: &BeamResult, direction: Direction) -> bool {
    result.is_complete() && (direction == Direction::Forwards || result.found.is_none())
}

fn node_pairs(problem: &Problem) -> Work {
    (problem.nodes.len() as Work).pow(2)
}

#[cfg(test)]
mod tests;
