//! What the life cycle's owner knows of the world.

use std::fmt;
use std::sync::Arc;

use crate::lifecycle::question::Solved;
use crate::mission::settings::Settings;
use crate::planner::handle::Planner;

/// The world at one moment, as it bears on the present task.
pub struct Situation {
    /// What the owner's clock reads, in seconds.
    pub clock: f64,
    /// Where the robot is, or else why that is not known.
    pub position: Result<[f64; 2], String>,
    /// The direction that the robot faces, in radians.
    pub heading: Option<f64>,
    /// What else a mission needs before it can be set up, if that has not come yet.
    pub lacks: Option<Wait>,
    /// Why the task may not be carried out on this map, if it may not.
    pub refusal: Option<String>,
    pub plan: PlanStatus,
    /// The owner makes a new one whenever a map or a parameter changes.
    pub planner: Arc<Planner>,
    pub settings: Settings,
}

/// Whether the task has a plan that a mission may start from.
pub enum PlanStatus {
    Pending,
    Ready(Arc<Solved>),
    /// It has none, for this reason.
    Missing(String),
}

/// What a task or a mission is waiting for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wait {
    Clock,
    Map,
    /// The text says what is wrong with the pose.
    Pose(String),
    Plan,
    /// The world has to change first, and the text says what is wrong with it.
    Change(String),
}

impl fmt::Display for Wait {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Wait::Clock => f.write_str("waiting for /clock"),
            Wait::Map => f.write_str("waiting for a map"),
            Wait::Pose(problem) => write!(f, "waiting for the robot's pose: {problem}"),
            Wait::Plan => f.write_str("waiting for a plan"),
            Wait::Change(problem) => write!(f, "waiting to go on: {problem}"),
        }
    }
}
