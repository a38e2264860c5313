//! Which way the robot faces, as far as its moves and its goals tell.

use std::f64::consts::{PI, TAU};

use crate::geometry::{Point, distance, heading};

/// A move of this many metres shows the direction, whatever the noise in the position.
const TELLING_MOVE: f64 = 0.1;
/// A robot that faces a way to within this, in radians, can set off that way. Controllers turn to within 0.25.
const NEARLY_FACING: f64 = 0.4;

#[derive(Default)]
pub(super) struct Bearing {
    /// `None` if it is not known.
    heading: Option<f64>,
    last_position: Option<Point>,
}

impl Bearing {
    /// For a robot that a controller has brought to this heading.
    pub fn of(heading: f64) -> Bearing {
        Bearing { heading: Some(heading), last_position: None }
    }

    pub fn observe(&mut self, position: Point) {
        let last = *self.last_position.get_or_insert(position);
        if distance(last, position) >= TELLING_MOVE {
            *self = Bearing { heading: Some(heading(last, position)), last_position: Some(position) };
        }
    }

    pub fn faces(&self, direction: f64) -> bool {
        self.heading.is_some_and(|heading| ((direction - heading + PI).rem_euclid(TAU) - PI).abs() <= NEARLY_FACING)
    }
}
