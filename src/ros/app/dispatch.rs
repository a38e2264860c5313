//! The three calls that the loop makes.

use ctpo_planner::Task;
use ctpo_planner::mission::Input;
use r2r::ctpo_planner::srv::FinishEvent;
use r2r::std_srvs::srv::Trigger;

use crate::app::state::App;
use crate::inputs::event::{NodeEvent, Ticket};
use crate::messages::common::ros_text;
use crate::messages::task::to_task;

impl App {
    pub fn handle(&mut self, event: NodeEvent) {
        match event {
            NodeEvent::Map(update) => self.update_map(update),
            NodeEvent::ParameterChanged => self.reread_parameters(),
            NodeEvent::Task(message) => self.take_task(to_task(&message, &self.context.frame()), &message.name),
            NodeEvent::TaskText(text) => self.take_task(Task::from_text(&text).map_err(|error| error.to_string()), ""),
            NodeEvent::PlanTask(request) => self.serve_plan_task(*request),
            NodeEvent::Control(control, request) => {
                let Reply { success, message } = self.control(control).into();
                request.respond(Trigger::Response { success, message }).ok();
            }
            NodeEvent::FinishEvent(request) => {
                let Reply { success, message } = self.finish_event(&request.message).into();
                request.respond(FinishEvent::Response { success, message }).ok();
            }
            NodeEvent::SolveProgressed(ticket, progress) => self.report_progress(ticket, progress),
            NodeEvent::SolveEnded(ticket, answer) if self.mission_waits_for(ticket) => {
                self.step_mission(Input::Planned(answer));
            }
            NodeEvent::SolveEnded(ticket, answer) => self.take_answer(ticket, *answer),
            NodeEvent::GoalEnded(ticket, ending) if self.mission_waits_for(ticket) => match ending {
                Ok(()) => self.step_mission(Input::Arrived),
                Err(why) => self.step_mission(Input::DriveFailed(why)),
            },
            NodeEvent::GoalEnded(..) => {}
        }
    }

    pub fn tick(&mut self) {
        self.step_mission(Input::Tick);
        self.forget_finished_service_solves();
    }

    /// Takes the task to its next stage, if what it waited for has come.
    pub fn go_on_if_ready(&mut self) {
        self.solve_if_ready();
        self.begin_mission_if_ready();
    }

    fn mission_waits_for(&self, ticket: Ticket) -> bool {
        self.execution().is_some_and(|execution| execution.is_waiting_for(ticket))
    }
}

/// What a service answers.
struct Reply {
    success: bool,
    message: String,
}

impl From<Result<String, String>> for Reply {
    fn from(result: Result<String, String>) -> Reply {
        match result {
            Ok(message) => Reply { success: true, message: ros_text(&message) },
            Err(problem) => Reply { success: false, message: ros_text(&problem) },
        }
    }
}
