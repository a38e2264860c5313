//! Prices for the jobs, under which the best walk bounds the worth of every route (Lagrangian relaxation).
//!
//! A route collects each of its jobs' prices once. So it is worth what it collects, plus what its offers earn beyond their
//! jobs' prices, less the prices of the jobs that it must do. That holds for any prices, and the best walk collects no less.
//! The prices are tuned by subgradient steps: one falls if the best walk repeats its job, and rises if it neglects it.

use crate::budget::{Budget, Halt};
use crate::solve::selection::menu::{Menu, POINTS_OF_THE_GREATEST_OFFER, Points};
use crate::solve::selection::walks::{MOST_PRICE, Walks};
use crate::solve::work::Work;
use crate::time::Time;

/// A step goes this share of the way that would reach the goal if the bound were linear. The share shrinks whenever so many
/// steps in a row have gained nothing.
const FIRST_SHARE: f64 = 1.0;
const SHRINKING: f64 = 0.6;
const LEAST_SHARE: f64 = 0.02;
const PATIENCE: u32 = 6;
/// Each step keeps this much of the last one's direction, which damps zigzags.
const MOMENTUM: f64 = 0.6;
/// The goal lies this share of the greatest offer below what a route needs.
const OVERSHOOT: f64 = 0.1;

/// A table of walks, filled under these prices.
pub(super) struct PricedWalks {
    pub walks: Walks,
    /// For each job; 0 for one that the table leaves out.
    pub prices: Vec<Points>,
    pub work: Work,
}

impl PricedWalks {
    /// It starts from `earlier` prices if there are any, and stops once no route can have the points that are `needed`.
    pub fn tuned(
        menu: &Menu,
        walks: Walks,
        earlier: Option<&[Points]>,
        needed: Points,
        most_steps: u32,
        budget: &Budget,
    ) -> Result<PricedWalks, Halt> {
        let first_price =
            |job: usize| if walks.has(job) { earlier.map_or(fair_price(menu, job), |prices| prices[job]) } else { 0 };
        let prices = (0..menu.problem().jobs.len()).map(first_price).collect();
        let mut priced = PricedWalks { walks, prices, work: 0 };
        let mut best = (Points::MAX, priced.prices.clone());
        let mut direction = vec![0.0; priced.prices.len()];
        let mut share = if earlier.is_some() { FIRST_SHARE / 2.0 } else { FIRST_SHARE };
        let mut fruitless = 0;
        for _ in 0..most_steps {
            let found = priced.bound(menu, budget)?.filter(|found| found.points >= needed);
            let Some(BoundAtPrices { points: bound, excess }) = found else {
                return Ok(priced);
            };
            fruitless += 1;
            if bound < best.0 {
                best = (bound, priced.prices.clone());
                fruitless = 0;
            } else if fruitless % PATIENCE == 0 {
                share *= SHRINKING;
            }
            for (way, excess) in direction.iter_mut().zip(excess) {
                *way = MOMENTUM * *way + excess;
            }
            let norm: f64 = direction.iter().map(|way| way * way).sum();
            if share < LEAST_SHARE || norm < f64::EPSILON {
                break;
            }
            let length = share * ((bound - needed) as f64 + OVERSHOOT * POINTS_OF_THE_GREATEST_OFFER as f64) / norm;
            for (price, way) in priced.prices.iter_mut().zip(&direction) {
                *price = (*price - (length * way).round() as Points).clamp(-MOST_PRICE, MOST_PRICE);
            }
        }
        priced.prices = best.1;
        priced.bound(menu, budget)?;
        Ok(priced)
    }

    /// What an offer earns beyond its jobs' prices.
    pub fn surplus(&self, menu: &Menu, offer: usize) -> Points {
        menu.points_of(offer) - menu.offers[offer].jobs.iter().map(|&job| self.prices[job]).sum::<Points>()
    }

    /// Fills the table. `None` if there is no walk.
    fn bound(&mut self, menu: &Menu, budget: &Budget) -> Result<Option<BoundAtPrices>, Halt> {
        self.walks.fill(&self.prices, budget)?;
        self.work += self.walks.work_per_fill;
        let problem = menu.problem();
        let Some(first) = self.walks.best_from(menu, &self.prices, problem.depot(), Time::ZERO, &problem.set_of([]))
        else {
            return Ok(None);
        };
        let of_offers: Points = (0..menu.offers.len()).map(|offer| self.surplus(menu, offer).max(0)).sum();
        let of_certain_jobs: Points = menu.certain.iter().map(|job| self.prices[job]).sum();
        let excess = |(job, visits): (usize, u32)| {
            let is_assumed = menu.offer_of[job].is_none_or(|offer| {
                let surplus = self.surplus(menu, offer);
                surplus > 0 || surplus == 0 && visits > 0
            });
            if self.walks.has(job) { f64::from(visits) - f64::from(is_assumed) } else { 0.0 }
        };
        let excess = self.walks.visits(first, &self.prices).into_iter().enumerate().map(excess).collect();
        Ok(Some(BoundAtPrices { points: first.points + of_offers - of_certain_jobs, excess }))
    }
}

struct BoundAtPrices {
    /// No route earns more.
    points: Points,
    /// For each job, how much more often the best walk visits it than the bound assumes.
    excess: Vec<f64>,
}

/// Roughly what its time is worth, and no more than its share of its offer.
fn fair_price(menu: &Menu, job: usize) -> Points {
    let by_time = (points_per_second(menu) * menu.least_cost[job].seconds()) as Points;
    let share =
        menu.offer_of[job].map_or(MOST_PRICE, |offer| menu.points_of(offer) / menu.offers[offer].jobs.len() as Points);
    by_time.min(share)
}

/// The yield of the first offer that does not fit, if they are taken by their yield. It is 0 if all do.
pub(super) fn points_per_second(menu: &Menu) -> f64 {
    let mut time_left = menu.network.horizon - menu.least_cost_without_offers();
    for offer in menu.by_yield() {
        time_left -= menu.cost_of(offer);
        if time_left < Time::ZERO {
            return menu.points_of(offer) as f64 / menu.cost_of(offer).max(Time::MILLISECOND).seconds();
        }
    }
    0.0
}
