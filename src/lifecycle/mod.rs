//! The life cycle of the node's mission: who asked for it, whether it may drive, and what is told of it.
//!
//! A `Lifecycle` is a state machine with no clock, thread or file, and each of its calls is quick. Its owner passes on
//! what happens, then calls `advance`, and carries out each `Command` that comes back. The slow work on the `Mission` is
//! the `Runner`'s. It takes one `Step` at a time, on any thread, and its `Report` goes back to the life cycle.
//!
//! | File | What it holds |
//! | --- | --- |
//! | [`state`] | The states, and the smallest changes to them |
//! | [`controls`] | What tasks, services and parameters do to the state |
//! | [`stepping`] | When the mission is stepped, and what its reports do to the state |
//! | [`restart`] | The state after a restart |
//! | [`progress`] | What is told of the state |
//! | [`outbox`] | The commands that wait for the state file |
//! | [`runner`] | The one place where a `Mission` is made and stepped |
#![expect(clippy::exhaustive_enums, clippy::exhaustive_structs, reason = "only the node uses these types")]

pub(crate) mod command;
pub(crate) mod controls;
pub(crate) mod edit;
pub(crate) mod outbox;
pub(crate) mod progress;
pub(crate) mod question;
pub(crate) mod request;
pub(crate) mod restart;
pub(crate) mod runner;
pub(crate) mod situation;
pub(crate) mod state;
pub(crate) mod step;
pub(crate) mod stepping;
pub(crate) mod ticket;
