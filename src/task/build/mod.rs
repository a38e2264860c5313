//! Checks what a builder holds, and resolves its names. Every task passes through here, wherever it came from.
//!
//! [`steps`] runs the rest in order: the [`world`], the [`places`] and regions in it, the [`choices`] and [`loads`], and then
//! the [`events`] with their rules and [`times`].

pub(crate) mod choices;
pub(crate) mod events;
pub(crate) mod loads;
pub(crate) mod places;
pub(crate) mod steps;
pub(crate) mod times;
pub(crate) mod world;
