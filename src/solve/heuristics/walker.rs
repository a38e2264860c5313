//! Simulated annealing over tours.

use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::budget::{Budget, Halt};
use crate::routing::prize::Score;
use crate::solve::heuristics::cooling::{Cooling, Origin};
use crate::solve::heuristics::exchange::Exchanger;
use crate::solve::heuristics::insertion::Workshop;
use crate::solve::heuristics::rebuilding::Rebuilder;
use crate::solve::heuristics::tables::{NO_WAY, Tables};
use crate::solve::heuristics::times::TimedTour;
use crate::solve::heuristics::tour::{Call, Tour};
use crate::solve::schedule;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::task::worth::Worth;
use crate::time::Time;

/// A loss of worth counts as this many times the time that such worth usually takes.
const WEIGHT_OF_WORTH: f64 = 1.5;

const WORK_PER_STEP: Work = 300;
const WORK_PER_CALL_TO_COPY: Work = 3;
const WORK_TO_TIME_SUMS: Work = MILLISECOND_OF_WORK;

#[derive(Clone)]
pub(super) struct Walker {
    /// It has a fixed seed, so that every run gives the same plan.
    random: SmallRng,
    current: TimedTour,
    /// Whether the current tour is complete, has a way for each leg, and meets the sums and the loads.
    is_valid: bool,
    candidate: TimedTour,
    /// The valid tour with the best score.
    best: Option<Record>,
    cooling: Cooling,
    rebuilder: Rebuilder,
    exchanger: Exchanger,
    own_work: Work,
    /// The part of all its work that went into steps which swap segments. The two kinds of step get half each.
    swapping_work: Work,
}

#[derive(Clone)]
struct Record {
    timed: TimedTour,
    score: Score,
}

impl Walker {
    /// It starts from as many of `calls` as can be kept.
    pub fn new(tables: &Tables, seed: u64, calls: &[Call], budget: &Budget) -> Result<Walker, Halt> {
        let mut walker = Walker {
            random: SmallRng::seed_from_u64(seed),
            current: TimedTour::default(),
            is_valid: false,
            candidate: TimedTour::default(),
            best: None,
            cooling: Cooling::new(tables.job_count),
            rebuilder: Rebuilder::new(tables),
            exchanger: Exchanger::default(),
            own_work: 0,
            swapping_work: 0,
        };
        walker.learn(tables, calls, budget)?;
        Ok(walker)
    }

    pub fn work(&self) -> Work {
        self.own_work + self.rebuilder.work() + self.exchanger.work
    }

    /// Its worth is that of the offers alone.
    pub fn best_score(&self) -> Score {
        self.best.as_ref().map_or(Score::NO_PLAN, |best| best.score)
    }

    /// Its best tour or, if it has no valid one, the one in hand.
    pub fn tour(&self) -> &Tour {
        &self.best.as_ref().map_or(&self.current, |best| &best.timed).tour
    }

    /// Builds a tour from these calls. If that is its best, its next run starts there.
    pub fn learn(&mut self, tables: &Tables, calls: &[Call], budget: &Budget) -> Result<(), Halt> {
        self.candidate = self.rebuilder.build(calls, &mut Workshop { tables, budget, random: &mut self.random })?;
        if self.candidate.tour.is_complete(tables) {
            self.exchanger.descend(tables, &mut self.candidate, 0..tables.job_count);
        }
        let is_valid = self.judge_candidate(tables, budget)?;
        if !self.is_valid {
            self.go_to_candidate(is_valid);
        }
        Ok(())
    }

    pub fn walk(&mut self, tables: &Tables, allowance: Work, budget: &Budget) -> Result<(), Halt> {
        let stop_at = self.work() + allowance;
        while self.work() < stop_at {
            budget.check()?;
            // Until it has a valid tour, it keeps what it has learnt of the hard jobs.
            match (self.cooling.reheat_if_due(self.work(), self.best_score()), &self.best) {
                (Some(Origin::Best), Some(best)) => {
                    self.current.copy_from(&best.timed);
                    self.is_valid = true;
                }
                (Some(Origin::Scratch), Some(_)) => {
                    self.is_valid = false;
                    self.learn(tables, &[], budget)?;
                }
                _ => {}
            }
            self.own_work += WORK_PER_STEP + WORK_PER_CALL_TO_COPY * self.current.tour.calls.len() as Work;
            self.candidate.copy_from(&self.current);
            // Time bounds forbid most swaps.
            let may_swap = self.current.tour.is_complete(tables) && !tables.is_timed;
            if may_swap && 2 * self.swapping_work < self.work() {
                self.swap(tables, budget)?;
            } else if tables.job_count > 0 {
                self.rebuild(tables, budget)?;
            }
        }
        Ok(())
    }

    fn swap(&mut self, tables: &Tables, budget: &Budget) -> Result<(), Halt> {
        let work_before = self.work();
        if self.exchanger.swap_at_random(tables, &mut self.candidate, &mut self.random) {
            self.exchanger.descend(tables, &mut self.candidate, std::iter::empty());
            let limit = self.acceptable_cost(tables);
            self.accept_up_to(limit, tables, budget)?;
        }
        self.swapping_work += WORK_PER_STEP + self.work() - work_before;
        Ok(())
    }

