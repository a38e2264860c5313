//! An exact, anytime search for a problem without conditions: beams of growing width, forwards and backwards, until
//! one drops no label (after Kuroiwa and Beck's complete anytime beam search).

mod beam;
mod guide;
mod layer;
mod polish;
mod prices;
#[cfg(test)]
mod tests;
pub(super) mod zone;

use std::sync::Arc;

use beam::Pass;
use guide::Guide;
use polish::Polisher;
use prices::Prices;

use super::improvement;
use crate::Time;
use crate::budget::{Budget, Cancel, Halt};
use crate::routing::{Network, Problem, Route};

/// Effort is counted in rough nanoseconds, not read off a clock, so that every run makes the same choices.
pub(super) const MILLISECOND_OF_WORK: u64 = 1_000_000;

/// A search in progress. Clones share its tables.
#[derive(Clone)]
pub(super) struct Search {
    pub problem: Arc<Problem>,
    /// Only routes that end by this are still of interest.
    cutoff: Time,
    /// No route that ends by the cutoff ends before this.
    pub lower: Time,
    pub work: u64,
    grain: Time,
    /// Narrowed for the first cutoff, and for the latest.
    base: Option<Arc<Network>>,
    network: Option<Arc<Network>>,
    guides: [Option<Arc<Guide>>; 2],
    prices: Option<Arc<Prices>>,
    /// The work of the beams at which the LP is worth solving again.
    price_again: u64,
    polisher: Option<Polisher>,
    best: Option<(Route, Time)>,
    width: usize,
    beam_work: u64,
    next: Phase,
    /// A wider beam would not fit in memory.
    capped: bool,
    /// The backward beam is improving the plan, and the horizons between here and the cutoff are yet to be tried.
    squeeze_from: Option<Time>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Beams,
    Squeeze,
    Polish,
}

impl Search {
    pub fn new(problem: Arc<Problem>, cutoff: Time, budget: &Budget) -> Result<Search, Halt> {
        let grain = problem.grain();
        let cutoff = cutoff.min(problem.horizon(true)).round_down(grain);
        let base = Network::new(problem.clone(), cutoff, budget)?.map(Arc::new);
        Ok(Search {
            lower: base.as_ref().map_or(Time::NEVER, |network| network.earliest_finish()),
            work: 100 * (problem.depot() as u64).pow(2) + 20_000,
            network: base.clone(),
            guides: [None, None],
            prices: None,
            price_again: 0,
            polisher: None,
            best: None,
            width: 1,
            beam_work: 0,
            next: Phase::Beams,
            capped: false,
            squeeze_from: None,
            problem,
            cutoff,
            grain,
            base,
        })
    }

    pub fn is_settled(&self) -> bool {
        self.lower > self.cutoff
    }

    pub fn cutoff(&self) -> Time {
        self.cutoff
    }

    /// Whether it is still at its first few narrow beams.
    pub fn is_greedy(&self) -> bool {
        self.width <= 16 || self.next != Phase::Beams
    }

    pub fn restrict(&mut self, cutoff: Time) {
        self.cutoff = self.cutoff.min(cutoff.round_down(self.grain));
    }

    /// Takes over a route that ends by the cutoff.
    pub fn accept(&mut self, found: (Route, Time)) {
        self.restrict(found.1 - improvement(self.grain));
        self.best = Some(found);
    }

    pub fn raise(&mut self, lower: Time) {
        self.lower = self.lower.max(lower.min(Time::NEVER).round_up(self.grain));
    }

    /// Does one more piece of work, and gives the better route that it found, if any.
    pub fn advance(&mut self, budget: &Budget) -> Result<Option<(Route, Time)>, Halt> {
        let found = match self.next {
            _ if self.is_settled() => None,
            Phase::Beams => self.beams(budget)?,
            Phase::Squeeze => self.squeeze(budget)?,
            Phase::Polish => self.polish(budget)?,
        };
        found.clone().into_iter().for_each(|found| self.accept(found));
        Ok(found)
    }

