//! The cells that a route keeps out of when it avoids a region.
//!
//! A margin gives way round a place at which the plan must stop, or there would be no way to it. Whether the plan must
//! stop there may depend on the regions, so a margin falls into parts, each with the condition that lifts it.

use std::f64::consts::SQRT_2;

use crate::map::cell::Cell;
use crate::map::lattice::EPSILON;
use crate::sets::Regions;
use crate::task::formula::{Assignment, Formula};
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::free_space::FreeSpace;

/// If `when` holds, the route stops at one of these cells.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DueStop {
    pub cells: Vec<Cell>,
    pub when: Formula,
}

/// It is painted as one more region, numbered after the task's own.
#[derive(Clone, Debug)]
pub(crate) struct MarginPart {
    pub around: usize,
    pub painted_as: usize,
    /// A route may touch the part only if this holds. Entering the region always lifts it.
    pub lifted_if: Formula,
}

/// Cells that a route may touch only if `lifted_if` holds.
pub(super) struct Barred {
    pub cells: Bitmap,
    pub lifted_if: Formula,
}

#[derive(Debug)]
pub(super) struct Margin {
    pub region: usize,
    /// Without the region itself.
    cells: Bitmap,
    /// In cells.
    width: f64,
}

impl Margin {
    /// The cells within `metres` of a region's cells, but not beyond a wall.
    pub fn around(region: usize, inside: &Bitmap, metres: f64, free_space: &FreeSpace) -> Margin {
        let width = metres / free_space.lattice.resolution + EPSILON;
        // Growing by one straight step at a time stops at walls. A diagonal needs this many such steps.
        let steps = (width * SQRT_2).ceil() as usize;
        let mut cells = inside.clone();
        for _ in 0..steps {
            cells = cells.inflated(1.0);
            cells.remove(&free_space.walls);
        }
        cells.keep_only(&inside.inflated(width));
        cells.remove(inside);
        Margin { region, cells, width }
    }

    pub fn holds(&self, cell: Cell) -> bool {
        self.cells.get(cell)
    }

    /// Its parts, given the stops that have no cell outside the margins. `None` if they are more than `most`.
    pub fn parts(&self, stops: &[DueStop], most: usize) -> Option<Vec<Barred>> {
        let mut parts = vec![Barred { cells: self.cells.clone(), lifted_if: Formula::Region(self.region) }];
        for Barred { cells: opening, lifted_if: when } in self.openings(stops) {
            for index in 0..parts.len() {
                let mut cells = parts[index].cells.clone();
                cells.keep_only(&opening);
                parts[index].cells.remove(&opening);
                parts.push(Barred { cells, lifted_if: Formula::any([parts[index].lifted_if.clone(), when.clone()]) });
            }
            parts.retain(|part| !part.lifted_if.is_always() && !part.cells.is_empty());
            if parts.len() > most {
                return None;
            }
        }
        (parts.len() <= most).then_some(parts)
    }

    /// For each condition under which the route stops in the margin, the cells that this frees.
    fn openings(&self, stops: &[DueStop]) -> Vec<Barred> {
        let avoided = Assignment { touched: Regions::NONE, untouched: Regions::only(self.region) };
        let mut openings: Vec<Barred> = Vec::new();
        for stop in stops {
            let when = stop.when.given(avoided);
            for &cell in stop.cells.iter().filter(|&&cell| self.holds(cell) && !when.is_never()) {
                let known = openings.iter().position(|opening| opening.lifted_if == when);
                let index = known.unwrap_or_else(|| {
                    openings.push(Barred { cells: self.cells.blank(), lifted_if: when.clone() });
                    openings.len() - 1
                });
                openings[index].cells.set(cell);
            }
        }
        for opening in &mut openings {
            // The extra cell makes the opening reach past the margin's edge.
            opening.cells = opening.cells.inflated(self.width + 1.0);
        }
        openings
    }
}
