//! From a task and a map to a published answer.

use ctpo_planner::internal::{self, Change, Input, input_error};
use ctpo_planner::{Answer, Error, MissionState, Planner, Progress, Task, Waypoint};
use r2r::ServiceRequest;
use r2r::ctpo_planner::msg::{self, Status};
use r2r::ctpo_planner::srv::PlanTask;

use super::{App, Job, Stage};
use crate::frames::bare;
use crate::maps::Update;
use crate::outputs::{FAILED, SOLVING, WAITING};
use crate::solving::{Question, Solve};
use crate::{plan_message, task_message};

/// Each holds threads and memory.
const MOST_SERVED_AT_ONCE: usize = 4;

impl App {
    pub(super) fn wait_for_task(&mut self) {
        let message = if self.maps.map.is_some() { "waiting for a task" } else { "waiting for a map and a task" };
        self.set_status(WAITING, "", message);
    }

    pub(super) fn read_message(&self, message: &msg::Task) -> Result<Task, Error> {
        let (given, expected) = (bare(&message.header.frame_id), self.frame());
        if !given.is_empty() && given != expected {
            return Err(input_error(format!("the task is in frame '{given}', but the map is in '{expected}'")));
        }
        internal::read_generated_task(&task_message::to_text(message))
    }

    /// A new task ends whatever was going on, even if it is refused.
    pub(super) fn take_task(&mut self, task: Result<Task, Error>, name: &str) {
        self.end_mission();
        self.job = None;
        match task {
            Ok(task) => {
                self.outputs.withdraw(&self.frame(), task.name(), "a new task is being planned");
                self.job = Some(Job { task, stage: Stage::Pending, start: self.parameters.mission.autostart });
            }
            Err(error) => self.refuse(name, &error),
        }
    }

    pub(super) fn refuse(&mut self, name: &str, error: &Error) {
        self.outputs.refuse(&self.frame(), name, &error.to_string());
        self.set_status(FAILED, name, &error.to_string());
    }

    /// What the task would be solved from now, or else what it is waiting for.
    pub(super) fn question(&self, task: &Task, needs_pose: bool) -> Result<Question, String> {
        if self.parameters.use_sim_time && self.outputs.clock.now().is_zero() {
            return Err("waiting for /clock".into());
        }
        if self.maps.map.is_none() && internal::lacks_world(task) {
            return Err("waiting for a map".into());
        }
        let no_pose = || {
            format!(
                "waiting for the robot's pose: tf from {} to {}, or initialpose",
                self.frame(),
                self.parameters.base_frame
            )
        };
        let needs_pose = needs_pose || !internal::has_start(task) && internal::has_geometry(task);
        let position = needs_pose.then(|| self.position().ok_or_else(no_pose)).transpose()?;
        Ok(Question {
            planner: self.maps.planner(&self.parameters),
            task: task.clone(),
            state: position.map(Waypoint::Point).map(MissionState::at),
        })
    }

    pub(super) fn solve_when_ready(&mut self) {
        let Some(Job { task, stage: Stage::Pending, .. }) = &self.job else { return };
        let task = task.clone();
        match self.question(&task, false) {
            Ok(question) => {
                self.set_status(SOLVING, task.name(), "solving");
                self.set_stage(Stage::Solving(Solve::start(question, &self.parameters.options, &self.events)));
            }
            Err(_) if self.map_refused => {}
            Err(missing) => self.set_status(WAITING, task.name(), &missing),
        }
    }

    pub(super) fn set_stage(&mut self, stage: Stage) {
        if let Some(job) = &mut self.job {
            job.stage = stage;
        }
    }

    fn solve(&self, number: u64) -> Option<&Solve> {
        match &self.job.as_ref()?.stage {
            Stage::Solving(solve) if solve.number == number => Some(solve),
            _ => None,
        }
    }

    pub(super) fn report_progress(&mut self, number: u64, progress: Progress) {
        let Some(solve) = self.solve(number) else { return };
        self.outputs.status(Status {
            state: SOLVING.into(),
            message: "solving".into(),
            task_name: solve.question.task.name().into(),
            best: progress.best.map(|best| best.seconds()).into_iter().collect(),
            lower_bound: progress.lower_bound.seconds(),
            elapsed: progress.elapsed.as_secs_f64(),
            ..Default::default()
        });
    }

