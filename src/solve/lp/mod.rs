//! Linear programming, for the search's bounds, the MILP and schedules with general sums.
//!
//! A [`program`] is written in [`linear`] expressions and solved by [`highs`]. A fractional route is tightened with a
//! [`cut`], which [`separation`] finds by [`max_flow`].

pub(crate) mod cut;
pub(crate) mod highs;
pub(crate) mod linear;
pub(crate) mod max_flow;
pub(crate) mod program;
pub(crate) mod separation;
