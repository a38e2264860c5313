//! The planner as its users hold it.

use std::sync::Arc;

use crate::budget::{Budget, Cancel, Halt};
use crate::error::{Diagnostic, Result};
use crate::explain::lint::lint;
use crate::map::occupancy::{Map, OCCUPIED};
use crate::map::route_graph::RouteGraph;
use crate::map::speed_mask::SpeedMask;
use crate::plan::answer::{Answer, Outcome, Stop};
use crate::plan::miss::Miss;
use crate::plan::past::Past;
use crate::plan::state::MissionState;
use crate::plan::timed_route::Plan;
use crate::plan::verify::{Durations, verify};
use crate::planner::options::Options;
use crate::planner::supervise;
use crate::planner::worker::WorkerInput;
use crate::routing::reduction::reduce;
use crate::routing::remainder::Remainder;
use crate::sets::Regions;
use crate::solve::decompose::rounds::list_sub_tpos;
use crate::task::formula::Formula;
use crate::task::handle::Task;
use crate::task::robot::Robot;
use crate::task::rule::RuleKind;
use crate::task::spec::{Event, Spec, WorldSpec};
use crate::world::environment::Environment;
use crate::world::instance::Instance;
use crate::world::leg_finder::LegFinder;
use crate::world::map_cache::MapCache;
use crate::world::way::WayQuery;
use crate::world::whereabouts::Whereabouts;

/// Plans tasks. It keeps what depends only on the map, so later requests on that map are quicker; clones share this.
#[derive(Clone, Default)]
pub struct Planner {
    environment: Environment,
    cache: Arc<MapCache>,
}

/// How one planner's world differs from another's, for some task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WorldChange {
    /// In nothing that a plan depends on.
    None,
    /// Cells have been blocked, and none freed. A plan that is still valid is then as good as it was.
    Narrower,
    /// In any other way.
    Other,
}

/// # The world
impl Planner {
    /// A planner that takes each task's own map.
    pub fn new() -> Planner {
        Planner::default()
    }

    /// Replaces the `map` of every task. A task with a grid, graph or matrix keeps that, and on a route graph it blocks lanes.
    pub fn set_map(&mut self, map: Map) {
        self.environment.map = Some(map);
        self.environment.map_is_costmap = false;
    }

    /// Like [`Planner::set_map`], for a Nav2 costmap: cells are blocked from 99 up, and within the robot's radius of a
    /// lethal one. The costmap's own inflation is not inflated again.
    pub fn set_costmap(&mut self, costmap: Map) {
        self.environment.map = Some(costmap);
        self.environment.map_is_costmap = true;
    }

    /// Replaces the file of every task that is on a route graph.
    pub fn set_route_graph(&mut self, graph: Option<RouteGraph>) {
        self.environment.route_graph = graph;
    }

    /// The value from which a map's cell counts as occupied; 65 at first.
    pub fn set_occupied_threshold(&mut self, value: u8) {
        self.environment.occupied_from = value.clamp(1, OCCUPIED as u8) as i8;
    }

    /// A Nav2 keepout mask: the robot's centre stays out of cells of value 100, and [`Robot::keepout_margin`] away.
    pub fn set_keepout_mask(&mut self, mask: Option<Map>) {
        self.environment.keepout = Vec::from_iter(mask);
    }

    /// One more keepout mask, beside those that it has.
    pub fn add_keepout_mask(&mut self, mask: Map) {
        self.environment.keepout.push(mask);
    }

    /// A Nav2 speed mask.
    pub fn set_speed_mask(&mut self, mask: Option<SpeedMask>) {
        self.environment.speed_mask = mask;
    }

    /// The robot, wherever a task does not describe it.
    pub fn set_robot(&mut self, robot: Robot) {
        self.environment.robot = robot;
    }

    /// The robot that it would plan a task for: its own, but for what the task says.
    pub fn robot_for(&self, task: &Task) -> Robot {
        self.environment.robot_for(task.spec())
    }

    /// The map or grid that it would plan a task on; `None` for a task on a graph or matrix, or on a route graph
    /// without a map.
    pub fn map_for(&self, task: &Task) -> Result<Option<Map>> {
        self.environment.map_for(task.spec())
    }

