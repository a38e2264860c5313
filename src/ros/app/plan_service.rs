//! `~/plan_task`, whose answers go to the caller alone.

use ctpo_planner::internal::{Question, Solved, Ticket};
use r2r::ServiceRequest;
use r2r::ctpo_planner::srv::PlanTask;

use crate::app::state::App;
use crate::inputs::event::ReadTask;
use crate::messages::answer::scene_of;
use crate::messages::common::check_frame;
use crate::messages::plan::{Origin, of_answer, without_route};
use crate::solving::{Solve, Work};

/// Each holds threads and memory.
const MOST_SOLVES_AT_ONCE: usize = 4;

impl App {
    pub(super) fn serve_plan_task(&mut self, request: ServiceRequest<PlanTask::Service>, read: ReadTask) {
        self.forget_finished_service_solves();
        let frame = self.context.frame();
        let clock = self.context.clock.clone();
        let question = match self.question_of(read) {
            Ok(question) => question,
            Err(problem) => {
                let origin = Origin { frame: &frame, began: clock.now() };
                let plan = without_route(origin, &request.message.task.name, &problem);
                request.respond(PlanTask::Response { plan }).ok();
                return;
            }
        };
        let answer = move |Work { question, options, .. }| {
            let answer = question.answer(&options);
            let origin = Origin { frame: &frame, began: clock.now() };
            let plan = match answer {
                Ok(answer) => {
                    let solved = Solved { question, answer };
                    of_answer(&solved.answer, scene_of(&solved).as_ref(), origin)
                }
                Err(error) => without_route(origin, question.task.name(), &error.to_string()),
            };
            request.respond(PlanTask::Response { plan }).ok();
            None
        };
        let options = self.context.parameters.options.clone();
        let solve = Solve::start(Ticket::issue(), question, options, &self.context.events, answer);
        self.service_solves.push(solve);
    }

    pub(super) fn forget_finished_service_solves(&mut self) {
        self.service_solves.retain(|solve| !solve.is_finished());
    }

    fn question_of(&self, read: ReadTask) -> Result<Question, String> {
        if self.context.maps.has_map() {
            check_frame("the task", &read.frame, &self.context.frame())?;
        }
        let question = self.context.question(&read.task?)?;
        if self.service_solves.len() >= MOST_SOLVES_AT_ONCE {
            return Err(format!("{MOST_SOLVES_AT_ONCE} requests are being solved already"));
        }
        Ok(question)
    }
}
