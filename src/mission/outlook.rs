//! What a mission tells of itself.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::plan::aboard::Load;
use crate::plan::miss::Miss;
use crate::time::Time;

/// What a mission is doing, or how it ended. It is displayed in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Phase {
    /// The robot stands until there is a plan.
    Planning,
    /// It has a goal.
    Driving,
    /// It stands until an event may start, a goal is tried again, the map clears or its pose is known again.
    Waiting,
    /// An event is in progress.
    Working,
    /// It stands until it is resumed.
    Paused,
    /// Every event is done, and every bound was met.
    Completed,
    /// A bound was missed, or could no longer be met.
    Missed,
    /// There was no way on, or the controller or an event failed.
    Failed,
    /// Its owner ended it.
    Cancelled,
}

impl Phase {
    /// Whether the mission has ended, and so takes no more input.
    pub fn is_over(self) -> bool {
        matches!(self, Phase::Completed | Phase::Missed | Phase::Failed | Phase::Cancelled)
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// How a mission is going. Times count from its start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outlook {
    /// What it is doing.
    pub phase: Phase,
    /// The latest thing worth telling.
    pub message: String,
    /// The event that is being driven to, waited for or worked on.
    pub current_event: Option<String>,
    /// The events that have not begun, in order.
    pub remaining: Vec<Estimate>,
    /// When all will be done; an estimate until the mission ends.
    pub makespan: Time,
    /// Events that were done, but that turn out not to be due.
    pub unneeded: Vec<String>,
    /// The constraints that were, or will be, missed.
    pub missed: Vec<Miss>,
    /// What the estimates and new plans assume.
    pub pace: LearntPace,
    /// What the robot has aboard, by the events that are done; one for each kind.
    pub aboard: Vec<Load>,
    /// What the mission will have earned if it keeps to its course.
    pub worth: u64,
    /// The choices that it then makes true.
    pub chosen: Vec<String>,
    /// The optional events that are neither begun nor on its course.
    pub left_out: Vec<String>,
    /// The time of day at time 0, as the time since midnight, if the task has `starts_at`.
    pub starts_at: Option<Time>,
}

/// The robot's pace, as learnt from the legs that it has driven. It begins as the one that was stated.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LearntPace {
    /// For `robot.speed`, in metres a second.
    pub speed: f64,
    /// For `robot.leg_overhead`.
    pub leg_overhead: Time,
    /// How many legs it rests on. One that was paused, blocked or tried again does not count.
    pub legs: usize,
}

/// When an event will happen if the robot keeps to its course.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// Its name in the task.
    pub name: String,
    /// When the work will begin.
    pub start: Time,
    /// When the work will end.
    pub end: Time,
    /// How much later it may end; negative if a bound will be missed, and `None` if there is no limit.
    pub slack: Option<Time>,
}
