//! From a task to a published answer.

use ctpo_planner::{Answer, Error, Progress, Task};

use crate::app::state::{Answered, App, CurrentTask, Stage};
use crate::inputs::event::Ticket;
use crate::messages::plan::Origin;
use crate::outputs::{SOLVING, WAITING};
use crate::solving::Solve;

impl App {
    /// A new task ends whatever was going on, even if it could not be read. It is then refused under `name`.
    pub(super) fn take_task(&mut self, task: Result<Task, String>, name: &str) {
        self.end_mission();
        self.current = None;
        let frame = self.context.frame();
        match task {
            Ok(task) => {
                self.context.outputs.withdraw(&frame, task.name(), "a new task is being planned");
                let wants_start = self.context.parameters.mission.autostart;
                self.current = Some(CurrentTask { task, stage: Stage::Pending, wants_start });
            }
            Err(problem) => self.context.outputs.refuse(&frame, name, &problem),
        }
    }

    pub(super) fn solve_if_ready(&mut self) {
        let Some(CurrentTask { task, stage: Stage::Pending, .. }) = &self.current else { return };
        match self.context.question(task) {
            Ok(question) => {
                self.set_status(SOLVING, "solving");
                let solve = Solve::start(question, &self.context.parameters.options, &self.context.events);
                self.set_stage(Stage::Solving(Box::new(solve)));
            }
            Err(_) if self.map_was_refused => {}
            Err(waiting_for) => self.set_status(WAITING, &waiting_for),
        }
    }

    pub(super) fn solve_again(&mut self) {
        let why = "the map has changed, and the task is being planned again";
        self.context.outputs.withdraw(&self.context.frame(), &self.task_name(), why);
        self.set_stage(Stage::Pending);
    }

    pub(super) fn report_progress(&mut self, ticket: Ticket, progress: Progress) {
        if self.current_solve(ticket).is_some() {
            self.context.outputs.solving_status(&self.task_name(), progress);
        }
    }

    pub(super) fn take_answer(&mut self, ticket: Ticket, answer: Result<Answer, Error>) {
        let Some(solve) = self.current_solve(ticket) else { return };
        let question = solve.question.clone();
        let solve_time = solve.elapsed();
        let frame = self.context.frame();
        match answer {
            Ok(answer) => {
                for warning in &answer.warnings {
                    self.context.outputs.warn(&warning.to_string());
                }
                let scene = question.scene(&answer);
                let origin = Origin { frame: &frame, began: self.context.clock.now() };
                self.context.outputs.show(&answer, scene.as_ref(), origin, solve_time);
                self.set_stage(Stage::Answered(Box::new(Answered { question, answer })));
            }
            Err(error) => {
                self.context.outputs.refuse(&frame, question.task.name(), &error.to_string());
                self.set_stage(Stage::Refused);
            }
        }
    }

    /// `None` if the ticket is that of a solve that has been dropped since.
    fn current_solve(&self, ticket: Ticket) -> Option<&Solve> {
        match self.stage()? {
            Stage::Solving(solve) if solve.ticket == ticket => Some(solve),
            _ => None,
        }
    }
}
