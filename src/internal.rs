#![allow(missing_docs)]

use std::io::Read;
use std::path::Path;

pub use crate::files::replace_file;
pub use crate::render::*;
pub use crate::text::printable;

use crate::error::{Error, Result};
use crate::task::WorldSpec;
use crate::text::Source;
use crate::{Plan, Task, files, limits};

/// Reads a task from a stream. Its map is relative to the working directory.
pub fn read_task(stream: impl Read, name: &Path) -> Result<Task> {
    let bytes = files::read_from(stream, 0, limits::TEXT_BYTES).map_err(|error| error.in_file(name))?;
    Task::read(&bytes, Source { file: Some(name.to_owned()), ..Source::default() }, Some(Path::new("")))
}

pub fn read_plan(stream: impl Read, name: &Path) -> Result<Plan> {
    files::read_from(stream, 0, limits::PLAN_BYTES).and_then(|bytes| Plan::from_json(&bytes)).map_err(|error| error.in_file(name))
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
