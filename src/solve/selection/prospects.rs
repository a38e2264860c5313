//! The most that a partial route can still come to be worth.
//!
//! There are two bounds, and each splits a route's worth in two. One part is what prices pay for its jobs: of those, the
//! time that is left, or the best walk, bounds the rest of the route's. The other is what each offer earns beyond that.

use crate::routing::coverage::prunes;
use crate::routing::problem::Problem;
use crate::sets::Set;
use crate::solve::selection::menu::{Menu, Points};
use crate::solve::selection::prices::{PricedWalks, points_per_second};
use crate::task::worth::Worth;
use crate::time::Time;

/// What stays the same through a beam.
pub(super) struct Appraiser<'a> {
    pub menu: &'a Menu,
    points_per_second: f64,
    /// For each job, its least cost at that rate.
    time_prices: Vec<Points>,
    priced: Option<&'a PricedWalks>,
}

/// What the extensions of one partial route share.
pub(super) struct Prospects {
    /// The jobs that are done, or out of reach.
    pub gone: Set,
    /// Those that it has yet to do: the certain ones, and the rest of each offer that it has begun.
    pub owed: Set,
    /// Of the offers that it has begun.
    pub worth: Worth,
    /// The least time that the owed jobs and the last leg take.
    owed_time: Time,
    by_time: Surpluses,
    by_walks: Surpluses,
}

/// Under one set of prices.
#[derive(Default)]
struct Surpluses {
    /// The points of the offers begun, less the prices of the jobs owed, plus the surplus of each other offer that has any.
    total: Points,
    /// For each job, by how much doing it next changes that.
    change: Vec<Points>,
}

impl Prospects {
    pub fn new(problem: &Problem) -> Prospects {
        let none = problem.set_of([]);
        Prospects {
            gone: none.clone(),
            owed: none,
            worth: 0,
            owed_time: Time::ZERO,
            by_time: Surpluses::default(),
            by_walks: Surpluses::default(),
        }
    }
}

impl<'a> Appraiser<'a> {
    pub fn new(menu: &'a Menu, priced: Option<&'a PricedWalks>) -> Appraiser<'a> {
        let points_per_second = points_per_second(menu);
        let price =
            |cost: &Time| cost.finite().map_or(0, |cost| (points_per_second * cost.seconds()).floor() as Points);
        Appraiser { time_prices: menu.least_cost.iter().map(price).collect(), menu, points_per_second, priced }
    }

    /// Fills `prospects` for a route that has done `done` and leaves `node` at `now`. False if it cannot be completed.
    pub fn look_ahead(&self, done: &Set, node: usize, now: Time, prospects: &mut Prospects) -> bool {
        let menu = self.menu;
        let Prospects { gone, owed, .. } = prospects;
        owed.clone_from(&menu.certain);
        gone.clear();
        for (job, &last_chance) in menu.last_chance[node].iter().enumerate() {
            if done.has(job) || prunes(now > last_chance) || menu.network.after[job].meets(done) {
                gone.insert(job);
            }
        }
        prospects.worth = menu.problem().stakes.sure.worth;
        let mut points = 0;
        for (index, offer) in menu.offers.iter().enumerate() {
            if offer.jobs.iter().any(|&job| done.has(job)) {
                prospects.worth += offer.worth;
                points += menu.points_of(index);
                owed.extend(&offer.jobs);
            } else if offer.jobs.iter().any(|&job| gone.has(job)) {
                gone.extend(&offer.jobs);
            }
        }
        owed.remove_all(done);
        // A route must do all that it owes, so none of that may be out of reach.
        if prunes(owed.meets(gone)) {
            return false;
        }
        prospects.owed_time = owed.iter().map(|job| menu.least_cost[job]).chain([menu.least_last_leg]).sum();
        prospects.by_time.fill(menu, &self.time_prices, points, gone, owed);
        if let Some(priced) = self.priced {
            prospects.by_walks.fill(menu, &priced.prices, points, gone, owed);
        }
        true
    }

    /// The most points of a route that goes on to `node` and leaves it at `now`. `None` if it cannot be completed.
    pub fn most_points(&self, prospects: &Prospects, node: usize, now: Time) -> Option<Points> {
        let menu = self.menu;
        let job = menu.problem().job_of(node);
        let paid = if prospects.owed.has(job) { menu.least_cost[job] } else { Time::ZERO };
        // Each job that is owed is entered by an arc of its own, so their least costs add up.
        if prunes(now + prospects.owed_time - paid > menu.network.horizon) {
            return None;
        }
        let time_left = menu.network.horizon - now - menu.least_last_leg;
        let by_time = prospects.by_time.after(job) + (self.points_per_second * time_left.seconds()).ceil() as Points;
        let Some(PricedWalks { walks, prices, .. }) = self.priced else { return Some(by_time) };
        let collected = if walks.has(job) {
            walks.after(job, now, &prospects.gone)?
        } else {
            walks.best_from(menu, prices, node, now, &prospects.gone)?.points
        };
        Some(by_time.min(prospects.by_walks.after(job) + collected))
    }
}

impl Surpluses {
    /// `points` are those of the offers begun.
    fn fill(&mut self, menu: &Menu, prices: &[Points], points: Points, gone: &Set, owed: &Set) {
        self.total = points - owed.iter().map(|job| prices[job]).sum::<Points>();
        self.change.clear();
        self.change.extend_from_slice(prices);
        for (index, offer) in menu.offers.iter().enumerate() {
            if gone.has(offer.jobs[0]) || owed.has(offer.jobs[0]) {
                continue;
            }
            let surplus = menu.points_of(index) - offer.jobs.iter().map(|&job| prices[job]).sum::<Points>();
            self.total += surplus.max(0);
            for &job in &offer.jobs {
                self.change[job] += surplus.min(0);
            }
        }
    }

    fn after(&self, job: usize) -> Points {
        self.total + self.change[job]
    }
}

#[cfg(test)]
mod tests;
