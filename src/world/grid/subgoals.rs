//! The subgoal graph of a grid (Uras, Koenig and Hernández), extended to regions and speed limits.
//!
//! Take a quickest path and swap two neighbouring moves. Either its time and its regions stay the same, or the cell
//! between the two moves is a subgoal as defined here. So some quickest path within any set of regions turns only at
//! subgoals, and between two of them fills a parallelogram that holds no other. Those pairs are the edges.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Halt};
use crate::map::cell::Cell;
use crate::sets::Regions;
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::cells::Grid;
use crate::world::grid::scan::{HalfPlane, Scanner, Sighting, TwoWayBitmap};
use crate::world::roadmap::{Adjacency, Edge, Roadmap};

/// Roughly what a subgoal takes, with its share of the tables.
const SUBGOAL_BYTES: usize = 200;
/// An edge is held as it was found, and then once more for each direction.
const COPIES_OF_AN_EDGE: usize = 3;
/// A thread scans this many subgoals at a time, and memory is checked after each round of batches.
const SUBGOALS_PER_BATCH: usize = 128;
const BATCHES_PER_ROUND: usize = 64;
const BATCHES_WORTH_THREADS: usize = 8;
/// Borders are rare, so rows are first searched for them in strips of this many cells.
const STRIP: usize = 32;

pub(crate) struct SubgoalGraph {
    /// The cell of each vertex, and the other way round.
    cells: Vec<Cell>,
    vertices: FxHashMap<Cell, u32>,
    barriers: TwoWayBitmap,
    borders: TwoWayBitmap,
    edges: Arc<Adjacency>,
}

impl SubgoalGraph {
    /// A route may turn back anywhere on the edge of a region in `sought`, so all those cells are subgoals too.
    pub fn new(grid: &Grid, sought: Regions, budget: &Budget) -> Result<SubgoalGraph, Halt> {
        let blocked = &grid.free_space.blocked;
        let mut marks = Marks { grid, sought, subgoals: blocked.corners(), borders: blocked.blank() };
        marks.mark_class_borders();
        budget.check_room(marks.subgoals.cells().count() * SUBGOAL_BYTES)?;
        let cells: Vec<Cell> = marks.subgoals.cells().collect();
        let mut barriers = marks.subgoals;
        barriers.add(blocked);
        let mut graph = SubgoalGraph {
            vertices: cells.iter().copied().zip(0..).collect(),
            barriers: TwoWayBitmap::new(barriers),
            borders: TwoWayBitmap::new(marks.borders),
            edges: Arc::default(),
            cells,
        };
        graph.edges = Arc::new(graph.find_edges(grid, budget)?);
        Ok(graph)
    }

    fn find_edges(&self, grid: &Grid, budget: &Budget) -> Result<Adjacency, Halt> {
        let scanner = Scanner { grid, barriers: &self.barriers, borders: &self.borders };
        let scan_batch = |batch: &&[Cell]| {
            let mut edges = Vec::new();
            for &subgoal in batch.iter().take_while(|_| budget.check().is_ok()) {
                let from = self.vertices[&subgoal];
                // Edges go both ways, so each is found from its lower end alone.
                scanner.scan(subgoal, HalfPlane::Upper, |Sighting { cell, cost, regions }| {
                    edges.push(Edge { from, to: self.vertices[&cell], cost, regions });
                });
            }
            edges
        };
        let mut by_batch: Vec<Vec<Edge>> = Vec::new();
        for round in self.cells.chunks(SUBGOALS_PER_BATCH * BATCHES_PER_ROUND) {
            let batches: Vec<&[Cell]> = round.chunks(SUBGOALS_PER_BATCH).collect();
            by_batch.extend(budget.map(batches.len() > BATCHES_WORTH_THREADS, &batches, scan_batch));
            let edge_count: usize = by_batch.iter().map(Vec::len).sum();
            budget.check_room(edge_count * COPIES_OF_AN_EDGE * size_of::<Edge>())?;
        }
        Ok(Adjacency::new(self.cells.len(), by_batch.iter().flatten().flat_map(Edge::both_ways)))
    }

