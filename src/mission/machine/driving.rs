//! Gives out goals, and deals with how they end.

use crate::mission::course::{Blockage, Course};
use crate::mission::goal::Goal;
use crate::mission::machine::core::{Activity, LastGoal, Manoeuvre, Mission};
use crate::mission::outlook::Phase;
use crate::mission::protocol::Command;
use crate::mission::splitting::Splitter;
use crate::mission::trouble::{Cause, Remedy};
use crate::mission::watchdog::{Sample, Stall, Watchdog};
use crate::plan::moves::Moves;
use crate::time::Time;
use crate::world::amendments::Spot;

const RETRY_AFTER: Time = Time::SECOND;
/// The robot halts for a blocked way once it is within these metres or this time of it. What is further off may clear.
const HALT_WITHIN_METRES: f64 = 1.5;
const HALT_WITHIN: Time = Time::from_micros(4_000_000);
/// A goal ends this far short of what blocks the way, in metres.
const STAND_OFF: f64 = 1.0;
/// A robot is not at an event's place if it is this many metres beyond the goal tolerance, whatever its controller says.
const ARRIVAL_MARGIN: f64 = 0.5;
/// A goal is sent again when the robot stops just short of it, unless the robot is within the goal tolerance and these
/// metres. The second time allows for AMCL, which moves the pose during each last turn. A third stop is a failure.
const SHORT_STOP_MARGINS: [f64; 2] = [0.0, 0.1];

impl Mission {
    /// Whether the robot has to drive or turn before the present leg is done.
    pub(super) fn has_to_drive(&self) -> bool {
        self.course.as_ref().is_some_and(|course| {
            !course.is_at_end_of_leg() || self.settings.turns_on_the_spot && course.may_have_to_turn()
        })
    }

    /// Gives out the next goal, unless the way is blocked just ahead.
    pub(super) fn set_off(&mut self) {
        let Some(mut goal) = self.aim(usize::MAX) else { return };
        if let Some(blockage) = self.blockage_in_goal() {
            let shorter = if self.is_near(&blockage) { None } else { self.aim(self.moves_short_of(&blockage)) };
            match shorter {
                Some(shorter) if shorter.path().len() > 1 && self.blockage_in_goal().is_none() => goal = shorter,
                _ => return self.halt_for_blockage(),
            }
        }
        if let Some(course) = &mut self.course {
            course.depart(self.state.now);
        }
        self.trouble.set_off(&self.state.position, self.state.now);
        self.stuck_since = None;
        self.activity = Activity::Driving;
        let (manoeuvre, command) = self.next_motion(goal);
        let poses = match (&command, self.state.position.point()) {
            (Command::Drive(goal), Some(position)) => goal.poses(position),
            _ => Vec::new(),
        };
        let final_heading = poses.last().map(|&[_, _, heading]| heading);
        let watchdog = self.sample().map(|start| Watchdog::new(&poses, start));
        self.last_goal = LastGoal { manoeuvre, final_heading, watchdog };
        self.commands.push(command);
    }

    /// Takes the next piece of the leg that a controller can follow in one go, with no more than this many moves.
    fn aim(&mut self, most_moves: usize) -> Option<Goal> {
        let course = self.course.as_mut()?;
        let ahead = course.path_ahead();
        let moves = most_moves.min(ahead.len().checked_sub(1)?);
        let heading = course.heading().filter(|_| moves + 1 == ahead.len());
        let splitter = Splitter::new(&self.instance, self.touched, self.settings.overshoot);
        let mut goal = splitter.first_goal(&ahead[..=moves], heading);
        if let (Some(clearance), Some(position)) = (self.settings.clearance, self.state.position.point()) {
            if course.is_at_end_of_leg() {
                goal = Goal::turn(ahead[0].clone(), position, heading);
            } else {
                if let Some(grid) = self.instance.world.grid() {
                    goal.ease(grid, position, self.touched, clearance);
                } else if let Some(lanes) = self.instance.world.lanes() {
                    goal.keep_to(lanes, position, self.touched);
                }
                // A controller stops short, and so might not enter a region in which its goal ended.
                goal.end_at_hairpin(|waypoint| !splitter.is_sought(waypoint));
            }
        }
        course.aim_at(&goal);
        // What an eased line passes, and so whether the way is blocked, depends on the line.
        if goal.line.is_some() {
            course.survey(&self.instance);
        }
        Some(goal)
    }

