//! The best times for a fixed order.

use super::highs::{Linear, Program};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Mark, Problem, Route, Timing};
use crate::sets::Regions;

/// The route's least makespan, if it is a valid plan for the problem.
pub(super) fn makespan(problem: &Problem, route: &Route, budget: &Budget) -> Result<Option<Time>, Halt> {
    let touched = if problem.tracked.all().is_empty() { Regions::NONE } else { problem.touched(route) };
    let done = problem.set_of(route.steps.iter().map(|step| problem.job_of(step.node)));
    let valid = problem.required.within(touched)
        && done.len() == route.steps.len()
        && problem.jobs.iter().enumerate().all(|(index, job)| job.when.holds(touched) == done.has(index))
        && !problem.taboos.iter().any(|taboo| taboo.holds(touched))
        && problem.in_order(route);
    let times = if valid { earliest(&problem.timing, &problem.chain(route), touched, budget)? } else { None };
    Ok(times.and_then(|times| times.last().copied()))
}

/// A time for each mark such that the last is as early as can be, under the bounds that bind with `touched`.
pub(super) fn earliest(
    timing: &Timing,
    chain: &[Mark],
    touched: Regions,
    budget: &Budget,
) -> Result<Option<Vec<Time>>, Halt> {
    let mut position = vec![0; timing.windows.len()];
    chain.iter().enumerate().for_each(|(index, mark)| mark.point.into_iter().for_each(|point| position[point] = index));
    let window = |mark: &Mark| mark.point.map_or(crate::routing::Window::OPEN, |point| timing.windows[point]);
    let lags: Vec<(usize, usize, Time)> = timing
        .lags
        .iter()
        .filter(|lag| lag.when.holds(touched))
        .map(|lag| (position[lag.from], position[lag.to], lag.least))
        .collect();

    // Bellman-Ford: a longest path takes each lag at most once, unless there is a cycle that no times can meet.
    let mut times: Vec<Time> = chain.iter().map(|mark| window(mark).earliest).collect();
    for rounds_left in (0..=lags.len().min(chain.len())).rev() {
        let mut now = Time::ZERO;
        for (mark, time) in chain.iter().zip(&mut times) {
            now = (now + mark.gap).max(*time);
            *time = now;
            if now > window(mark).latest || !now.is_finite() {
                return Ok(None);
            }
        }
        let mut settled = true;
        for &(from, to, least) in &lags {
            if times[to] < times[from] + least {
                (times[to], settled) = (times[from] + least, false);
            }
        }
        if settled {
            break;
        } else if rounds_left == 0 {
            return Ok(None);
        }
    }
    let sums = || timing.sums.iter().filter(|sum| sum.when.holds(touched)).map(|sum| &sum.comparison);
    if sums().all(|sum| sum.room(sum.value(|point| times[position[point]])) >= Time::ZERO) {
        return Ok(Some(times));
    }

    let mut program = Program::default();
    let latest = |mark: &Mark| window(mark).latest.seconds().min(crate::limits::PLAN_SECONDS);
    for (index, mark) in chain.iter().enumerate() {
        program.column(f64::from(index + 1 == chain.len()), times[index].seconds(), latest(mark));
    }
    let gaps = chain.iter().enumerate().skip(1).map(|(index, mark)| (index - 1, index, mark.gap));
    for (from, to, least) in gaps.chain(lags) {
        program.at_least(Linear::of([(to, 1.0), (from, -1.0)]), least.seconds());
    }
    for sum in sums() {
        let total = Linear::of(sum.terms.iter().map(|&(point, weight)| (position[point], weight as f64)));
        program.row(
            sum.low.map_or(f64::NEG_INFINITY, Time::seconds),
            total,
            sum.high.map_or(f64::INFINITY, Time::seconds),
        );
    }
    Ok(program.solve_linear(budget)?.map(|optimum| optimum.columns.into_iter().map(Time::from_seconds).collect()))
}
