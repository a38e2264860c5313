//! Turns a solver's itinerary into the user's plan: traced state by state, with names, and with its explanations.

use crate::explain::conditions::explain_conditions;
use crate::explain::slack::Timetable;
use crate::plan::past::{Occurrence, Past};
use crate::plan::timed_route::{Constraint, Leg, Plan, PlannedEvent};
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::solve::itinerary::{Itinerary, ItineraryLeg};
use crate::world::instance::Instance;
use crate::world::state::State;

pub(super) fn assemble(instance: &Instance, past: &Past, itinerary: &Itinerary) -> Plan {
    let spec = instance.spec();
    let mut plan = Plan { makespan: past.now + itinerary.makespan, ..Plan::default() };
    let mut leg_regions = Vec::new();
    let mut occurrences = past.done.clone();
    let mut waits = Vec::new();
    let mut here = instance.start;
    let mut now = past.now;
    for leg in &itinerary.legs {
        let states = trace(instance, here, leg);
        let arrive = now + leg.travel;
        let of_the_moves = states.windows(2).map(|pair| instance.world.regions_of_move(pair[0], pair[1]));
        leg_regions.push(of_the_moves.collect::<Regions>() | instance.world.regions_at(here));
        // After the last event there is a leg only if the robot moves.
        if leg.event.is_some() || states.len() > 1 {
            let path = states.iter().map(|&state| Waypoint::of(instance, state)).collect();
            plan.legs.push(Leg {
                to: leg.event.map(|event| spec.events[event].name.clone()),
                depart: now,
                arrive,
                path,
                points: instance
                    .world
                    .lanes()
                    .map_or(Vec::new(), |lanes| states.iter().map(|&state| lanes.point(state)).collect()),
            });
        }
        here = states[states.len() - 1];
        now = past.now + leg.end;
        if let Some(event) = leg.event {
            let occurrence = Occurrence { event, start: now - spec.events[event].duration, end: now };
            plan.events.push(planned_event(instance, occurrence, here));
            occurrences.push(occurrence);
            waits.push(occurrence.start - arrive);
        }
    }

    let touched = past.touched | itinerary.chosen | leg_regions.iter().copied().collect();
    plan.take_stock(spec, touched, past.events().collect());
    plan.regions = spec.region_names(touched);
    plan.unneeded = past.unneeded(spec, touched);
    explain_conditions(instance, past, &leg_regions, itinerary.chosen, &mut plan);
    let makespan = plan.makespan;
    explain_bounds(&Timetable { spec, occurrences: &occurrences, waits: &waits, touched, makespan }, &mut plan.events);
    plan
}

/// Every state of a leg, both ends included.
fn trace(instance: &Instance, from: State, leg: &ItineraryLeg) -> Vec<State> {
    let mut states = vec![from];
    for hop in &leg.hops {
        states.extend(instance.world.trace(&hop.way, hop.from).into_iter().skip(1));
    }
    states
}

fn planned_event(instance: &Instance, Occurrence { event, start, end }: Occurrence, state: State) -> PlannedEvent {
    let declared = &instance.spec().events[event];
    let place = instance.places[event].iter().position(|&place| place == state);
    let heading = place.and_then(|place| declared.at[place].heading);
    PlannedEvent { name: declared.name.clone(), start, end, heading, ..PlannedEvent::default() }
}

fn explain_bounds(timetable: &Timetable<'_>, events: &mut [PlannedEvent]) {
    let spec = timetable.spec;
    for (event, slack) in events.iter_mut().zip(timetable.slacks()) {
        event.slack = slack;
    }
    for (event, rules) in events.iter_mut().zip(timetable.binding_rules()) {
        event.binding = rules
            .into_iter()
            .map(|rule| Constraint { text: spec.describe(rule), line: spec.rules[rule].line })
            .collect();
    }
}
