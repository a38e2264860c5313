//! Starting, pausing, resuming, cancelling and restoring missions.

use std::time::Duration;

use ctpo_planner::internal::{self, Input, Phase, SavedMission};
use ctpo_planner::{Task, Waypoint};
use r2r::ctpo_planner::msg;
use r2r::ctpo_planner::srv::FinishEvent;

use super::{App, Job, Stage};
use crate::Fallible;
use crate::execution::{Context, Execution};
use crate::inputs::Control;
use crate::outputs::{FAILED, WAITING};
use crate::solving::Solve;

/// A robot this near the start of the published plan, in metres, follows that plan; any other gets a new one.
const NEAR_THE_START: f64 = 0.3;

impl App {
    /// Takes up the saved mission if it is not over, and otherwise the task file.
    pub(super) fn open_files(&mut self) -> Fallible<()> {
        let saved = self.parameters.mission.state_file.as_deref().map(SavedMission::load).transpose()?.flatten();
        let from_file = self.parameters.task_file.as_ref().map(Task::from_file);
        let same =
            from_file.clone().and_then(Result::ok).filter(|task| saved.as_ref().is_some_and(|saved| saved.is_of(task)));
        if let Some(saved) = saved.filter(|saved| !saved.phase.is_over()) {
            let task = same
                .map_or_else(|| saved.task(), Ok)
                .map_err(|error| format!("the saved mission cannot be read: {error}"))?;
            self.job = Some(Job { task, stage: Stage::Restoring(Box::new(saved)), start: false });
        } else if let Some(task) = from_file {
            self.take_task(task, "");
            // A restart must not do again what was finished.
            self.job.iter_mut().for_each(|job| job.start &= same.is_none());
        }
        Ok(())
    }

    pub(super) fn execution(&self) -> Option<&Execution> {
        match &self.job.as_ref()?.stage {
            Stage::Executing(running) if !running.mission.phase().is_over() => Some(running),
            _ => None,
        }
    }

