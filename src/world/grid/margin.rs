//! The cells that a route keeps out of when it avoids a region.

use std::f64::consts::SQRT_2;

use crate::map::cell::Cell;
use crate::map::lattice::EPSILON;
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::free_space::FreeSpace;

#[derive(Debug)]
pub(super) struct Margin {
    /// Without the region itself.
    cells: Bitmap,
    /// In cells.
    width: f64,
}

impl Margin {
    /// The cells within `metres` of a region, but not beyond a wall.
    pub fn around(region: &Bitmap, metres: f64, free_space: &FreeSpace) -> Margin {
        let width = metres / free_space.lattice.resolution + EPSILON;
        // Growing by one straight step at a time stops at walls. A diagonal needs this many such steps.
        let steps = (width * SQRT_2).ceil() as usize;
        let mut cells = region.clone();
        for _ in 0..steps {
            cells = cells.inflated(1.0);
            cells.remove(&free_space.walls);
        }
        cells.keep_only(&region.inflated(width));
        cells.remove(region);
        Margin { cells, width }
    }

    pub fn holds(&self, cell: Cell) -> bool {
        self.cells.get(cell)
    }

    /// Its cells without those near any stop that lies in it, so that there is a way to that stop.
    pub fn opened_for(&self, stops: &[Cell]) -> Bitmap {
        let mut stops_inside = self.cells.blank();
        for &stop in stops.iter().filter(|&&stop| self.holds(stop)) {
            stops_inside.set(stop);
        }
        let mut cells = self.cells.clone();
        // The extra cell makes the opening reach past the margin's edge.
        cells.remove(&stops_inside.inflated(self.width + 1.0));
        cells
    }
}
