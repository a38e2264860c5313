//! A goal's route once it has been eased.

use crate::geometry::Point;

/// The distance between poses that Nav2's controllers expect, in metres. Some of them count in poses.
pub(crate) const POSE_SPACING: f64 = 0.05;
/// A line joins its route this far on, in metres. A controller stops short of a place, and must not hook back to it.
pub(crate) const JOIN_AHEAD: f64 = 0.45;

/// It begins at the robot, and ends where its route does.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub points: Vec<Point>,
    /// For each point, the index of the point of the route that it stands for.
    pub origins: Vec<usize>,
    /// This many points at its start lead the robot out of the inflation, and so need not be free.
    pub way_out: usize,
    /// The furthest that it may be from its route, in metres.
    pub leeway: f64,
    /// Where there is no room to swing onto the line: the way that the robot should face before it sets off.
    pub tight_start: Option<f64>,
    /// It is that of a manoeuvre, and its origins say nothing.
    pub is_beside_the_route: bool,
}

impl Line {
    /// One that goes nowhere.
    pub fn at(position: Point) -> Line {
        Line { points: vec![position], origins: vec![0], way_out: 1, ..Line::default() }
    }
}
