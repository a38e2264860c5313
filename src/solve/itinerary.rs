//! A route judged by the regions that it really touches.
//!
//! A problem may leave regions undecided, so its route need not be a plan: it may neglect an event that its regions make
//! due, or do one that they do not.

use crate::budget::{Budget, Halt};
use crate::plan::past::Occurrence;
use crate::routing::prize::Score;
use crate::routing::problem::Problem;
use crate::routing::remainder::Remainder;
use crate::routing::route::Route;
use crate::sets::{Regions, Set};
use crate::solve::fixed_order::order::{Approach, FixedOrder};
use crate::task::formula::Formula;
use crate::task::spec::Spec;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::pace::Pace;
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

/// A route in the world's terms.
#[derive(Clone, Debug)]
pub(crate) struct Trail {
    pub hops: Vec<Hop>,
    /// The choices that are true.
    pub chosen: Regions,
}

/// A valid plan, not yet traced cell by cell. Times count from now.
#[derive(Clone, Debug, Default)]
pub(crate) struct Itinerary {
    /// One to each event, and a last one to the end of the route.
    pub legs: Vec<ItineraryLeg>,
    pub makespan: Time,
    /// It passes the place of an event that turned out not to be due, which a neater plan would not.
    pub has_needless_stop: bool,
    pub chosen: Regions,
    /// Without what the past has earned.
    pub worth: Worth,
}

#[derive(Clone, Debug)]
pub(crate) struct ItineraryLeg {
    pub hops: Vec<Hop>,
    /// At the robot's pace.
    pub travel: Time,
    /// The event's index in the task.
    pub event: Option<usize>,
    /// When that event, or the route, ends.
    pub end: Time,
}

pub(crate) struct Judgement {
    /// With the choices that are true.
    pub touched: Regions,
    /// The formulas that are true although the route does not do what they ask.
    pub neglected: Vec<Formula>,
    /// The negated conditions of the events that the route counts on, but that are not due.
    pub presumed: Vec<Formula>,
    /// `None` if anything is neglected, or no times meet the bounds that bind.
    pub itinerary: Option<Itinerary>,
}

impl Itinerary {
    /// Its route, with the times left open.
    pub fn order(&self, remainder: &Remainder) -> FixedOrder {
        let legs: Vec<Approach> =
            self.legs.iter().map(|leg| Approach { event: leg.event, travel: leg.travel }).collect();
        FixedOrder::new(remainder, &legs, self.touched())
    }

    /// With the choices that are true.
    pub fn touched(&self) -> Regions {
        self.chosen | self.legs.iter().flat_map(|leg| &leg.hops).map(|hop| hop.way.regions).collect()
    }

    /// Its events, with times that count from `now` before its own.
    pub fn occurrences<'a>(&'a self, spec: &'a Spec, now: Time) -> impl Iterator<Item = Occurrence> + 'a {
        self.legs.iter().filter_map(move |leg| {
            let event = leg.event?;
            Some(Occurrence { event, start: now + leg.end - spec.events[event].duration, end: now + leg.end })
        })
    }

    pub fn score(&self) -> Score {
        Score { worth: self.worth, makespan: self.makespan }
    }

    /// `ends` has a time for each leg.
    pub fn set_ends(&mut self, ends: &[Time]) {
        for (leg, &end) in self.legs.iter_mut().zip(ends) {
            leg.end = end;
            self.makespan = end;
        }
    }

    pub fn into_trail(self) -> Trail {
        Trail { hops: self.legs.into_iter().flat_map(|leg| leg.hops).collect(), chosen: self.chosen }
    }
}

pub(crate) fn trail(problem: &Problem, route: &Route) -> Trail {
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
    Trail { hops, chosen: problem.prize(route).chosen }
}

pub(crate) fn judge(remainder: &Remainder, mut trail: Trail, budget: &Budget) -> Result<Judgement, Halt> {
    trail.chosen |= remainder.chosen;
    let touched = trail.chosen | trail.hops.iter().map(|hop| hop.way.regions).collect();
    let done = Set::of(remainder.pending.len(), trail.hops.iter().filter_map(|hop| hop.pending));
    let when = |index: usize| &remainder.pending[index].when;
    let left_out = (0..remainder.pending.len()).filter(|&index| !done.has(index));
    let must_be_false = left_out.map(when).filter(|when| !when.is_optional()).chain(&remainder.nogoods);
    let neglected: Vec<Formula> = must_be_false.filter(|formula| formula.holds(touched)).cloned().collect();
    let not_due = done.iter().filter(|&index| remainder.may_help(index) && !when(index).holds(touched));
    let presumed: Vec<Formula> = not_due.map(|index| when(index).if_taken().negated()).collect();
    // In a matrix, no leg may pass through a third place.
    let may_pass_over = presumed.is_empty() || !remainder.is_on_a_matrix;
    let itinerary =
        if neglected.is_empty() && may_pass_over { timed(remainder, trail, touched, budget)? } else { None };
    Ok(Judgement { touched, neglected, presumed, itinerary })
}

/// Events that are not due are passed over: the route stays as it is, and loses their work, their bounds, their loads
/// and their worth.
fn timed(remainder: &Remainder, trail: Trail, touched: Regions, budget: &Budget) -> Result<Option<Itinerary>, Halt> {
    let Trail { hops, chosen } = trail;
    let done = || {
        hops.iter()
            .filter_map(|hop| Some(&remainder.pending[hop.pending?]))
            .filter(|pending| pending.when.holds(touched))
    };
    if !remainder.cargo.allows_in_turn(done().map(|pending| &pending.load)) {
        return Ok(None);
    }
    let of_choices = remainder.choices.iter().filter(|choice| chosen.has(choice.number)).map(|choice| choice.worth);
    let worth = done().map(|pending| pending.worth).chain(of_choices).sum();
    let mut legs = Vec::new();
    let mut hops_so_far: Vec<Hop> = Vec::new();
    let mut has_needless_stop = false;
    let hop_count = hops.len();
    for (index, hop) in hops.into_iter().enumerate() {
        let pending = hop.pending.map(|index| &remainder.pending[index]);
        hops_so_far.push(hop);
        let due = pending.filter(|pending| pending.when.holds(touched));
        has_needless_stop |= pending.is_some() && due.is_none();
        let event = due.and_then(|pending| pending.event);
        if event.is_some() || index + 1 == hop_count {
            let travel = travel_of(&hops_so_far, remainder.pace);
            legs.push(ItineraryLeg { hops: std::mem::take(&mut hops_so_far), travel, event, end: Time::ZERO });
        }
    }
    let mut itinerary = Itinerary { legs, makespan: Time::ZERO, has_needless_stop, chosen, worth };
    let Some(ends) = itinerary.order(remainder).earliest(budget)? else { return Ok(None) };
    itinerary.set_ends(&ends);
    Ok(Some(itinerary))
}

/// The robot does not stop between the hops of one leg, so it pays the overhead once.
fn travel_of(hops: &[Hop], pace: Pace) -> Time {
    let overhead = if hops.iter().any(|hop| hop.way.moves()) { pace.overhead } else { Time::ZERO };
    overhead + hops.iter().map(|hop| pace.of_moves(hop.way.time)).sum()
}
