//! A mission on disk, so that a restarted node can go on with it.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::Phase;
use crate::error::{Error, Result};
use crate::plan::{FORMAT, MissionState};
use crate::text::Source;
use crate::{Task, files, limits};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SavedMission {
    format: u32,
    /// The task's text, and whether it was made from a message.
    task: String,
    from_message: bool,
    /// The ROS time, in seconds, of the mission's time 0.
    pub began: f64,
    pub phase: Phase,
    pub state: MissionState,
    pub replans: u32,
}

impl SavedMission {
    pub fn new(task: &Task, began: f64, phase: Phase, state: MissionState, replans: u32) -> SavedMission {
        let Source { text, generated, .. } = &task.0.source;
        SavedMission { format: FORMAT, task: text.clone(), from_message: *generated, began, phase, state, replans }
    }

    /// `None` if there is no such file.
    pub fn load(path: &Path) -> Result<Option<SavedMission>> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        if !path.exists() {
            return Ok(None);
        }
        let bytes = files::read(path, limits::PLAN_BYTES)?;
        let refuse =
            |problem: String| Error::input(format!("{problem}; move the file away to start afresh")).in_file(path);
        let unreadable = |error: serde_json::Error| refuse(format!("not a mission state ({error})"));
        match serde_json::from_slice::<Version>(&bytes).map_err(unreadable)?.format {
            FORMAT => serde_json::from_slice(&bytes).map_err(unreadable),
            other => {
                Err(refuse(format!("this mission state has format {other}, but this release reads format {FORMAT}")))
            }
        }
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        files::replace_file(path, &serde_json::to_vec_pretty(self).map_err(Error::internal)?)
    }

    pub fn task(&self) -> Result<Task> {
        let task =
            Task::read(self.task.as_bytes(), Source { generated: self.from_message, ..Source::default() }, None)?;
        self.state.past(&task.0).map(|_| task)
    }

    pub fn is_of(&self, task: &Task) -> bool {
        self.task == task.0.source.text
    }
}
