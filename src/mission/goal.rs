//! What a controller is asked to drive in one go.

use crate::geometry::{Point, distance, heading, part_way};
use crate::plan::waypoint::Waypoint;

/// The distance between poses that Nav2's controllers expect, in metres.
const POSE_SPACING: f64 = 0.05;
/// A length that is this small a part of the spacing too long is so by rounding.
const ROUNDING: f64 = 1e-6;

/// A piece of a leg that neither crosses nor retraces itself, as controllers skip such loops and check only the last pose.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub(super) path: Vec<Waypoint>,
    /// A point further into a region that must be entered, as a controller stops short of its last pose.
    pub(super) beyond: Option<Point>,
    pub(super) heading: Option<f64>,
}

impl Goal {
    /// Each state to go through. The first is the one nearest to the robot, and there is always one.
    pub fn path(&self) -> &[Waypoint] {
        &self.path
    }

    /// On a map or grid: dense poses (x, y, heading) from the robot's position, as a path-following controller takes them.
    /// The headings are tangents, and at the end the one that the place asks for.
    pub fn poses(&self, position: [f64; 2]) -> Vec<[f64; 3]> {
        let mut points = vec![position];
        for corner in self.ahead().iter().filter_map(Waypoint::point).chain(self.beyond) {
            let from = points[points.len() - 1];
            let pieces = (distance(from, corner) / POSE_SPACING - ROUNDING).ceil();
            points.extend((1..=pieces as u32).map(|piece| part_way(from, corner, f64::from(piece), pieces)));
        }
        // A controller may refuse a single pose.
        if points.len() == 1 {
            points.push(position);
        }
        let mut poses = Vec::new();
        let mut tangent = 0.0;
        for pair in points.windows(2) {
            let [x, y] = pair[0];
            tangent = heading(pair[0], pair[1]);
            poses.push([x, y, tangent]);
        }
        let [x, y] = points[points.len() - 1];
        poses.push([x, y, self.heading.unwrap_or(tangent)]);
        poses
    }

    /// Where to go. The first waypoint only says where the robot is, unless it is the goal itself.
    pub(super) fn ahead(&self) -> &[Waypoint] {
        if self.path.len() > 1 { &self.path[1..] } else { &self.path }
    }
}
