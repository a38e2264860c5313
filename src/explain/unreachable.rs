//! Explains a task that has no plan even without its rules.

use crate::budget::Halt;
use crate::explain::bisection::refused_items;
use crate::explain::findings::Findings;
use crate::explain::prober::Prober;
use crate::routing::direction::Direction;
use crate::routing::remainder::{Pending, Remainder};
use crate::solve::request::Aim;
use crate::sync::lock;
use crate::task::rule::RuleKind;
use crate::world::state::{ANYWHERE, State};
use crate::world::way::WayQuery;

/// A missing way makes a small conflict, so a large one is not searched through for it.
const MOST_PAIRS: usize = 8;

/// `remainder` has no rules left.
pub(super) fn blame_places(prober: &Prober<'_>, remainder: &Remainder) -> Result<(), Halt> {
    let reachable = joined_states(prober, remainder, &[remainder.start], Direction::Forwards)?;
    let is_cut_off = |pending: usize| !remainder.pending[pending].states.iter().any(|state| reachable.contains(state));
    let all: Vec<usize> = (0..remainder.pending.len()).collect();
    let enough_alone =
        all.iter().copied().find(|&pending| is_cut_off(pending) && remainder.pending[pending].when.is_always());
    let blamed = match enough_alone {
        Some(pending) => vec![pending],
        None if prober.may_leave_events_out() => fewest_events(prober, remainder, &all)?,
        None => all,
    };

    let mut findings =
        Findings { is_minimal: enough_alone.is_some() || prober.may_leave_events_out(), ..Findings::default() };
    for pending in blamed {
        let list = if is_cut_off(pending) { &mut findings.unreachable } else { &mut findings.incompatible };
        list.extend(remainder.pending[pending].event);
    }
    *lock(prober.findings) = findings;
    Ok(())
}

/// For a conflict in which the route may have to end somewhere.
pub(super) fn note_dead_ends(prober: &Prober<'_>, conflict: &Remainder) -> Result<(), Halt> {
    if conflict.ends != [ANYWHERE] {
        let with_a_way = joined_states(prober, conflict, &conflict.ends, Direction::Backwards)?;
        let is_dead_end = |pending: &&Pending| {
            pending.when.is_always() && !pending.states.iter().any(|state| with_a_way.contains(state))
        };
        lock(prober.findings).dead_ends =
            conflict.pending.iter().filter(is_dead_end).filter_map(|pending| pending.event).collect();
    }
    Ok(())
}

/// For the events whose order is blamed, and for neighbours among those that cannot all be done.
pub(super) fn note_one_way_streets(prober: &Prober<'_>, conflict: &Remainder) -> Result<(), Halt> {
    // On a grid, every way can be driven back.
    if prober.instance.world.grid().is_some() {
        return Ok(());
    }
    let Findings { rules, incompatible, .. } = lock(prober.findings).clone();
    let mut pairs: Vec<[usize; 2]> =
        incompatible.windows(2).flat_map(|two| [[two[0], two[1]], [two[1], two[0]]]).collect();
    for blamed in rules {
        if let RuleKind::After { earlier, later } = prober.instance.spec().rules[blamed.rule].kind {
            pairs.push([earlier, later]);
        }
    }
    let are_pending = |pair: &[usize; 2]| pair.iter().all(|&event| conflict.point_of(event).is_some());
    for pair in pairs.into_iter().take(MOST_PAIRS).filter(are_pending) {
        let [from, to] = pair.map(|event| &prober.instance.places[event]);
        let reached = joined_states(prober, conflict, from, Direction::Forwards)?;
        if !to.iter().any(|state| reached.contains(state)) {
            lock(prober.findings).no_ways.push(pair);
        }
    }
    Ok(())
}

/// Of the states that a route may stop at, those that some legs lead to from `roots` or, backwards, from which they lead there.
fn joined_states(
    prober: &Prober<'_>,
    remainder: &Remainder,
    roots: &[State],
    direction: Direction,
) -> Result<Vec<State>, Halt> {
    let mut states: Vec<State> = remainder.states().collect();
    states.sort_unstable();
    states.dedup();
    let legs = prober.finder.legs(&states, WayQuery::default(), prober.budget)?;
    let mut is_reached: Vec<bool> = states.iter().map(|state| roots.contains(state)).collect();
    let mut to_visit: Vec<usize> = (0..states.len()).filter(|&stop| is_reached[stop]).collect();
    let mut reachable = Vec::new();
    while let Some(from) = to_visit.pop() {
        reachable.push(states[from]);
        for (to, is_reached) in is_reached.iter_mut().enumerate() {
            let time = if direction == Direction::Forwards { legs.quickest(from, to) } else { legs.quickest(to, from) };
            if !*is_reached && time.is_finite() {
                *is_reached = true;
                to_visit.push(to);
            }
        }
    }
    Ok(reachable)
}

/// Leaves out every pending event that the task stays infeasible without, and gives the rest.
fn fewest_events(prober: &Prober<'_>, remainder: &Remainder, all: &[usize]) -> Result<Vec<usize>, Halt> {
    let mut kept = remainder.clone();
    refused_items(all, &mut |batch| {
        let fewer = kept.only(|pending| !batch.contains(&pending));
        let is_still_infeasible = prober.solve(&fewer, Aim::AnyPlan)?.is_none();
        if is_still_infeasible {
            kept = fewer;
        }
        Ok(is_still_infeasible)
    })
}
