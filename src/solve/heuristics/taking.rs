//! Adds offers to a tour that has all its other jobs.

use std::cmp::Reverse;

use rand::Rng;
use rand::seq::SliceRandom;

use crate::budget::Halt;
use crate::solve::heuristics::bundles::MOST_JOBS;
use crate::solve::heuristics::insertion::{Inserter, Workshop};
use crate::solve::heuristics::times::TimedTour;
use crate::solve::heuristics::tour::Tour;
use crate::time::Time;

/// Besides those that a step took out, it tries so many offers near its seed, and so many anywhere.
const NEAR_OFFERS: usize = 8;
const OFFERS_ANYWHERE: usize = 2;

#[derive(Clone, Default)]
pub(super) struct Taker {
    undo: TimedTour,
}

impl Taker {
    /// Offers that are not in the tour: those of the `ruined` jobs, and a few more.
    pub fn candidates(tour: &Tour, ruined: &[usize], seed: usize, shop: &mut Workshop<'_>) -> Vec<usize> {
        let tables = shop.tables;
        let left_out = |job: usize| tables.offer_of[job].filter(|_| tour.position(job).is_none());
        let near = std::iter::once(seed).chain(tables.neighbours[seed].iter().copied());
        let mut offers: Vec<usize> =
            near.filter(|job| !ruined.contains(job)).filter_map(left_out).take(NEAR_OFFERS).collect();
        offers.extend(ruined.iter().filter_map(|&job| left_out(job)));
        for _ in 0..OFFERS_ANYWHERE {
            offers.extend(left_out(shop.random.random_range(0..tables.job_count)));
        }
        offers.sort_unstable();
        offers.dedup();
        offers
    }

    /// Any offer that fits makes a tour better. But a dear one may leave no room for two cheap ones, so those that cost no
    /// more than the tour's own do for their worth often go first.
    pub fn take(
        &mut self,
        inserter: &mut Inserter,
        timed: &mut TimedTour,
        mut offers: Vec<usize>,
        shop: &mut Workshop<'_>,
    ) -> Result<(), Halt> {
        let tables = shop.tables;
        offers.shuffle(shop.random);
        if shop.random.random() {
            offers.sort_by_key(|&offer| Reverse(tables.offers[offer].worth));
        }
        let usual_rate = timed.cost_per_worth(tables).scaled(shop.random.random());
        for rate in [usual_rate, Time::NEVER] {
            for &offer in &offers {
                shop.budget.check()?;
                self.take_if_it_costs_at_most(inserter, timed, offer, rate * tables.offers[offer].worth as i64, shop);
            }
        }
        Ok(())
    }

    /// One that eases an overload is taken whatever it is worth, and none that adds to it.
    fn take_if_it_costs_at_most(
        &mut self,
        inserter: &mut Inserter,
        timed: &mut TimedTour,
        offer: usize,
        most: Time,
        shop: &mut Workshop<'_>,
    ) {
        let tables = shop.tables;
        let jobs = &tables.offers[offer].jobs;
        if timed.tour.position(jobs[0]).is_some() {
            return;
        }
        self.undo.copy_from(timed);
        let is_taken = jobs.chunks(MOST_JOBS).all(|part| inserter.insert(tables, timed, part, shop.random))
            && timed.tour.overload <= self.undo.tour.overload
            && timed.cost(tables) - self.undo.cost(tables) <= most;
        if !is_taken {
            std::mem::swap(timed, &mut self.undo);
        }
    }
}
