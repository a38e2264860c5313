//! The services that steer a mission. Each gives its reply, or else why it refuses.

use ctpo_planner::mission::{Input, Phase};
use r2r::ctpo_planner::srv::FinishEvent;

use crate::app::drivable::check_drivable;
use crate::app::state::{App, Stage, Start};
use crate::driver::handle::Driver;
use crate::execution::Execution;
use crate::inputs::event::Control;
use crate::messages::progress;

const PAUSED: &str = "paused; the mission's clock runs on";

impl App {
    pub(super) fn control(&mut self, control: Control) -> Result<String, String> {
        match control {
            Control::Start => self.start(),
            Control::Resume => self.resume(),
            Control::Pause => self.stop_robot(App::pause),
            Control::Cancel => self.stop_robot(App::cancel),
        }
    }

    pub(super) fn finish_event(&mut self, request: &FinishEvent::Request) -> Result<String, String> {
        let Some(awaited) = self.execution().and_then(|execution| execution.mission.awaited_event()) else {
            return Err("no event is waiting to be confirmed".into());
        };
        if awaited != request.name {
            return Err(format!("the event in progress is '{awaited}'"));
        }
        self.step_mission(if request.failed { Input::EventFailed(request.reason.clone()) } else { Input::EventDone });
        Ok("noted".into())
    }

    /// It never sets the robot off: a mission that is paused or has stopped stays so.
    pub(super) fn skip_event(&mut self, name: &str) -> Result<String, String> {
        let mission = self.execution().map(Execution::saved).or_else(|| self.saved_mission().cloned());
        let Some(mut mission) = mission else { return Err("no mission is under way".into()) };
        mission.skip(name).map_err(|error| error.to_string())?;
        self.step_mission(Input::Skip(name.to_owned()));
        self.change_saved_mission(|saved| saved.mission.state = mission.state);
        Ok("skipped".into())
    }

    fn start(&mut self) -> Result<String, String> {
        let Some(current) = &self.current else { return Err("there is no task".into()) };
        check_drivable(&current.task, &self.context)?;
        match &current.stage {
            _ if self.execution().is_some() => return Err("the mission is under way already".into()),
            // Beginning afresh would do again what is done.
            Stage::Saved(saved) if saved.mission.can_be_reopened() => return self.resume(),
            Stage::Saved(_) => return Err("a saved mission is waiting to resume".into()),
            Stage::Answered(_) | Stage::Refused if !self.has_plan_to_start() => {
                return Err("the task has no plan".into());
            }
            // The last mission is over, so the task is planned afresh.
            Stage::Executing(_) => self.set_stage(Stage::Pending),
            _ => {}
        }
        self.context.outputs.progress(progress::without_mission("idle", &self.task_name(), ""));
        self.begin("started", "the mission starts as soon as there is a plan and a pose")
    }

    /// The two replies are for a mission that is under way at once, and for one that has to wait.
    fn begin(&mut self, begun: &str, waiting: &str) -> Result<String, String> {
        self.set_start(Start::Asked);
        self.begin_mission_if_ready();
        match self.stage() {
            _ if self.start_is(Start::Asked) => Ok(waiting.into()),
            Some(Stage::Executing(_) | Stage::Saved(_)) => Ok(begun.into()),
            _ => Err(self.context.outputs.last_message().to_owned()),
        }
    }

    fn resume(&mut self) -> Result<String, String> {
        if let Some(execution) = self.execution() {
            if execution.mission.phase() != Phase::Paused {
                return Err("the mission is not paused".into());
            }
            self.step_mission(Input::Resume);
            return Ok("resumed".into());
        }
        if self.start_is(Start::Held) {
            return self.start();
        }
        let Some(mut mission) = self.saved_mission().cloned() else { return Err("no mission is under way".into()) };
        check_drivable(&mission.task, &self.context)?;
        if mission.phase == Phase::Paused {
            mission.phase = Phase::Planning;
        } else if mission.reopen().is_err() {
            return Err("the mission is not paused".into());
        }
        self.change_saved_mission(|saved| {
            saved.mission = mission;
            saved.message.clear();
            saved.is_unattended = false;
        });
        self.begin("resumed", "the mission resumes as soon as there is a map and a pose")
    }

    /// Whatever else there is to stop, the robot may be driving a goal that a node which crashed has left behind.
    fn stop_robot(&mut self, stop: fn(&mut App) -> Result<String, String>) -> Result<String, String> {
        let has_stray_goal = self.context.active_driver().is_some_and(Driver::cancel_inherited_goals);
        match stop(self) {
            Err(_) if has_stray_goal => Ok("a goal that was left running has been cancelled".into()),
            reply => reply,
        }
    }

    fn pause(&mut self) -> Result<String, String> {
        if self.execution().is_some() {
            self.step_mission(Input::Pause);
        } else if self.start_is(Start::Asked) || self.start_is(Start::Held) {
            self.hold_pending_mission("");
        } else {
            return Err("no mission is under way".into());
        }
        Ok(PAUSED.into())
    }

    fn cancel(&mut self) -> Result<String, String> {
        self.forget_finished_service_solves();
        let was_asked_for = self.start_is(Start::Asked) || self.start_is(Start::Held);
        let task_is_busy =
            was_asked_for || matches!(self.stage(), Some(Stage::Pending | Stage::Solving(_) | Stage::Saved(_)));
        if !task_is_busy && self.execution().is_none() && self.service_solves.is_empty() {
            return Err("there is nothing to cancel".into());
        }
        for solve in &self.service_solves {
            solve.cancel();
        }
        self.cancel_task();
        Ok("cancelled".into())
    }

    /// Ends the current task's mission, and stops its solve.
    pub(super) fn cancel_task(&mut self) {
        let was_asked_for = self.start_is(Start::Asked) || self.start_is(Start::Held);
        let had_stopped_early = self.saved_mission().is_some_and(|saved| saved.can_be_reopened());
        if was_asked_for && self.saved_mission().is_none() {
            let cancelled = Phase::Cancelled.to_string();
            self.context.outputs.progress(progress::without_mission(&cancelled, &self.task_name(), &cancelled));
        }
        self.end_mission();
        self.set_start(Start::NotAsked);
        match self.stage() {
            Some(Stage::Solving(solve)) => solve.cancel(),
            // The task stays, so that it can be started afresh.
            Some(Stage::Saved(_)) if had_stopped_early => self.set_stage(Stage::Pending),
            Some(Stage::Pending | Stage::Saved(_)) => {
                self.current = None;
                self.wait_for_task();
            }
            _ => {}
        }
    }
}