    pub(super) fn take_answer(&mut self, number: u64, answer: Result<Answer, Error>) {
        let Some((question, elapsed)) = self.solve(number).map(|solve| (solve.question.clone(), solve.began.elapsed()))
        else {
            return;
        };
        match &answer {
            Ok(answer) => {
                answer.warnings.iter().for_each(|warning| self.outputs.warn(&warning.to_string()));
                self.outputs.show(
                    answer,
                    question.scene(answer).as_ref(),
                    &self.frame(),
                    self.outputs.clock.now(),
                    elapsed,
                );
            }
            Err(error) => self.refuse(question.task.name(), error),
        }
        self.set_stage(Stage::Answered(question, answer.ok().map(Box::new)));
    }

    /// The node goes on with the last good map if one is refused.
    pub(super) fn update_map(&mut self, update: Update) {
        let (before, had_map, frame) = (self.maps.planner(&self.parameters), self.maps.map.is_some(), self.frame());
        if let Err(problem) = self.maps.apply(update, &self.parameters) {
            self.map_refused = true;
            let name = self.job.as_ref().map(|job| job.task.name().to_owned()).unwrap_or_default();
            return self.set_status(FAILED, &name, &problem);
        }
        let was_refused = std::mem::take(&mut self.map_refused);
        match &self.job {
            None if was_refused || !had_map && self.outputs.is_waiting() => self.wait_for_task(),
            Some(Job { stage: Stage::Answered(..) | Stage::Solving(_), .. })
                if was_refused || frame != self.frame() =>
            {
                self.solve_again()
            }
            _ => self.follow_world(&before),
        }
    }

    /// Acts on a change since `before`, if it is one that matters.
    pub(super) fn follow_world(&mut self, before: &Planner) {
        let (Some(job), planner) = (&self.job, self.maps.planner(&self.parameters)) else { return };
        // Comparing costs as much as inflating the map, which a task that has not been solved yet has no use for.
        let change = || internal::change(before, &planner, &job.task);
        match &job.stage {
            Stage::Pending | Stage::Restoring(_) => {}
            Stage::Executing(running) if running.mission.phase().is_over() || change() == Change::None => {}
            Stage::Executing(_) => self.step_mission(Input::World(Box::new(planner))),
            Stage::Solving(_) | Stage::Answered(..) => {
                let plan = if let Stage::Answered(_, Some(answer)) = &job.stage { answer.plan() } else { None };
                // With fewer free cells no plan gets better, so one that is still valid is as good as it was.
                let stands =
                    || plan.is_some_and(|plan| planner.verify(&job.task, plan).is_ok_and(|faults| faults.is_empty()));
                match change() {
                    Change::None => {}
                    Change::Narrower if stands() => {}
                    Change::Narrower | Change::Other => self.solve_again(),
                }
            }
        }
    }

    fn solve_again(&mut self) {
        let name = self.job.as_ref().map(|job| job.task.name().to_owned()).unwrap_or_default();
        self.outputs.withdraw(&self.frame(), &name, "the map has changed, and the task is being planned again");
        self.set_stage(Stage::Pending);
    }

    pub(super) fn serve(&mut self, request: ServiceRequest<PlanTask::Service>) {
        self.served.retain(|solve| !solve.is_finished());
        let PlanTask::Request { task: message, task_yaml } = &request.message;
        let task = if task_yaml.is_empty() { self.read_message(message) } else { Task::from_text(task_yaml) };
        let question = task.map_err(|error| error.to_string()).and_then(|task| self.question(&task, false));
        let problem = match question {
            Ok(_) if self.served.len() >= MOST_SERVED_AT_ONCE => {
                format!("{MOST_SERVED_AT_ONCE} requests are being solved already")
            }
            Ok(question) => {
                return self.served.push(Solve::serve(
                    question,
                    &self.parameters.options,
                    request,
                    self.frame(),
                    self.outputs.clock.clone(),
                ));
            }
            Err(problem) => problem,
        };
        let plan = plan_message::without_route(
            plan_message::header(&self.frame(), self.outputs.clock.now()),
            &message.name,
            &problem,
        );
        request.respond(PlanTask::Response { plan }).ok();
    }
}
