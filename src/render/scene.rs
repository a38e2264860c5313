//! What a picture of a plan shows, in map coordinates, for both SVG and RViz.

use crate::error::Result;
use crate::plan::{Leg, MissionState, Plan, Replay, Waypoint};
use crate::task::Shape;
use crate::text::{printable, shorten};
use crate::world::{Site, extent};
use crate::{Planner, Task, Time};

pub struct Scene {
    pub(super) site: Site,
    /// The corners of the part of the map that matters.
    pub extent: [[f64; 2]; 2],
    pub start: [f64; 2],
    /// Each leg's path, with only its turning points.
    pub legs: Vec<Vec<[f64; 2]>>,
    pub stops: Vec<SceneStop>,
    pub regions: Vec<SceneRegion>,
}

pub struct SceneStop {
    pub name: String,
    pub point: [f64; 2],
    pub role: Role,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// With its index in the plan.
    Planned(usize),
    Done,
    Skipped,
    /// There is no plan.
    Unplanned,
}

pub struct SceneRegion {
    pub name: String,
    pub outlines: Vec<Vec<[f64; 2]>>,
    pub centre: [f64; 2],
    pub touched: bool,
    /// Touching it makes some event of the plan due.
    pub triggers: bool,
}

impl SceneRegion {
    pub fn caption(&self) -> String {
        let state = match (self.touched, self.triggers) {
            (true, true) => "entered, triggers events",
            (true, false) => "entered",
            (false, _) => "not entered",
        };
        format!("{}: {state}", self.name)
    }
}

pub(super) fn label(name: &str) -> String {
    shorten(&printable(name), 28)
}

impl Scene {
    /// `None` in a world without geometry. `state` is where the plan starts from, if not from the task's start.
    pub fn new(
        planner: &Planner,
        task: &Task,
        state: Option<&MissionState>,
        plan: Option<&Plan>,
    ) -> Result<Option<Scene>> {
        let (site, spec) = (planner.site(task, state)?, &*task.0);
        let Some(terrain) = site.world.terrain() else { return Ok(None) };
        let point = |state| terrain.floor.frame.centre(terrain.cell(state));
        let legs: Vec<Vec<[f64; 2]>> =
            plan.iter().flat_map(|plan| &plan.legs).map(|leg| turning_points(&leg.path)).collect();
        let mut stops = Vec::new();
        for (event, places) in spec.events.iter().zip(&site.places) {
            let index = plan.and_then(|plan| plan.events.iter().position(|planned| planned.name == event.name));
            let role = match (plan, index) {
                (_, Some(index)) => Role::Planned(index),
                (Some(plan), None) if plan.skipped.iter().any(|skipped| skipped.name == event.name) => Role::Skipped,
                (Some(_), None) => Role::Done,
                (None, _) => Role::Unplanned,
            };
            let chosen = index.and_then(|index| legs[index].last().copied());
            stops.push(SceneStop { name: label(&event.name), point: chosen.unwrap_or_else(|| point(places[0])), role });
        }
        stops.sort_by_key(|stop| if let Role::Planned(index) = stop.role { index } else { usize::MAX });
        let region = |(index, region): (usize, &crate::task::Region)| {
            let outlines: Vec<_> = region.shapes.iter().map(Shape::outline).collect();
            let [low, high] = extent(outlines[0].iter().copied());
            let touched = plan.is_some_and(|plan| plan.regions.contains(&region.name));
            let planned = plan.iter().flat_map(|plan| &plan.events).filter_map(|event| spec.event_index(&event.name));
            let triggers =
                touched && crate::task::Polarity::of(planned.map(|event| &spec.events[event].when)).avoid.has(index);
            SceneRegion {
                name: label(&region.name),
                centre: [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0),
                outlines,
                touched,
                triggers,
            }
        };
        let regions = spec.regions.iter().enumerate().map(region).collect();
        let (start, known) = (point(site.start), known_extent(terrain));
        let extent =
            extent(known.into_iter().chain(legs.iter().flatten().copied()).chain(stops.iter().map(|stop| stop.point)));
        Ok(Some(Scene { extent, start, legs, stops, regions, site: site.clone() }))
    }

    /// When the robot passes each waypoint of a leg.
    pub fn times(&self, leg: &Leg) -> Vec<Time> {
        let (replay, mut seconds) = (Replay::new(&self.site), 0.0);
        let after = |pair: &[Waypoint]| {
            seconds += replay
                .state(&pair[0])
                .zip(replay.state(&pair[1]))
                .and_then(|(from, to)| replay.seconds(from, to))
                .unwrap_or(0.0);
            (leg.depart + Time::from_seconds(seconds)).min(leg.arrive)
        };
        [leg.depart].into_iter().chain(leg.path.windows(2).map(after)).collect()
    }
}

/// SLAM maps often lie in a wide margin of unknown cells.
fn known_extent(terrain: &crate::world::Terrain) -> [[f64; 2]; 2] {
    let (frame, cells) = (terrain.floor.frame, &terrain.floor.layout.map.cells);
    let ends = cells.chunks(frame.width).zip(0..).filter_map(|(row, y)| {
        let (first, last) = (row.iter().position(|&value| value >= 0)?, row.iter().rposition(|&value| value >= 0)?);
        Some([first, last + 1].map(|x| [y, y + 1].map(|y| frame.to_map([x as f64, f64::from(y)]))))
    });
    Some(extent(ends.flatten().flatten())).filter(|[low, _]| low[0].is_finite()).unwrap_or_else(|| frame.extent())
}

fn turning_points(path: &[Waypoint]) -> Vec<[f64; 2]> {
    let points: Vec<[f64; 2]> = path.iter().filter_map(Waypoint::point).collect();
    let straight = |index: usize| match (index.checked_sub(1).map(|before| points[before]), points.get(index + 1)) {
        (Some(before), Some(after)) => {
            [0, 1].iter().all(|&axis| (before[axis] + after[axis] - 2.0 * points[index][axis]).abs() < 1e-7)
        }
        _ => false,
    };
    (0..points.len()).filter(|&index| !straight(index)).map(|index| points[index]).collect()
}

/// Points along a line every `spacing`, the first after half of that, each with the line's heading there.
pub fn along(line: &[[f64; 2]], spacing: f64) -> Vec<([f64; 2], f64)> {
    let (mut points, mut next) = (Vec::new(), spacing / 2.0);
    for pair in line.windows(2) {
        let ([x, y], [dx, dy]) = (pair[0], [0, 1].map(|axis| pair[1][axis] - pair[0][axis]));
        let length = dx.hypot(dy);
        while next < length {
            points.push(([x + dx * next / length, y + dy * next / length], dy.atan2(dx)));
            next += spacing;
        }
        next -= length;
    }
    points
}
