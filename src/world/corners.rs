//! The subgoal graph of a grid (Uras, Koenig and Hernández), extended to regions and speed limits.
//!
//! Take a quickest path and swap two neighbouring moves. Either its time and its regions stay the same, or the cell
//! between the two moves is a corner as defined here. So some quickest path within any set of regions turns only at
//! corners, and between two of them fills a parallelogram that holds no other. Those pairs are the edges.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Cell;
use super::bitmap::Bitmap;
use super::roadmap::{Cost, Edges, Link, Roadmap};
use super::terrain::Terrain;
use crate::budget::{Budget, Halt};
use crate::sets::Regions;

pub(super) struct Corners {
    cells: Vec<Cell>,
    nodes: FxHashMap<Cell, u32>,
    halts: Lines,
    borders: Lines,
    edges: Arc<Edges>,
}

/// A bitmap that can be scanned along columns as quickly as along rows.
#[derive(Clone)]
struct Lines {
    rows: Bitmap,
    columns: Bitmap,
}

impl Lines {
    fn new(rows: Bitmap) -> Lines {
        Lines { columns: rows.transposed(), rows }
    }

    fn set(&mut self, (x, y): Cell) {
        self.rows.set((x, y));
        self.columns.set((y, x));
    }

    fn distance(&self, (x, y): Cell, (dx, dy): Cell, most: i32) -> Option<i32> {
        if dy == 0 { self.rows.distance((x, y), dx > 0, most) } else { self.columns.distance((y, x), dy > 0, most) }
    }
}

pub(super) fn step((x, y): Cell, (dx, dy): Cell, count: i32) -> Cell {
    (x + dx * count, y + dy * count)
}

impl Corners {
    /// A route may turn back anywhere on the edge of a region in `sought`, so all those cells are corners too.
    pub fn new(terrain: &Terrain, sought: Regions, budget: &Budget) -> Result<Corners, Halt> {
        let blocked = &terrain.floor.blocked;
        let (mut corners, mut borders) = (blocked.corners(), blocked.blank());
        mark_zone_borders(terrain, sought, &mut corners, &mut borders);
        budget.check_room(corners.cells().count() * 200)?;
        let cells: Vec<Cell> = corners.cells().collect();
        let nodes = cells.iter().copied().zip(0..).collect();
        corners.combine(blocked, |corner, blocked| corner | blocked);
        let mut graph =
            Corners { cells, nodes, halts: Lines::new(corners), borders: Lines::new(borders), edges: Arc::default() };

        let scanner = Scanner { terrain, halts: &graph.halts, borders: &graph.borders };
        let mut links = Vec::new();
        for wave in graph.cells.chunks(1 << 13) {
            let batches: Vec<&[Cell]> = wave.chunks(128).collect();
            links.extend(budget.map(batches.len() > 8, &batches, |batch| {
                let mut links = Vec::new();
                for &cell in batch.iter().take_while(|_| budget.check().is_ok()) {
                    let from = graph.nodes[&cell];
                    // Edges go both ways, so each is found from its lower end alone.
                    scanner.scan(cell, 1, |to, cost, regions| {
                        links.push(Link { from, to: graph.nodes[&to], cost, regions })
                    });
                }
                links
            }));
            budget.check_room(links.iter().map(Vec::len).sum::<usize>() * 3 * size_of::<Link>())?;
        }
        graph.edges = Arc::new(Edges::new(graph.cells.len(), links.iter().flatten().flat_map(Link::both_ways)));
        Ok(graph)
    }

    /// The graph with `stops` joined to it.
    pub fn roadmap(&self, terrain: &Terrain, stops: &[Cell]) -> Roadmap {
        let (mut cells, mut halts, mut added) = (self.cells.clone(), self.halts.clone(), FxHashMap::default());
        for &stop in stops.iter().filter(|stop| !self.nodes.contains_key(stop)) {
            added.entry(stop).or_insert_with(|| {
                halts.set(stop);
                cells.push(stop);
                cells.len() as u32 - 1
            });
        }
        let node = |cell: Cell| *self.nodes.get(&cell).unwrap_or_else(|| &added[&cell]);
        let scanner = Scanner { terrain, halts: &halts, borders: &self.borders };
        let mut links = Vec::new();
        for &stop in &cells[self.cells.len()..] {
            for sense in [1, -1] {
                scanner.scan(stop, sense, |to, cost, regions| {
                    links.push(Link { from: node(stop), to: node(to), cost, regions })
                });
            }
        }
        Roadmap {
            states: cells.iter().map(|&cell| terrain.state(cell)).collect(),
            nodes: stops.iter().map(|&stop| (terrain.state(stop), node(stop))).collect(),
            edges: [self.edges.clone(), Arc::new(Edges::new(cells.len(), links.iter().flat_map(Link::both_ways)))],
        }
    }
}

