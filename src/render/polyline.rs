//! Lines through several points.

use crate::geometry::{Point, distance, heading, part_way};

/// In metres. A point that is nearer than this to half-way between its neighbours is on a straight.
const STRAIGHT: f64 = 1e-7;

/// A point of a line, and the line's heading there.
pub(super) struct Sample {
    pub point: Point,
    pub heading: f64,
}

impl Sample {
    /// The two lines of an arrowhead whose tip it is.
    pub fn barbs(&self, length: f64) -> [[Point; 2]; 2] {
        /// Between an arrow's heading and its barbs, in radians.
        const ANGLE: f64 = 2.6;
        let [x, y] = self.point;
        [self.heading + ANGLE, self.heading - ANGLE]
            .map(|angle| [[x + length * angle.cos(), y + length * angle.sin()], self.point])
    }
}

/// One every `spacing`, the first after half of that.
pub(super) fn samples(line: &[Point], spacing: f64) -> Vec<Sample> {
    let mut samples = Vec::new();
    let mut until_next = spacing / 2.0;
    for pair in line.windows(2) {
        let length = distance(pair[0], pair[1]);
        while until_next < length {
            samples.push(Sample {
                point: part_way(pair[0], pair[1], until_next, length),
                heading: heading(pair[0], pair[1]),
            });
            until_next += spacing;
        }
        until_next -= length;
    }
    samples
}

/// A path of grid moves, without the points at which it goes straight on.
pub(super) fn turning_points(path: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for (index, &point) in path.iter().enumerate() {
        let is_inner = index > 0 && index + 1 < path.len();
        let is_midway =
            |axis: usize| (path[index - 1][axis] + path[index + 1][axis] - 2.0 * point[axis]).abs() < STRAIGHT;
        if !(is_inner && is_midway(0) && is_midway(1)) {
            kept.push(point);
        }
    }
    kept
}
