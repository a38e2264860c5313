//! What users may expect of the node, worked out from what they have done and what they have been told. It shares no
//! logic with the life cycle, and panics at the first thing that breaks an invariant.

use std::collections::{BTreeSet, VecDeque};

use ctpo_planner::DoneEvent;
use ctpo_planner::internal::{Command, Edit, Ending, Policy, Progress, Severity, TaskSource, Ticket};
use ctpo_planner::mission::{Phase, SavedMission};

use crate::node::{EVENTS, World};

pub type Point = [f64; 2];

#[derive(Clone, Debug, PartialEq)]
struct Request {
    task: String,
    has_client: bool,
    is_automatic: bool,
    /// It was made of a node that drives.
    is_to_drive: bool,
    is_paused: bool,
}

/// What a restart has to live up to.
#[derive(Clone)]
struct Crash {
    /// The mission that must come back.
    kept: Option<String>,
    /// Nothing was being written, and the clock was not set back, so the last request comes back as it was.
    is_clean: bool,
}

#[derive(Clone, Default)]
pub struct Model {
    request: Option<Request>,
    /// The requests that have stood since the state file was last up to date. A crash may bring any of them back.
    recent_requests: Vec<Request>,
    /// Until the first progress after a restart.
    crash: Option<Crash>,
    /// The tasks that have been told as begun, paused or cancelled. None of them may start by itself after a restart.
    used_tasks: BTreeSet<String>,
    /// The tasks of the action's goals that have no result yet.
    open_goals: VecDeque<String>,
    edits: Vec<(Ticket, Edit)>,
    /// The mission may pause itself, as the clock has been set back since its last step.
    pub clock_was_set_back: bool,
    /// A report has been tampered with, and the failure has not been told yet.
    pub expects_failure: bool,
    pub progress: Option<Progress>,
    pub action_results: Vec<Ending>,
}

/// # What users do
impl Model {
    pub fn send(&mut self, task: &str, source: TaskSource, policy: Policy) {
        let has_client = source == TaskSource::Action;
        let is_automatic = source == TaskSource::Topic && policy.autostart;
        let request =
            Request { task: task.into(), has_client, is_automatic, is_to_drive: policy.drives, is_paused: false };
        self.set_request((has_client || is_automatic).then_some(request));
        if has_client {
            self.open_goals.push_back(task.into());
        }
    }

    /// For a start or a resume that has succeeded. With `is_new`, the last request had ended, which may not be told yet.
    pub fn go(&mut self, task: &str, policy: Policy, is_new: bool) {
        let has_client = !is_new && self.request.as_ref().is_some_and(|request| request.has_client);
        let request = Request {
            task: task.into(),
            has_client,
            is_automatic: false,
            is_to_drive: policy.drives,
            is_paused: false,
        };
        self.set_request(Some(request));
    }

    pub fn pause(&mut self) {
        self.set_request(self.request.clone().map(|request| Request { is_paused: true, ..request }));
    }

    pub fn cancel(&mut self) {
        self.set_request(None);
    }

    pub fn rival_goal(&mut self) {
        if self.request.as_ref().is_some_and(|request| request.is_to_drive) {
            self.pause();
        }
    }

    pub fn set_policy(&mut self, before: Policy, after: Policy, has_begun: bool) {
        if before.drives != after.drives && (after.drives || has_begun) {
            self.pause();
        } else if !after.drives {
            self.set_request(self.request.clone().map(|request| Request { is_to_drive: false, ..request }));
        }
        let is_waiting = self.request.as_ref().is_some_and(|request| request.is_automatic && !request.is_paused);
        if is_waiting && !has_begun && !after.autostart {
            self.cancel();
        }
    }

    pub fn edit(&mut self, ticket: Ticket, edit: Edit) {
        self.edits.push((ticket, edit));
    }

    pub fn crash(&mut self, before: &World, after: &World, was_writing: bool) {
        let name_of_file = |world: &World| world.task_file.as_ref().map(|task| task.name().to_owned());
        let is_file_new = name_of_file(before) != name_of_file(after);
        let kept =
            self.mission().filter(|mission| !mission.phase.is_over() || mission.can_be_reopened() && !is_file_new);
        let kept = kept.filter(|_| !was_writing).map(|mission| mission.task.name().to_owned());
        self.clock_was_set_back |= after.clock < before.clock;
        self.crash = Some(Crash { kept, is_clean: !was_writing && !self.clock_was_set_back });
        self.open_goals.clear();
        self.edits.clear();
        self.expects_failure = false;
    }

