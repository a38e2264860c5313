//! The greatest speed that the robot has been seen to drive at on one leg.

use crate::geometry::{Point, distance};
use crate::time::Time;

/// Speeds are measured over this long, so that noise in the position counts for little.
const INTERVAL: Time = Time::from_micros(2_000_000);

#[derive(Default)]
pub(super) struct Speedometer {
    interval_start: Option<(Point, Time)>,
    /// The greatest speed, divided by the speed that was planned at that place. A slow zone so does not lower it.
    pub greatest_ratio: Option<f64>,
}

impl Speedometer {
    pub fn observe(&mut self, position: Point, now: Time, planned_speed: f64) {
        let (from, since) = *self.interval_start.get_or_insert((position, now));
        if now - since >= INTERVAL {
            let ratio = distance(from, position) / (now - since).seconds() / planned_speed;
            self.greatest_ratio = Some(ratio.max(self.greatest_ratio.unwrap_or(0.0)));
            self.interval_start = Some((position, now));
        }
    }

    /// Begins a new interval, as a jump of the position is not driving.
    pub fn interrupt(&mut self) {
        self.interval_start = None;
    }
}
