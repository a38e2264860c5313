//! The way in: a planner that holds the map.

mod options;
mod request;

use std::sync::Arc;

pub use options::{Options, Progress};

use crate::budget::Cancel;
use crate::error::{Diagnostic, Result};
use crate::plan::{self, Answer, Miss, MissionState, Plan, Replay};
use crate::routing::{Demands, Past};
use crate::sets::Regions;
use crate::solve;
use crate::task::{Task, WorldSpec};
use crate::world::{Atlas, Floor, Map, Robot, Site, SpeedMask, Surroundings, Wayfinder};

/// Plans tasks. It keeps what depends only on the map, so later requests on that map are quicker; clones share this.
#[derive(Clone, Default)]
pub struct Planner {
    pub(crate) surroundings: Surroundings,
    atlas: Arc<Atlas>,
}

/// How one world differs from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// In nothing that a plan depends on.
    None,
    /// Cells have been blocked, and none freed.
    Narrower,
    /// In any other way.
    Other,
}

impl Planner {
    /// A planner that takes each task's own map.
    pub fn new() -> Planner {
        Planner::default()
    }

    /// Replaces the `map` of every task. A task with a grid, graph or matrix keeps that.
    pub fn set_map(&mut self, map: Map) {
        (self.surroundings.map, self.surroundings.costmap) = (Some(map), false);
    }

    /// Like [`Planner::set_map`], for a Nav2 costmap: cells are blocked from 99 up, and not inflated again.
    pub fn set_costmap(&mut self, costmap: Map) {
        (self.surroundings.map, self.surroundings.costmap) = (Some(costmap), true);
    }

    /// The value from which a map's cell counts as occupied; 65 at first.
    pub fn set_occupied_threshold(&mut self, value: u8) {
        self.surroundings.occupied_from = value.clamp(1, 100) as i8;
    }

    /// A Nav2 keepout mask: the robot's centre stays out of cells of value 100.
    pub fn set_keepout_mask(&mut self, mask: Option<Map>) {
        self.surroundings.keepout = mask;
    }

    /// A Nav2 speed mask.
    pub fn set_speed_mask(&mut self, mask: Option<SpeedMask>) {
        self.surroundings.speed_mask = mask;
    }

    /// The robot, wherever a task does not describe it.
    pub fn set_robot(&mut self, robot: Robot) {
        self.surroundings.robot = robot;
    }

    /// Plans a task from its `start`.
    pub fn plan(&self, task: &Task, options: &Options) -> Result<Answer> {
        self.request(task, None, options)
    }

    /// Plans the rest of a mission. The plan holds only what is still to do, and its times count from the mission's start.
    /// If no valid continuation is left, the conflict has the one that is least late.
    pub fn replan(&self, task: &Task, state: &MissionState, options: &Options) -> Result<Answer> {
        self.request(task, Some(state.clone()), options)
    }

    /// Checks a task against its map without solving it, and gives its likely mistakes.
    pub fn check(&self, task: &Task) -> Result<Vec<Diagnostic>> {
        let spec = &*task.0;
        if self.lacks_map(task) {
            let unchecked = spec.source.warning(1, "the task has no map, so its places were not checked");
            return Ok([spec.warnings.clone(), vec![unchecked], plan::lint(spec, None, Regions::NONE)].concat());
        }
        let site = self.site_anywhere(task)?;
        let certain = if spec.start.is_some() { site.world.regions_at(site.start) } else { Regions::NONE };
        let startless = spec
            .start
            .is_none()
            .then(|| spec.source.warning(1, "the task has no 'start', so only the node can plan it"));
        Ok(startless
            .into_iter()
            .chain(site.warnings.clone())
            .chain(plan::lint(spec, site.world.terrain(), certain))
            .collect())
    }

    /// What is wrong with a plan for a task; nothing if it is valid. It does not judge whether the plan is the shortest.
    pub fn verify(&self, task: &Task, plan: &Plan) -> Result<Vec<Miss>> {
        let first = plan.legs.first().and_then(|leg| leg.path.first()).filter(|_| task.0.start.is_none());
        let site = self.site(task, first.cloned().map(MissionState::at).as_ref())?;
        Ok(Replay::new(&site)
            .run(&Past::default(), plan, false)
            .unwrap_or_else(|text| vec![Miss { text, line: None, by: None, rule: None }]))
    }

    pub(crate) fn site(&self, task: &Task, state: Option<&MissionState>) -> Result<Site> {
        let home = state.and_then(|state| state.home.as_ref()).map(|home| home.location(&task.0)).transpose()?;
        let here = state.map(|state| state.position.location(&task.0)).transpose()?;
        self.atlas.site(task, &self.surroundings, home, here)
    }

    fn lacks_map(&self, task: &Task) -> bool {
        matches!(task.0.world, WorldSpec::Map(None)) && self.surroundings.map.is_none()
    }

    /// The task's site, with the first event's place standing in for a missing start.
    fn site_anywhere(&self, task: &Task) -> Result<Site> {
        let stand_in = task.0.events.first().filter(|_| task.0.start.is_none()).map(|event| event.at[0].location);
        self.atlas.site(task, &self.surroundings, None, stand_in)
    }

    /// The events of each stretch that must run unbroken. Without a map, only the groups are known.
    pub(crate) fn stretches(&self, task: &Task) -> Result<Vec<Vec<usize>>> {
        let groups = || task.0.groups().map(|(_, members)| members.to_vec()).collect();
        if self.lacks_map(task) {
            return Ok(groups());
        }
        let site = self.site_anywhere(task)?;
        let demands = Demands::as_written(&site, &Past::default());
        let finder = Wayfinder::new(&site.world, demands.states());
        Ok(solve::stretches(&demands, &finder, &Options::default().budget(Cancel::new())).unwrap_or_else(|_| groups()))
    }

    pub(crate) fn floor(&self, task: &Task) -> Result<Option<Arc<Floor>>> {
        self.atlas.floor(&task.0, &self.surroundings)
    }

    /// How the world differs, for the task's robot, from that of `earlier`.
    pub(crate) fn change_since(&self, earlier: &Planner, task: &Task) -> Change {
        let (old, new) = (&earlier.surroundings, &self.surroundings);
        let same_moves = (&old.speed_mask, &old.robot) == (&new.speed_mask, &new.robot);
        match [earlier.floor(task), self.floor(task)] {
            [Ok(None), Ok(None)] => Change::None,
            [Err(old), Err(new)] if old == new => Change::None,
            [Ok(Some(old)), Ok(Some(new))] if same_moves && new.same_cells(&old) => Change::None,
            [Ok(Some(old)), Ok(Some(new))] if same_moves && new.is_within(&old) => Change::Narrower,
            _ => Change::Other,
        }
    }
}
