//! Finds the nodes of a task's places, and joins a robot that is between nodes to the lanes.

use crate::error::{Error, Result};
use crate::geometry::{Point, distance, nearest_on_segment};
use crate::map::lattice::EPSILON;
use crate::task::place::{Place, Position};
use crate::task::robot::Robot;
use crate::task::spec::Spec;
use crate::wording::quoted;
use crate::world::amendments::Spot;
use crate::world::lanes::network::{Lane, Lanes};
use crate::world::state::State;
use crate::world::whereabouts::{Locations, Whereabouts};

/// A robot this near to a node, in metres, is at it. A controller stops up to 0.25 m short.
const AT_A_NODE: f64 = 0.3;
/// A robot that is off the lanes goes straight to the nearest, if that is no further than this, in metres.
const LONGEST_APPROACH: f64 = 2.0;
/// It may take any lane that is no more than this further off, in metres, such as the other direction of an aisle.
const AS_NEAR: f64 = 0.05;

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
        Some(Position::Point(point)) => join_robot(lanes, point, robot)?,
        Some(position) => node_near_robot(lanes, position)?,
        None => found.home,
    };
    let blocked = lanes.blocked().filter_map(|lane| Some([lanes.id(lane.from)?, lanes.id(lane.to)?]));
    if let [[from, to], others @ ..] = &blocked.collect::<Vec<_>>()[..] {
        let more = if others.is_empty() { String::new() } else { format!(", and {} more", others.len()) };
        found.warnings.push(spec.source.warning(None, format!("the map blocks the lane from {from} to {to}{more}")));
    }
    Ok(found)
}

/// Of nodes at one point, it takes one that lanes lead to.
fn nearest_node(lanes: &Lanes, point: Point) -> State {
    let gap = |node: State| distance(lanes.point(node), point);
    let nodes = 0..lanes.graph.nodes.len() as State;
    let least = nodes.clone().map(gap).fold(f64::INFINITY, f64::min);
    let nearest = nodes.filter(|&node| gap(node) <= least + EPSILON);
    nearest.min_by_key(|&node| lanes.all().iter().all(|lane| lane.to != node)).unwrap_or(0)
}

fn node_near_robot(lanes: &Lanes, position: Position) -> Result<State> {
    match position {
        Position::Point(point) => Ok(nearest_node(lanes, point)),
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
        let node = nearest_node(self.lanes, point);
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

/// The point of a lane that is nearest to the robot.
struct Entry {
    lane: Lane,
    point: Point,
    gap: f64,
}

/// Gives the robot's state. Between nodes that is a new one, from which lanes lead on only as the graph's own do.
fn join_robot(lanes: &mut Lanes, position: Point, robot: &Robot) -> Result<State> {
    if let Some(free_space) = &lanes.free_space
        && free_space.lattice.cell_at(position).is_some_and(|cell| !free_space.is_free(cell))
    {
        let radius = robot.tolerance + robot.radius + free_space.lattice.resolution;
        lanes.way_out = Some(Spot { centre: position, radius });
    }
    let node = nearest_node(lanes, position);
    if distance(lanes.point(node), position) <= AT_A_NODE {
        return Ok(node);
    }
    let entries = nearest_entries(lanes, position)?;
    let here = lanes.add_state(position);
    for Entry { lane, point, gap } in entries {
        let [start, end] = [lane.from, lane.to].map(|state| lanes.point(state));
        let entry = match point {
            _ if point == start => lane.from,
            _ if point == end => lane.to,
            _ if gap <= AS_NEAR => here,
            _ => lanes.state_at(point).unwrap_or_else(|| lanes.add_state(point)),
        };
        if entry != here {
            lanes.add_lane(here, entry, gap / lanes.speed);
        }
        if entry != lane.from && entry != lane.to {
            lanes.add_lane(entry, lane.to, lane.seconds * distance(point, end) / distance(start, end));
        }
    }
    Ok(here)
}

fn nearest_entries(lanes: &Lanes, position: Point) -> Result<Vec<Entry>> {
    let entry_of = |&lane: &Lane| {
        let point = nearest_on_segment(position, lanes.point(lane.from), lanes.point(lane.to));
        Entry { lane, point, gap: distance(position, point) }
    };
    let mut entries: Vec<Entry> = lanes.all().iter().map(entry_of).collect();
    entries.retain(|entry| entry.gap <= LONGEST_APPROACH && lanes.cells_blocking(position, entry.point).is_empty());
    let Some(least) = entries.iter().map(|entry| entry.gap).reduce(f64::min) else {
        let [x, y] = position;
        return Err(Error::input(format!(
            "the robot's position [{x:.2}, {y:.2}] has no clear way to a lane within {LONGEST_APPROACH} m; drive it to one"
        )));
    };
    entries.retain(|entry| entry.gap <= least + AS_NEAR);
    Ok(entries)
}