    /// The network for the present cutoff, without the arcs that the prices rule out. `None` once no route is left.
    pub fn network(&mut self, budget: &Budget) -> Result<Option<Arc<Network>>, Halt> {
        if let Some(stale) = self.network.take_if(|network| network.horizon > self.cutoff) {
            self.guides = [None, None];
            self.work += 60 * (self.problem.depot() as u64).pow(2);
            let mut network = Arc::unwrap_or_clone(stale);
            self.prices.iter().for_each(|prices| remove_dear_arcs(&mut network, prices, self.cutoff));
            self.network = network.within(self.cutoff, budget)?.map(Arc::new);
        }
        self.raise(self.network.as_ref().map_or(Time::NEVER, |network| network.earliest_finish()));
        Ok(self.network.clone().filter(|_| !self.is_settled()))
    }

    fn guide(&self, network: &Network, backwards: bool) -> Guide {
        let network = if backwards { network.clone().mirror() } else { network.clone() };
        let prices = match &self.prices {
            Some(prices) if backwards => prices.mirrored(&network),
            Some(prices) => Prices::clone(prices),
            None => Prices::simple(&network),
        };
        Guide::new(network, &prices)
    }

    /// Solves the LP once the beams have cost about as much as it will, and again later if its cuts were cut short.
    fn price(&mut self, network: &Network, budget: &Budget) -> Result<(), Halt> {
        let arcs = network.arcs().count() as u64;
        let cost = MILLISECOND_OF_WORK + arcs * 20 * self.problem.jobs.len() as u64;
        if self.beam_work < cost.max(self.price_again) || arcs * 3_000 > budget.memory as u64 {
            return Ok(());
        }
        let effort = 8 * self.beam_work;
        self.price_again = u64::MAX;
        match Prices::from_lp(network, effort, budget) {
            Ok(Some(prices)) => {
                self.work += prices.work;
                self.price_again = if prices.work > effort { prices.work } else { u64::MAX };
                if self.prices.as_ref().is_none_or(|old| old.total() < prices.total()) {
                    (self.prices, self.guides) = (Some(Arc::new(prices)), [None, None]);
                }
            }
            Ok(None) => self.raise(Time::NEVER),
            // The search is exact with any prices.
            Err(Halt::Memory | Halt::Fault(_)) => {}
            Err(halt) => return Err(halt),
        }
        Ok(())
    }

    /// Whether the LP comes so near the cutoff that branching on it is likely to close the gap.
    pub fn suits_milp(&self) -> bool {
        self.prices.as_ref().is_some_and(|prices| prices.total() >= self.cutoff.scaled(0.975))
    }

    fn beams(&mut self, budget: &Budget) -> Result<Option<(Route, Time)>, Halt> {
        let Some(network) = self.network(budget)? else { return Ok(None) };
        if self.capped {
            return Err(Halt::Memory);
        }
        self.price(&network, budget)?;
        if self.is_settled() {
            return Ok(None);
        }
        let both = self.width > 1 && self.problem.timing.sums.is_empty();
        let directions = if both { &[false, true][..] } else { &[false] };
        // A proof in one direction stops the other. A forward proof gives the optimum and a backward one that nothing
        // can be found, so the outcome does not depend on which comes first.
        let proven = Cancel::new();
        let share = budget.half(&proven);
        let heavy = self.width * self.problem.jobs.len().pow(2) > 30_000;
        let results = budget.map(heavy, directions, |&backwards| {
            share.check()?;
            let guide = self.guides[usize::from(backwards)]
                .clone()
                .unwrap_or_else(|| Arc::new(self.guide(&network, backwards)));
            let pass = beam::run(&guide, self.width, &share)?;
            if !pass.dropped.is_finite() && (!backwards || pass.found.is_none()) {
                proven.cancel();
            }
            Ok((guide, pass))
        });

        let mut passes: [Option<Pass>; 2] = [None, None];
        for (index, result) in results.into_iter().enumerate() {
            match result {
                Ok((guide, pass)) => (self.guides[index], passes[index]) = (Some(guide), Some(pass)),
                Err(Halt::Stopped) if proven.is_cancelled() => {}
                Err(halt) => return Err(halt),
            }
        }
        if let Some(proof) = passes.iter_mut().flatten().find(|pass| proven.is_cancelled() && !pass.dropped.is_finite())
        {
            self.raise(proof.found.as_ref().map_or(Time::NEVER, |(_, makespan)| *makespan));
            return Ok(proof.found.take());
        }
        let found = self.learn(passes);
        // A beam that is too wide costs no more than the labels that there are, so it pays to grow fast once plans stop improving.
        self.width *= match found {
            Some(_) if self.squeeze_from.is_some() => 1,
            None if self.width >= 256 && self.best.is_some() => 8,
            _ => 4,
        };
        self.next = if self.squeeze_from.is_some() { Phase::Squeeze } else { Phase::Polish };
        Ok(found)
    }

