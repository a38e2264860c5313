//! A simple task made by clicking in RViz. It is planned at once, and never starts by itself.

use std::path::{Path, PathBuf};

use ctpo_planner::{EventBuilder, Location, Task, replace_file};

use crate::app::state::{App, Start};
use crate::inputs::event::{Click, ClickControl};
use crate::messages::common::check_frame;

const TASK_NAME: &str = "clicked";
const HEAD: &str = "# Clicked in RViz. The planner chooses the order; add `after`, `duration`, `deadline` and so on.\n";

impl App {
    pub(super) fn take_click(&mut self, Click { frame, location }: Click) {
        let taken = self.check_clicks_allowed().and_then(|()| check_frame("it", &frame, &self.context.frame()));
        let clicks = [&self.clicks[..], &[location]].concat();
        if let Err(problem) = taken.and_then(|()| self.plan_clicks(clicks)) {
            self.context.outputs.warn(&format!("a click is ignored: {problem}"));
        }
    }

    pub(super) fn control_clicks(&mut self, control: ClickControl) -> Result<String, String> {
        let Some((_, earlier)) = self.clicks.split_last() else { return Err("nothing has been clicked".into()) };
        let kept = match control {
            ClickControl::Save => return self.save_clicks(),
            ClickControl::Undo => earlier.to_vec(),
            ClickControl::Clear => Vec::new(),
        };
        // Another task may have come since, which is then left alone.
        if self.current.as_ref().is_some_and(|current| current.is_clicked) {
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
        let is_asked_for = self.start_is(Start::Asked) || self.start_is(Start::Held);
        let can_go_on = self.saved_mission().is_some_and(|saved| !saved.phase.is_over() || saved.can_be_reopened());
        if self.execution().is_some() || can_go_on || is_asked_for {
            return Err("a mission is under way, or waits to go on; cancel it first".into());
        }
        Ok(())
    }

    fn plan_clicks(&mut self, clicks: Vec<Location>) -> Result<(), String> {
        if clicks.is_empty() {
            self.context.outputs.withdraw(&self.context.frame(), TASK_NAME, "nothing is clicked");
            self.current = None;
            self.wait_for_task();
        } else {
            self.take_task(Ok(self.task_of(&clicks)?), "", "");
            if let Some(current) = &mut self.current {
                current.start = Start::NotAsked;
                current.is_clicked = true;
            }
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

    fn save_clicks(&self) -> Result<String, String> {
        let path = unused_name(&self.context.parameters.clicks.file);
        let text = format!("{HEAD}{}", self.task_of(&self.clicks)?.to_text());
        replace_file(&path, text).map_err(|error| error.to_string())?;
        Ok(format!("saved as {}", std::path::absolute(&path).unwrap_or(path).display()))
    }
}

/// A file that is there may have been edited since, so the next gets a number.
fn unused_name(path: &Path) -> PathBuf {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let ending = path.extension().map(|ending| format!(".{}", ending.to_string_lossy())).unwrap_or_default();
    let numbered = (2..).map(|number: u64| path.with_file_name(format!("{stem}_{number}{ending}")));
    std::iter::once(path.to_owned()).chain(numbered).find(|name| !name.exists()).unwrap_or_default()
}
