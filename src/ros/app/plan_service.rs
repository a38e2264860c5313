//! `~/plan_task`, whose answers go to the caller alone.

use r2r::ServiceRequest;
use r2r::ctpo_planner::srv::PlanTask;

use crate::app::state::App;
use crate::messages::common::check_frame;
use crate::messages::plan::{Origin, of_answer, without_route};
use crate::messages::task::either_to_task;
use crate::solving::{Question, Solve};

/// Each holds threads and memory.
const MOST_SOLVES_AT_ONCE: usize = 4;

impl App {
    pub(super) fn serve_plan_task(&mut self, request: ServiceRequest<PlanTask::Service>) {
        self.forget_finished_service_solves();
        let frame = self.context.frame();
        let clock = self.context.clock.clone();
        let question = match self.question_of(&request.message) {
            Ok(question) => question,
            Err(problem) => {
                let origin = Origin { frame: &frame, began: clock.now() };
                let plan = without_route(origin, &request.message.task.name, &problem);
                request.respond(PlanTask::Response { plan }).ok();
                return;
            }
        };
        let solve = Solve::run(question, &self.context.parameters.options, move |_, question, options| {
            let answer = question.answer(&options);
            let origin = Origin { frame: &frame, began: clock.now() };
            let plan = match answer {
                Ok(answer) => of_answer(&answer, question.scene(&answer).as_ref(), origin),
                Err(error) => without_route(origin, question.task.name(), &error.to_string()),
            };
            request.respond(PlanTask::Response { plan }).ok();
        });
        self.service_solves.push(solve);
    }

    pub(super) fn forget_finished_service_solves(&mut self) {
        self.service_solves.retain(|solve| !solve.is_finished());
    }

    fn question_of(&self, request: &PlanTask::Request) -> Result<Question, String> {
        if request.task_yaml.is_empty() && self.context.maps.has_map() {
            check_frame("the task", &request.task.header.frame_id, &self.context.frame())?;
        }
        let task = either_to_task(&request.task, &request.task_yaml, self.context.parameters.graph_file.as_deref())?;
        let question = self.context.question(&task)?;
        if self.service_solves.len() >= MOST_SOLVES_AT_ONCE {
            return Err(format!("{MOST_SOLVES_AT_ONCE} requests are being solved already"));
        }
        Ok(question)
    }
}
