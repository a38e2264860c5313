//! Replays a plan move by move against the task as written.

use crate::plan::miss::{Miss, load_misses, misses};
use crate::plan::moves::Moves;
use crate::plan::past::{Occurrence, Past};
use crate::plan::timed_route::{Leg, Plan, PlannedEvent};
use crate::sets::Regions;
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;
use crate::world::state::State;

/// How long events may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durations {
    Exact,
    /// As in a real mission, where an event may wait to be confirmed.
    MayOverrun,
}

/// The constraints that the plan breaks, or else the first fault in its route.
pub(crate) fn verify(instance: &Instance, past: &Past, plan: &Plan, durations: Durations) -> Result<Vec<Miss>, String> {
    check_legs_lead_to_events(plan)?;
    let moves = Moves::new(instance);
    let touched = past.touched | moves.regions(instance.start);
    let mut replay = Replay { instance, moves, durations, here: instance.start, now: past.now, touched };
    let mut planned = Vec::new();
    for (index, leg) in plan.legs.iter().enumerate() {
        replay.drive(leg).map_err(|problem| format!("leg {} {problem}", index + 1))?;
        if let Some(event) = plan.events.get(index) {
            planned.push(replay.perform(event)?);
        }
    }
    replay.check_ending(plan)?;

    let spec = instance.spec();
    let events: Vec<usize> = past.events().chain(planned.iter().map(|planned| planned.event)).collect();
    let truths = replay.touched | checked_choices(spec, plan, &events)?;
    let mut occurrences = past.done_and_due(spec, truths);
    occurrences.extend(planned);
    check_exactly_the_due_events(spec, truths, &occurrences)?;
    let worth = spec.worth_of(truths, events.iter().copied());
    if plan.worth != worth {
        return Err(format!("the worth is given as {}, but the plan earns {worth}", plan.worth));
    }
    let mut missed = misses(spec, &occurrences, plan.makespan);
    // What was loaded for nothing is aboard all the same. A run that was driven has lost its place among the events.
    if plan.unneeded.is_empty() || past.is_under_way() {
        missed.extend(load_misses(spec, &events));
    }
    Ok(missed)
}

/// The choices that are true, for a plan that does these events.
fn checked_choices(spec: &Spec, plan: &Plan, events: &[usize]) -> Result<Regions, String> {
    let declared = spec.choice_names(spec.choice_set());
    if let Some(name) = plan.chosen.iter().find(|name| !declared.contains(name)) {
        return Err(format!("the task has no choice {}", quoted(name)));
    }
    Ok(spec.chosen(&plan.chosen, |event| events.contains(&event)))
}

/// `truths` are the regions touched and the choices that are true.
fn check_exactly_the_due_events(spec: &Spec, truths: Regions, occurrences: &[Occurrence]) -> Result<(), String> {
    let mut counts = vec![0; spec.events.len()];
    for occurrence in occurrences {
        counts[occurrence.event] += 1;
    }
    for (event, count) in spec.events.iter().zip(counts) {
        let problem = match (event.when.holds(truths), count) {
            (true, 1) | (false, 0) => continue,
            (true, 0) if event.is_optional => continue,
            (true, 0) => "is due, but is not done",
            (true, _) => "is done more than once",
            (false, _) => "is done, but is not due",
        };
        return Err(format!("{} {problem}", quoted(&event.name)));
    }
    Ok(())
}

fn check_legs_lead_to_events(plan: &Plan) -> Result<(), String> {
    let mut expected: Vec<Option<&str>> = plan.events.iter().map(|event| Some(event.name.as_str())).collect();
    if plan.legs.len() > plan.events.len() {
        expected.push(None);
    }
    if plan.legs.iter().map(|leg| leg.to.as_deref()).eq(expected) {
        Ok(())
    } else {
        Err("the legs do not lead to the events, in order".into())
    }
}

/// The robot, as far as the plan has been followed.
struct Replay<'a> {
    instance: &'a Instance,
    moves: Moves<'a>,
    durations: Durations,
    here: State,
    now: Time,
    touched: Regions,
}

impl Replay<'_> {
    fn drive(&mut self, leg: &Leg) -> Result<(), String> {
        if leg.path.first().and_then(|first| self.moves.state(first)) != Some(self.here) {
            return Err("does not begin where the robot is".into());
        }
        if leg.path.len() > 2 && self.instance.spec().world.is_matrix() {
            return Err("goes through a third place of the matrix".into());
        }
        let mut seconds = 0.0;
        for (from, to) in leg.path.iter().zip(&leg.path[1..]) {
            let next = self.moves.state(to).ok_or_else(|| format!("passes {to}, where the robot cannot be"))?;
            let step = self.moves.seconds(self.here, next);
            seconds += step.ok_or_else(|| format!("goes from {from} to {to}, which is no move"))?;
            self.touched |= self.moves.regions_of_move(from, to);
            self.here = next;
        }
        let travel =
            if leg.path.len() > 1 { self.instance.pace.of_leg(Time::from_seconds(seconds)) } else { Time::ZERO };
        if leg.depart < self.now - Time::TOLERANCE {
            return Err(format!("departs at {}, but the robot is busy until {}", leg.depart, self.now));
        }
        if leg.arrive < leg.depart + travel - Time::TOLERANCE {
            return Err(format!("is too fast: it takes {travel}"));
        }
        self.now = leg.arrive;
        Ok(())
    }

    fn perform(&mut self, planned: &PlannedEvent) -> Result<Occurrence, String> {
        let spec = self.instance.spec();
        let name = quoted(&planned.name);
        let event = spec.event_index(&planned.name).ok_or_else(|| format!("the task has no event {name}"))?;
        if !self.instance.places[event].contains(&self.here) {
            return Err(format!("{name} is not done at one of its places"));
        }
        if planned.start < self.now - Time::TOLERANCE {
            return Err(format!("{name} starts before the robot arrives"));
        }
        let duration = spec.events[event].duration;
        let excess = planned.end - planned.start - duration;
        if excess < -Time::TOLERANCE || excess > Time::TOLERANCE && self.durations == Durations::Exact {
            return Err(format!("{name} does not take its duration of {duration}"));
        }
        self.now = planned.end;
        Ok(Occurrence { event, start: planned.start, end: planned.end })
    }

    fn check_ending(&self, plan: &Plan) -> Result<(), String> {
        let spec = self.instance.spec();
        if spec.returns_to_start() && self.here != self.instance.home {
            return Err("the robot does not return to the start".into());
        }
        if !self.instance.ends.is_empty() && !self.instance.ends.contains(&self.here) {
            return Err("the route does not stop at one of its 'end' places".into());
        }
        if (plan.makespan - self.now).abs() > Time::TOLERANCE {
            return Err(format!("the makespan is given as {}, but the route ends at {}", plan.makespan, self.now));
        }
        let mut claimed = plan.regions.clone();
        let mut real = spec.region_names(self.touched);
        claimed.sort();
        real.sort();
        if claimed != real {
            return Err(format!("the regions are given as {claimed:?}, but the route touches {real:?}"));
        }
        Ok(())
    }
}
