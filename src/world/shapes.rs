//! The cells that a region's shapes hold: those whose centres are inside or on them.

use super::bitmap::Bitmap;
use super::map::{Frame, extent};
use crate::task::Shape;

/// In cells: how far off a centre may be and still count as on the outline.
const ON: f64 = 1e-9;

pub(super) fn cells_of(shapes: &[Shape], frame: Frame) -> Bitmap {
    let mut cells = Bitmap::new(frame.width, frame.height);
    let mut fill = |row: i32, from: f64, to: f64| {
        let columns = centres_between(from, to, frame.width);
        if !columns.is_empty() {
            cells.set_span(row, *columns.start(), *columns.end());
        }
    };
    for shape in shapes {
        match shape {
            Shape::Circle { centre, radius } => {
                let ([x, y], radius) = (frame.to_grid(*centre), radius / frame.resolution + ON);
                for row in centres_between(y - radius, y + radius, frame.height) {
                    let half = (radius.powi(2) - (f64::from(row) + 0.5 - y).powi(2)).max(0.0).sqrt();
                    fill(row, x - half, x + half);
                }
            }
            Shape::Polygon(corners) => {
                let corners: Vec<[f64; 2]> = corners.iter().map(|&corner| frame.to_grid(corner)).collect();
                let [low, high] = extent(corners.iter().copied());
                for row in centres_between(low[1], high[1], frame.height) {
                    polygon_spans(&corners, f64::from(row) + 0.5, |from, to| fill(row, from, to));
                }
            }
        }
    }
    cells
}

fn centres_between(from: f64, to: f64, count: usize) -> std::ops::RangeInclusive<i32> {
    ((from - 0.5 - ON).ceil() as i32).max(0)..=((to - 0.5 + ON).floor() as i32).min(count as i32 - 1)
}

/// Reports the stretches of the line at height `y` that are inside the polygon (by the even-odd rule) or on it.
fn polygon_spans(corners: &[[f64; 2]], y: f64, mut span: impl FnMut(f64, f64)) {
    let mut crossings = Vec::new();
    for (&[x0, y0], &[x1, y1]) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        if (y0 > y) != (y1 > y) {
            crossings.push(x0 + (y - y0) * (x1 - x0) / (y1 - y0));
        }
        if (y0 - y).abs() <= ON {
            let other = if (y1 - y).abs() <= ON { x1 } else { x0 };
            span(x0.min(other), x0.max(other));
        }
    }
    crossings.sort_by(f64::total_cmp);
    crossings.chunks_exact(2).for_each(|pair| span(pair[0], pair[1]));
}

/// Whether some shape is narrower than a cell, so that a route may cross it between two centres.
pub(crate) fn is_thin(shapes: &[Shape], resolution: f64) -> bool {
    shapes.iter().any(|shape| match shape {
        Shape::Circle { radius, .. } => 2.0 * radius < resolution - 1e-9,
        Shape::Polygon(corners) => corners.iter().zip(corners.iter().cycle().skip(1)).take(256).any(|(a, b)| {
            let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
            let [low, high] = extent(corners.iter().map(|c| [(c[0] * dy - c[1] * dx) / dx.hypot(dy), 0.0]));
            a != b && high[0] - low[0] < resolution - 1e-9
        }),
    })
}
