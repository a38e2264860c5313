//! What tasks, services and parameters do to the life cycle. Each service gives its reply, or else why it refuses.

use crate::lifecycle::command::{Command, Ending};
use crate::lifecycle::edit::Edit;
use crate::lifecycle::progress::Snapshot;
use crate::lifecycle::request::{Permission, Request, Requester};
use crate::lifecycle::situation::{PlanStatus, Situation};
use crate::lifecycle::state::{Lifecycle, Policy, State, TaskSource};
use crate::lifecycle::ticket::Ticket;
use crate::task::handle::Task;

pub(super) const NO_MISSION: &str = "no mission is under way";

/// # Tasks
impl Lifecycle {
    /// Ends whatever was going on, and leaves no task.
    pub fn drop_task(&mut self) {
        self.replace_task(None);
    }

    /// Ends whatever was going on. For each task from the action, one `Command::EndAction` follows in the end.
    pub fn take_task(&mut self, task: Task, source: TaskSource) {
        self.replace_task(Some((task, source)));
        let may_autostart = match source {
            TaskSource::Topic => true,
            TaskSource::TaskFile => self.task_file.as_ref().is_some_and(|file| file.may_autostart),
            TaskSource::Action | TaskSource::Clicks | TaskSource::StateFile => false,
        };
        if source == TaskSource::Action {
            self.state = State::Requested(self.new_request(Requester::Action));
        } else if self.policy.autostart && may_autostart {
            self.state = State::Requested(self.new_request(Requester::Autostart));
        }
    }

    fn replace_task(&mut self, task: Option<(Task, TaskSource)>) {
        if self.is_open() {
            self.call_off(Ending::Replaced, "replaced by another task");
        }
        self.task = task;
        self.state = State::Idle;
        self.outbox.forget_mission();
        self.save_and_publish();
    }

    fn new_request(&self, by: Requester) -> Request {
        Request { by, permission: self.policy.permission() }
    }

    fn call_off(&mut self, ending: Ending, message: &str) {
        self.use_up_task_file();
        self.end(ending, message.into());
        self.outbox.push(Command::CancelRunner);
    }
}

/// # Services
impl Lifecycle {
    pub fn start(&mut self, situation: &Situation) -> Result<String, String> {
        if self.task.is_none() {
            return Err("there is no task".into());
        }
        match &self.state {
            State::Begun(..) => return Err("the mission is under way already".into()),
            // Beginning afresh would do again what is done.
            State::Ended { .. } if self.is_open() => return self.resume(situation),
            State::Idle | State::Requested(_) | State::Ended { .. } => {}
        }
        check_may_go(situation)?;
        self.outbox.forget_mission();
        match self.request_mut() {
            Some(_) => self.permit(),
            None => {
                self.state = State::Idle;
                self.save_and_publish();
                self.state = State::Requested(self.new_request(Requester::Operator));
            }
        }
        Ok(self.reply_to_go(situation, "started", "starts"))
    }

    pub fn resume(&mut self, situation: &Situation) -> Result<String, String> {
        match (self.request(), self.mission()) {
            (Some(request), _) if request.pause().is_none() => return Err("the mission is not paused".into()),
            (Some(_), _) => check_may_go(situation)?,
            (None, Some(mission)) if mission.can_be_reopened() => {
                check_may_go(situation)?;
                let mut reopened = mission.clone();
                reopened.reopen().map_err(|error| error.to_string())?;
                let request = self.new_request(Requester::Operator);
                self.state = State::Begun(request, Box::new(Snapshot::of_saved(reopened)));
            }
            (None, _) => return Err(NO_MISSION.into()),
        }
        self.permit();
        Ok(self.reply_to_go(situation, "resumed", "resumes"))
    }

    pub fn pause(&mut self) -> Result<String, String> {
        if self.request().ok_or(NO_MISSION)?.pause().is_none() {
            self.hold(String::new());
        }
        Ok("paused; the mission's clock runs on".into())
    }

    /// The task stays, so that it can be started afresh.
    pub fn cancel(&mut self) -> Result<String, String> {
        if !self.is_open() {
            return Err("there is nothing to cancel".into());
        }
        self.call_off(Ending::Cancelled, "cancelled");
        Ok("cancelled".into())
    }

    /// A `Command::Reply` with this ticket follows, once the change is saved or refused.
    pub fn edit(&mut self, ticket: Ticket, edit: Edit) {
        self.edits.push_back((ticket, edit));
    }

    /// Gives the reply back as a `Command::Reply`, once all that has changed so far is saved.
    pub fn reply(&mut self, ticket: Ticket, reply: Result<String, String>) {
        self.replies.push(Command::Reply(ticket, reply));
    }

    /// Renews the request at an operator's word. A goal of the action stays open.
    fn permit(&mut self) {
        let permission = self.policy.permission();
        if let Some(request) = self.request_mut() {
            let by = if request.by == Requester::Action { Requester::Action } else { Requester::Operator };
            *request = Request { by, permission };
        }
        self.runner.is_step_due = true;
    }

    fn reply_to_go(&self, situation: &Situation, at_once: &str, verb: &str) -> String {
        match self.wait_in(situation) {
            None => at_once.into(),
            Some(wait) => format!("the mission {verb} as soon as it can; it is {wait}"),
        }
    }
}

/// # Other events
impl Lifecycle {
    pub fn set_policy(&mut self, policy: Policy) {
        let before = std::mem::replace(&mut self.policy, policy);
        if policy.drives != before.drives {
            match &mut self.state {
                // Watching moves nothing, so a mission that has not begun needs no new permission for it.
                State::Requested(request) if request.permission == Permission::Drive => {
                    request.permission = Permission::Watch;
                }
                _ => self.hold(format!("mission.drive has been set to {}", policy.drives)),
            }
            self.discard_setup();
        }
        // A request that is paused stays, as only an operator can set it off.
        if let State::Requested(request) = &self.state
            && request.by == Requester::Autostart
            && request.pause().is_none()
            && !policy.autostart
        {
            self.call_off(Ending::Cancelled, "mission.autostart has been set to false");
        }
    }

    /// Someone else has given the controller a goal, or has cancelled the mission's. A mission that only watches expects that.
    pub fn overruled(&mut self, why: String) {
        if self.request().is_some_and(|request| request.permission == Permission::Drive) {
            self.hold(why);
        }
    }

    /// The world has changed so that the running mission no longer holds in it. It is paused, and set up afresh.
    pub fn suspend(&mut self, why: String) {
        if self.is_running() {
            self.hold(why);
            self.discard_setup();
        }
    }

    /// The running mission is paused, and its own time counts on from where it was.
    pub fn clock_set_forward(&mut self, seconds: f64) {
        if self.is_running() {
            self.runner.news.clock_leap += seconds;
            self.hold(format!("the clock was set forward by {seconds:.0} s"));
        }
    }
}

fn check_may_go(situation: &Situation) -> Result<(), String> {
    match (&situation.refusal, &situation.plan) {
        (Some(refusal), _) => Err(refusal.clone()),
        (None, PlanStatus::Missing(_)) => Err("the task has no plan".into()),
        (None, _) => Ok(()),
    }
}
