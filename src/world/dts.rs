//! The three kinds of transition system, and what is remembered of one between requests.

use std::sync::{Arc, Mutex};

use crate::geometry::Point;
use crate::map::cell::Cell;
use crate::sets::Regions;
use crate::task::spec::{GraphArc, Region, TravelMatrix};
use crate::world::cost::Cost;
use crate::world::grid::cells::Grid;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::subgoals::SubgoalGraph;
use crate::world::grid::trace;
use crate::world::lanes::network::{Lane, Lanes};
use crate::world::roadmap::{Adjacency, Edge, Roadmap};
use crate::world::state::State;
use crate::world::way::{Way, WayQuery};
use crate::world::way_cache::WayCache;

pub(crate) enum Dts {
    Grid(Box<Grid>),
    Graph {
        roadmap: Arc<Roadmap>,
        /// For each state, those that it lies in.
        regions: Vec<Regions>,
    },
    Matrix(TravelMatrix),
}

impl Dts {
    pub fn graph(state_count: usize, arcs: &[GraphArc], declared: &[Region]) -> Dts {
        let mut regions = vec![Regions::NONE; state_count];
        for (index, region) in declared.iter().enumerate() {
            for &state in &region.states {
                regions[state as usize] |= Regions::only(index);
            }
        }
        let edge = |arc: &GraphArc| Edge {
            from: arc.from,
            to: arc.to,
            cost: Cost::of(arc.seconds),
            regions: regions[arc.to as usize],
        };
        let edges: Vec<Edge> = arcs.iter().map(edge).collect();
        Dts::of_edges(regions, &edges)
    }

    /// `regions` has those of each state.
    fn of_edges(regions: Vec<Regions>, edges: &[Edge]) -> Dts {
        let state_count = regions.len();
        let roadmap = Roadmap {
            states: (0..state_count as State).collect(),
            vertices: (0..state_count as State).map(|state| (state, state)).collect(),
            lasting: Arc::new(Adjacency::new(state_count, edges.iter().copied())),
            to_stops: Adjacency::default(),
        };
        Dts::Graph { roadmap: Arc::new(roadmap), regions }
    }
}

/// A query that seeks regions needs a larger subgoal graph than the others, so whatever comes of one is kept twice.
#[derive(Default)]
pub(super) struct PlainAndSeeking<T> {
    plain: T,
    seeking: T,
}

impl<T> PlainAndSeeking<T> {
    pub fn for_query(&self, query: WayQuery) -> &T {
        if query.tracked.seek.is_empty() { &self.plain } else { &self.seeking }
    }
}

/// A DTS, with what has been worked out about it.
pub(crate) struct World {
    pub(super) dts: Dts,
    /// For a route graph: the geometry of its graph.
    lanes: Option<Lanes>,
    pub(super) subgoal_graphs: PlainAndSeeking<Mutex<Option<Arc<SubgoalGraph>>>>,
    pub(super) known_ways: Mutex<WayCache>,
}

impl World {
    pub(super) fn new(dts: Dts) -> World {
        World { dts, lanes: None, subgoal_graphs: PlainAndSeeking::default(), known_ways: Mutex::default() }
    }

    pub(super) fn of_lanes(lanes: Lanes) -> World {
        let edge =
            |lane: &Lane| Edge { from: lane.from, to: lane.to, cost: Cost::of(lane.seconds), regions: lane.regions };
        let edges: Vec<Edge> = lanes.all().iter().filter(|lane| lanes.is_open(lane)).map(edge).collect();
        let dts = Dts::of_edges(lanes.state_regions.clone(), &edges);
        World { lanes: Some(lanes), ..World::new(dts) }
    }

    pub fn lanes(&self) -> Option<&Lanes> {
        self.lanes.as_ref()
    }

    /// Of a map or grid, or of the map under a route graph.
    pub fn free_space(&self) -> Option<&FreeSpace> {
        self.grid().map(|grid| &*grid.free_space).or_else(|| self.lanes()?.free_space.as_deref())
    }

    /// `None` in a world without geometry.
    pub fn point(&self, state: State) -> Option<Point> {
        self.grid().map(|grid| grid.centre(state)).or_else(|| Some(self.lanes()?.point(state)))
    }

    /// Regions that no route can touch. Those of a plain graph are not looked into.
    pub fn vacant(&self) -> Regions {
        let Some(lanes) = self.lanes() else { return self.grid().map_or(Regions::NONE, |grid| grid.vacant) };
        let met: Regions =
            lanes.all().iter().map(|lane| lane.regions).chain(lanes.state_regions.iter().copied()).collect();
        (0..lanes.region_count()).collect::<Regions>() - met
    }

    /// Those that a move touches. A lane may meet some that neither of its ends lies in.
    pub fn regions_of_move(&self, from: State, to: State) -> Regions {
        self.lanes().and_then(|lanes| lanes.between(from, to)).map_or(self.regions_at(to), |lane| lane.regions)
    }

    /// `None` for a graph, a route graph or a matrix.
    pub fn grid(&self) -> Option<&Grid> {
        match &self.dts {
            Dts::Grid(grid) => Some(grid),
            Dts::Graph { .. } | Dts::Matrix(_) => None,
        }
    }

    pub fn regions_at(&self, state: State) -> Regions {
        match &self.dts {
            Dts::Grid(grid) => grid.regions(grid.cell(state)),
            Dts::Graph { regions, .. } => regions[state as usize],
            Dts::Matrix(_) => Regions::NONE,
        }
    }

    /// False only if no way leads from `start` to any of the states. A matrix is not looked into.
    pub fn may_lead_to(&self, start: State, states: &[State]) -> bool {
        match &self.dts {
            Dts::Grid(grid) => {
                let island_of = |state: State| grid.free_space.islands().at(grid.cell(state));
                states.iter().any(|&state| island_of(state) == island_of(start))
            }
            Dts::Graph { roadmap, .. } => {
                let mut is_reached = vec![false; roadmap.states.len()];
                let mut to_visit = vec![start];
                while let Some(state) = to_visit.pop() {
                    if states.contains(&state) {
                        return true;
                    }
                    if !std::mem::replace(&mut is_reached[state as usize], true) {
                        to_visit.extend(roadmap.lasting.neighbours(state).iter().map(|next| next.vertex));
                    }
                }
                false
            }
            Dts::Matrix(_) => true,
        }
    }

    /// A few states by which a route from `start` may enter a region.
    pub fn entrances(&self, region: usize, start: State) -> Vec<State> {
        const MOST_IN_A_GRAPH: usize = 8;
        match &self.dts {
            Dts::Grid(grid) => {
                grid.extremes_of(region, grid.cell(start)).into_iter().map(|cell| grid.state(cell)).collect()
            }
            Dts::Graph { regions, .. } => {
                let states = (0..).zip(regions).filter(|(_, regions)| regions.has(region));
                states.map(|(state, _)| state).take(MOST_IN_A_GRAPH).collect()
            }
            Dts::Matrix(_) => Vec::new(),
        }
    }

    /// Every state of a way that starts at `from`.
    pub fn trace(&self, way: &Way, from: State) -> Vec<State> {
        let states = way.roadmap_states(from);
        let Some(grid) = self.grid() else { return states };
        let subgoals: Vec<Cell> = states.into_iter().map(|state| grid.cell(state)).collect();
        trace::cells(grid, &subgoals).into_iter().map(|cell| grid.state(cell)).collect()
    }
}