    /// The graph with `stops` joined to it.
    pub fn roadmap(&self, grid: &Grid, stops: &[Cell]) -> Roadmap {
        let mut cells = self.cells.clone();
        let mut barriers = self.barriers.clone();
        let mut added = FxHashMap::default();
        for &stop in stops.iter().filter(|stop| !self.vertices.contains_key(stop)) {
            if let Entry::Vacant(entry) = added.entry(stop) {
                entry.insert(cells.len() as u32);
                cells.push(stop);
                barriers.set(stop);
            }
        }
        let vertex = |cell: Cell| *self.vertices.get(&cell).unwrap_or_else(|| &added[&cell]);
        let scanner = Scanner { grid, barriers: &barriers, borders: &self.borders };
        let mut edges = Vec::new();
        for &stop in &cells[self.cells.len()..] {
            for half in [HalfPlane::Upper, HalfPlane::Lower] {
                scanner.scan(stop, half, |Sighting { cell, cost, regions }| {
                    edges.push(Edge { from: vertex(stop), to: vertex(cell), cost, regions });
                });
            }
        }
        Roadmap {
            states: cells.iter().map(|&cell| grid.state(cell)).collect(),
            vertices: stops.iter().map(|&stop| (grid.state(stop), vertex(stop))).collect(),
            lasting: self.edges.clone(),
            to_stops: Adjacency::new(cells.len(), edges.iter().flat_map(Edge::both_ways)),
        }
    }
}

/// Adds the subgoals that regions and speed limits make to those at the corners of obstacles.
struct Marks<'a> {
    grid: &'a Grid,
    sought: Regions,
    subgoals: Bitmap,
    borders: Bitmap,
}

impl Marks<'_> {
    /// Looks at every 2 by 2 block of cells that are not all of one class.
    fn mark_class_borders(&mut self) {
        let width = self.grid.lattice().width;
        let rows: Vec<&[u16]> = self.grid.class_of.chunks(width).collect();
        for (y, row) in rows.iter().enumerate() {
            let above = rows.get(y + 1).unwrap_or(row);
            // Whether the blocks that begin in `columns` columns from `first` on hold more than one class.
            let is_mixed = |first: usize, columns: usize| {
                let end = (first + columns + 1).min(width);
                has_other_than(row[first], &row[first..end]) || has_other_than(row[first], &above[first..end])
            };
            for strip in (0..width).step_by(STRIP).filter(|&strip| is_mixed(strip, STRIP)) {
                for x in (strip..width.min(strip + STRIP)).filter(|&x| is_mixed(x, 1)) {
                    self.mark_block(Cell::new(x as i32, y as i32));
                }
            }
        }
    }

    fn mark_block(&mut self, Cell { x, y }: Cell) {
        // In order round the block, so that each cell is opposite the next but one.
        let block = [Cell::new(x, y), Cell::new(x + 1, y), Cell::new(x + 1, y + 1), Cell::new(x, y + 1)];
        let classes = block.map(|cell| self.grid.is_free(cell).then(|| self.grid.class(cell)));
        for (index, class) in classes.iter().enumerate() {
            let Some(class) = class else { continue };
            let [next, opposite, previous] = [1, 2, 3].map(|turns| (index + turns) % 4);
            self.borders.set(block[index]);
            let mut others = classes.iter().flatten();
            if others.any(|other| other.speed != class.speed || self.sought.meets(class.regions - other.regions)) {
                self.subgoals.set(block[index]);
            }
            // This cell bars the diagonal between its two neighbours, so a path turns in it or in the one opposite.
            if let (Some(one), Some(other)) = (classes[next], classes[previous])
                && !class.regions.within(one.regions | other.regions)
            {
                self.subgoals.set(block[index]);
                if classes[opposite].is_some() {
                    self.subgoals.set(block[opposite]);
                }
                // The diagonal may cut the corner of a margin, and then a path turns at its ends.
                if !(class.regions - one.regions - other.regions).within(self.grid.declared) {
                    self.subgoals.set(block[next]);
                    self.subgoals.set(block[previous]);
                }
            }
        }
    }
}

/// It does not stop at the first difference, so that the compiler can vectorise it.
fn has_other_than(class: u16, classes: &[u16]) -> bool {
    classes.iter().fold(0, |differences, other| differences | other ^ class) != 0
}
