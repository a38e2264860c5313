//! What a solve starts from, and what it came to.

use std::sync::Arc;

use crate::error::Result;
use crate::plan::answer::Answer;
use crate::plan::state::MissionState;
use crate::planner::handle::Planner;
use crate::planner::options::Options;
use crate::task::handle::Task;

/// All that a solve starts from. Without a `state`, that is the task's start.
#[derive(Clone)]
pub struct Question {
    pub planner: Arc<Planner>,
    pub task: Task,
    pub state: Option<MissionState>,
}

impl Question {
    /// Blocks until the solve ends.
    pub fn answer(&self, options: &Options) -> Result<Answer> {
        match &self.state {
            Some(state) => self.planner.replan(&self.task, state, options),
            None => self.planner.plan(&self.task, options),
        }
    }
}

/// An answer with its question. If it has a plan, that is valid in the world of the question's planner.
pub struct Solved {
    pub question: Question,
    pub answer: Answer,
}
