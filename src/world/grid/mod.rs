//! A map as a transition system whose states are its free cells.
//!
//! [`free_space`] says where the robot can stand, [`islands`] which of those cells are joined, and [`snapping`] where a
//! point may be moved to. [`cells`] adds the task's regions ([`raster`], [`margin`]) and the speeds in its [`rules`], and
//! so says which moves there are and what each takes.
//!
//! Searching millions of cells for each leg would be slow. So ways are found in the far smaller graph of [`subgoals`],
//! whose edges [`scan`] finds, and only those of the final plan are turned back into cells by [`trace`]. All of this
//! works on whole rows of a [`bitmap`] at a time.

pub(crate) mod bitmap;
pub(crate) mod cells;
pub(crate) mod free_space;
pub(crate) mod islands;
pub(crate) mod margin;
pub(crate) mod raster;
pub(crate) mod rules;
pub(crate) mod scan;
pub(crate) mod snapping;
pub(crate) mod subgoals;
pub(crate) mod trace;
