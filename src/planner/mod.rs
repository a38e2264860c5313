//! The way in: one request under its limits.
//!
//! The [`handle`] is the public `Planner`, which holds the map. It hands each request with its [`options`] to
//! [`supervise`], which starts a [`worker`] on a thread of its own and watches the clock. Whenever that ends,
//! [`conclude`] makes an answer of what the worker has found; a plan is traced by [`assemble`], and then verified.

pub(crate) mod assemble;
pub(crate) mod conclude;
pub(crate) mod handle;
pub(crate) mod options;
pub(crate) mod supervise;
pub(crate) mod worker;
