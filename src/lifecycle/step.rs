//! One piece of work for the runner.

use std::sync::Arc;

use crate::lifecycle::edit::Edit;
use crate::lifecycle::question::Solved;
use crate::lifecycle::ticket::Ticket;
use crate::mission::protocol::Input;
use crate::mission::saved::SavedMission;
use crate::mission::settings::Settings;
use crate::planner::handle::Planner;

/// How things stand, and all that has happened since the last step.
pub struct Step {
    pub(super) ticket: Ticket,
    /// With this, a new `Mission` replaces the runner's.
    pub(super) setup: Option<Setup>,
    pub(super) clock: f64,
    pub(super) position: Result<[f64; 2], String>,
    pub(super) heading: Option<f64>,
    pub(super) planner: Arc<Planner>,
    /// Why the mission is paused, if it is.
    pub(super) pause: Option<String>,
    pub(super) news: News,
    pub(super) edit: Option<Edit>,
}

pub(super) enum Setup {
    Start(Arc<Solved>, Settings),
    Resume(Box<SavedMission>, Settings),
}

/// What has happened since the last step was given out.
#[derive(Default)]
pub(super) struct News {
    /// The life cycle has stopped the robot, so any goal of that step is not being driven.
    pub was_stopped: bool,
    /// The seconds by which the owner's clock has been set forward.
    pub clock_leap: f64,
    /// The results of goals and replans.
    pub results: Vec<(Ticket, Input)>,
}

impl Step {
    pub fn makes_a_new_mission(&self) -> bool {
        self.setup.is_some()
    }
}