    fn blockage_in_goal(&self) -> Option<Blockage> {
        self.course.as_ref()?.blockage().filter(|blockage| blockage.is_in_the_goal)
    }

    fn is_near(&self, blockage: &Blockage) -> bool {
        blockage.metres_before <= HALT_WITHIN_METRES || self.pace().of_moves(blockage.time_before) <= HALT_WITHIN
    }

    fn moves_short_of(&self, blockage: &Blockage) -> usize {
        let path = self.course.as_ref().map_or(&[][..], Course::path_ahead);
        let last_free = &path[blockage.moves_before];
        path[..blockage.moves_before]
            .iter()
            .rposition(|waypoint| waypoint.distance_to(last_free) >= STAND_OFF)
            .unwrap_or(0)
    }

    pub(super) fn is_about_to_be_blocked(&self) -> bool {
        self.blockage_in_goal().is_some_and(|blockage| self.is_near(&blockage))
    }

    pub(super) fn halt_for_blockage(&mut self) {
        // It may be the robot that has moved, and not the map, so a new plan is worth asking for.
        self.asking.world_has_changed |= self.stuck_since.is_none() && self.asking.why_no_plan.is_empty();
        let why = &self.asking.why_no_plan;
        self.get_stuck(if why.is_empty() { "the route is blocked".into() } else { why.clone() });
    }

    /// In metres.
    fn distance_to_goal(&self) -> Option<f64> {
        Some(self.course.as_ref()?.distance_to_goal(&self.state.position))
    }

    pub(super) fn is_within_arrival_radius(&self) -> bool {
        self.settings.arrival_radius.is_some_and(|radius| self.distance_to_goal().is_some_and(|left| left <= radius))
    }

    /// For when the controller says that the robot has arrived.
    pub(super) fn arrive_if_near(&mut self) {
        self.bearing.assume(self.last_goal.final_heading);
        match self.distance_to_goal() {
            _ if self.last_goal.manoeuvre == Some(Manoeuvre::PullOut) => {
                self.be_ready_to_set_off();
                self.abandon_course("the robot has moved to where it has room to turn".into());
            }
            _ if self.last_goal.manoeuvre.is_some() => self.be_ready_to_set_off(),
            Some(left) if left > self.furthest_arrival() => {
                self.deal_with_failure(
                    Cause::TheController,
                    &format!("the controller stopped {left:.1} m short of the goal"),
                );
            }
            _ => self.arrive(),
        }
    }

    /// How far from its goal a robot may be when its controller says that it has arrived, in metres.
    fn furthest_arrival(&self) -> f64 {
        let anywhere = self.settings.off_route + self.settings.overshoot;
        let is_at_an_event = self.course.as_ref().is_some_and(Course::is_aimed_at_an_event);
        if is_at_an_event { anywhere.min(self.settings.goal_tolerance + ARRIVAL_MARGIN) } else { anywhere }
    }

