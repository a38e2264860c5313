//! The paper's GTSP-TWPR: all that a solver sees.
//!
//! [`Demands`] is what a task still asks for, [`Problem`] adds the legs, and [`Network`] is a problem from which
//! propagation has removed all that no plan within a horizon can use.

mod demands;
mod network;
mod problem;
mod propagate;
mod timing;

pub(crate) use demands::{Demands, Easing, Past, Performed};
pub(crate) use network::Network;
pub(crate) use problem::{End, Job, Node, Problem, Route, Run, Step};
pub(crate) use timing::{Mark, Timing, Window};
