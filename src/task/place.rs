//! Places: where events are done, and where the robot starts.

use std::fmt;

use crate::error::Line;
use crate::geometry::Point;
use crate::wording::quoted;

/// How a task says where: `[x, y]`, `[x, y, heading]` and `"name"` all convert to it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Location {
    /// x and y in the map frame.
    Point([f64; 2]),
    /// x, y and the heading that the robot should have there.
    Pose([f64; 3]),
    /// One of the task's named places, a state of its graph or matrix, or the id of a route graph's node.
    Named(String),
}

impl From<[f64; 2]> for Location {
    fn from(point: [f64; 2]) -> Location {
        Location::Point(point)
    }
}

impl From<[f64; 3]> for Location {
    fn from(pose: [f64; 3]) -> Location {
        Location::Pose(pose)
    }
}

impl From<&str> for Location {
    fn from(name: &str) -> Location {
        Location::Named(name.to_owned())
    }
}

impl From<String> for Location {
    fn from(name: String) -> Location {
        Location::Named(name)
    }
}

/// What a [`Location`] comes to once its name is looked up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Position {
    Point(Point),
    /// An index into the states of a graph, or the places of a matrix; or the id of a route graph's node.
    State(u32),
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Position::Point([x, y]) => write!(f, "[{x}, {y}]"),
            Position::State(state) => write!(f, "state {state}"),
        }
    }
}

/// A checked location, with what messages say of it.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub position: Position,
    pub heading: Option<f64>,
    pub name: Option<String>,
    pub line: Line,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.name, self.position) {
            (Some(name), Position::Point(_)) => write!(f, "{} {}", quoted(name), self.position),
            (Some(name), Position::State(_)) => f.write_str(&quoted(name)),
            (None, position) => position.fmt(f),
        }
    }
}
