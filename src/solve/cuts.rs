//! Subtour and precedence cuts (Balas, Fischetti and Pulleyblank), found by maximum flow between jobs.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Halt};
use crate::routing::Network;
use crate::sets::Set;

/// Every route that does `witness` takes an arc from a job in `from` to one in `to`. The depot counts as a job.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub from: Set,
    pub to: Set,
    pub witness: usize,
    /// When a partial route is sure to have such an arc still ahead, going forwards and going backwards.
    pub ahead: [Ahead; 2],
}

#[derive(Clone, Debug)]
pub(super) enum Ahead {
    /// While none of these jobs is done.
    Untouched(Set),
    /// Until all of these jobs are done and left.
    Unfinished(Set),
}

/// `weight` times the arcs used, plus one for each job done in `entered` or `left`.
pub(super) struct Row<'a> {
    pub arcs: Vec<usize>,
    pub weight: f64,
    pub entered: Option<&'a Set>,
    pub left: Option<&'a Set>,
}

impl Row<'_> {
    pub fn jobs(&self) -> impl Iterator<Item = usize> + '_ {
        self.entered.or(self.left).into_iter().flat_map(Set::iter)
    }
}

impl Cut {
    /// The arc that enters an uninterrupted group; there is exactly one.
    pub fn of_group(network: &Network, group: &Set) -> Cut {
        let ahead = [Ahead::Untouched(group.clone()), Ahead::Unfinished(group.clone())];
        Cut { from: all_but(network, &[group]), to: group.clone(), witness: group.iter().next().unwrap_or(0), ahead }
    }

    /// The sparsest way to write the number of crossings, given the jobs at the ends of each column. As a job that is
    /// done is entered and left once, the crossings are also all entries into `to`, or exits from `from`, less the others.
    pub fn row(&self, arcs: &[(usize, usize)]) -> Row<'_> {
        let (mut crossing, mut other_entries, mut other_exits) = (Vec::new(), Vec::new(), Vec::new());
        for (arc, &(from, to)) in arcs.iter().enumerate() {
            match (self.from.has(from), self.to.has(to)) {
                (true, true) => crossing.push(arc),
                (false, true) => other_entries.push(arc),
                (true, false) => other_exits.push(arc),
                (false, false) => {}
            }
        }
        match crossing.len().min(other_entries.len()).min(other_exits.len()) {
            least if least == crossing.len() => Row { arcs: crossing, weight: 1.0, entered: None, left: None },
            least if least == other_entries.len() => {
                Row { arcs: other_entries, weight: -1.0, entered: Some(&self.to), left: None }
            }
            _ => Row { arcs: other_exits, weight: -1.0, entered: None, left: Some(&self.from) },
        }
    }

    pub fn reversed(self) -> Cut {
        let [forwards, backwards] = self.ahead;
        Cut { from: self.to, to: self.from, ahead: [backwards, forwards], ..self }
    }
}

fn all_but(network: &Network, sets: &[&Set]) -> Set {
    let mut rest = network.problem.set_of(0..=network.problem.jobs.len());
    sets.iter().for_each(|set| rest.remove_all(set));
    rest
}

/// Violations below this are not worth a row.
const VIOLATION: f64 = 0.02;

