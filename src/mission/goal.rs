//! What a controller is asked to drive in one go.

use crate::geometry::{Point, distance, heading, part_way};
use crate::mission::easing::band::ease;
use crate::mission::easing::corners::along_lanes;
use crate::mission::easing::line::{Line, POSE_SPACING};
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::world::grid::cells::Grid;
use crate::world::lanes::network::Lanes;

/// A length that is this small a part of the spacing too long is so by rounding.
const ROUNDING: f64 = 1e-6;
/// A controller heads straight for the last pose from about this far, in metres. Any other last heading costs it a turn.
const LAST_APPROACH: f64 = 0.5;

/// A piece of a leg that neither crosses nor retraces itself, as controllers skip such loops and check only the last pose.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    pub(super) path: Vec<Waypoint>,
    /// A point further into a region that must be entered, as a controller stops short of its last pose.
    pub(super) beyond: Option<Point>,
    pub(super) heading: Option<f64>,
    /// What a controller is given in place of the path, if that was eased.
    pub(super) line: Option<Line>,
}

impl Goal {
    /// Each state to go through. The first is the one nearest to the robot, and there is always one.
    pub fn path(&self) -> &[Waypoint] {
        &self.path
    }

    /// For a robot with coordinates: dense poses (x, y, heading) from the robot's position, as a path-following controller takes them.
    /// The headings are tangents, and at the end the one that the place asks for.
    pub fn poses(&self, position: [f64; 2]) -> Vec<[f64; 3]> {
        let mut points = vec![position];
        for corner in self.corners() {
            let from = points[points.len() - 1];
            let pieces = (distance(from, corner) / POSE_SPACING - ROUNDING).ceil();
            points.extend((1..=pieces as u32).map(|piece| part_way(from, corner, f64::from(piece), pieces)));
        }
        // A controller may refuse a single pose.
        if points.len() == 1 {
            points.push(position);
        }
        let mut poses = Vec::new();
        let mut tangent = 0.0;
        for pair in points.windows(2) {
            let [x, y] = pair[0];
            tangent = heading(pair[0], pair[1]);
            poses.push([x, y, tangent]);
        }
        let [x, y] = points[points.len() - 1];
        if self.line.is_some() {
            let approach = points.iter().rfind(|&&point| distance(point, [x, y]) >= LAST_APPROACH).unwrap_or(&position);
            tangent = heading(*approach, [x, y]);
        }
        poses.push([x, y, self.heading.unwrap_or(tangent)]);
        poses
    }

    /// The points to go straight between, after the robot's own.
    pub(super) fn corners(&self) -> Vec<Point> {
        match &self.line {
            Some(line) => line.points[1..].to_vec(),
            None => self.ahead().iter().filter_map(Waypoint::point).chain(self.beyond).collect(),
        }
    }

    /// For a robot at `position`, which has been in the `touched` regions.
    pub(super) fn ease(&mut self, grid: &Grid, position: Point, touched: Regions, clearance: f64) {
        let route: Vec<Point> = self.path.iter().filter_map(Waypoint::point).chain(self.beyond).collect();
        if !route.is_empty() {
            self.line = Some(ease(grid, position, &route, touched, clearance));
        }
    }

    /// Likewise on a route graph, where the goal may get shorter.
    pub(super) fn keep_to(&mut self, lanes: &Lanes, position: Point, touched: Regions) {
        let route: Vec<Point> = self.path.iter().filter_map(Waypoint::point).collect();
        if !route.is_empty() {
            let line = along_lanes(lanes, position, &route, touched);
            if let Some(&last) = line.origins.last().filter(|&&last| last + 1 < route.len()) {
                self.path.truncate(last + 1);
                self.heading = None;
            }
            self.line = Some(line);
        }
    }

    /// Ends an eased goal at the tip of its first hairpin, if the goal `may_end_at` the waypoint there.
    pub(super) fn end_at_hairpin(&mut self, may_end_at: impl Fn(&Waypoint) -> bool) {
        let is_early_end = |origin: usize| origin + 1 < self.path.len() && may_end_at(&self.path[origin]);
        if let Some(line) = &mut self.line
            && let Some(tip) = line.first_hairpin(is_early_end)
        {
            line.points.truncate(tip + 1);
            line.origins.truncate(tip + 1);
            self.path.truncate(line.origins[tip] + 1);
            self.beyond = None;
            self.heading = None;
        }
    }

    /// A turn on the spot, for a robot at `position` that is near enough to the waypoint.
    pub(super) fn turn(waypoint: Waypoint, position: Point, heading: Option<f64>) -> Goal {
        Goal { path: vec![waypoint], beyond: None, heading, line: Some(Line::at(position)) }
    }

    /// A goal beside the route, through these points. The first is the robot's position.
    pub(super) fn through(&self, points: Vec<Point>, heading: Option<f64>) -> Goal {
        let line = Line { origins: vec![0; points.len()], points, is_beside_the_route: true, ..Line::default() };
        Goal { path: self.path.clone(), beyond: None, heading, line: Some(line) }
    }

    /// Where to go. The first waypoint only says where the robot is, unless it is the goal itself.
    pub(super) fn ahead(&self) -> &[Waypoint] {
        if self.path.len() > 1 { &self.path[1..] } else { &self.path }
    }
}
