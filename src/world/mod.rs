//! The transition system that the robot moves in, and the ways between its places.

mod atlas;
mod bitmap;
mod corners;
mod floor;
mod legs;
mod map;
mod map_file;
mod roadmap;
mod shapes;
mod terrain;
#[cfg(test)]
mod tests;
mod trace;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use atlas::Robot;
pub(crate) use atlas::{Atlas, Site, Surroundings};
pub(crate) use bitmap::Cell;
pub(crate) use floor::Floor;
pub(crate) use legs::{Legs, Query, Wayfinder};
pub use map::{Map, SpeedMask};
pub(crate) use map::{distance, extent};
pub(crate) use roadmap::Way;
use roadmap::{Cost, Edges, Link, Roadmap};
pub(crate) use shapes::is_thin;
pub(crate) use terrain::Terrain;

use crate::Time;
use crate::sets::Regions;
use crate::task::Region;

/// A cell's index in its map, or a state's or place's in the task.
pub(crate) type State = u32;

/// As the end of a leg: wherever suits.
pub(crate) const ANYWHERE: State = State::MAX;

pub(crate) struct World {
    space: Space,
    memory: legs::Memory,
}

enum Space {
    Grid(Box<Terrain>),
    Graph { roadmap: Arc<Roadmap>, regions: Vec<Regions> },
    Matrix { size: usize, times: Arc<[Option<Time>]> },
}

impl World {
    fn new(space: Space) -> World {
        World { space, memory: legs::Memory::default() }
    }

    fn graph(size: usize, arcs: &[(State, State, f64)], declared: &[Region]) -> World {
        let mut regions = vec![Regions::NONE; size];
        for (index, region) in declared.iter().enumerate() {
            region.states.iter().for_each(|&state| regions[state as usize] |= Regions::only(index));
        }
        let link = |&(from, to, seconds): &(State, State, f64)| Link {
            from,
            to,
            cost: Cost::of(seconds),
            regions: regions[to as usize],
        };
        let roadmap = Roadmap {
            states: (0..size as State).collect(),
            nodes: (0..size as State).map(|state| (state, state)).collect(),
            edges: [Arc::new(Edges::new(size, arcs.iter().map(link))), Arc::default()],
        };
        World::new(Space::Graph { roadmap: Arc::new(roadmap), regions })
    }

    pub fn terrain(&self) -> Option<&Terrain> {
        match &self.space {
            Space::Grid(terrain) => Some(terrain),
            _ => None,
        }
    }

    pub fn regions_at(&self, state: State) -> Regions {
        match &self.space {
            Space::Grid(terrain) => terrain.zone(terrain.cell(state)).regions,
            Space::Graph { regions, .. } => regions[state as usize],
            Space::Matrix { .. } => Regions::NONE,
        }
    }

    /// Every state of a way that starts at `from`.
    pub fn trace(&self, way: &Way, from: State) -> Vec<State> {
        let waypoints = way.waypoints(from);
        let Some(terrain) = self.terrain() else { return waypoints };
        let waypoints: Vec<Cell> = waypoints.into_iter().map(|state| terrain.cell(state)).collect();
        trace::cells(terrain, &waypoints).into_iter().map(|cell| terrain.state(cell)).collect()
    }
}

/// What the caches hold is whole at every step, so a panic elsewhere does not spoil them.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
