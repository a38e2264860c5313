//! All that the node remembers.

use std::time::{Duration, Instant};

use ctpo_planner::mission::SavedMission;
use ctpo_planner::{Answer, Location, Task};

use crate::action::protocol::GoalId;
use crate::context::{Context, WAITING_FOR_A_MAP};
use crate::execution::Execution;
use crate::outputs::topics::{WAITING, WAITING_FOR_A_TASK};
use crate::solving::{Question, Solve};

/// A map that has not come after this long may be one that the node cannot hear.
const MAP_HINT_AFTER: Duration = Duration::from_secs(3);

/// A wait whose details keep changing is published at most this often.
const DETAILS_PERIOD: Duration = Duration::from_secs(1);

pub struct App {
    pub(super) context: Context,
    /// The last map was refused, so the status does not speak of the task.
    pub(super) map_was_refused: bool,
    /// What the status says that the node is waiting for, and since when.
    pub(super) waiting: Option<(String, Instant)>,
    pub(super) current: Option<CurrentTask>,
    /// The solves for callers of `~/plan_task`.
    pub(super) service_solves: Vec<Solve>,
    /// The goal of `~/run_mission` that the current task came with, until it ends.
    pub(super) goal: Option<GoalId>,
    /// What has been clicked in RViz, in order.
    pub(super) clicks: Vec<Location>,
}

pub(super) struct CurrentTask {
    pub task: Task,
    /// The one that its message named, if any.
    pub frame: String,
    pub stage: Stage,
    pub start: Start,
    /// A solve has been given up for a newer map. That is done only once, as the map may never rest.
    pub has_restarted_solve: bool,
    /// It was made of the clicks in RViz.
    pub is_clicked: bool,
}

/// Whether the mission begins, or goes on, as soon as all is there that it needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Start {
    NotAsked,
    Asked,
    /// It was asked for, and then paused.
    Held,
}

/// A task goes from `Pending` through `Solving` and `Answered` to `Executing`, and back to `Pending` if a change leaves
/// it without a valid plan before it is executed. A mission goes between `Executing` and `Saved`.
pub(super) enum Stage {
    /// It waits for a map, a pose or the clock.
    Pending,
    Solving(Box<Solve>),
    Answered(Box<Answered>),
    /// The planner could not put the task on this map. Another map may still suit it.
    Refused,
    /// A mission from the state file, one whose settings have changed, or one that has stopped early.
    Saved(Box<Saved>),
    /// Under way, or over for good.
    Executing(Box<Execution>),
}

pub(super) struct Answered {
    pub question: Question,
    /// If it has a plan, that is valid on the newest map.
    pub answer: Answer,
    /// The newest map may allow a better one.
    pub is_outdated: bool,
    /// The solve that looks for that, and the earliest time for the next.
    pub improving: Option<Solve>,
    pub next_solve_at: Instant,
}

pub(super) struct Saved {
    pub mission: SavedMission,
    /// Why it is paused, or has stopped.
    pub message: String,
    /// It would go on without anyone having asked, as after a restart.
    pub is_unattended: bool,
}

impl CurrentTask {
    pub fn of_saved(mission: SavedMission, message: String) -> CurrentTask {
        let start = if mission.phase.is_over() { Start::NotAsked } else { Start::Asked };
        let task = mission.task.clone();
        CurrentTask {
            task,
            frame: String::new(),
            stage: Stage::Saved(Box::new(Saved { mission, message, is_unattended: true })),
            start,
            has_restarted_solve: false,
            is_clicked: false,
        }
    }
}

impl App {
    /// Whether an answer is published that a mission may start from. A least late plan will do only where being late is
    /// allowed.
    pub(super) fn has_plan_to_start(&self) -> bool {
        let Some(Stage::Answered(answered)) = self.stage() else { return false };
        let may_be_late = self.context.parameters.mission.settings().continue_when_late;
        answered.answer.plan().is_some() || may_be_late && answered.answer.plan_or_least_late().is_some()
    }

    pub(super) fn stage(&self) -> Option<&Stage> {
        self.current.as_ref().map(|current| &current.stage)
    }

    pub(super) fn set_stage(&mut self, stage: Stage) {
        if let Some(current) = &mut self.current {
            current.stage = stage;
        }
    }

    pub(super) fn start_is(&self, start: Start) -> bool {
        self.current.as_ref().is_some_and(|current| current.start == start)
    }

    pub(super) fn set_start(&mut self, start: Start) {
        if let Some(current) = &mut self.current {
            current.start = start;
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

    pub(super) fn saved_mission(&self) -> Option<&SavedMission> {
        match self.stage()? {
            Stage::Saved(saved) => Some(&saved.mission),
            _ => None,
        }
    }

    /// Publishes a status about the current task.
    pub(super) fn set_status(&mut self, state: &str, message: &str) {
        self.context.outputs.status(state, &self.task_name(), message);
    }

    /// A wait for a map that goes on for long gets a hint.
    pub(super) fn wait_for(&mut self, message: &str) {
        // The details may hold the robot's position, which is never twice the same.
        let is_repeat = |(earlier, since): &(String, Instant)| {
            earlier.split(':').next() == message.split(':').next() && since.elapsed() < DETAILS_PERIOD
        };
        if self.context.outputs.is_waiting() && self.waiting.as_ref().is_some_and(is_repeat) {
            return;
        }
        self.waiting.take_if(|(earlier, _)| earlier != message);
        let (_, since) = self.waiting.get_or_insert_with(|| (message.to_owned(), Instant::now()));
        if message.contains(WAITING_FOR_A_MAP)
            && since.elapsed() > MAP_HINT_AFTER
            && self.context.parameters.map_is_latched
        {
            let hint = "if the map's publisher is volatile, set map_subscribe_transient_local to false";
            self.set_status(WAITING, &format!("{message}; {hint}"));
        } else {
            self.set_status(WAITING, message);
        }
    }

    pub(super) fn wait_for_task(&mut self) {
        self.wait_for(if self.context.maps.has_map() { WAITING_FOR_A_TASK } else { "waiting for a map and a task" });
    }
}
