//! The lanes of a route graph, for one robot and one map.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::Result;
use crate::geometry::{Point, distance, distance_to_segment};
use crate::limits;
use crate::map::cell::Cell;
use crate::map::route_graph::RouteGraph;
use crate::sets::Regions;
use crate::task::shape::Shape;
use crate::task::spec::Spec;
use crate::world::amendments::Spot;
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
    pub(super) speed: f64,
    /// Round a robot that stands in the inflation: within this, only walls block a lane.
    pub(super) way_out: Option<Spot>,
}

impl Lanes {
    /// For a robot of this speed.
    pub fn new(graph: RouteGraph, spec: &Spec, speed: f64, free_space: Option<Arc<FreeSpace>>) -> Result<Lanes> {
        let mut lanes = Lanes {
            points: Vec::new(),
            state_regions: Vec::new(),
            state_of_id: graph.nodes.iter().map(|node| node.id).zip(0..).collect(),
            state_of_point: FxHashMap::default(),
            lanes: Vec::new(),
            quickest: FxHashMap::default(),
            shapes: spec.regions.iter().map(|region| region.shapes.clone()).collect(),
            way_out: None,
            graph: graph.clone(),
            free_space,
            speed,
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
            lanes.add_lane(edge.from, edge.to, graph.seconds_of(edge, speed));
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

    /// Those under a straight line on which the robot cannot stand. The map says nothing of what lies beyond it.
    pub fn cells_blocking(&self, from: Point, to: Point) -> Vec<Cell> {
        let Some(free_space) = &self.free_space else { return Vec::new() };
        let is_on_the_way_out = |cell: Cell| {
            let is_near = |spot: Spot| distance(spot.centre, free_space.lattice.centre(cell)) <= spot.radius;
            !free_space.is_wall(cell) && self.way_out.is_some_and(is_near)
        };
        let mut cells = free_space.lattice.cells_along(from, to);
        cells.retain(|&cell| !free_space.is_free(cell) && !is_on_the_way_out(cell));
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
            * self.lanes.iter().filter_map(seconds_a_metre).reduce(f64::min).unwrap_or(self.speed.recip())
    }
}
