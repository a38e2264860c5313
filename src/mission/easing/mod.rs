//! Makes a piece of the grid route into a [`line`](mod@line) that a controller can follow.
//!
//! A quickest route grazes every corner, and turns in steps of 45 degrees. The [`band`] is that route as an elastic band
//! (after Quinlan and Khatib): its own tension smooths it, and the [`terrain`] pushes it away from what it must not touch.
//! On a route graph only the [`corners`] are rounded.

pub(crate) mod band;
pub(crate) mod corners;
pub(crate) mod line;
pub(crate) mod terrain;
