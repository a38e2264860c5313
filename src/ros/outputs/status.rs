//! What `~/status` says: how the task's solve stands, unless a wait or a refused map comes before that.

use std::fmt;
use std::time::{Duration, Instant};

use ctpo_planner::internal::{Severity, Wait};
use ctpo_planner::mission::Phase;
use r2r::ctpo_planner::msg;

use crate::messages::common::ros_text;

/// A map that has not come after this long may be one that the node cannot hear.
const MAP_HINT_AFTER: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Waiting,
    Solving,
    Done,
    Failed,
}

#[derive(Clone, PartialEq, Eq)]
pub enum WaitingFor {
    Task,
    MapAndTask,
    /// The saved mission is in this phase, and goes on only when it is resumed.
    Resume(Phase),
    Other(Wait),
}

#[derive(Clone, PartialEq)]
pub struct Status {
    pub state: State,
    pub severity: Severity,
    pub message: msg::Status,
}

pub struct StatusBoard {
    pub of_task: Option<Status>,
    map_problem: Option<Status>,
    wait: Option<(WaitingFor, Instant)>,
    /// The node listens for a latched map, and so cannot hear a volatile one.
    map_is_latched: bool,
}

impl Status {
    pub fn new(state: State, task_name: &str, text: &str) -> Status {
        // The names are those of Status.msg, whose constants r2r gives only as C strings.
        let (name, severity) = match state {
            State::Waiting => ("waiting", Severity::Warning),
            State::Solving => ("solving", Severity::Ok),
            State::Done => ("done", Severity::Ok),
            State::Failed => ("failed", Severity::Error),
        };
        let task_name = ros_text(task_name);
        let message = msg::Status { state: name.into(), task_name, message: ros_text(text), ..Default::default() };
        Status { state, severity, message }
    }
}

impl StatusBoard {
    pub fn new(map_is_latched: bool) -> StatusBoard {
        StatusBoard { of_task: None, map_problem: None, wait: None, map_is_latched }
    }

    /// News of the task is shown at once.
    pub fn set_task_status(&mut self, status: Status) {
        self.of_task = Some(status);
        self.map_problem = None;
        self.wait = None;
    }

    /// `None` once a good map has come.
    pub fn set_map_problem(&mut self, problem: Option<Status>) {
        self.map_problem = problem;
    }

    /// A refused map stays on show while the node waits for a map or a task, as it may be the reason.
    pub fn set_wait(&mut self, wait: Option<WaitingFor>) {
        if self.wait.as_ref().map(|(earlier, _)| earlier) != wait.as_ref() {
            if matches!(&wait, Some(WaitingFor::Other(other)) if *other != Wait::Map) {
                self.map_problem = None;
            }
            self.wait = wait.map(|wait| (wait, Instant::now()));
        }
    }

    /// `None` if there is nothing to say yet of a new task.
    pub fn current(&self, task_name: &str) -> Option<Status> {
        let of_wait = || self.wait.as_ref().map(|(wait, since)| self.of_wait(wait, since.elapsed(), task_name));
        self.map_problem.clone().or_else(of_wait).or_else(|| self.of_task.clone())
    }

    fn of_wait(&self, wait: &WaitingFor, waited: Duration, task_name: &str) -> Status {
        let mut text = wait.to_string();
        let lacks_map = matches!(wait, WaitingFor::MapAndTask | WaitingFor::Other(Wait::Map));
        if lacks_map && self.map_is_latched && waited > MAP_HINT_AFTER {
            text += "; if the map's publisher is volatile, set map_subscribe_transient_local to false";
        }
        let severity = if *wait == WaitingFor::Task { Severity::Ok } else { Severity::Warning };
        Status { severity, ..Status::new(State::Waiting, task_name, &text) }
    }
}

impl fmt::Display for WaitingFor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            WaitingFor::Task => f.write_str("waiting for a task"),
            WaitingFor::MapAndTask => f.write_str("waiting for a map and a task"),
            WaitingFor::Resume(phase) => write!(f, "the saved mission is {phase}; ~/resume goes on with it"),
            WaitingFor::Other(wait) => wait.fmt(f),
        }
    }
}
