//! All that the node remembers.

use ctpo_planner::mission::SavedMission;
use ctpo_planner::{Answer, Plan, Task};

use crate::context::Context;
use crate::execution::Execution;
use crate::outputs::WAITING;
use crate::solving::{Question, Solve};

pub struct App {
    pub(super) context: Context,
    /// The last map was refused, so the status does not speak of the task.
    pub(super) map_was_refused: bool,
    pub(super) current: Option<CurrentTask>,
    /// The solves for callers of `~/plan_task`.
    pub(super) service_solves: Vec<Solve>,
}

pub(super) struct CurrentTask {
    pub task: Task,
    pub stage: Stage,
    /// The mission begins as soon as there is a plan and a pose.
    pub wants_start: bool,
}

/// A task goes from `Pending` through `Solving` and `Answered` to `Executing`, and back to `Pending` if the map changes
/// before it is executed. One from the state file goes from `Restoring` straight to `Executing`.
pub(super) enum Stage {
    /// It waits for a map, a pose or the clock.
    Pending,
    Solving(Box<Solve>),
    Answered(Box<Answered>),
    /// The planner could not put the task on this map. Another map may still suit it.
    Refused,
    /// It waits for a map, a pose or the clock.
    Restoring(Box<SavedMission>),
    /// Under way, or over.
    Executing(Box<Execution>),
}

pub(super) struct Answered {
    pub question: Question,
    pub answer: Answer,
}

impl Stage {
    /// The published plan, while no mission follows it yet.
    pub fn plan(&self) -> Option<&Plan> {
        match self {
            Stage::Answered(answered) => answered.answer.plan(),
            _ => None,
        }
    }
}

impl App {
    pub(super) fn stage(&self) -> Option<&Stage> {
        self.current.as_ref().map(|current| &current.stage)
    }

    pub(super) fn set_stage(&mut self, stage: Stage) {
        if let Some(current) = &mut self.current {
            current.stage = stage;
        }
    }

    /// Empty if there is no task.
    pub(super) fn task_name(&self) -> String {
        self.current.as_ref().map(|current| current.task.name().to_owned()).unwrap_or_default()
    }

    /// The mission that is under way, if one is.
    pub(super) fn execution(&self) -> Option<&Execution> {
        match self.stage()? {
            Stage::Executing(execution) if !execution.mission.phase().is_over() => Some(execution),
            _ => None,
        }
    }

    /// Publishes a status about the current task.
    pub(super) fn set_status(&mut self, state: &str, message: &str) {
        self.context.outputs.status(state, &self.task_name(), message);
    }

    pub(super) fn wait_for_task(&mut self) {
        let message = if self.context.maps.has_map() { "waiting for a task" } else { "waiting for a map and a task" };
        self.set_status(WAITING, message);
    }
}
