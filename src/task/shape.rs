//! The shapes that regions are made of.

use std::f64::consts::TAU;

use crate::geometry::{Extent, Point, crossings, distance_between_segments, distance_to_segment, sides};
use crate::map::lattice::EPSILON;
use crate::task::quantity::check_number;

/// Enough for a drawn circle to look round.
const CIRCLE_CORNERS: u32 = 48;

/// A part of a region, in the map frame. It holds the cells whose centres are inside or on it, and is
/// touched by the edges of a route graph that meet it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// `[xmin, ymin, xmax, ymax]`.
    Rect([f64; 4]),
    /// `[x, y, radius]`.
    Circle([f64; 3]),
    /// At least three corners, in order.
    Polygon(Vec<[f64; 2]>),
}

impl Shape {
    /// The corners in order. Those of a circle only come close to it.
    pub(crate) fn outline(&self) -> Vec<Point> {
        match *self {
            Shape::Rect([x0, y0, x1, y1]) => vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]],
            Shape::Polygon(ref corners) => corners.clone(),
            Shape::Circle([x, y, radius]) => {
                let corner = |index: u32| {
                    let angle = f64::from(index) * TAU / f64::from(CIRCLE_CORNERS);
                    [x + radius * angle.cos(), y + radius * angle.sin()]
                };
                (0..CIRCLE_CORNERS).map(corner).collect()
            }
        }
    }

    /// Whether any point of a straight line is inside or on it.
    pub(crate) fn meets(&self, from: Point, to: Point) -> bool {
        if let Shape::Circle([x, y, radius]) = *self {
            return distance_to_segment([x, y], from, to) <= radius + EPSILON;
        }
        let corners = self.outline();
        let is_inside = || crossings(&corners, from[1]).iter().filter(|&&x| x > from[0]).count() % 2 == 1;
        let touches = |side: [Point; 2]| distance_between_segments(side, [from, to]) <= EPSILON;
        Extent::of(corners.iter().copied()).padded(EPSILON).meets(&Extent::of([from, to]))
            && (is_inside() || sides(&corners).any(touches))
    }

    /// What it counts towards the limit on corners.
    pub(crate) fn corner_count(&self) -> usize {
        match self {
            Shape::Polygon(corners) => corners.len(),
            Shape::Rect(_) | Shape::Circle(_) => 4,
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        let numbers = match self {
            Shape::Rect(numbers) => &numbers[..],
            Shape::Circle(numbers) => &numbers[..],
            Shape::Polygon(corners) => corners.as_flattened(),
        };
        for &number in numbers {
            check_number(number)?;
        }
        match self {
            Shape::Rect([x0, y0, x1, y1]) if x0 > x1 || y0 > y1 => {
                Err("a rect is [xmin, ymin, xmax, ymax], but here a minimum is above its maximum".into())
            }
            Shape::Circle([_, _, radius]) if *radius < 0.0 => Err("the radius must not be negative".into()),
            Shape::Polygon(corners) if corners.len() < 3 => {
                Err(format!("expected at least three corners, as [[x, y], ...], found a list of {}", corners.len()))
            }
            _ => Ok(()),
        }
    }
}