    fn rebuild(&mut self, tables: &Tables, budget: &Budget) -> Result<(), Halt> {
        let shop = &mut Workshop { tables, budget, random: &mut self.random };
        if !self.rebuilder.ruin_and_recreate(&mut self.candidate, shop)? {
            return Ok(());
        }
        let limit = self.acceptable_cost(tables);
        if !self.candidate.tour.is_complete(tables) {
            self.weigh_absences(tables, limit);
            return Ok(());
        }
        // Exchanges seldom save more than a leg.
        if self.candidate.cost(tables) < limit + self.average_leg(tables) {
            self.exchanger.descend(tables, &mut self.candidate, self.rebuilder.ruined.iter().copied());
        }
        self.accept_up_to(limit, tables, budget)
    }

    /// For a complete candidate.
    fn accept_up_to(&mut self, limit: Time, tables: &Tables, budget: &Budget) -> Result<(), Halt> {
        // The cost shows missing ways and overloads. It says nothing of missing jobs or broken sums, so from there any step is taken.
        let tour = &self.current.tour;
        let is_guided_by_cost =
            self.is_valid || tour.is_complete(tables) && (!tour.has_ways(tables) || tour.overload > Time::ZERO);
        if self.candidate.cost(tables) <= limit || !is_guided_by_cost {
            let is_valid = self.judge_candidate(tables, budget)?;
            if is_valid || !self.is_valid {
                self.go_to_candidate(is_valid);
            }
        }
        Ok(())
    }

    /// Of two incomplete tours, it goes on from the one that lacks fewer jobs, or jobs that are easier to place.
    fn weigh_absences(&mut self, tables: &Tables, limit: Time) {
        let absences =
            |timed: &TimedTour| timed.tour.unplaced(tables).map(|job| self.rebuilder.absences[job]).sum::<u64>();
        let lacks_fewer = self.candidate.tour.unplaced(tables).count() < self.current.tour.unplaced(tables).count();
        let by_absences = absences(&self.candidate).cmp(&absences(&self.current));
        if lacks_fewer || by_absences.then(self.candidate.cost(tables).cmp(&limit)).is_le() {
            self.go_to_candidate(false);
        }
        for job in self.current.tour.unplaced(tables) {
            self.rebuilder.absences[job] += 1;
        }
    }

    fn go_to_candidate(&mut self, is_valid: bool) {
        std::mem::swap(&mut self.current, &mut self.candidate);
        self.is_valid = is_valid;
    }

    /// As a cost, which counts travel twice.
    fn average_leg(&self, tables: &Tables) -> Time {
        let tour = &self.current.tour;
        let stays =
            if tables.offers.is_empty() { tables.all_stays } else { tour.jobs().map(|job| tables.stay[job]).sum() };
        let travel = (tour.busy - stays).clamp(Time::ZERO, NO_WAY);
        travel * 2 / self.current.tour.gaps() as i64
    }

    fn acceptable_cost(&mut self, tables: &Tables) -> Time {
        let average_leg = self.average_leg(tables);
        let rise = self.cooling.allowed_rise(self.work(), average_leg, &mut self.random);
        self.current.cost(tables) + self.value_of_worth_gained(tables) + rise
    }

    /// From the current tour to the candidate. No time makes up for giving up an offer once all of them fit.
    fn value_of_worth_gained(&self, tables: &Tables) -> Time {
        let [before, after] = [&self.current, &self.candidate].map(|timed| timed.tour.worth(tables));
        if after == before {
            return Time::ZERO;
        }
        let whole_worth: Worth = tables.offers.iter().map(|offer| offer.worth).sum();
        let is_a_record = after > self.best_score().worth;
        let rate = if is_a_record || before.max(after) == whole_worth {
            NO_WAY
        } else {
            self.current.cost_per_worth(tables).scaled(WEIGHT_OF_WORTH)
        };
        // An overload is to be mended even at the loss of worth.
        if self.current.tour.overload > Time::ZERO { Time::ZERO } else { rate * (after as i64 - before as i64) }
    }

    /// Whether the candidate is valid. It keeps one that is the best so far.
    fn judge_candidate(&mut self, tables: &Tables, budget: &Budget) -> Result<bool, Halt> {
        let tour = &self.candidate.tour;
        if !tour.is_complete(tables) || !tour.has_ways(tables) || tour.overload > Time::ZERO {
            return Ok(false);
        }
        let mut makespan = self.candidate.makespan(tables);
        if !tables.sums_are_exact && !self.candidate.meets_the_sums(tables) {
            self.own_work += WORK_TO_TIME_SUMS;
            let Some(with_waits) = schedule::makespan(&tables.problem, &tour.route(tables), budget)? else {
                return Ok(false);
            };
            makespan = with_waits;
        }
        let score = Score { worth: tour.worth(tables), makespan };
        if score > self.best_score() {
            self.best = Some(Record { timed: self.candidate.clone(), score });
        }
        Ok(true)
    }
}
