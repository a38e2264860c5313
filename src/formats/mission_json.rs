//! The state file, from which a restarted node goes on with its mission.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, Within};
use crate::formats::files::{read_file, replace_file, resolve};
use crate::formats::task::api::rebuild;
use crate::lifecycle::request::{Checkpoint, SavedRequests};
use crate::limits;
use crate::mission::outlook::Phase;
use crate::mission::saved::{Memory, SavedMission};
use crate::plan::past::Past;
use crate::plan::state::MissionState;
use crate::task::handle::Task;

/// The version of this JSON.
const FORMAT: u32 = 1;

#[derive(Serialize, Deserialize)]
struct StateFile {
    format: u32,
    /// The task's text.
    task: String,
    /// A message or a program built the task, so no user wrote that text.
    from_message: bool,
    began: f64,
    phase: Phase,
    state: MissionState,
    replans: u32,
    #[serde(default)]
    memory: Memory,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    requests: Option<SavedRequests>,
}

/// # The state file
impl SavedMission {
    /// Reads what [`SavedMission::save`] wrote, in this release or an earlier one. `None` if there is no such file.
    pub fn load(path: impl AsRef<Path>) -> Result<Option<SavedMission>> {
        Ok(Checkpoint::load(path.as_ref())?.map(|checkpoint| checkpoint.mission))
    }

    /// Writes it as JSON, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        Checkpoint { mission: self.clone(), requests: None }.save(path.as_ref())
    }

    /// Whether it is a mission of this very task, to the letter.
    pub fn is_of(&self, task: &Task) -> bool {
        stored_text(&self.task) == stored_text(task)
    }
}

#[doc(hidden)]
impl Checkpoint {
    /// `None` if there is no such file.
    pub fn load(path: &Path) -> Result<Option<Checkpoint>> {
        let path = &resolve(Path::new(""), path);
        if !path.exists() {
            return Ok(None);
        }
        Checkpoint::from_json(&read_file(path, limits::PLAN_BYTES)?, path).map(Some)
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        replace_file(path, self.to_json()?)
    }

    /// Messages call the file `path`.
    pub fn from_json(bytes: &[u8], path: &Path) -> Result<Checkpoint> {
        let file = parse_state_file(bytes)
            .map_err(|problem| Error::input(format!("{problem}; move the file away to start afresh")).in_file(path))?;
        let task = task_of(&file).within("the saved mission cannot be read")?;
        let StateFile { began, phase, state, replans, memory, requests, .. } = file;
        Ok(Checkpoint { mission: SavedMission { task, began, phase, state, replans, memory }, requests })
    }

    pub fn to_json(&self) -> Result<Vec<u8>> {
        let Checkpoint { mission, requests } = self.clone();
        let file = StateFile {
            format: FORMAT,
            task: stored_text(&mission.task),
            from_message: mission.task.spec().source.text.is_none(),
            began: mission.began,
            phase: mission.phase,
            state: mission.state,
            replans: mission.replans,
            memory: mission.memory,
            requests,
        };
        serde_json::to_vec_pretty(&file).map_err(Error::internal)
    }
}

/// A task that was read keeps its own text, so that messages give the same lines after a restart.
fn stored_text(task: &Task) -> String {
    task.spec().source.text.clone().unwrap_or_else(|| task.to_text())
}

fn parse_state_file(bytes: &[u8]) -> Result<StateFile, String> {
    #[derive(Deserialize)]
    struct FormatOnly {
        format: u32,
    }
    let unreadable = |error: serde_json::Error| format!("not a mission state ({error})");
    match serde_json::from_slice::<FormatOnly>(bytes).map_err(unreadable)?.format {
        FORMAT => serde_json::from_slice(bytes).map_err(unreadable),
        other => Err(format!("this mission state has format {other}, but this release reads format {FORMAT}")),
    }
}

fn task_of(file: &StateFile) -> Result<Task> {
    let task = if file.from_message { rebuild(&file.task)? } else { Task::from_text(&file.task)? };
    let task = task.starting_at(file.state.starts_at)?;
    // The state of a mission that is over is checked only if that is reopened.
    if !file.phase.is_over() {
        task.skipping(&file.state.skipped)?;
        Past::of(&file.state, task.spec())?;
    }
    Ok(task)
}
