//! Joins a real robot to the lanes, wherever it stands.

use crate::error::{Error, Result};
use crate::geometry::{Point, distance, nearest_on_segment, part_way};
use crate::world::grid::snapping::landings;
use crate::world::lanes::network::{Lane, Lanes};
use crate::world::state::State;

/// A robot this near to a node, in metres, is at it. A controller stops up to 0.25 m short.
pub(crate) const AT_A_NODE: f64 = 0.3;
/// A robot that is off the lanes goes straight to the nearest, if that is no further than this, in metres.
const LONGEST_APPROACH: f64 = 2.0;
/// It may take any lane that is no more than this further off, in metres, such as the other direction of an aisle.
const AS_NEAR: f64 = 0.05;
/// Where a lane's nearest point is blocked, those these metres further along it are tried.
const SHIFTS: [f64; 9] = [0.0, -0.1, 0.1, -0.2, 0.2, -0.4, 0.4, -0.8, 0.8];

/// Where the robot can get onto a lane.
struct Entry {
    lane: Lane,
    point: Point,
    gap: f64,
}

/// Gives the robot's state. Between nodes that is a new one, from which lanes lead on only as the graph's own do.
pub(super) fn join_robot(lanes: &mut Lanes, position: Point) -> Result<State> {
    let mut ways_in = footholds(lanes, position).into_iter().map(|from| (from, nearest_entries(lanes, from)));
    let (foothold, entries) = ways_in.find(|(_, entries)| !entries.is_empty()).unwrap_or((position, Vec::new()));
    let node = lanes.nearest_node(position);
    let is_on_its_lanes = entries.iter().any(|entry| entry.lane.from == node || entry.lane.to == node);
    let point = lanes.point(node);
    if distance(point, position) <= AT_A_NODE
        && (is_on_its_lanes || entries.is_empty())
        && lanes.cells_blocking(point, point).is_empty()
        && can_go_straight(lanes, position, point)
    {
        return Ok(node);
    }
    if entries.is_empty() {
        let [x, y] = position;
        return Err(Error::input(format!(
            "the robot's position [{x:.2}, {y:.2}] has no clear way to a lane within {LONGEST_APPROACH} m; drive it to one"
        )));
    }
    let here = lanes.add_state(foothold);
    for entry in entries {
        add_lanes_through(lanes, here, &entry);
    }
    Ok(here)
}

/// Whether nothing blocks a robot's straight way to a point, but for the blocked cells that it must get out of anyway.
pub(crate) fn can_go_straight(lanes: &Lanes, position: Point, to: Point) -> bool {
    let blocking = lanes.cells_blocking(position, to);
    let Some(free_space) = &lanes.free_space else { return true };
    let lattice = free_space.lattice;
    let Some(own) = lattice.cell_at(position).filter(|&own| !free_space.is_free(own)) else {
        return blocking.is_empty();
    };
    let footholds = footholds(lanes, position);
    let way_out = footholds.first().map_or(0.0, |&nearest| distance(position, nearest) + lattice.resolution);
    footholds.contains(&to)
        || blocking.into_iter().all(|cell| {
            distance(position, lattice.centre(cell)) <= way_out
                && (free_space.is_solid(own) || !free_space.is_solid(cell))
        })
}

/// Where a robot's plan can begin: at its position or, if that is blocked, at a free cell near it. The nearest come first.
fn footholds(lanes: &Lanes, position: Point) -> Vec<Point> {
    match &lanes.free_space {
        Some(free_space) if !lanes.cells_blocking(position, position).is_empty() => {
            let reach = lanes.robot.tolerance + lanes.robot.radius + free_space.lattice.resolution;
            landings(free_space, position, reach)
                .iter()
                .map(|landing| free_space.lattice.centre(landing.cell))
                .collect()
        }
        _ => vec![position],
    }
}

fn nearest_entries(lanes: &Lanes, from: Point) -> Vec<Entry> {
    let mut entries: Vec<Entry> = lanes.all().iter().filter_map(|&lane| entry_to(lanes, lane, from)).collect();
    let least = entries.iter().map(|entry| entry.gap).fold(f64::INFINITY, f64::min);
    entries.retain(|entry| entry.gap <= least + AS_NEAR);
    entries
}

/// The nearest point of the lane to which the way is clear.
fn entry_to(lanes: &Lanes, lane: Lane, from: Point) -> Option<Entry> {
    let [start, end] = [lane.from, lane.to].map(|state| lanes.point(state));
    let nearest = nearest_on_segment(from, start, end);
    let shifted = |shift: f64| match if shift < 0.0 { start } else { end } {
        _ if shift == 0.0 => nearest,
        towards if distance(nearest, towards) <= shift.abs() => towards,
        towards => part_way(nearest, towards, shift.abs(), distance(nearest, towards)),
    };
    let mut in_reach = SHIFTS.into_iter().map(shifted).take_while(|&point| distance(from, point) <= LONGEST_APPROACH);
    let point = in_reach.find(|&point| lanes.cells_blocking(from, point).is_empty())?;
    Some(Entry { lane, point, gap: distance(from, point) })
}

/// From the robot's state to the entry, and from there to the end of its lane.
fn add_lanes_through(lanes: &mut Lanes, here: State, &Entry { lane, point, gap }: &Entry) {
    let [start, end] = [lane.from, lane.to].map(|state| lanes.point(state));
    let entry = match point {
        _ if point == start => lane.from,
        _ if point == end => lane.to,
        _ if gap <= AS_NEAR && lanes.cells_blocking(lanes.point(here), end) == lanes.cells_blocking(point, end) => here,
        _ => lanes.state_at(point).unwrap_or_else(|| lanes.add_state(point)),
    };
    if entry != here {
        lanes.add_lane(here, entry, gap / lanes.robot.speed);
    }
    if entry != lane.from && entry != lane.to {
        lanes.add_lane(entry, lane.to, lane.seconds * distance(point, end) / distance(start, end));
    }
}
