//! All that is needed to go on with a mission after a restart.

use crate::mission::outlook::Phase;
use crate::plan::state::MissionState;
use crate::task::handle::Task;

/// A mission as [`Mission::saved`](crate::mission::Mission::saved) gives it and
/// [`Mission::resume`](crate::mission::Mission::resume) takes it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SavedMission {
    /// One that was loaded from a state file never opens its own map.
    pub task: Task,
    /// What its owner's clock read at the mission's time 0, in seconds.
    pub began: f64,
    /// What it was doing.
    pub phase: Phase,
    /// What it had done.
    pub state: MissionState,
    /// How often it had replanned.
    pub replans: u32,
}
