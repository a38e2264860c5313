//! An exact, anytime search for a problem with no conditions left (after Kuroiwa and Beck's complete anytime beam
//! search).
//!
//! [`anytime`] runs a [`beam`] of growing width, forwards and backwards, until no better route can have been dropped.
//! A beam builds routes one [`extension`] at a time. Each [`layer`] keeps the partial routes that no other dominates.
//! [`pruning`] rules out those that cannot be completed in time, and [`spending`] those that break a sum. A new rule that cuts off
//! partial routes belongs in [`pruning`].
//!
//! The costlier [`bounds`] come in as the search proves hard: the [`duals`] of the [`assignment_lp`], a table of
//! [`completions`], and the [`prefix_bound`].

pub(crate) mod anytime;
pub(crate) mod assignment_lp;
pub(crate) mod beam;
pub(crate) mod bounds;
pub(crate) mod completions;
pub(crate) mod duals;
pub(crate) mod extension;
pub(crate) mod layer;
pub(crate) mod prefix_bound;
pub(crate) mod pruning;
pub(crate) mod spending;
#[cfg(test)]
mod tests;
