//! `~/run_mission`: a goal is a task that starts by itself, and lasts as long as its mission does.

use ctpo_planner::mission::Phase;
use r2r::ctpo_planner::action::RunMission;
use r2r::ctpo_planner::msg::Progress;

use crate::action::protocol::{ActionRequest, Code, Ending, GoalId};
use crate::app::state::{App, Stage, Start};
use crate::driver::handle::Driver;
use crate::inputs::event::NodeEvent;
use crate::messages::task::either_to_task;
use crate::outputs::topics::MAY_BE_MOVING;

impl App {
    pub(super) fn serve_action(&mut self, request: ActionRequest) {
        match request {
            ActionRequest::Goal(request) => {
                if let Some((id, goal)) = self.context.action.accept(*request) {
                    self.take_goal(id, &goal);
                }
            }
            ActionRequest::Cancel(request) => {
                let cancelled = self.context.action.cancel(request);
                if self.goal.as_ref().is_some_and(|goal| cancelled.contains(goal)) {
                    if let Some(driver) = self.context.active_driver() {
                        driver.cancel_inherited_goals();
                    }
                    self.cancel_task();
                    self.end_goal(Code::Cancelled, "cancelled");
                }
            }
            ActionRequest::Result(request) => self.context.action.send_result(request),
        }
    }

    /// Its sender is told if it cannot be read, so there is no doubt, and no need to stop what is going on.
    fn take_goal(&mut self, id: GoalId, goal: &RunMission::Goal) {
        match either_to_task(&goal.task, &goal.task_yaml, self.context.parameters.graph_file.as_deref()) {
            Ok(task) => {
                let frame = if goal.task_yaml.is_empty() { &goal.task.header.frame_id } else { "" };
                self.take_task(Ok(task), "", frame);
                self.set_start(Start::Asked);
                self.goal = Some(id);
            }
            Err(message) => {
                self.context.action.end(Ending {
                    goal: id,
                    code: Code::BadTask,
                    message,
                    progress: Progress::default(),
                });
            }
        }
    }

    /// Sends any news as feedback, and ends the goal once its mission is over or will never begin.
    pub(super) fn follow_goal(&mut self) {
        let Some(goal) = self.goal.clone() else { return };
        let outputs = &mut self.context.outputs;
        if outputs.take_news() {
            let feedback =
                RunMission::Feedback { progress: outputs.last_progress(), status: outputs.last_status().clone() };
            self.context.action.send_feedback(goal, feedback);
        }
        if let Some((code, message)) = self.outcome_of_goal() {
            self.end_goal(code, &message);
        }
    }

    fn outcome_of_goal(&self) -> Option<(Code, String)> {
        let outputs = &self.context.outputs;
        let phase = match self.stage() {
            Some(Stage::Executing(execution)) => execution.mission.phase(),
            Some(Stage::Saved(saved)) => saved.mission.phase,
            Some(_) if !self.start_is(Start::NotAsked) => return None,
            Some(_) if outputs.last_progress().state == Phase::Failed.to_string() => {
                let code = if self.has_plan_to_start() { Code::Failed } else { Code::NoPlan };
                return Some((code, outputs.last_message().to_owned()));
            }
            _ => return Some((Code::Cancelled, "cancelled".into())),
        };
        let code = match phase {
            Phase::Completed => Code::None,
            Phase::Missed => Code::Missed,
            Phase::Cancelled => Code::Cancelled,
            _ => Code::Failed,
        };
        phase.is_over().then(|| (code, outputs.last_progress().message))
    }

    /// The result waits until the controller has ended its goal, as whoever gets it may drive the robot next.
    pub(super) fn end_goal(&mut self, code: Code, message: &str) {
        let Some(goal) = self.goal.take() else { return };
        let mut ending =
            Ending { goal, code, message: message.to_owned(), progress: self.context.outputs.last_progress() };
        let halted = self.context.driver.as_ref().map(Driver::halted);
        let events = self.context.events.clone();
        tokio::spawn(async move {
            if let Some(halted) = halted
                && !halted.await
            {
                ending.code = Code::MayBeMoving;
                ending.message = format!("{}; {MAY_BE_MOVING}", ending.message);
            }
            events.send(NodeEvent::ActionEnded(Box::new(ending)));
        });
    }
}
