//! Minimum cuts in a small flow network, by shortest augmenting paths.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::sets::Set;

/// An arc that carries less than this is the LP's rounding.
const LEAST_CAPACITY: f64 = 1e-6;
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
        let mut edge_onward = vec![0; self.leaving.len()];
        while needed > 0.0 {
            let reaching_sink = self.search_back(source, sink, barred, &mut edge_onward);
            if !reaching_sink.has(source) {
                return Some(reaching_sink);
            }
            let mut path = Vec::new();
            let mut vertex = source;
            while vertex != sink {
                path.push(edge_onward[vertex]);
                vertex = self.heads[edge_onward[vertex]];
            }
            let amount = path.iter().map(|&edge| self.room[edge]).fold(needed, f64::min);
            for edge in path {
                self.room[edge] -= amount;
                self.room[reverse(edge)] += amount;
            }
            needed -= amount;
        }
        None
    }

    /// The vertices from which there is room to the sink, until the source is one. It notes each one's first edge.
    fn search_back(&self, source: usize, sink: usize, barred: &Set, edge_onward: &mut [usize]) -> Set {
        let mut reached = Set::of(self.leaving.len(), [sink]);
        let mut queue = VecDeque::from([sink]);
        while !reached.has(source)
            && let Some(vertex) = queue.pop_front()
        {
            for &edge in &self.leaving[vertex] {
                let other = self.heads[edge];
                if self.room[reverse(edge)] > LEAST_ROOM && !reached.has(other) && !barred.has(other) {
                    reached.insert(other);
                    edge_onward[other] = reverse(edge);
                    queue.push_back(other);
                }
            }
        }
        reached
    }
}
