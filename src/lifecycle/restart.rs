//! The life cycle's start and end.

use std::collections::VecDeque;

use crate::lifecycle::command::Command;
use crate::lifecycle::outbox::Outbox;
use crate::lifecycle::progress::Snapshot;
use crate::lifecycle::request::{Checkpoint, Permission, Request, Requester, SavedRequests, TaskFile};
use crate::lifecycle::state::{Lifecycle, Policy, RunnerState, State, TaskSource};
use crate::mission::outlook::Phase;
use crate::mission::saved::SavedMission;
use crate::task::handle::Task;

impl Lifecycle {
    /// Takes up the saved mission if it can go on, and otherwise the task file's task.
    pub fn new(policy: Policy, checkpoint: Option<Checkpoint>, from_file: Option<Task>) -> Lifecycle {
        let text = from_file.as_ref().and_then(text_of);
        let saved = checkpoint.map(|Checkpoint { mission, requests }| {
            let requests = requests.unwrap_or_else(|| requests_of_older_file(&mission, text));
            (mission, requests)
        });
        let known_file = saved.as_ref().and_then(|(_, requests)| requests.task_file.clone());
        let new_text = text.filter(|&text| known_file.as_ref().is_none_or(|known| known.text != text));
        let mut lifecycle = Lifecycle {
            policy,
            task: None,
            state: State::Idle,
            task_file: new_text.map(|text| TaskFile { text: text.to_owned(), may_autostart: true }).or(known_file),
            runner: RunnerState::default(),
            edits: VecDeque::new(),
            replies: Vec::new(),
            outbox: Outbox::default(),
        };
        match (saved, &from_file) {
            // A mission that has stopped early gives way only to a task file that has been changed since.
            (Some((mission, requests)), _)
                if !mission.phase.is_over() || mission.can_be_reopened() && new_text.is_none() =>
            {
                lifecycle.take_up(mission, requests.mission, from_file.as_ref());
            }
            (_, Some(task)) => lifecycle.take_task(task.clone(), TaskSource::TaskFile),
            (_, None) => {}
        }
        lifecycle
    }

    /// Stops the robot. The commands that follow save the mission as it stands; no `Command::EndAction` is among them.
    pub fn shut_down(&mut self) {
        if self.request().is_some_and(|request| request.by == Requester::Action) {
            self.hold("the node was shut down, which ended the action's goal".into());
        }
        self.stop_robot();
        self.save_and_publish();
    }

    /// For after [`Lifecycle::shut_down`], in place of `advance`.
    pub fn remaining_commands(&mut self) -> Vec<Command> {
        self.outbox.release()
    }

    fn take_up(&mut self, mut mission: SavedMission, request: Option<Request>, from_file: Option<&Task>) {
        let mut source = TaskSource::StateFile;
        // Unlike the saved copy, the task from the file may open its own map.
        if let Some(task) = from_file.filter(|task| text_of(task) == text_of(&mission.task)) {
            mission.task = task.clone();
            source = TaskSource::TaskFile;
        }
        self.task = Some((mission.task.clone(), source));
        let phase = mission.phase;
        let message = format!("the saved mission is {phase}; ~/resume goes on with it");
        let snapshot = Box::new(Snapshot::of_saved(mission));
        self.state = if phase.is_over() {
            State::Ended { phase, message, mission: Some(snapshot) }
        } else {
            let request = request.filter(|_| phase != Phase::Paused);
            let permission = request.map_or(Permission::Paused(message), |request| self.permission_after(request));
            State::Begun(Request { by: Requester::Restart, permission }, snapshot)
        };
        self.use_up_task_file();
    }

    /// What a request permits after a restart.
    fn permission_after(&self, request: Request) -> Permission {
        match request.permission {
            Permission::Paused(why) => Permission::Paused(why),
            // Its client can no longer cancel it, and may drive the robot itself by now.
            _ if request.by == Requester::Action => {
                Permission::Paused("the node was restarted, which ended the action's goal".into())
            }
            Permission::Watch if self.policy.drives => {
                Permission::Paused("the mission only watched the robot before, and would now drive it".into())
            }
            Permission::Drive | Permission::Watch => self.policy.permission(),
        }
    }
}

fn text_of(task: &Task) -> Option<&str> {
    task.spec().source.text.as_deref()
}

/// Such a file does not say whether the task file has been begun. In doubt it has, so that the robot stands.
fn requests_of_older_file(mission: &SavedMission, task_file: Option<&str>) -> SavedRequests {
    let permission = if mission.memory.only_watched { Permission::Watch } else { Permission::Drive };
    SavedRequests {
        mission: Some(Request { by: Requester::Restart, permission }),
        task_file: task_file.map(|text| TaskFile { text: text.to_owned(), may_autostart: false }),
    }
}
