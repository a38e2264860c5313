//! Why there is no plan, and why this plan.
//!
//! For a task without a plan, [`conflict`] finds rules that cannot hold together among the [`suspects`], [`remedy`]
//! and [`overload`] by how much, and [`further`] what else is wrong.
//! [`unreachable`](mod@unreachable) blames places if no rule is at fault, and [`lateness`] finds the least late way on for
//! a mission under way. They all put questions to a
//! [`prober`], which solves the task with some rules relaxed, and keep the questions few by [`bisection`]. They write
//! what they know into the [`findings`], which [`report`] puts into the user's words.
//!
//! For a plan, [`slack`] says how much room each event has, and [`conditions`] why each conditional event is due or not.
//! [`lint`] needs no plan, and warns of what is legal in a task but probably not meant, such as
//! [`mistakes`] in its values.

pub(crate) mod bisection;
pub(crate) mod conditions;
pub(crate) mod conflict;
pub(crate) mod findings;
pub(crate) mod further;
pub(crate) mod lateness;
pub(crate) mod lint;
pub(crate) mod mistakes;
pub(crate) mod overload;
pub(crate) mod prober;
pub(crate) mod remedy;
pub(crate) mod report;
pub(crate) mod slack;
pub(crate) mod suspects;
pub(crate) mod unreachable;
