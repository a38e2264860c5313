//! The plan: legs, and events with their times.

use serde::{Deserialize, Serialize};

use crate::plan::waypoint::Waypoint;
use crate::time::Time;

/// A route with the time of each event. Times count from the mission's start.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// When all is done.
    pub makespan: Time,
    /// The regions that the route touches.
    pub regions: Vec<String>,
    /// In order of execution.
    pub events: Vec<PlannedEvent>,
    /// One to each event, and one more if the route goes on after the last.
    pub legs: Vec<Leg>,
    /// The conditional events that are not due.
    #[serde(skip_deserializing)]
    pub skipped: Vec<SkippedEvent>,
    /// In a continuation: events that were done, but that turn out not to be due.
    #[serde(skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    pub unneeded: Vec<String>,
    /// The greatest factor by which every leg could take longer, with the order, places and paths kept and every bound
    /// met. `None` if there is no limit, and for a route that was read from a file or driven.
    #[serde(skip)]
    pub tolerated_slowdown: Option<f64>,
}

/// An event with its times.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PlannedEvent {
    /// Its name in the task.
    pub name: String,
    /// When the work begins.
    pub start: Time,
    /// When the work ends, and the event fires.
    pub end: Time,
    /// The heading that its place asks for.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub heading: Option<f64>,
    /// How much later it may end, with the events before it as planned and all bounds met; `None` if there is no limit.
    #[serde(skip_deserializing)]
    pub slack: Option<Time>,
    /// The bounds on it that have no room left.
    #[serde(skip_deserializing)]
    pub binding: Vec<Constraint>,
    /// For a conditional event, what makes it due.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub trigger: Option<Trigger>,
}

/// One of the user's constraints.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Constraint {
    /// As written, with the event that it belongs to.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
}

/// Why a conditional event is due.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Trigger {
    /// The reason in words.
    pub text: String,
    /// The region that is entered last of those that make it due; `None` if it is due because regions are not entered.
    pub region: Option<String>,
    /// The index of the leg that first enters that region; `None` also if that was before this plan.
    pub leg: Option<usize>,
}

/// A conditional event that is not due.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SkippedEvent {
    /// Its name in the task.
    pub name: String,
    /// Why not, in words.
    pub reason: String,
}

/// The way to an event, or to the end of the route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Leg {
    /// The event at its end.
    pub to: Option<String>,
    /// When the robot sets off.
    pub depart: Time,
    /// When it gets there; it then waits for the event to start.
    pub arrive: Time,
    /// Every state, both ends included.
    pub path: Vec<Waypoint>,
}
