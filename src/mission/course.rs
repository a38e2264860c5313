//! The part of a plan that is still ahead, and where on it the robot is.

use std::collections::VecDeque;

use super::goal::{self, Goal};
use crate::Time;
use crate::plan::{Plan, Replay, Waypoint};
use crate::sets::Regions;
use crate::world::{Site, distance};

pub(super) struct Stretch {
    pub event: Option<usize>,
    heading: Option<f64>,
    pub path: Vec<Waypoint>,
    /// For each waypoint, the travel and the regions that come after it.
    travel_left: Vec<Time>,
    regions_left: Vec<Regions>,
}

pub(super) struct Course {
    pub legs: VecDeque<Stretch>,
    /// The waypoint of the first leg that the robot is nearest to, how far off it is, and the one that it is driving to.
    at: usize,
    pub off_by: f64,
    goal_end: usize,
    /// Some move ahead is no longer possible.
    pub blocked: bool,
}

/// How far along its path the robot is looked for, in metres, beyond the distance that it has moved.
const LOOK_AHEAD: f64 = 1.0;
/// A robot this near to a place, in metres, needs no goal to get there. It is Nav2's default goal tolerance.
const NEAR_ENOUGH: f64 = 0.25;

/// Between named states it is 0 or infinite.
pub(super) fn gap(a: &Waypoint, b: &Waypoint) -> f64 {
    match a.point().zip(b.point()) {
        Some((a, b)) => distance(a, b),
        None if a == b => 0.0,
        None => f64::INFINITY,
    }
}

impl Course {
    pub fn new(site: &Site, plan: &Plan) -> Course {
        let stretch = |(index, leg): (usize, &crate::Leg)| Stretch {
            event: leg.to.as_deref().and_then(|name| site.task.0.event_index(name)),
            heading: plan.events.get(index).map_or(
                site.task.0.start.as_ref().filter(|_| site.task.0.returns()).and_then(|start| start.heading()),
                |event| event.heading,
            ),
            path: leg.path.clone(),
            travel_left: vec![Time::ZERO; leg.path.len()],
            regions_left: vec![Regions::NONE; leg.path.len()],
        };
        let mut course = Course {
            legs: plan.legs.iter().enumerate().map(stretch).collect(),
            at: 0,
            off_by: 0.0,
            goal_end: 0,
            blocked: false,
        };
        course.survey(site);
        course
    }

    /// Times the moves ahead in the world as it is now.
    pub fn survey(&mut self, site: &Site) {
        let replay = Replay::new(site);
        self.blocked = false;
        for (index, leg) in self.legs.iter_mut().enumerate() {
            let (mut seconds, mut regions) = (0.0, Regions::NONE);
            let states: Vec<_> = leg.path.iter().map(|waypoint| replay.state(waypoint)).collect();
            for from in (if index == 0 { self.at } else { 0 }..leg.path.len() - 1).rev() {
                let step = states[from].zip(states[from + 1]).and_then(|(from, to)| replay.seconds(from, to));
                self.blocked |= step.is_none();
                seconds += step.unwrap_or(0.0);
                regions |= replay.regions_under(&leg.path[from + 1]);
                (leg.travel_left[from], leg.regions_left[from]) = (Time::of_travel(seconds), regions);
            }
        }
    }

    /// The travel that is left of each leg.
    pub fn travel(&self) -> impl Iterator<Item = (Option<usize>, Time)> + '_ {
        self.legs
            .iter()
            .enumerate()
            .map(|(index, leg)| (leg.event, leg.travel_left[if index == 0 { self.at } else { 0 }]))
    }

    pub fn regions_ahead(&self) -> Regions {
        self.legs
            .iter()
            .enumerate()
            .map(|(index, leg)| leg.regions_left[if index == 0 { self.at } else { 0 }])
            .collect()
    }

    /// Finds the robot on the path. It only ever looks ahead, and not far, so a hairpin does not make it skip.
    pub fn track(&mut self, position: &Waypoint, moved: f64) {
        let Some(leg) = self.legs.front() else { return };
        let (mut along, mut nearest) = (0.0, (gap(position, &leg.path[self.at]), self.at));
        for next in self.at + 1..=self.goal_end {
            if along > moved + self.off_by + LOOK_AHEAD {
                break;
            }
            along += gap(&leg.path[next - 1], &leg.path[next]);
            nearest =
                Some((gap(position, &leg.path[next]), next)).filter(|(gap, _)| *gap < nearest.0).unwrap_or(nearest);
        }
        (self.off_by, self.at) = nearest;
    }

    pub fn has_set_off(&self) -> bool {
        self.at > 0
    }

    /// Being nearest to the leg's end is not enough: the robot may have been stopped or moved beside it.
    pub fn is_at_end_of_leg(&self) -> bool {
        self.legs.front().is_none_or(|leg| self.at + 1 == leg.path.len() && self.off_by <= NEAR_ENOUGH)
    }

    /// The next piece of the leg that a controller can follow in one go.
    pub fn next_goal(&mut self, site: &Site, touched: Regions, overshoot: f64) -> Option<Goal> {
        let leg = self.legs.front()?;
        let goal = goal::first_of(site, &leg.path[self.at..], leg.heading, touched, overshoot);
        self.goal_end = self.at + goal.path.len() - 1;
        Some(goal)
    }

    /// How far the robot is from the end of its goal, going by the path.
    pub fn distance_to_goal(&self, position: &Waypoint) -> f64 {
        let Some(leg) = self.legs.front() else { return 0.0 };
        let along: f64 = leg.path[self.at..=self.goal_end].windows(2).map(|pair| gap(&pair[0], &pair[1])).sum();
        along.max(gap(position, &leg.path[self.goal_end]))
    }

    pub fn reach_goal(&mut self) {
        (self.at, self.off_by) = (self.goal_end, 0.0);
    }

    pub fn finish_leg(&mut self) -> Option<Stretch> {
        (self.at, self.goal_end, self.off_by) = (0, 0, 0.0);
        self.legs.pop_front()
    }
}
