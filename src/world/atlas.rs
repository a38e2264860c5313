//! Puts a task in its world, reusing what earlier requests built.

use std::sync::{Arc, Mutex};

use super::floor::{Floor, Layout};
use super::terrain::{Terrain, Zoning};
use super::{Cell, Map, Space, SpeedMask, State, World, distance, lock};
use crate::error::{Diagnostic, Error, Result};
use crate::limits;
use crate::task::{Location, RobotSpec, Spec, Spot, Task, WorldSpec};
use crate::text::quoted;

/// The robot, wherever a task's `robot` key is silent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robot {
    /// Metres a second.
    pub speed: f64,
    /// Metres.
    pub radius: f64,
    /// 8 with diagonal moves, 4 without.
    pub moves: u8,
    /// Whether it may enter unknown cells.
    pub allow_unknown: bool,
    /// How far a point in a blocked cell may be moved to a free one, in metres.
    pub tolerance: f64,
    /// The distance to keep from regions that the plan avoids, in metres.
    pub region_margin: f64,
}

impl Default for Robot {
    fn default() -> Robot {
        Robot { speed: 1.0, radius: 0.0, moves: 8, allow_unknown: false, tolerance: 0.25, region_margin: 0.0 }
    }
}

impl Robot {
    fn with(&self, task: &RobotSpec) -> Robot {
        Robot {
            speed: task.speed.unwrap_or(self.speed),
            radius: task.radius.unwrap_or(self.radius),
            moves: task.moves.unwrap_or(self.moves),
            allow_unknown: task.allow_unknown.unwrap_or(self.allow_unknown),
            tolerance: task.tolerance.unwrap_or(self.tolerance),
            region_margin: task.region_margin.unwrap_or(self.region_margin),
        }
    }

    pub(crate) fn check(&self) -> Result<(), String> {
        if !(self.speed > 0.0 && self.speed.is_finite()) {
            return Err(format!("robot.speed is {}; it must be more than 0 and finite", self.speed));
        }
        if !matches!(self.moves, 4 | 8) {
            return Err(format!("robot.moves is {}; it must be 4 or 8", self.moves));
        }
        match self.lengths().into_iter().find(|(_, length)| !(*length >= 0.0 && length.is_finite())) {
            Some((name, length)) => Err(format!("robot.{name} is {length}; it must be finite and not negative")),
            None => Ok(()),
        }
    }

