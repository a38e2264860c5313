//! Points, lines and boxes in the plane.

use std::f64::consts::{PI, TAU};

/// x and y.
pub(crate) type Point = [f64; 2];

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The direction from one point to another, in radians.
pub(crate) fn heading(from: Point, to: Point) -> f64 {
    (to[1] - from[1]).atan2(to[0] - from[0])
}

/// The shorter turn from one direction to another, in radians. It is positive if it is anticlockwise.
pub(crate) fn turn_between(from: f64, to: f64) -> f64 {
    (to - from + PI).rem_euclid(TAU) - PI
}

/// The point this many metres away in a direction.
pub(crate) fn moved([x, y]: Point, direction: f64, metres: f64) -> Point {
    [x + metres * direction.cos(), y + metres * direction.sin()]
}

/// The point after `taken` of `steps` equal steps from one point to another.
pub(crate) fn part_way(from: Point, to: Point, taken: f64, steps: f64) -> Point {
    [from[0] + (to[0] - from[0]) * taken / steps, from[1] + (to[1] - from[1]) * taken / steps]
}

/// The point of a segment that is nearest to `point`. Where that is an end, it is that end exactly.
pub(crate) fn nearest_on_segment(point: Point, from: Point, to: Point) -> Point {
    let along = (point[0] - from[0]) * (to[0] - from[0]) + (point[1] - from[1]) * (to[1] - from[1]);
    let whole = distance(from, to).powi(2);
    match along {
        _ if along <= 0.0 => from,
        _ if along >= whole => to,
        _ => part_way(from, to, along, whole),
    }
}

pub(crate) fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    distance(point, nearest_on_segment(point, from, to))
}

/// 0 if they cross.
pub(crate) fn distance_between_segments(one: [Point; 2], other: [Point; 2]) -> f64 {
    let parts = |[from, to]: [Point; 2], ends: [Point; 2]| {
        let [first, second] = ends.map(|[x, y]| (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]));
        first * second < 0.0
    };
    if parts(one, other) && parts(other, one) {
        return 0.0;
    }
    let gaps = |ends: [Point; 2], [from, to]: [Point; 2]| ends.map(|end| distance_to_segment(end, from, to));
    gaps(one, other).into_iter().chain(gaps(other, one)).fold(f64::INFINITY, f64::min)
}

/// Each side of a polygon, as its two ends.
pub(crate) fn sides(corners: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Where the level line at height `y` crosses a polygon's sides, from left to right.
pub(crate) fn crossings(corners: &[Point], y: f64) -> Vec<f64> {
    let mut crossings = Vec::new();
    for [[x0, y0], [x1, y1]] in sides(corners) {
        if (y0 > y) != (y1 > y) {
            crossings.push(x0 + (y - y0) * (x1 - x0) / (y1 - y0));
        }
    }
    crossings.sort_by(f64::total_cmp);
    crossings
}

/// A box with level sides, by its least and its greatest coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub low: Point,
    pub high: Point,
}

impl Extent {
    /// The smallest that holds the points.
    pub fn of(points: impl IntoIterator<Item = Point>) -> Extent {
        let mut extent = Extent { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };
        for [x, y] in points {
            extent.low = [extent.low[0].min(x), extent.low[1].min(y)];
            extent.high = [extent.high[0].max(x), extent.high[1].max(y)];
        }
        extent
    }

    /// Larger by `margin` on every side.
    pub fn padded(self, margin: f64) -> Extent {
        Extent { low: self.low.map(|low| low - margin), high: self.high.map(|high| high + margin) }
    }

    pub fn meets(&self, other: &Extent) -> bool {
        (0..2).all(|axis| self.low[axis] <= other.high[axis] && other.low[axis] <= self.high[axis])
    }

    pub fn width(&self) -> f64 {
        self.high[0] - self.low[0]
    }

    pub fn height(&self) -> f64 {
        self.high[1] - self.low[1]
    }

    pub fn centre(&self) -> Point {
        [(self.low[0] + self.high[0]) / 2.0, (self.low[1] + self.high[1]) / 2.0]
    }
}
