//! Traces an itinerary state by state, and says why each event is where it is.

use super::{Leg, Plan, PlannedEvent, Waypoint, explain};
use crate::Time;
use crate::routing::{Past, Performed};
use crate::sets::Regions;
use crate::solve::Itinerary;
use crate::world::Site;

pub(crate) fn build(site: &Site, past: &Past, itinerary: &Itinerary) -> Plan {
    let spec = &*site.task.0;
    let mut plan = Plan { makespan: past.now + itinerary.makespan, ..Plan::default() };
    let (mut here, mut now) = (site.start, past.now);
    let (mut entered, mut performed, mut waits) = (Vec::new(), Vec::new(), Vec::new());
    for stage in &itinerary.stages {
        let mut states = vec![here];
        stage.hops.iter().for_each(|hop| states.extend(site.world.trace(&hop.way, hop.from).into_iter().skip(1)));
        if stage.event.is_none() && states.len() == 1 && !plan.legs.is_empty() {
            break;
        }
        let arrive = now + stage.hops.iter().map(|hop| hop.way.time).sum::<Time>();
        let path = states.iter().map(|&state| Waypoint::of(site, state)).collect();
        plan.legs.push(Leg { to: stage.event.map(|event| spec.events[event].name.clone()), depart: now, arrive, path });
        entered.push(states.iter().map(|&state| site.world.regions_at(state)).collect::<Regions>());
        (here, now) = (states[states.len() - 1], past.now + stage.end);
        if let Some(index) = stage.event {
            let (event, place) = (&spec.events[index], site.places[index].iter().position(|&place| place == here));
            let (start, heading) = (now - event.duration, place.and_then(|place| event.at[place].heading()));
            plan.events.push(PlannedEvent {
                name: event.name.clone(),
                start,
                end: now,
                heading,
                ..PlannedEvent::default()
            });
            performed.push(Performed { event: index, start, end: now });
            waits.push(start - arrive);
        }
    }
    // A route with no events and no moves has no legs.
    plan.legs.retain(|leg| leg.to.is_some() || leg.path.len() > 1);
    let touched = past.touched | entered.iter().copied().collect();
    plan.regions = spec.region_names(touched);
    let unneeded = past.done.iter().map(|done| &spec.events[done.event]).filter(|event| !event.when.holds(touched));
    plan.unneeded = unneeded.map(|event| event.name.clone()).collect();
    explain::conditions(spec, past, &entered, &mut plan);
    let run: Vec<Performed> = past.done.iter().copied().chain(performed).collect();
    explain::bounds(spec, &run, &waits, touched, &mut plan.events);
    plan
}
