//! The partial order that `after` gives.

use std::collections::VecDeque;

use petgraph::algo::{tarjan_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::error::{Error, Line, Result};
use crate::sets::Set;
use crate::task::rule::RuleKind;
use crate::task::spec::Spec;

/// Edges run from an event to those that it is after, and carry their line.
type Graph = DiGraph<(), Line>;

/// For each event, all that come before it under the rules that `is_kept` accepts by their index.
pub(crate) fn predecessors(spec: &Spec, is_kept: impl Fn(usize) -> bool) -> Result<Vec<Set>> {
    let count = spec.events.len();
    let mut graph = Graph::with_capacity(count, spec.rules.len());
    for _ in 0..count {
        graph.add_node(());
    }
    for (index, rule) in spec.rules.iter().enumerate() {
        if let RuleKind::After { earlier, later } = rule.kind
            && is_kept(index)
        {
            graph.add_edge(NodeIndex::new(later), NodeIndex::new(earlier), rule.line);
        }
    }
    let latest_first = toposort(&graph, None).map_err(|_| cycle_error(spec, &graph))?;
    let mut before = vec![Set::empty(count); count];
    for event in latest_first.into_iter().rev() {
        let mut all = Set::empty(count);
        for earlier in graph.neighbors(event) {
            all.insert(earlier.index());
            all.add_all(&before[earlier.index()]);
        }
        before[event.index()] = all;
    }
    Ok(before)
}

fn cycle_error(spec: &Spec, graph: &Graph) -> Error {
    let Some(cycle) = shortest_cycle(graph) else { return Error::input("the order has a cycle") };
    let names: Vec<&str> = cycle.iter().map(|event| spec.events[event.index()].name.as_str()).collect();
    let line = graph.find_edge(cycle[0], cycle[1]).and_then(|edge| graph[edge]);
    Error::at(line, format!("the order has a cycle: {}", names.join(" after ")))
}

/// The shortest cycle through the first event that is on any. That event stands at both ends.
fn shortest_cycle(graph: &Graph) -> Option<Vec<NodeIndex>> {
    let is_cyclic = |component: &Vec<NodeIndex>| component.len() > 1 || graph.contains_edge(component[0], component[0]);
    let first = tarjan_scc(graph).into_iter().filter(is_cyclic).flatten().min()?;
    let mut reached = vec![false; graph.node_count()];
    let mut paths = VecDeque::from([vec![first]]);
    while let Some(path) = paths.pop_front() {
        for next in graph.neighbors(*path.last()?) {
            if reached[next.index()] {
                continue;
            }
            reached[next.index()] = true;
            let mut longer = path.clone();
            longer.push(next);
            if next == first {
                return Some(longer);
            }
            paths.push_back(longer);
        }
    }
    None
}
