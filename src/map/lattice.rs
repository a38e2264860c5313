//! Where a grid's cells lie in the map frame.

use nalgebra::{Isometry2, Point2, Vector2};

use crate::geometry::{Extent, Point, distance, part_way};
use crate::map::cell::Cell;

/// Lengths, in cells or metres, and angles that differ by less than this are the same: the rest is rounding.
pub(crate) const EPSILON: f64 = 1e-9;
/// A piece of a line that is shorter than this, in cells, is one of rounding.
const SLIVER: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Lattice {
    pub width: usize,
    pub height: usize,
    /// A cell's side, in metres.
    pub resolution: f64,
    origin: Isometry2<f64>,
}

impl Lattice {
    pub fn new(width: usize, height: usize, resolution: f64, [x, y, yaw]: [f64; 3]) -> Lattice {
        Lattice { width, height, resolution, origin: Isometry2::new(Vector2::new(x, y), yaw) }
    }

    pub fn is_rotated(&self) -> bool {
        self.origin.rotation.angle().abs() > EPSILON
    }

    /// From the map frame to cells: the first cell covers 0 to 1 on both axes.
    pub fn to_grid(self, [x, y]: Point) -> Point {
        (self.origin.inverse_transform_point(&Point2::new(x, y)) / self.resolution).into()
    }

    pub fn to_map(self, [x, y]: Point) -> Point {
        (self.origin * (Point2::new(x, y) * self.resolution)).into()
    }

    /// A point on a boundary belongs to the upper cell.
    pub fn cell_at(&self, point: Point) -> Option<Cell> {
        let [x, y] = self.to_grid(point).map(|value| (value + EPSILON).floor());
        let inside = (0.0..self.width as f64).contains(&x) && (0.0..self.height as f64).contains(&y);
        inside.then_some(Cell::new(x as i32, y as i32))
    }

    /// The cells that a straight line passes through, in order, with those of its ends. As for a move on the grid, a line
    /// through a corner needs the cells on both sides.
    pub fn cells_along(&self, from: Point, to: Point) -> Vec<Cell> {
        let [start, end] = [from, to].map(|point| self.to_grid(point));
        // The shares of the way at which it crosses from one cell into another.
        let mut shares = vec![0.0, 1.0];
        for (axis, count) in [self.width, self.height].into_iter().enumerate() {
            let first = start[axis].min(end[axis]).floor().max(-1.0) as i64 + 1;
            let beyond = start[axis].max(end[axis]).ceil().min(count as f64 + 1.0) as i64;
            shares.extend((first..beyond).map(|border| (border as f64 - start[axis]) / (end[axis] - start[axis])));
        }
        shares.sort_by(f64::total_cmp);
        // Rounding makes a line through a corner clip one of those cells, and a piece of the same line the other.
        let pieces = shares.windows(2).filter(|pair| (pair[1] - pair[0]) * distance(start, end) > SLIVER);
        let middles = pieces.map(|pair| part_way(from, to, pair[0] + pair[1], 2.0));
        let mut cells: Vec<Cell> = Vec::new();
        for cell in [from].into_iter().chain(middles).chain([to]).filter_map(|point| self.cell_at(point)) {
            if let Some(&last) = cells.last().filter(|last| last.x != cell.x && last.y != cell.y) {
                cells.extend([Cell::new(last.x, cell.y), Cell::new(cell.x, last.y)]);
            }
            cells.push(cell);
        }
        cells.dedup();
        cells
    }

    /// The cell at a point, or at the edge if the point is beyond that.
    pub fn nearest_cell(&self, point: Point) -> Cell {
        let [x, y] = self.to_grid(point).map(|value| (value + EPSILON).floor() as i32);
        Cell::new(x.clamp(0, self.width as i32 - 1), y.clamp(0, self.height as i32 - 1))
    }

    /// Rounded to a nanometre, so that 1.025 prints as such. Adding zero turns -0 into 0.
    pub fn centre(&self, cell: Cell) -> Point {
        let exact = self.to_map([f64::from(cell.x) + 0.5, f64::from(cell.y) + 0.5]);
        exact.map(|metres| (metres * 1e9).round() / 1e9 + 0.0)
    }

    pub fn cell_count(&self) -> usize {
        self.width * self.height
    }

    /// The cell's position among the values of a map.
    pub fn index(&self, cell: Cell) -> usize {
        cell.y as usize * self.width + cell.x as usize
    }

    pub fn cell(&self, index: usize) -> Cell {
        Cell::new((index % self.width) as i32, (index / self.width) as i32)
    }

    pub fn extent(&self) -> Extent {
        let width = self.width as f64;
        let height = self.height as f64;
        Extent::of([[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]].map(|corner| self.to_map(corner)))
    }
}
