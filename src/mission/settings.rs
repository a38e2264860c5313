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
    /// How often a failed goal is sent again before the route is replanned, and again after that. 2 by default.
    pub retries: u32,
    /// How long to wait for the map to clear when there is no way on. 30 s by default.
    pub patience: Time,
    /// For a robot with no controller to send [`Input::Arrived`](crate::mission::Input::Arrived): it has arrived once it
    /// is this near, in metres. `None` by default.
    pub arrival_radius: Option<f64>,
    /// This far from its path, in metres, the robot needs a new one. 1 by default.
    pub off_route: f64,
    /// How far to drive into a region that must be entered, in metres, as controllers stop short. 0 by default.
    pub overshoot: f64,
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
        }
    }
}
