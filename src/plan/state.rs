//! Where a mission stands: all that is needed to plan the rest of it.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::plan::waypoint::Waypoint;
use crate::task::handle::Task;
use crate::time::Time;
use crate::wording::{quoted, unknown};
use crate::world::amendments::Amendments;
use crate::world::pace::Pace;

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
    /// The events that an operator has left out. They count as not due.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub skipped: Vec<String>,
    /// For a task with `starts_at: now`: the time of day at which the mission began, as the time since midnight. `None` for
    /// the task's own.
    #[serde(default, with = "crate::task::time_of_day::in_json", skip_serializing_if = "Option::is_none")]
    pub starts_at: Option<Time>,
    #[serde(skip)]
    pub(crate) assumptions: Assumptions,
}

/// What a mission asks the planner to take for true in one request.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Assumptions {
    /// `None` for the robot's own.
    pub pace: Option<Pace>,
    pub amendments: Amendments,
    /// Nothing has any worth, so the plan does only what it must.
    pub ignores_worth: bool,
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
        MissionState {
            now: Time::ZERO,
            position,
            home: None,
            done: Vec::new(),
            in_progress: None,
            regions: Vec::new(),
            skipped: Vec::new(),
            starts_at: None,
            assumptions: Assumptions::default(),
        }
    }

    /// Whether the event is done, or in progress.
    pub(crate) fn has_begun(&self, event: &str) -> bool {
        self.done.iter().any(|done| done.name == event) || self.in_progress.iter().any(|started| started.name == event)
    }

    /// Takes back the robot's entry into a region. If it fails, nothing has changed.
    pub(crate) fn forget_region(&mut self, task: &Task, name: &str) -> Result<()> {
        let names = || task.spec().regions.iter().map(|region| region.name.as_str());
        if !names().any(|known| known == name) {
            return Err(Error::input(unknown("region", name, names())));
        }
        if !self.regions.iter().any(|entered| entered == name) {
            return Err(Error::input(format!("the robot has not entered region {}", quoted(name))));
        }
        self.regions.retain(|entered| entered != name);
        Ok(())
    }

    /// Leaves out an event that is not done, even if it is in progress. If it fails, nothing has changed.
    pub(crate) fn skip(&mut self, task: &Task, event: &str) -> Result<()> {
        if self.done.iter().any(|done| done.name == event) {
            return Err(Error::input(format!("event {} is done already", quoted(event))));
        }
        let mut skipped = self.skipped.clone();
        if !skipped.iter().any(|name| name == event) {
            skipped.push(event.to_owned());
        }
        task.skipping(&skipped)?;
        self.skipped = skipped;
        self.in_progress.take_if(|started| started.name == event);
        Ok(())
    }
}
