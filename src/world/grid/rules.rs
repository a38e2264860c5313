//! All that a grid's moves depend on, besides its free cells.

use crate::map::speed_mask::SpeedMask;
use crate::task::formula::Polarity;
use crate::task::shape::Shape;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MoveRules {
    /// The shapes of each of the task's regions.
    pub regions: Vec<Vec<Shape>>,
    /// Margins are numbered from here, after the regions and the choices.
    pub first_margin: usize,
    pub polarity: Polarity,
    pub speed: f64,
    pub speed_mask: Option<SpeedMask>,
    pub diagonals: bool,
    /// `robot.region_margin`.
    pub margin: f64,
}

impl MoveRules {
    /// Only a region that it may pay to avoid has a margin.
    pub fn has_margin(&self, region: usize) -> bool {
        self.margin > 0.0 && self.polarity.avoid.has(region)
    }
}
