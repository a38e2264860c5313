//! Checks what a builder holds, and resolves its names. Every task passes through here, wherever it came from.
//!
//! [`steps`] runs the rest in order: the [`world`], the [`places`] and regions in it, and then the [`events`] with their
//! rules.

pub(crate) mod events;
pub(crate) mod places;
pub(crate) mod steps;
pub(crate) mod world;
