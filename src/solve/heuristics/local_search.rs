//! Iterated local search: it descends to a local optimum, perturbs that at random, and descends again.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::routing::route::{Solution, Step};
use crate::solve::heuristics::tour::{Move, Tour};
use crate::solve::schedule;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::time::Time;

/// A perturbation makes up to this many valid moves, each within this many positions, in this many tries.
const MOST_RANDOM_MOVES: usize = 3;
const WIDEST_RANDOM_MOVE: usize = 50;
const MOST_RANDOM_TRIES: usize = 60;
/// With fewer positions than this there are no two segments to swap.
const SMALLEST_TOUR: usize = 4;
/// A route that is only slightly worse is gone on from one time in this many, so as to leave a deep local optimum.
const ODDS_OF_ACCEPTING_WORSE: u32 = 4;
/// After a better route is found, the search goes on for this long before it hands that over.
const WORK_AFTER_A_RECORD: Work = 20 * MILLISECOND_OF_WORK;

const WORK_TO_LIST_MOVES: Work = 300;
const WORK_TO_CHECK_THE_ORDER: Work = 60;
const WORK_TO_TIME: Work = 200;
const WORK_PER_STEP_TO_TIME: Work = 25;
const WORK_TO_ADOPT: Work = 50;
const WORK_PER_STEP_TO_ADOPT: Work = 4;

#[derive(Clone)]
pub(crate) struct LocalSearch {
    tour: Tour,
    /// It has a fixed seed, so that every run gives the same plan.
    random: SmallRng,
    /// Jobs whose arcs have changed since they were last looked at.
    changed_jobs: Vec<usize>,
    pub work: Work,
}

impl LocalSearch {
    pub fn new(network: Arc<Network>) -> LocalSearch {
        LocalSearch { tour: Tour::new(network), random: SmallRng::seed_from_u64(0), changed_jobs: Vec::new(), work: 0 }
    }

    /// Looks for a better route than `start` until `allowance` is spent, and stops early to hand over one that it finds.
    pub fn improve(&mut self, start: &Solution, allowance: Work, budget: &Budget) -> Result<Option<Solution>, Halt> {
        let mut stop_at = self.work + allowance;
        let mut accepted = start.clone();
        let mut record: Option<Solution> = None;
        self.adopt(start.clone());
        self.changed_jobs.extend(0..self.tour.size());
        loop {
            self.descend(budget)?;
            let least = record.as_ref().unwrap_or(start).makespan;
            if self.makespan() < least {
                record = Some(self.tour.solution.clone());
                stop_at = stop_at.min(self.work + WORK_AFTER_A_RECORD);
            }
            if self.makespan() <= accepted.makespan || self.accepts_worse_than(least) {
                accepted = self.tour.solution.clone();
            } else {
                self.adopt(accepted.clone());
            }
            if self.work >= stop_at || self.tour.size() < SMALLEST_TOUR {
                return Ok(record);
            }
            self.perturb(budget)?;
        }
    }

    fn makespan(&self) -> Time {
        self.tour.solution.makespan
    }

    fn accepts_worse_than(&mut self, least: Time) -> bool {
        let half_an_average_leg = least / self.tour.size() as i64 / 2;
        self.makespan() - least <= half_an_average_leg && self.random.random_ratio(1, ODDS_OF_ACCEPTING_WORSE)
    }

    fn adopt(&mut self, solution: Solution) {
        self.work += WORK_TO_ADOPT + WORK_PER_STEP_TO_ADOPT * solution.route.steps.len() as Work;
        self.tour.set(solution);
    }

    /// Makes improving moves until there are none.
    fn descend(&mut self, budget: &Budget) -> Result<(), Halt> {
        while let Some(job) = self.changed_jobs.pop() {
            budget.check()?;
            self.work += WORK_TO_LIST_MOVES;
            for candidate in self.tour.promising_moves(self.tour.position_of(job)) {
                if self.attempt(candidate, self.makespan(), budget)? {
                    self.changed_jobs.push(job);
                    break;
                }
            }
        }
        Ok(())
    }

    fn perturb(&mut self, budget: &Budget) -> Result<(), Halt> {
        let mut moves_left = self.random.random_range(1..=MOST_RANDOM_MOVES);
        for _ in 0..MOST_RANDOM_TRIES {
            let candidate = self.random_move();
            if self.attempt(candidate, Time::NEVER, budget)? {
                moves_left -= 1;
                if moves_left == 0 {
                    break;
                }
            }
        }
        Ok(())
    }

    fn random_move(&mut self) -> Move {
        let LocalSearch { tour, random, .. } = self;
        let span = random.random_range(2..tour.size().min(WIDEST_RANDOM_MOVE));
        let first = random.random_range(0..tour.size() - span);
        let node = random.random_range(tour.network.problem.nodes_of(tour.job(first + 1)));
        if node != tour.node(first + 1) && random.random() {
            Move::ChangeNode { position: first + 1, step: Step::quickest(node) }
        } else {
            Move::swap_segments([first, first + random.random_range(1..span), first + span])
        }
    }

    /// Makes the move if the route stays valid and ends before `limit`, and says whether it did.
    fn attempt(&mut self, candidate: Move, limit: Time, budget: &Budget) -> Result<bool, Halt> {
        self.work += WORK_TO_CHECK_THE_ORDER;
        if self.tour.breaks_the_order(candidate) {
            return Ok(false);
        }
        let route = candidate.applied_to(&self.tour.solution.route);
        self.work += WORK_TO_TIME + WORK_PER_STEP_TO_TIME * route.steps.len() as Work;
        let makespan = schedule::makespan(&self.tour.network.problem, &route, budget)?;
        let Some(makespan) = makespan.filter(|&makespan| makespan < limit) else { return Ok(false) };
        for position in candidate.cuts() {
            self.changed_jobs.extend([self.tour.job(position), self.tour.job(position + 1)]);
        }
        self.adopt(Solution { route, makespan });
        Ok(true)
    }
}
