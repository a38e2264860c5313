//! The three calls that the loop makes.

use std::time::Duration;

use ctpo_planner::internal::{TaskSource, Wait};
use ctpo_planner::mission::{Input, Phase};

use crate::app::state::{App, Stage};
use crate::driver::handle::Driver;
use crate::inputs::event::{GoalEnding, NodeEvent};
use crate::outputs::status::{State, Status, WaitingFor};

/// While a mission runs, its progress is published this often, and at once when there is news.
const PROGRESS_PERIOD: Duration = Duration::from_millis(500);

impl App {
    pub fn handle(&mut self, event: NodeEvent) {
        match event {
            NodeEvent::Map(update) => self.update_map(update),
            NodeEvent::Parameters(request) => self.serve_parameters(*request),
            NodeEvent::Task(task) => self.take_task(*task, TaskSource::Topic),
            NodeEvent::Action(request) => self.serve_action(*request),
            NodeEvent::GoalRead(goal, task) => self.take_goal(goal, *task),
            NodeEvent::ActionEnded(ending) => self.context.action.end(*ending),
            NodeEvent::Click(click) => self.take_click(click),
            NodeEvent::ClickControl(control, respond) => self.control_clicks(control, respond),
            NodeEvent::PlanTask(request, task) => self.serve_plan_task(*request, *task),
            NodeEvent::Control(control, respond) => self.serve_control(control, respond),
            NodeEvent::Edit(edit, respond) => self.serve_edit(edit, respond),
            NodeEvent::SolveProgressed(ticket, progress) => self.report_progress(ticket, progress),
            NodeEvent::Checked(ticket, checked) => self.take_checked(ticket, *checked),
            NodeEvent::Saved => self.lifecycle.saved(),
            NodeEvent::Stepped(report, drawing) => self.take_report(*report, *drawing),
            NodeEvent::MissionDrawn(drawing) => self.show_drawing(*drawing),
            NodeEvent::MissionResult(ticket, result) => self.lifecycle.take_result(ticket, result),
            NodeEvent::GoalEnded(ticket, ending) => match ending {
                GoalEnding::Arrived => self.lifecycle.take_result(ticket, Input::Arrived),
                GoalEnding::Obstructed(why) => self.lifecycle.take_result(ticket, Input::DriveFailed(why)),
                GoalEnding::Failed(why) => self.lifecycle.take_result(ticket, Input::ControllerFailed(why)),
                GoalEnding::Overruled(why) => self.lifecycle.overruled(why),
            },
            NodeEvent::RivalGoal(why) => self.lifecycle.overruled(why),
            NodeEvent::Panic(payload) => std::panic::resume_unwind(payload),
        }
    }

    pub fn tick(&mut self) {
        self.lifecycle.tick();
        self.forget_finished_service_solves();
        let may_be_moving = self.context.driver.as_ref().is_some_and(Driver::may_be_moving);
        self.context.outputs.set_may_be_moving(may_be_moving);
        if self.context.diagnostics.is_due() {
            let header = self.context.header();
            self.context.diagnostics.publish(header, &self.context.outputs);
        }
    }

    /// Takes the task and its mission on, if what they waited for has come.
    pub fn go_on_if_ready(&mut self) {
        self.advance_mission();
        self.solve_if_ready();
        self.check_if_world_changed();
        self.improve_answer_if_due();
        let is_progress_due = self.last_progress_at.elapsed() >= PROGRESS_PERIOD;
        if is_progress_due && self.lifecycle.is_running() && !self.lifecycle.has_unsaved_state() {
            self.publish_progress(&self.lifecycle.progress());
        }
        self.update_status();
        self.send_feedback();
    }

    fn update_status(&mut self) {
        let task_name = self.task_name();
        // A mission that was restored has no answer to tell of until its first replan.
        if self.lifecycle.is_running() && self.context.outputs.task_state().is_none() && self.planning.is_none() {
            self.context.outputs.set_task_status(Status::new(State::Done, &task_name, "the mission is under way"));
        }
        let wait = self.waiting_for();
        self.context.outputs.update_status(&task_name, wait);
    }

    fn waiting_for(&self) -> Option<WaitingFor> {
        let of_mission = self.lifecycle.wait().filter(|wait| **wait != Wait::Plan && !self.lifecycle.is_running());
        match (self.stage(), self.context.outputs.task_state()) {
            (Some(Stage::Pending(wait)), _) => wait.clone().map(WaitingFor::Other),
            (Some(_), Some(State::Solving | State::Failed)) => None,
            _ if of_mission.is_some() => of_mission.cloned().map(WaitingFor::Other),
            (_, Some(_)) => None,
            _ => match self.lifecycle.mission() {
                Some(mission) if mission.can_be_reopened() => Some(WaitingFor::Resume(mission.phase)),
                Some(mission) if mission.phase != Phase::Cancelled => None,
                _ if self.context.maps.has_map() => Some(WaitingFor::Task),
                _ => Some(WaitingFor::MapAndTask),
            },
        }
    }
}
