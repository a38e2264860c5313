//! The plan: legs, and events with their times.

use serde::{Deserialize, Serialize};

use crate::plan::aboard::Load;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::task::spec::Spec;
use crate::task::time_of_day;
use crate::task::worth::Worth;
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
    /// The conditional events that are not due, and the optional ones that are left out.
    #[serde(skip_deserializing)]
    pub skipped: Vec<SkippedEvent>,
    /// In a continuation: events that were done, but that turn out not to be due.
    #[serde(skip_deserializing, skip_serializing_if = "Vec::is_empty")]
    pub unneeded: Vec<String>,
    /// The greatest factor by which every leg could take longer, with the order, places and paths kept and every bound
    /// met. `None` if there is no limit, and for a route that was read from a file or driven.
    #[serde(skip)]
    pub tolerated_slowdown: Option<f64>,
    /// What its choices and optional events earn, with those that a mission has done already.
    #[serde(default)]
    pub worth: u64,
    /// The choices that are true.
    #[serde(default)]
    pub chosen: Vec<String>,
    /// The time of day at time 0, as the time since midnight, if the task has `starts_at`.
    #[serde(default, with = "time_of_day::in_json", skip_serializing_if = "Option::is_none")]
    pub starts_at: Option<Time>,
    /// What the task offers in all.
    #[serde(skip)]
    pub(crate) whole_worth: Worth,
}

impl Plan {
    /// One of its times as a time of day, such as `09:30:15`, if the task has `starts_at`.
    pub fn time_of_day(&self, time: Time) -> Option<String> {
        Some(time_of_day::written(self.starts_at? + time))
    }

    /// Fills in what follows from its events, and from these regions and choices. The events `done` came before its own.
    pub(crate) fn take_stock(&mut self, spec: &Spec, truths: Regions, mut done: Vec<usize>) {
        self.starts_at = spec.starts_at;
        for planned in &mut self.events {
            done.extend(spec.event_index(&planned.name));
            planned.aboard = Load::after(spec, done.iter().copied());
            planned.starts_at = spec.starts_at.map(|start| time_of_day::written(start + planned.start));
            planned.ends_at = spec.starts_at.map(|start| time_of_day::written(start + planned.end));
        }
        self.chosen = spec.choice_names(truths);
        self.worth = spec.worth_of(truths, done.into_iter());
        self.whole_worth = spec.whole_worth();
    }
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
    /// What the robot has aboard after it, if the task has loads.
    #[serde(
        skip_deserializing,
        skip_serializing_if = "Vec::is_empty",
        serialize_with = "crate::plan::aboard::serialize_loads"
    )]
    pub aboard: Vec<Load>,
    /// Its start as a time of day, if the task has `starts_at`.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub starts_at: Option<String>,
    /// Likewise its end.
    #[serde(skip_deserializing, skip_serializing_if = "Option::is_none")]
    pub ends_at: Option<String>,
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

/// A conditional event that is not due, or an optional one that is left out.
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
    /// On a route graph, whose states are named: where each of them lies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub points: Vec<[f64; 2]>,
}

impl Leg {
    /// The coordinates of each state of the path; none on a graph or matrix.
    pub fn coordinates(&self) -> Vec<[f64; 2]> {
        if self.points.is_empty() {
            self.path.iter().filter_map(Waypoint::point).collect()
        } else {
            self.points.clone()
        }
    }
}
