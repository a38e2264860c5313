//! A route of which only the times are open.

use crate::budget::{Budget, Halt};
use crate::routing::remainder::Remainder;
use crate::routing::timing::{ChainEntry, Timing};
use crate::sets::{Regions, Set};
use crate::solve::schedule;
use crate::task::formula::Formula;
use crate::time::Time;

/// The travel to an event of the task, or to the end of the route.
#[derive(Clone, Copy)]
pub(crate) struct Approach {
    pub event: Option<usize>,
    pub travel: Time,
}

pub(crate) struct FixedOrder {
    /// One entry for each leg, and one more for the end of the route if the last leg leads to an event.
    pub(super) chain: Vec<ChainEntry>,
    /// For each entry, the part of its gap that is travel.
    pub(super) travels: Vec<Time>,
    /// Only the bounds that bind, so none has a condition.
    pub(super) timing: Timing,
}

impl FixedOrder {
    /// For a route along these legs that touches these regions, and makes the choices among them.
    pub fn new(remainder: &Remainder, legs: &[Approach], touched: Regions) -> FixedOrder {
        let mut chain = Vec::new();
        let mut travels = Vec::new();
        let end = Approach { event: None, travel: Time::ZERO };
        let ends_at_an_event = legs.last().is_none_or(|last| last.event.is_some());
        for leg in legs.iter().chain(ends_at_an_event.then_some(&end)) {
            let point = leg.event.and_then(|event| remainder.point_of(event));
            let duration = point.map_or(Time::ZERO, |point| remainder.pending[point].duration);
            chain.push(ChainEntry { point, gap: leg.travel + duration });
            travels.push(leg.travel);
        }

        let in_chain = Set::of(remainder.pending.len(), chain.iter().filter_map(|entry| entry.point));
        let mut timing = Timing { finish_by: remainder.finish_by, ..Timing::open(remainder.pending.len()) };
        timing.closures.extend(remainder.closures.iter().filter(|closure| in_chain.has(closure.point)));
        for bound in &remainder.bounds {
            if bound.when.holds(touched) && bound.comparison.variables().all(|point| in_chain.has(point)) {
                timing.add(&bound.comparison, Formula::ALWAYS, |point| &remainder.pending[point].when);
            }
        }
        FixedOrder { chain, travels, timing }
    }

    /// A time for each entry such that the route ends as soon as it can. `None` if no times meet the bounds.
    pub fn earliest(&self, budget: &Budget) -> Result<Option<Vec<Time>>, Halt> {
        schedule::earliest(&self.timing, &self.chain, Regions::NONE, budget)
    }

    /// For each point, its position in the chain; 0 if it is not there.
    pub(super) fn positions(&self) -> Vec<usize> {
        schedule::positions(&self.timing, &self.chain)
    }
}
