//! Quickest ways over a sparse graph whose edges know the regions that they touch.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{ANYWHERE, Query, State};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::sets::Regions;

/// Travel in tenths of a nanosecond. Whole numbers make equally quick paths tie exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost(u64);

impl Cost {
    const UNREACHED: Cost = Cost(u64::MAX);

    pub fn of(seconds: f64) -> Cost {
        Cost((seconds * 1e10).round() as u64)
    }

    pub fn times(self, count: i32) -> Cost {
        Cost(self.0.saturating_mul(count as u64))
    }

    /// Rounds down, like [`Time::of_travel`].
    pub fn time(self) -> Time {
        Time((self.0.saturating_add(200) / 10_000) as i64)
    }
}

impl std::ops::Add for Cost {
    type Output = Cost;
    fn add(self, other: Cost) -> Cost {
        Cost(self.0.saturating_add(other.0))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    pub cost: Cost,
    pub regions: Regions,
}

impl Link {
    pub fn both_ways(&self) -> [Link; 2] {
        [*self, Link { from: self.to, to: self.from, ..*self }]
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Edge {
    pub to: u32,
    /// An index into [`Edges::region_sets`].
    regions: u32,
    pub cost: Cost,
}

/// Edges grouped by the node that they leave.
#[derive(Default)]
pub(super) struct Edges {
    starts: Vec<u32>,
    edges: Vec<Edge>,
    region_sets: Vec<Regions>,
}

impl Edges {
    pub fn new(nodes: usize, links: impl Iterator<Item = Link> + Clone) -> Edges {
        let mut starts = vec![0u32; nodes + 1];
        links.clone().for_each(|link| starts[link.from as usize] += 1);
        (1..=nodes).for_each(|node| starts[node] += starts[node - 1]);
        let (mut edges, mut region_sets) = (vec![Edge::default(); starts[nodes] as usize], vec![Regions::NONE]);
        let mut known = FxHashMap::from_iter([(Regions::NONE, 0)]);
        for link in links {
            let regions = *known.entry(link.regions).or_insert_with(|| {
                region_sets.push(link.regions);
                region_sets.len() as u32 - 1
            });
            starts[link.from as usize] -= 1;
            edges[starts[link.from as usize] as usize] = Edge { to: link.to, regions, cost: link.cost };
        }
        Edges { starts, edges, region_sets }
    }

    pub fn leaving(&self, node: u32) -> &[Edge] {
        self.starts
            .get(node as usize..node as usize + 2)
            .map_or(&[], |ends| &self.edges[ends[0] as usize..ends[1] as usize])
    }
}

/// One way from a place to another.
#[derive(Clone, Debug)]
pub(crate) struct Way {
    pub time: Time,
    pub regions: Regions,
    /// The ways from one source share a tree, in which each entry is a state and its parent.
    tree: Arc<Vec<(State, Option<u32>)>>,
    leaf: u32,
}

impl Way {
    pub(super) fn direct(time: Time, from: State, to: State) -> Way {
        let stays = to == from || to == ANYWHERE;
        Way { time, regions: Regions::NONE, tree: Arc::new(vec![(from, None), (to, Some(0))]), leaf: u32::from(!stays) }
    }

    /// The graph nodes passed. On a grid one way serves both directions, so this needs to know where it starts.
    pub(super) fn waypoints(&self, from: State) -> Vec<State> {
        let entries =
            std::iter::successors(Some(self.tree[self.leaf as usize]), |entry| Some(self.tree[entry.1? as usize]));
        let mut states: Vec<State> = entries.map(|(state, _)| state).collect();
        if states.last() == Some(&from) {
            states.reverse();
        }
        states
    }
}

pub(super) struct Roadmap {
    pub states: Vec<State>,
    /// The node of each state that a way may start or end at.
    pub nodes: FxHashMap<State, u32>,
    /// Those kept between requests, and those to this request's stops.
    pub edges: [Arc<Edges>; 2],
}

#[derive(Clone, Copy)]
struct Label {
    regions: Regions,
    cost: Cost,
    node: u32,
    parent: u32,
}

const NO_PARENT: u32 = u32::MAX;

impl Roadmap {
    pub fn size(&self) -> usize {
        self.edges.iter().map(|edges| edges.edges.len()).sum()
    }

    /// For each target, the ways from `source` (which lies in `regions`) that no other way beats, quickest first.
    pub fn ways(
        &self,
        source: State,
        regions: Regions,
        targets: &[State],
        query: Query,
        budget: &Budget,
    ) -> Result<Vec<Vec<Way>>, Halt> {
        if regions.meets(query.forbidden) {
            return Ok(vec![Vec::new(); targets.len()]);
        }
        let root = Label { regions, cost: Cost(0), node: self.nodes[&source], parent: NO_PARENT };
        let targets: Vec<Option<u32>> = targets.iter().map(|target| self.nodes.get(target).copied()).collect();
        let (labels, leaves) = if query.tracked.all().is_empty() {
            self.quickest(root, &targets, query.forbidden, budget)?
        } else {
            self.undominated(root, &targets, query, budget)?
        };
        let (mut tree, mut entry_of) = (Vec::new(), vec![None; labels.len()]);
        for &leaf in leaves.iter().flatten() {
            let ancestors = std::iter::successors(Some(leaf), |&label| {
                Some(labels[label as usize].parent).filter(|&up| up != NO_PARENT)
            });
            let new: Vec<u32> = ancestors.take_while(|&label| entry_of[label as usize].is_none()).collect();
            for label in new.into_iter().rev() {
                let Label { node, parent, .. } = labels[label as usize];
                tree.push((self.states[node as usize], entry_of.get(parent as usize).copied().flatten()));
                entry_of[label as usize] = Some(tree.len() as u32 - 1);
            }
        }
        let tree = Arc::new(tree);
        let way = |&leaf: &u32| {
            let Label { cost, regions, .. } = labels[leaf as usize];
            Some(Way { time: cost.time(), regions, tree: tree.clone(), leaf: entry_of[leaf as usize]? })
        };
        Ok(leaves.iter().map(|leaves| leaves.iter().filter_map(way).collect()).collect())
    }

    /// Dijkstra's search, with one label to a node. Of equally quick ways it prefers one through fewer regions.
    fn quickest(
        &self,
        root: Label,
        targets: &[Option<u32>],
        forbidden: Regions,
        budget: &Budget,
    ) -> Result<Reached, Halt> {
        let mut labels: Vec<Label> =
            (0..self.states.len() as u32).map(|node| Label { node, cost: Cost::UNREACHED, ..root }).collect();
        let mut costs = vec![Cost::UNREACHED; labels.len()];
        let mut wanted = vec![false; labels.len()];
        let mut missing =
            targets.iter().flatten().filter(|&&node| !std::mem::replace(&mut wanted[node as usize], true)).count();
        (labels[root.node as usize], costs[root.node as usize]) = (root, root.cost);
        let mut queue = BinaryHeap::from([Reverse((root.cost, root.node))]);
        while let Some(Reverse((reached, node))) = queue.pop().filter(|_| missing > 0) {
            if reached > costs[node as usize] {
                continue;
            }
            if node % 1024 == 0 {
                budget.check()?;
            }
            missing -= usize::from(wanted[node as usize]);
            let touched = labels[node as usize].regions;
            for edges in &self.edges {
                for edge in edges.leaving(node) {
                    let (cost, known) = (reached + edge.cost, costs[edge.to as usize]);
                    if cost > known {
                        continue;
                    }
                    let regions = touched | edges.region_sets[edge.regions as usize];
                    let label = &mut labels[edge.to as usize];
                    if regions.meets(forbidden)
                        || cost == known && (cost == reached || regions.len() >= label.regions.len())
                    {
                        continue;
                    }
                    *label = Label { regions, cost, node: edge.to, parent: node };
                    if cost < known {
                        costs[edge.to as usize] = cost;
                        queue.push(Reverse((cost, edge.to)));
                    }
                }
            }
        }
        let leaf = |target: &Option<u32>| {
            Some(target.unwrap_or(root.node)).filter(|&node| costs[node as usize] < Cost::UNREACHED)
        };
        Ok((labels, targets.iter().map(|target| leaf(target).into_iter().collect()).collect()))
    }

    /// Label-setting search. A label is dropped for one that is no slower and no worse in its regions: the robot may
    /// wait, and whatever follows adds the same regions to both, so the other owes no event or bound that it does not.
    fn undominated(
        &self,
        root: Label,
        targets: &[Option<u32>],
        query: Query,
        budget: &Budget,
    ) -> Result<Reached, Halt> {
        let beats = |a: &Label, b: &Label| a.cost <= b.cost && query.tracked.no_worse(a.regions, b.regions);
        let (mut labels, mut anywhere) = (vec![root], Leaves::new());
        let mut fronts = vec![Leaves::new(); self.states.len()];
        fronts[root.node as usize].push(0);
        let mut queue = BinaryHeap::from([Reverse((root.cost, 0u32))]);
        let open_ended = targets.contains(&None);
        while let Some(Reverse((_, index))) = queue.pop() {
            let label = labels[index as usize];
            if !fronts[label.node as usize].contains(&index) {
                continue;
            }
            budget.check_room(labels.len() * 2 * size_of::<Label>() * budget.threads)?;
            if open_ended && !anywhere.iter().any(|&other| beats(&labels[other as usize], &label)) {
                anywhere.push(index);
            }
            for edges in &self.edges {
                for edge in edges.leaving(label.node) {
                    let regions = label.regions | edges.region_sets[edge.regions as usize];
                    let next = Label { regions, cost: label.cost + edge.cost, node: edge.to, parent: index };
                    let front = &mut fronts[edge.to as usize];
                    if regions.meets(query.forbidden)
                        || front.iter().any(|&other| beats(&labels[other as usize], &next))
                    {
                        continue;
                    }
                    front.retain(|other| !beats(&next, &labels[*other as usize]));
                    front.push(labels.len() as u32);
                    queue.push(Reverse((next.cost, labels.len() as u32)));
                    labels.push(next);
                }
            }
        }
        let mut leaves: Vec<Leaves> =
            targets.iter().map(|target| target.map_or(&anywhere, |node| &fronts[node as usize]).clone()).collect();
        leaves.iter_mut().for_each(|leaves| leaves.sort_by_key(|&leaf| labels[leaf as usize].cost));
        Ok((labels, leaves))
    }
}

type Leaves = SmallVec<[u32; 4]>;
/// All labels, and for each target those that end there.
type Reached = (Vec<Label>, Vec<Leaves>);
