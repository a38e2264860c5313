//! Methods that prove nothing. They give a plan at once, and a good plan lets the exact methods prune far more.
//!
//! The [`improver`] is the way in, and its [`pacing`] says when it is due. It makes [`commitments`] about the regions,
//! which leave a problem without conditions, and lets a [`team`] of two [`walker`]s anneal a [`tour`] of it, each under
//! its own [`cooling`].
//!
//! A step is either a random swap of segments or [`rebuilding`], which is a large-neighbourhood search: a [`ruin`], and
//! then the [`insertion`] of whole [`bundles`] at their best [`places`]. Every [`exchange`] of arcs that pays follows.
//! They all read the problem from its [`tables`], and the tour's [`times`] tell which changes the bounds allow.
//! Loads are kept by the price of an [`overload`], and each step ends by [`taking`] the offers that fit.

pub(crate) mod bundles;
pub(crate) mod commitments;
pub(crate) mod cooling;
pub(crate) mod exchange;
pub(crate) mod improver;
pub(crate) mod insertion;
pub(crate) mod overload;
pub(crate) mod pacing;
pub(crate) mod places;
pub(crate) mod rebuilding;
pub(crate) mod ruin;
pub(crate) mod tables;
pub(crate) mod taking;
pub(crate) mod team;
#[cfg(test)]
mod tests;
pub(crate) mod times;
pub(crate) mod tour;
pub(crate) mod walker;
