//! The robot's real pace, learnt from the legs that it has driven undisturbed.
//!
//! A leg's time is fitted as a factor times the planned time of its moves, plus an overhead, by weighted least squares.
//! The stated pace counts as evidence too, so a leg or two cannot lead it far astray.

use nalgebra::{Matrix2, Vector2};
use serde::{Deserialize, Serialize};

use crate::time::Time;
use crate::world::pace::{Pace, stretched};

/// How much one leg's time varies by chance, in square seconds: this, and that for each second that it should take.
/// Weighed like this, the fitted times of the legs add up to the real ones, and so makespans come true.
const LEG_VARIANCE: f64 = 0.05;
const LEG_VARIANCE_A_SECOND: f64 = 0.05;
/// How wrong the stated pace may well be: its factor by this, and its overhead by these seconds and this share of it.
const FACTOR_SPREAD: f64 = 0.5;
const OVERHEAD_SPREAD: f64 = 2.0;
const OVERHEAD_SPREAD_SHARE: f64 = 0.25;
/// No robot is taken to be quicker than this, whatever the legs seem to say.
const LEAST_FACTOR: f64 = 0.05;
/// The stated pace stays in use while it gives every leg's time to this share.
const GOOD_ENOUGH: f64 = 0.02;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct TimedLegs(Vec<TimedLeg>);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
struct TimedLeg {
    /// The time of its moves at the stated speed.
    moves: Time,
    took: Time,
    /// The speed that was stated then, and the greatest that was seen, in metres a second. Older state files lack them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    stated_speed: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    top_speed: Option<f64>,
}

impl TimedLeg {
    /// The time of its moves at the speed that is stated now.
    fn moves_at(&self, speed: f64) -> Time {
        self.stated_speed.map_or(self.moves, |stated_speed| stretched(self.moves, stated_speed / speed))
    }
}

impl TimedLegs {
    pub fn add(&mut self, moves: Time, took: Time, stated_speed: f64, top_speed: Option<f64>) {
        self.0.push(TimedLeg { moves, took, stated_speed: Some(stated_speed), top_speed });
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The pace to forecast and replan with. One that is good enough is left alone, so that plans meet their bounds exactly.
    /// `speed` is the stated speed, and `speed_limit` one that the robot is known not to exceed.
    pub fn pace(&self, stated: Pace, speed: f64, speed_limit: Option<f64>) -> Pace {
        let is_foretold =
            |leg: &TimedLeg| (stated.of_leg(leg.moves_at(speed)) - leg.took).abs() <= leg.took.scaled(GOOD_ENOUGH);
        if self.0.iter().all(is_foretold) {
            return stated;
        }
        // Legs of much the same length fit a high speed with a long overhead as well as they fit the true pace.
        let seen = self.0.iter().filter_map(|leg| leg.top_speed).reduce(f64::max);
        let top_speed = seen.into_iter().chain(speed_limit).filter(|&speed| speed > 0.0).fold(f64::INFINITY, f64::min);
        self.fit(stated, speed, LEAST_FACTOR.max(speed / top_speed))
    }

    fn fit(&self, stated: Pace, speed: f64, least_factor: f64) -> Pace {
        // The normal equations, in the factor and the overhead.
        let mut left = Matrix2::zeros();
        let mut right = Vector2::zeros();
        let mut observe = |weights: Vector2<f64>, value: f64, spread: f64| {
            left += weights * weights.transpose() / spread.powi(2);
            right += weights * value / spread.powi(2);
        };
        let overhead = stated.overhead.seconds();
        observe(Vector2::x(), stated.factor, FACTOR_SPREAD);
        observe(Vector2::y(), overhead, OVERHEAD_SPREAD + OVERHEAD_SPREAD_SHARE * overhead);
        for leg in &self.0 {
            let moves = leg.moves_at(speed);
            // A weight that went by what the leg really took would favour the quick ones.
            let variance = LEG_VARIANCE + LEG_VARIANCE_A_SECOND * stated.of_leg(moves).seconds();
            observe(Vector2::new(moves.seconds(), 1.0), leg.took.seconds(), variance.sqrt());
        }
        let Some(mut best) = left.lu().solve(&right) else { return stated };
        if best.y < 0.0 {
            best = Vector2::new(right.x / left.m11, 0.0);
        }
        if best.x < least_factor {
            best = Vector2::new(least_factor, (right.y - left.m21 * least_factor).max(0.0) / left.m22);
        }
        Pace { factor: best.x, overhead: Time::from_seconds(best.y) }
    }
}

#[cfg(test)]
mod tests {
    use crate::mission::timed_legs::TimedLegs;
    use crate::time::Time;
    use crate::world::pace::Pace;

    #[test]
    fn uneven_legs_are_fitted_so_that_their_total_comes_true() {
        let mut legs = TimedLegs::default();
        let moves_and_times = [(10.0, 9.0), (8.0, 21.0), (12.0, 12.0), (16.0, 15.0), (9.0, 22.0), (15.0, 16.0)];
        for (moves, took) in moves_and_times {
            legs.add(Time::from_seconds(moves), Time::from_seconds(took), 1.0, None);
        }
        let pace = legs.pace(Pace::PLAIN, 1.0, None);
        let fitted: Time = moves_and_times.iter().map(|&(moves, _)| pace.of_leg(Time::from_seconds(moves))).sum();
        assert!((fitted.seconds() - 95.0).abs() < 2.0, "{fitted}");
    }
}
