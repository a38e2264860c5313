//! Where a mission stands: all that is needed to plan the rest of it.

use serde::{Deserialize, Serialize};

use super::Waypoint;
use crate::Time;
use crate::error::{Error, Result};
use crate::routing::{Past, Performed};
use crate::sets::Regions;
use crate::task::Spec;
use crate::text::{quoted, unknown};

/// A mission under way. Times count from its start.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MissionState {
    /// When the robot can act on a new plan: the time now, plus the time that solving is expected to take.
    pub now: Time,
    /// Where the robot is.
    pub position: Waypoint,
    /// Where `return_to_start` leads. `None` for the task's `start` or, if it has none, for `position`.
    pub home: Option<Waypoint>,
    /// In order of execution.
    pub done: Vec<DoneEvent>,
    /// The event that the robot is working on. It is taken to end after its duration, or now if that has passed.
    pub in_progress: Option<StartedEvent>,
    /// The regions that the robot has touched.
    pub regions: Vec<String>,
}

/// An event that is over.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DoneEvent {
    /// Its name in the task.
    pub name: String,
    /// When it really started.
    pub start: Time,
    /// When it really ended.
    pub end: Time,
}

/// An event that has begun.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StartedEvent {
    /// Its name in the task.
    pub name: String,
    /// When it really started.
    pub start: Time,
}

impl DoneEvent {
    /// The event `name`, done from `start` to `end`.
    pub fn new(name: impl Into<String>, start: Time, end: Time) -> DoneEvent {
        DoneEvent { name: name.into(), start, end }
    }
}

impl StartedEvent {
    /// The event `name`, begun at `start`.
    pub fn new(name: impl Into<String>, start: Time) -> StartedEvent {
        StartedEvent { name: name.into(), start }
    }
}

impl MissionState {
    /// A mission that is about to begin, with the robot at `position`.
    pub fn at(position: Waypoint) -> MissionState {
        MissionState { now: Time::ZERO, position, home: None, done: Vec::new(), in_progress: None, regions: Vec::new() }
    }

    pub(crate) fn past(&self, spec: &Spec) -> Result<Past> {
        let refuse = |message: String| Error::input(format!("mission state: {message}"));
        let index = |name: &str| {
            spec.event_index(name)
                .ok_or_else(|| refuse(unknown("event", name, spec.events.iter().map(|event| &*event.name))))
        };
        if !(Time::ZERO..=Time::from_seconds(crate::limits::SECONDS)).contains(&self.now) {
            return Err(refuse(format!("the time now is {}", self.now)));
        }
        let mut past = Past { now: self.now, done: Vec::new(), touched: Regions::NONE };
        let done = self.done.iter().map(|done| (&done.name, done.start, done.end));
        for (name, start, end) in
            done.chain(self.in_progress.iter().map(|started| (&started.name, started.start, self.now)))
        {
            let (event, free_from) = (index(name)?, past.done.last().map_or(Time::ZERO, |last| last.end));
            if past.done.iter().any(|performed| performed.event == event) {
                return Err(refuse(format!("{} is there twice", quoted(name))));
            }
            if start < free_from - Time::TOLERANCE || end < start || end > self.now + Time::TOLERANCE {
                return Err(refuse(format!("{} is not between the event before it and now", quoted(name))));
            }
            past.done.push(Performed { event, start, end });
        }
        if let Some(last) = past.done.last_mut().filter(|_| self.in_progress.is_some()) {
            last.end = last.end.max(last.start + spec.events[last.event].duration);
            past.now = last.end;
        }
        for name in &self.regions {
            let region = spec.regions.iter().position(|region| region.name == *name);
            past.touched |= Regions::only(
                region
                    .ok_or_else(|| refuse(unknown("region", name, spec.regions.iter().map(|region| &*region.name))))?,
            );
        }
        Ok(past)
    }
}
