//! What is known so far of why a task has no plan.

use crate::plan::conflict::Overrun;
use crate::routing::relaxation::Relaxation;
use crate::solve::itinerary::Itinerary;
use crate::task::load::Amount;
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
    /// Pairs of the events at fault, from the first of whose places no way leads to the second's.
    pub no_ways: Vec<[usize; 2]>,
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
    /// Where there is none, the least that lets the rules of its own conflict hold, and if possible those without an upper limit.
    pub shortfall: Option<Time>,
    /// For a limit on a load: the amount aboard, beyond that limit, that no plan can avoid.
    pub load: Option<Amount>,
}

impl BlamedRule {
    pub fn new(rule: usize) -> BlamedRule {
        BlamedRule { rule, remedy: None, shortfall: None, load: None }
    }
}
