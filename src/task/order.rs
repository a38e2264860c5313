//! The partial order that `after` gives.

use std::collections::VecDeque;

use petgraph::algo::{tarjan_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use super::{RuleKind, Spec};
use crate::error::{Error, Result};
use crate::sets::Set;

/// Edges run from an event to those that it is after, and carry their line.
type Graph = DiGraph<(), u32>;

impl Spec {
    /// For each event, all that come before it under the rules that are `kept`.
    pub fn order(&self, kept: impl Fn(usize) -> bool) -> Result<Vec<Set>> {
        let count = self.events.len();
        let mut graph = Graph::with_capacity(count, self.rules.len());
        (0..count).for_each(|_| _ = graph.add_node(()));
        for (index, rule) in self.rules.iter().enumerate() {
            if let RuleKind::After { earlier, later } = rule.kind
                && kept(index)
            {
                graph.add_edge(NodeIndex::new(later), NodeIndex::new(earlier), rule.line);
            }
        }
        let sorted = toposort(&graph, None).map_err(|_| self.cycle_error(&graph))?;
        let mut before = vec![Set::empty(count); count];
        for event in sorted.into_iter().rev() {
            let mut all = Set::empty(count);
            for earlier in graph.neighbors(event) {
                all.insert(earlier.index());
                all.add_all(&before[earlier.index()]);
            }
            before[event.index()] = all;
        }
        Ok(before)
    }

    fn cycle_error(&self, graph: &Graph) -> Error {
        let cyclic = |part: &Vec<NodeIndex>| part.len() > 1 || graph.contains_edge(part[0], part[0]);
        let first = tarjan_scc(graph).into_iter().filter(cyclic).flatten().min().unwrap_or_default();
        let mut reached = vec![false; graph.node_count()];
        let mut paths = VecDeque::from([vec![first]]);
        while let Some(path) = paths.pop_front() {
            for next in graph.neighbors(path[path.len() - 1]) {
                let longer = [&path[..], &[next]].concat();
                if next == first {
                    let names: Vec<&str> = longer.iter().map(|event| &*self.events[event.index()].name).collect();
                    let line = graph.find_edge(first, longer[1]).map(|edge| graph[edge]);
                    return Error::at(line, format!("the order has a cycle: {}", names.join(" after ")));
                }
                if !std::mem::replace(&mut reached[next.index()], true) {
                    paths.push_back(longer);
                }
            }
        }
        Error::input("the order has a cycle")
    }
}
