//! Decides what the robot must do before a goal of its route: turn, recover from a failure, or make room to turn.

use std::f64::consts::FRAC_PI_2;

use crate::geometry::{Point, distance, heading, moved, part_way, turn_between};
use crate::mission::easing::line::POSE_SPACING;
use crate::mission::footprint::{Footprint, Gear, Pose};
use crate::mission::goal::Goal;
use crate::mission::machine::core::{Manoeuvre, Mission};
use crate::mission::protocol::{Command, Recovery};
use crate::mission::tight_corners::{Piece, TightCorner};
use crate::mission::trouble::RecoveryKind;
use crate::plan::moves::Moves;
use crate::plan::waypoint::Waypoint;
use crate::world::grid::cells::Grid;

/// The recoveries of Nav2's own behaviour tree, in metres and in radians.
const BACK_UP: f64 = 0.3;
const SPIN: f64 = FRAC_PI_2;
/// A controller first turns towards the pose that is about this many metres away.
const LOOK_AHEAD: f64 = 0.5;
/// A piece of a goal that has moved the robot by less than this, in metres, has not helped.
const LEAST_GAIN: f64 = 0.05;
/// A long robot drives about this many metres straight towards the start of an arc.
const STAGING_RUN: f64 = 1.0;

type Motion = (Option<Manoeuvre>, Command);

impl Mission {
    /// The goal itself, or a manoeuvre after which the goal is made afresh.
    pub(super) fn next_motion(&mut self, goal: Goal) -> Motion {
        let (Some(position), Some(line)) = (self.state.position.point(), &goal.line) else {
            return (None, Command::Drive(goal));
        };
        let recovery = self.trouble.due_recovery.take().and_then(|kind| self.recovery(kind, &goal));
        if let Some(recovery) = recovery {
            return (Some(Manoeuvre::Recovery), Command::Recover(recovery));
        }
        if let Some(motion) = self.motion_of_a_long_robot(&goal) {
            if let (Some(course), (_, Command::Drive(detour))) = (&mut self.course, &motion) {
                let from_the_route = |point| {
                    goal.path().iter().map(|on| on.distance_to(&Waypoint::Point(point))).fold(f64::INFINITY, f64::min)
                };
                course.allow_straying(detour.corners().into_iter().map(from_the_route).fold(0.0, f64::max));
            }
            return motion;
        }
        let piece = self.piece_of(&line.points);
        let direction = piece.as_ref().and_then(|piece| piece.straight_direction).or(line.tight_start);
        // A controller swings onto its path, which a tight place has no room for. However the turn goes, the goal is next.
        if let Some(direction) = direction
            && self.settings.turns_on_the_spot
            && self.last_goal.manoeuvre != Some(Manoeuvre::Turn)
            && !self.bearing.faces(direction)
        {
            return (
                Some(Manoeuvre::Turn),
                Command::Drive(Goal::turn(goal.path()[0].clone(), position, Some(direction))),
            );
        }
        let Some(piece) = piece else { return (None, Command::Drive(goal)) };
        self.trouble.last_piece_from = Some(position);
        (Some(Manoeuvre::Piece), Command::Drive(goal.through(piece.points, Some(piece.heading))))
    }

    fn pose(&self) -> Option<Pose> {
        Some(Pose { position: self.state.position.point()?, heading: self.bearing.measured? })
    }

    fn footprint(&self) -> Option<Footprint<'_>> {
        Footprint::new(&self.settings.footprint, self.instance.world.free_space()?)
    }

    /// Whether the robot's centre may be at a point beside its route: not in a wall, and not in a new region.
    fn may_pass(&self, grid: &Grid, point: Point) -> bool {
        grid.lattice().cell_at(point).is_some_and(|cell| !grid.free_space.is_wall(cell))
            && Moves::new(&self.instance).regions_under(&Waypoint::Point(point)).within(self.touched)
    }

    fn may_go_straight(&self, grid: &Grid, from: Point, to: Point) -> bool {
        let steps = (distance(from, to) / POSE_SPACING.min(grid.lattice().resolution)).ceil();
        (1..=steps as u32).all(|step| self.may_pass(grid, part_way(from, to, f64::from(step), steps)))
    }
}

/// # After a failure
impl Mission {
    /// The behaviour server looks out for obstacles itself, but knows nothing of regions and one-way lanes.
    fn recovery(&self, kind: RecoveryKind, goal: &Goal) -> Option<Recovery> {
        let pose = self.pose().filter(|_| self.settings.recoveries)?;
        let turn_to_place = goal.heading.filter(|_| goal.path().len() == 1).map(|to| turn_between(pose.heading, to));
        if kind == RecoveryKind::BackUp && turn_to_place.is_none() {
            let behind = moved(pose.position, pose.heading, -BACK_UP);
            return self
                .may_go_straight(self.instance.world.grid()?, pose.position, behind)
                .then_some(Recovery::BackUp(BACK_UP));
        }
        let angle = turn_to_place.unwrap_or(SPIN);
        let has_room = self.footprint().is_none_or(|footprint| footprint.can_turn(pose, pose.heading + angle));
        has_room.then_some(Recovery::Spin(angle))
    }

