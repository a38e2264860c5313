//! A route judged by the regions that it really touches.
//!
//! A problem may leave regions undecided, so its route need not be a plan: it may neglect an event that its regions make
//! due, or do one that they do not.

use crate::budget::{Budget, Halt};
use crate::routing::problem::Problem;
use crate::routing::remainder::Remainder;
use crate::routing::route::Route;
use crate::routing::timing::{ChainEntry, Timing};
use crate::sets::{Regions, Set};
use crate::solve::schedule;
use crate::task::formula::Formula;
use crate::time::Time;
use crate::world::state::State;
use crate::world::way::Way;

/// The way from one stop of a route to the next.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    pub from: State,
    pub way: Way,
    /// The pending event that the route does at its end.
    pub pending: Option<usize>,
}

/// A valid plan, not yet traced cell by cell. Times count from now.
#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    /// One to each event, and a last one to the end of the route.
    pub legs: Vec<ItineraryLeg>,
    pub makespan: Time,
    /// It passes the place of an event that turned out not to be due, which a neater plan would not.
    pub has_needless_stop: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct ItineraryLeg {
    pub hops: Vec<Hop>,
    /// The event's index in the task.
    pub event: Option<usize>,
    /// When that event, or the route, ends.
    pub end: Time,
}

pub(crate) struct Judgement<'a> {
    pub touched: Regions,
    /// The formulas that are true although the route does not do what they ask.
    pub neglected: Vec<&'a Formula>,
    /// `None` if anything is neglected, or no times meet the bounds that bind.
    pub itinerary: Option<Itinerary>,
}

/// The travel to an event of the task, or to the end of the route.
#[derive(Clone, Copy)]
pub(crate) struct Approach {
    pub event: Option<usize>,
    pub travel: Time,
}

pub(crate) fn hops(problem: &Problem, route: &Route) -> Vec<Hop> {
    let legs = &problem.legs;
    let mut hops = Vec::new();
    let mut here = problem.start.stop;
    for visit in problem.visits(route) {
        hops.push(Hop {
            from: legs.stops[here],
            way: legs.way(here, visit.stop, visit.way),
            pending: Some(visit.pending),
        });
        here = visit.stop;
    }
    hops.push(Hop { from: legs.stops[here], way: legs.way(here, problem.finish.stop, route.last_way), pending: None });
    hops
}

pub(crate) fn judge<'a>(remainder: &'a Remainder, hops: Vec<Hop>, budget: &Budget) -> Result<Judgement<'a>, Halt> {
    let touched: Regions = hops.iter().map(|hop| hop.way.regions).collect();
    let done = Set::of(remainder.pending.len(), hops.iter().filter_map(|hop| hop.pending));
    let left_out = (0..remainder.pending.len()).filter(|&index| !done.has(index));
    let must_be_false = left_out.map(|index| &remainder.pending[index].when).chain(&remainder.nogoods);
    let neglected: Vec<&Formula> = must_be_false.filter(|formula| formula.holds(touched)).collect();
    let itinerary = if neglected.is_empty() { timed(remainder, hops, touched, budget)? } else { None };
    Ok(Judgement { touched, neglected, itinerary })
}

/// Events that are not due are passed over: the route stays as it is, and loses their work and their bounds.
fn timed(remainder: &Remainder, hops: Vec<Hop>, touched: Regions, budget: &Budget) -> Result<Option<Itinerary>, Halt> {
    let mut legs = Vec::new();
    let mut chain = Vec::new();
    let mut hops_so_far: Vec<Hop> = Vec::new();
    let mut has_needless_stop = false;
    for hop in hops {
        let point = hop.pending;
        hops_so_far.push(hop);
        let pending = point.map(|index| &remainder.pending[index]);
        if let Some(pending) = pending {
            let is_due = pending.when.holds(touched);
            has_needless_stop |= !is_due;
            if !is_due || pending.event.is_none() {
                continue;
            }
        }
        let travel: Time = hops_so_far.iter().map(|hop| hop.way.time).sum();
        chain.push(ChainEntry { point, gap: travel + pending.map_or(Time::ZERO, |pending| pending.duration) });
        let event = pending.and_then(|pending| pending.event);
        legs.push(ItineraryLeg { hops: std::mem::take(&mut hops_so_far), event, end: Time::ZERO });
    }
    let Some(ends) = best_times(remainder, &chain, touched, budget)? else { return Ok(None) };
    for (leg, &end) in legs.iter_mut().zip(&ends) {
        leg.end = end;
    }
    Ok(Some(Itinerary { legs, makespan: ends[ends.len() - 1], has_needless_stop }))
}

/// The best end time, from now, for each of some legs in a fixed order; and last the end of the route.
pub(crate) fn retime(remainder: &Remainder, legs: &[Approach], touched: Regions) -> Option<Vec<Time>> {
    let mut chain = Vec::new();
    for leg in legs {
        let point =
            leg.event.and_then(|event| remainder.pending.iter().position(|pending| pending.event == Some(event)));
        let duration = point.map_or(Time::ZERO, |point| remainder.pending[point].duration);
        chain.push(ChainEntry { point, gap: leg.travel + duration });
    }
    chain.push(ChainEntry { point: None, gap: Time::ZERO });
    best_times(remainder, &chain, touched, &Budget::unlimited()).ok()?
}

fn best_times(
    remainder: &Remainder,
    chain: &[ChainEntry],
    touched: Regions,
    budget: &Budget,
) -> Result<Option<Vec<Time>>, Halt> {
    let in_chain = Set::of(remainder.pending.len(), chain.iter().filter_map(|entry| entry.point));
    let mut timing = Timing::open(remainder.pending.len());
    for bound in &remainder.bounds {
        if bound.when.holds(touched) && bound.comparison.variables().all(|point| in_chain.has(point)) {
            timing.add(&bound.comparison, Formula::ALWAYS, |point| &remainder.pending[point].when);
        }
    }
    schedule::earliest(&timing, chain, touched, budget)
}
