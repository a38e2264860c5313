//! What a picture of a plan shows, in map coordinates.

use crate::error::Result;
use crate::geometry::{Extent, Point, heading, part_way};
use crate::plan::answer::Answer;
use crate::plan::conflict::Conflict;
use crate::plan::moves::Moves;
use crate::plan::state::MissionState;
use crate::plan::timed_route::{Leg, Plan};
use crate::planner::handle::Planner;
use crate::render::labels::short_name;
use crate::render::polyline::{Sample, turning_points};
use crate::render::tables::{aboard_text, headline, time_of_day};
use crate::task::formula::Polarity;
use crate::task::handle::Task;
use crate::task::shape::Shape;
use crate::time::Time;
use crate::wording::{printable, shorten};
use crate::world::grid::free_space::FreeSpace;
use crate::world::instance::Instance;

/// Characters of a reason that fit a label.
const LONGEST_REASON: usize = 70;
/// Round a route graph without a map, in metres.
const GRAPH_MARGIN: f64 = 1.0;
/// The scene is this many times as large as the barb of a lane's arrowhead.
const BARBS_ACROSS: f64 = 90.0;

/// An answer laid out on its map: the route, the events and the regions.
#[derive(Clone)]
pub struct Scene {
    pub(super) instance: Instance,
    pub(super) title: String,
    /// The part of the map that matters.
    pub(super) extent: Extent,
    pub(super) start: Point,
    /// Each leg's path, with only its turning points.
    pub(super) legs: Vec<Vec<Point>>,
    /// How many of them a mission has behind it.
    pub(super) legs_driven: usize,
    /// Those of the plan come first, in its order.
    pub(super) events: Vec<SceneEvent>,
    pub(super) regions: Vec<SceneRegion>,
}

#[derive(Clone)]
pub(super) struct SceneEvent {
    /// As it is shown, and as the task has it.
    pub name: String,
    pub full_name: String,
    pub standing: Standing,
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

impl Role {
    pub fn index(self) -> Option<usize> {
        if let Role::Planned { index } = self { Some(index) } else { None }
    }
}

/// Why an event stands out, if it does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Plain,
    UnderWay,
    AtRisk,
    InConflict,
}

#[derive(Clone)]
pub(super) struct SceneRegion {
    /// Its name, and what the route does about it.
    pub caption: String,
    pub outlines: Vec<Vec<Point>>,
    /// Of its first shape, which the caption goes with.
    pub extent: Extent,
    pub is_touched: bool,
}

impl Scene {
    /// `None` for a task on a graph or matrix. For the answer to a replan, `state` is the one that it was asked with;
    /// if no valid plan was left, the scene has the least late one.
    pub fn new(planner: &Planner, task: &Task, state: Option<&MissionState>, answer: &Answer) -> Result<Option<Scene>> {
        let instance = planner.instance(task, state)?;
        let mut scene = Scene::of_plan(instance, headline(answer), answer.plan_or_least_late());
        if let (Some(scene), Some(conflict)) = (&mut scene, answer.conflict()) {
            scene.mark(conflict);
        }
        Ok(scene)
    }

    pub(super) fn of_plan(instance: Instance, title: String, plan: Option<&Plan>) -> Option<Scene> {
        let start = plan.and_then(|plan| plan.legs.first()?.coordinates().first().copied());
        let start = instance.world.point(instance.start).map(|stated| start.unwrap_or(stated))?;
        let legs: Vec<Vec<Point>> =
            plan.iter().flat_map(|plan| &plan.legs).map(|leg| turning_points(&leg.coordinates())).collect();
        let events = events_of(&instance, plan, &legs);
        let known = instance.world.free_space().map(known_extent);
        let of_lanes =
            instance.world.lanes().map(|lanes| Extent::of(lanes.points.iter().copied()).padded(GRAPH_MARGIN));
        let corners = known.into_iter().chain(of_lanes).flat_map(|extent| [extent.low, extent.high]);
        let shown = legs.iter().flatten().copied().chain(events.iter().map(|event| event.point));
        let extent = Extent::of(corners.chain(shown));
        let regions = regions_of(&instance, plan);
        Some(Scene { title, extent, start, regions, legs, legs_driven: 0, events, instance })
    }

    /// Each event that the conflict is about gets the first of its members that is.
    fn mark(&mut self, conflict: &Conflict) {
        let members = || conflict.members.iter().chain(conflict.further.iter().flatten());
        for event in &mut self.events {
            if let Some(member) = members().find(|member| member.events.contains(&event.full_name)) {
                event.standing = Standing::InConflict;
                event.details.push(format!("in conflict: {}", shorten(&printable(&member.text), LONGEST_REASON)));
            }
        }
    }

