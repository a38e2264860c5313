//! The part of a mission that can no longer change, in the task's own indices.

use crate::error::{Error, Result};
use crate::limits;
use crate::plan::state::MissionState;
use crate::sets::Regions;
use crate::task::formula::{Assignment, Formula};
use crate::task::rule::Moment;
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::{quoted, unknown};

/// An event, done at these times.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Occurrence {
    pub event: usize,
    pub start: Time,
    pub end: Time,
}

impl Occurrence {
    /// Its start or its end, whichever the moment is.
    pub fn time_of(&self, moment: Moment) -> Time {
        match moment {
            Moment::Start(_) => self.start,
            Moment::End(_) => self.end,
        }
    }
}

/// Events in order of execution, which can be looked up by event.
pub(crate) struct Sequence<'a> {
    pub occurrences: &'a [Occurrence],
    positions: Vec<Option<usize>>,
}

impl<'a> Sequence<'a> {
    pub fn new(spec: &Spec, occurrences: &'a [Occurrence]) -> Sequence<'a> {
        let mut positions = vec![None; spec.events.len()];
        for (position, occurrence) in occurrences.iter().enumerate() {
            positions[occurrence.event] = Some(position);
        }
        Sequence { occurrences, positions }
    }

    pub fn position(&self, event: usize) -> Option<usize> {
        self.positions[event]
    }

    pub fn has(&self, event: usize) -> bool {
        self.positions[event].is_some()
    }

    /// `None` if the moment's event is not in the sequence.
    pub fn time(&self, moment: Moment) -> Option<Time> {
        Some(self.occurrences[self.position(moment.event())?].time_of(moment))
    }
}

/// An event in progress counts as done, and `now` is its end. By default nothing has happened yet.
#[derive(Clone, Debug, Default)]
pub(crate) struct Past {
    pub now: Time,
    pub done: Vec<Occurrence>,
    /// With the choices that must be true for what is done to have been due.
    pub touched: Regions,
}

impl Past {
    /// Refuses a state that the task cannot have led to.
    pub fn of(state: &MissionState, spec: &Spec) -> Result<Past> {
        Past::checked(state, spec).map_err(|message| Error::input(format!("mission state: {message}")))
    }

    pub fn has_done(&self, event: usize) -> bool {
        self.done.iter().any(|done| done.event == event)
    }

    pub fn is_under_way(&self) -> bool {
        self.now > Time::ZERO || !self.done.is_empty()
    }

    /// What was done and is due on a route that touches these regions. Other work does not count.
    pub fn done_and_due(&self, spec: &Spec, touched: Regions) -> Vec<Occurrence> {
        self.done.iter().copied().filter(|done| spec.events[done.event].when.holds(touched)).collect()
    }

    /// The names of the events that were done, but are not due on a route that touches these regions.
    pub fn unneeded(&self, spec: &Spec, touched: Regions) -> Vec<String> {
        let done = self.done.iter().map(|done| &spec.events[done.event]);
        done.filter(|event| !event.when.holds(touched)).map(|event| event.name.clone()).collect()
    }

    fn checked(state: &MissionState, spec: &Spec) -> Result<Past, String> {
        if state.now < Time::ZERO || state.now > Time::from_seconds(limits::SECONDS) {
            return Err(format!("the time now is {}", state.now));
        }
        let mut past = Past { now: state.now, ..Past::default() };
        for done in &state.done {
            let occurrence = past.next_occurrence(spec, &done.name, done.start, done.end)?;
            past.done.push(occurrence);
        }
        if let Some(started) = &state.in_progress {
            let mut occurrence = past.next_occurrence(spec, &started.name, started.start, state.now)?;
            occurrence.end = state.now.max(started.start + spec.events[occurrence.event].duration);
            past.now = occurrence.end;
            past.done.push(occurrence);
        }
        for name in &state.regions {
            let names = || spec.regions.iter().map(|region| region.name.as_str());
            let region = names().position(|known| known == name).ok_or_else(|| unknown("region", name, names()))?;
            past.touched |= Regions::only(region);
        }
        past.touched |= past.settled_choices(spec).touched;
        for (kind, aboard) in spec.load_kinds.iter().zip(spec.aboard_after(past.events())) {
            if !kind.allows(aboard) {
                return Err(format!("{} comes to {aboard}, which the robot cannot have aboard", kind.described()));
            }
        }
        Ok(past)
    }

    /// Those that are done, in order.
    pub fn events(&self) -> impl Iterator<Item = usize> + '_ {
        self.done.iter().map(|done| done.event)
    }

    /// What the events that are done ask of the choices. The regions may yet make such an event needless, but a plan may
    /// not go back on a choice that it has acted on.
    pub fn demands_on_choices<'a>(&'a self, spec: &'a Spec) -> impl Iterator<Item = Formula> + 'a {
        let demands = self.events().map(|event| spec.events[event].when.asked_of(spec.choice_set()));
        demands.filter(|demand| !demand.is_always() && !demand.is_never())
    }

    /// The choices that one of those demands leaves only one value.
    pub fn settled_choices(&self, spec: &Spec) -> Assignment {
        let mut settled = Assignment::default();
        for demand in self.demands_on_choices(spec) {
            for choice in demand.regions().iter().map(Regions::only) {
                if demand.is_ruled_out(Assignment { touched: Regions::NONE, untouched: choice }) {
                    settled.touched |= choice;
                } else if demand.is_ruled_out(Assignment { touched: choice, untouched: Regions::NONE }) {
                    settled.untouched |= choice;
                }
            }
        }
        settled
    }

    fn next_occurrence(&self, spec: &Spec, name: &str, start: Time, end: Time) -> Result<Occurrence, String> {
        let Some(event) = spec.event_index(name) else {
            return Err(unknown("event", name, spec.events.iter().map(|event| event.name.as_str())));
        };
        if self.has_done(event) {
            return Err(format!("{} is there twice", quoted(name)));
        }
        let free_from = self.done.last().map_or(Time::ZERO, |last| last.end);
        if start < free_from - Time::TOLERANCE || end < start || end > self.now + Time::TOLERANCE {
            return Err(format!("{} is not between the event before it and now", quoted(name)));
        }
        Ok(Occurrence { event, start, end })
    }
}
