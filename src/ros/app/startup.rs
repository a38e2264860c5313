//! The node's start and end.

use std::collections::{HashMap, VecDeque};
use std::error::Error;
use std::time::Instant;

use ctpo_planner::Task;
use ctpo_planner::internal::{Checkpoint, Lifecycle};

use crate::action::protocol::{Code, Ending};
use crate::app::state::App;
use crate::context::Context;
use crate::execution::Execution;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::outputs::topics::MAY_BE_MOVING;
use crate::worker::Worker;

impl App {
    pub fn new(ports: &mut Ports, events: EventSender) -> Result<App, Box<dyn Error>> {
        let context = Context::new(ports, events.clone())?;
        let mission = &context.parameters.mission;
        let checkpoint = mission.state_file.as_deref().map(Checkpoint::load).transpose()?.flatten();
        let from_file = context.parameters.task_file.as_ref().map(Task::from_file).transpose();
        let mut app = App {
            lifecycle: Lifecycle::new(context.policy(), checkpoint, from_file.clone().ok().flatten()),
            planning: None,
            execution: Worker::start("mission", Execution::new(context.outputs.log.clone()), &events)?,
            disk: Worker::start("disk", (), &events)?,
            replan: None,
            service_solves: Vec::new(),
            goals: VecDeque::new(),
            callers: HashMap::new(),
            clicks: Vec::new(),
            last_reading: context.clock.read(),
            last_progress_at: Instant::now(),
            context,
        };
        app.take_up(from_file.err());
        Ok(app)
    }

    /// Stops the robot. The state file keeps the mission as it stands, so the next start goes on with it.
    pub async fn shut_down(mut self) {
        self.lifecycle.shut_down();
        loop {
            for command in self.lifecycle.remaining_commands() {
                self.carry_out(command);
            }
            if !self.lifecycle.has_unsaved_state() {
                break;
            }
            self.disk.finish().await;
            self.lifecycle.saved();
        }
        let Context { driver, outputs, mut action, .. } = self.context;
        let mut code = Code::ShutDown;
        let mut message = "the node has been shut down".to_owned();
        if let Some(driver) = driver
            && !driver.shut_down().await
        {
            outputs.log.warn(MAY_BE_MOVING);
            code = Code::MayBeMoving;
            message += &format!("; {MAY_BE_MOVING}");
        }
        for goal in action.open_goals() {
            action.end(Ending { goal, code, message: message.clone(), progress: outputs.last_progress() });
        }
        outputs.flush().await;
    }

    /// Goes on with what the life cycle has found in the state file and the task file.
    fn take_up(&mut self, task_file_error: Option<ctpo_planner::Error>) {
        match (self.lifecycle.task().cloned(), task_file_error) {
            (Some(task), _) if self.lifecycle.mission().is_none() => self.plan(task, ""),
            (Some(_), Some(error)) => self.context.outputs.log.warn(&format!("the task file is ignored: {error}")),
            (None, Some(error)) => self.context.outputs.refuse(&self.context.frame(), "", &error.to_string()),
            (_, None) => {}
        }
        // If the last node crashed, its goal is still running, and nothing is watching where that leads.
        if let Some(driver) = self.context.active_driver()
            && self.lifecycle.mission().is_some_and(|mission| !mission.phase.is_over())
        {
            driver.cancel_inherited_goals();
        }
    }
}
