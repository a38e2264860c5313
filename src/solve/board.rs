//! Where the solvers post their best plan and bound, for a caller who may stop waiting at any moment.

use std::sync::Mutex;

use super::decompose::Part;
use super::{Itinerary, LEAST_IMPROVEMENT};
use crate::Time;
use crate::world::lock;

#[derive(Clone, Default)]
pub(crate) struct Standing {
    pub best: Option<Itinerary>,
    /// No plan is shorter than both this and the best.
    pub lower: Time,
    pub parts: Vec<Part>,
}

#[derive(Default)]
pub(crate) struct Board(Mutex<Standing>);

impl Board {
    pub fn standing(&self) -> Standing {
        lock(&self.0).clone()
    }

    /// The best makespan, and the lower bound.
    pub fn gap(&self) -> (Option<Time>, Time) {
        let standing = lock(&self.0);
        let best = standing.best.as_ref().map(|best| best.makespan);
        (best, standing.lower.min(best.unwrap_or(Time::NEVER)))
    }

    pub fn has_plan(&self) -> bool {
        lock(&self.0).best.is_some()
    }

    /// A plan is of interest only if it ends by this.
    pub fn cutoff(&self) -> Time {
        match &lock(&self.0).best {
            Some(best) if best.roundabout => best.makespan,
            Some(best) => best.makespan - LEAST_IMPROVEMENT,
            None => Time::NEVER,
        }
    }

    pub fn offer(&self, itinerary: Itinerary, parts: &[Part]) {
        let mut standing = lock(&self.0);
        let rank = |itinerary: &Itinerary| (itinerary.makespan, itinerary.roundabout);
        if standing.best.as_ref().is_none_or(|best| rank(&itinerary) < rank(best)) {
            (standing.best, standing.parts) = (Some(itinerary), parts.to_vec());
        }
    }

    pub fn raise(&self, lower: Time) {
        let mut standing = lock(&self.0);
        standing.lower = standing.lower.max(lower);
    }

    pub fn set_parts(&self, parts: &[Part]) {
        lock(&self.0).parts = parts.to_vec();
    }
}