    fn with_context<T>(&mut self, act: impl FnOnce(&mut Option<Job>, &mut Context<'_>) -> T) -> T {
        let position = self.position();
        let App { parameters, maps, outputs, driver, events, job, .. } = self;
        act(
            job,
            &mut Context {
                planner: maps.planner(parameters),
                frame: maps.frame(parameters),
                driver: driver.as_ref(),
                parameters,
                position,
                outputs,
                events,
            },
        )
    }

    pub(super) fn step_mission(&mut self, input: Input) {
        if self.execution().is_some() {
            self.with_context(|job, context| {
                if let Some(Job { stage: Stage::Executing(running), .. }) = job {
                    running.step(input, context);
                }
            });
        }
    }

    /// Cancels the mission, whether it is under way or only saved, so that no restart takes it up again.
    pub(super) fn end_mission(&mut self) {
        self.step_mission(Input::Cancel);
        if let (Some(Job { stage: Stage::Restoring(saved), .. }), Some(path)) =
            (&mut self.job, &self.parameters.mission.state_file)
        {
            saved.phase = Phase::Cancelled;
            saved.save(path).unwrap_or_else(|error| self.outputs.warn(&error.to_string()));
        }
    }

    /// Why this task can never be carried out here, if that is so.
    fn objection(&self, task: &Task) -> Option<String> {
        if !internal::has_geometry(task) {
            return Some("a task on a graph or matrix has no coordinates to follow".into());
        }
        let rotated = internal::is_rotated(&self.maps.planner(&self.parameters), task);
        (rotated && self.driver.is_some() && !self.parameters.mission.allow_rotated_map)
            .then(|| "the map's origin is rotated, which Nav2's costmaps ignore; set mission.allow_rotated_map to drive anyway".into())
    }

    pub(super) fn begin_when_ready(&mut self) {
        let Some(job) = &self.job else { return };
        let answer = match &job.stage {
            Stage::Restoring(_) => None,
            Stage::Answered(question, Some(answer)) if job.start && answer.plan().is_some() => {
                Some((question.clone(), answer.clone()))
            }
            _ => return,
        };
        let task = job.task.clone();
        let position = match self.question(&task, internal::has_geometry(&task)) {
            Ok(question) => question.state.and_then(|state| state.position.point()).unwrap_or_default(),
            Err(missing) => return self.set_status(WAITING, task.name(), &missing),
        };
        let is_near = |start: &Waypoint| {
            start.point().is_some_and(|[x, y]| (x - position[0]).hypot(y - position[1]) <= NEAR_THE_START)
        };
        let usable = answer.filter(|(_, answer)| {
            answer.plan().is_some_and(|plan| plan.legs.first().is_none_or(|leg| is_near(&leg.path[0])))
        });
        let objection = self.objection(&task);
        let begun = self.with_context(|job, context| {
            let (running, input) = match job.as_ref().map(|job| &job.stage) {
                Some(Stage::Restoring(saved)) => (
                    Execution::resume(&task, position, saved, context),
                    if saved.phase == Phase::Paused { Input::Pause } else { Input::Tick },
                ),
                _ => (
                    Execution::start(&task, position, usable.as_ref().and_then(|(_, answer)| answer.plan()), context),
                    Input::Tick,
                ),
            };
            objection.map_or(running.map_err(|error| error.to_string()), Err).map(|running| (running, input))
        });
        self.job.iter_mut().for_each(|job| job.start = false);
        match begun {
            Ok((running, input)) => {
                // The plan's stamps now count from the mission's real start.
                if let Some((question, answer)) = usable {
                    self.outputs.show(
                        &answer,
                        question.scene(&answer).as_ref(),
                        &self.frame(),
                        running.began,
                        Duration::ZERO,
                    );
                }
                self.set_stage(Stage::Executing(Box::new(running)));
                self.step_mission(input);
            }
            // The pose may only be wrong until the robot has localised, and the mission must not be lost for that.
            Err(problem) if self.job.as_ref().is_some_and(|job| matches!(job.stage, Stage::Restoring(_))) => {
                self.set_status(WAITING, task.name(), &format!("waiting to resume the mission: {problem}"));
            }
            Err(problem) => {
                let message = internal::safe_for_c(&format!("the mission cannot start: {problem}"));
                self.outputs.progress(&msg::Progress {
                    state: Phase::Failed.name(),
                    message: message.clone(),
                    ..Default::default()
                });
                self.set_status(FAILED, task.name(), &message);
            }
        }
    }

    pub(super) fn control(&mut self, control: Control) -> Result<String, String> {
        let phase = self.execution().map(|running| running.mission.phase());
        let (input, reply) = match (control, phase) {
            (Control::Cancel, _) => return self.cancel(),
            (Control::Start, None) => return self.start(),
            (Control::Start, Some(_)) => return Err("the mission is under way already".into()),
            (_, None) => return Err("no mission is under way".into()),
            (Control::Pause, Some(_)) => (Input::Pause, "paused; the mission's clock runs on"),
            (Control::Resume, Some(Phase::Paused)) => (Input::Resume, "resumed"),
            (Control::Resume, Some(_)) => return Err("the mission is not paused".into()),
        };
        self.step_mission(input);
        Ok(reply.into())
    }

    fn start(&mut self) -> Result<String, String> {
        let task = self.job.as_ref().map(|job| job.task.clone()).ok_or("there is no task")?;
        self.objection(&task).map_or(Ok(()), Err)?;
        let Some(job) = &mut self.job else { return Err("there is no task".into()) };
        match &job.stage {
            Stage::Restoring(_) => return Err("a saved mission is waiting to resume".into()),
            Stage::Answered(_, answer) if answer.as_ref().is_none_or(|answer| answer.plan().is_none()) => {
                return Err("the task has no plan".into());
            }
            Stage::Executing(_) => job.stage = Stage::Pending,
            Stage::Pending | Stage::Solving(_) | Stage::Answered(..) => {}
        }
        job.start = true;
        self.begin_when_ready();
        match &self.job {
            Some(Job { stage: Stage::Executing(_), .. }) => Ok("started".into()),
            Some(Job { start: true, .. }) => Ok("the mission starts as soon as there is a plan and a pose".into()),
            _ => Err(self.outputs.last_message().to_owned()),
        }
    }

    fn cancel(&mut self) -> Result<String, String> {
        self.served.retain(|solve| !solve.is_finished());
        self.served.iter().for_each(Solve::cancel);
        let mut cancelled = !self.served.is_empty() || self.execution().is_some();
        self.end_mission();
        if let Some(job) = &mut self.job {
            cancelled |=
                std::mem::take(&mut job.start) || !matches!(job.stage, Stage::Answered(..) | Stage::Executing(_));
            match &job.stage {
                Stage::Solving(solve) => solve.cancel(),
                Stage::Pending | Stage::Restoring(_) => {
                    self.job = None;
                    self.wait_for_task();
                }
                Stage::Answered(..) | Stage::Executing(_) => {}
            }
        }
        if cancelled { Ok("cancelled".into()) } else { Err("there is nothing to cancel".into()) }
    }

    pub(super) fn finish_event(&mut self, request: &FinishEvent::Request) -> Result<String, String> {
        match self.execution().and_then(|running| running.mission.awaited_event()) {
            None => return Err("no event is waiting to be confirmed".into()),
            Some(awaited) if awaited != request.name => return Err(format!("the event in progress is '{awaited}'")),
            Some(_) => {}
        }
        self.step_mission(Input::Finished(if request.failed { Err(request.reason.clone()) } else { Ok(()) }));
        Ok("noted".into())
    }
}
