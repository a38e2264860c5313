//! How plans name the states of a world.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geometry::distance;
use crate::task::place::Position;
use crate::task::spec::Spec;
use crate::wording::{quoted, unknown};
use crate::world::instance::Instance;
use crate::world::state::State;

/// A place in a world.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "expected [x, y] or the name of a state")]
#[non_exhaustive]
pub enum Waypoint {
    /// On a map or grid, or between the nodes of a route graph: x and y in the map frame.
    Point([f64; 2]),
    /// In a graph or matrix: a name. On a route graph: the id of a node.
    State(String),
}

impl Waypoint {
    /// The coordinates, on a map or grid.
    pub fn point(&self) -> Option<[f64; 2]> {
        match *self {
            Waypoint::Point(point) => Some(point),
            Waypoint::State(_) => None,
        }
    }

    pub(crate) fn of(instance: &Instance, state: State) -> Waypoint {
        let id = instance.world.lanes().and_then(|lanes| lanes.id(state));
        match (id, instance.world.point(state)) {
            (Some(id), _) => Waypoint::State(id.to_string()),
            (None, Some(point)) => Waypoint::Point(point),
            (None, None) => Waypoint::State(instance.spec().world.state_names()[state as usize].clone()),
        }
    }

    pub(crate) fn position(&self, spec: &Spec) -> Result<Position> {
        let names = spec.world.state_names();
        match self {
            Waypoint::Point(point) => Ok(Position::Point(*point)),
            Waypoint::State(name) if spec.world.is_route_graph() => name
                .parse()
                .map(Position::State)
                .map_err(|_| Error::input(format!("{} is no id of a node", quoted(name)))),
            Waypoint::State(name) => match names.iter().position(|known| known == name) {
                Some(state) => Ok(Position::State(state as State)),
                None => Err(Error::input(unknown("state", name, names.iter().map(String::as_str)))),
            },
        }
    }

    /// In metres. Between named states it is 0 or infinite.
    pub(crate) fn distance_to(&self, other: &Waypoint) -> f64 {
        match (self, other) {
            (Waypoint::Point(from), Waypoint::Point(to)) => distance(*from, *to),
            _ if self == other => 0.0,
            _ => f64::INFINITY,
        }
    }
}

impl fmt::Display for Waypoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Waypoint::Point(point) => write!(f, "{point:?}"),
            Waypoint::State(name) => f.write_str(&quoted(name)),
        }
    }
}
