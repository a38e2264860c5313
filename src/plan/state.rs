//! Where a mission stands: all that is needed to plan the rest of it.

use serde::{Deserialize, Serialize};

use crate::plan::waypoint::Waypoint;
use crate::time::Time;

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
}