    fn set_request(&mut self, request: Option<Request>) {
        self.recent_requests.extend(request.clone());
        self.request = request;
    }

    fn mission(&self) -> Option<&SavedMission> {
        Some(&self.progress.as_ref()?.mission.as_ref()?.saved)
    }

    fn phase(&self) -> Option<Phase> {
        self.progress.as_ref()?.summary.phase
    }
}

/// # The invariants
impl Model {
    pub fn observe(&mut self, command: &Command, world: &World) {
        match command {
            Command::Drive(..) => {
                assert_eq!(self.phase(), Some(Phase::Driving), "a goal goes out, but the progress says otherwise");
                self.check_goal(world, true);
            }
            Command::Publish(progress) => self.take_progress(progress, world),
            Command::Reply(ticket, Ok(_)) => self.check_edit(*ticket),
            Command::EndAction(ending, message) => self.check_action_result(*ending, message),
            _ => {}
        }
    }

    /// The robot drives only for a request that still stands.
    pub fn check_goal(&self, world: &World, has_goal: bool) {
        let is_asked_for = self.request.as_ref().is_some_and(|request| request.is_to_drive && !request.is_paused);
        let may_drive = is_asked_for && world.has_pose && world.policy.drives && !self.expects_failure;
        assert!(may_drive || !has_goal, "the robot drives for the request {:?}", self.request);
    }

    /// An event that needs no confirming is done only at its place.
    pub fn check_places(&self, newly_done: &[DoneEvent], position: Point) {
        for done in newly_done {
            let (_, place, is_confirmed) = EVENTS.iter().find(|(name, ..)| *name == done.name).unwrap();
            assert!(*is_confirmed || *place == position, "{} is done with the robot at {position:?}", done.name);
        }
    }

    /// With nothing being written, all has been told, and must be true.
    pub fn check_at_rest(&mut self, world: &World) {
        let summary = self.progress.as_ref().expect("no progress is published").summary.clone();
        assert!(self.crash.is_none() && !self.expects_failure, "the progress is out of date: {summary:?}");
        match (&mut self.request, summary.phase) {
            (None, phase) => assert!(phase.is_none_or(Phase::is_over), "nobody has asked for {summary:?}"),
            (Some(request), None | Some(Phase::Cancelled)) => panic!("{request:?} is told as {summary:?}"),
            (Some(_), Some(phase)) if phase.is_over() => self.request = None,
            (Some(request), Some(phase)) => {
                request.is_paused |= phase == Phase::Paused && self.clock_was_set_back;
                assert_eq!((&request.task, request.is_paused), (&summary.task_name, phase == Phase::Paused));
                assert!(world.has_pose || summary.severity != Severity::Ok, "all is well without a pose");
            }
        }
        let client_task = self.request.iter().filter(|request| request.has_client).map(|request| &request.task);
        assert!(self.open_goals.iter().eq(client_task), "the action's goals {:?} outlive {summary:?}", self.open_goals);
        self.recent_requests = Vec::from_iter(self.request.clone());
    }

    /// With no step open either, the progress says `driving` exactly while the controller has a goal.
    pub fn check_told_as_driving(&self, has_goal: bool) {
        let is_to_drive = self.request.as_ref().is_some_and(|request| request.is_to_drive);
        assert_eq!(has_goal, is_to_drive && self.phase() == Some(Phase::Driving), "the goal and the progress disagree");
    }

    fn take_progress(&mut self, progress: &Progress, world: &World) {
        let summary = &progress.summary;
        let severities: &[Severity] = match summary.phase {
            Some(Phase::Failed | Phase::Missed) => &[Severity::Error],
            Some(Phase::Paused) => &[Severity::Warning],
            None | Some(Phase::Completed | Phase::Cancelled) => &[Severity::Ok],
            Some(_) => &[Severity::Ok, Severity::Warning],
        };
        assert!(severities.contains(&summary.severity), "{summary:?} has the wrong severity");
        self.expects_failure &= summary.phase != Some(Phase::Failed);
        self.check_finished_work(progress);
        // A task file's task is told as idle before anything else.
        if self.crash.is_some() {
            self.take_restart(progress, world);
        } else if self.progress.is_none() {
            self.request = self.autostart_of_task_file(world);
        }
        if progress.mission.is_some() || matches!(summary.phase, Some(Phase::Paused | Phase::Cancelled)) {
            self.used_tasks.insert(summary.task_name.clone());
        }
        self.progress = Some(progress.clone());
    }

