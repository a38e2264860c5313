//! Methods that prove nothing. A good plan found early lets the exact ones prune far more.
//!
//! [`local_search`] improves a route by the moves that a [`tour`] offers.

pub(crate) mod local_search;
pub(crate) mod tour;
