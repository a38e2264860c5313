//! An exact, anytime search for a problem with offers: it chooses the jobs as well as their order (orienteering).
//!
//! [`anytime`] puts two [`question`]s: whether any route is worth more than the best, and whether one that is worth as
//! much ends sooner. Each runs a [`beam`] of growing width, which builds routes one [`extension`] at a time, until it has
//! dropped none that might do.
//!
//! A route's [`prospects`] bound the worth that it can still reach: by the time that is left, and, once the question proves
//! hard, by a table of relaxed [`walks`] under [`prices`] for the jobs. They all read the problem from its [`menu`].

pub(crate) mod anytime;
pub(crate) mod beam;
pub(crate) mod extension;
pub(crate) mod menu;
pub(crate) mod prices;
pub(crate) mod prospects;
pub(crate) mod question;
#[cfg(test)]
mod tests;
pub(crate) mod walks;
