//! What can be said of a route whose order, places and ways are settled.
//!
//! An [`order`] is such a route with the bounds that bind on it. [`room`] chooses among its quickest schedules, and
//! [`slowdown`] finds how much longer its legs could take.

pub(crate) mod order;
pub(crate) mod room;
pub(crate) mod slowdown;
