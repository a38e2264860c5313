//! The node's start and end.

use std::error::Error;

use ctpo_planner::Task;
use ctpo_planner::mission::{Phase, SavedMission};

use crate::action::protocol::{Code, Ending};
use crate::app::state::{App, CurrentTask, Start};
use crate::context::Context;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::messages::progress;
use crate::outputs::topics::MAY_BE_MOVING;

impl App {
    pub fn new(ports: &mut Ports, events: EventSender) -> Result<App, Box<dyn Error>> {
        let context = Context::new(ports, events)?;
        let mut app = App {
            context,
            map_was_refused: false,
            waiting: None,
            current: None,
            service_solves: Vec::new(),
            goal: None,
            clicks: Vec::new(),
        };
        app.context.outputs.progress(progress::without_mission("idle", "", ""));
        app.wait_for_task();
        app.open_files()?;
        Ok(app)
    }

    /// Stops the robot. The state file keeps the mission as it stands, so the next start goes on with it.
    pub async fn shut_down(mut self) {
        // The action's client hears that its goal has ended, and may drive the robot itself by then.
        if self.goal.is_some() {
            self.suspend_mission("the node was shut down, which ended the action's goal".into());
        }
        let Context { driver, outputs, mut action, .. } = self.context;
        let mut code = Code::ShutDown;
        let mut message = "the node has been shut down".to_owned();
        if let Some(driver) = driver
            && !driver.shut_down().await
        {
            outputs.warn(MAY_BE_MOVING);
            code = Code::MayBeMoving;
            message += &format!("; {MAY_BE_MOVING}");
        }
        for goal in action.open_goals() {
            action.end(Ending { goal, code, message: message.clone(), progress: outputs.last_progress() });
        }
    }

    /// Takes up the saved mission if it can go on, and otherwise the task file.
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

        // A mission that has stopped early gives way to a task file that has been changed since.
        let is_kept = |saved: &SavedMission| {
            !saved.phase.is_over() || saved.can_be_reopened() && (from_file.is_none() || file_was_begun)
        };
        if let Some(saved) = saved.filter(is_kept) {
            self.take_up(saved);
        } else if let Some(task) = from_file {
            self.take_task(task.map_err(|error| error.to_string()), "", "");
            // A restart must not do again what was finished.
            if file_was_begun {
                self.set_start(Start::NotAsked);
            }
        }
        Ok(())
    }

    fn take_up(&mut self, saved: SavedMission) {
        // If the last node crashed, its goal is still running, and nothing is watching where that leads.
        if let Some(driver) = self.context.active_driver().filter(|_| !saved.phase.is_over()) {
            driver.cancel_inherited_goals();
        }
        let phase = saved.phase;
        let message = format!("the saved mission is {phase}; ~/resume goes on with it");
        self.current = Some(CurrentTask::of_saved(saved, message.clone()));
        if phase.is_over() || phase == Phase::Paused {
            self.wait_for(&message);
            self.report_saved_mission();
        }
    }
}
