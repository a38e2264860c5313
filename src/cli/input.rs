//! Loads what the command line names.

use std::io;
use std::path::Path;

use ctpo_planner::{Map, Plan, Planner, Robot, SpeedMask, Task};

use crate::arguments::Input;
use crate::exit::Failure;

pub const STDIN_NAME: &str = "<stdin>";

/// A task, and a planner with the map and the masks for it.
pub struct Loaded {
    pub planner: Planner,
    pub task: Task,
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn load(input: &Input) -> Result<Loaded, Failure> {
    let task =
        if is_stdin(&input.task) { Task::from_reader(io::stdin(), STDIN_NAME)? } else { Task::from_file(&input.task)? };
    let mut planner = Planner::new();
    if let Some(path) = &input.map {
        if !task.uses_map() && !task.uses_route_graph() {
            return Err(Failure::bad_input("--map replaces a task's map, but this task has a grid, graph or matrix"));
        }
        planner.set_map(Map::from_file(path)?);
    }
    if !task.has_geometry() && (input.keepout.is_some() || input.speed_mask.is_some()) {
        return Err(Failure::bad_input("a mask needs a map or a grid, but this task has a graph or matrix"));
    }
    if task.uses_route_graph() && input.speed_mask.is_some() {
        return Err(Failure::bad_input("a speed mask does nothing on a route graph; give its edges limits instead"));
    }
    if task.uses_route_graph() && input.keepout.is_some() && planner.map_for(&task)?.is_none() {
        return Err(Failure::bad_input("on a route graph, a keepout mask needs a map too"));
    }
    if let Some(path) = &input.keepout {
        planner.set_keepout_mask(Some(Map::from_file(path)?));
        let mut robot = Robot::default();
        robot.keepout_margin = input.keepout_margin;
        planner.set_robot(robot);
    }
    if let Some(path) = &input.speed_mask {
        let with_limits = if input.speed_absolute { SpeedMask::absolute } else { SpeedMask::percent };
        planner.set_speed_mask(Some(with_limits(Map::from_file(path)?, input.speed_base, input.speed_multiplier)));
    }
    Ok(Loaded { planner, task })
}

pub fn load_plan(path: &Path) -> Result<Plan, Failure> {
    Ok(if is_stdin(path) { Plan::from_reader(io::stdin(), STDIN_NAME)? } else { Plan::from_file(path)? })
}
