//! The lanes of a route graph, for one robot and one map.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::geometry::{Point, distance, distance_to_segment};
use crate::limits;
use crate::map::cell::Cell;
use crate::map::lattice::EPSILON;
use crate::map::route_graph::RouteGraph;
use crate::sets::Regions;
use crate::task::robot::Robot;
use crate::task::shape::Shape;
use crate::task::spec::Spec;
use crate::world::grid::free_space::FreeSpace;
use crate::world::state::State;

/// A point that is this near to a lane, in metres, is on it but for rounding.
const ON_THE_LANE: f64 = 1e-6;

/// A straight move, one way.
#[derive(Clone, Copy)]
pub(crate) struct Lane {
    pub from: State,
    pub to: State,
    pub seconds: f64,
    /// Those that it meets, and those of the state that it leads to.
    pub regions: Regions,
}

pub(crate) struct Lanes {
    pub graph: RouteGraph,
    pub free_space: Option<Arc<FreeSpace>>,
    /// Of each state. The nodes come first, and then the points that join a robot to the lanes.
    pub points: Vec<Point>,
    pub state_regions: Vec<Regions>,
    state_of_id: FxHashMap<u32, State>,
    state_of_point: FxHashMap<[u64; 2], State>,
    lanes: Vec<Lane>,
    /// The index of the quickest lane between two states.
    quickest: FxHashMap<(State, State), usize>,
    /// Of each of the task's regions.
    shapes: Vec<Vec<Shape>>,
    pub(super) robot: Robot,
}

impl Lanes {
    pub fn new(graph: RouteGraph, spec: &Spec, robot: &Robot, free_space: Option<Arc<FreeSpace>>) -> Result<Lanes> {
        let mut lanes = Lanes {
            points: Vec::new(),
            state_regions: Vec::new(),
            state_of_id: graph.nodes.iter().map(|node| node.id).zip(0..).collect(),
            state_of_point: FxHashMap::default(),
            lanes: Vec::new(),
            quickest: FxHashMap::default(),
            shapes: spec.regions.iter().map(|region| region.shapes.clone()).collect(),
            graph: graph.clone(),
            free_space,
            robot: robot.clone(),
        };
        for node in graph.nodes.iter() {
            lanes.add_state(node.point);
        }
        for (index, region) in spec.regions.iter().enumerate() {
            for &id in &region.states {
                let unknown = || spec.source.error(region.line, format!("regions: the route graph has no node {id}"));
                let state = lanes.node(id).ok_or_else(unknown)?;
                lanes.state_regions[state as usize] |= Regions::only(index);
            }
        }
        for edge in graph.edges.iter() {
            lanes.add_lane(edge.from, edge.to, graph.seconds_of(edge, robot.speed));
        }
        if lanes.lanes.iter().any(|lane| lane.seconds > limits::SECONDS) {
            let message = format!("at this speed, an edge takes more than the limit of {:e} s", limits::SECONDS);
            return Err(spec.source.error(spec.robot.line, message));
        }
        Ok(lanes)
    }

    pub(super) fn add_state(&mut self, point: Point) -> State {
        let state = self.points.len() as State;
        self.points.push(point);
        self.state_regions.push(self.regions_met(point, point));
        self.state_of_point.entry(point.map(f64::to_bits)).or_insert(state);
        state
    }

    pub(super) fn add_lane(&mut self, from: State, to: State, seconds: f64) {
        if self.between(from, to).is_none_or(|known| seconds < known.seconds) {
            let regions = self.regions_met(self.point(from), self.point(to)) | self.state_regions[to as usize];
            let index = *self.quickest.entry((from, to)).or_insert(self.lanes.len());
            let lane = Lane { from, to, seconds, regions };
            match self.lanes.get_mut(index) {
                Some(slower) => *slower = lane,
                None => self.lanes.push(lane),
            }
        }
    }

    pub fn region_count(&self) -> usize {
        self.shapes.len()
    }

    pub fn point(&self, state: State) -> Point {
        self.points[state as usize]
    }

