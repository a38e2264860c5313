//! The timed route, why it is as it is, and a verifier that shares no logic with the solvers.

mod answer;
mod build;
mod conflict;
mod explain;
mod lint;
mod state;
mod verify;

pub use answer::{Answer, Outcome, Stop, SubTpo};
pub(crate) use build::build;
pub use conflict::{Conflict, ConflictMember};
pub(crate) use explain::slacks;
pub(crate) use lint::lint;
use serde::{Deserialize, Serialize};
pub use state::{DoneEvent, MissionState, StartedEvent};
pub(crate) use verify::{Replay, missed_bounds};

use crate::Time;
use crate::error::{Error, Result};
use crate::task::{Location, Spec};
use crate::text::{self, quoted};
use crate::world::{Site, State};

/// The version of the JSON that plans and mission states are written in.
pub(crate) const FORMAT: u32 = 1;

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

/// A place in a world.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected [x, y] or the name of a state")]
#[non_exhaustive]
pub enum Waypoint {
    /// On a map or grid: x and y in the map frame.
    Point([f64; 2]),
    /// In a graph or matrix: a name.
    State(String),
}

/// A constraint that is, or will be, broken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// The constraint, or for a fault in a route what is wrong with it.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
    /// For a time bound, by how much.
    pub by: Option<Time>,
    #[serde(skip)]
    pub(crate) rule: Option<usize>,
}

impl std::fmt::Display for Miss {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.line.map_or(Ok(()), |line| write!(f, "line {line}: "))?;
        f.write_str(&text::printable(&self.text))?;
        self.by.map_or(Ok(()), |by| write!(f, " is missed by {by}"))
    }
}

impl Plan {
    /// Reads a plan in the form that `ctpo plan --json` writes. Only what a verifier needs is kept.
    pub fn from_json(json: &[u8]) -> Result<Plan> {
        #[derive(Deserialize)]
        struct Heading {
            status: Option<String>,
        }
        let text = text::decode_without_limit(json)?.text;
        let refuse = |error: serde_json::Error| Error::at(Some(error.line() as u32), format!("not a plan: {error}"));
        match serde_json::from_str::<Heading>(&text).map_err(refuse)?.status.as_deref() {
            Some(status @ ("infeasible" | "unknown")) => {
                Err(Error::input(format!("there is no plan here: its status is {}", quoted(status))))
            }
            _ => serde_json::from_str(&text).map_err(refuse),
        }
    }
}

impl Waypoint {
    /// The coordinates, on a map or grid.
    pub fn point(&self) -> Option<[f64; 2]> {
        match *self {
            Waypoint::Point(point) => Some(point),
            Waypoint::State(_) => None,
        }
    }

    pub(crate) fn of(site: &Site, state: State) -> Waypoint {
        match site.world.terrain() {
            Some(terrain) => Waypoint::Point(terrain.floor.frame.centre(terrain.cell(state))),
            None => Waypoint::State(site.task.0.world.names().unwrap_or_default()[state as usize].clone()),
        }
    }

    pub(crate) fn location(&self, spec: &Spec) -> Result<Location> {
        let names = spec.world.names().unwrap_or_default();
        match self {
            Waypoint::Point(at) => Ok(Location::Point { at: *at, heading: None }),
            Waypoint::State(name) => match names.iter().position(|known| known == name) {
                Some(state) => Ok(Location::State(state as State)),
                None => Err(Error::input(text::unknown("state", name, names.iter().map(String::as_str)))),
            },
        }
    }
}

impl std::fmt::Display for Waypoint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Waypoint::Point(point) => write!(f, "{point:?}"),
            Waypoint::State(name) => f.write_str(&quoted(name)),
        }
    }
}

impl Spec {
    pub fn constraint(&self, rule: usize) -> Constraint {
        Constraint { text: self.describe(rule), line: self.source.line(self.rules[rule].line) }
    }
}
