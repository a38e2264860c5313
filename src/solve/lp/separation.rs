//! Finds the subtour and precedence cuts (Balas, Fischetti and Pulleyblank) that a fractional route breaks.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Halt};
use crate::routing::direction::{Direction, PerDirection};
use crate::routing::job::Node;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::sets::Set;
use crate::solve::lp::cut::{Cut, NodeCut, StillAhead, all_jobs_but};
use crate::solve::lp::max_flow::{Flow, FlowNetwork, LEAST_CAPACITY};

/// Violations below this are not worth a row.
const LEAST_VIOLATION: f64 = 0.02;
/// Cuts between pairs take a flow for each pair, so they are looked for only once there are fewer others than this.
const FEW_CUTS: usize = 4;
/// Whether cutting still pays is judged over this many rounds.
const ROUNDS_COMPARED: usize = 8;

/// By how much the last few rounds of cuts have raised the bound, given the bound after each. `None` at first.
pub(crate) fn recent_gain(bounds: &[f64]) -> Option<f64> {
    let earlier = bounds.len().checked_sub(ROUNDS_COMPARED + 1)?;
    Some(bounds.last()? - bounds[earlier])
}

/// `activity` says how much of each job the fractional route does.
pub(crate) fn separate(network: &Network, flows: &[Flow], activity: &[f64], budget: &Budget) -> Result<Vec<Cut>, Halt> {
    let problem = &network.problem;
    let certain = problem.set_of(problem.certain_jobs());
    let is_plain = certain.len() == problem.jobs.len() && network.before.iter().all(Set::is_empty);
    let sinks = if is_plain { one_job_of_each_path(problem, flows) } else { (0..problem.depot_job()).collect() };
    let separator = Separator { network, flows, certain, sinks, budget };
    let mut cuts = separator.cuts_from_the_depot(Direction::Forwards, activity)?;
    // Without an order, what enters a set is what leaves it.
    if !is_plain {
        cuts.extend(separator.cuts_from_the_depot(Direction::Backwards, activity)?);
    }
    if cuts.len() < FEW_CUTS {
        cuts.extend(separator.cuts_between_pairs()?);
    }
    let mut seen = FxHashSet::default();
    cuts.retain(|cut| {
        // All witnesses that are certain give the same row.
        let witness = (!separator.certain.has(cut.witness)).then_some(cut.witness);
        seen.insert((cut.from.clone(), cut.to.clone(), witness))
    });
    Ok(cuts)
}

/// The sets of nodes that hold a whole job and that too little of the route enters. `flows` are between nodes, and every
/// job is done.
pub(crate) fn separate_by_nodes(network: &Network, flows: &[Flow], budget: &Budget) -> Result<Vec<NodeCut>, Halt> {
    let problem = &network.problem;
    let hosts = nearest_used_nodes(network, flows);
    // Each job gets a sink, which its nodes lead to with room for the whole route.
    let first_sink = problem.depot() + 1;
    let size = first_sink + problem.jobs.len();
    let to_sink = |(index, node): (usize, &Node)| Flow { from: index, to: first_sink + node.job, amount: 2.0 };
    let mut network =
        FlowNetwork::new(size, flows.iter().copied().chain(problem.nodes.iter().enumerate().map(to_sink)));
    let mut cuts: Vec<NodeCut> = Vec::new();
    for job in 0..problem.jobs.len() {
        budget.check()?;
        let Some(inside) =
            network.bottleneck(problem.depot(), first_sink + job, &Set::empty(size), 1.0 - LEAST_VIOLATION)
        else {
            continue;
        };
        let nodes =
            Set::of(first_sink, (0..problem.depot()).filter(|&node| inside.has(node) || inside.has(hosts[node])));
        if cuts.iter().all(|cut| cut.nodes != nodes) {
            let is_whole = |&job: &usize| problem.nodes_of(job).all(|node| nodes.has(node));
            cuts.push(NodeCut { jobs: problem.set_of((0..problem.jobs.len()).filter(is_whole)), nodes });
        }
    }
    Ok(cuts)
}

