//! The free cells that a point may be moved to.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::geometry::{Point, distance};
use crate::map::cell::Cell;
use crate::map::lattice::EPSILON;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::islands::Island;

/// The cell of an island that is nearest to a point.
#[derive(Clone, Copy)]
pub(crate) struct Landing {
    pub cell: Cell,
    pub island: Island,
    /// From the point, in metres; 0 if the point lies in the cell.
    pub gap: f64,
}

/// One for each island that has a cell within `tolerance` of the point with no wall before it, nearest first.
pub(crate) fn landings(free_space: &FreeSpace, point: Point, tolerance: f64) -> Vec<Landing> {
    let Some(own) = free_space.lattice.cell_at(point) else { return Vec::new() };
    let gap = |cell: Cell| if cell == own { 0.0 } else { distance(point, free_space.lattice.centre(cell)) };
    let is_near = |cell: Cell| free_space.walls.is_inside(cell) && gap(cell) <= tolerance + EPSILON;
    let mut seen = FxHashSet::from_iter([own]);
    let mut queue = VecDeque::new();

    // A point inside a wall leaves it by the nearest face behind which the space is known.
    let mut front = vec![own];
    while !front.is_empty() {
        queue.extend(front.iter().filter(|&&cell| !free_space.is_solid(cell)));
        if front.iter().any(|&cell| !free_space.is_wall(cell)) {
            break;
        }
        let sides = front.into_iter().filter(|&cell| free_space.is_solid(cell)).flat_map(Cell::sides);
        front = sides.filter(|&next| is_near(next) && seen.insert(next)).collect();
    }

    // From there it goes through inflation and unknown space, and through no other wall.
    let mut found = Vec::new();
    while let Some(cell) = queue.pop_front() {
        found.extend(free_space.islands().at(cell).map(|island| Landing { cell, island, gap: gap(cell) }));
        for next in cell.sides() {
            if is_near(next) && !free_space.is_solid(next) && seen.insert(next) {
                queue.push_back(next);
            }
        }
    }
    found.sort_by(|a, b| a.gap.total_cmp(&b.gap));
    let mut nearest: Vec<Landing> = Vec::new();
    for landing in found {
        if nearest.iter().all(|other| other.island != landing.island) {
            nearest.push(landing);
        }
    }
    nearest
}
