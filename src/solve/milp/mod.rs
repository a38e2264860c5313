//! The paper's monolithic MILP.
//!
//! The [`model`] has a binary for each way along each arc. [`routing_rows`] make those a route and track its regions,
//! [`time_rows`] and [`rank_rows`] put it in order and on time, and [`load_rows`] keep its loads. [`branch_and_cut`] adds
//! cuts at the root and hands the rest to HiGHS.

pub(crate) mod branch_and_cut;
pub(crate) mod load_rows;
pub(crate) mod model;
pub(crate) mod rank_rows;
pub(crate) mod routing_rows;
#[cfg(test)]
mod tests;
pub(crate) mod time_rows;
