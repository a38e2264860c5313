//! A world's single moves, worked out from the task format's definitions and not as the leg finder does.

use rustc_hash::FxHashMap;

use crate::map::cell::Cell;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::task::spec::WorldSpec;
use crate::time::Time;
use crate::world::grid::cells::Grid;
use crate::world::instance::Instance;
use crate::world::lanes::network::Lanes;
use crate::world::state::State;

pub(crate) struct Moves<'a> {
    instance: &'a Instance,
    state_of_name: FxHashMap<&'a str, State>,
    /// In a graph, the seconds of the quickest arc from one state to another.
    arcs: FxHashMap<(State, State), f64>,
    /// The task's own regions, without their margins.
    declared: Regions,
}

impl<'a> Moves<'a> {
    pub fn new(instance: &'a Instance) -> Moves<'a> {
        let spec = instance.spec();
        let mut quickest = FxHashMap::default();
        if let WorldSpec::Graph { arcs, .. } = &spec.world {
            for arc in arcs {
                let seconds = quickest.entry((arc.from, arc.to)).or_insert(arc.seconds);
                *seconds = arc.seconds.min(*seconds);
            }
        }
        Moves {
            instance,
            state_of_name: spec.world.state_names().iter().map(String::as_str).zip(0..).collect(),
            arcs: quickest,
            declared: (0..spec.regions.len()).collect(),
        }
    }

    /// The state that a waypoint stands for, if the robot can be there.
    pub fn state(&self, waypoint: &Waypoint) -> Option<State> {
        let state = self.state_under(waypoint)?;
        let is_free = self.instance.world.grid().is_none_or(|grid| grid.is_free(grid.cell(state)));
        is_free.then_some(state)
    }

    fn state_under(&self, waypoint: &Waypoint) -> Option<State> {
        if let Some(lanes) = self.instance.world.lanes() {
            return match waypoint {
                Waypoint::State(id) => lanes.node(id.parse().ok()?),
                Waypoint::Point(point) => lanes.state_at(*point),
            };
        }
        match (waypoint, self.instance.world.grid()) {
            (Waypoint::State(name), None) => self.state_of_name.get(name.as_str()).copied(),
            (Waypoint::Point(point), Some(grid)) => Some(grid.state(grid.lattice().cell_at(*point)?)),
            _ => None,
        }
    }

    pub fn regions(&self, state: State) -> Regions {
        self.instance.world.regions_at(state) & self.declared
    }

    /// The regions that a waypoint lies in, even if the robot should not be there.
    pub fn regions_under(&self, waypoint: &Waypoint) -> Regions {
        match (self.state_under(waypoint), self.instance.world.lanes(), waypoint.point()) {
            (Some(state), ..) => self.regions(state),
            (None, Some(lanes), Some(point)) => lanes.regions_met(point, point),
            _ => Regions::NONE,
        }
    }

    /// Those of the waypoint that a move leads to and, on a route graph, those that its lane meets.
    pub fn regions_of_move(&self, from: &Waypoint, to: &Waypoint) -> Regions {
        let lane = |lanes: &Lanes| lanes.between(self.state(from)?, self.state(to)?).map(|lane| lane.regions);
        self.regions_under(to) | self.instance.world.lanes().and_then(lane).unwrap_or_default()
    }

    /// The seconds that a move takes, if there is such a move.
    pub fn seconds(&self, from: State, to: State) -> Option<f64> {
        if let Some(grid) = self.instance.world.grid() {
            return self.seconds_on_grid(grid, grid.cell(from), grid.cell(to));
        }
        if let Some(lanes) = self.instance.world.lanes() {
            return lanes.between(from, to).filter(|lane| lanes.is_open(lane)).map(|lane| lane.seconds);
        }
        match &self.instance.spec().world {
            WorldSpec::Matrix { times, .. } if from != to => times.time(from, to).map(Time::seconds),
            _ => self.arcs.get(&(from, to)).copied(),
        }
    }

    /// Like [`Moves::seconds`], and `None` also if the robot cannot be at one of the two.
    pub fn seconds_between(&self, from: &Waypoint, to: &Waypoint) -> Option<f64> {
        self.seconds(self.state(from)?, self.state(to)?)
    }

    fn seconds_on_grid(&self, grid: &Grid, from: Cell, to: Cell) -> Option<f64> {
        let regions = |cell: Cell| grid.regions(cell) & self.declared;
        let is_uncut = |beside: Cell| grid.is_free(beside) && regions(beside).within(regions(from) | regions(to));
        let dx = (from.x - to.x).abs();
        let dy = (from.y - to.y).abs();
        let is_move = match (dx, dy) {
            (0, 1) | (1, 0) => true,
            (1, 1) => grid.rules.diagonals && is_uncut(Cell::new(from.x, to.y)) && is_uncut(Cell::new(to.x, from.y)),
            _ => false,
        };
        let half_way = f64::from(dx).hypot(f64::from(dy)) * grid.lattice().resolution / 2.0;
        is_move.then(|| half_way / grid.class(from).speed + half_way / grid.class(to).speed)
    }
}
