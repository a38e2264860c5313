//! What is known so far of why a task has no plan.

use crate::plan::conflict::Overrun;
use crate::routing::relaxation::Relaxation;
use crate::solve::itinerary::Itinerary;
use crate::time::Time;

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
    /// Where the rules ask for an end: events from whose places no way leads to it.
    pub dead_ends: Vec<usize>,
    /// Conflicts that the task still has without the bounds of those before them.
    pub further: Vec<Vec<BlamedRule>>,
    /// For a mission under way.
    pub least_late: Option<Itinerary>,
}

#[derive(Clone, Copy)]
pub(crate) struct BlamedRule {
    pub rule: usize,
    /// The least relaxation of this rule alone that is known to make the whole task feasible.
    pub remedy: Option<Relaxation>,
    /// Where there is none, the least that lets the rules of its own conflict hold.
    pub shortfall: Option<Time>,
}
