#![allow(missing_docs)]

use std::io::Read;
use std::path::Path;

pub use crate::files::replace_file;
pub use crate::mission::{
    Command, Estimate, Goal, Input, Mission, Outlook, Phase, Rehearsal, SavedMission, Settings, rehearse,
};
pub use crate::planner::Change;
pub use crate::render::{
    Labeller, Role, Scene, along, conflict_text, dot, headline, mermaid, route_rgb, run_table, svg, text_width,
    timetable,
};
pub use crate::text::printable;
pub use crate::world::lock;

use crate::error::{Error, Result};
use crate::task::WorldSpec;
use crate::text::Source;
use crate::{Map, Plan, Planner, Robot, Task, files, limits};

/// Reads a task from a stream. Its map is relative to the working directory.
pub fn read_task(stream: impl Read, name: &Path) -> Result<Task> {
    let bytes = files::read_from(stream, 0, limits::TEXT_BYTES).map_err(|error| error.in_file(name))?;
    Task::read(&bytes, Source { file: Some(name.to_owned()), ..Source::default() }, Some(Path::new("")))
}

/// Reads text that was made from a message, so that errors give no lines.
pub fn read_generated_task(text: &str) -> Result<Task> {
    Task::read(text.as_bytes(), Source { generated: true, ..Source::default() }, None)
}

pub fn read_plan(stream: impl Read, name: &Path) -> Result<Plan> {
    files::read_from(stream, 0, limits::PLAN_BYTES)
        .and_then(|bytes| Plan::from_json(&bytes))
        .map_err(|error| error.in_file(name))
}

/// Whether the task is planned on a map, and not in a world of its own.
pub fn needs_map(task: &Task) -> bool {
    matches!(task.0.world, WorldSpec::Map(_))
}

pub fn has_geometry(task: &Task) -> bool {
    task.0.world.names().is_none()
}

pub fn input_error(message: impl Into<String>) -> Error {
    Error::input(message)
}

/// Whether the task cannot be planned until the planner is given a map.
pub fn lacks_world(task: &Task) -> bool {
    matches!(&task.0.world, WorldSpec::Map(file) if file.as_ref().is_none_or(|file| !file.exists()))
}

pub fn has_start(task: &Task) -> bool {
    task.0.start.is_some()
}

pub fn is_rotated(planner: &Planner, task: &Task) -> bool {
    planner.floor(task).is_ok_and(|floor| floor.is_some_and(|floor| floor.frame.is_rotated()))
}

pub fn change(before: &Planner, after: &Planner, task: &Task) -> Change {
    after.change_since(before, task)
}

pub fn patched(map: &Map, corner: (i32, i32), size: [usize; 2], cells: &[i8]) -> Result<Map> {
    map.patched(corner, size, cells)
}

pub fn check_robot(robot: &Robot) -> Result<(), String> {
    robot.check()
}

/// A ROS string cannot hold a NUL, and r2r panics on one.
pub fn safe_for_c(text: &str) -> String {
    text.replace('\0', "\\0")
}
