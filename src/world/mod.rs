//! The deterministic transition system (DTS) that the robot moves in, and the ways between its places.
//!
//! [`map_cache`] puts a task in its [`environment`], which gives an [`instance`]: a [`dts`], with the state of each of
//! the task's places as [`locate`] finds it from their [`whereabouts`]. [`grid`] makes a map into such a DTS, with any
//! [`amendments`] of a mission, and [`lanes`] a route graph.
//!
//! The solvers see only [`legs`]: for each pair of stops, each [`way`] that no other beats. The [`leg_finder`] gets them
//! from the [`way_cache`] or else by a [`way_search`] over a [`roadmap`], which is a graph world's own graph or a grid's
//! subgoal graph. A way knows only the time of its moves, and the robot's [`pace`] makes that the time of a leg.

pub(crate) mod amendments;
pub(crate) mod cost;
pub(crate) mod dts;
pub(crate) mod environment;
pub(crate) mod grid;
pub(crate) mod instance;
pub(crate) mod lanes;
pub(crate) mod leg_finder;
pub(crate) mod legs;
pub(crate) mod locate;
pub(crate) mod map_cache;
pub(crate) mod pace;
pub(crate) mod roadmap;
pub(crate) mod state;
#[cfg(test)]
mod tests;
pub(crate) mod way;
pub(crate) mod way_cache;
pub(crate) mod way_search;
pub(crate) mod whereabouts;
