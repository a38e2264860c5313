//! Finds sets of jobs that every plan must do in one unbroken stretch.

use std::cmp::Reverse;

use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::routing::coverage::prunes;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::sets::Set;

/// The sub-TPOs that the order or the time bounds force. Two of them may overlap.
pub(super) fn forced_sub_tpos(network: &Network) -> Vec<Set> {
    let mut found = stages(network);
    found.extend(JobGraph::new(network).single_entry_sets());
    found.retain(|jobs| (2..network.problem.jobs.len()).contains(&jobs.len()));
    found
}

/// Splits the jobs wherever all so far come before all the rest.
fn stages(network: &Network) -> Vec<Set> {
    let problem = &network.problem;
    let mut order: Vec<usize> = (0..problem.jobs.len()).collect();
    order.sort_by_cached_key(|&job| network.before[job].len());
    let mut stages = Vec::new();
    let mut stage = problem.set_of([]);
    let mut so_far = problem.set_of([]);
    for (index, &job) in order.iter().enumerate() {
        stage.insert(job);
        so_far.insert(job);
        if prunes(order[index + 1..].iter().all(|&later| so_far.within(&network.before[later]))) {
            stages.push(stage);
            stage = problem.set_of([]);
        }
    }
    stages
}

/// The arcs that are left, between jobs. Entries and exits of sub-TPOs are its strong articulation points (the paper's
/// Algorithm 1), found here as dominators from the start and from the finish.
struct JobGraph<'a> {
    problem: &'a Problem,
    /// For each job and the depot, those that may come straight after it.
    next: Vec<Set>,
    /// For each job, those that can only be reached through it, and those that can only finish through it.
    reached_through: Vec<Set>,
    finished_through: Vec<Set>,
}

impl JobGraph<'_> {
    fn new(network: &Network) -> JobGraph<'_> {
        let problem = &*network.problem;
        let mut next = vec![problem.set_of([]); problem.depot_job() + 1];
        for arc in network.arcs() {
            next[problem.job_of(arc.from)].insert(problem.job_of(arc.to));
        }
        let mut graph = DiGraph::new();
        for _ in &next {
            graph.add_node(());
        }
        for (from, targets) in next.iter().enumerate() {
            for to in targets.iter() {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
            }
        }
        let reached_through = dominated(problem, &graph);
        graph.reverse();
        JobGraph { problem, next, reached_through, finished_through: dominated(problem, &graph) }
    }

    /// Sets that are entered at one job only and left at one job only. As the entry is done once, such a set is entered
    /// once. Of those that overlap, this gives the largest.
    fn single_entry_sets(&self) -> Vec<Set> {
        let mut found: Vec<Set> =
            (0..self.problem.jobs.len()).filter_map(|entry| self.largest_entered_at(entry)).collect();
        found.sort_by_cached_key(|jobs| Reverse(jobs.len()));
        let mut disjoint: Vec<Set> = Vec::new();
        for jobs in found {
            if !disjoint.iter().any(|larger| larger.meets(&jobs)) {
                disjoint.push(jobs);
            }
        }
        disjoint
    }

    fn largest_entered_at(&self, entry: usize) -> Option<Set> {
        let behind_entry = &self.reached_through[entry];
        let between = |exit: usize| self.problem.set_of(behind_entry.common(&self.finished_through[exit]));
        let mut exits: Vec<usize> =
            behind_entry.iter().filter(|&exit| exit != entry && self.finished_through[exit].has(entry)).collect();
        exits.sort_by_cached_key(|&exit| Reverse(between(exit).len()));
        exits.into_iter().find(|&exit| prunes(self.is_sealed(&between(exit), entry, exit))).map(between)
    }

    fn is_sealed(&self, jobs: &Set, entry: usize, exit: usize) -> bool {
        let mut outsiders = (0..=self.problem.depot_job()).filter(|&job| !jobs.has(job));
        jobs.iter().all(|job| job == exit || self.next[job].within(jobs))
            && outsiders.all(|outsider| self.next[outsider].common(jobs).all(|job| job == entry))
    }
}

/// For each job, itself and those that every path from the depot reaches through it.
fn dominated(problem: &Problem, graph: &DiGraph<(), ()>) -> Vec<Set> {
    let tree = simple_fast(graph, NodeIndex::new(problem.depot_job()));
    let mut below = vec![problem.set_of([]); problem.depot_job() + 1];
    for job in 0..problem.jobs.len() {
        for dominator in tree.dominators(NodeIndex::new(job)).into_iter().flatten() {
            below[dominator.index()].insert(job);
        }
    }
    below
}
