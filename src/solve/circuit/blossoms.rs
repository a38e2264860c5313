//! Edmonds's blossom inequalities, found by Padberg and Hong's odd components.
//!
//! An *edge* is a pair of jobs that are neighbours in the tour, either way round. Each job has two. Adding that up over a
//! *handle*, with one for each of an odd number of *teeth* that leave it, counts the handle's edges and the teeth twice
//! each. The total is odd, so halving it may round down.

use petgraph::unionfind::UnionFind;

use crate::sets::Set;

/// Handles are the parts that edges join which are at least this far from whole. Each value gives other handles.
const LEAST_FRACTIONS: [f64; 3] = [1e-4, 0.15, 0.3];
const LEAST_VIOLATION: f64 = 0.05;

/// How much of a fractional tour goes between two jobs, the lower first.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub amount: f64,
}

#[derive(PartialEq)]
pub(super) struct Blossom {
    handle: Set,
    teeth: Vec<[usize; 2]>,
}

impl Blossom {
    pub fn counts(&self, ends: [usize; 2]) -> bool {
        match ends.map(|end| self.handle.has(end)) {
            [true, true] => true,
            [false, false] => false,
            _ => self.teeth.contains(&ends),
        }
    }

    /// The most edges of a tour that it counts.
    pub fn most(&self) -> usize {
        self.handle.len() + self.teeth.len() / 2
    }
}

/// `size` is the number of jobs with the depot.
pub(super) fn broken_blossoms(size: usize, edges: &[Edge]) -> Vec<Blossom> {
    let mut found = Vec::new();
    for least in LEAST_FRACTIONS {
        let mut parts = UnionFind::<usize>::new(size);
        for edge in edges.iter().filter(|edge| (least..=1.0 - least).contains(&edge.amount)) {
            parts.union(edge.ends[0], edge.ends[1]);
        }
        let part_of = parts.into_labeling();
        let mut jobs: Vec<usize> = (0..size).collect();
        jobs.sort_by_key(|&job| part_of[job]);
        for members in jobs.chunk_by(|&a, &b| part_of[a] == part_of[b]).filter(|members| members.len() > 2) {
            let blossom = with_best_teeth(Set::of(size, members.iter().copied()), edges);
            found.extend(blossom.filter(|blossom| !found.contains(blossom)));
        }
    }
    found
}

/// `None` if no choice of teeth is broken.
fn with_best_teeth(handle: Set, edges: &[Edge]) -> Option<Blossom> {
    let leaving: Vec<&Edge> =
        edges.iter().filter(|edge| handle.has(edge.ends[0]) != handle.has(edge.ends[1])).collect();
    let mut teeth: Vec<[usize; 2]> = leaving.iter().filter(|edge| edge.amount > 0.5).map(|edge| edge.ends).collect();
    if teeth.len().is_multiple_of(2) {
        let undecided = leaving.iter().min_by(|a, b| (a.amount - 0.5).abs().total_cmp(&(b.amount - 0.5).abs()))?;
        if undecided.amount > 0.5 {
            teeth.retain(|&ends| ends != undecided.ends);
        } else {
            teeth.push(undecided.ends);
        }
    }
    let blossom = Blossom { handle, teeth };
    let counted: f64 = edges.iter().filter(|edge| blossom.counts(edge.ends)).map(|edge| edge.amount).sum();
    (counted > blossom.most() as f64 + LEAST_VIOLATION).then_some(blossom)
}
