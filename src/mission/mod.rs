//! Carrying out a plan: a pure state machine, with inputs in and commands out. It has no clock, thread or file.

mod course;
mod forecast;
mod goal;
mod machine;
mod saved;
mod simulate;
#[cfg(test)]
mod tests;

pub use goal::Goal;
pub use machine::Mission;
pub use saved::SavedMission;
use serde::{Deserialize, Serialize};
pub use simulate::{Rehearsal, rehearse};

use crate::plan::{Answer, Miss, MissionState};
use crate::{Error, Planner, Time};

#[derive(Clone, Debug)]
pub struct Settings {
    /// When a bound can no longer be met: go on with the least lateness, or else stop.
    pub continue_when_late: bool,
    /// A delay of this much since the last plan is worth a new one.
    pub replan_delay: Time,
    /// How often a failed goal is sent again before the route is replanned, and again after that.
    pub retries: u32,
    /// How long to wait for the map to clear when there is no way on.
    pub patience: Time,
    /// With no controller to say so, the robot has arrived once it is this near, in metres.
    pub arrival_radius: Option<f64>,
    /// This far from its path, in metres, the robot needs a new one.
    pub off_route: f64,
    /// How far to drive into a region that must be entered, in metres.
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

/// What happens to a mission, besides time passing and the robot moving.
pub enum Input {
    Tick,
    /// The answer to the last [`Command::Replan`].
    Planned(Box<Result<Answer, Error>>),
    /// The controller's verdict on the last [`Command::Drive`].
    Arrived,
    DriveFailed(String),
    /// The application's verdict on the event in progress.
    Finished(Result<(), String>),
    /// The map or a mask has changed.
    World(Box<Planner>),
    Pause,
    Resume,
    Cancel,
}

#[derive(Clone, Debug)]
pub enum Command {
    /// Replaces any request that is still open.
    Replan(MissionState),
    /// Replaces any goal that is being driven.
    Drive(Goal),
    Halt,
    /// This answer is now being followed, or is why the mission cannot go on.
    Show(Box<Answer>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Phase {
    Planning,
    Driving,
    Waiting,
    Working,
    Paused,
    Completed,
    Missed,
    Failed,
    Cancelled,
}

impl Phase {
    pub fn is_over(self) -> bool {
        matches!(self, Phase::Completed | Phase::Missed | Phase::Failed | Phase::Cancelled)
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

/// How a mission is going.
#[derive(Clone, Debug)]
pub struct Outlook {
    pub phase: Phase,
    /// The latest thing worth telling.
    pub message: String,
    pub current_event: Option<String>,
    pub remaining: Vec<Estimate>,
    pub makespan: Time,
    pub unneeded: Vec<String>,
    pub missed: Vec<Miss>,
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub name: String,
    pub start: Time,
    pub end: Time,
    pub slack: Option<Time>,
}
