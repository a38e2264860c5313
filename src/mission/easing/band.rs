//! The elastic band. No step makes it meet anything worse than it did, or leave a region that its route enters.

use crate::geometry::{Point, heading};
use crate::mission::easing::line::{JOIN_AHEAD, Line, POSE_SPACING};
use crate::mission::easing::terrain::{Hazard, Terrain, Vector};
use crate::mission::settings::Settings;
use crate::sets::Regions;
use crate::world::grid::cells::Grid;

/// Between the band's beads, in metres.
const BEAD_SPACING: f64 = 0.1;
/// A bead goes no further from the route than the clearance and this, in metres.
const SMOOTHING_ROOM: f64 = 0.2;
/// These smooth a bend over about a metre.
const ROUNDS: usize = 150;
/// In a round, a bead moves by these shares of the way to between its neighbours, and of the clearance that it lacks.
const TENSION: f64 = 0.5;
const REPULSION: f64 = 0.1;
/// A controller heads for a point about this far along, in metres. If it does not face that, it swings out by up to this.
const LOOK_AHEAD: f64 = 0.6;
const ROOM_TO_SWING: f64 = 0.2;
/// A move shorter than this, in cells, is only rounding.
const AT_REST: f64 = 1e-6;

#[derive(Clone, Copy)]
struct Bead {
    at: Vector,
    /// Where on the route it began, and the index of the route's point at or after that.
    home: Vector,
    origin: usize,
    /// The regions that it must stay in.
    regions: Regions,
}

/// `route` is not empty. The line enters the regions that the route does, and no others but those `touched` already.
/// Where there is room, it keeps `clearance` metres from all that the route may not enter.
pub(crate) fn ease(grid: &Grid, position: Point, route: &[Point], touched: Regions, clearance: f64) -> Line {
    let lattice = *grid.lattice();
    let on_the_route = route.iter().filter_map(|&point| lattice.cell_at(point)).map(|cell| grid.regions(cell));
    let clearance = clearance.clamp(0.0, Settings::MOST_CLEARANCE);
    let metre = lattice.resolution.recip();
    let terrain = Terrain::new(grid, touched | on_the_route.collect(), clearance * metre);
    let mut band = Band { terrain, touched, metre, clearance: clearance * metre, beads: Vec::new() };

    let in_cells: Vec<Vector> = route.iter().map(|&point| lattice.to_grid(point).into()).collect();
    let robot: Vector = lattice.to_grid(position).into();
    band.lay(robot, &in_cells);
    for _ in 0..ROUNDS {
        for index in 1..band.beads.len() - 1 {
            band.relax(index);
        }
    }
    let length_out = band.way_out(robot, in_cells[0]);
    let leeway = band.beads.iter().map(|bead| (bead.at - bead.home).norm() / metre).fold(0.0, f64::max);
    let samples = band.evenly_spaced();
    // Rounded like the centres of cells, so that a straight line stays straight.
    let in_metres = |bead: &Bead| lattice.to_map(bead.at.into()).map(|metres| (metres * 1e9).round() / 1e9 + 0.0);
    Line {
        points: samples.iter().map(in_metres).collect(),
        origins: samples.iter().map(|bead| bead.origin).collect(),
        way_out: samples.iter().take_while(|bead| (bead.at - robot).norm() < length_out).count(),
        tight_start: band.aim_of_tight_start().map(|aim| heading(position, in_metres(&aim))),
        leeway,
        is_beside_the_route: false,
    }
}

/// Its lengths are in cells.
struct Band<'a> {
    terrain: Terrain<'a>,
    touched: Regions,
    metre: f64,
    clearance: f64,
    beads: Vec<Bead>,
}

