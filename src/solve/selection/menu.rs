//! A network by its jobs: what each takes at least, and what it earns.

use crate::routing::horizon::grain;
use crate::routing::network::Network;
use crate::routing::problem::{Offer, Problem};
use crate::routing::zone::LagGraph;
use crate::sets::Set;
use crate::task::worth::Worth;
use crate::time::Time;

/// Bounds count worth in whole points, so that they are exact. The greatest offer is worth about this many.
pub(super) type Points = i64;
pub(super) const POINTS_OF_THE_GREATEST_OFFER: Points = 1 << 15;

/// Where time is counted in steps, the horizon has no more than so many.
const MOST_STEPS: i64 = 600;

pub(super) struct Menu {
    pub network: Network,
    pub lags: LagGraph,
    pub offers: Vec<Offer>,
    /// `None` for a job that every route does.
    pub offer_of: Vec<Option<usize>>,
    pub certain: Set,
    /// The least that each job adds to a route, and that the last leg takes.
    pub least_cost: Vec<Time>,
    pub least_last_leg: Time,
    /// For each node and the depot, the latest departure from there that leaves each job within reach.
    pub last_chance: Vec<Vec<Time>>,
    pub step: Time,
    points_per_worth: f64,
}

impl Menu {
    pub fn new(network: Network) -> Menu {
        let problem = network.problem.clone();
        let offers = problem.offers();
        let mut offer_of = vec![None; problem.jobs.len()];
        for (index, offer) in offers.iter().enumerate() {
            for &job in &offer.jobs {
                offer_of[job] = Some(index);
            }
        }
        let mut least_cost = vec![Time::NEVER; problem.depot_job() + 1];
        for arc in network.arcs() {
            let least = &mut least_cost[problem.job_of(arc.to)];
            *least = arc.cost.min(*least);
        }
        let greatest_worth = offers.iter().map(|offer| offer.worth).max().unwrap_or(0).max(1);
        Menu {
            step: (network.horizon / MOST_STEPS + Time::MICROSECOND).round_up(grain(&problem)),
            lags: LagGraph::new(&problem),
            certain: problem.set_of(problem.certain_jobs()),
            least_last_leg: least_cost[problem.depot_job()],
            last_chance: (0..=problem.depot()).map(|node| last_chances(&network, node)).collect(),
            points_per_worth: POINTS_OF_THE_GREATEST_OFFER as f64 / greatest_worth as f64,
            network,
            offers,
            offer_of,
            least_cost,
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.network.problem
    }

    /// What an offer earns. Rounding up keeps every bound on worth safe.
    pub fn points_of(&self, offer: usize) -> Points {
        (self.offers[offer].worth as f64 * self.points_per_worth).ceil() as Points
    }

    /// The offers of a route of this worth earn at least so many.
    pub fn points_needed_for(&self, worth: Worth) -> Points {
        (worth.saturating_sub(self.problem().stakes.sure.worth) as f64 * self.points_per_worth).floor() as Points
    }

    /// The least that an offer adds to a route.
    pub fn cost_of(&self, offer: usize) -> Time {
        self.offers[offer].jobs.iter().map(|&job| self.least_cost[job]).sum()
    }

    /// What every route takes besides its offers.
    pub fn least_cost_without_offers(&self) -> Time {
        self.certain.iter().map(|job| self.least_cost[job]).chain([self.least_last_leg]).sum()
    }

    /// The offers that earn anything and can be taken, those that earn the most for their time first.
    pub fn by_yield(&self) -> Vec<usize> {
        let is_of_use = |&offer: &usize| self.offers[offer].worth > 0 && self.cost_of(offer).is_finite();
        let mut offers: Vec<usize> = (0..self.offers.len()).filter(is_of_use).collect();
        let time_per_worth = |offer: usize| self.cost_of(offer).seconds() / self.offers[offer].worth as f64;
        offers.sort_by(|&a, &b| time_per_worth(a).total_cmp(&time_per_worth(b)));
        offers
    }

    /// No route of this worth ends sooner, even if it could take a part of an offer.
    pub fn least_makespan_for(&self, worth: Worth) -> Time {
        let mut missing = worth.saturating_sub(self.problem().stakes.sure.worth);
        let mut time = self.least_cost_without_offers();
        for offer in self.by_yield() {
            let taken = missing.min(self.offers[offer].worth);
            time = Time::NEVER.min(time + self.cost_of(offer) / self.offers[offer].worth as i64 * taken as i64);
            missing -= taken;
        }
        if missing > 0 { Time::NEVER } else { time.max(self.network.earliest_finish()) }
    }
}

fn last_chances(network: &Network, from: usize) -> Vec<Time> {
    let mut latest = vec![-Time::NEVER; network.problem.jobs.len()];
    for (index, node) in network.problem.nodes.iter().enumerate() {
        if network.earliest_departure[index].is_finite() {
            latest[node.job] = latest[node.job].max(network.latest_arrival[index] - network.reach[from][index]);
        }
    }
    latest
}
