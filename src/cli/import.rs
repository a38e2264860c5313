//! `ctpo import`.

use std::io;
use std::path::{Path, PathBuf};

use ctpo_planner::{AngleUnit, Import, ImportOptions, replace_file};

use crate::arguments::Importing;
use crate::exit::{Exit, Failure};
use crate::input::{STDIN_NAME, is_stdin};
use crate::terminal::{print, warn};

const HEAD: &str = "\
# A task to start from. Give its events a duration, a deadline and so on, or take out an `after` to free the order.
# Without `start`, the node begins at the robot's pose.
";

pub fn import(importing: &Importing) -> Result<Exit, Failure> {
    let Importing { waypoints, map, output, .. } = importing;
    // It may be the list itself, or a task that has been edited since.
    if let Some(path) = output.as_ref().filter(|path| path.is_file()) {
        return Err(Failure::bad_input(format!(
            "{} exists already; choose another name, or remove it",
            path.display()
        )));
    }
    let options = options_of(importing);
    let Import { mut task, warnings, .. } = if is_stdin(waypoints) {
        Import::from_reader(io::stdin(), STDIN_NAME, &options)?
    } else {
        Import::from_file(waypoints, &options)?
    };
    warn(&warnings);
    if let Some(map) = map {
        task = task.map_file(as_seen_from(output.as_deref(), map));
    }
    let text = format!("{HEAD}{}", task.build()?.to_text());
    match output {
        Some(path) => replace_file(path, text)?,
        None => print(&text)?,
    }
    Ok(Exit::Success)
}

fn options_of(importing: &Importing) -> ImportOptions {
    let mut options = ImportOptions::default();
    options.angles =
        importing.degrees.then_some(AngleUnit::Degrees).or(importing.radians.then_some(AngleUnit::Radians));
    options.columns.clone_from(&importing.columns);
    options.any_order = importing.any_order;
    options
}

/// A task's map is relative to the task's own file.
fn as_seen_from(task: Option<&Path>, map: &Path) -> PathBuf {
    match task.and_then(Path::parent).filter(|folder| !folder.as_os_str().is_empty()) {
        Some(folder) => match map.strip_prefix(folder) {
            Ok(within) => within.to_owned(),
            Err(_) if map.starts_with("~") => map.to_owned(),
            Err(_) => std::path::absolute(map).unwrap_or_else(|_| map.to_owned()),
        },
        None => map.to_owned(),
    }
}
