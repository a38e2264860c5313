//! Finds sets of jobs that every plan must do in one unbroken stretch.

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::routing::Network;
use crate::sets::Set;

/// Stretches that the order or the time bounds force. Two of them may overlap.
pub(in crate::solve) fn forced_stretches(network: &Network) -> Vec<Set> {
    let mut stretches = stages(network);
    stretches.extend(gated(network));
    stretches.retain(|jobs| (2..network.problem.jobs.len()).contains(&jobs.len()));
    stretches
}

/// Splits the jobs wherever all so far come before all the rest.
fn stages(network: &Network) -> Vec<Set> {
    let problem = &network.problem;
    let mut order: Vec<usize> = (0..problem.jobs.len()).collect();
    order.sort_by_cached_key(|&job| network.before[job].len());
    let (mut stages, mut first, mut done) = (Vec::new(), 0, problem.set_of([]));
    for (index, &job) in order.iter().enumerate() {
        done.insert(job);
        if order[index + 1..].iter().all(|&later| done.within(&network.before[later])) {
            stages.push(problem.set_of(order[first..=index].iter().copied()));
            first = index + 1;
        }
    }
    stages
}

/// The paper's sub-TPOs: sets that the remaining arcs enter at one job only and leave at one job only. As the entry is
/// done once, the set is entered once. Entries and exits are the strong articulation points of the graph, found here as
/// dominators from the start and from the finish. For each entry this gives the largest such set.
fn gated(network: &Network) -> Vec<Set> {
    let (problem, count) = (&network.problem, network.problem.jobs.len());
    let mut next = vec![problem.set_of([]); count + 1];
    network.arcs().for_each(|(from, to, _)| next[problem.job_of(from)].insert(problem.job_of(to)));
    let mut graph = DiGraph::<(), ()>::new();
    (0..=count).for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(
        next.iter().zip(0..).flat_map(|(targets, from)| targets.iter().map(move |to| (from, to as u32))),
    );
    let dominated = |graph: &DiGraph<(), ()>| {
        let tree = simple_fast(graph, NodeIndex::new(count));
        let mut below = vec![problem.set_of([]); count + 1];
        for job in 0..count {
            tree.dominators(NodeIndex::new(job))
                .into_iter()
                .flatten()
                .for_each(|above| below[above.index()].insert(job));
        }
        below
    };
    let reached_through = dominated(&graph);
    graph.reverse();
    let left_through = dominated(&graph);

    let sealed = |jobs: &Set, entry: usize, exit: usize| {
        jobs.iter().all(|job| job == exit || next[job].within(jobs))
            && (0..=count)
                .filter(|&job| !jobs.has(job))
                .all(|outsider| next[outsider].common(jobs).all(|job| job == entry))
    };
    let largest = |entry: usize| {
        let exits = reached_through[entry].iter().filter(|&exit| exit != entry && left_through[exit].has(entry));
        let mut sets: Vec<(Set, usize)> =
            exits.map(|exit| (problem.set_of(reached_through[entry].common(&left_through[exit])), exit)).collect();
        sets.sort_by_cached_key(|(jobs, _)| std::cmp::Reverse(jobs.len()));
        sets.into_iter().find(|(jobs, exit)| sealed(jobs, entry, *exit)).map(|(jobs, _)| jobs)
    };
    let mut found: Vec<Set> = (0..count).filter_map(largest).collect();
    found.sort_by_cached_key(|jobs| std::cmp::Reverse(jobs.len()));
    let mut maximal: Vec<Set> = Vec::new();
    for jobs in found {
        if !maximal.iter().any(|larger| larger.meets(&jobs)) {
            maximal.push(jobs);
        }
    }
    maximal
}
