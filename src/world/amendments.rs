//! Where a mission takes the world to differ from its map.

use crate::geometry::Point;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Amendments {
    /// The cells under these are free, as what blocks them may have gone by the time that the robot gets there.
    pub clear: Vec<Point>,
    /// The robot's centre stays out of these, as the controller keeps failing there.
    pub blocked: Vec<Spot>,
}

/// A disc, in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Spot {
    pub centre: Point,
    pub radius: f64,
}
