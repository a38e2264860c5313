//! The services that steer a mission. Each is answered once what it has changed is in the state file.

use ctpo_planner::internal::{Edit, Ticket};

use crate::app::state::{App, Caller, Stage};
use crate::driver::handle::Driver;
use crate::inputs::event::{Control, Reply, Responder};
use crate::outputs::topics::MAY_BE_MOVING;

impl App {
    pub(super) fn serve_control(&mut self, control: Control, respond: Responder) {
        let reply = match control {
            Control::Start => self.start(),
            Control::Resume => self.lifecycle.resume(&self.situation()),
            Control::Pause => self.stop_robot(|app| app.lifecycle.pause()),
            Control::Cancel => self.stop_robot(App::cancel),
        };
        let waits_for_halt = reply.is_ok() && matches!(control, Control::Pause | Control::Cancel);
        let ticket = Ticket::issue();
        self.callers.insert(ticket, Caller { respond, waits_for_halt });
        self.lifecycle.reply(ticket, reply);
    }

    pub(super) fn serve_edit(&mut self, edit: Edit, respond: Responder) {
        let ticket = Ticket::issue();
        self.callers.insert(ticket, Caller { respond, waits_for_halt: false });
        self.lifecycle.edit(ticket, edit);
    }

    /// A pause or a cancel fails if the controller does not end its goal.
    pub(super) fn answer_caller(&mut self, ticket: Ticket, reply: Reply) {
        let Some(Caller { respond, waits_for_halt }) = self.callers.remove(&ticket) else { return };
        match self.context.driver.as_ref().filter(|_| waits_for_halt).map(Driver::halted) {
            Some(halted) => {
                tokio::spawn(async move { respond(if halted.await { reply } else { Err(MAY_BE_MOVING.into()) }) });
            }
            None => respond(reply),
        }
    }

    fn start(&mut self) -> Reply {
        let reply = self.lifecycle.start(&self.situation())?;
        // The last mission is over, so the task is planned afresh.
        if self.planning.is_none()
            && self.lifecycle.mission().is_none()
            && let Some(task) = self.lifecycle.task().cloned()
        {
            self.plan(task, "");
        }
        Ok(reply)
    }

    /// Whatever else there is to stop, the robot may be driving a goal that a node which crashed has left behind.
    fn stop_robot(&mut self, stop: fn(&mut App) -> Reply) -> Reply {
        let has_stray_goal = self.context.active_driver().is_some_and(Driver::cancel_inherited_goals);
        match stop(self) {
            Err(_) if has_stray_goal => Ok("a goal that was left running has been cancelled".into()),
            reply => reply,
        }
    }

    fn cancel(&mut self) -> Reply {
        self.forget_finished_service_solves();
        for solve in &self.service_solves {
            solve.cancel();
        }
        let was_planning = matches!(self.stage(), Some(Stage::Pending(_) | Stage::Solving(_)));
        match self.cancel_task() {
            Err(_) if was_planning || !self.service_solves.is_empty() => Ok("cancelled".into()),
            reply => reply,
        }
    }

    /// Ends the task's mission, and stops its solve. A task whose solve has not begun is dropped.
    pub(super) fn cancel_task(&mut self) -> Reply {
        let reply = self.lifecycle.cancel();
        match self.stage() {
            Some(Stage::Solving(solve)) => solve.cancel(),
            Some(Stage::Pending(_)) => self.drop_task("the task is cancelled"),
            _ => {}
        }
        reply
    }
}
