//! The node's start and end.

use std::error::Error;

use ctpo_planner::Task;
use ctpo_planner::mission::SavedMission;
use r2r::Node;

use crate::app::state::{App, CurrentTask, Stage};
use crate::context::Context;
use crate::inputs::inbox::EventSender;
use crate::messages::progress;

impl App {
    pub fn new(node: &mut Node, events: EventSender) -> Result<App, Box<dyn Error>> {
        let context = Context::new(node, events)?;
        let mut app = App { context, map_was_refused: false, current: None, service_solves: Vec::new() };
        app.context.outputs.progress(&progress::without_mission("idle", ""));
        app.wait_for_task();
        app.open_files()?;
        Ok(app)
    }

    /// Stops the robot. The state file keeps the mission as it stands, so the next start goes on with it.
    pub async fn shut_down(self) {
        if let Some(driver) = self.context.driver {
            driver.shut_down().await;
        }
    }

    /// Takes up the saved mission if it is not over, and otherwise the task file.
    fn open_files(&mut self) -> Result<(), ctpo_planner::Error> {
        let parameters = &self.context.parameters;
        let mut saved = match &parameters.mission.state_file {
            Some(path) => SavedMission::load(path)?,
            None => None,
        };
        let from_file = parameters.task_file.as_ref().map(Task::from_file);
        let mut file_was_begun = false;
        if let (Some(saved), Some(Ok(task))) = (&mut saved, &from_file)
            && saved.is_of(task)
        {
            // Unlike the saved copy, the task from the file may open its own map.
            saved.task = task.clone();
            file_was_begun = true;
        }

        if let Some(saved) = saved.filter(|saved| !saved.phase.is_over()) {
            let task = saved.task.clone();
            self.current = Some(CurrentTask { task, stage: Stage::Restoring(Box::new(saved)), wants_start: false });
        } else if let Some(task) = from_file {
            self.take_task(task.map_err(|error| error.to_string()), "");
            // A restart must not do again what was finished.
            if let Some(current) = &mut self.current
                && file_was_begun
            {
                current.wants_start = false;
            }
        }
        Ok(())
    }
}
