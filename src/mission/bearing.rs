//! Which way the robot faces: as the mission's owner has measured it, or else as far as its moves and its goals tell.

use crate::geometry::{Point, distance, heading, turn_between};

/// A move of this many metres shows the direction, whatever the noise in the position.
const TELLING_MOVE: f64 = 0.1;
/// A robot that faces a way to within this, in radians, can set off that way. Controllers turn to within 0.25.
const NEARLY_FACING: f64 = 0.4;

#[derive(Default)]
pub(super) struct Bearing {
    pub measured: Option<f64>,
    inferred: Option<f64>,
    last_position: Option<Point>,
}

impl Bearing {
    /// Notes the heading that a controller has brought the robot to, or `None` if the controller has failed.
    pub fn assume(&mut self, heading: Option<f64>) {
        self.inferred = heading;
        self.last_position = None;
    }

    pub fn observe(&mut self, position: Point) {
        let last = *self.last_position.get_or_insert(position);
        if distance(last, position) >= TELLING_MOVE {
            self.inferred = Some(heading(last, position));
            self.last_position = Some(position);
        }
    }

    pub fn faces(&self, direction: f64) -> bool {
        self.measured.or(self.inferred).is_some_and(|heading| turn_between(heading, direction).abs() <= NEARLY_FACING)
    }
}
