//! `~/run_mission`: a goal is a task that starts by itself, and lasts as long as its mission does.

use ctpo_planner::internal::{self, Requester, TaskSource};
use r2r::ctpo_planner::action::RunMission;
use r2r::ctpo_planner::msg::Progress;

use crate::action::protocol::{ActionRequest, Code, Ending, GoalId};
use crate::app::state::App;
use crate::driver::handle::Driver;
use crate::inputs::event::{NodeEvent, ReadTask};
use crate::outputs::topics::MAY_BE_MOVING;

impl App {
    pub(super) fn serve_action(&mut self, request: ActionRequest) {
        match request {
            ActionRequest::Goal(mut request) => {
                // It is queued before it is acknowledged, so that it comes before whatever its client sends next.
                let goal = std::mem::take(&mut request.message.goal);
                if self.context.action.is_new(&request.message.goal_id) {
                    self.context.reader.read_goal(request.message.goal_id.clone(), goal);
                }
                self.context.action.acknowledge(*request);
            }
            ActionRequest::Cancel(request) => {
                let cancelled = self.context.action.cancel(request);
                if let Some(driver) = self.context.active_driver().filter(|_| !cancelled.is_empty()) {
                    driver.cancel_inherited_goals();
                }
                let stands = self.lifecycle.request().is_some_and(|request| request.by == Requester::Action);
                if stands && self.goals.back().is_some_and(|goal| cancelled.contains(goal)) {
                    self.cancel_task().ok();
                }
            }
            ActionRequest::Result(request) => self.context.action.send_result(request),
        }
    }

    /// A goal that has been cancelled already, or that cannot be read, leaves what is going on alone.
    pub(super) fn take_goal(&mut self, goal: GoalId, read: ReadTask) {
        match read.task {
            _ if !self.context.action.is_wanted(&goal) => {
                let message = "cancelled".into();
                self.end_once_halted(Ending { goal, code: Code::Cancelled, message, progress: Progress::default() });
            }
            Err(message) => {
                self.context.action.end(Ending { goal, code: Code::BadTask, message, progress: Progress::default() });
            }
            Ok(_) => {
                self.goals.push_back(goal);
                self.take_task(read, TaskSource::Action);
            }
        }
    }

    /// Sends any news to the goal's client. While the state file is written, that may still be news of the last task.
    pub(super) fn send_feedback(&mut self) {
        let outputs = &mut self.context.outputs;
        if let Some(goal) = self.goals.front()
            && !self.lifecycle.has_unsaved_state()
            && outputs.take_news()
        {
            let status = outputs.last_status().message.clone();
            let feedback = RunMission::Feedback { progress: outputs.last_progress(), status };
            self.context.action.send_feedback(goal.clone(), feedback);
        }
    }

    pub(super) fn end_goal(&mut self, ending: internal::Ending, message: String) {
        let code = match ending {
            internal::Ending::Completed => Code::None,
            internal::Ending::NoPlan => Code::NoPlan,
            internal::Ending::Missed => Code::Missed,
            internal::Ending::Failed => Code::Failed,
            internal::Ending::Cancelled => Code::Cancelled,
            internal::Ending::Replaced => Code::Replaced,
        };
        if let Some(goal) = self.goals.pop_front() {
            self.end_once_halted(Ending { goal, code, message, progress: self.context.outputs.last_progress() });
        }
    }

    /// The result waits until the controller has ended its goal, as whoever gets it may drive the robot next.
    fn end_once_halted(&self, mut ending: Ending) {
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