impl Band<'_> {
    /// Lays the beads from the robot along the route.
    fn lay(&mut self, robot: Vector, route: &[Vector]) {
        self.add_bead(robot, 0);
        let join = self.join(robot, route);
        for (origin, &point) in route.iter().enumerate().skip(join) {
            let last = self.beads[self.beads.len() - 1].at;
            let spacings = (point - last).norm() / (BEAD_SPACING * self.metre);
            // On a fine map, not every cell needs a bead.
            let may_pass = origin > join
                && spacings < 1.0 - AT_REST
                && self.terrain.regions(point).within(self.terrain.regions(last))
                && route.get(origin + 1).is_some_and(|&next| self.terrain.hazard_between(last, next) == Hazard::None);
            if !may_pass {
                let pieces = spacings.round().max(1.0);
                for piece in 1..=pieces as u32 {
                    self.add_bead(last.lerp(&point, f64::from(piece) / pieces), origin);
                }
            }
        }
    }

    fn add_bead(&mut self, at: Vector, origin: usize) {
        self.beads.push(Bead { at, home: at, origin, regions: self.terrain.regions(at) - self.touched });
    }

    /// How far the robot may have to go through blocked cells, as a real one often stands a little inside the inflation.
    /// That is as far as the route's start, unless a wall lies between.
    fn way_out(&self, robot: Vector, start: Vector) -> f64 {
        let hazard = |from: Vector, to: Vector| self.terrain.hazard_between(from, to);
        let is_needed = hazard(robot, start) != Hazard::None && self.terrain.is_free(start);
        if is_needed && !self.terrain.is_behind_a_wall(robot, start) { (start - robot).norm() + 1.0 } else { 0.0 }
    }

    /// The index of the route's point that the robot heads for first: one well ahead, if the way to it is clear once
    /// the robot is out of the inflation, and no region is missed.
    fn join(&self, robot: Vector, route: &[Vector]) -> usize {
        let far_enough = JOIN_AHEAD * self.metre;
        let way_out = self.way_out(robot, route[0]);
        let hazard_at_first = self.terrain.hazard_between(robot, route[0]);
        let mut join = 0;
        let mut along = 0.0;
        for (index, &point) in route.iter().enumerate().skip(1) {
            let previous = route[index - 1];
            let is_well_ahead = along >= far_enough && (previous - robot).norm() >= far_enough;
            if is_well_ahead || !self.terrain.regions(previous).within(self.touched) {
                break;
            }
            along += (point - previous).norm();
            let out = robot + (point - robot).cap_magnitude(way_out);
            if self.terrain.hazard_between(out, point) == Hazard::None
                && self.terrain.hazard_between(robot, out) <= hazard_at_first
            {
                join = index;
            }
        }
        join
    }

    fn relax(&mut self, index: usize) {
        let [before, here, after] = [index - 1, index, index + 1].map(|index| self.beads[index].at);
        let step = (before.lerp(&after, 0.5) - here) * TENSION + self.push(here, after - before);
        if step.norm() < AT_REST {
            return;
        }
        let bead = &self.beads[index];
        let there = here + step;
        let terrain = &self.terrain;
        let may_move = (there - bead.home).norm() <= self.clearance + SMOOTHING_ROOM * self.metre
            && bead.regions.within(terrain.regions(there))
            && terrain.speed(there) >= terrain.speed(bead.home)
            && terrain.hazard_between(before, there) <= terrain.hazard_between(before, here)
            && terrain.hazard_between(there, after) <= terrain.hazard_between(here, after);
        if may_move {
            self.beads[index].at = there;
        }
    }

    /// It is across the band only, as a push along it would bunch the beads.
    fn push(&mut self, point: Vector, along: Vector) -> Vector {
        let lacking = self.clearance - self.terrain.distance(point);
        match Vector::new(-along.y, along.x).try_normalize(AT_REST) {
            Some(across) if lacking > 0.0 => across * self.terrain.slope(point).dot(&across) * lacking * REPULSION,
            _ => Vector::zeros(),
        }
    }

    /// Points along the band. A bead itself is among them only where going straight past it would meet a hazard, or
    /// miss a region.
    fn evenly_spaced(&self) -> Vec<Bead> {
        let spacing = POSE_SPACING * self.metre;
        let mut samples = vec![self.beads[0]];
        // How far along the next piece the next sample lies.
        let mut offset = spacing;
        for (index, piece) in self.beads.windows(2).enumerate() {
            let [from, to] = [piece[0], piece[1]];
            let length = (to.at - from.at).norm();
            while offset < length - AT_REST {
                samples.push(Bead { at: from.at.lerp(&to.at, offset / length), ..to });
                offset += spacing;
            }
            offset -= length;
            let last = samples[samples.len() - 1].at;
            let may_pass = self.beads.get(index + 2).is_some_and(|next| {
                let next = to.at + (next.at - to.at).cap_magnitude(offset.max(0.0));
                self.terrain.hazard_between(last, next) == Hazard::None && to.regions.within(self.terrain.regions(last))
            });
            if !may_pass {
                samples.push(to);
                offset = spacing;
            }
        }
        samples
    }

    /// The bead that a controller heads for first, if the band has little room on the way to it.
    fn aim_of_tight_start(&mut self) -> Option<Bead> {
        let robot = self.beads[0].at;
        let aim = self.beads.iter().position(|bead| (bead.at - robot).norm() >= LOOK_AHEAD * self.metre)?;
        let room = self.clearance.min(ROOM_TO_SWING * self.metre);
        (0..=aim).any(|index| self.terrain.distance(self.beads[index].at) < room).then(|| self.beads[aim])
    }
}
