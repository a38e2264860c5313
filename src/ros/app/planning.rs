//! From a task to its first solve.

use std::sync::Arc;

use ctpo_planner::internal::{Question, TaskSource, Ticket};
use ctpo_planner::{Progress, Task};

use crate::app::drivable::robot_warnings;
use crate::app::state::{App, Planning, Stage};
use crate::inputs::event::{NodeEvent, ReadTask};
use crate::messages::common::check_frame;
use crate::outputs::status::{State, Status};
use crate::solving::{Solve, Work};

impl App {
    /// A new task ends whatever was going on, even if it could not be read.
    pub(super) fn take_task(&mut self, ReadTask { task, name, frame }: ReadTask, source: TaskSource) {
        match task {
            Ok(task) => {
                self.lifecycle.take_task(task.clone(), source);
                self.plan(task, &frame);
            }
            Err(problem) => {
                self.planning = None;
                self.lifecycle.drop_task();
                self.context.outputs.refuse(&self.context.frame(), &name, &problem);
            }
        }
    }

    /// `frame` is the one that the task's message names, if any.
    pub(super) fn plan(&mut self, task: Task, frame: &str) {
        self.context.outputs.withdraw(&self.context.frame(), task.name(), "a new task is being planned");
        self.planning = Some(Planning::new(task, frame, self.context.planner()));
    }

    pub(super) fn drop_task(&mut self, why: &str) {
        self.context.outputs.withdraw(&self.context.frame(), &self.task_name(), why);
        self.planning = None;
        self.lifecycle.drop_task();
    }

    pub(super) fn solve_if_ready(&mut self) {
        // Whatever is still to be told of the last task comes before any news of this one.
        if self.lifecycle.has_unsaved_state() {
            return;
        }
        let Some(Planning { task, frame, stage: Stage::Pending(wait), .. }) = &mut self.planning else { return };
        // A task on a route graph does not wait for a map, whose frame is then the parameter's.
        if (self.context.maps.has_map() || task.uses_route_graph())
            && let Err(problem) = check_frame("the task", frame, &self.context.frame())
        {
            return self.refuse_task(problem);
        }
        *wait = self.context.lacks_to_plan(task);
        if wait.is_some() {
            return;
        }
        match self.context.question(task) {
            Ok(question) => {
                self.context.outputs.set_task_warnings(robot_warnings(&question.task, &self.context));
                self.context.outputs.set_task_status(Status::new(State::Solving, task.name(), "solving"));
                let solve = self.start_solve(question);
                self.set_stage(Stage::Solving(Box::new(solve)));
            }
            Err(problem) => self.refuse_task(problem),
        }
    }

    /// Its answer is checked on the newest map before it comes to the loop.
    pub(super) fn start_solve(&self, question: Question) -> Solve {
        let ticket = Ticket::issue();
        let checker = self.context.checker();
        let mut options = self.context.parameters.options.clone();
        let listener = self.context.events.clone();
        options.on_progress =
            Some(Arc::new(move |progress| listener.send(NodeEvent::SolveProgressed(ticket, progress))));
        Solve::start(ticket, question, options, &self.context.events, move |Work { question, options, dropped }| {
            let answer = question.answer(&options);
            let checked = (!dropped.is_cancelled()).then(|| checker.check_new(question, answer, dropped))?;
            Some(NodeEvent::Checked(ticket, Box::new(checked)))
        })
    }

    pub(super) fn solve_again(&mut self) {
        if self.planning.is_some() {
            let why = "the map has changed, and the task is being planned again";
            self.context.outputs.withdraw(&self.context.frame(), &self.task_name(), why);
            self.set_stage(Stage::Pending(None));
        }
    }

    pub(super) fn report_progress(&mut self, ticket: Ticket, progress: Progress) {
        if matches!(self.stage(), Some(Stage::Solving(solve)) if solve.ticket == ticket) {
            self.context.outputs.solving_status(&self.task_name(), progress);
        }
    }

    pub(super) fn refuse_task(&mut self, problem: String) {
        self.context.outputs.refuse(&self.context.frame(), &self.task_name(), &problem);
        self.set_stage(Stage::Refused(problem));
    }

    /// For a stage that holds in the world as it is now.
    fn set_stage(&mut self, stage: Stage) {
        if let Some(planning) = &mut self.planning {
            planning.set_stage(stage, self.context.planner());
        }
    }
}