    fn lengths(&self) -> [(&'static str, f64); 3] {
        [("radius", self.radius), ("tolerance", self.tolerance), ("region_margin", self.region_margin)]
    }
}

/// What a planner knows apart from the task.
#[derive(Clone, Debug)]
pub(crate) struct Surroundings {
    pub map: Option<Map>,
    pub keepout: Option<Map>,
    pub speed_mask: Option<SpeedMask>,
    pub robot: Robot,
    pub occupied_from: i8,
    /// `map` is a costmap, which is inflated already.
    pub costmap: bool,
}

impl Default for Surroundings {
    fn default() -> Surroundings {
        Surroundings {
            map: None,
            keepout: None,
            speed_mask: None,
            robot: Robot::default(),
            occupied_from: 65,
            costmap: false,
        }
    }
}

/// A task in its world.
#[derive(Clone)]
pub(crate) struct Site {
    pub task: Task,
    pub world: Arc<World>,
    /// Where the mission began, and where the robot is now.
    pub home: State,
    pub start: State,
    /// For each event, the state of each of its places.
    pub places: Vec<Vec<State>>,
    pub warnings: Vec<Diagnostic>,
}

/// The last floor and world that were built.
#[derive(Default)]
pub(crate) struct Atlas {
    floor: Mutex<Option<Arc<Floor>>>,
    world: Mutex<Option<Arc<World>>>,
}

impl Atlas {
    /// `home` and `here` are the robot's positions when the mission began and now, where they replace the task's start.
    pub fn site(
        &self,
        task: &Task,
        surroundings: &Surroundings,
        home: Option<Location>,
        here: Option<Location>,
    ) -> Result<Site> {
        let spec = &*task.0;
        let robot = surroundings.robot.with(&spec.robot);
        let floor = self.floor(spec, surroundings)?;
        let mut locator = Locator { spec, floor: floor.as_deref(), robot: &robot, warnings: spec.warnings.clone() };
        locator.warnings.extend(floor.iter().flat_map(|floor| floor.layout.map.warnings.clone()));
        let here = here.map(|location| locator.robot_at(location)).transpose()?;
        let home = match (home, &spec.start, here) {
            (_, _, Some(here)) if !spec.returns() => here,
            (Some(location), ..) => locator.robot_at(location)?,
            (None, Some(spot), _) => locator.place("the start", spot)?,
            (None, None, Some(here)) => here,
            (None, None, None) => {
                return Err(spec.error(1, "the key 'start' is missing, and the robot's pose is not known"));
            }
        };
        let mut places = Vec::with_capacity(spec.events.len());
        for event in &spec.events {
            let owner = format!("event {}", quoted(&event.name));
            places.push(event.at.iter().map(|spot| locator.place(&owner, spot)).collect::<Result<Vec<State>>>()?);
        }
        let (start, warnings) = (here.unwrap_or(home), locator.warnings);
        let world = match (&spec.world, floor) {
            (WorldSpec::Graph { states, arcs }, _) => Arc::new(World::graph(states.len(), arcs, &spec.regions)),
            (WorldSpec::Matrix { places, times }, _) => {
                Arc::new(World::new(Space::Matrix { size: places.len(), times: times.clone() }))
            }
            (_, floor) => {
                let floor = floor.ok_or_else(|| Error::internal("a grid without a floor"))?;
                let stops: Vec<Cell> = places
                    .iter()
                    .flatten()
                    .chain([&home, &start])
                    .map(|&state| floor.frame.cell(state as usize))
                    .collect();
                self.grid(floor, zoning(spec, &robot, surroundings)?, &stops)
                    .map_err(|error| spec.source.locate(error))?
            }
        };
        Ok(Site { task: task.clone(), world, home, start, places, warnings })
    }

    /// `None` in a world without geometry.
    pub fn floor(&self, spec: &Spec, surroundings: &Surroundings) -> Result<Option<Arc<Floor>>> {
        let robot = surroundings.robot.with(&spec.robot);
        let refuse = |message: String| spec.source.locate(Error::at(spec.robot.line, message));
        robot.check().map_err(refuse)?;
        let (map, given) = match (&spec.world, &surroundings.map) {
            (WorldSpec::Graph { .. } | WorldSpec::Matrix { .. }, _) => return Ok(None),
            (WorldSpec::Grid(map), _) => (map.clone(), false),
            (WorldSpec::Map(_), Some(map)) => (map.clone(), true),
            (WorldSpec::Map(Some(file)), None) => (file.map().map_err(|error| spec.source.locate(error))?, false),
            (WorldSpec::Map(None), None) => {
                return Err(spec.error(1, "the task has no world: give it a map, grid, graph or matrix"));
            }
        };
        if let Some((name, length)) =
            robot.lengths().into_iter().find(|(_, length)| length / map.frame.resolution > limits::REACH_CELLS)
        {
            return Err(refuse(format!(
                "robot.{name} is {length} m, which is more than the limit of {} cells",
                limits::REACH_CELLS
            )));
        }
        let (occupied_from, radius) =
            if given && surroundings.costmap { (99, 0.0) } else { (surroundings.occupied_from, robot.radius) };
        let layout = Layout {
            map,
            keepout: surroundings.keepout.clone(),
            occupied_from,
            radius,
            allow_unknown: robot.allow_unknown,
        };
        let mut kept = lock(&self.floor);
        let floor = kept.take().filter(|floor| floor.layout == layout).unwrap_or_else(|| Arc::new(Floor::new(layout)));
        Ok(Some(kept.insert(floor).clone()))
    }