    /// The route graph that it would plan a task on, if the task is on one.
    pub fn route_graph_for(&self, task: &Task) -> Result<Option<RouteGraph>> {
        self.environment.route_graph_for(task.spec())
    }

    /// How its world differs from that of `earlier`, for the task's robot. This takes as long as inflating the map.
    pub fn change_since(&self, earlier: &Planner, task: &Task) -> WorldChange {
        let has_same_speeds = earlier.environment.speed_mask == self.environment.speed_mask
            && earlier.environment.robot == self.environment.robot;
        let old = earlier.cache.free_space(task.spec(), &earlier.environment);
        let new = self.cache.free_space(task.spec(), &self.environment);
        match (old, new) {
            (Ok(None), Ok(None)) => WorldChange::None,
            (Err(old), Err(new)) if old == new => WorldChange::None,
            (Ok(Some(old)), Ok(Some(new))) if has_same_speeds && new.has_same_cells_as(&old) => WorldChange::None,
            (Ok(Some(old)), Ok(Some(new))) if has_same_speeds && new.is_within(&old) => WorldChange::Narrower,
            _ => WorldChange::Other,
        }
    }
}

/// # Requests
impl Planner {
    /// Plans a task from its `start`.
    pub fn plan(&self, task: &Task, options: &Options) -> Result<Answer> {
        supervise::answer(self.worker_input(task, None)?, options)
    }

    /// Plans the rest of a mission. The plan holds only what is still to do, and its times count from the mission's start.
    /// If no valid continuation is left, the conflict has the one that is least late.
    pub fn replan(&self, task: &Task, state: &MissionState, options: &Options) -> Result<Answer> {
        supervise::answer(self.worker_input(task, Some(state))?, options)
    }

    /// Finds the ways and times anew for a plan that was made on an earlier map, and keeps its order. That is far quicker
    /// than planning, but proves nothing. `state` is the one that the plan was asked with, if any. `None` if it finds none.
    pub fn reroute(&self, task: &Task, state: Option<&MissionState>, plan: &Plan, options: &Options) -> Option<Answer> {
        let order = plan.events.iter().filter_map(|event| task.spec().event_index(&event.name)).collect();
        let input = WorkerInput { kept_order: Some(order), ..self.worker_input(task, state).ok()? };
        let lower_bound = input.past.now;
        let answer = supervise::answer(input, options).ok()?;
        let outcome = Outcome::Feasible { plan: answer.plan()?.clone(), lower_bound, stop: Stop::MapChanged };
        Some(Answer { outcome, ..answer })
    }

    /// False if the map alone rules out every plan: the start, or an event that is always due, has no place in reach.
    /// It takes about as long as inflating the map.
    pub fn has_way_to_events(&self, task: &Task, state: Option<&MissionState>) -> bool {
        let Ok(instance) = self.instance(task, state) else { return false };
        let Some(grid) = instance.world.grid() else { return true };
        let reachable = grid.free_space.reachable_from(grid.cell(instance.start));
        let is_done = |event: &Event| state.is_some_and(|state| state.has_begun(&event.name));
        let has_an_end = instance.ends.is_empty() || instance.ends.iter().any(|&end| reachable.get(grid.cell(end)));
        let mut events = instance.spec().events.iter().zip(&instance.places);
        has_an_end
            && events.all(|(event, places)| {
                !event.is_certain() || is_done(event) || places.iter().any(|&place| reachable.get(grid.cell(place)))
            })
    }

    /// Checks a task against its map without solving it, and gives its likely mistakes.
    pub fn check(&self, task: &Task) -> Result<Vec<Diagnostic>> {
        let spec = task.spec();
        let warning = |message: &str| spec.source.warning(spec.source.first_line(), message);
        let mut warnings = Vec::new();
        if self.has_no_map_for(spec) {
            warnings.extend_from_slice(&spec.warnings);
            warnings.push(warning("the task has no map, so its places were not checked"));
            warnings.extend(lint(spec, None, Regions::NONE));
            return Ok(warnings);
        }
        let instance = self.instance_with_any_start(task)?;
        let mut certain = Regions::NONE;
        if task.has_start() {
            certain = instance.world.regions_at(instance.start);
        } else {
            warnings.push(warning("the task has no 'start', so only the node can plan it"));
        }
        warnings.extend_from_slice(&instance.warnings);
        warnings.extend(lint(spec, Some(&instance.world), certain));
        Ok(warnings)
    }

