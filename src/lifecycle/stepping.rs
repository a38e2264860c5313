//! When the mission is set up and stepped, and what the runner's reports do to the life cycle.

use crate::error::{Error, ErrorKind, Result};
use crate::lifecycle::command::{Command, Ending};
use crate::lifecycle::controls::NO_MISSION;
use crate::lifecycle::edit::Edit;
use crate::lifecycle::progress::Snapshot;
use crate::lifecycle::request::{Permission, Requester};
use crate::lifecycle::runner::{Report, Stepped};
use crate::lifecycle::situation::{PlanStatus, Situation, Wait};
use crate::lifecycle::state::{Lifecycle, State};
use crate::lifecycle::step::{News, Setup, Step};
use crate::lifecycle::ticket::Ticket;
use crate::mission::protocol::Input;
use crate::plan::past::Past;
use crate::time::Time;
use crate::wording::quoted;

/// A clock that is no more than these seconds behind a saved mission has only been corrected.
const CLOCK_JITTER: f64 = 1.0;
/// A mission that could not be set up is tried again after this many seconds.
const SETUP_RETRY_PERIOD: f64 = 0.5;

/// # Calls
impl Lifecycle {
    /// Gives what is to be done now. The owner calls it after every other call, and several times a second.
    #[must_use = "the robot does only what the commands say"]
    pub fn advance(&mut self, situation: &Situation) -> Vec<Command> {
        self.check_request(situation);
        self.edit_while_not_running(situation.clock);
        self.runner.wait = self.wait_in(situation);
        // This does not wait for the open step, which may be slow.
        if self.is_running() && situation.position.is_err() {
            self.stop_robot();
        } else if self.runner.news.was_stopped {
            self.runner.is_step_due = true;
        }
        self.save_and_publish();
        for reply in std::mem::take(&mut self.replies) {
            self.outbox.push(reply);
        }
        if self.runner.open_step.is_none() && !self.has_unsaved_state() {
            self.begin_step(situation);
        }
        self.outbox.release()
    }

    /// Time has passed, so the mission is stepped even if nothing else has happened.
    pub fn tick(&mut self) {
        self.runner.is_step_due = true;
    }

    /// The last `Command::Save` has been carried out.
    pub fn saved(&mut self) {
        self.outbox.saved();
    }

    /// Takes the result of a `Command::Drive` or a `Command::Replan`. One that is out of date is ignored.
    pub fn take_result(&mut self, ticket: Ticket, result: Input) {
        if self.is_running() {
            self.runner.news.results.push((ticket, result));
            self.runner.is_step_due = true;
        }
    }

    /// The report of a step for a request that has ended since is ignored.
    pub fn take_report(&mut self, report: Report) {
        if self.runner.open_step.take_if(|ticket| *ticket == report.ticket).is_none() {
            return;
        }
        match report.result.and_then(|stepped| self.check_step(&stepped).map(|()| stepped)) {
            Ok(stepped) => self.take_step(stepped),
            Err(fault) if fault.kind() == ErrorKind::Internal => self.end(Ending::Failed, fault.to_string()),
            // The pose may only be wrong until the robot has localised, and the mission must not be lost for that.
            Err(problem) if self.mission().is_some() => {
                self.runner.setup_problem = Some(problem.to_string());
                self.discard_setup();
            }
            Err(problem) => self.end(Ending::Failed, format!("the mission cannot start: {problem}")),
        }
    }
}

/// # Before a step
impl Lifecycle {
    /// Ends or pauses a request that cannot be met.
    fn check_request(&mut self, situation: &Situation) {
        match (&self.state, &situation.plan, &situation.refusal) {
            // A mission that is being set up has its plan, and deals with any newer map itself.
            (State::Requested(_), PlanStatus::Missing(_), _) if self.is_running() => {}
            // A map that gives the task a plan much later must not set the robot off, unless every plan is to do so.
            (State::Requested(request), PlanStatus::Missing(why), _) if request.by != Requester::Autostart => {
                self.end(Ending::NoPlan, format!("the mission cannot start, as the task has no plan: {why}"));
            }
            (State::Requested(request), PlanStatus::Ready(_), Some(refusal)) if request.pause().is_none() => {
                self.end(Ending::Failed, format!("the mission cannot start: {refusal}"));
            }
            (State::Begun(..), _, Some(refusal)) => self.suspend(refusal.clone()),
            (State::Begun(request, snapshot), ..) if request.by == Requester::Restart && !self.is_running() => {
                let set_back = snapshot.saved.began + snapshot.saved.state.now.seconds() - situation.clock;
                if request.pause().is_none() && situation.lacks != Some(Wait::Clock) && set_back > CLOCK_JITTER {
                    self.hold(format!("the clock was set back by {set_back:.0} s since the mission was saved"));
                }
            }
            _ => {}
        }
    }

    /// What the request lacks, if one stands.
    pub(super) fn wait_in(&self, situation: &Situation) -> Option<Wait> {
        self.request()?;
        let for_pose = situation.position.clone().err().map(Wait::Pose);
        let for_the_rest = match (&self.state, &situation.plan) {
            (State::Begun(..), _) => situation.refusal.clone().or(self.runner.setup_problem.clone()).map(Wait::Change),
            (_, PlanStatus::Pending) => Some(Wait::Plan),
            (_, PlanStatus::Missing(_)) => Some(Wait::Change("the task has no plan on this map".into())),
            (_, PlanStatus::Ready(_)) => None,
        };
        situation.lacks.clone().filter(|_| !self.is_running()).or(for_pose).or(for_the_rest)
    }

