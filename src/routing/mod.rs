//! The paper's GTSP-TWPR, a generalised travelling salesman problem with time windows and precedence: all that a solver
//! sees.
//!
//! A task comes down to it in three steps.
//!
//! 1. The [`remainder`] is what the task still asks for, given the past and any [`relaxation`] of its rules. A
//!    [`draft`] works it out.
//! 2. [`reduction`] adds the legs, which gives a [`problem`]: each [`job`] must be done at one of its nodes, under the
//!    bounds in [`timing`] and the limits on [`cargo`], unless it is one of the [`offers`]. Its answer is a [`route`], which
//!    earns a [`prize`] and need be no longer than the problem's [`horizon`].
//! 3. [`propagate`] removes all that no plan within a horizon can use, which leaves a [`network`]. A rule that prunes
//!    arcs or narrows windows before any search belongs there. Last come the [`waits`] that the bounds force.
//!
//! Each rule is written for one [`direction`] of time only, and is run on the problem's mirror image for the other.
//! A [`zone`] sums up the times of a partial route, for the methods that build routes step by step, and [`spans`] put the
//! general sums into a form that those can use. Each pruning rule, here and in the solvers, is marked for test [`coverage`].

pub(crate) mod cargo;
pub(crate) mod coverage;
pub(crate) mod direction;
pub(crate) mod draft;
pub(crate) mod horizon;
pub(crate) mod job;
pub(crate) mod network;
pub(crate) mod offers;
pub(crate) mod prize;
pub(crate) mod problem;
pub(crate) mod propagate;
pub(crate) mod reach;
pub(crate) mod reduction;
pub(crate) mod relaxation;
pub(crate) mod remainder;
pub(crate) mod route;
pub(crate) mod spans;
pub(crate) mod time_matrix;
pub(crate) mod timing;
pub(crate) mod waits;
pub(crate) mod zone;
