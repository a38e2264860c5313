//! What is told of the mission. The topic, the diagnostics, the log and the action all tell this.

use crate::mission::outlook::{Outlook, Phase};
use crate::mission::saved::SavedMission;

#[derive(Clone, Debug)]
pub struct Progress {
    pub summary: Summary,
    /// `None` until the mission has begun.
    pub mission: Option<Snapshot>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub task_name: String,
    /// `None` while no mission has been asked for.
    pub phase: Option<Phase>,
    pub message: String,
    pub severity: Severity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Ok,
    Warning,
    Error,
}

/// A mission as it stood after its last step.
#[derive(Clone, Debug)]
pub struct Snapshot {
    pub saved: SavedMission,
    /// `None` if the mission has been restored or changed since, and so has no estimates.
    pub outlook: Option<Outlook>,
    /// The robot has no way on, or its controller is failing.
    pub(super) is_hindered: bool,
}

impl Snapshot {
    pub(super) fn of_saved(saved: SavedMission) -> Snapshot {
        Snapshot { saved, outlook: None, is_hindered: false }
    }
}
