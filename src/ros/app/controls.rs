//! The services that steer a mission. Each gives its reply, or else why it refuses.

use ctpo_planner::mission::{Input, Phase};
use r2r::ctpo_planner::srv::FinishEvent;

use crate::app::missions::check_drivable;
use crate::app::state::{App, CurrentTask, Stage};
use crate::inputs::event::Control;

impl App {
    pub(super) fn control(&mut self, control: Control) -> Result<String, String> {
        let phase = self.execution().map(|execution| execution.mission.phase());
        match (control, phase) {
            (Control::Cancel, _) => self.cancel(),
            (Control::Start, None) => self.start(),
            (Control::Start, Some(_)) => Err("the mission is under way already".into()),
            (Control::Pause | Control::Resume, None) => Err("no mission is under way".into()),
            (Control::Pause, Some(_)) => {
                self.step_mission(Input::Pause);
                Ok("paused; the mission's clock runs on".into())
            }
            (Control::Resume, Some(Phase::Paused)) => {
                self.step_mission(Input::Resume);
                Ok("resumed".into())
            }
            (Control::Resume, Some(_)) => Err("the mission is not paused".into()),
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

    fn start(&mut self) -> Result<String, String> {
        let Some(current) = &mut self.current else { return Err("there is no task".into()) };
        check_drivable(&current.task, &self.context)?;
        match &current.stage {
            Stage::Restoring(_) => return Err("a saved mission is waiting to resume".into()),
            Stage::Answered(_) | Stage::Refused if current.stage.plan().is_none() => {
                return Err("the task has no plan".into());
            }
            // The last mission is over, so the task is planned afresh.
            Stage::Executing(_) => current.stage = Stage::Pending,
            _ => {}
        }
        current.wants_start = true;
        self.begin_mission_if_ready();
        match &self.current {
            Some(CurrentTask { stage: Stage::Executing(_), .. }) => Ok("started".into()),
            Some(CurrentTask { wants_start: true, .. }) => {
                Ok("the mission starts as soon as there is a plan and a pose".into())
            }
            _ => Err(self.context.outputs.last_message().to_owned()),
        }
    }

    fn cancel(&mut self) -> Result<String, String> {
        self.forget_finished_service_solves();
        let task_is_busy = self.current.as_ref().is_some_and(|current| {
            current.wants_start || matches!(current.stage, Stage::Pending | Stage::Solving(_) | Stage::Restoring(_))
        });
        if !task_is_busy && self.execution().is_none() && self.service_solves.is_empty() {
            return Err("there is nothing to cancel".into());
        }
        for solve in &self.service_solves {
            solve.cancel();
        }
        self.end_mission();
        if let Some(current) = &mut self.current {
            current.wants_start = false;
            match &current.stage {
                Stage::Solving(solve) => solve.cancel(),
                Stage::Pending | Stage::Restoring(_) => {
                    self.current = None;
                    self.wait_for_task();
                }
                Stage::Answered(_) | Stage::Refused | Stage::Executing(_) => {}
            }
        }
        Ok("cancelled".into())
    }
}
