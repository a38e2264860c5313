//! Puts a task in its world, reusing what earlier requests worked out about the map.

use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::map::cell::Cell;
use crate::sync::lock;
use crate::task::handle::Task;
use crate::task::spec::{Spec, WorldSpec};
use crate::time::Time;
use crate::world::dts::{Dts, World};
use crate::world::environment::Environment;
use crate::world::grid::cells::Grid;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::rules::MoveRules;
use crate::world::instance::Instance;
use crate::world::locate::{Locator, Whereabouts};
use crate::world::pace::Pace;

/// The last of each that was built.
#[derive(Default)]
pub(crate) struct MapCache {
    free_space: Mutex<Option<Arc<FreeSpace>>>,
    world: Mutex<Option<Arc<World>>>,
}

impl MapCache {
    pub fn instance(&self, task: &Task, environment: &Environment, whereabouts: Whereabouts) -> Result<Instance> {
        let spec = task.spec();
        let free_space = self.free_space(spec, environment)?;
        let mut warnings = spec.warnings.clone();
        if let Some(free_space) = &free_space {
            warnings.extend_from_slice(&free_space.obstacles.map.warnings);
        }

        let robot = environment.robot_for(spec);
        let pace = environment.pace.unwrap_or(Pace { factor: 1.0, overhead: Time::from_seconds(robot.leg_overhead) });
        let mut locator = Locator {
            spec,
            free_space: free_space.as_deref(),
            robot,
            warnings: &mut warnings,
            whereabouts,
            obstructions: Vec::new(),
        };
        let current = whereabouts.current.map(|position| locator.robot_at(position)).transpose()?;
        let home = locator.home(current)?;
        let start = current.unwrap_or(home);
        let places = locator.event_places()?;
        let obstructions = locator.obstructions;

        let world = match (&spec.world, free_space) {
            (WorldSpec::Graph { states, arcs }, _) => {
                Arc::new(World::new(Dts::graph(states.len(), arcs, &spec.regions)))
            }
            (WorldSpec::Matrix { times, .. }, _) => Arc::new(World::new(Dts::Matrix(times.clone()))),
            (WorldSpec::Map(_) | WorldSpec::Grid(_), Some(free_space)) => {
                let states = places.iter().flatten().chain([&home, &start]);
                let stops: Vec<Cell> = states.map(|&state| free_space.lattice.cell(state as usize)).collect();
                let rules = environment.move_rules_for(spec)?;
                self.grid_world(free_space, rules, &stops).map_err(|error| spec.source.locate(error))?
            }
            (WorldSpec::Map(_) | WorldSpec::Grid(_), None) => return Err(Error::internal("a grid without cells")),
        };
        Ok(Instance { task: task.clone(), world, pace, home, start, places, obstructions, warnings })
    }

    /// `None` in a world without geometry.
    pub fn free_space(&self, spec: &Spec, environment: &Environment) -> Result<Option<Arc<FreeSpace>>> {
        let Some(obstacles) = environment.obstacles_for(spec)? else { return Ok(None) };
        let mut kept = lock(&self.free_space);
        // One that is out of date is freed before the next is built, as both are large.
        kept.take_if(|free_space| free_space.obstacles != obstacles);
        Ok(Some(kept.get_or_insert_with(|| Arc::new(FreeSpace::new(obstacles))).clone()))
    }

    fn grid_world(&self, free_space: Arc<FreeSpace>, rules: MoveRules, stops: &[Cell]) -> Result<Arc<World>> {
        let mut kept = lock(&self.world);
        kept.take_if(|world| !world.grid().is_some_and(|grid| grid.is_same_as(&free_space, &rules, stops)));
        if let Some(world) = &*kept {
            return Ok(world.clone());
        }
        let grid = Grid::new(free_space, rules, stops)?;
        Ok(kept.insert(Arc::new(World::new(Dts::Grid(Box::new(grid))))).clone())
    }
}
