//! A goal's route once it has been eased.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::geometry::{Point, distance, heading, turn_between};

/// The distance between poses that Nav2's controllers expect, in metres. Some of them count in poses.
pub(crate) const POSE_SPACING: f64 = 0.05;
/// A line joins its route this far on, in metres. A controller stops short of a place, and must not hook back to it.
pub(crate) const JOIN_AHEAD: f64 = 0.45;
/// DWB heads straight for the furthest pose in its costmap. It circles if the line turns by more than these radians within
/// these metres.
const MOST_TURN: f64 = PI * 5.0 / 6.0;
const TURN_WIDTH: f64 = 2.0;
/// Within this many metres of its last pose, MPPI heads straight for that. It stalls if the way there is more than this
/// many times as long, and these metres more.
const HOMING_DISTANCE: f64 = 1.5;
const MOST_DETOUR: f64 = 1.5;
const SLIGHT_DETOUR: f64 = 0.3;
/// The way round a hairpin is looked for this many metres back.
const LONGEST_HAIRPIN: f64 = 30.0;
/// The line's direction at a point is that to the point this many further on.
const TANGENT_POINTS: usize = 4;

/// It begins at the robot, and ends where its route does.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Line {
    pub points: Vec<Point>,
    /// For each point, the index of the point of the route that it stands for.
    pub origins: Vec<usize>,
    /// This many points at its start lead the robot out of the inflation, and so need not be free.
    pub way_out: usize,
    /// The furthest that it may be from its route, in metres.
    pub leeway: f64,
    /// Where there is no room to swing onto the line: the way that the robot should face before it sets off.
    pub tight_start: Option<f64>,
    /// It is that of a manoeuvre, and its origins say nothing.
    pub is_beside_the_route: bool,
}

impl Line {
    /// One that goes nowhere.
    pub fn at(position: Point) -> Line {
        Line { points: vec![position], origins: vec![0], way_out: 1, ..Line::default() }
    }

    /// The index of the point at which the line has turned by a right angle into its first hairpin, of those whose
    /// origin a goal `may_end_at`. One right beside the robot does not count, as a goal to it would take the robot nowhere.
    pub fn first_hairpin(&self, may_end_at: impl Fn(usize) -> bool) -> Option<usize> {
        let points = &self.points;
        let directions: Vec<f64> =
            points.iter().zip(points.iter().skip(TANGENT_POINTS)).map(|(&from, &to)| heading(from, to)).collect();
        let turn = |from: usize, to: usize| turn_between(directions[from], directions[to]).abs();
        let tip_of_hairpin_to = |end: usize| {
            let mut along = 0.0;
            for start in (0..end).rev() {
                along += distance(points[start], points[start + 1]);
                let straight = distance(points[start], points[end]);
                let turns_back = straight <= TURN_WIDTH && turn(start, end) > MOST_TURN;
                if turns_back || straight <= HOMING_DISTANCE && along > MOST_DETOUR * straight + SLIGHT_DETOUR {
                    return Some(
                        (start..end).find(|&tip| turn(start, tip) >= FRAC_PI_2).unwrap_or(end) + TANGENT_POINTS / 2,
                    );
                } else if along > LONGEST_HAIRPIN {
                    break;
                }
            }
            None
        };
        let is_well_ahead = |&tip: &usize| self.origins[tip] > 0 && distance(points[0], points[tip]) >= JOIN_AHEAD;
        (1..directions.len())
            .filter_map(tip_of_hairpin_to)
            .filter(is_well_ahead)
            .find(|&tip| may_end_at(self.origins[tip]))
    }
}
