//! Time as whole microseconds, so that comparing and adding are exact.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A duration, or a time since the mission's start. In JSON it is a number of seconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// No time at all; the start of a mission.
    pub const ZERO: Time = Time(0);
    pub(crate) const MICROSECOND: Time = Time(1);
    pub(crate) const MILLISECOND: Time = Time(1_000);
    pub(crate) const SECOND: Time = Time(1_000_000);
    /// Bounds hold to this.
    pub(crate) const TOLERANCE: Time = Time(100);
    /// Infinity for the solvers' tables, where an `Option` would double the size. A few of them add without overflow.
    pub(crate) const NEVER: Time = Time(i64::MAX / 8);

    /// The nearest microsecond.
    pub fn from_seconds(seconds: f64) -> Time {
        Time((seconds * 1e6).round() as i64).clamp(-Time::NEVER, Time::NEVER)
    }

    /// Travel, durations and lower limits round down, so that rounding never breaks a bound that holds exactly.
    pub(crate) fn rounded_down(seconds: f64) -> Time {
        /// A float may lie below the whole number of microseconds that it stands for: by this share, and by no more than that.
        const RELATIVE_ERROR: f64 = 1e-13;
        const GREATEST_ERROR: f64 = 0.02;
        let micros = seconds * 1e6;
        Time((micros + (micros.abs() * RELATIVE_ERROR).min(GREATEST_ERROR)).floor() as i64)
    }

    /// Upper limits round up.
    pub(crate) fn rounded_up(seconds: f64) -> Time {
        -Time::rounded_down(-seconds)
    }

    pub(crate) const fn from_micros(microseconds: i64) -> Time {
        Time(microseconds)
    }

    pub(crate) const fn micros(self) -> i64 {
        self.0
    }

    /// This time in seconds.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / 1e6
    }

    pub(crate) fn is_finite(self) -> bool {
        self.0.abs() < Time::NEVER.0 / 2
    }

    pub(crate) fn finite(self) -> Option<Time> {
        self.is_finite().then_some(self)
    }

    pub(crate) fn abs(self) -> Time {
        Time(self.0.abs())
    }

    pub(crate) fn scaled(self, factor: f64) -> Time {
        Time::from_seconds(self.seconds() * factor)
    }

    pub(crate) fn round_up(self, step: Time) -> Time {
        Time((self.0 + step.0 - 1).div_euclid(step.0) * step.0)
    }

    pub(crate) fn round_down(self, step: Time) -> Time {
        Time(self.0.div_euclid(step.0) * step.0)
    }
}

/// Seconds to the millisecond, with the unit: `12.5 s`.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let milliseconds = (self.0 as f64 / 1e3).round();
        // Adding zero turns -0 into 0.
        write!(f, "{} s", milliseconds / 1e3 + 0.0)
    }
}

impl Add for Time {
    type Output = Time;
    fn add(self, other: Time) -> Time {
        Time(self.0 + other.0)
    }
}

impl Sub for Time {
    type Output = Time;
    fn sub(self, other: Time) -> Time {
        Time(self.0 - other.0)
    }
}

impl Neg for Time {
    type Output = Time;
    fn neg(self) -> Time {
        Time(-self.0)
    }
}

impl Mul<i64> for Time {
    type Output = Time;
    fn mul(self, factor: i64) -> Time {
        Time(self.0.saturating_mul(factor)).clamp(-Time::NEVER, Time::NEVER)
    }
}

/// Rounds towards zero.
impl Div<i64> for Time {
    type Output = Time;
    fn div(self, divisor: i64) -> Time {
        Time(self.0 / divisor)
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Time) {
        self.0 += other.0;
    }
}

impl SubAssign for Time {
    fn sub_assign(&mut self, other: Time) {
        self.0 -= other.0;
    }
}

impl Sum for Time {
    fn sum<I: Iterator<Item = Time>>(times: I) -> Time {
        times.fold(Time::ZERO, |total, time| (total + time).clamp(-Time::NEVER, Time::NEVER))
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.seconds())
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Time, D::Error> {
        f64::deserialize(deserializer).map(Time::from_seconds)
    }
}
