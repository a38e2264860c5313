//! The states of the life cycle, what it tells of them, and the smallest changes to them.

use std::collections::VecDeque;

use crate::lifecycle::command::{Command, Ending};
use crate::lifecycle::edit::Edit;
use crate::lifecycle::outbox::Outbox;
use crate::lifecycle::progress::{Progress, Severity, Snapshot, Summary};
use crate::lifecycle::request::{Checkpoint, Permission, Request, Requester, SavedRequests, TaskFile};
use crate::lifecycle::situation::Wait;
use crate::lifecycle::step::News;
use crate::lifecycle::ticket::Ticket;
use crate::mission::outlook::Phase;
use crate::mission::saved::SavedMission;
use crate::task::handle::Task;

/// The life cycle of one task's mission after another. The head of its module says how to use it.
pub struct Lifecycle {
    pub(super) policy: Policy,
    pub(super) task: Option<(Task, TaskSource)>,
    pub(super) state: State,
    pub(super) task_file: Option<TaskFile>,
    pub(super) runner: RunnerState,
    /// The edits that have not been answered, oldest first.
    pub(super) edits: VecDeque<(Ticket, Edit)>,
    /// Replies that go out once the change which they confirm is saved.
    pub(super) replies: Vec<Command>,
    pub(super) outbox: Outbox,
}

/// The robot drives only in `Begun`, and only with [`Permission::Drive`]. A new task leads from any state to `Idle`.
pub(super) enum State {
    /// No mission has been asked for.
    Idle,
    /// The mission begins as soon as it has all that it needs, unless it is paused.
    Requested(Request),
    Begun(Request, Box<Snapshot>),
    /// A mission that has stopped early goes back to `Begun` if it is resumed.
    Ended {
        phase: Phase,
        message: String,
        mission: Option<Box<Snapshot>>,
    },
}

/// The parameters that bear on the life cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Policy {
    pub drives: bool,
    pub autostart: bool,
}

/// Where a task came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskSource {
    Topic,
    Action,
    /// It never starts by itself.
    Clicks,
    TaskFile,
    StateFile,
}

/// What the life cycle knows of the runner's work on the present mission.
#[derive(Default)]
pub(super) struct RunnerState {
    /// The runner has this mission with the present settings, or will have after the open step.
    pub is_set_up: bool,
    pub open_step: Option<Ticket>,
    pub is_step_due: bool,
    pub news: News,
    /// What the mission lacks.
    pub wait: Option<Wait>,
    /// Why the last setup failed, if it did, and what the clock read when the last setup began.
    pub setup_problem: Option<String>,
    pub setup_began: f64,
}

impl Policy {
    /// What a request that is made now permits.
    pub(super) fn permission(self) -> Permission {
        if self.drives { Permission::Drive } else { Permission::Watch }
    }
}

/// # How it stands
impl Lifecycle {
    pub fn task(&self) -> Option<&Task> {
        self.task.as_ref().map(|(task, _)| task)
    }

    pub fn task_source(&self) -> Option<TaskSource> {
        self.task.as_ref().map(|&(_, source)| source)
    }

    /// The request that stands, if one does.
    pub fn request(&self) -> Option<&Request> {
        match &self.state {
            State::Requested(request) | State::Begun(request, _) => Some(request),
            State::Idle | State::Ended { .. } => None,
        }
    }

    /// The present task's mission, once it has begun.
    pub fn mission(&self) -> Option<&SavedMission> {
        self.snapshot().map(|snapshot| &snapshot.saved)
    }

    /// Whether a mission is asked for, is under way, or has stopped early and may be resumed.
    pub fn is_open(&self) -> bool {
        self.request().is_some() || self.mission().is_some_and(SavedMission::can_be_reopened)
    }

    /// Whether the runner has the mission, or is making it.
    pub fn is_running(&self) -> bool {
        self.runner.is_set_up
    }

    /// What a mission that is asked for lacks.
    pub fn wait(&self) -> Option<&Wait> {
        self.runner.wait.as_ref()
    }

    /// Whether commands are being held back for the state file.
    pub fn has_unsaved_state(&self) -> bool {
        self.outbox.has_unsaved_state()
    }

    /// Whether a restart could take a mission up from the state file. Changing to another file would leave it there.
    pub fn needs_state_file(&self) -> bool {
        self.is_open() || self.has_unsaved_state()
    }

    pub fn progress(&self) -> Progress {
        Progress { summary: self.summary(), mission: self.snapshot().cloned() }
    }

    pub(super) fn snapshot(&self) -> Option<&Snapshot> {
        match &self.state {
            State::Begun(_, snapshot) | State::Ended { mission: Some(snapshot), .. } => Some(snapshot),
            _ => None,
        }
    }

