//! How the methods are combined for each choice of solver.
//!
//! [`dispatch`] is the way in. On a large map it first asks for a [`quick_plan`]. `milp` and `decomposed` then go the way
//! of the [`paper`], with the regions as variables of the MILP. `search` and `auto` go by [`branching`] on the regions
//! and choices instead, so the [`method`] of each [`scenario`] sees no conditions but offers. Once a search proves hard,
//! `auto` tries to
//! collapse its [`stages`], and lets the MILP [`race`] the other [`entrants`].

pub(crate) mod branching;
pub(crate) mod dispatch;
pub(crate) mod entrants;
pub(crate) mod method;
pub(crate) mod paper;
pub(crate) mod quick_plan;
pub(crate) mod race;
pub(crate) mod scenario;
pub(crate) mod stages;
