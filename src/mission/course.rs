//! The part of a plan that is still ahead, and where on it the robot is.

use std::collections::VecDeque;

use crate::error::{Error, Result};
use crate::mission::goal::Goal;
use crate::mission::splitting::Splitter;
use crate::plan::moves::Moves;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::solve::fixed_order::order::Approach;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;
use crate::world::way::Travel;

/// How far along its path the robot is looked for, in metres, beyond the distance that it has moved.
const LOOK_AHEAD: f64 = 1.0;
/// A robot this near to a place, in metres, needs no goal to get there. It is Nav2's default goal tolerance.
const NEAR_ENOUGH: f64 = 0.25;

struct CourseLeg {
    event: Option<usize>,
    heading: Option<f64>,
    /// It is never empty.
    path: Vec<Waypoint>,
    /// For each waypoint, what is left of the leg after it.
    left: Vec<Travel>,
}

pub(super) struct Course {
    legs: VecDeque<CourseLeg>,
    /// The waypoint of the first leg that the robot is nearest to, and the one that it is driving to.
    nearest: usize,
    goal_end: usize,
    /// How far the robot is from the nearest waypoint, in metres.
    pub off_by: f64,
    /// Some move ahead is no longer possible.
    pub is_blocked: bool,
}

impl Course {
    /// Refuses a plan that cannot be one of this task.
    pub fn new(instance: &Instance, plan: &Plan) -> Result<Course> {
        let spec = instance.spec();
        let heading_at_home = spec.start.as_ref().filter(|_| spec.returns_to_start()).and_then(|start| start.heading);
        let mut legs = VecDeque::new();
        for (index, leg) in plan.legs.iter().enumerate() {
            let refuse = |problem: String| Error::input(format!("leg {} of the plan {problem}", index + 1));
            if leg.path.is_empty() {
                return Err(refuse("has no path".into()));
            }
            let find = |name: &String| {
                spec.event_index(name)
                    .ok_or_else(|| refuse(format!("leads to {}, which is no event of the task", quoted(name))))
            };
            legs.push_back(CourseLeg {
                event: leg.to.as_ref().map(find).transpose()?,
                heading: plan.events.get(index).map_or(heading_at_home, |event| event.heading),
                path: leg.path.clone(),
                left: vec![Travel::default(); leg.path.len()],
            });
        }
        let mut course = Course { legs, nearest: 0, goal_end: 0, off_by: 0.0, is_blocked: false };
        course.survey(instance);
        Ok(course)
    }

    /// Times the moves ahead in the world as it is now.
    pub fn survey(&mut self, instance: &Instance) {
        let moves = Moves::new(instance);
        self.is_blocked = false;
        let mut first = self.nearest;
        for leg in &mut self.legs {
            let mut seconds = 0.0;
            let mut regions = Regions::NONE;
            for from in (first..leg.path.len() - 1).rev() {
                match moves.seconds_between(&leg.path[from], &leg.path[from + 1]) {
                    Some(more) => seconds += more,
                    None => self.is_blocked = true,
                }
                regions |= moves.regions_under(&leg.path[from + 1]);
                leg.left[from] = Travel { time: Time::of_travel(seconds), regions };
            }
            first = 0;
        }
    }

    fn left_of_leg(&self, index: usize) -> Travel {
        self.legs[index].left[if index == 0 { self.nearest } else { 0 }]
    }

    /// What is left of each leg.
    pub fn approaches(&self) -> Vec<Approach> {
        (0..self.legs.len())
            .map(|index| Approach { event: self.legs[index].event, travel: self.left_of_leg(index).time })
            .collect()
    }

    pub fn time_to_end_of_leg(&self) -> Time {
        if self.legs.is_empty() { Time::ZERO } else { self.left_of_leg(0).time }
    }

    pub fn regions_ahead(&self) -> Regions {
        (0..self.legs.len()).map(|index| self.left_of_leg(index).regions).collect()
    }

    /// Where it begins, unless it has no legs.
    pub fn first_waypoint(&self) -> Option<&Waypoint> {
        self.legs.front()?.path.first()
    }

    /// Where the present leg ends, if that is at an event.
    pub fn next_event_place(&self) -> Option<&Waypoint> {
        self.legs.front().filter(|leg| leg.event.is_some())?.path.last()
    }

    /// Finds the robot on the path. It only ever looks ahead, and not far, so a hairpin does not make it skip.
    pub fn track(&mut self, position: &Waypoint, metres_moved: f64) {
        let Some(leg) = self.legs.front() else { return };
        let reach = metres_moved + self.off_by + LOOK_AHEAD;
        self.off_by = position.distance_to(&leg.path[self.nearest]);
        let mut along = 0.0;
        let ahead = self.nearest + 1..=self.goal_end;
        for index in ahead {
            if along > reach {
                break;
            }
            along += leg.path[index - 1].distance_to(&leg.path[index]);
            let off_by = position.distance_to(&leg.path[index]);
            if off_by < self.off_by {
                self.off_by = off_by;
                self.nearest = index;
            }
        }
    }

    pub fn has_set_off(&self) -> bool {
        self.nearest > 0
    }

    /// Being nearest to the leg's end is not enough: the robot may have been stopped or moved beside it.
    pub fn is_at_end_of_leg(&self) -> bool {
        self.legs.front().is_none_or(|leg| self.nearest + 1 == leg.path.len() && self.off_by <= NEAR_ENOUGH)
    }

    /// Takes the next piece of the leg that a controller can follow in one go as the goal.
    pub fn next_goal(&mut self, splitter: &Splitter<'_>) -> Option<Goal> {
        let leg = self.legs.front()?;
        let goal = splitter.first_goal(&leg.path[self.nearest..], leg.heading);
        self.goal_end = self.nearest + goal.path().len() - 1;
        Some(goal)
    }

    /// How far the robot is from the end of its goal, going by the path.
    pub fn distance_to_goal(&self, position: &Waypoint) -> f64 {
        let Some(leg) = self.legs.front() else { return 0.0 };
        let along: f64 =
            leg.path[self.nearest..=self.goal_end].windows(2).map(|pair| pair[0].distance_to(&pair[1])).sum();
        along.max(position.distance_to(&leg.path[self.goal_end]))
    }

    pub fn reach_goal(&mut self) {
        self.nearest = self.goal_end;
        self.off_by = 0.0;
    }

    pub fn finish_leg(&mut self) {
        self.legs.pop_front();
        self.nearest = 0;
        self.goal_end = 0;
        self.off_by = 0.0;
    }
}