/// Cuts that a fractional route breaks. `flow` is its value on arcs between jobs, and `activity` on each job.
pub(super) fn separate(
    network: &Network,
    flow: &[(usize, usize, f64)],
    activity: &[f64],
    budget: &Budget,
) -> Result<Vec<Cut>, Halt> {
    let (problem, depot) = (&network.problem, network.problem.jobs.len());
    let certain = problem.set_of((0..depot).filter(|&job| problem.jobs[job].when.is_always()));
    let mut cuts = Vec::new();
    for (backwards, later) in [(false, &network.after), (true, &network.before)] {
        let mut graph = Flows::new(
            depot + 1,
            flow.iter().map(|&(from, to, value)| if backwards { (to, from, value) } else { (from, to, value) }),
        );
        for job in 0..depot {
            budget.check()?;
            // The route reaches a job without passing any that come after it. So it first enters a set that holds the
            // job before any job that comes after a member which is sure to be done.
            let Some(inside) = graph.bottleneck(depot, job, &later[job], activity[job] - VIOLATION) else { continue };
            let mut barred = later[job].clone();
            inside.common(&certain).for_each(|member| barred.add_all(&later[member]));
            let mut to = inside.clone();
            to.remove_all(&barred);
            let from = all_but(network, &[&inside, &barred]);
            let cut =
                Cut { from, to, witness: job, ahead: [Ahead::Untouched(inside.clone()), Ahead::Unfinished(inside)] };
            cuts.push(if backwards { cut.reversed() } else { cut });
        }
    }
    if cuts.len() < 4 {
        let mut graph = Flows::new(depot + 1, flow.iter().copied());
        for (first, second) in
            certain.iter().flat_map(|second| network.before[second].common(&certain).map(move |first| (first, second)))
        {
            if network.after[first].meets(&network.before[second]) {
                continue;
            }
            budget.check()?;
            // Between two ordered jobs the route passes nothing that comes before the first or after the second.
            let mut barred = network.before[first].clone();
            barred.add_all(&network.after[second]);
            barred.insert(depot);
            if let Some(to) = graph.bottleneck(first, second, &barred, 1.0 - VIOLATION) {
                let from = all_but(network, &[&to, &barred]);
                cuts.push(Cut {
                    ahead: [Ahead::Untouched(to.clone()), Ahead::Untouched(from.clone())],
                    from,
                    to,
                    witness: second,
                });
            }
        }
    }
    let mut seen = FxHashSet::default();
    cuts.retain(|cut| {
        seen.insert((cut.from.clone(), cut.to.clone(), (!certain.has(cut.witness)).then_some(cut.witness)))
    });
    Ok(cuts)
}

/// A small flow network. Edge `2k + 1` is the reverse of edge `2k`.
struct Flows {
    leaving: Vec<Vec<usize>>,
    heads: Vec<usize>,
    capacities: Vec<f64>,
    room: Vec<f64>,
}

impl Flows {
    fn new(size: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Flows {
        let mut graph =
            Flows { leaving: vec![Vec::new(); size], heads: Vec::new(), capacities: Vec::new(), room: Vec::new() };
        let mut edges = FxHashMap::default();
        for (from, to, capacity) in arcs.filter(|(.., capacity)| *capacity > 1e-6) {
            let edge = *edges.entry((from, to)).or_insert_with(|| {
                graph.leaving[from].push(graph.heads.len());
                graph.leaving[to].push(graph.heads.len() + 1);
                graph.heads.extend([to, from]);
                graph.capacities.extend([0.0; 2]);
                graph.heads.len() - 2
            });
            graph.capacities[edge] += capacity;
        }
        graph
    }

    /// If less than `needed` can flow from `source` to `sink` around `barred`, the smallest sink side of a minimum cut.
    fn bottleneck(&mut self, source: usize, sink: usize, barred: &Set, mut needed: f64) -> Option<Set> {
        self.room.clone_from(&self.capacities);
        let mut onward = vec![0; self.leaving.len()];
        while needed > 0.0 {
            let (mut inside, mut queue) = (Set::of(self.leaving.len(), [sink]), VecDeque::from([sink]));
            while let Some(node) = queue.pop_front().filter(|_| !inside.has(source)) {
                for &edge in &self.leaving[node] {
                    let other = self.heads[edge];
                    if self.room[edge ^ 1] > 1e-9 && !inside.has(other) && !barred.has(other) {
                        inside.insert(other);
                        onward[other] = edge ^ 1;
                        queue.push_back(other);
                    }
                }
            }
            if !inside.has(source) {
                return Some(inside);
            }
            let path = || {
                std::iter::successors(Some(onward[source]), |&edge| {
                    (self.heads[edge] != sink).then(|| onward[self.heads[edge]])
                })
            };
            let amount = path().map(|edge| self.room[edge]).fold(needed, f64::min);
            for edge in path() {
                self.room[edge] -= amount;
                self.room[edge ^ 1] += amount;
            }
            needed -= amount;
        }
        None
    }
}