    fn grid(&self, floor: Arc<Floor>, zoning: Zoning, stops: &[Cell]) -> Result<Arc<World>> {
        let mut kept = lock(&self.world);
        let suits =
            |terrain: &Terrain| terrain.floor.same_cells(&floor) && terrain.zoning == zoning && terrain.suits(stops);
        if let Some(world) = kept.take().filter(|world| world.terrain().is_some_and(suits)) {
            return Ok(kept.insert(world).clone());
        }
        let terrain = Terrain::new(floor, zoning, stops)?;
        let frame = terrain.floor.frame;
        if (frame.width + frame.height) as f64 * frame.resolution / terrain.slowest_speed() > limits::SECONDS {
            return Err(Error::input(format!(
                "at this speed, crossing the map takes more than the limit of {:e} s",
                limits::SECONDS
            )));
        }
        Ok(kept.insert(Arc::new(World::new(Space::Grid(Box::new(terrain))))).clone())
    }
}

fn zoning(spec: &Spec, robot: &Robot, surroundings: &Surroundings) -> Result<Zoning> {
    let zoning = Zoning {
        regions: spec.regions.iter().map(|region| region.shapes.clone()).collect(),
        polarity: spec.polarity(),
        speed: robot.speed,
        speed_mask: surroundings.speed_mask.clone(),
        diagonals: robot.moves == 8,
        margin: robot.region_margin,
    };
    if zoning.halos().any(|(_, halo)| halo >= limits::REGIONS) {
        let message = format!(
            "more than the limit of {} regions, as robot.region_margin makes each count twice",
            limits::REGIONS
        );
        return Err(spec.error(spec.regions[0].line, message));
    }
    Ok(zoning)
}

/// Finds the states of points.
struct Locator<'a> {
    spec: &'a Spec,
    floor: Option<&'a Floor>,
    robot: &'a Robot,
    warnings: Vec<Diagnostic>,
}

impl Locator<'_> {
    fn place(&mut self, owner: &str, spot: &Spot) -> Result<State> {
        let about = |remark: String| format!("{owner}: {spot} {remark}");
        let located = self.locate(spot.location, self.robot.tolerance);
        let (state, remark) = located.map_err(|problem| self.spec.error(spot.line, about(problem)))?;
        self.warnings.extend(remark.map(|remark| self.spec.source.warning(spot.line, about(remark))));
        Ok(state)
    }

    /// A real robot often stands a little inside the inflation, so its own position is given that much more room.
    fn robot_at(&self, location: Location) -> Result<State> {
        let room = self.robot.radius + self.floor.map_or(0.0, |floor| floor.frame.resolution);
        let spot = Spot { location, name: None, line: 0 };
        let located = self.locate(location, self.robot.tolerance + room);
        located
            .map(|(state, _)| state)
            .map_err(|problem| Error::input(format!("the robot's position {spot} {problem}")))
    }

    /// The state and, if the point had to be moved, a remark on that.
    fn locate(&self, location: Location, tolerance: f64) -> Result<(State, Option<String>), String> {
        let (point, floor) = match (location, self.floor) {
            (Location::State(state), None) => return Ok((state, None)),
            (Location::Point { at, .. }, Some(floor)) => (at, floor),
            _ => return Err("is not a place in this kind of world".into()),
        };
        let frame = floor.frame;
        let Some(cell) = frame.cell_at(point) else {
            let [[x0, y0], [x1, y1]] = frame.extent();
            return Err(format!("is outside the map, which spans x {x0:.2} to {x1:.2} and y {y0:.2} to {y1:.2}"));
        };
        if floor.is_free(cell) {
            return Ok((frame.index(cell) as State, None));
        }
        let why = floor.why_blocked(cell);
        let free = floor.nearest_free(point, cell, tolerance);
        let free =
            free.ok_or_else(|| format!("is {why}, and no free cell is within {tolerance:.3} m (robot.tolerance)"))?;
        let centre = frame.centre(free);
        Ok((
            frame.index(free) as State,
            Some(format!("is {why}; moved {:.2} m to {centre:?}", distance(point, centre))),
        ))
    }
}
