//! Who asked for a mission and whether it may drive, and how that is saved with the mission.

use serde::{Deserialize, Serialize};

use crate::mission::saved::SavedMission;

/// A request for a mission. It stands until the mission ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Request {
    pub by: Requester,
    pub permission: Permission,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Requester {
    /// The parameter `mission.autostart`. Its request waits even while the task has no plan.
    Autostart,
    /// A caller of `~/start` or `~/resume`.
    Operator,
    /// A client of the action, who is told how the mission ends.
    Action,
    /// The state file. Nobody has asked since the node started.
    Restart,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Permission {
    Drive,
    /// The mission follows a robot that something else drives.
    Watch,
    /// The robot stands until `~/resume`, for this reason.
    Paused(String),
}

impl Request {
    /// Why the mission is paused, if it is.
    pub(super) fn pause(&self) -> Option<&String> {
        if let Permission::Paused(why) = &self.permission { Some(why) } else { None }
    }
}

/// All that the state file holds.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    pub mission: SavedMission,
    /// `None` in a file that an earlier release or [`SavedMission::save`] wrote.
    pub(crate) requests: Option<SavedRequests>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SavedRequests {
    /// `None` once the mission has ended.
    pub mission: Option<Request>,
    pub task_file: Option<TaskFile>,
}

/// The task file as the node last read it, by which a restart knows whether it has changed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct TaskFile {
    pub text: String,
    /// False once its mission has begun, or has been paused or called off before that.
    pub may_autostart: bool,
}
