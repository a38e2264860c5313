//! A plan as an SVG picture.
//!
//! The [`page`] stacks a title, the [`map`] with its [`cells`], a [`timeline`] and some notes on one [`canvas`].
//! An [`animation`] moves a robot over the map and a cursor over the timeline. Lengths on the page are pixels.

pub(crate) mod animation;
pub(crate) mod canvas;
pub(crate) mod cells;
pub(crate) mod map;
pub(crate) mod page;
pub(crate) mod timeline;
