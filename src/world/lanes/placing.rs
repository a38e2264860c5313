//! Finds the nodes of a task's places, and the state of its robot.

use crate::error::{Error, Result};
use crate::geometry::distance;
use crate::map::lattice::EPSILON;
use crate::task::place::{Place, Position};
use crate::task::robot::Robot;
use crate::task::spec::Spec;
use crate::wording::quoted;
use crate::world::lanes::joining::join_robot;
use crate::world::lanes::network::Lanes;
use crate::world::state::State;
use crate::world::whereabouts::{Locations, Whereabouts};

pub(crate) fn place_on_lanes(
    spec: &Spec,
    lanes: &mut Lanes,
    robot: &Robot,
    whereabouts: Whereabouts,
) -> Result<Locations> {
    let placer = Placer { spec, lanes, robot };
    let mut found = Locations::default();
    for event in &spec.events {
        let owner = format!("event {}", quoted(&event.name));
        found.places.push(event.at.iter().map(|place| placer.place(&owner, place)).collect::<Result<_>>()?);
    }
    found.ends = spec.end.iter().map(|place| placer.place("the end", place)).collect::<Result<_>>()?;
    found.home = match (whereabouts.home, &spec.start, whereabouts.current) {
        (None, Some(start), _) => placer.place("the start", start)?,
        (Some(position), ..) | (None, None, Some(position)) => node_near_robot(lanes, position)?,
        (None, None, None) => return Err(spec.missing_start()),
    };
    found.start = match whereabouts.current {
        Some(Position::Point(point)) => join_robot(lanes, point)?,
        Some(position) => node_near_robot(lanes, position)?,
        None => found.home,
    };
    found.warnings.extend(what_the_map_does(lanes).map(|message| spec.source.warning(None, message)));
    Ok(found)
}

/// If it closes lanes, or is not under any.
fn what_the_map_does(lanes: &Lanes) -> Option<String> {
    let free_space = lanes.free_space.as_ref()?;
    if lanes.graph.nodes.iter().all(|node| free_space.lattice.cell_at(node.point).is_none()) {
        return Some("no node of the route graph lies on the map; see that they belong together".into());
    }
    let mut closed = lanes.blocked().filter_map(|lane| Some((lane, lanes.id(lane.from)?, lanes.id(lane.to)?)));
    let (lane, from, to) = closed.next()?;
    let cell = *lanes.cells_blocking(lanes.point(lane.from), lanes.point(lane.to)).first()?;
    let [x, y] = free_space.lattice.centre(cell);
    let why = free_space.why_blocked(cell);
    let more = match closed.count() {
        0 => String::new(),
        count => format!("; so are {count} more"),
    };
    Some(format!("the lane from {from} to {to} is closed, as [{x:.2}, {y:.2}] is {why}{more}"))
}

fn node_near_robot(lanes: &Lanes, position: Position) -> Result<State> {
    match position {
        Position::Point(point) => Ok(lanes.nearest_node(point)),
        Position::State(id) => lanes.node(id).ok_or_else(|| Error::input(format!("the route graph has no node {id}"))),
    }
}

struct Placer<'a> {
    spec: &'a Spec,
    lanes: &'a Lanes,
    robot: &'a Robot,
}

impl Placer<'_> {
    fn place(&self, owner: &str, place: &Place) -> Result<State> {
        let refuse = |problem: String| self.spec.source.error(place.line, format!("{owner}: {problem}"));
        let point = match place.position {
            Position::State(id) => {
                return self.lanes.node(id).ok_or_else(|| refuse(format!("the route graph has no node {id}")));
            }
            Position::Point(point) => point,
        };
        let node = self.lanes.nearest_node(point);
        let gap = distance(self.lanes.point(node), point);
        if gap <= self.robot.tolerance + EPSILON {
            return Ok(node);
        }
        let id = self.lanes.id(node).unwrap_or_default();
        let [x, y] = self.lanes.point(node);
        let may_be_ids = point.iter().all(|&number| f64::from(number as u32) == number);
        let hint = if may_be_ids { "; for a list of nodes, put their ids in quotes" } else { "" };
        Err(refuse(format!(
            "no node is within {} m (robot.tolerance) of {place}; the nearest is {id}, {gap:.2} m away at [{x:.2}, {y:.2}]{hint}",
            self.robot.tolerance
        )))
    }
}
