//! Effort is counted, not read off a clock, so that every run makes the same choices and gives the same plan.

/// Roughly a nanosecond of one core. Each method charges a fixed amount for each of its steps. The amounts need only be
/// right within a small factor: they decide which method runs next, and never whether a plan is valid or optimal.
pub(crate) type Work = u64;

pub(crate) const MILLISECOND_OF_WORK: Work = 1_000_000;