    pub(super) fn arrive(&mut self) {
        self.trouble.short_stops = 0;
        self.be_ready_to_set_off();
        let Some(course) = &mut self.course else { return };
        if let Some(departure) = course.reach_goal()
            && !self.leg_is_disturbed
        {
            let speed = self.planner.robot_for(&self.task).speed;
            let top_speed = self.speedometer.greatest_ratio.map(|ratio| ratio * speed);
            self.memory.timed_legs.add(departure.moves, self.state.now - departure.time, speed, top_speed);
        }
        let passed = course.regions_passed();
        self.touch(passed);
        let Some(course) = &self.course else { return };
        let Some(end) = course.path_ahead().first().cloned() else { return };
        let regions = Moves::new(&self.instance).regions_under(&end);
        if course.is_at_end_of_leg() && course.next_event_place().is_some() {
            // A controller stops a little short, but the robot now counts as being at the event's place.
            self.touch(regions);
            if !std::mem::take(&mut self.trouble).spots.is_empty() {
                self.follow_world();
            }
        } else if let Some(centre) = end.point()
            && self.settings.overshoot > 0.0
            && (regions - self.touched).meets(self.spec().polarity().seek)
        {
            // There is no room to drive further in, so the next plan must enter elsewhere, or do without.
            self.trouble.spots.push(Spot { centre, radius: self.settings.overshoot });
            self.abandon_course("the controller stopped short of a region that the plan enters".into());
            self.follow_world();
        }
        self.update_forecast();
    }

    fn sample(&self) -> Option<Sample> {
        Some(Sample { time: self.state.now, position: self.state.position.point()?, heading: self.bearing.measured })
    }

    /// Ends a goal that gets nowhere. False if the goal goes on.
    pub(super) fn deal_with_stall(&mut self) -> bool {
        let (Some(sample), Some(timeout), Some(watchdog)) =
            (self.sample(), self.settings.progress_timeout, &mut self.last_goal.watchdog)
        else {
            return false;
        };
        match watchdog.check(sample, timeout, self.settings.goal_tolerance) {
            None => return false,
            Some(Stall::NearTheEnd) if self.last_goal.manoeuvre.is_some() => {
                self.commands.push(Command::StopDriving);
                self.arrive_if_near();
            }
            Some(Stall::NearTheEnd) if self.trouble.short_stops < SHORT_STOP_MARGINS.len() => {
                self.stand();
                self.only_turn_if_near(SHORT_STOP_MARGINS[self.trouble.short_stops]);
                self.trouble.short_stops += 1;
            }
            Some(Stall::NearTheEnd) => {
                self.stand();
                self.deal_with_failure(Cause::MayBeAnObstacle, "the robot stands just short of its goal");
            }
            Some(Stall::NoProgress) => {
                self.stand();
                let why = format!("the robot has made no progress along its path for {timeout}");
                self.deal_with_failure(Cause::MayBeAnObstacle, &why);
            }
        }
        true
    }

    /// A controller may be unable to close the last few centimetres to a place.
    fn only_turn_if_near(&mut self, margin: f64) {
        if let Some(course) = self.course.as_mut().filter(|_| self.settings.turns_on_the_spot) {
            course.skip_to_end_if_near(&self.state.position, margin);
        }
    }

    /// A goal that fails is tried again, and gone round if it keeps failing, until patience runs out.
    pub(super) fn deal_with_failure(&mut self, cause: Cause, why: &str) {
        // The goal itself is worth another try even if the robot could not be freed.
        if self.last_goal.manoeuvre == Some(Manoeuvre::Recovery) {
            return self.be_ready_to_set_off();
        }
        let now = self.state.now;
        self.only_turn_if_near(0.0);
        self.activity = Activity::Standing { may_set_off_at: now + RETRY_AFTER };
        self.leg_is_disturbed = true;
        self.bearing.assume(None);
        self.message = format!("{why}; trying again");
        match self.trouble.fail(cause, &self.state.position, now, &self.settings) {
            Remedy::TryAgain => {}
            Remedy::GoRound => {
                self.ask_for_a_way_round(0);
            }
            Remedy::GiveUp => {
                let seconds = self.trouble.lasted(now).seconds();
                self.give_up(Phase::Failed, format!("driving has kept failing for {seconds:.0} s: {why}"));
            }
        }
    }
}
