//! All that the node remembers.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use ctpo_planner::internal::{Lifecycle, PlanStatus, Question, Solved, Ticket, Wait};
use ctpo_planner::{Location, Planner, Task};

use crate::action::protocol::GoalId;
use crate::context::Context;
use crate::execution::Execution;
use crate::inputs::clock::Reading;
use crate::inputs::event::Responder;
use crate::solving::Solve;
use crate::worker::Worker;

pub struct App {
    pub(super) context: Context,
    pub(super) lifecycle: Lifecycle,
    /// The planning of the life cycle's task, until its mission begins.
    pub(super) planning: Option<Planning>,
    pub(super) execution: Worker<Execution>,
    /// It writes the state file and the clicked tasks.
    pub(super) disk: Worker<()>,
    /// The mission's open replan, or else its last one.
    pub(super) replan: Option<Solve>,
    /// The solves for callers of `~/plan_task`.
    pub(super) service_solves: Vec<Solve>,
    /// The goals of `~/run_mission` that the life cycle has taken and not yet ended, oldest first.
    pub(super) goals: VecDeque<GoalId>,
    /// Those whose reply the life cycle has yet to give out.
    pub(super) callers: HashMap<Ticket, Caller>,
    /// What has been clicked in RViz, in order.
    pub(super) clicks: Vec<Location>,
    pub(super) last_reading: Reading,
    pub(super) last_progress_at: Instant,
}

pub(super) struct Caller {
    pub respond: Responder,
    /// It has asked for the robot to stop, and is answered only once the controller has ended its goal.
    pub waits_for_halt: bool,
}

pub(super) struct Planning {
    pub task: Task,
    /// The frame that the task's message named, if any.
    pub frame: String,
    pub stage: Stage,
    /// The newest world in which the stage is known to hold, and the check in a newer one if that is running.
    pub checked_on: Arc<Planner>,
    pub check: Option<Solve>,
    /// A solve has been given up for a newer map. That is done only once, as the map may never rest.
    pub has_restarted_solve: bool,
}

/// A task goes from `Pending` through `Solving` to `Answered`, and back if a change leaves it without a valid plan.
pub(super) enum Stage {
    /// With what it was last seen to wait for.
    Pending(Option<Wait>),
    Solving(Box<Solve>),
    Answered(Box<Answered>),
    /// The task cannot be put on this map, for this reason. Another map may still suit it.
    Refused(String),
}

pub(super) struct Answered {
    pub solved: Arc<Solved>,
    /// What the status says of it.
    pub summary: String,
    /// The newest map may allow a better one.
    pub is_outdated: bool,
    /// It is the first answer, and was outdated when it came. If it has no plan, the next solve has the last word.
    pub is_provisional: bool,
    /// The solve that looks for a better one, and the earliest time for the next.
    pub improving: Option<Solve>,
    pub next_solve_at: Instant,
}

impl Planning {
    pub fn new(task: Task, frame: &str, planner: Arc<Planner>) -> Planning {
        let stage = Stage::Pending(None);
        Planning { task, frame: frame.to_owned(), stage, checked_on: planner, check: None, has_restarted_solve: false }
    }

    /// For a stage that holds in this world. A check of the stage before it no longer counts.
    pub fn set_stage(&mut self, stage: Stage, checked_on: Arc<Planner>) {
        self.stage = stage;
        self.checked_on = checked_on;
        self.check = None;
    }

    /// What the stage was reached from.
    pub fn question(&self) -> Question {
        match &self.stage {
            Stage::Solving(solve) => solve.question.clone(),
            Stage::Answered(answered) => answered.solved.question.clone(),
            _ => Question { planner: self.checked_on.clone(), task: self.task.clone(), state: None },
        }
    }
}

impl App {
    /// A least late plan will do only where being late is allowed.
    pub(super) fn plan_status(&self) -> PlanStatus {
        match self.stage() {
            Some(Stage::Answered(answered)) => {
                let may_be_late = self.context.parameters.mission.settings().continue_when_late;
                let answer = &answered.solved.answer;
                if answer.plan().is_some() || may_be_late && answer.plan_or_least_late().is_some() {
                    PlanStatus::Ready(answered.solved.clone())
                } else if answered.is_provisional {
                    PlanStatus::Pending
                } else {
                    PlanStatus::Missing(answered.summary.clone())
                }
            }
            Some(Stage::Refused(problem)) => PlanStatus::Missing(problem.clone()),
            Some(Stage::Pending(_) | Stage::Solving(_)) | None => PlanStatus::Pending,
        }
    }

    pub(super) fn stage(&self) -> Option<&Stage> {
        self.planning.as_ref().map(|planning| &planning.stage)
    }

    /// Empty if there is no task.
    pub(super) fn task_name(&self) -> String {
        self.lifecycle.task().map_or("", Task::name).to_owned()
    }
}
