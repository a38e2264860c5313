//! Branch and cut for a problem that is only a tour: one node to a job, an order and groups, and no time bounds.
//!
//! HiGHS cannot add cuts once it branches, and so needs weak rows against subtours. Here the [`relaxation`] is cut anew
//! at every node of the [`tree`], by subtour and precedence cuts and by [`blossoms`].

pub(crate) mod blossoms;
pub(crate) mod relaxation;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
