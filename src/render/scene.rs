//! What a picture of a plan shows, in map coordinates.

use crate::error::Result;
use crate::geometry::{Extent, Point};
use crate::plan::answer::Answer;
use crate::plan::moves::Moves;
use crate::plan::state::MissionState;
use crate::plan::timed_route::{Leg, Plan};
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::render::labels::short_name;
use crate::render::polyline::turning_points;
use crate::render::tables::{aboard_text, headline};
use crate::task::formula::Polarity;
use crate::task::handle::Task;
use crate::task::shape::Shape;
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::{printable, shorten};
use crate::world::grid::cells::Grid;
use crate::world::instance::Instance;

/// An answer laid out on its map: the route, the events and the regions.
pub struct Scene {
    pub(super) instance: Instance,
    pub(super) title: String,
    /// The part of the map that matters.
    pub(super) extent: Extent,
    pub(super) start: Point,
    /// Each leg's path, with only its turning points.
    pub(super) legs: Vec<Vec<Point>>,
    /// Those of the plan come first, in its order.
    pub(super) events: Vec<SceneEvent>,
    pub(super) regions: Vec<SceneRegion>,
}

pub(super) struct SceneEvent {
    pub name: String,
    pub point: Point,
    pub role: Role,
    /// Its times and what is then aboard, or else that it is skipped or done: a line for each.
    pub details: Vec<String>,
    pub why_skipped: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Planned {
        /// In the plan.
        index: usize,
    },
    Done,
    Skipped,
    /// There is no plan.
    Unplanned,
}

pub(super) struct SceneRegion {
    /// Its name, and what the route does about it.
    pub caption: String,
    pub outlines: Vec<Vec<Point>>,
    pub centre: Point,
    pub is_touched: bool,
}

impl Scene {
    /// `None` for a task on a graph or matrix. For the answer to a replan, `state` is the one that it was asked with;
    /// if no valid plan was left, the scene has the least late one.
    pub fn new(planner: &Planner, task: &Task, state: Option<&MissionState>, answer: &Answer) -> Result<Option<Scene>> {
        let instance = planner.instance(task, state)?;
        let Some(grid) = instance.world.grid() else { return Ok(None) };
        let plan = answer.plan_or_least_late();
        let legs: Vec<Vec<Point>> =
            plan.iter().flat_map(|plan| &plan.legs).map(|leg| turning_points(&points(leg))).collect();
        let events = events_of(&instance, grid, plan, &legs);
        let known = known_extent(grid);
        let shown = legs.iter().flatten().copied().chain(events.iter().map(|event| event.point));
        Ok(Some(Scene {
            title: headline(answer),
            extent: Extent::of([known.low, known.high].into_iter().chain(shown)),
            start: grid.centre(instance.start),
            regions: regions_of(task.spec(), plan),
            legs,
            events,
            instance,
        }))
    }

    /// When the robot passes each waypoint of one of the plan's legs. The leg's overhead is spent before its first move.
    pub fn times(&self, leg: &Leg) -> Vec<Time> {
        let moves = Moves::new(&self.instance);
        let mut seconds = 0.0;
        let mut times = vec![leg.depart];
        for pair in leg.path.windows(2) {
            seconds += moves.seconds_between(&pair[0], &pair[1]).unwrap_or(0.0);
            times.push((leg.depart + self.instance.pace.of_leg(Time::from_seconds(seconds))).min(leg.arrive));
        }
        times
    }
}

fn points(leg: &Leg) -> Vec<Point> {
    leg.path.iter().filter_map(Waypoint::point).collect()
}

fn events_of(instance: &Instance, grid: &Grid, plan: Option<&Plan>, legs: &[Vec<Point>]) -> Vec<SceneEvent> {
    let mut events = Vec::new();
    for (event, places) in instance.spec().events.iter().zip(&instance.places) {
        let role = plan.map_or(Role::Unplanned, |plan| role_in(plan, &event.name));
        let chosen_place = match role {
            Role::Planned { index, .. } => legs.get(index).and_then(|leg| leg.last().copied()),
            _ => None,
        };
        events.push(SceneEvent {
            name: short_name(&event.name),
            point: chosen_place.unwrap_or_else(|| grid.centre(places[0])),
            details: plan.map_or(Vec::new(), |plan| details_of(plan, &event.name)),
            why_skipped: plan.and_then(|plan| why_skipped(plan, &event.name)),
            role,
        });
    }
    events.sort_by_key(|event| if let Role::Planned { index, .. } = event.role { index } else { usize::MAX });
    events
}

fn why_skipped(plan: &Plan, name: &str) -> Option<String> {
    /// Characters of a reason that fit a label.
    const LONGEST_REASON: usize = 70;
    let skipped = plan.skipped.iter().find(|skipped| skipped.name == name)?;
    Some(shorten(&printable(&skipped.reason), LONGEST_REASON))
}

fn details_of(plan: &Plan, name: &str) -> Vec<String> {
    if plan.skipped.iter().any(|skipped| skipped.name == name) {
        return vec!["(skipped)".to_owned()];
    }
    let Some(event) = plan.events.iter().find(|planned| planned.name == name) else { return vec!["(done)".to_owned()] };
    let mut times = [event.start, event.end]
        .map(|time| plan.time_of_day(time).unwrap_or(format!("{:.1}", time.seconds())))
        .to_vec();
    times.dedup();
    let mut details = vec![times.join("-") + if plan.starts_at.is_some() { "" } else { " s" }];
    if !event.aboard.is_empty() {
        details.push(format!("aboard: {}", aboard_text(event)));
    }
    details
}

fn role_in(plan: &Plan, name: &str) -> Role {
    if let Some(index) = plan.events.iter().position(|planned| planned.name == name) {
        Role::Planned { index }
    } else if plan.skipped.iter().any(|skipped| skipped.name == name) {
        Role::Skipped
    } else {
        Role::Done
    }
}

fn regions_of(spec: &Spec, plan: Option<&Plan>) -> Vec<SceneRegion> {
    let planned = plan.iter().flat_map(|plan| &plan.events).filter_map(|event| spec.event_index(&event.name));
    let triggering = Polarity::of(planned.map(|event| &spec.events[event].when)).avoid;
    let mut regions = Vec::new();
    for (index, region) in spec.regions.iter().enumerate() {
        let outlines: Vec<Vec<Point>> = region.shapes.iter().map(Shape::outline).collect();
        let is_touched = plan.is_some_and(|plan| plan.regions.contains(&region.name));
        let state = match (is_touched, triggering.has(index)) {
            (true, true) => "entered, triggers events",
            (true, false) => "entered",
            (false, _) => "not entered",
        };
        let caption = format!("{}: {state}", short_name(&region.name));
        regions.push(SceneRegion {
            caption,
            centre: Extent::of(outlines[0].iter().copied()).centre(),
            outlines,
            is_touched,
        });
    }
    regions
}

/// SLAM maps often lie in a wide margin of unknown cells, which this leaves out.
fn known_extent(grid: &Grid) -> Extent {
    let lattice = grid.lattice();
    let is_known = |&value: &i8| value >= 0;
    let mut corners = Vec::new();
    for (y, row) in grid.free_space.obstacles.map.cells.chunks(lattice.width).enumerate() {
        let (Some(first), Some(last)) = (row.iter().position(is_known), row.iter().rposition(is_known)) else {
            continue;
        };
        for [x, y] in [[first, y], [first, y + 1], [last + 1, y], [last + 1, y + 1]] {
            corners.push(lattice.to_map([x as f64, y as f64]));
        }
    }
    if corners.is_empty() { lattice.extent() } else { Extent::of(corners) }
}
