//! The occupancy grid.

use std::sync::Arc;

use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::map::cell::Cell;
use crate::map::lattice::Lattice;

pub(crate) const FREE: i8 = 0;
pub(crate) const OCCUPIED: i8 = 100;
pub(crate) const UNKNOWN: i8 = -1;

/// In metres.
const FINEST_RESOLUTION: f64 = 1e-6;

/// An occupancy grid, as in `nav_msgs/OccupancyGrid`. Clones are cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub(crate) lattice: Lattice,
    pub(crate) cells: Arc<Vec<i8>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Map {
    /// `cells` holds `width * height` values, row by row from the bottom: 0 to 100 for occupancy, -1 for unknown.
    /// `origin` is the x, y and yaw of the outer corner of the first cell.
    pub fn new(width: usize, height: usize, resolution: f64, origin: [f64; 3], cells: Vec<i8>) -> Result<Map> {
        check_size(width, height)?;
        let needed = width * height;
        if cells.len() != needed {
            let given = cells.len();
            return Err(Error::input(format!(
                "the map's data has length {given}, but {width} x {height} cells need {needed}"
            )));
        }
        if !(FINEST_RESOLUTION..=limits::METRES).contains(&resolution) {
            return Err(Error::input(format!("the map's resolution is {resolution}; it must be positive and finite")));
        }
        if !origin.iter().all(|value| value.abs() <= limits::METRES) {
            return Err(Error::input(format!("the map's origin is {origin:?}; it must be finite")));
        }
        let lattice = Lattice::new(width, height, resolution, origin);
        let mut warnings = Vec::new();
        if lattice.is_rotated() {
            let [_, _, yaw] = origin;
            let message =
                format!("the map's origin is rotated by {yaw} rad; plans honour that, but Nav2's costmaps ignore it");
            warnings.push(Diagnostic::new(None, message));
        }
        Ok(Map { lattice, cells: Arc::new(cells), warnings })
    }

    /// The map with a rectangle of cells replaced, as by a `map_msgs/OccupancyGridUpdate`.
    /// `corner` is the column and the row of the first of `cells`, and `size` their width and height.
    pub fn patched(&self, corner: [i32; 2], size: [usize; 2], cells: &[i8]) -> Result<Map> {
        let [x, y] = corner;
        let [width, height] = size;
        let fits = |from: i32, size: usize, side: usize| {
            usize::try_from(from).is_ok_and(|from| size <= side && from + size <= side)
        };
        let inside = fits(x, width, self.lattice.width) && fits(y, height, self.lattice.height);
        if !inside || cells.len() != width * height {
            let length = cells.len();
            return Err(Error::input(format!(
                "a patch of {width} x {height} cells at ({x}, {y}), with data of length {length}, does not fit the map"
            )));
        }
        let mut map = self.clone();
        for (row, values) in (y..).zip(cells.chunks(width.max(1))) {
            let first = self.lattice.index(Cell::new(x, row));
            Arc::make_mut(&mut map.cells)[first..first + width].copy_from_slice(values);
        }
        Ok(map)
    }

    /// Whether its origin has a yaw. Plans honour that, but Nav2's costmaps ignore it.
    pub fn is_rotated(&self) -> bool {
        self.lattice.is_rotated()
    }

    pub(crate) fn value(&self, cell: Cell) -> i8 {
        self.cells[self.lattice.index(cell)]
    }

    /// Its value at each cell centre of another lattice; 0 where it does not reach.
    pub(crate) fn resampled(&self, lattice: Lattice) -> Vec<i8> {
        if self.lattice == lattice {
            return self.cells.to_vec();
        }
        let value_at = |index: usize| match self.lattice.cell_at(lattice.centre(lattice.cell(index))) {
            Some(cell) => self.value(cell),
            None => FREE,
        };
        (0..lattice.cell_count()).map(value_at).collect()
    }
}

pub(crate) fn check_size(width: usize, height: usize) -> Result<()> {
    let refuse = |problem: &str| Err(Error::input(format!("the map has {width} x {height} cells: {problem}")));
    if width == 0 || height == 0 {
        return refuse("it is empty");
    }
    if width.max(height) > limits::MAP_SIDE || width * height > limits::MAP_CELLS {
        return refuse(&format!("the limit is {} to a side and {} in all", limits::MAP_SIDE, limits::MAP_CELLS));
    }
    Ok(())
}
