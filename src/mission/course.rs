//! The part of a plan that is still ahead, and where on it the robot is.

use std::collections::VecDeque;

use crate::error::Result;
use crate::geometry::Point;
use crate::mission::course_leg::CourseLeg;
use crate::mission::easing::line::Line;
use crate::mission::goal::Goal;
use crate::plan::moves::Moves;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::solve::fixed_order::order::Approach;
use crate::time::Time;
use crate::world::instance::Instance;
use crate::world::pace::Pace;

/// How far along its path the robot is looked for, in metres, beyond the distance that it has moved.
const LOOK_AHEAD: f64 = 1.0;

pub(super) struct Course {
    legs: VecDeque<CourseLeg>,
    on_leg: OnLeg,
    /// The choices that its plan makes.
    pub chosen: Regions,
    /// Those of its first waypoint. The robot may be beside that, if its own cell is blocked.
    pub regions_at_start: Regions,
    /// A robot this near to a place, in metres, needs no goal to get there.
    goal_tolerance: f64,
}

/// How the robot is getting on along the first leg.
#[derive(Clone, Default)]
struct OnLeg {
    /// The waypoint that the robot is nearest to, and the one that it is driving to.
    nearest: usize,
    goal_end: usize,
    /// How far the robot is from the nearest waypoint, and how much of that may be due to easing, in metres.
    off_by: f64,
    leeway: f64,
    /// The eased line that it is driving, whose origins are indices of waypoints.
    line: Option<Line>,
    departure: Option<Departure>,
    /// A controller has brought it to the end of the leg.
    has_arrived: bool,
}

/// When the robot set off on a leg, and the time of the moves that were then ahead.
#[derive(Clone, Copy)]
pub(super) struct Departure {
    pub time: Time,
    pub moves: Time,
}

/// The first move on the present leg that cannot be made.
pub(super) struct Blockage {
    /// Counted from the robot.
    pub moves_before: usize,
    pub metres_before: f64,
    pub time_before: Time,
    pub is_in_the_goal: bool,
}

/// # Making it
impl Course {
    /// Refuses a plan that cannot be one of this task.
    pub fn new(instance: &Instance, plan: &Plan, robot: &Waypoint, goal_tolerance: f64) -> Result<Course> {
        let legs =
            (0..plan.legs.len()).map(|index| CourseLeg::new(instance, plan, index, robot)).collect::<Result<_>>()?;
        let spec = instance.spec();
        let is_planned = |event: usize| plan.events.iter().any(|planned| planned.name == spec.events[event].name);
        let start = plan.legs.first().and_then(|leg| leg.path.first());
        Ok(Course {
            legs,
            on_leg: OnLeg::default(),
            chosen: spec.chosen(&plan.chosen, is_planned),
            regions_at_start: start.map_or(Regions::NONE, |start| Moves::new(instance).regions_under(start)),
            goal_tolerance,
        })
    }

    /// Times the moves ahead in the world as it is now.
    pub fn survey(&mut self, instance: &Instance) {
        for leg in &mut self.legs {
            leg.survey(instance);
        }
        if let (Some(leg), Some(line)) = (self.legs.front_mut(), &self.on_leg.line) {
            leg.judge_by_line(line, instance);
        }
    }

    /// Whether the robot may as well keep to the present leg as turn to the first one of `other`.
    pub fn is_leg_as_good_as_in(&self, other: &Course, worth_switching: Time) -> bool {
        let (Some(leg), Some(other_leg)) = (self.legs.front(), other.legs.front()) else { return false };
        let mine = leg.left(self.on_leg.nearest);
        let theirs = other_leg.left(other.on_leg.nearest);
        let is_as_clear = self.blockage().is_none_or(|mine| !mine.is_in_the_goal && other.blockage().is_some());
        leg.event == other_leg.event
            && leg.path.last() == other_leg.path.last()
            && mine.regions == theirs.regions
            && mine.time <= theirs.time + worth_switching
            && is_as_clear
    }

    /// Goes on as `other` does after the present leg.
    pub fn take_later_legs_of(&mut self, other: Course) {
        self.chosen = other.chosen;
        self.legs.truncate(1);
        self.legs.extend(other.legs.into_iter().skip(1));
    }
}

/// # What is ahead
impl Course {
    /// What is left of each leg.
    pub fn approaches(&self, pace: Pace, now: Time) -> Vec<Approach> {
        let mut approaches = Vec::new();
        for (index, leg) in self.legs.iter().enumerate() {
            let travel = match index {
                0 => self.time_to_end_of_leg(pace, now),
                _ if leg.path.len() > 1 => pace.of_leg(leg.left(0).time),
                _ => Time::ZERO,
            };
            approaches.push(Approach { event: leg.event, travel });
        }
        approaches
    }

