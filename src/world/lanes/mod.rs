//! A route graph as a transition system with geometry.
//!
//! The [`network`] has a state for each node, and a lane for each edge, with the regions that it meets and whether the map
//! blocks it. [`placing`] finds the nodes of a task's places, and [`joining`] gets a robot that is between nodes onto the lanes.

pub(crate) mod joining;
pub(crate) mod network;
pub(crate) mod placing;
