//! What a request for a plan comes to.

use serde::Serialize;

use crate::error::Diagnostic;
use crate::plan::conflict::Conflict;
use crate::plan::timed_route::Plan;
use crate::time::Time;

/// The result of planning.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// The task's name.
    pub task: String,
    /// What was found, and what was proven.
    pub outcome: Outcome,
    /// The sub-TPOs that the solver found.
    pub sub_tpos: Vec<SubTpo>,
    /// What looks wrong in the task or the map.
    pub warnings: Vec<Diagnostic>,
}

/// What was found, and what was proven.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// No valid plan is worth more, and none that is worth as much is shorter.
    Optimal(Plan),
    /// A valid plan, found before the solver was stopped.
    #[non_exhaustive]
    Feasible {
        /// The best plan so far.
        plan: Plan,
        /// No valid plan that is worth as much is shorter than this.
        lower_bound: Time,
        /// What stopped the solver.
        stop: Stop,
    },
    /// There is no valid plan.
    Infeasible(Conflict),
    /// The solver was stopped with neither a plan nor a proof.
    #[non_exhaustive]
    Unknown {
        /// No valid plan is shorter than this.
        lower_bound: Time,
        /// What stopped the solver.
        stop: Stop,
    },
}

/// Why a solver ended without a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The time limit was reached.
    TimeLimit,
    /// Going on would have passed the memory limit.
    MemoryLimit,
    /// The request was cancelled.
    Cancelled,
    /// The solver failed; a warning says how.
    Fault,
    /// The map has changed since the order was found, and only the ways were found anew.
    MapChanged,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Stop::TimeLimit => "stopped by the time limit",
            Stop::MemoryLimit => "stopped by the memory limit",
            Stop::MapChanged => "rerouted on a newer map",
            Stop::Cancelled => "cancelled",
            Stop::Fault => "stopped by a fault in the solver",
        })
    }
}

/// Events that every plan does in one unbroken stretch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SubTpo {
    /// Their names.
    pub events: Vec<String>,
    /// The rows of the table that stood in for it; `None` if it was left whole.
    pub rows: Option<usize>,
}

impl Answer {
    /// `optimal`, `feasible`, `infeasible` or `unknown`.
    pub fn status(&self) -> &'static str {
        match self.outcome {
            Outcome::Optimal(_) => "optimal",
            Outcome::Feasible { .. } => "feasible",
            Outcome::Infeasible(_) => "infeasible",
            Outcome::Unknown { .. } => "unknown",
        }
    }

    /// The valid plan, if there is one.
    pub fn plan(&self) -> Option<&Plan> {
        match &self.outcome {
            Outcome::Optimal(plan) | Outcome::Feasible { plan, .. } => Some(plan),
            Outcome::Infeasible(_) | Outcome::Unknown { .. } => None,
        }
    }

    /// The valid plan or, if there is none, the conflict's least late one.
    pub fn plan_or_least_late(&self) -> Option<&Plan> {
        self.plan().or_else(|| self.conflict()?.least_late.as_ref())
    }

    /// No valid plan is shorter than this. `None` if there is no valid plan.
    pub fn lower_bound(&self) -> Option<Time> {
        match &self.outcome {
            Outcome::Optimal(plan) => Some(plan.makespan),
            Outcome::Feasible { lower_bound, .. } | Outcome::Unknown { lower_bound, .. } => Some(*lower_bound),
            Outcome::Infeasible(_) => None,
        }
    }

    /// Why there is no plan, if that is proven.
    pub fn conflict(&self) -> Option<&Conflict> {
        match &self.outcome {
            Outcome::Infeasible(conflict) => Some(conflict),
            _ => None,
        }
    }

    /// What stopped the solver before a proof.
    pub fn stop(&self) -> Option<Stop> {
        match self.outcome {
            Outcome::Feasible { stop, .. } | Outcome::Unknown { stop, .. } => Some(stop),
            _ => None,
        }
    }
}
