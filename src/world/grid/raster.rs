//! The cells that a region's shapes hold: those whose centres are inside or on them.

use std::ops::RangeInclusive;

use crate::geometry::{Extent, Point, crossings, sides};
use crate::map::lattice::{EPSILON, Lattice};
use crate::task::shape::Shape;
use crate::world::grid::bitmap::Bitmap;

/// Measuring a polygon's width across more of its sides than this would take too long for a mere warning.
const MOST_SIDES_MEASURED: usize = 256;

pub(super) fn cells_of(shapes: &[Shape], lattice: Lattice) -> Bitmap {
    let mut raster = Raster { cells: Bitmap::new(lattice.width, lattice.height), lattice };
    for shape in shapes {
        if let Shape::Circle([x, y, radius]) = *shape {
            raster.fill_circle(lattice.to_grid([x, y]), radius / lattice.resolution + EPSILON);
        } else {
            let corners: Vec<Point> = shape.outline().into_iter().map(|corner| lattice.to_grid(corner)).collect();
            raster.fill_polygon(&corners);
        }
    }
    raster.cells
}

/// Its coordinates are in cells.
struct Raster {
    cells: Bitmap,
    lattice: Lattice,
}

impl Raster {
    fn fill_circle(&mut self, [x, y]: Point, radius: f64) {
        for row in centres_between(y - radius, y + radius, self.lattice.height) {
            let rise = f64::from(row) + 0.5 - y;
            let half_width = (radius.powi(2) - rise.powi(2)).max(0.0).sqrt();
            self.fill_span(row, x - half_width, x + half_width);
        }
    }

    fn fill_polygon(&mut self, corners: &[Point]) {
        let Extent { low: [_, bottom], high: [_, top] } = Extent::of(corners.iter().copied());
        for row in centres_between(bottom, top, self.lattice.height) {
            let y = f64::from(row) + 0.5;
            // What is inside, by the even-odd rule.
            for pair in crossings(corners, y).chunks_exact(2) {
                self.fill_span(row, pair[0], pair[1]);
            }
            // That misses corners and level sides that lie right on the line.
            for [[x0, y0], [x1, y1]] in sides(corners) {
                if (y0 - y).abs() <= EPSILON {
                    let end = if (y1 - y).abs() <= EPSILON { x1 } else { x0 };
                    self.fill_span(row, x0.min(end), x0.max(end));
                }
            }
        }
    }

    fn fill_span(&mut self, row: i32, from: f64, to: f64) {
        let columns = centres_between(from, to, self.lattice.width);
        if !columns.is_empty() {
            self.cells.set_span(row, *columns.start(), *columns.end());
        }
    }
}

/// Of `count` rows or columns, those whose centres lie in the range.
fn centres_between(from: f64, to: f64, count: usize) -> RangeInclusive<i32> {
    let first = (from - 0.5 - EPSILON).ceil() as i32;
    let last = (to - 0.5 + EPSILON).floor() as i32;
    first.max(0)..=last.min(count as i32 - 1)
}

/// Whether the shape is narrower than a cell, so that a route may cross it between two centres.
pub(crate) fn is_thin(shape: &Shape, resolution: f64) -> bool {
    if let Shape::Circle([_, _, radius]) = shape {
        return 2.0 * radius < resolution - EPSILON;
    }
    let corners = shape.outline();
    let width_across = |[from, to]: [Point; 2]| {
        let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
        let across = || corners.iter().map(|[x, y]| (x * dy - y * dx) / dx.hypot(dy));
        across().fold(f64::NEG_INFINITY, f64::max) - across().fold(f64::INFINITY, f64::min)
    };
    sides(&corners)
        .take(MOST_SIDES_MEASURED)
        .any(|[from, to]| from != to && width_across([from, to]) < resolution - EPSILON)
}
