//! The solvers. Each is exact: when it ends without a `Halt`, the incumbent is an optimal plan or there is no plan.
//!
//! There is a folder for each method, and each works on one routing problem.
//!
//! | Folder | Method |
//! | --- | --- |
//! | [`search`] | Beam search with dominance and dual bounds |
//! | [`selection`] | Beam search that also chooses among offers |
//! | [`milp`] | The paper's monolithic MILP |
//! | [`decompose`] | The paper's decomposition into sub-TPOs |
//! | [`circuit`] | Branch and cut, for tours without time bounds |
//! | [`heuristics`] | Construction and large-neighbourhood search, which find plans and prove nothing |
//! | [`lp`] | HiGHS and cutting planes, for the search and the MILP |
//!
//! [`auto`] combines them as the chosen [`solver`] says, and is the way in. It is given a [`request`]. Each route that a
//! method finds is timed exactly by [`schedule`], judged by the regions that it really touches to give an [`itinerary`],
//! and offered to the [`incumbent`]. Whatever is decided by effort counts [`work`], and never reads a clock.
//!
//! [`fixed_order`] gives a route its final times and its tolerated slowdown, and [`safest`] makes that slowdown greatest.

pub(crate) mod auto;
pub(crate) mod circuit;
pub(crate) mod decompose;
pub(crate) mod fixed_order;
pub(crate) mod heuristics;
pub(crate) mod incumbent;
pub(crate) mod itinerary;
pub(crate) mod lp;
pub(crate) mod milp;
pub(crate) mod request;
pub(crate) mod safest;
#[cfg(test)]
#[path = "../../tests/support/samples.rs"]
pub(crate) mod samples;
pub(crate) mod schedule;
pub(crate) mod search;
pub(crate) mod selection;
pub(crate) mod solver;
#[cfg(test)]
mod tests;
pub(crate) mod work;
