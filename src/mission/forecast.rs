//! When the remaining events will happen if the robot keeps to its course, and what that will miss.

use crate::budget::Budget;
use crate::explain::slack::Timetable;
use crate::limits;
use crate::mission::course::Course;
use crate::plan::miss::{Miss, misses};
use crate::plan::past::{Occurrence, Past};
use crate::routing::relaxation::{Limits, Relaxation};
use crate::routing::remainder::Remainder;
use crate::sets::{Regions, Set};
use crate::solve::fixed_order::order::{Approach, FixedOrder};
use crate::task::spec::Event;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::instance::Instance;
use crate::world::pace::Pace;

#[derive(Clone, Copy, Debug)]
pub(super) struct Expected {
    pub occurrence: Occurrence,
    pub slack: Option<Time>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Forecast {
    /// The events that have not begun, in order.
    pub events: Vec<Expected>,
    pub makespan: Time,
    pub missed: Vec<Miss>,
    /// When it assumes that the robot gets to the end of its present leg.
    pub arrival: Time,
    /// What the mission will have earned in all.
    pub worth: Worth,
    /// The course holds exactly the events that its choices and the regions, touched and ahead, make due; of the optional
    /// ones, it may hold any.
    pub has_the_due_events: bool,
}

/// `conceded` are the rules that are already known to be missed.
pub(super) fn forecast(instance: &Instance, past: &Past, course: &Course, pace: Pace, conceded: &[usize]) -> Forecast {
    let spec = instance.spec();
    let touched = past.touched | course.regions_ahead();
    let legs = course.approaches(pace, past.now);
    let ends = end_times(instance, past, &legs, touched, conceded);

    let mut occurrences = past.done_and_due(spec, touched);
    let first_ahead = occurrences.len();
    let mut waits = Vec::new();
    let mut free_from = past.now;
    for (leg, &end) in legs.iter().zip(&ends) {
        let Some(event) = leg.event else { break };
        let end = past.now + end;
        let start = end - spec.events[event].duration;
        occurrences.push(Occurrence { event, start, end });
        waits.push(start - free_from - leg.travel);
        free_from = end;
    }
    let makespan = past.now + ends.last().copied().unwrap_or_default();
    let slacks = Timetable { spec, occurrences: &occurrences, waits: &waits, touched, makespan }.slacks();
    let on_the_course = Set::of(spec.events.len(), legs.iter().filter_map(|leg| leg.event));
    let is_as_due = |(index, event): (usize, &Event)| match (event.when.holds(touched), on_the_course.has(index)) {
        (true, false) => event.is_optional || past.has_done(index),
        (is_due, is_planned) => is_due == is_planned,
    };
    Forecast {
        events: occurrences[first_ahead..]
            .iter()
            .zip(slacks)
            .map(|(&occurrence, slack)| Expected { occurrence, slack })
            .collect(),
        makespan,
        worth: spec.worth_of(touched, past.events().chain(on_the_course.iter())),
        missed: misses(spec, &occurrences, makespan),
        arrival: past.now + course.time_to_end_of_leg(pace, past.now),
        has_the_due_events: spec.events.iter().enumerate().all(is_as_due),
    }
}

/// The best time, from now, for the end of each leg's event, and last of the route. It relaxes as little as will do: no
/// rule, then the conceded ones, then all that hurrying would meet, and then all.
fn end_times(instance: &Instance, past: &Past, legs: &[Approach], touched: Regions, conceded: &[usize]) -> Vec<Time> {
    let spec = instance.spec();
    let under = |relaxations: Vec<Relaxation>| {
        let order = FixedOrder::new(&Remainder::relaxed(instance, past, &relaxations), legs, touched);
        order.roomiest(&Budget::unlimited()).ok()?
    };
    let endless = Time::from_seconds(limits::PLAN_SECONDS);
    // The course is timed move by move, so it may miss by rounding what its plan meets.
    let rounding = Time::TOLERANCE / 2;
    let only_conceded = |rule: usize| if conceded.contains(&rule) { endless } else { rounding };
    under(Relaxation::none(spec))
        .or_else(|| under(Relaxation::for_lateness(spec, Limits::Urgent, only_conceded)))
        .or_else(|| under(Relaxation::for_lateness(spec, Limits::Urgent, |_| endless)))
        .or_else(|| under(vec![Relaxation::DROPPED; spec.rules.len()]))
        .unwrap_or_default()
}