/// Looks at every 2 by 2 block of cells that are not all in one zone.
fn mark_zone_borders(terrain: &Terrain, sought: Regions, corners: &mut Bitmap, borders: &mut Bitmap) {
    let (floor, width) = (&terrain.floor, terrain.floor.frame.width);
    let mut examine = |x: i32, y: i32| {
        let block = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)];
        let zones = block.map(|cell| floor.is_free(cell).then(|| terrain.zone(cell)));
        for (index, zone) in zones.iter().enumerate() {
            let Some(zone) = zone else { continue };
            borders.set(block[index]);
            if zones
                .iter()
                .flatten()
                .any(|other| other.speed != zone.speed || sought.meets(zone.regions - other.regions))
            {
                corners.set(block[index]);
            }
            // This cell bars the diagonal between its two neighbours in the block.
            if let (Some(one), Some(other)) = (zones[(index + 1) % 4], zones[(index + 3) % 4])
                && !zone.regions.within(one.regions | other.regions)
            {
                [index, (index + 2) % 4]
                    .into_iter()
                    .filter(|&side| zones[side].is_some())
                    .for_each(|side| corners.set(block[side]));
            }
        }
    };
    let rows: Vec<&[u16]> = terrain.zone_of.chunks(width).collect();
    for (y, row) in rows.iter().enumerate() {
        let above = rows.get(y + 1).unwrap_or(row);
        for start in (0..width).step_by(32) {
            let end = (start + 33).min(width);
            let differs = |line: &[u16], from: usize, to: usize| {
                line[from..to].iter().fold(0, |all, zone| all | zone ^ row[from]) != 0
            };
            if differs(row, start, end) || differs(above, start, end) {
                let mixed = |&x: &usize| differs(row, x, (x + 2).min(width)) || differs(above, x, (x + 2).min(width));
                (start..end.min(start + 32)).filter(mixed).for_each(|x| examine(x as i32, y as i32));
            }
        }
    }
}

struct Scanner<'a> {
    terrain: &'a Terrain,
    /// Corners and blocked cells.
    halts: &'a Lines,
    /// Cells where the zone may change.
    borders: &'a Lines,
}

impl Scanner<'_> {
    /// Reports the edges from `from` into the upper half of the plane, or with `sense` -1 the lower half.
    fn scan(&self, from: Cell, sense: i32, mut found: impl FnMut(Cell, Cost, Regions)) {
        let terrain = self.terrain;
        let up = (0, sense);
        let mut report = |to: Cell, runs: [(Cell, i32); 2], regions: Regions| {
            let cost = runs.map(|(direction, count)| terrain.move_cost(from, to, direction).times(count));
            found(to, cost[0] + cost[1], regions);
        };
        let mut axes = vec![(sense, 0)];
        let sweeps = if terrain.zoning.diagonals {
            axes.push(up);
            [((1, sense), [(1, 0), up]), ((-1, sense), [(-1, 0), up])].to_vec()
        } else {
            [(up, [(1, 0), (-1, 0)])].to_vec()
        };
        for axis in axes {
            if let Some((to, count, regions)) = self.look(from, axis, &mut { i32::MAX }) {
                report(to, [(axis, count), (axis, 0)], regions);
            }
        }
        for (spine, ribs) in sweeps {
            let mut clearances = ribs.map(|rib| self.halts.distance(from, rib, i32::MAX).map_or(0, |count| count - 1));
            let (mut here, mut count, mut touched) = (from, 0, terrain.zone(from).regions);
            while terrain.can_move(here, spine) {
                (here, count) = (step(here, spine, 1), count + 1);
                touched |= terrain.zone(here).regions;
                if self.halts.rows.get(here) {
                    report(here, [(spine, count), (spine, 0)], touched);
                    break;
                }
                for (&rib, clearance) in ribs.iter().zip(&mut clearances) {
                    if let Some((to, along, regions)) = self.look(here, rib, clearance) {
                        report(to, [(spine, count), (rib, along)], touched | regions);
                    }
                }
            }
        }
    }

    /// The corner, if any, that is the first halt within `clearance` steps. Lowers `clearance` to stop short of any halt.
    fn look(&self, from: Cell, direction: Cell, clearance: &mut i32) -> Option<(Cell, i32, Regions)> {
        let count = self.halts.distance(from, direction, *clearance)?;
        *clearance = count - 1;
        let to = Some(step(from, direction, count)).filter(|&to| self.terrain.floor.is_free(to))?;
        let (mut regions, mut walked) = (self.terrain.zone(from).regions, 0);
        while let Some(more) = self.borders.distance(step(from, direction, walked), direction, count - walked) {
            walked += more;
            regions |= self.terrain.zone(step(from, direction, walked)).regions;
        }
        Some((to, count, regions))
    }
}
