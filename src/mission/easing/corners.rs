//! In place of the band, on a route graph: the line keeps to the lanes, and only its corners are rounded. MPPI stalls at
//! a right angle.

use std::f64::consts::FRAC_PI_4;

use crate::geometry::{Point, distance, heading, part_way, turn_between};
use crate::mission::easing::line::{JOIN_AHEAD, Line};
use crate::sets::Regions;
use crate::world::lanes::joining::can_go_straight;
use crate::world::lanes::network::Lanes;

/// In radians: a turn that is worth rounding, and one that a controller cannot be left to take.
const SLIGHT_TURN: f64 = 0.2;
const SHARP_TURN: f64 = FRAC_PI_4;
/// A curve begins and ends this many points of the route from its corner, if there is room. They are 10 cm apart.
const REACHES: [usize; 3] = [8, 6, 4];

/// `route` is not empty. The line joins it as far ahead of the robot as is clear, and ends early at a sharp corner that
/// has no room for a curve. It enters no regions but the route's own and those `touched` already.
pub(crate) fn along_lanes(lanes: &Lanes, position: Point, route: &[Point], touched: Regions) -> Line {
    let ahead = route.iter().position(|&point| distance(route[0], point) >= JOIN_AHEAD).unwrap_or(route.len() - 1);
    let allowed = touched | route.windows(2).map(|step| lanes.regions_met(step[0], step[1])).collect();
    let is_clear = |step: &[Point]| {
        lanes.cells_blocking(step[0], step[1]).is_empty() && lanes.regions_met(step[0], step[1]).within(allowed)
    };
    let can_join_at = |&index: &usize| {
        can_go_straight(lanes, position, route[index]) && lanes.regions_met(position, route[index]).within(allowed)
    };
    let first = (0..=ahead).rfind(can_join_at).unwrap_or(0);
    let mut points = route.to_vec();
    let mut last = route.len() - 1;
    let corners: Vec<usize> = (ahead + 1..last).filter(|&index| turn_at(route, index) > SLIGHT_TURN).collect();
    let mut straight_from = ahead;
    for (number, &corner) in corners.iter().enumerate() {
        let room = corners.get(number + 1).map_or(last - corner, |next| (next - corner) / 2);
        let curves = REACHES.into_iter().filter(|&reach| reach <= room.min(corner - straight_from));
        let mut curves = curves.map(|reach| curve_round(route, corner, reach));
        if let Some(curve) = curves.find(|curve| curve.windows(2).all(is_clear)) {
            straight_from = corner + curve.len() / 2;
            points[corner - curve.len() / 2..=straight_from].copy_from_slice(&curve);
        } else if turn_at(route, corner) > SHARP_TURN && room >= REACHES[REACHES.len() - 1] / 2 {
            last = corner;
            break;
        }
    }
    Line {
        points: std::iter::once(position).chain(points[first..=last].iter().copied()).collect(),
        origins: std::iter::once(0).chain(first..=last).collect(),
        // An aisle has no room to swing round in.
        tight_start: (ahead < last).then(|| heading(position, route[ahead])),
        leeway: JOIN_AHEAD,
        way_out: 1,
        is_beside_the_route: false,
    }
}

/// From 0 to half a turn. A lane of no length has no direction, so it looks past such points.
fn turn_at(route: &[Point], index: usize) -> f64 {
    let here = route[index];
    let Some(&after) = route[index + 1..].iter().find(|&&point| point != here) else { return 0.0 };
    let before = route[index - 1];
    if before == here { 0.0 } else { turn_between(heading(before, here), heading(here, after)).abs() }
}

/// A quadratic Bézier curve, with a point for each of the route's that it replaces.
fn curve_round(route: &[Point], corner: usize, reach: usize) -> Vec<Point> {
    let [from, tip, to] = [corner - reach, corner, corner + reach].map(|index| route[index]);
    let steps = 2.0 * reach as f64;
    let at = |taken: f64| part_way(part_way(from, tip, taken, steps), part_way(tip, to, taken, steps), taken, steps);
    (0..=2 * reach).map(|taken| at(taken as f64)).collect()
}
