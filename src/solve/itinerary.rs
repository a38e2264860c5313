//! A route judged by the regions that it really touches.

use super::schedule;
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Demands, Mark, Problem, Route, Timing};
use crate::sets::{Regions, Set};
use crate::task::Formula;
use crate::world::{State, Way};

/// One leg of a route, and the demand that is met at its end.
#[derive(Clone, Debug)]
pub(crate) struct Hop {
    pub from: State,
    pub way: Way,
    pub demand: Option<usize>,
}

pub(super) fn hops(problem: &Problem, route: &Route) -> Vec<Hop> {
    let visits = problem.visits(route).into_iter().map(|visit| (visit.stop, visit.way, Some(visit.demand)));
    let mut here = problem.start.stop;
    let hop = |(stop, way, demand): (usize, usize, Option<usize>)| {
        let from = std::mem::replace(&mut here, stop);
        Hop { from: problem.legs.stops[from], way: problem.legs.way(from, stop, way), demand }
    };
    visits.chain([(problem.finish.stop, route.last_way, None)]).map(hop).collect()
}

/// A valid plan, not yet traced cell by cell. Times count from now.
#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    /// One for each event, and a last one for the end of the route.
    pub stages: Vec<Stage>,
    pub makespan: Time,
    /// It passes the place of an event that turned out not to be due, which a neater plan would not.
    pub roundabout: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stage {
    pub hops: Vec<Hop>,
    pub event: Option<usize>,
    pub end: Time,
}

pub(super) struct Verdict<'a> {
    pub touched: Regions,
    /// The formulas that are true although the route does not do what they ask.
    pub neglected: Vec<&'a Formula>,
    pub itinerary: Option<Itinerary>,
}

/// Events that are not due are passed over: the route stays as it is, and loses their work and their bounds.
pub(super) fn judge<'a>(demands: &'a Demands, hops: Vec<Hop>, budget: &Budget) -> Result<Verdict<'a>, Halt> {
    let touched: Regions = hops.iter().map(|hop| hop.way.regions).collect();
    let done = Set::of(demands.list.len(), hops.iter().filter_map(|hop| hop.demand));
    let undone = demands.list.iter().enumerate().filter(|(index, _)| !done.has(*index)).map(|(_, demand)| &demand.when);
    let neglected: Vec<&Formula> = undone.chain(&demands.taboos).filter(|formula| formula.holds(touched)).collect();
    if !neglected.is_empty() {
        return Ok(Verdict { touched, neglected, itinerary: None });
    }

    let (mut stages, mut chain, mut stage, mut roundabout) = (Vec::new(), Vec::new(), Stage::default(), false);
    for hop in hops {
        let (point, demand) = (hop.demand, hop.demand.map(|index| &demands.list[index]));
        stage.hops.push(hop);
        let due = demand.is_none_or(|demand| demand.when.holds(touched));
        roundabout |= !due;
        if due && demand.is_none_or(|demand| demand.event.is_some()) {
            let travel: Time = stage.hops.iter().map(|hop| hop.way.time).sum();
            chain.push(Mark { point, gap: travel + demand.map_or(Time::ZERO, |demand| demand.duration) });
            stages.push(Stage { event: demand.and_then(|demand| demand.event), ..std::mem::take(&mut stage) });
        }
    }
    let itinerary = best_times(demands, &chain, touched, budget)?.map(|times| {
        stages.iter_mut().zip(&times).for_each(|(stage, &end)| stage.end = end);
        Itinerary { stages, makespan: times[times.len() - 1], roundabout }
    });
    Ok(Verdict { touched, neglected, itinerary })
}

fn best_times(demands: &Demands, chain: &[Mark], touched: Regions, budget: &Budget) -> Result<Option<Vec<Time>>, Halt> {
    let (mut timing, placed) =
        (Timing::open(demands.list.len()), Set::of(demands.list.len(), chain.iter().filter_map(|mark| mark.point)));
    for (comparison, when) in &demands.bounds {
        if when.holds(touched) && comparison.terms.iter().all(|&(point, _)| placed.has(point)) {
            timing.add(comparison, Formula::ALWAYS, |point| &demands.list[point].when);
        }
    }
    schedule::earliest(&timing, chain, touched, budget)
}

/// The best end times, from now, for events in a fixed order, each with the travel to it; and last the end of the route.
pub(crate) fn retime(demands: &Demands, legs: &[(Option<usize>, Time)], touched: Regions) -> Option<Vec<Time>> {
    let mark = |&(event, travel): &(Option<usize>, Time)| {
        let point = event.and_then(|event| demands.list.iter().position(|demand| demand.event == Some(event)));
        Mark { point, gap: travel + point.map_or(Time::ZERO, |point| demands.list[point].duration) }
    };
    let chain: Vec<Mark> = legs.iter().chain(&[(None, Time::ZERO)]).map(mark).collect();
    best_times(demands, &chain, touched, &Budget::unlimited()).ok()?
}
