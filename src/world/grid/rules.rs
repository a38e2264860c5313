//! All that a grid's moves depend on, besides its free cells.

use crate::map::speed_mask::SpeedMask;
use crate::sets::Regions;
use crate::task::formula::Polarity;
use crate::task::shape::Shape;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct MoveRules {
    /// The shapes of each of the task's regions.
    pub regions: Vec<Vec<Shape>>,
    pub polarity: Polarity,
    pub speed: f64,
    pub speed_mask: Option<SpeedMask>,
    pub diagonals: bool,
    /// `robot.region_margin`.
    pub margin: f64,
}

/// A margin is one more region, numbered after the task's own, that covers a region and the cells around it.
#[derive(Clone, Copy)]
pub(crate) struct MarginRegion {
    pub region: usize,
    pub with_margin: usize,
}

impl MoveRules {
    /// Only a region that it may pay to avoid has a margin.
    pub fn margins(&self) -> impl Iterator<Item = MarginRegion> + use<> {
        let regions = if self.margin > 0.0 { self.polarity.avoid } else { Regions::NONE };
        regions.iter().zip(self.regions.len()..).map(|(region, with_margin)| MarginRegion { region, with_margin })
    }

    /// The regions that a formula negates, and those with a margin, as entering a region lifts its margin.
    pub fn worth_entering(&self) -> Regions {
        self.polarity.seek | self.margins().map(|margin| margin.region).collect()
    }
}
