//! What is known so far of why a task has no plan.

use crate::plan::conflict::Overrun;
use crate::routing::relaxation::Relaxation;
use crate::solve::itinerary::Itinerary;

/// It is true at every moment, so the caller may stop waiting.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    /// Rules that cannot hold together.
    pub rules: Vec<BlamedRule>,
    /// Events that cannot be reached, and events that cannot all be done even without any rule.
    pub unreachable: Vec<usize>,
    pub incompatible: Vec<usize>,
    /// None of those can be spared.
    pub is_minimal: bool,
    pub overrun: Option<Overrun>,
    /// For a mission under way.
    pub least_late: Option<Itinerary>,
}

#[derive(Clone, Copy)]
pub(crate) struct BlamedRule {
    pub rule: usize,
    /// The least relaxation of this rule alone that is known to make the whole task feasible.
    pub remedy: Option<Relaxation>,
}
