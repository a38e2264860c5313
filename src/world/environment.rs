//! What a planner knows apart from the task.

use crate::error::Result;
use crate::limits;
use crate::map::occupancy::{Map, OCCUPIED};
use crate::map::route_graph::RouteGraph;
use crate::map::speed_mask::SpeedMask;
use crate::task::robot::Robot;
use crate::task::spec::{Spec, WorldSpec};
use crate::world::amendments::Amendments;
use crate::world::grid::free_space::Obstacles;
use crate::world::grid::rules::MoveRules;
use crate::world::pace::Pace;

/// As in Nav2's map files, whose usual `occupied_thresh` is 0.65.
const OCCUPIED_FROM: i8 = 65;
/// What a published Nav2 costmap has wherever the robot's centre would put it in collision.
const INSCRIBED_COST: i8 = 99;

#[derive(Clone, Debug)]
pub(crate) struct Environment {
    /// It replaces the `map` of every task.
    pub map: Option<Map>,
    /// `map` is a costmap, which is inflated already.
    pub map_is_costmap: bool,
    /// It replaces the file of every task that is on a route graph.
    pub route_graph: Option<RouteGraph>,
    pub keepout: Vec<Map>,
    pub speed_mask: Option<SpeedMask>,
    pub robot: Robot,
    pub occupied_from: i8,
    /// What a mission assumes: a pace in place of the robot's own, and differences from the map.
    pub pace: Option<Pace>,
    pub amendments: Amendments,
}

impl Default for Environment {
    fn default() -> Environment {
        Environment {
            map: None,
            map_is_costmap: false,
            route_graph: None,
            keepout: Vec::new(),
            speed_mask: None,
            robot: Robot::default(),
            occupied_from: OCCUPIED_FROM,
            pace: None,
            amendments: Amendments::default(),
        }
    }
}

impl Environment {
    pub fn robot_for(&self, spec: &Spec) -> Robot {
        spec.robot.applied_to(&self.robot)
    }

    /// The map that a task is planned on; `None` for a graph or matrix.
    pub fn map_for(&self, spec: &Spec) -> Result<Option<Map>> {
        match (&spec.world, &self.map) {
            (WorldSpec::Graph { .. } | WorldSpec::Matrix { .. }, _)
            | (WorldSpec::RouteGraph { map: None, .. }, None) => Ok(None),
            (WorldSpec::Grid(map), _) | (WorldSpec::Map(_) | WorldSpec::RouteGraph { .. }, Some(map)) => {
                Ok(Some(map.clone()))
            }
            (WorldSpec::Map(Some(own)) | WorldSpec::RouteGraph { map: Some(own), .. }, None) => {
                own.get().map(Some).map_err(|error| spec.source.locate(error))
            }
            (WorldSpec::Map(None), None) => {
                let message = "the task has no world: give it a map, grid, graph or matrix";
                Err(spec.source.error(spec.source.first_line(), message))
            }
        }
    }

    /// `None` for a task that is not on a route graph.
    pub fn route_graph_for(&self, spec: &Spec) -> Result<Option<RouteGraph>> {
        let WorldSpec::RouteGraph { graph: own, .. } = &spec.world else { return Ok(None) };
        match (&self.route_graph, own) {
            (Some(graph), _) => Ok(Some(graph.clone())),
            (None, Some(own)) => own.get().map(Some).map_err(|error| spec.source.locate(error)),
            (None, None) => {
                let advice = "give the planner the route graph, as the node's parameter graph_file does";
                Err(spec.source.error(None, format!("graph: a task that came as text opens no file; {advice}")))
            }
        }
    }

    /// What blocks the task's robot; `None` for a graph or matrix.
    pub fn obstacles_for(&self, spec: &Spec) -> Result<Option<Obstacles>> {
        let robot = self.robot_for(spec);
        robot.check().map_err(|error| spec.source.error(spec.robot.line, error.to_string()))?;
        let Some(map) = self.map_for(spec)? else { return Ok(None) };
        for (name, length) in robot.lengths() {
            if length / map.lattice.resolution > limits::REACH_CELLS {
                let limit = limits::REACH_CELLS;
                let message = format!("robot.{name} is {length} m, which is more than the limit of {limit} cells");
                return Err(spec.source.error(spec.robot.line, message));
            }
        }
        let on_costmap = self.map_is_costmap && !matches!(spec.world, WorldSpec::Grid(_));
        Ok(Some(Obstacles {
            map,
            keepout: self.keepout.clone(),
            keepout_margin: robot.keepout_margin,
            occupied_from: if on_costmap { INSCRIBED_COST } else { self.occupied_from },
            inflated_from: if on_costmap { OCCUPIED } else { self.occupied_from },
            radius: robot.radius,
            amendments: self.amendments.clone(),
            allow_unknown: robot.allow_unknown,
        }))
    }

    pub fn move_rules_for(&self, spec: &Spec) -> Result<MoveRules> {
        let robot = self.robot_for(spec);
        Ok(MoveRules {
            regions: spec.regions.iter().map(|region| region.shapes.clone()).collect(),
            first_margin: spec.proposition_count(),
            polarity: spec.polarity(),
            speed: robot.speed,
            speed_mask: self.speed_mask.clone(),
            diagonals: robot.moves == 8,
            margin: robot.region_margin,
        })
    }
}
