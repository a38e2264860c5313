//! The paper's decomposition: each sub-TPO is replaced by a table of the routes through it.
//!
//! A sub-TPO here is a set of jobs that is forced to run unbroken, and that is active as a whole. Any plan can then
//! swap its route through it for the table's row with the same ends, and be no longer, so the optimum is kept.
//!
//! [`rounds`] is the way in. It takes the groups and what [`detect`] finds as candidates, looks at each one's [`ties`] to
//! the rest, has its [`table`] filled by [`enumerate`] or by [`optimise`], and lets [`collapse`] make each table one job.

pub(crate) mod collapse;
pub(crate) mod detect;
pub(crate) mod enumerate;
pub(crate) mod optimise;
pub(crate) mod rounds;
pub(crate) mod table;
#[cfg(test)]
mod tests;
pub(crate) mod ties;