    /// What is wrong with a plan for a task; nothing if it is valid. It does not judge whether the plan is the shortest.
    pub fn verify(&self, task: &Task, plan: &Plan) -> Result<Vec<Miss>> {
        // A task without a start starts wherever the plan does.
        let first_waypoint = plan.legs.first().and_then(|leg| leg.path.first());
        let state = if task.has_start() { None } else { first_waypoint.cloned().map(MissionState::at) };
        let instance = self.instance(&task.starting_at(plan.starts_at)?, state.as_ref())?;
        Ok(verify(&instance, &Past::default(), plan, Durations::Exact).unwrap_or_else(|fault| vec![Miss::fault(fault)]))
    }
}

impl Planner {
    /// The task in this planner's world, from its start or else from `state`.
    pub(crate) fn instance(&self, task: &Task, state: Option<&MissionState>) -> Result<Instance> {
        let WorkerInput { task, environment, whereabouts, .. } = self.worker_input(task, state)?;
        self.cache.instance(&task, &environment, whereabouts)
    }

    /// The events of each sub-TPO. Without a map, only the groups are known.
    pub(crate) fn sub_tpos(&self, task: &Task) -> Result<Vec<Vec<usize>>> {
        let spec = task.spec();
        if !self.has_no_map_for(spec) {
            let instance = self.instance_with_any_start(task)?;
            if let Ok(sub_tpos) = forced_sub_tpos(&instance, &Options::default().budget(Cancel::new())) {
                return Ok(sub_tpos);
            }
        }
        let members = |kind: &RuleKind| if let RuleKind::Group(members) = kind { Some(members.clone()) } else { None };
        Ok(spec.rules.iter().filter_map(|rule| members(&rule.kind)).collect())
    }

    fn worker_input(&self, task: &Task, state: Option<&MissionState>) -> Result<WorkerInput> {
        let mut input = WorkerInput {
            task: task.clone(),
            past: Past::default(),
            whereabouts: Whereabouts::default(),
            kept_order: None,
            ignores_worth: state.is_some_and(|state| state.assumptions.ignores_worth),
            environment: self.environment.clone(),
            cache: self.cache.clone(),
        };
        if let Some(state) = state {
            input.task = task.starting_at(state.starts_at)?.skipping(&state.skipped)?;
            input.past = Past::of(state, task.spec())?;
            input.whereabouts = Whereabouts {
                home: state.home.as_ref().map(|home| home.position(task.spec())).transpose()?,
                current: Some(state.position.position(task.spec())?),
                is_under_way: input.past.is_under_way(),
            };
            input.environment.pace = state.assumptions.pace;
            input.environment.amendments = state.assumptions.amendments.clone();
        }
        Ok(input)
    }

    fn has_no_map_for(&self, spec: &Spec) -> bool {
        matches!(spec.world, WorldSpec::Map(None)) && self.environment.map.is_none()
    }

    /// The first event's place stands in for a missing start.
    fn instance_with_any_start(&self, task: &Task) -> Result<Instance> {
        let mut whereabouts = Whereabouts::default();
        if !task.has_start() {
            whereabouts.current = task.spec().events.first().map(|event| event.at[0].position);
        }
        self.cache.instance(task, &self.environment, whereabouts)
    }
}

/// With nothing done yet, each pending event has its index in the task.
fn forced_sub_tpos(instance: &Instance, budget: &Budget) -> Result<Vec<Vec<usize>>, Halt> {
    let remainder = Remainder::as_written(instance, &Past::default());
    let finder = LegFinder::new(&instance.world, remainder.states());
    let problem = reduce(&remainder, Formula::clone, |stops| finder.legs(stops, WayQuery::default(), budget))?;
    Ok(list_sub_tpos(&Arc::new(problem), budget)?.into_iter().map(|record| record.pending).collect())
}
