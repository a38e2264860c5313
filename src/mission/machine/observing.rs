//! Takes in the robot's position: which regions it has entered, and whether it is still at its event's place.

use crate::geometry::part_way;
use crate::mission::machine::core::{Activity, Jump, Mission, Station};
use crate::plan::moves::Moves;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::wording::quoted;

/// A position may be this many seconds old, so a move may take this much longer than the steps around it say.
const POSE_LATENCY: f64 = 0.5;
/// Localisation corrects a position by up to this many metres as a matter of course.
const POSE_NOISE: f64 = 0.1;
/// Once a robot has driven this many metres from where it jumped to, it is taken to have been there.
const CONFIRMING_MOVE: f64 = 0.25;
/// A robot has left its place once it is this many metres further from it than it was when it arrived.
const LEAVING_MOVE: f64 = 0.3;
/// Nothing is known of the way that a longer move between two observations has taken, in metres, so it crosses nothing.
const LONGEST_MOVE: f64 = 2.0;
/// A shorter one is taken to be straight, and is looked at this often to a cell for the regions that it crosses.
const SAMPLES_PER_CELL: f64 = 2.0;

impl Mission {
    pub(super) fn observe(&mut self, position: Waypoint) {
        let metres_moved = self.state.position.distance_to(&position);
        if metres_moved > 0.0 {
            let seconds = (self.state.now - self.clock.previous_step).seconds() + POSE_LATENCY;
            if metres_moved.is_finite() && metres_moved > self.top_speed() * seconds + POSE_NOISE {
                let regions = Moves::new(&self.instance).regions_under(&position);
                self.jump = Some(Jump { landed_at: position.clone(), regions });
                self.speedometer.interrupt();
                self.leg_is_disturbed = true;
            }
            self.move_to(position, metres_moved);
        }
        self.check_station();
    }

    fn move_to(&mut self, position: Waypoint, metres: f64) {
        let has_just_jumped = self.jump.as_ref().is_some_and(|jump| jump.landed_at == position);
        let mut crossed = if has_just_jumped { Regions::NONE } else { self.regions_on_the_way_to(&position, metres) };
        if let Some(course) = &mut self.course {
            course.track(&position, metres);
            crossed |= course.regions_passed();
            if let (Some(point), Some(planned_speed)) = (position.point(), course.planned_speed()) {
                self.speedometer.observe(point, self.state.now, planned_speed);
            }
        }
        if let Some(point) = position.point() {
            self.bearing.observe(point);
        }
        self.trouble.observe(&position, self.state.now);
        self.state.position = position;
        self.track.observe(&self.state);
        match &mut self.jump {
            Some(jump) if jump.landed_at.distance_to(&self.state.position) < CONFIRMING_MOVE => jump.regions |= crossed,
            _ => {
                self.confirm_jump();
                self.touch(crossed);
            }
        }
    }

    /// Takes the robot to have been where it last jumped to.
    pub(super) fn confirm_jump(&mut self) {
        if let Some(jump) = self.jump.take() {
            self.touch(jump.regions);
        }
    }

    fn regions_on_the_way_to(&self, position: &Waypoint, metres: f64) -> Regions {
        let moves = Moves::new(&self.instance);
        let mut regions = moves.regions_of_move(&self.state.position, position);
        if let (Some(from), Some(to), Some(grid)) =
            (self.state.position.point(), position.point(), self.instance.world.grid())
            && metres <= LONGEST_MOVE
        {
            let samples = (SAMPLES_PER_CELL * metres / grid.lattice().resolution).ceil();
            for sample in 1..samples as u32 {
                regions |= moves.regions_under(&Waypoint::Point(part_way(from, to, f64::from(sample), samples)));
            }
        }
        regions
    }

    /// From now on, the next event counts only while the robot stays about as near to `place` as it is at `arrival`.
    pub(super) fn stay_near(&mut self, place: Waypoint, arrival: &Waypoint) {
        let tolerance = self.settings.arrival_radius.unwrap_or(self.settings.goal_tolerance);
        let radius = place.distance_to(arrival).max(tolerance) + LEAVING_MOVE;
        self.station = Some(Station { place, radius });
    }

    /// Sends a robot back that has been moved away from its event. The work of an event that the application confirms may
    /// itself move the robot.
    fn check_station(&mut self) {
        let has_left = |station: &Station| station.place.distance_to(&self.state.position) > station.radius;
        if !self.station.as_ref().is_some_and(has_left) || self.awaited_event().is_some() {
            return;
        }
        self.station = None;
        if let Some(started) = self.state.in_progress.take() {
            self.abandon_course(format!(
                "the robot was moved away during event {}, which will begin again",
                quoted(&started.name)
            ));
        } else if matches!(self.activity, Activity::AtPlace { .. }) {
            self.abandon_course("the robot was moved away from the place where it waited".into());
        }
    }
}
