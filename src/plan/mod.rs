//! What planning gives, and a verifier that shares no logic with the solvers.
//!
//! An [`answer`] holds a [`timed_route`] through [`waypoint`]s, with what is [`aboard`], or else a [`conflict`]. A replan
//! starts from a mission's [`state`], which is checked against the task to give its [`past`].
//!
//! [`verify`] replays a plan: its path with [`moves`], and its times with [`miss`], which says which rules they break.

pub(crate) mod aboard;
pub(crate) mod answer;
pub(crate) mod conflict;
pub(crate) mod miss;
pub(crate) mod moves;
pub(crate) mod past;
pub(crate) mod state;
pub(crate) mod timed_route;
pub(crate) mod verify;
pub(crate) mod waypoint;