/// A node that the route does not use may lie on either side of a cut. It goes with the nearest one that is used, or the
/// next fractional route would dodge the cut through it.
fn nearest_used_nodes(network: &Network, flows: &[Flow]) -> Vec<usize> {
    let mut used: Vec<usize> = flows.iter().filter(|flow| flow.amount > LEAST_CAPACITY).map(|flow| flow.to).collect();
    used.sort_unstable();
    used.dedup();
    let nearest = |node: usize| {
        let nearest = used.iter().copied().min_by_key(|&other| (other != node, network.reach[node][other]));
        nearest.unwrap_or(node)
    };
    (0..network.problem.depot()).map(nearest).collect()
}

/// Where two jobs are wholly neighbours, a broken cut round one stays broken with the other, so one flow does for both.
fn one_job_of_each_path(problem: &Problem, flows: &[Flow]) -> Vec<usize> {
    let depot = problem.depot_job();
    let mut amounts: FxHashMap<[usize; 2], f64> = FxHashMap::default();
    let mut paths = UnionFind::<usize>::new(depot);
    for flow in flows.iter().filter(|flow| flow.amount > 0.0 && flow.from != depot && flow.to != depot) {
        let amount = amounts.entry([flow.from.min(flow.to), flow.from.max(flow.to)]).or_default();
        *amount += flow.amount;
        if *amount > 1.0 - LEAST_VIOLATION / depot as f64 {
            paths.union(flow.from, flow.to);
        }
    }
    (0..depot).filter(|&job| paths.find(job) == job).collect()
}

struct Separator<'a> {
    /// The jobs that a flow is sent to.
    sinks: Vec<usize>,
    network: &'a Network,
    flows: &'a [Flow],
    certain: Set,
    budget: &'a Budget,
}

impl Separator<'_> {
    /// The route reaches a job without passing any that come after it. So it first enters a set that holds the job
    /// before any job that comes after a member which is sure to be done.
    fn cuts_from_the_depot(&self, direction: Direction, activity: &[f64]) -> Result<Vec<Cut>, Halt> {
        let problem = &self.network.problem;
        let depot = problem.depot_job();
        let later = match direction {
            Direction::Forwards => &self.network.after,
            Direction::Backwards => &self.network.before,
        };
        let directed = |&flow: &Flow| match direction {
            Direction::Forwards => flow,
            Direction::Backwards => Flow { from: flow.to, to: flow.from, ..flow },
        };
        let mut flows = FlowNetwork::new(depot + 1, self.flows.iter().map(directed));
        let mut cuts = Vec::new();
        for &job in &self.sinks {
            self.budget.check()?;
            let Some(inside) = flows.bottleneck(depot, job, &later[job], activity[job] - LEAST_VIOLATION) else {
                continue;
            };
            let mut barred = later[job].clone();
            for member in inside.common(&self.certain) {
                barred.add_all(&later[member]);
            }
            let from = all_jobs_but(problem, &[&inside, &barred]);
            let mut to = inside.clone();
            to.remove_all(&barred);
            let cut = Cut::entering(inside, from, to, job);
            cuts.push(if direction == Direction::Forwards { cut } else { cut.reversed() });
        }
        Ok(cuts)
    }

    /// Between two ordered jobs the route passes nothing that comes before the first or after the second.
    fn cuts_between_pairs(&self) -> Result<Vec<Cut>, Halt> {
        let Network { problem, before, after, .. } = self.network;
        let mut flows = FlowNetwork::new(problem.depot_job() + 1, self.flows.iter().copied());
        let mut cuts = Vec::new();
        for second in self.certain.iter() {
            let directly_before =
                before[second].common(&self.certain).filter(|&first| !after[first].meets(&before[second]));
            for first in directly_before {
                self.budget.check()?;
                let mut barred = before[first].clone();
                barred.add_all(&after[second]);
                barred.insert(problem.depot_job());
                let Some(to) = flows.bottleneck(first, second, &barred, 1.0 - LEAST_VIOLATION) else { continue };
                let from = all_jobs_but(problem, &[&to, &barred]);
                let still_ahead = PerDirection {
                    forwards: StillAhead::WhileUntouched(to.clone()),
                    backwards: StillAhead::WhileUntouched(from.clone()),
                };
                cuts.push(Cut { from, to, witness: second, still_ahead });
            }
        }
        Ok(cuts)
    }
}

#[cfg(test)]
mod tests;
