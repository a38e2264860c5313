//! A task as it was stated, before anything is checked.
//!
//! [`task`] and [`event`] are the two public builders, with a method for each key of the task format. [`parts`] has what
//! else they hold. A file's reader fills the same fields, and adds the line of each value.

pub(crate) mod event;
pub(crate) mod parts;
pub(crate) mod task;
