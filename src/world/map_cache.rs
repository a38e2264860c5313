//! Puts a task in its world, reusing what earlier requests worked out about the map.

use std::sync::{Arc, Mutex};

use crate::error::{Error, Result};
use crate::sync::lock;
use crate::task::formula::Formula;
use crate::task::handle::Task;
use crate::task::spec::{Spec, WorldSpec};
use crate::time::Time;
use crate::world::dts::{Dts, World};
use crate::world::environment::Environment;
use crate::world::grid::cells::Grid;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::margin::DueStop;
use crate::world::grid::rules::MoveRules;
use crate::world::instance::Instance;
use crate::world::lanes::network::Lanes;
use crate::world::lanes::placing::place_on_lanes;
use crate::world::locate::locate;
use crate::world::pace::Pace;
use crate::world::state::State;
use crate::world::whereabouts::{Locations, Whereabouts};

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
        let overhead = Time::rounded_down(robot.leg_overhead);
        let pace = environment.pace.unwrap_or(Pace { factor: 1.0, overhead });
        let (world, mut locations) = match environment.route_graph_for(spec)? {
            Some(graph) => {
                warnings.extend_from_slice(&graph.warnings);
                let mut lanes = Lanes::new(graph, spec, &robot, free_space)?;
                let locations = place_on_lanes(spec, &mut lanes, &robot, whereabouts)?;
                (Arc::new(World::of_lanes(lanes)), locations)
            }
            None => {
                let locations = locate(spec, free_space.as_deref(), robot, whereabouts)?;
                (self.world(spec, environment, free_space, &locations)?, locations)
            }
        };
        warnings.append(&mut locations.warnings);
        let Locations { home, start, ends, places, obstructions, .. } = locations;
        Ok(Instance { task: task.clone(), world, pace, home, start, ends, places, obstructions, warnings })
    }

    fn world(
        &self,
        spec: &Spec,
        environment: &Environment,
        free_space: Option<Arc<FreeSpace>>,
        locations: &Locations,
    ) -> Result<Arc<World>> {
        match (&spec.world, free_space) {
            (WorldSpec::Graph { states, arcs }, _) => {
                Ok(Arc::new(World::new(Dts::graph(states.len(), arcs, &spec.regions))))
            }
            (WorldSpec::Matrix { times, .. }, _) => Ok(Arc::new(World::new(Dts::Matrix(times.clone())))),
            (_, Some(free_space)) => {
                let stops = due_stops(spec, locations, &free_space);
                let rules = environment.move_rules_for(spec)?;
                self.grid_world(free_space, rules, &stops).map_err(|error| spec.source.locate(error))
            }
            (_, None) => Err(Error::internal("a grid without cells")),
        }
    }

    /// `None` in a world without cells.
    pub fn free_space(&self, spec: &Spec, environment: &Environment) -> Result<Option<Arc<FreeSpace>>> {
        let Some(obstacles) = environment.obstacles_for(spec)? else { return Ok(None) };
        let mut kept = lock(&self.free_space);
        // One that is out of date is freed before the next is built, as both are large.
        kept.take_if(|free_space| free_space.obstacles != obstacles);
        Ok(Some(kept.get_or_insert_with(|| Arc::new(FreeSpace::new(obstacles))).clone()))
    }

    fn grid_world(&self, free_space: Arc<FreeSpace>, rules: MoveRules, stops: &[DueStop]) -> Result<Arc<World>> {
        let mut kept = lock(&self.world);
        kept.take_if(|world| !world.grid().is_some_and(|grid| grid.is_same_as(&free_space, &rules, stops)));
        if let Some(world) = &*kept {
            return Ok(world.clone());
        }
        let grid = Grid::new(free_space, rules, stops)?;
        Ok(kept.insert(Arc::new(World::new(Dts::Grid(Box::new(grid))))).clone())
    }
}

/// The route's two ends and each event, with those of its cells that the robot can get to.
fn due_stops(spec: &Spec, locations: &Locations, free_space: &FreeSpace) -> Vec<DueStop> {
    let cell_of = |&state: &State| free_space.lattice.cell(state as usize);
    let island = free_space.islands().at(cell_of(&locations.start));
    let due_stop = |states: &[State], when: &Formula| DueStop {
        cells: states.iter().map(cell_of).filter(|&cell| free_space.islands().at(cell) == island).collect(),
        when: when.clone(),
    };
    let ends = [locations.start, locations.home].map(|state| due_stop(&[state], &Formula::ALWAYS));
    let events = spec.events.iter().zip(&locations.places).map(|(event, states)| due_stop(states, &event.when));
    ends.into_iter().chain(events).chain([due_stop(&locations.ends, &Formula::ALWAYS)]).collect()
}
