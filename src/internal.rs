//! What only the ROS 2 node and the tests use. It is no part of the public interface, and may change in any release.

pub use crate::lifecycle::command::{Command, Ending, Motion};
pub use crate::lifecycle::edit::Edit;
pub use crate::lifecycle::progress::{Progress, Severity, Snapshot, Summary};
pub use crate::lifecycle::question::{Question, Solved};
pub use crate::lifecycle::request::{Checkpoint, Permission, Request, Requester};
pub use crate::lifecycle::runner::{Report, Runner, Stepped};
pub use crate::lifecycle::situation::{PlanStatus, Situation, Wait};
pub use crate::lifecycle::state::{Lifecycle, Policy, TaskSource};
pub use crate::lifecycle::step::Step;
pub use crate::lifecycle::ticket::Ticket;
