//! A bound for tasks in which some jobs are far more urgent than the rest.
//!
//! A route's *prefix* runs up to the last urgent job, and ends by their latest deadline. Loose deadlines imply no order, so
//! the plain LP sees nothing of this. Here each other job has its nodes twice, once in the prefix and once after it, so
//! the cuts make the prefix a route of its own. Its length is priced instead of limited (Lagrangian relaxation): every
//! route costs no more than its makespan plus the price of the deadline, so the LP's bound less that price is safe.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::coverage::prunes;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::time_matrix::TimeMatrix;
use crate::routing::timing::Timing;
use crate::sets::Set;
use crate::solve::search::assignment_lp::duals_from_lp;
use crate::solve::search::duals::Duals;
use crate::solve::work::Work;
use crate::time::Time;

/// A second in the prefix costs one part in so many more. That keeps out of it all but the jobs that lie on its way.
const PRICE_PARTS: i64 = 2;
/// The urgent jobs are no more than this share of all, or the rest would hardly be a route.
const MOST_URGENT: f64 = 0.6;

pub(super) struct PrefixBound {
    pub makespan: Time,
    pub work: Work,
}

struct Prefix {
    jobs: Set,
    deadline: Time,
}

/// No route within the network's horizon ends sooner. `None` if no deadline sets any jobs apart.
pub(super) fn prefix_bound(network: &Network, allowance: Work, budget: &Budget) -> Result<Option<PrefixBound>, Halt> {
    let Some(prefix) = tightest_prefix(network) else { return Ok(None) };
    let price = prefix.deadline / PRICE_PARTS;
    let Some(layered) = in_two_layers(network, &prefix.jobs, network.horizon + price, budget)? else { return Ok(None) };
    let duals = duals_from_lp(&layered, &Duals::greedy(&layered), allowance, budget)?;
    Ok(duals.map(|duals| PrefixBound { makespan: duals.total() - price, work: duals.work }))
}

/// The jobs up to some deadline that fill the greatest share of the time until then.
fn tightest_prefix(network: &Network) -> Option<Prefix> {
    let problem = &network.problem;
    let mut least_costs = vec![Time::NEVER; problem.depot_job() + 1];
    for arc in network.arcs() {
        let least = &mut least_costs[problem.job_of(arc.to)];
        *least = arc.cost.min(*least);
    }
    let latest_end = |job: usize| {
        problem
            .nodes_of(job)
            .map(|node| network.latest_arrival[node] + problem.shortest_stay(node))
            .max()
            .unwrap_or_default()
    };
    let mut jobs: Vec<usize> = (0..problem.jobs.len()).collect();
    jobs.sort_by_cached_key(|&job| latest_end(job));
    let share_filled = |&count: &usize| {
        let work: Time = jobs[..count].iter().map(|&job| least_costs[job]).sum();
        work.seconds() / latest_end(jobs[count - 1]).max(Time::MICROSECOND).seconds()
    };
    let counts = 1..=(MOST_URGENT * jobs.len() as f64) as usize;
    let count = counts.max_by(|a, b| share_filled(a).total_cmp(&share_filled(b)))?;
    let deadline = latest_end(jobs[count - 1]);
    let is_apart = prunes(deadline < network.horizon.scaled(MOST_URGENT));
    is_apart.then(|| Prefix { jobs: problem.set_of(jobs[..count].iter().copied()), deadline })
}

/// A node of the layered problem.
struct Twin {
    original: usize,
    is_in_prefix: bool,
}

fn in_two_layers(network: &Network, urgent: &Set, horizon: Time, budget: &Budget) -> Result<Option<Network>, Halt> {
    let original = &*network.problem;
    let mut problem =
        Problem { nodes: Vec::new(), timing: Timing::open(original.job_of_point.len()), ..original.clone() };
    let mut twins = Vec::new();
    for (index, job) in problem.jobs.iter_mut().enumerate() {
        let first = twins.len();
        for is_in_prefix in [true, false].into_iter().filter(|&is_in_prefix| is_in_prefix || !urgent.has(index)) {
            twins.extend(original.nodes_of(index).map(|original| Twin { original, is_in_prefix }));
        }
        job.nodes = first..twins.len();
    }
    problem.nodes = twins.iter().map(|twin| original.nodes[twin.original].clone()).collect();
    let Some(mut layered) = network_of(Arc::new(problem), horizon, budget)? else { return Ok(None) };

    let depot = twins.len();
    layered.travel = TimeMatrix::from_fn(depot + 1, |from, to| {
        let [source, target] = [from, to].map(|node| twins.get(node).map_or(original.depot(), |twin| twin.original));
        let travel = network.travel[source][target];
        let leaves_the_prefix = from == depot || twins[from].is_in_prefix;
        let enters_the_prefix = to != depot && twins[to].is_in_prefix;
        match (leaves_the_prefix, enters_the_prefix) {
            _ if !travel.is_finite() => Time::NEVER,
            (true, true) => travel + network.cost(source, target) / PRICE_PARTS,
            (true, false) if urgent.has(original.job_of(source)) => travel,
            (false, false) => travel,
            _ => Time::NEVER,
        }
    });
    layered.reach = Arc::new(layered.travel.clone());
    Ok(Some(layered))
}