    fn summary(&self) -> Summary {
        let task_name = self.task().map_or("", Task::name).to_owned();
        let (phase, message) = match &self.state {
            State::Idle => return Summary { task_name, phase: None, message: String::new(), severity: Severity::Ok },
            State::Requested(request) | State::Begun(request, _) => self.phase_and_message(request),
            State::Ended { phase, message, .. } => (*phase, message.clone()),
        };
        Summary { task_name, phase: Some(phase), message, severity: self.severity(phase) }
    }

    /// The last step may be older than a pause, a resume or the loss of the pose, so those come first.
    fn phase_and_message(&self, request: &Request) -> (Phase, String) {
        if let Some(why) = request.pause() {
            return (Phase::Paused, why.clone());
        }
        let is_working = self.mission().is_some_and(|mission| mission.state.in_progress.is_some());
        let phase_or = |other| if is_working { Phase::Working } else { other };
        match (self.wait(), self.snapshot().and_then(|snapshot| snapshot.outlook.as_ref())) {
            (Some(Wait::Plan), _) => (Phase::Planning, String::new()),
            (Some(wait), _) => (phase_or(Phase::Waiting), wait.to_string()),
            (None, Some(outlook)) if outlook.phase != Phase::Paused => (outlook.phase, outlook.message.clone()),
            (None, _) => (phase_or(Phase::Planning), String::new()),
        }
    }

    fn severity(&self, phase: Phase) -> Severity {
        let is_in_trouble = |snapshot: &Snapshot| {
            snapshot.is_hindered || snapshot.outlook.as_ref().is_some_and(|outlook| !outlook.missed.is_empty())
        };
        match phase {
            Phase::Failed | Phase::Missed => Severity::Error,
            Phase::Completed | Phase::Cancelled => Severity::Ok,
            Phase::Paused => Severity::Warning,
            _ if self.wait().is_some_and(|wait| *wait != Wait::Plan) => Severity::Warning,
            _ if self.snapshot().is_some_and(is_in_trouble) => Severity::Warning,
            _ => Severity::Ok,
        }
    }
}

/// # The smallest changes
impl Lifecycle {
    pub(super) fn request_mut(&mut self) -> Option<&mut Request> {
        match &mut self.state {
            State::Requested(request) | State::Begun(request, _) => Some(request),
            State::Idle | State::Ended { .. } => None,
        }
    }

    pub(super) fn snapshot_mut(&mut self) -> Option<&mut Snapshot> {
        match &mut self.state {
            State::Begun(_, snapshot) | State::Ended { mission: Some(snapshot), .. } => Some(snapshot),
            _ => None,
        }
    }

    pub(super) fn stop_robot(&mut self) {
        self.runner.news.was_stopped = true;
        self.outbox.push(Command::StopDriving);
    }

    /// Pauses the request, if one stands.
    pub(super) fn hold(&mut self, why: String) {
        if let Some(request) = self.request_mut() {
            request.permission = Permission::Paused(why);
            self.stop_robot();
            self.use_up_task_file();
        }
    }

    /// Has the mission made afresh from its last snapshot, as soon as the world allows that.
    pub(super) fn discard_setup(&mut self) {
        self.runner.is_set_up = false;
        if let Some(snapshot) = self.snapshot_mut() {
            *snapshot = Snapshot::of_saved(snapshot.saved.clone());
        }
    }

    /// Stops the robot and ends the request. The report of a step that is still open no longer counts.
    pub(super) fn end(&mut self, ending: Ending, message: String) {
        self.stop_robot();
        let requester = self.request().map(|request| request.by);
        let phase = ending.phase();
        let mut mission = self.snapshot().cloned().map(Box::new);
        if let Some(snapshot) = &mut mission {
            snapshot.saved.phase = phase;
        }
        self.state = State::Ended { phase, message: message.clone(), mission };
        self.runner = RunnerState::default();
        self.save_and_publish();
        if requester == Some(Requester::Action) {
            self.outbox.push(Command::EndAction(ending, message));
        }
    }

    /// If the present task is the task file's, no restart will start it by itself.
    pub(super) fn use_up_task_file(&mut self) {
        if let (Some((task, TaskSource::TaskFile)), Some(file)) = (&self.task, &mut self.task_file)
            && std::mem::take(&mut file.may_autostart)
            && self.snapshot().is_none()
        {
            self.outbox.save(self.checkpoint(SavedMission::called_off(task), None));
        }
    }

    /// Queues whatever of the state is not yet saved or published.
    pub(super) fn save_and_publish(&mut self) {
        let summary = self.summary();
        if let (Some(mission), Some(phase)) = (self.mission(), summary.phase) {
            let mission = SavedMission { phase, ..mission.clone() };
            self.outbox.save(self.checkpoint(mission, self.request().cloned()));
        }
        if self.outbox.is_news(&summary) {
            self.outbox.publish(self.progress());
        }
    }

    fn checkpoint(&self, mission: SavedMission, request: Option<Request>) -> Checkpoint {
        Checkpoint { mission, requests: Some(SavedRequests { mission: request, task_file: self.task_file.clone() }) }
    }
}
