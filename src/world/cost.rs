//! Travel times that are finer than [`Time`], so that thousands of moves add up without drift.

use crate::time::Time;

const PER_SECOND: f64 = 1e10;
const PER_MICROSECOND: u64 = 10_000;
/// What rounding each move may have taken off a whole way.
const ROUNDING: u64 = 200;

/// Travel in tenths of a nanosecond. Whole numbers make equally quick paths tie exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cost(u64);

impl Cost {
    pub const ZERO: Cost = Cost(0);
    pub const UNREACHED: Cost = Cost(u64::MAX);

    pub fn of(seconds: f64) -> Cost {
        Cost((seconds * PER_SECOND).round() as u64)
    }

    pub fn times(self, count: i32) -> Cost {
        Cost(self.0.saturating_mul(count as u64))
    }

    /// Rounds down, like [`Time::rounded_down`].
    pub fn time(self) -> Time {
        Time::from_micros((self.0.saturating_add(ROUNDING) / PER_MICROSECOND) as i64)
    }
}

impl std::ops::Add for Cost {
    type Output = Cost;
    fn add(self, other: Cost) -> Cost {
        Cost(self.0.saturating_add(other.0))
    }
}
