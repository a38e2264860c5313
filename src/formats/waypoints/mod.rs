//! Waypoint lists as other programs and their users keep them, made into a task to start from.
//!
//! A [`table`] (CSV) and a [`tree`] (YAML or JSON) both give records, whose cells belong to [`columns`] with their
//! [`units`]. [`stops`] reads a waypoint from each, and [`api`] makes those a task.

pub(crate) mod api;
pub(crate) mod columns;
pub(crate) mod stops;
pub(crate) mod table;
pub(crate) mod tree;
pub(crate) mod units;
