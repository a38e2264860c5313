//! A simple task made by clicking in RViz. It is planned at once, and never starts by itself.

use std::path::{Path, PathBuf};

use ctpo_planner::internal::TaskSource;
use ctpo_planner::{EventBuilder, Location, Task, replace_file};

use crate::app::state::App;
use crate::inputs::event::{Click, ClickControl, ReadTask, Reply, Responder};
use crate::messages::common::check_frame;

const TASK_NAME: &str = "clicked";
const HEAD: &str = "# Clicked in RViz. The planner chooses the order; add `after`, `duration`, `deadline` and so on.\n";

impl App {
    pub(super) fn take_click(&mut self, Click { frame, location }: Click) {
        let taken = self.check_clicks_allowed().and_then(|()| check_frame("it", &frame, &self.context.frame()));
        let clicks = [&self.clicks[..], &[location]].concat();
        if let Err(problem) = taken.and_then(|()| self.plan_clicks(clicks)) {
            self.context.outputs.log.warn(&format!("a click is ignored: {problem}"));
        }
    }

    pub(super) fn control_clicks(&mut self, control: ClickControl, respond: Responder) {
        let Some((_, earlier)) = self.clicks.split_last() else {
            return respond(Err("nothing has been clicked".into()));
        };
        match control {
            ClickControl::Undo => respond(self.keep_clicks(earlier.to_vec())),
            ClickControl::Clear => respond(self.keep_clicks(Vec::new())),
            ClickControl::Save => {
                let task = self.task_of(&self.clicks);
                let file = self.context.parameters.clicks.file.clone();
                self.disk.run(move |()| respond(task.and_then(|task| save(&task, &file))));
            }
        }
    }

    fn keep_clicks(&mut self, kept: Vec<Location>) -> Reply {
        // Another task may have come since, which is then left alone.
        if self.lifecycle.task_source() == Some(TaskSource::Clicks) {
            self.check_clicks_allowed()?;
            self.plan_clicks(kept)?;
        } else {
            self.clicks = kept;
        }
        Ok(format!("clicks left: {}", self.clicks.len()))
    }

    /// A slip of the mouse must not end a mission.
    fn check_clicks_allowed(&self) -> Result<(), String> {
        if !self.context.parameters.clicks.are_enabled {
            return Err("clicks.enabled is not set".into());
        }
        if self.lifecycle.is_open() {
            return Err("a mission is under way, or waits to go on; cancel it first".into());
        }
        Ok(())
    }

    fn plan_clicks(&mut self, clicks: Vec<Location>) -> Result<(), String> {
        if clicks.is_empty() {
            self.drop_task("nothing is clicked");
        } else {
            self.take_task(ReadTask::without_message(Ok(self.task_of(&clicks)?)), TaskSource::Clicks);
        }
        self.clicks = clicks;
        Ok(())
    }

    /// Where the robot's pose is not known, the first click is the start.
    fn task_of(&self, clicks: &[Location]) -> Result<Task, String> {
        let mut task = Task::builder().name(TASK_NAME);
        let mut stops = clicks.iter().cloned();
        if self.context.planning_position().is_err()
            && let Some(start) = stops.next()
        {
            task = task.start(start);
        }
        for (number, location) in (1..).zip(stops) {
            task = task.event(EventBuilder::new(&format!("stop_{number}")).at(location));
        }
        task.build().map_err(|error| error.to_string())
    }
}

fn save(task: &Task, file: &Path) -> Reply {
    let path = unused_name(file);
    replace_file(&path, format!("{HEAD}{}", task.to_text())).map_err(|error| error.to_string())?;
    Ok(format!("saved as {}", std::path::absolute(&path).unwrap_or(path).display()))
}

/// A file that is there may have been edited since, so the next gets a number.
fn unused_name(path: &Path) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let ending = path.extension().map(|ending| format!(".{}", ending.to_string_lossy())).unwrap_or_default();
    let mut unused = path.to_owned();
    let mut number: u64 = 1;
    while unused.exists() {
        number += 1;
        unused = path.with_file_name(format!("{stem}_{number}{ending}"));
    }
    unused
}
