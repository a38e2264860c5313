//! The robot's real pace, learnt from the legs that it has driven undisturbed.
//!
//! A leg's time is fitted as a factor times the planned time of its moves, plus an overhead, by weighted least squares.
//! The stated pace counts as evidence too, so a leg or two cannot lead it far astray.

use nalgebra::{Matrix2, Vector2};
use serde::{Deserialize, Serialize};

use crate::time::Time;
use crate::world::pace::Pace;

/// How much one leg's time varies by chance: these seconds, and this share of it.
const LEG_SPREAD: f64 = 0.3;
const LEG_SPREAD_SHARE: f64 = 0.1;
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
}

impl TimedLegs {
    pub fn add(&mut self, moves: Time, took: Time) {
        self.0.push(TimedLeg { moves, took });
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The pace to forecast and replan with. One that is good enough is left alone, so that plans meet their bounds exactly.
    pub fn pace(&self, stated: Pace) -> Pace {
        let is_foretold = |leg: &TimedLeg| (stated.of_leg(leg.moves) - leg.took).abs() <= leg.took.scaled(GOOD_ENOUGH);
        if self.0.iter().all(is_foretold) { stated } else { self.fit(stated) }
    }

    fn fit(&self, stated: Pace) -> Pace {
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
            let took = leg.took.seconds();
            observe(Vector2::new(leg.moves.seconds(), 1.0), took, LEG_SPREAD + LEG_SPREAD_SHARE * took.abs());
        }
        let Some(mut best) = left.lu().solve(&right) else { return stated };
        if best.y < 0.0 {
            best = Vector2::new(right.x / left.m11, 0.0);
        }
        Pace { factor: best.x.max(LEAST_FACTOR), overhead: Time::from_seconds(best.y) }
    }
}
