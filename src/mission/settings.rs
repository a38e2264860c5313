//! What the user says about missions.

use crate::time::Time;

/// How a mission deals with a world that differs from its plan.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// When a bound can no longer be met: go on with the least lateness, or else stop. False by default.
    pub continue_when_late: bool,
    /// A delay of this much since the last plan is worth a new one. 10 s by default.
    pub replan_delay: Time,
    /// How often a failed goal is sent again before a way round is looked for. 2 by default.
    pub retries: u32,
    /// How long to wait for the map to clear, or to keep trying a goal that fails, before giving up. 30 s by default.
    pub patience: Time,
    /// For a robot with no controller to send [`Input::Arrived`](crate::mission::Input::Arrived): it has arrived once it
    /// is this near, in metres. `None` by default.
    pub arrival_radius: Option<f64>,
    /// This far from its path, in metres, the robot needs a new one. 1 by default.
    pub off_route: f64,
    /// How far to drive into a region that must be entered, in metres, as controllers stop short. 0 by default.
    pub overshoot: f64,
    /// In metres a second. A late mission stops only for a bound that is out of reach at this speed. By default it is
    /// `None`, for twice the robot's speed.
    pub top_speed: Option<f64>,
    /// With this, [`Goal::poses`](crate::mission::Goal::poses) are eased: they join the route ahead of the robot, turn
    /// smoothly, and keep this many metres more from obstacles and regions where there is room. The mission then
    /// watches that they stay clear, and not the route itself. `None` by default.
    pub clearance: Option<f64>,
    /// With this, a goal whose path has one state turns the robot: to the heading of a place that it is at already, or
    /// to face an eased goal that begins in a tight place. False by default.
    pub turns_on_the_spot: bool,
    /// A robot this near to a place, in metres, needs no goal to get there. 0.25 by default, as in Nav2's goal checker.
    pub goal_tolerance: f64,
    /// With this, a goal fails once the robot has got no further along it for this long. A goal is also sent again when
    /// the robot has stopped just short of its end. `None` by default.
    pub progress_timeout: Option<Time>,
    /// With this, the mission may ask for a [`Recovery`](crate::mission::Recovery). It also needs the robot's
    /// [heading](crate::mission::Mission::set_heading). False by default.
    pub recoveries: bool,
    /// The corners of a robot that is not round, in metres, with x ahead and y to the left. If the mission has the robot's
    /// heading and eases its goals, the robot then turns only where this outline has room. Empty by default.
    pub footprint: Vec<[f64; 2]>,
}

impl Settings {
    /// The greatest [`Settings::clearance`], in metres. The work of easing grows with its square.
    pub const MOST_CLEARANCE: f64 = 2.0;
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            continue_when_late: false,
            replan_delay: Time::SECOND * 10,
            retries: 2,
            patience: Time::SECOND * 30,
            arrival_radius: None,
            off_route: 1.0,
            overshoot: 0.0,
            top_speed: None,
            clearance: None,
            turns_on_the_spot: false,
            goal_tolerance: 0.25,
            progress_timeout: None,
            recoveries: false,
            footprint: Vec::new(),
        }
    }
}