    /// The overhead is an allowance: it shrinks by whatever the robot has lost on the leg so far.
    pub fn time_to_end_of_leg(&self, pace: Pace, now: Time) -> Time {
        let Some(leg) = self.legs.front().filter(|leg| self.on_leg.nearest + 1 < leg.path.len()) else {
            return Time::ZERO;
        };
        let left = leg.left(self.on_leg.nearest).time;
        let lost = match self.on_leg.departure {
            Some(departure) => now - departure.time - pace.of_moves(departure.moves - left),
            None => Time::ZERO,
        };
        pace.of_leg(left) - lost.clamp(Time::ZERO, pace.overhead)
    }

    fn legs_with_first_waypoints(&self) -> impl Iterator<Item = (&CourseLeg, usize)> {
        self.legs.iter().zip(std::iter::once(self.on_leg.nearest).chain(std::iter::repeat(0)))
    }

    /// With its choices.
    pub fn regions_ahead(&self) -> Regions {
        let on_the_legs = self.legs_with_first_waypoints().map(|(leg, first)| leg.left(first).regions).collect();
        self.chosen | self.regions_at_start | on_the_legs
    }

    /// On a route graph: those of the present leg's lanes, as far as the robot has got.
    pub fn regions_passed(&self) -> Regions {
        self.legs.front().map_or(Regions::NONE, |leg| leg.regions_up_to(self.on_leg.nearest))
    }

    /// Whether some move ahead is no longer possible.
    pub fn is_blocked(&self) -> bool {
        self.legs_with_first_waypoints().any(|(leg, first)| leg.first_blocked_move(first).is_some())
    }

    pub fn blockage(&self) -> Option<Blockage> {
        let leg = self.legs.front()?;
        let nearest = self.on_leg.nearest;
        let blocked = leg.first_blocked_move(nearest)?;
        Some(Blockage {
            moves_before: blocked - nearest,
            metres_before: leg.metres_between(nearest, blocked),
            time_before: leg.left(nearest).time - leg.left(blocked).time,
            is_in_the_goal: blocked < self.on_leg.goal_end || blocked == nearest,
        })
    }

    /// The cells that would have to be free for the present leg to be driven.
    pub fn cells_blocking_now(&self, instance: &Instance) -> Vec<Point> {
        self.legs.front().map_or(Vec::new(), |leg| leg.blocked_cells(instance, self.on_leg.nearest))
    }

    /// Likewise for the later legs, and for the end of the present one if its place is blocked.
    pub fn cells_blocking_later(&self, instance: &Instance) -> Vec<Point> {
        let mut cells = Vec::new();
        for (index, leg) in self.legs.iter().enumerate() {
            if index > 0 {
                cells.extend(leg.blocked_cells(instance, 0));
            } else if instance.obstructions.iter().any(|obstruction| obstruction.event == leg.event) {
                cells.extend(leg.blocked_cells(instance, leg.start_of_blocked_end(instance)));
            }
        }
        cells
    }

    /// The waypoints of the present leg from the robot on.
    pub fn path_ahead(&self) -> &[Waypoint] {
        self.legs.front().map_or(&[], |leg| &leg.path[self.on_leg.nearest..])
    }

    /// The points that the robot is to pass next: those of its eased line, if it has one.
    pub fn points_ahead(&self) -> Vec<Point> {
        let Some(line) = &self.on_leg.line else {
            return self.path_ahead().iter().filter_map(Waypoint::point).collect();
        };
        line.points[line.origins.partition_point(|&origin| origin < self.on_leg.nearest)..].to_vec()
    }

    /// The one that the robot should have at the end of the present leg.
    pub fn heading(&self) -> Option<f64> {
        self.legs.front()?.heading
    }

    /// Whether the present goal ends at an event's place.
    pub fn is_aimed_at_an_event(&self) -> bool {
        self.legs.front().is_some_and(|leg| leg.event.is_some() && self.on_leg.goal_end + 1 == leg.path.len())
    }

    /// Where the present leg ends, if that is at an event.
    pub fn next_event_place(&self) -> Option<&Waypoint> {
        self.legs.front().filter(|leg| leg.event.is_some())?.path.last()
    }
}