    /// The runner makes the edits to a mission that is running.
    fn edit_while_not_running(&mut self, clock: f64) {
        while !self.is_running()
            && self.runner.open_step.is_none()
            && let Some((ticket, edit)) = self.edits.pop_front()
        {
            let reply = self.edit_snapshot(&edit, clock);
            self.reply(ticket, reply);
        }
    }

    fn edit_snapshot(&mut self, edit: &Edit, clock: f64) -> Result<String, String> {
        let is_open = self.is_open();
        let snapshot = self.snapshot_mut().filter(|_| is_open).ok_or(NO_MISSION)?;
        let now = Time::from_seconds(clock - snapshot.saved.began);
        let reply = edit.apply(&mut snapshot.saved, now).map_err(|error| error.to_string())?;
        snapshot.outlook = None;
        if let Edit::FailEvent { event, reason } = edit {
            self.end(Ending::Failed, format!("event {} failed: {reason}", quoted(event)));
        }
        Ok(reply.into())
    }

    fn begin_step(&mut self, situation: &Situation) {
        let mut setup = None;
        if !self.is_running() {
            setup = self.setup_in(situation);
            if setup.is_none() {
                return;
            }
            self.runner.is_set_up = true;
            self.runner.setup_began = situation.clock;
            self.runner.news = News::default();
        } else if !self.runner.is_step_due && self.edits.is_empty() {
            return;
        }
        let ticket = Ticket::issue();
        self.runner.open_step = Some(ticket);
        self.runner.is_step_due = false;
        let step = Step {
            ticket,
            setup,
            clock: situation.clock,
            position: situation.position.clone(),
            heading: situation.heading,
            planner: situation.planner.clone(),
            pause: self.request().and_then(|request| request.pause().cloned()),
            news: std::mem::take(&mut self.runner.news),
            edit: self.edits.front().map(|(_, edit)| edit.clone()),
        };
        self.outbox.push(Command::Step(Box::new(step)));
    }

    /// `None` unless a mission is to be set up now. One that is paused is set up only if it has begun.
    fn setup_in(&self, situation: &Situation) -> Option<Setup> {
        let is_too_soon = self.runner.setup_problem.is_some()
            && (situation.clock - self.runner.setup_began).abs() < SETUP_RETRY_PERIOD;
        if is_too_soon || situation.lacks.is_some() || situation.position.is_err() || situation.refusal.is_some() {
            return None;
        }
        let settings = situation.settings.clone();
        match (&self.state, &situation.plan) {
            (State::Requested(request), PlanStatus::Ready(solved)) if request.pause().is_none() => {
                Some(Setup::Start(solved.clone(), settings))
            }
            (State::Begun(_, snapshot), _) => Some(Setup::Resume(Box::new(snapshot.saved.clone()), settings)),
            _ => None,
        }
    }
}

/// # After a step
impl Lifecycle {
    /// Fails if the step breaks an invariant. The last snapshot then stays, so the mission can be resumed from it.
    fn check_step(&self, stepped: &Stepped) -> Result<()> {
        let Some(request) = self.request() else { return Err(Error::internal("a mission ran without a request")) };
        let drives = stepped.commands.iter().any(|command| matches!(command, Command::Drive(..)));
        if drives && request.pause().is_some() && !self.runner.news.was_stopped {
            return Err(Error::internal("a paused mission gave out a goal"));
        }
        let saved = &stepped.snapshot.saved;
        if self.mission().is_some_and(|before| !saved.state.done.starts_with(&before.state.done)) {
            return Err(Error::internal("the mission lost finished work"));
        }
        let is_unchanged = self.mission().is_some_and(|before| {
            before.state.done.len() == saved.state.done.len() && before.state.in_progress == saved.state.in_progress
        });
        if !is_unchanged {
            Past::of(&saved.state, saved.task.spec()).map_err(Error::internal)?;
        }
        Ok(())
    }

    fn take_step(&mut self, Stepped { snapshot, commands, reply, paused_itself, .. }: Stepped) {
        let Some(request) = self.request().cloned() else { return };
        let may_drive = request.permission == Permission::Drive && !self.runner.news.was_stopped;
        let ending = Ending::of(snapshot.saved.phase).zip(snapshot.outlook.as_ref().map(|now| now.message.clone()));
        let snapshot = if self.is_running() { snapshot } else { Snapshot::of_saved(snapshot.saved) };
        self.state = State::Begun(request, Box::new(snapshot));
        self.runner.setup_problem = None;
        self.runner.wait.take_if(|wait| !matches!(wait, Wait::Pose(_)));
        self.use_up_task_file();
        if let Some(reply) = reply
            && let Some((ticket, _)) = self.edits.pop_front()
        {
            self.reply(ticket, reply);
        }
        if let Some((ending, message)) = ending {
            return self.end(ending, message);
        }
        if let Some(why) = &paused_itself {
            self.hold(why.clone());
        }
        // What is done is on disk before anything follows from it.
        self.save_and_publish();
        for command in commands {
            if !matches!(command, Command::Drive(..)) || may_drive && paused_itself.is_none() {
                self.outbox.push(command);
            }
        }
    }
}
