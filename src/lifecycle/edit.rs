//! What an operator or an application says of a mission's events and regions.

use crate::error::Result;
use crate::mission::protocol::Input;
use crate::mission::saved::SavedMission;
use crate::time::Time;

/// A change to a mission that can still go on. It never sets off a robot whose mission is paused or has stopped.
#[derive(Clone, Debug)]
pub enum Edit {
    FinishEvent(String),
    FailEvent { event: String, reason: String },
    SkipEvent(String),
    ForgetRegion(String),
}

impl Edit {
    /// Makes the change at the mission's time `now`, and gives the reply. If it fails, nothing has changed.
    pub(super) fn apply(&self, mission: &mut SavedMission, now: Time) -> Result<&'static str> {
        match self {
            Edit::FinishEvent(event) => mission.finish_event(event, now).map(|()| "noted"),
            Edit::FailEvent { event, .. } => mission.check_awaited(event).map(|_| "noted"),
            Edit::SkipEvent(event) => mission.skip(event).map(|()| "skipped"),
            Edit::ForgetRegion(region) => mission.forget_region(region).map(|()| "forgotten"),
        }
    }

    /// The same change, for a mission that is running.
    pub(super) fn into_input(self) -> Input {
        match self {
            Edit::FinishEvent(_) => Input::EventDone,
            Edit::FailEvent { reason, .. } => Input::EventFailed(reason),
            Edit::SkipEvent(event) => Input::Skip(event),
            Edit::ForgetRegion(region) => Input::ForgetRegion(region),
        }
    }
}
