//! From the time of a leg's moves to the time of the leg.

use crate::limits;
use crate::time::Time;

/// A leg that moves at all takes `factor` times as long as its moves, and then `overhead` more.
///
/// Going by way of a third stop stays no quicker than going straight there, as it pays the overhead at least once. So
/// every rule that counts on that stays safe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pace {
    pub factor: f64,
    pub overhead: Time,
}

impl Pace {
    /// Each leg takes just as long as its moves.
    pub const PLAIN: Pace = Pace { factor: 1.0, overhead: Time::ZERO };

    /// With every leg taking `factor` times as long as it does now.
    pub fn slowed(self, factor: f64) -> Pace {
        Pace { factor: self.factor * factor, overhead: stretched(self.overhead, factor) }
    }

    /// The time of some moves, without the overhead.
    pub fn of_moves(self, moves: Time) -> Time {
        stretched(moves, self.factor)
    }

    /// The time of a leg that moves at all.
    pub fn of_leg(self, moves: Time) -> Time {
        self.of_moves(moves) + self.overhead
    }
}

/// It rounds down, as all travel does. It stops at the longest time that a plan can take.
pub(crate) fn stretched(travel: Time, factor: f64) -> Time {
    if factor == 1.0 { travel } else { Time::rounded_down((travel.seconds() * factor).min(limits::PLAN_SECONDS)) }
}
