//! A leg on a route graph, cut into steps that are short enough to tell where on it a real robot is.

use crate::geometry::{distance, part_way};
use crate::plan::moves::Moves;
use crate::plan::timed_route::Leg;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::world::lanes::network::Lanes;

/// In metres.
const LONGEST_STEP: f64 = 0.1;
/// A lane that is kilometres long gets longer steps.
const MOST_STEPS: f64 = 10_000.0;

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub seconds: f64,
    pub regions: Regions,
}

/// The points, and the step from each to the next. The leg may begin where the robot was when it was planned, and so at
/// no state of these lanes.
pub(super) fn steps_of(leg: &Leg, lanes: &Lanes, moves: &Moves<'_>) -> (Vec<Waypoint>, Vec<Step>) {
    let states: Vec<_> = leg.path.iter().map(|waypoint| moves.state(waypoint)).collect();
    let corners: Vec<_> = leg
        .path
        .iter()
        .zip(&states)
        .filter_map(|(given, state)| given.point().or(Some(lanes.point((*state)?))))
        .collect();
    let mut points = Vec::from_iter(corners.first().copied());
    let mut steps = Vec::new();
    for (ends, states) in corners.windows(2).zip(states.windows(2)) {
        let [from, to] = [ends[0], ends[1]];
        let lane = states[0].zip(states[1]).and_then(|(from, to)| lanes.between(from, to));
        let seconds = lane.map_or_else(|| lanes.seconds_along(from, to), |lane| lane.seconds);
        let count = (distance(from, to) / LONGEST_STEP).ceil().clamp(1.0, MOST_STEPS);
        for taken in (1..=count as u32).map(f64::from) {
            let point = if taken == count { to } else { part_way(from, to, taken, count) };
            let at_a_node = states[1].filter(|_| taken == count).map_or(Regions::NONE, |state| moves.regions(state));
            let regions = lanes.regions_met(points[points.len() - 1], point) | at_a_node;
            steps.push(Step { seconds: seconds / count, regions });
            points.push(point);
        }
    }
    (points.into_iter().map(Waypoint::Point).collect(), steps)
}