    /// A long robot takes each tight corner in pieces. A round one does so once its controller has failed in one.
    fn piece_of(&mut self, line: &[Point]) -> Option<Piece> {
        let has_just_failed = std::mem::take(&mut self.trouble.has_just_failed);
        let grid = self.instance.world.grid().filter(|_| self.bearing.measured.is_some())?;
        let footprint = self.footprint();
        let corner = TightCorner::first_of(line, grid, footprint.as_ref())?;
        self.cuts_corners |= footprint.is_some() || has_just_failed && corner.is_at_the_start();
        let has_not_helped = self.trouble.last_piece_from.is_some_and(|from| distance(from, line[0]) < LEAST_GAIN);
        if !self.cuts_corners || has_not_helped {
            return None;
        }
        corner.piece(self.settings.goal_tolerance, |from, to| self.may_go_straight(grid, from, to))
    }
}

/// # A long robot
impl Mission {
    /// `None` if the robot has room for the turns at both ends of the goal, or if nothing better is found.
    fn motion_of_a_long_robot(&self, goal: &Goal) -> Option<Motion> {
        let footprint = self.footprint()?;
        let grid = self.instance.world.grid()?;
        let pose = self.pose()?;
        let (manoeuvre, goal) = self.approach(&footprint, grid, goal, pose).unwrap_or((None, goal.clone()));
        let poses = goal.poses(pose.position);
        let aim = poses.iter().find(|&&[x, y, _]| distance(pose.position, [x, y]) >= LOOK_AHEAD);
        let direction = aim.map_or(poses[poses.len() - 1][2], |&[x, y, _]| heading(pose.position, [x, y]));
        if !footprint.can_turn(pose, direction) {
            return self.pull_out(&footprint, grid, &goal, pose);
        }
        goal.line.as_ref().is_some_and(|line| line.is_beside_the_route).then_some((manoeuvre, Command::Drive(goal)))
    }

    fn pull_out(&self, footprint: &Footprint<'_>, grid: &Grid, goal: &Goal, pose: Pose) -> Option<Motion> {
        let may_pass = |point| self.may_pass(grid, point);
        if let Some(arc) = footprint.arc_to_room(pose, Gear::Forwards, self.settings.goal_tolerance, may_pass) {
            let points = arc.iter().map(|pose| pose.position).collect();
            return Some((Some(Manoeuvre::PullOut), Command::Drive(goal.through(points, None))));
        }
        let arc =
            footprint.arc_to_room(pose, Gear::StraightBack, 0.0, may_pass).filter(|_| self.settings.recoveries)?;
        let back_up = Recovery::BackUp(distance(pose.position, arc[arc.len() - 1].position));
        Some((Some(Manoeuvre::PullOut), Command::Recover(back_up)))
    }

    /// For a goal at whose end the robot has no room to turn to the place's heading: the goal to the start of an arc
    /// that ends with that heading or, from there, the arc itself.
    fn approach(
        &self,
        footprint: &Footprint<'_>,
        grid: &Grid,
        goal: &Goal,
        robot: Pose,
    ) -> Option<(Option<Manoeuvre>, Goal)> {
        let place = Pose { position: goal.path().last()?.point()?, heading: goal.heading? };
        let without_heading = Goal { heading: None, ..goal.clone() };
        let arrival =
            if goal.path().len() > 1 { without_heading.poses(robot.position).last()?[2] } else { robot.heading };
        let is_staged = self.last_goal.manoeuvre == Some(Manoeuvre::Staging);
        if !is_staged && footprint.can_turn(place, arrival) {
            return None;
        }
        let tolerance = self.settings.goal_tolerance;
        let arc = footprint.arc_to_room(place, Gear::Backwards, 2.0 * tolerance, |point| self.may_pass(grid, point))?;
        let staging = arc[arc.len() - 1];
        let to_staging = distance(robot.position, staging.position);
        let metres_from_robot = |pose: &&Pose| distance(robot.position, pose.position);
        let nearest = arc.iter().min_by(|one, other| metres_from_robot(one).total_cmp(&metres_from_robot(other)))?;
        let is_on_the_arc = metres_from_robot(&nearest) <= tolerance && self.bearing.faces(nearest.heading);
        if is_on_the_arc || is_staged && to_staging <= 2.0 * tolerance {
            let to_place = distance(robot.position, place.position);
            let ahead = arc.iter().rev().map(|pose| pose.position);
            let ahead = ahead.filter(|&point| {
                point == place.position || distance(point, place.position) <= to_place - 2.0 * tolerance
            });
            return Some((None, goal.through(std::iter::once(robot.position).chain(ahead).collect(), goal.heading)));
        }
        let points = &goal.line.as_ref()?.points;
        // The robot leaves its line well before it passes the arc's start, so that it need not turn back.
        let least = points.iter().map(|&point| distance(point, staging.position)).fold(f64::INFINITY, f64::min);
        let leads_to_staging =
            |&point: &Point| footprint.has_room_at(point) && self.may_go_straight(grid, point, staging.position);
        let is_near = |&point: &Point| distance(point, staging.position) <= least + STAGING_RUN;
        let nearby = points.iter().position(|point| is_near(point) && leads_to_staging(point));
        let branch = nearby.or_else(|| points.iter().rposition(leads_to_staging))?;
        let points = points[..=branch].iter().copied().chain([staging.position]).collect();
        Some((Some(Manoeuvre::Staging), goal.through(points, Some(staging.heading))))
    }
}
