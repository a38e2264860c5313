//! Which makespans a problem's optimum can have.

use crate::limits;
use crate::routing::problem::Problem;
use crate::time::Time;

/// Every least makespan is a multiple of this: each is a sum of the problem's numbers, unless there are general sums.
pub(crate) fn grain(problem: &Problem) -> Time {
    if problem.timing.has_sums() {
        return Time::MICROSECOND;
    }
    let modes = problem.nodes.iter().flat_map(|node| &node.modes);
    let stays = modes.flat_map(|mode| mode.milestones.iter().map(|milestone| milestone.gap).chain([mode.tail]));
    let mut divisor = CommonDivisor { value: 0, reciprocal: 1.0 };
    for time in stays.chain(problem.timing.constants()).chain(problem.legs.times()) {
        divisor.include(time.micros().abs());
    }
    Time::from_micros(divisor.value.max(1))
}

/// The greatest common divisor of many numbers.
struct CommonDivisor {
    value: i64,
    reciprocal: f64,
}

impl CommonDivisor {
    fn include(&mut self, mut number: i64) {
        // Nearly all are multiples already, which multiplying shows more quickly than dividing.
        let quotient = (number as f64 * self.reciprocal + 0.5) as i64;
        if quotient * self.value == number {
            return;
        }
        while number != 0 {
            let remainder = self.value % number;
            self.value = number;
            number = remainder;
        }
        self.reciprocal = 1.0 / self.value as f64;
    }
}

/// If the problem has a plan, and no general sums, it has one no longer than this. The earliest schedule of an order is
/// a longest path, which uses each leg, stay and lag at most once.
pub(crate) fn usual_horizon(problem: &Problem) -> Time {
    longest_schedule(problem).min(problem.timing.finish_by)
}

fn longest_schedule(problem: &Problem) -> Time {
    let timing = &problem.timing;
    let longest_leg = problem.legs.times().max().unwrap_or_default();
    let travel = longest_leg * (problem.jobs.len() as i64 + 1);
    let stays = (0..problem.jobs.len()).filter_map(|job| problem.modes_of(job).map(|mode| mode.duration).max());
    let reopenings = timing.closures.iter().map(|closure| closure.before);
    let last_opening = timing.windows.iter().map(|window| window.earliest).chain(reopenings).max();
    let lags = timing.lags.iter().map(|lag| lag.least.max(Time::ZERO));
    let sums = timing.sums.iter().flat_map(|sum| sum.comparison.limits()).map(Time::abs);
    let total: Time = stays.chain(last_opening).chain(lags).chain(sums).chain([travel]).sum();
    total.min(Time::from_seconds(limits::PLAN_SECONDS))
}

/// If the problem has a plan, it has one no longer than this.
pub(crate) fn safe_horizon(problem: &Problem) -> Time {
    let timing = &problem.timing;
    let mut horizon = longest_schedule(problem);
    if timing.sums.iter().all(|sum| sum.comparison.terms.len() <= 1) {
        return horizon.min(timing.finish_by);
    }
    // By Cramer's rule a vertex is at most the largest minor times the sum of the constants, and each row that is not a
    // difference multiplies the minors by at most the sum of its weights.
    horizon += timing.constants().map(Time::abs).sum();
    for sum in &timing.sums {
        horizon = horizon * sum.comparison.terms.iter().map(|term| term.weight.abs()).sum();
    }
    horizon.min(Time::from_seconds(limits::PLAN_SECONDS)).min(timing.finish_by)
}
