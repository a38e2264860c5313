//! Why there is no plan, in the user's own terms.

use std::fmt;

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
    /// For a mission under way, or if the options ask for it: the plan whose worst miss is least. It is not valid.
    pub least_late: Option<Plan>,
    /// What that plan misses.
    pub missed: Vec<Miss>,
    /// Where the members are many, or loosening no single one is enough: how late the task must be as a whole.
    pub overrun: Option<Overrun>,
    /// Where no single change is enough: a few more conflicts, each of which is left without the bounds of those before it.
    pub further: Vec<Vec<ConflictMember>>,
}

/// By how much all of a task's deadlines and upper limits together must be raised for it to have a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Overrun {
    /// There is a plan if each is raised by this.
    pub enough: Time,
    /// There is none if each is raised by this. It is a millisecond less, unless the solver was stopped first.
    pub too_little: Time,
}

impl fmt::Display for Overrun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "raising every deadline and upper limit by {} is enough", self.enough)?;
        if self.enough - self.too_little > Time::MILLISECOND && self.too_little > Time::ZERO {
            write!(f, ", and by {} is not", self.too_little)?;
        }
        Ok(())
    }
}

/// One part of a [`Conflict`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ConflictMember {
    /// The constraint as written, or what is wrong with a place.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
    /// The least loosening of this bound alone that makes the whole task feasible. If the solver was stopped, it is enough
    /// but may not be the least.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loosen_by: Option<Time>,
    /// That loosening in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
    /// Where no single change is enough for the task: by how much this bound fails if the other members hold.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub short_by: Option<Time>,
    /// That shortfall in words, how far a load must go beyond its limit, or from where there is no way.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
    /// The events that it is about.
    pub events: Vec<String>,
}
