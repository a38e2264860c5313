//! Finds the ways from one state of a roadmap to several others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use smallvec::SmallVec;

use crate::budget::{Budget, Halt};
use crate::sets::Regions;
use crate::world::cost::Cost;
use crate::world::roadmap::Roadmap;
use crate::world::state::State;
use crate::world::way::{TreeEntry, Way, WayQuery};

/// Dijkstra's search looks for a cancel at one vertex in this many.
const VERTICES_PER_CHECK: u32 = 1024;
/// In place of an `Option`, which would make a path's record larger.
const NO_PARENT: u32 = u32::MAX;

/// A path from the source, as its last vertex and the index of the path that it extends.
#[derive(Clone, Copy)]
struct Path {
    regions: Regions,
    cost: Cost,
    vertex: u32,
    parent: u32,
}

/// Indices of paths.
type Front = SmallVec<[u32; 4]>;

struct Reached {
    paths: Vec<Path>,
    /// For each target, the paths that end there, quickest first.
    by_target: Vec<Front>,
}

pub(super) struct WaySearch<'a> {
    pub roadmap: &'a Roadmap,
    pub query: WayQuery,
    pub budget: &'a Budget,
}

impl WaySearch<'_> {
    /// For each target, the ways from `source` (which lies in `regions`) that no other way beats, quickest first.
    pub fn ways(&self, source: State, regions: Regions, targets: &[State]) -> Result<Vec<Vec<Way>>, Halt> {
        if regions.meets(self.query.forbidden) {
            return Ok(vec![Vec::new(); targets.len()]);
        }
        let root = Path { regions, cost: Cost::ZERO, vertex: self.roadmap.vertices[&source], parent: NO_PARENT };
        // A target without a vertex stands for anywhere.
        let targets: Vec<Option<u32>> =
            targets.iter().map(|target| self.roadmap.vertices.get(target).copied()).collect();
        let reached = if self.query.tracked.is_empty() {
            self.quickest(root, &targets)?
        } else {
            self.undominated(root, &targets)?
        };
        Ok(self.keep_ways(&reached))
    }

    /// Dijkstra's search, with one path to a vertex. Of equally quick paths it prefers one through fewer regions.
    fn quickest(&self, root: Path, targets: &[Option<u32>]) -> Result<Reached, Halt> {
        let vertex_count = self.roadmap.states.len();
        let unreached = |vertex: u32| Path { vertex, cost: Cost::UNREACHED, ..root };
        let mut paths: Vec<Path> = (0..vertex_count as u32).map(unreached).collect();
        // The costs once more, packed tightly, as most edges are turned down on their cost alone.
        let mut costs = vec![Cost::UNREACHED; vertex_count];
        paths[root.vertex as usize] = root;
        costs[root.vertex as usize] = root.cost;

        let mut is_target = vec![false; vertex_count];
        for &target in targets.iter().flatten() {
            is_target[target as usize] = true;
        }
        let mut targets_left = is_target.iter().filter(|&&wanted| wanted).count();
        let mut queue = BinaryHeap::from([Reverse((root.cost, root.vertex))]);
        while targets_left > 0
            && let Some(Reverse((cost, vertex))) = queue.pop()
        {
            if cost > costs[vertex as usize] {
                continue;
            }
            if vertex % VERTICES_PER_CHECK == 0 {
                self.budget.check()?;
            }
            if is_target[vertex as usize] {
                targets_left -= 1;
            }
            self.relax_edges(vertex, &mut paths, &mut costs, &mut queue);
        }
        let front = |target: &Option<u32>| {
            let vertex = target.unwrap_or(root.vertex);
            if costs[vertex as usize] < Cost::UNREACHED { Front::from_elem(vertex, 1) } else { Front::new() }
        };
        Ok(Reached { by_target: targets.iter().map(front).collect(), paths })
    }

    fn relax_edges(
        &self,
        from: u32,
        paths: &mut [Path],
        costs: &mut [Cost],
        queue: &mut BinaryHeap<Reverse<(Cost, u32)>>,
    ) {
        let here = paths[from as usize];
        for adjacency in self.roadmap.adjacencies() {
            for neighbour in adjacency.neighbours(from) {
                let to = neighbour.vertex as usize;
                let cost = here.cost + neighbour.cost;
                if cost > costs[to] {
                    continue;
                }
                let regions = here.regions | adjacency.regions(neighbour);
                let is_quicker = cost < costs[to];
                // Over an edge that takes no time, the other end may be settled already.
                let is_better = is_quicker || cost > here.cost && regions.len() < paths[to].regions.len();
                if !is_better || regions.meets(self.query.forbidden) {
                    continue;
                }
                paths[to] = Path { regions, cost, vertex: neighbour.vertex, parent: from };
                if is_quicker {
                    costs[to] = cost;
                    queue.push(Reverse((cost, neighbour.vertex)));
                }
            }
        }
    }

    /// A path is dropped for one that is no slower and no worse in its regions: the robot may wait, and whatever follows
    /// adds the same regions to both, so the other owes no event or bound that it does not.
    fn dominates(&self, path: &Path, other: &Path) -> bool {
        path.cost <= other.cost && self.query.tracked.no_worse(path.regions, other.regions)
    }

    /// A multi-criteria Dijkstra search, which keeps a front of undominated paths at each vertex.
    fn undominated(&self, root: Path, targets: &[Option<u32>]) -> Result<Reached, Halt> {
        let mut paths = vec![root];
        let mut fronts = vec![Front::new(); self.roadmap.states.len()];
        fronts[root.vertex as usize].push(0);
        let mut anywhere = Front::new();
        let may_end_anywhere = targets.contains(&None);
        let mut queue = BinaryHeap::from([Reverse((root.cost, 0u32))]);
        while let Some(Reverse((_, index))) = queue.pop() {
            let path = paths[index as usize];
            if !fronts[path.vertex as usize].contains(&index) {
                continue;
            }
            // A growing list may be twice its length, and each thread runs a search of its own.
            self.budget.check_room(2 * size_of_val(&paths[..]) * self.budget.threads)?;
            if may_end_anywhere && !anywhere.iter().any(|&other| self.dominates(&paths[other as usize], &path)) {
                anywhere.push(index);
            }
            for adjacency in self.roadmap.adjacencies() {
                for neighbour in adjacency.neighbours(path.vertex) {
                    let regions = path.regions | adjacency.regions(neighbour);
                    let next =
                        Path { regions, cost: path.cost + neighbour.cost, vertex: neighbour.vertex, parent: index };
                    let front = &mut fronts[neighbour.vertex as usize];
                    if regions.meets(self.query.forbidden)
                        || front.iter().any(|&other| self.dominates(&paths[other as usize], &next))
                    {
                        continue;
                    }
                    // Staying in place is never dropped, as it alone pays no overhead.
                    front.retain(|other| *other == 0 || !self.dominates(&next, &paths[*other as usize]));
                    front.push(paths.len() as u32);
                    queue.push(Reverse((next.cost, paths.len() as u32)));
                    paths.push(next);
                }
            }
        }
        let sorted_front = |target: &Option<u32>| {
            let mut front = target.map_or(&anywhere, |vertex| &fronts[vertex as usize]).clone();
            front.sort_by_key(|&index| paths[index as usize].cost);
            front
        };
        Ok(Reached { by_target: targets.iter().map(sorted_front).collect(), paths })
    }

    /// Copies the paths that lead to targets into one small tree, so that the rest can be freed.
    fn keep_ways(&self, reached: &Reached) -> Vec<Vec<Way>> {
        let mut tree = Vec::new();
        let mut entry_of_path: Vec<Option<u32>> = vec![None; reached.paths.len()];
        for &leaf in reached.by_target.iter().flatten() {
            let mut missing = Vec::new();
            let mut index = leaf;
            while index != NO_PARENT && entry_of_path[index as usize].is_none() {
                missing.push(index as usize);
                index = reached.paths[index as usize].parent;
            }
            for index in missing.into_iter().rev() {
                let path = reached.paths[index];
                let parent = if path.parent == NO_PARENT { None } else { entry_of_path[path.parent as usize] };
                entry_of_path[index] = Some(tree.len() as u32);
                tree.push(TreeEntry { state: self.roadmap.states[path.vertex as usize], parent });
            }
        }
        let tree = Arc::new(tree);
        let way = |&index: &u32| {
            let Path { cost, regions, .. } = reached.paths[index as usize];
            Some(Way { time: cost.time(), regions, tree: tree.clone(), leaf: entry_of_path[index as usize]? })
        };
        reached.by_target.iter().map(|front| front.iter().filter_map(way).collect()).collect()
    }
}