    pub fn node(&self, id: u32) -> Option<State> {
        self.state_of_id.get(&id).copied()
    }

    /// `None` for a state that is no node.
    pub fn id(&self, state: State) -> Option<u32> {
        self.graph.nodes.get(state as usize).map(|node| node.id)
    }

    /// Of nodes at one point, it takes one that lanes lead to.
    pub(super) fn nearest_node(&self, point: Point) -> State {
        let gap = |node: State| distance(self.point(node), point);
        let nodes = 0..self.graph.nodes.len() as State;
        let least = nodes.clone().map(gap).fold(f64::INFINITY, f64::min);
        let nearest = nodes.filter(|&node| gap(node) <= least + EPSILON);
        nearest.min_by_key(|&node| self.lanes.iter().all(|lane| lane.to != node)).unwrap_or(0)
    }

    /// The state that lies exactly there.
    pub fn state_at(&self, point: Point) -> Option<State> {
        self.state_of_point.get(&point.map(f64::to_bits)).copied()
    }

    /// Blocked or not.
    pub fn all(&self) -> &[Lane] {
        &self.lanes
    }

    /// Blocked or not.
    pub fn between(&self, from: State, to: State) -> Option<&Lane> {
        self.quickest.get(&(from, to)).map(|&index| &self.lanes[index])
    }

    pub fn is_open(&self, lane: &Lane) -> bool {
        self.cells_blocking(self.point(lane.from), self.point(lane.to)).is_empty()
    }

    pub fn blocked(&self) -> impl Iterator<Item = &Lane> {
        self.lanes.iter().filter(|lane| !self.is_open(lane))
    }

    /// The cells that block lanes, but for those lanes between whose ends open ones lead there and back anyway.
    pub fn cells_cutting_off(&self) -> Vec<Cell> {
        let (open, blocked): (Vec<&Lane>, Vec<&Lane>) = self.lanes.iter().partition(|lane| self.is_open(lane));
        let network = DiGraph::<(), ()>::from_edges(open.iter().map(|lane| (lane.from, lane.to)));
        let mut part_of_state = vec![None; self.points.len()];
        for (part, states) in kosaraju_scc(&network).into_iter().enumerate() {
            for state in states {
                part_of_state[state.index()] = Some(part);
            }
        }
        let cuts_off = |lane: &&Lane| {
            let [from, to] = [lane.from, lane.to].map(|state| part_of_state[state as usize]);
            from.is_none() || from != to
        };
        let cutting_off = blocked.into_iter().filter(cuts_off);
        cutting_off.flat_map(|lane| self.cells_blocking(self.point(lane.from), self.point(lane.to))).collect()
    }

    /// Those under a straight line on which the robot cannot stand. The map says nothing of what lies beyond it.
    pub fn cells_blocking(&self, from: Point, to: Point) -> Vec<Cell> {
        let Some(free_space) = &self.free_space else { return Vec::new() };
        let mut cells = free_space.lattice.cells_along(from, to);
        cells.retain(|&cell| !free_space.is_free(cell));
        cells
    }

    /// The regions whose shapes a straight line meets.
    pub fn regions_met(&self, from: Point, to: Point) -> Regions {
        (0..self.shapes.len()).filter(|&region| self.shapes[region].iter().any(|shape| shape.meets(from, to))).collect()
    }

    /// The seconds from one point to another: at the pace of a lane that leads through both, or else at the robot's own.
    pub fn seconds_along(&self, from: Point, to: Point) -> f64 {
        let seconds_a_metre = |lane: &Lane| {
            let [start, end] = [lane.from, lane.to].map(|state| self.point(state));
            let is_on_it = [from, to].iter().all(|&point| distance_to_segment(point, start, end) <= ON_THE_LANE);
            (is_on_it && distance(start, from) < distance(start, to)).then(|| lane.seconds / distance(start, end))
        };
        distance(from, to)
            * self.lanes.iter().filter_map(seconds_a_metre).reduce(f64::min).unwrap_or(self.robot.speed.recip())
    }
}
