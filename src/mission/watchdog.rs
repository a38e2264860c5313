//! Notices that a goal gets nowhere, although its controller has not given it up.

use std::collections::VecDeque;

use crate::geometry::{Point, distance, turn_between};
use crate::time::Time;

/// The robot is looked for among this many poses after the furthest one that it has reached, which is about a metre.
const POSES_AHEAD: usize = 20;
/// A robot stands if it moves by less than these metres and these radians in this time.
const SLIGHT_MOVE: f64 = 0.02;
const SLIGHT_TURN: f64 = 0.05;
const STANDS_AFTER: Time = Time::SECOND;
/// A robot is near the end of its goal within this many times the goal tolerance.
const NEAR_THE_END: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stall {
    /// The robot has stopped near the end. Pure pursuit does so when a correction of the pose comes just as it arrives.
    NearTheEnd,
    /// The robot stands elsewhere, or it circles.
    NoProgress,
}

/// The robot at one moment of a goal.
#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub time: Time,
    pub position: Point,
    pub heading: Option<f64>,
}

pub(super) struct Watchdog {
    /// The goal's points that the robot has yet to pass. A recovery has none.
    ahead: VecDeque<Point>,
    progressed_at: Time,
    last_motion: Sample,
    has_moved: bool,
}

impl Watchdog {
    pub fn new(poses: &[[f64; 3]], start: Sample) -> Watchdog {
        let ahead = poses.iter().map(|&[x, y, _]| [x, y]).collect();
        Watchdog { ahead, progressed_at: start.time, last_motion: start, has_moved: false }
    }

    pub fn check(&mut self, now: Sample, timeout: Time, goal_tolerance: f64) -> Option<Stall> {
        let from_robot = |index: &usize| distance(now.position, self.ahead[*index]);
        let nearest = (0..self.ahead.len().min(POSES_AHEAD))
            .min_by(|one, other| from_robot(one).total_cmp(&from_robot(other)))?;
        if nearest > 0 {
            self.ahead.drain(..nearest);
            self.progressed_at = now.time;
        }
        let turn = self.last_motion.heading.zip(now.heading).map_or(0.0, |(from, to)| turn_between(from, to));
        if distance(self.last_motion.position, now.position) >= SLIGHT_MOVE || turn.abs() >= SLIGHT_TURN {
            self.last_motion = now;
            self.has_moved = true;
        }
        // A robot that has not moved yet may only be waiting for its goal, and one with no known heading may be turning.
        let has_stopped = self.has_moved && now.heading.is_some() && now.time - self.last_motion.time >= STANDS_AFTER;
        if has_stopped && self.ahead.iter().all(|&point| distance(now.position, point) <= NEAR_THE_END * goal_tolerance)
        {
            return Some(Stall::NearTheEnd);
        }
        (now.time - self.progressed_at >= timeout).then_some(Stall::NoProgress)
    }
}
