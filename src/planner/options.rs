//! What the caller says about a request, and hears of it while it runs.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use crate::budget::{Budget, Cancel, DEFAULT_MEMORY};
use crate::solve::solver::Solver;
use crate::time::Time;

/// How a request is solved, and what it may spend.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub solver: Solver,
    /// What makes one plan better than another.
    pub objective: Objective,
    /// For the whole request, loading the map included. 30 s by default.
    pub time_limit: Duration,
    /// `None` for all cores.
    pub threads: Option<NonZeroUsize>,
    /// Bytes that the solvers may hold. 1 GiB by default.
    pub memory_limit: usize,
    /// Ends the request early, like the time limit.
    pub cancel: Cancel,
    /// If a task has no valid plan, its conflict has the least late one. A mission under way always gets that. False by
    /// default.
    pub least_late: bool,
    /// Called on the requesting thread, about ten times a second.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            solver: Solver::Auto,
            objective: Objective::Quickest,
            time_limit: Duration::from_secs(30),
            threads: None,
            memory_limit: DEFAULT_MEMORY,
            cancel: Cancel::new(),
            least_late: false,
            on_progress: None,
        }
    }
}

impl Options {
    pub(super) fn budget(&self, cancel: Cancel) -> Budget {
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        Budget::new(cancel, threads.map_or(1, NonZeroUsize::get), self.memory_limit)
    }
}

/// What makes one plan better than another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Objective {
    /// The greatest worth, and then the least makespan.
    #[default]
    Quickest,
    /// The greatest worth, then the greatest tolerated slowdown, to 0.1%, and then the least makespan.
    Safest,
}

/// How a solve is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The best makespan so far.
    pub best: Option<Time>,
    /// No valid plan is shorter.
    pub lower_bound: Time,
    /// Since the request began.
    pub elapsed: Duration,
}