    /// The lines that show a route graph, each with whether its lane is open. A one-way lane has an arrowhead.
    pub(super) fn lanes(&self) -> Vec<([Point; 2], bool)> {
        let Some(lanes) = self.instance.world.lanes() else { return Vec::new() };
        let barb = self.extent.width().max(self.extent.height()) / BARBS_ACROSS;
        let mut lines = Vec::new();
        for lane in lanes.all().iter().filter(|lane| lanes.id(lane.from).is_some()) {
            let [from, to] = [lane.from, lane.to].map(|state| lanes.point(state));
            let is_open = lanes.is_open(lane);
            lines.push(([from, to], is_open));
            if lanes.between(lane.to, lane.from).is_none() {
                let middle = Sample { point: part_way(from, to, 1.0, 2.0), heading: heading(from, to) };
                lines.extend(middle.barbs(barb).map(|ends| (ends, is_open)));
            }
        }
        lines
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

fn events_of(instance: &Instance, plan: Option<&Plan>, legs: &[Vec<Point>]) -> Vec<SceneEvent> {
    let mut events = Vec::new();
    for (event, places) in instance.spec().events.iter().zip(&instance.places) {
        let role = plan.map_or(Role::Unplanned, |plan| role_in(plan, &event.name));
        let chosen_place = match role {
            Role::Planned { index, .. } => legs.get(index).and_then(|leg| leg.last().copied()),
            _ => None,
        };
        events.push(SceneEvent {
            name: short_name(&event.name),
            full_name: event.name.clone(),
            standing: Standing::Plain,
            point: chosen_place.or_else(|| instance.world.point(places[0])).unwrap_or_default(),
            details: plan.map_or(Vec::new(), |plan| details_of(plan, &event.name)),
            why_skipped: plan.and_then(|plan| why_skipped(plan, &event.name)),
            role,
        });
    }
    events.sort_by_key(|event| event.role.index().unwrap_or(usize::MAX));
    events
}

fn why_skipped(plan: &Plan, name: &str) -> Option<String> {
    let skipped = plan.skipped.iter().find(|skipped| skipped.name == name)?;
    Some(shorten(&printable(&skipped.reason), LONGEST_REASON))
}

fn details_of(plan: &Plan, name: &str) -> Vec<String> {
    if plan.skipped.iter().any(|skipped| skipped.name == name) {
        return vec!["(skipped)".to_owned()];
    }
    let Some(event) = plan.events.iter().find(|planned| planned.name == name) else { return vec!["(done)".to_owned()] };
    let mut details = vec![span_text(plan.starts_at, event.start, event.end)];
    if !event.aboard.is_empty() {
        details.push(format!("aboard: {}", aboard_text(event)));
    }
    details
}

/// In seconds or, if time 0 has a time of day, as such times.
pub(super) fn span_text(starts_at: Option<Time>, start: Time, end: Time) -> String {
    let written = |time: Time| starts_at.map_or(format!("{:.1}", time.seconds()), |zero| time_of_day(zero + time));
    let mut times = vec![written(start), written(end)];
    times.dedup();
    times.join("-") + if starts_at.is_some() { "" } else { " s" }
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

fn regions_of(instance: &Instance, plan: Option<&Plan>) -> Vec<SceneRegion> {
    /// Of the disc round a node that a region holds, in metres.
    const NODE_RADIUS: f64 = 0.4;
    let spec = instance.spec();
    let planned = plan.iter().flat_map(|plan| &plan.events).filter_map(|event| spec.event_index(&event.name));
    let triggering = Polarity::of(planned.map(|event| &spec.events[event].when)).avoid;
    let mut regions = Vec::new();
    for (index, region) in spec.regions.iter().enumerate() {
        let nodes = region.states.iter().filter_map(|&id| instance.world.point(instance.world.lanes()?.node(id)?));
        let discs = nodes.map(|[x, y]| Shape::Circle([x, y, NODE_RADIUS]).outline());
        let outlines: Vec<Vec<Point>> = region.shapes.iter().map(Shape::outline).chain(discs).collect();
        let Some(extent) = outlines.first().map(|outline| Extent::of(outline.iter().copied())) else { continue };
        let is_touched = plan.is_some_and(|plan| plan.regions.contains(&region.name));
        let state = match (is_touched, triggering.has(index)) {
            (true, true) => "entered, triggers events",
            (true, false) => "entered",
            (false, _) => "not entered",
        };
        let caption = format!("{}: {state}", short_name(&region.name));
        regions.push(SceneRegion { caption, extent, outlines, is_touched });
    }
    regions
}

/// SLAM maps often lie in a wide margin of unknown cells, which this leaves out.
fn known_extent(free_space: &FreeSpace) -> Extent {
    let lattice = free_space.lattice;
    let is_known = |&value: &i8| value >= 0;
    let mut corners = Vec::new();
    for (y, row) in free_space.obstacles.map.cells.chunks(lattice.width).enumerate() {
        let (Some(first), Some(last)) = (row.iter().position(is_known), row.iter().rposition(is_known)) else {
            continue;
        };
        for [x, y] in [[first, y], [first, y + 1], [last + 1, y], [last + 1, y + 1]] {
            corners.push(lattice.to_map([x as f64, y as f64]));
        }
    }
    if corners.is_empty() { lattice.extent() } else { Extent::of(corners) }
}
