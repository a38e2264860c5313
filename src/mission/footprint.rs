//! Where a robot that is not round has room to turn, and how it gets there.
//!
//! Routes are planned for a disc of about the robot's half width, so that they lead through every door that it fits. A
//! place on such a route may be too near to a wall for the robot's length. The robot leaves and approaches such a place
//! along an arc, which it follows without turning on the spot.

use crate::geometry::{Point, crossings, distance, distance_to_segment, heading, moved, part_way, sides, turn_between};
use crate::map::cell::Cell;
use crate::world::grid::free_space::FreeSpace;

/// The gap to keep between the outline and a wall, in metres. Localisation is wrong by about this much.
const WANTED_GAP: f64 = 0.1;
/// A turn of less than this, in radians, is part of ordinary driving.
const SLIGHT_TURN: f64 = 0.15;
/// Turns are checked in steps of these radians, and arcs in steps of these metres.
const TURN_STEP: f64 = 0.05;
const ARC_STEP: f64 = 0.05;
/// The curvatures of the arcs that are tried, in radians a metre.
const CURVATURES: [f64; 9] = [0.0, 0.25, -0.25, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0];
const MOST_ARC_STEPS: usize = 80;
/// An arc may be this many metres longer for each metre more of gap that it keeps.
const LENGTH_FOR_GAP: f64 = 30.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Pose {
    pub position: Point,
    pub heading: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gear {
    Forwards,
    Backwards,
    /// As Nav2's behaviour server backs up.
    StraightBack,
}

pub(super) struct Footprint<'a> {
    corners: &'a [Point],
    free_space: &'a FreeSpace,
    /// The radius of the circle that the robot sweeps when it turns on the spot.
    circumscribed_radius: f64,
}

impl<'a> Footprint<'a> {
    /// `None` if the corners make no polygon.
    pub fn new(corners: &'a [Point], free_space: &'a FreeSpace) -> Option<Footprint<'a>> {
        let circumscribed_radius = corners.iter().map(|&corner| distance(corner, [0.0; 2])).fold(0.0, f64::max);
        let is_polygon = corners.len() >= 3 && corners.iter().flatten().all(|number| number.is_finite());
        is_polygon.then_some(Footprint { corners, free_space, circumscribed_radius })
    }

    /// Whether the robot can turn the shorter way to a heading, and come no nearer to a wall than is wanted or than it is.
    pub fn can_turn(&self, from: Pose, heading: f64) -> bool {
        let turn = turn_between(from.heading, heading);
        let steps = (turn.abs() / TURN_STEP).ceil();
        let walls = self.walls_near(from.position);
        let least_gap = self.gap(from, &walls);
        turn.abs() < SLIGHT_TURN
            || (1..=steps as u32).all(|step| {
                let gap = self.gap(Pose { heading: from.heading + turn * f64::from(step) / steps, ..from }, &walls);
                gap >= least_gap && gap > 0.0
            })
    }

    /// Whether the robot keeps the wanted gap as it drives straight from one point to another nearby.
    pub fn fits_between(&self, from: Point, to: Point) -> bool {
        let heading = heading(from, to);
        let fits_at = |position| self.gap(Pose { position, heading }, &self.walls_near(position)) >= WANTED_GAP;
        [from, part_way(from, to, 1.0, 2.0), to].into_iter().all(fits_at)
    }

    /// Whether the robot can turn all the way round here.
    pub fn has_room_at(&self, position: Point) -> bool {
        self.walls_near(position).is_empty()
    }

    /// The poses of the best arc from a pose to where the robot has room to turn. It goes on for `overshoot` metres, as a
    /// controller stops short. The robot's centre passes only points that `may_pass`.
    pub fn arc_to_room(
        &self,
        from: Pose,
        gear: Gear,
        overshoot: f64,
        may_pass: impl Fn(Point) -> bool,
    ) -> Option<Vec<Pose>> {
        let curvatures = if gear == Gear::StraightBack { &CURVATURES[..1] } else { &CURVATURES };
        let step = if gear == Gear::Forwards { ARC_STEP } else { -ARC_STEP };
        let mut best: Option<(f64, Vec<Pose>)> = None;
        for curvature in curvatures {
            let mut arc = vec![from];
            let mut least_gap = WANTED_GAP;
            let mut metres_with_room = 0.0;
            while metres_with_room <= overshoot && arc.len() <= MOST_ARC_STEPS && least_gap > 0.0 {
                let last = arc[arc.len() - 1];
                let pose = Pose {
                    position: moved(last.position, last.heading, step),
                    heading: last.heading + curvature * step,
                };
                let walls = self.walls_near(pose.position);
                least_gap = if may_pass(pose.position) { least_gap.min(self.gap(pose, &walls)) } else { 0.0 };
                metres_with_room = if walls.is_empty() { metres_with_room + ARC_STEP } else { 0.0 };
                arc.push(pose);
            }
            let cost = arc.len() as f64 * ARC_STEP - LENGTH_FOR_GAP * least_gap;
            if metres_with_room > overshoot && least_gap > 0.0 && best.as_ref().is_none_or(|(least, _)| cost < *least) {
                best = Some((cost, arc));
            }
        }
        best.map(|(_, arc)| arc)
    }

    /// The centres of the wall cells that come within the wanted gap of the robot at some heading.
    fn walls_near(&self, position: Point) -> Vec<Point> {
        let lattice = self.free_space.lattice;
        let reach = self.circumscribed_radius + WANTED_GAP + lattice.resolution / 2.0;
        let Some(middle) = lattice.cell_at(position) else { return vec![position] };
        let cells = (reach / lattice.resolution).ceil() as i32;
        let mut walls = Vec::new();
        for y in (middle.y - cells).max(-1)..=(middle.y + cells).min(lattice.height as i32) {
            for x in (middle.x - cells).max(-1)..=(middle.x + cells).min(lattice.width as i32) {
                let cell = Cell::new(x, y);
                if self.free_space.is_wall(cell) && distance(lattice.centre(cell), position) < reach {
                    walls.push(lattice.centre(cell));
                }
            }
        }
        walls
    }

    /// The gap between the outline and these wall cells, up to the wanted one. It is not positive if they touch.
    fn gap(&self, pose: Pose, walls: &[Point]) -> f64 {
        let (sin, cos) = pose.heading.sin_cos();
        let mut gap = WANTED_GAP;
        for wall in walls {
            let [dx, dy] = [0, 1].map(|axis| wall[axis] - pose.position[axis]);
            let [x, y] = [dx * cos + dy * sin, dy * cos - dx * sin];
            if crossings(self.corners, y).iter().filter(|&&crossing| crossing < x).count() % 2 == 1 {
                return 0.0;
            }
            for [from, to] in sides(self.corners) {
                gap = gap.min(distance_to_segment([x, y], from, to) - self.free_space.lattice.resolution / 2.0);
            }
        }
        gap
    }
}