    /// Finished work is never lost or repeated, and no mission that could go on vanishes without being told as cancelled.
    fn check_finished_work(&self, progress: &Progress) {
        let new = progress.mission.as_ref().map(|snapshot| &snapshot.saved);
        if let Some(state) = new.map(|new| &new.state) {
            let begun = state.done.iter().map(|done| &done.name).chain(state.in_progress.iter().map(|now| &now.name));
            assert_eq!(begun.clone().collect::<BTreeSet<_>>().len(), begun.count(), "an event is repeated");
        }
        let Some(old) = self.mission().filter(|old| !old.phase.is_over() || old.can_be_reopened()) else { return };
        match new.filter(|new| new.task.name() == old.task.name()) {
            Some(new) => assert!(new.state.done.starts_with(&old.state.done), "finished work is lost"),
            None => assert!(self.crash.as_ref().is_some_and(|crash| crash.kept.is_none()), "a mission is lost"),
        }
    }

    /// Only a request to drive that has no client may go on by itself.
    fn take_restart(&mut self, progress: &Progress, world: &World) {
        let Some(crash) = self.crash.take() else { return };
        let task = &progress.summary.task_name;
        let goes_on = |request: &Request| {
            request.task == *task
                && !request.is_paused
                && !request.has_client
                && (request.is_to_drive || !world.policy.drives)
        };
        let request = match progress.summary.phase {
            None => self.autostart_of_task_file(world),
            Some(phase) if phase.is_over() => None,
            Some(phase) => {
                let is_paused = phase == Phase::Paused;
                let must_go_on = self.request.as_ref().is_some_and(goes_on);
                assert!(!(is_paused && crash.is_clean && must_go_on), "a restart has paused {:?}", self.request);
                let may_go_on = self.recent_requests.iter().any(goes_on);
                assert!(is_paused || may_go_on, "a restart goes on after {:?}", self.recent_requests);
                let is_to_drive = world.policy.drives;
                Some(Request { task: task.clone(), has_client: false, is_automatic: false, is_to_drive, is_paused })
            }
        };
        self.set_request(request);
    }

    fn autostart_of_task_file(&self, world: &World) -> Option<Request> {
        let task = world.task_file.as_ref()?.name().to_owned();
        let is_to_drive = world.policy.drives;
        (world.policy.autostart && !self.used_tasks.contains(&task)).then_some(Request {
            task,
            has_client: false,
            is_automatic: true,
            is_to_drive,
            is_paused: false,
        })
    }

    /// An edit that is confirmed has been published, and so has been saved.
    fn check_edit(&self, ticket: Ticket) {
        let Some((_, edit)) = self.edits.iter().find(|(known, _)| *known == ticket) else { return };
        let mission = self.mission().expect("an edit is confirmed without a mission");
        let has_happened = match edit {
            Edit::FinishEvent(event) => mission.state.done.iter().any(|done| done.name == *event),
            Edit::FailEvent { .. } => self.phase() == Some(Phase::Failed),
            Edit::SkipEvent(event) => mission.state.skipped.contains(event),
            // A robot that stands in the region enters it again at once.
            Edit::ForgetRegion(region) => {
                !mission.state.regions.contains(region) || mission.state.position.point().unwrap()[0] == 1.5
            }
        };
        assert!(has_happened, "{edit:?} is confirmed, but has not happened");
    }

    /// The action's result tells what the progress has just told.
    fn check_action_result(&mut self, ending: Ending, message: &str) {
        let summary = &self.progress.as_ref().unwrap().summary;
        let phase = match ending {
            Ending::Completed => Phase::Completed,
            Ending::Missed => Phase::Missed,
            Ending::NoPlan | Ending::Failed => Phase::Failed,
            Ending::Cancelled | Ending::Replaced => Phase::Cancelled,
        };
        assert_eq!(self.open_goals.pop_front().as_ref(), Some(&summary.task_name), "another goal has ended");
        assert_eq!((summary.phase, summary.message.as_str()), (Some(phase), message));
        self.action_results.push(ending);
    }
}
