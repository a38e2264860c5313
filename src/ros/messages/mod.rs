//! Conversions between ROS messages and the library's types. They keep no state, and publish nothing.
//!
//! Coming in: a [`task`], perhaps [`typed`] by hand, and a [`grid`] for a map or mask. Going out: an [`answer`] with its
//! [`plan`], a scene as [`markers`], a mission's [`progress`], and a goal as a [`path`]. [`common`] has the parts that they
//! share.

pub mod answer;
pub mod common;
pub mod grid;
pub mod markers;
pub mod path;
pub mod plan;
pub mod progress;
pub mod task;
pub mod typed;
