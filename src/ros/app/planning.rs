//! From a task to a published answer.

use std::time::{Duration, Instant};

use ctpo_planner::{Answer, Error, Progress, Task};

use crate::action::protocol::Code;
use crate::app::drivable::robot_warnings;
use crate::app::state::{Answered, App, CurrentTask, Stage, Start};
use crate::inputs::event::Ticket;
use crate::messages::common::check_frame;
use crate::messages::plan::Origin;
use crate::messages::progress;
use crate::outputs::topics::SOLVING;
use crate::solving::{Question, Solve};

impl App {
    /// A new task ends whatever was going on, even if it could not be read. It is then refused under `name`. `frame` is
    /// the one that its message names, if any.
    pub(super) fn take_task(&mut self, task: Result<Task, String>, name: &str, frame: &str) {
        self.end_mission();
        self.end_goal(Code::Replaced, "replaced by another task");
        self.current = None;
        self.waiting = None;
        let name = task.as_ref().map_or(name, Task::name);
        self.context.outputs.progress(progress::without_mission("idle", name, ""));
        let map_frame = self.context.frame();
        match task {
            Ok(task) => {
                self.context.outputs.withdraw(&map_frame, task.name(), "a new task is being planned");
                let start = if self.context.parameters.mission.autostart { Start::Asked } else { Start::NotAsked };
                self.current = Some(CurrentTask {
                    task,
                    frame: frame.to_owned(),
                    stage: Stage::Pending,
                    start,
                    has_restarted_solve: false,
                    is_clicked: false,
                });
            }
            Err(ref problem) => self.context.outputs.refuse(&map_frame, name, problem),
        }
    }

    pub(super) fn solve_if_ready(&mut self) {
        let Some(CurrentTask { task, frame, stage: Stage::Pending, .. }) = &self.current else { return };
        // A task on a route graph does not wait for a map, whose frame is then the parameter's.
        if (self.context.maps.has_map() || task.uses_route_graph())
            && let Err(problem) = check_frame("the task", frame, &self.context.frame())
        {
            return self.refuse_task(&problem);
        }
        match self.context.question(task) {
            Ok(question) => {
                let warnings = robot_warnings(&question.task, &self.context);
                self.context.outputs.set_task_warnings(warnings);
                self.set_status(SOLVING, "solving");
                let solve = Solve::start(question, &self.context.parameters.options, &self.context.events);
                self.set_stage(Stage::Solving(Box::new(solve)));
            }
            Err(_) if self.map_was_refused => {}
            Err(waiting_for) => self.wait_for(&waiting_for),
        }
    }

    pub(super) fn solve_again(&mut self) {
        let why = "the map has changed, and the task is being planned again";
        self.context.outputs.withdraw(&self.context.frame(), &self.task_name(), why);
        self.set_stage(Stage::Pending);
    }

    pub(super) fn report_progress(&mut self, ticket: Ticket, progress: Progress) {
        if matches!(self.stage(), Some(Stage::Solving(solve)) if solve.ticket == ticket) {
            self.context.outputs.solving_status(&self.task_name(), progress);
        }
    }

    /// It ignores the answer to a solve that has been dropped since.
    pub(super) fn take_answer(&mut self, ticket: Ticket, answer: Result<Answer, Error>) {
        match self.stage() {
            Some(Stage::Solving(solve)) if solve.ticket == ticket => {
                let question = solve.question.clone();
                self.take_first_answer(question, answer, solve.elapsed());
            }
            Some(Stage::Answered(answered))
                if answered.improving.as_ref().is_some_and(|solve| solve.ticket == ticket) =>
            {
                self.take_later_answer(answer);
            }
            _ => {}
        }
    }

    pub(super) fn publish_answer(
        &mut self,
        question: Question,
        answer: Answer,
        is_outdated: bool,
        solve_time: Duration,
    ) {
        let origin = Origin { frame: &self.context.frame(), began: self.context.clock.now() };
        self.context.outputs.show(&answer, question.scene(&answer).as_ref(), origin, solve_time);
        let next_solve_at = Instant::now() + solve_time;
        self.set_stage(Stage::Answered(Box::new(Answered {
            question,
            answer,
            is_outdated,
            improving: None,
            next_solve_at,
        })));
    }

    pub(super) fn refuse_task(&mut self, problem: &str) {
        self.context.outputs.refuse(&self.context.frame(), &self.task_name(), problem);
        self.set_stage(Stage::Refused);
        self.call_off_start();
    }

    /// For a task that has turned out to have no plan. A map that gives it one much later must not set the robot off.
    pub(super) fn call_off_start(&mut self) {
        let is_standing_order = self.context.parameters.mission.autostart && self.goal.is_none();
        if !is_standing_order && !self.start_is(Start::NotAsked) {
            self.set_start(Start::NotAsked);
            self.report_no_start("the task has no plan");
        }
    }
}