    /// Raises the bound by what the passes dropped, and gives their best route.
    fn learn(&mut self, passes: [Option<Pass>; 2]) -> Option<(Route, Time)> {
        let mut best: Option<(Route, Time)> = None;
        for (backwards, pass) in [false, true].into_iter().zip(passes) {
            let Some(pass) = pass else { continue };
            self.work += pass.work;
            self.beam_work += pass.work;
            self.capped |= pass.capped;
            // Backwards, windows make a label's time depend on the horizon, so it says nothing of the makespan.
            let decides_only = backwards && self.problem.timing.has_windows();
            if !decides_only {
                self.raise(pass.found.as_ref().map_or(pass.dropped, |(_, makespan)| pass.dropped.min(*makespan)));
            }
            if let Some(found) = pass.found.filter(|found| best.as_ref().is_none_or(|best| found.1 < best.1)) {
                self.squeeze_from = decides_only.then_some(Time::ZERO);
                best = Some(found);
            }
        }
        best
    }

    /// The backward beam only tells whether a horizon can be met, so this tries the lower bound and then bisects.
    fn squeeze(&mut self, budget: &Budget) -> Result<Option<(Route, Time)>, Halt> {
        let Some(network) = self.network(budget)? else { return Ok(None) };
        let from = self.squeeze_from.take().unwrap_or_default();
        let horizon = if from == Time::ZERO {
            self.lower
        } else {
            Time((from.max(self.lower).0 + self.cutoff.0) / 2).round_down(self.grain)
        };
        let pass = match Network::clone(&network).within(horizon, budget)? {
            Some(network) => beam::run(&self.guide(&network, true), self.width, budget)?,
            None => Pass { found: None, dropped: Time::NEVER, capped: false, work: 0 },
        };
        self.work += pass.work + 100 * (self.problem.depot() as u64).pow(2);
        let refuted = pass.found.is_none() && !pass.dropped.is_finite();
        if refuted {
            self.raise(horizon + Time::TICK);
        }
        let from = if pass.found.is_some() { from.max(Time::TICK) } else { horizon + self.grain };
        let upper = pass.found.as_ref().map_or(self.cutoff, |(_, makespan)| *makespan);
        self.squeeze_from = Some(from).filter(|from| (upper - from.max(&self.lower).to_owned()).0 > upper.0 / 400);
        self.next = if self.squeeze_from.is_some() { Phase::Squeeze } else { Phase::Beams };
        Ok(pass.found)
    }

    fn polish(&mut self, budget: &Budget) -> Result<Option<(Route, Time)>, Halt> {
        self.next = Phase::Beams;
        // A move would have to choose ways for required regions, and solve an LP for general sums.
        let suits = self.problem.required.is_empty() && self.problem.timing.sums.is_empty();
        let (Some(best), Some(base), true) = (&self.best, &self.base, suits) else { return Ok(None) };
        let polisher = self.polisher.get_or_insert_with(|| Polisher::new(base.clone()));
        let share = if self.problem.timing.is_empty() { 2 } else { 10 };
        let spent = polisher.work;
        let found = polisher.improve(best, (self.beam_work / share).saturating_sub(spent), budget)?;
        self.work += polisher.work - spent;
        if found.is_some() && polisher.work < self.beam_work / share {
            self.next = Phase::Polish;
        }
        Ok(found.filter(|(_, makespan)| *makespan <= self.cutoff))
    }
}

/// A route costs at least the prices and the reduced costs of its arcs, so it cannot afford an arc that is too dear.
fn remove_dear_arcs(network: &mut Network, prices: &Prices, cutoff: Time) {
    let reduced: Vec<_> = prices.reduced(network).collect();
    let least = reduced.iter().map(|&(.., reduced)| reduced).fold(Time::ZERO, Time::min);
    let room = cutoff - prices.total() - least * network.problem.jobs.len() as i64;
    reduced
        .into_iter()
        .filter(|&(.., reduced)| reduced > room)
        .for_each(|(from, to, _)| network.travel[from][to] = Time::NEVER);
}
