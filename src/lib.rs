//! Proven-optimal timed routes for robot missions.
//!
//! A [`Task`] is a Conditional Timed Partial Order (Escobar and Lahijanian): events at places, their order, deadlines
//! and lags, and events that fall due only if the route crosses a region. A [`Planner`] finds the plan that ends soonest
//! and proves it so, or proves that there is none and says why.
//!
//! ```
//! use ctpo_planner::{Options, Outcome, Planner, Task};
//!
//! let task = Task::from_text(
//!     "
//!     grid: {rows: ['.......', '.#####.', '.......']}
//!     robot: {moves: 4}
//!     start: [0.5, 0.5]
//!     regions: {spill: {rect: [3, 0, 4, 1]}}
//!     events:
//!       dock:  {at: [6.5, 0.5], deadline: 1min}
//!       clean: {at: [4.5, 0.5], duration: 9, when: spill}
//!     ",
//! )?;
//! let answer = Planner::new().plan(&task, &Options::default())?;
//! let Outcome::Optimal(plan) = answer.outcome else { panic!("no proof") };
//!
//! // Going round the spill is quicker than crossing it and cleaning up.
//! assert_eq!(plan.makespan.seconds(), 10.0);
//! assert_eq!(plan.skipped[0].name, "clean");
//! # Ok::<(), ctpo_planner::Error>(())
//! ```

#![warn(missing_docs)]

mod budget;
mod error;
mod files;
mod limits;
#[allow(missing_docs, reason = "only `internal` exports from it")]
mod mission;
mod plan;
mod planner;
#[allow(missing_docs, reason = "only `internal` exports from it")]
mod render;
mod routing;
mod sets;
mod solve;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;
mod task;
mod text;
mod time;
mod world;

pub use budget::Cancel;
pub use error::{Diagnostic, Error, ErrorKind};
pub use plan::{
    Answer, Conflict, ConflictMember, Constraint, DoneEvent, Leg, Miss, MissionState, Outcome, Plan, PlannedEvent,
    SkippedEvent, StartedEvent, Stop, SubTpo, Trigger, Waypoint,
};
pub use planner::{Options, Planner, Progress};
pub use solve::Solver;
pub use task::Task;
pub use time::Time;
pub use world::{Map, Robot, SpeedMask};

/// What this package's own executables need beyond the interface above. It may change in any release.
#[doc(hidden)]
pub mod internal;
