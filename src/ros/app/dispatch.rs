//! The three calls that the loop makes.

use ctpo_planner::Task;
use ctpo_planner::mission::Input;
use r2r::ServiceRequest;
use r2r::ctpo_planner::srv::{FinishEvent, SkipEvent};
use r2r::std_srvs::srv::Trigger;

use crate::app::state::App;
use crate::driver::handle::Driver;
use crate::inputs::event::{Control, GoalEnding, NodeEvent, Ticket};
use crate::messages::common::ros_text;
use crate::messages::task::to_task;
use crate::outputs::topics::MAY_BE_MOVING;

impl App {
    pub fn handle(&mut self, event: NodeEvent) {
        match event {
            NodeEvent::Map(update) => self.update_map(update),
            NodeEvent::Parameters(request) => self.serve_parameters(*request),
            NodeEvent::Task(message) => {
                let task = to_task(&message, self.context.parameters.graph_file.as_deref());
                self.take_task(task, &message.name, &message.header.frame_id);
            }
            NodeEvent::Action(request) => self.serve_action(*request),
            NodeEvent::ActionEnded(ending) => self.context.action.end(*ending),
            NodeEvent::Click(click) => self.take_click(click),
            NodeEvent::ClickControl(control, request) => {
                let Reply { success, message } = self.control_clicks(control).into();
                request.respond(Trigger::Response { success, message }).ok();
            }
            NodeEvent::TaskText(text) => {
                self.take_task(Task::from_text(&text).map_err(|error| error.to_string()), "", "");
            }
            NodeEvent::PlanTask(request) => self.serve_plan_task(*request),
            NodeEvent::Control(control, request) => self.serve_control(control, request),
            NodeEvent::FinishEvent(request) => {
                let Reply { success, message } = self.finish_event(&request.message).into();
                request.respond(FinishEvent::Response { success, message }).ok();
            }
            NodeEvent::SkipEvent(request) => {
                let Reply { success, message } = self.skip_event(&request.message.name).into();
                request.respond(SkipEvent::Response { success, message }).ok();
            }
            NodeEvent::SolveProgressed(ticket, progress) => self.report_progress(ticket, progress),
            NodeEvent::SolveEnded(ticket, answer) if self.mission_waits_for(ticket) => {
                self.step_mission(Input::Planned(answer));
            }
            NodeEvent::SolveEnded(ticket, answer) => self.take_answer(ticket, *answer),
            NodeEvent::GoalEnded(ticket, ending) if self.mission_waits_for(ticket) => self.step_mission(match ending {
                GoalEnding::Arrived => Input::Arrived,
                GoalEnding::Obstructed(why) => Input::DriveFailed(why),
                GoalEnding::Failed(why) => Input::ControllerFailed(why),
                GoalEnding::Overruled(why) => Input::PauseFor(why),
            }),
            NodeEvent::GoalEnded(..) => {}
        }
    }

    pub fn tick(&mut self) {
        self.step_mission(Input::Tick);
        self.forget_finished_service_solves();
        let may_be_moving = self.context.driver.as_ref().is_some_and(Driver::may_be_moving);
        self.context.outputs.set_may_be_moving(may_be_moving);
        if self.current.is_none() && self.context.outputs.is_waiting() {
            self.wait_for_task();
        }
        if self.context.diagnostics.is_due() {
            let header = self.context.header();
            let outputs = &self.context.outputs;
            self.context.diagnostics.publish(header, outputs.last_status(), &outputs.last_progress());
        }
    }

    /// Takes the task to its next stage, if what it waited for has come.
    pub fn go_on_if_ready(&mut self) {
        self.solve_if_ready();
        self.begin_mission_if_ready();
        self.improve_answer_if_due();
        self.follow_goal();
    }

    /// A pause or a cancel is answered once the controller has ended its goal, and fails if it does not.
    fn serve_control(&mut self, control: Control, request: ServiceRequest<Trigger::Service>) {
        let mut reply = self.control(control);
        let must_halt = reply.is_ok() && matches!(control, Control::Pause | Control::Cancel);
        let halted = self.context.driver.as_ref().filter(|_| must_halt).map(Driver::halted);
        tokio::spawn(async move {
            if let Some(halted) = halted
                && !halted.await
            {
                reply = Err(MAY_BE_MOVING.into());
            }
            let Reply { success, message } = reply.into();
            request.respond(Trigger::Response { success, message }).ok();
        });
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
