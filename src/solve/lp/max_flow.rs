//! Minimum cuts in a small flow network, by shortest augmenting paths.

use rustc_hash::FxHashMap;

use crate::sets::Set;

/// An arc that carries less than this is the LP's rounding.
pub(super) const LEAST_CAPACITY: f64 = 1e-6;
/// An edge with less room than this is full.
const LEAST_ROOM: f64 = 1e-9;

/// How much of a fractional route goes from one job to another.
#[derive(Clone, Copy)]
pub(crate) struct Flow {
    pub from: usize,
    pub to: usize,
    pub amount: f64,
}

/// Each edge is followed by its reverse, which starts with no room.
pub(super) struct FlowNetwork {
    leaving: Vec<Vec<usize>>,
    heads: Vec<usize>,
    capacities: Vec<f64>,
    room: Vec<f64>,
    /// Of the last search: the vertices in the order found, those that it may not go to again, and each one's way on.
    reached: Vec<usize>,
    is_closed: Vec<bool>,
    edge_onward: Vec<usize>,
}

fn reverse(edge: usize) -> usize {
    edge ^ 1
}

impl FlowNetwork {
    pub fn new(size: usize, flows: impl Iterator<Item = Flow>) -> FlowNetwork {
        let mut network = FlowNetwork {
            leaving: vec![Vec::new(); size],
            heads: Vec::new(),
            capacities: Vec::new(),
            room: Vec::new(),
            reached: Vec::new(),
            is_closed: vec![false; size],
            edge_onward: vec![0; size],
        };
        let mut edges = FxHashMap::default();
        for Flow { from, to, amount } in flows.filter(|flow| flow.amount > LEAST_CAPACITY) {
            let edge = *edges.entry((from, to)).or_insert_with(|| network.add_edge(from, to));
            network.capacities[edge] += amount;
        }
        network
    }

    fn add_edge(&mut self, from: usize, to: usize) -> usize {
        let edge = self.heads.len();
        self.leaving[from].push(edge);
        self.leaving[to].push(reverse(edge));
        self.heads.extend([to, from]);
        self.capacities.extend([0.0; 2]);
        edge
    }

    /// If less than `needed` can flow from `source` to `sink` around `barred`, the smallest sink side of a minimum cut.
    pub fn bottleneck(&mut self, source: usize, sink: usize, barred: &Set, mut needed: f64) -> Option<Set> {
        self.room.clone_from(&self.capacities);
        while needed > 0.0 {
            if !self.search_back(source, sink, barred) {
                return Some(Set::of(self.leaving.len(), self.reached.iter().copied()));
            }
            let onward = |&edge: &usize| (self.heads[edge] != sink).then(|| self.edge_onward[self.heads[edge]]);
            let path = || std::iter::successors(Some(self.edge_onward[source]), onward);
            let amount = path().map(|edge| self.room[edge]).fold(needed, f64::min);
            for edge in path() {
                self.room[edge] -= amount;
                self.room[reverse(edge)] += amount;
            }
            needed -= amount;
        }
        None
    }

    /// Lists the vertices from which there is room to the sink, with each one's first edge. True once the source is one.
    fn search_back(&mut self, source: usize, sink: usize, barred: &Set) -> bool {
        self.is_closed.fill(false);
        for vertex in barred.iter().chain([sink]) {
            self.is_closed[vertex] = true;
        }
        self.reached.clear();
        self.reached.push(sink);
        let mut next = 0;
        while let Some(&vertex) = self.reached.get(next) {
            next += 1;
            for &edge in &self.leaving[vertex] {
                let other = self.heads[edge];
                if !self.is_closed[other] && self.room[reverse(edge)] > LEAST_ROOM {
                    self.is_closed[other] = true;
                    self.edge_onward[other] = reverse(edge);
                    self.reached.push(other);
                    if other == source {
                        return true;
                    }
                }
            }
        }
        false
    }
}
