//! Why there is no plan, in the user's own terms.

use serde::Serialize;

use crate::plan::miss::Miss;
use crate::plan::timed_route::Plan;
use crate::time::Time;

/// Why a task has no valid plan.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conflict {
    /// Constraints that cannot hold together, or the place that cannot be reached.
    pub members: Vec<ConflictMember>,
    /// Whether none of the members can be spared. False if the solver was stopped before it could tell.
    pub minimal: bool,
    /// For a mission under way: the continuation whose worst miss is least.
    pub least_late: Option<Plan>,
    /// What that continuation misses.
    pub missed: Vec<Miss>,
}

/// One part of a [`Conflict`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ConflictMember {
    /// The constraint as written, or what is wrong with a place.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
    /// The least loosening of this bound alone that makes the whole task feasible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loosen_by: Option<Time>,
    /// That loosening in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
}