/// # The robot on it
impl Course {
    /// Finds the robot on the path. It only ever looks ahead, and not far, so a hairpin does not make it skip.
    pub fn track(&mut self, position: &Waypoint, metres_moved: f64) {
        let Some(leg) = self.legs.front() else { return };
        let on_leg = &mut self.on_leg;
        let reach = metres_moved + on_leg.off_by + LOOK_AHEAD;
        on_leg.off_by = position.distance_to(&leg.path[on_leg.nearest]);
        let mut along = 0.0;
        let ahead = on_leg.nearest + 1..=on_leg.goal_end;
        for index in ahead {
            if along > reach {
                break;
            }
            along += leg.path[index - 1].distance_to(&leg.path[index]);
            let off_by = position.distance_to(&leg.path[index]);
            if off_by < on_leg.off_by {
                on_leg.off_by = off_by;
                on_leg.nearest = index;
            }
        }
    }

    /// How far the robot is from where it was told to be, in metres.
    pub fn strays_by(&self) -> f64 {
        self.on_leg.off_by - self.on_leg.leeway
    }

    pub fn has_set_off(&self) -> bool {
        self.on_leg.nearest > 0
    }

    /// Being nearest to the leg's end is not enough: the robot may have been stopped or moved beside it.
    pub fn is_at_end_of_leg(&self) -> bool {
        self.path_ahead().len() <= 1 && self.on_leg.off_by <= self.goal_tolerance
    }

    /// Takes a robot that is within the tolerance and `margin` metres of the leg's end to be there, so that at most a turn
    /// is left.
    pub fn skip_to_end_if_near(&mut self, position: &Waypoint, margin: f64) {
        let Some(leg) = self.legs.front() else { return };
        let end = leg.path.len() - 1;
        let reach = self.goal_tolerance + margin;
        if self.on_leg.goal_end == end
            && position.distance_to(&leg.path[end]) <= reach
            && self.distance_to_goal(position) <= 2.0 * reach
        {
            self.on_leg.nearest = end;
            self.on_leg.off_by = 0.0;
        }
    }

    /// Lets the robot be this many metres further from the present leg before it counts as off its route.
    pub fn allow_straying(&mut self, metres: f64) {
        self.on_leg.leeway = self.on_leg.leeway.max(metres);
    }

    /// The speed that the robot's next move is planned with, if it has one that takes time.
    pub fn planned_speed(&self) -> Option<f64> {
        let leg = self.legs.front().filter(|_| self.path_ahead().len() > 1)?;
        let from = self.on_leg.nearest;
        let seconds = (leg.left(from).time - leg.left(from + 1).time).seconds();
        Some(leg.metres_between(from, from + 1) / seconds).filter(|speed| speed.is_normal())
    }

    /// Whether the place asks for a heading that no controller has been seen to take.
    pub fn may_have_to_turn(&self) -> bool {
        self.heading().is_some() && !self.on_leg.has_arrived
    }

    /// For a goal that begins at the robot's nearest waypoint. The course must be surveyed again.
    pub fn aim_at(&mut self, goal: &Goal) {
        let on_leg = &mut self.on_leg;
        on_leg.goal_end = on_leg.nearest + goal.path().len() - 1;
        on_leg.line = goal.line.clone();
        if let Some(line) = &mut on_leg.line {
            on_leg.leeway = on_leg.leeway.max(line.leeway);
            for origin in &mut line.origins {
                *origin = on_leg.goal_end.min(on_leg.nearest + *origin);
            }
        }
    }

    /// Only the first call on a leg counts.
    pub fn depart(&mut self, time: Time) {
        if let Some(leg) = self.legs.front().filter(|_| self.path_ahead().len() > 1) {
            self.on_leg.departure.get_or_insert(Departure { time, moves: leg.left(self.on_leg.nearest).time });
        }
    }

    /// How far the robot is from the end of its goal, going by the path.
    pub fn distance_to_goal(&self, position: &Waypoint) -> f64 {
        let Some(leg) = self.legs.front() else { return 0.0 };
        let OnLeg { nearest, goal_end, .. } = self.on_leg;
        leg.metres_between(nearest, goal_end).max(position.distance_to(&leg.path[goal_end]))
    }

    /// If that ends the leg, it gives the robot's departure, once.
    pub fn reach_goal(&mut self) -> Option<Departure> {
        self.on_leg.nearest = self.on_leg.goal_end;
        self.on_leg.off_by = 0.0;
        self.on_leg.has_arrived = self.is_at_end_of_leg();
        if self.on_leg.has_arrived { self.on_leg.departure.take() } else { None }
    }

    pub fn finish_leg(&mut self) {
        self.legs.pop_front();
        self.on_leg = OnLeg::default();
    }
}
