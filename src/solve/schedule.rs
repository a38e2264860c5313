//! The best times for a fixed order.

use crate::budget::{Budget, Halt};
use crate::limits;
use crate::routing::problem::Problem;
use crate::routing::route::Route;
use crate::routing::timing::{ChainEntry, Timing, Window};
use crate::sets::Regions;
use crate::solve::lp::linear::Linear;
use crate::solve::lp::program::Program;
use crate::task::comparison::Comparison;
use crate::time::Time;

/// Plans closer than this count as equal. It is more than the rounding of a typical route's legs.
pub(crate) const LEAST_IMPROVEMENT: Time = Time::from_micros(20);

/// By how much a plan must beat another, if all makespans are multiples of `grain`.
pub(crate) fn least_improvement(grain: Time) -> Time {
    grain.max(LEAST_IMPROVEMENT)
}

/// The route's least makespan, if it meets every constraint of the problem.
pub(crate) fn makespan(problem: &Problem, route: &Route, budget: &Budget) -> Result<Option<Time>, Halt> {
    let touched = if problem.tracked.is_empty() { Regions::NONE } else { problem.touched(route) };
    let done = problem.set_of(route.steps.iter().map(|step| problem.job_of(step.node)));
    let does_each_due_job_once = done.len() == route.steps.len()
        && problem.jobs.iter().enumerate().all(|(index, job)| job.when.holds(touched) == done.has(index));
    let is_valid = does_each_due_job_once
        && problem.required.within(touched)
        && !problem.nogoods.iter().any(|nogood| nogood.holds(touched))
        && problem.is_in_order(route);
    if !is_valid {
        return Ok(None);
    }
    let times = earliest(&problem.timing, &problem.chain(route), touched, budget)?;
    Ok(times.and_then(|times| times.last().copied()))
}

/// A time for each entry such that the last is as early as can be, under the bounds that bind with `touched`.
pub(crate) fn earliest(
    timing: &Timing,
    chain: &[ChainEntry],
    touched: Regions,
    budget: &Budget,
) -> Result<Option<Vec<Time>>, Halt> {
    let scheduler = Scheduler::new(timing, chain, touched);
    let Some(times) = scheduler.longest_paths() else { return Ok(None) };
    let is_met = |sum: &Comparison<usize>| sum.room(sum.value(|point| times[scheduler.position[point]])) >= Time::ZERO;
    if scheduler.sums().all(is_met) { Ok(Some(times)) } else { scheduler.linear_program(&times, budget) }
}

/// By linear programming, the greatest factor by which the `travels` within the chain's gaps may grow. `None` if there
/// is no limit, and 0 if no factor will do. Every bound of the timing binds.
pub(crate) fn greatest_slowdown(
    timing: &Timing,
    chain: &[ChainEntry],
    travels: &[Time],
    budget: &Budget,
) -> Result<Option<f64>, Halt> {
    /// It keeps the program bounded. A route that tolerates this much is taken to have no limit.
    const MOST_SLOWDOWN: f64 = 1e7;
    let scheduler = Scheduler::new(timing, chain, Regions::NONE);
    let mut program = Program::default();
    for entry in chain {
        let Window { earliest, latest } = scheduler.window(entry);
        program.add_column(0.0, earliest.seconds(), latest.finite().map_or(f64::INFINITY, Time::seconds));
    }
    let factor = program.add_column(-1.0, 0.0, MOST_SLOWDOWN);
    for (index, (entry, &travel)) in chain.iter().zip(travels).enumerate() {
        let gap = if index == 0 { Linear::column(0) } else { difference(index - 1, index) };
        program.at_least(gap.plus_scaled(-travel.seconds(), &Linear::column(factor)), (entry.gap - travel).seconds());
    }
    scheduler.add_lags_and_sums(&mut program);
    let greatest = program.solve_linear(budget)?.map_or(0.0, |optimum| optimum.columns[factor]);
    Ok((greatest.ceil() < MOST_SLOWDOWN).then_some(greatest))
}

/// For each point, its position in the chain; 0 if it is not there.
pub(crate) fn positions(timing: &Timing, chain: &[ChainEntry]) -> Vec<usize> {
    let mut positions = vec![0; timing.windows.len()];
    for (index, entry) in chain.iter().enumerate() {
        if let Some(point) = entry.point {
            positions[point] = index;
        }
    }
    positions
}

/// Between two positions in the chain.
struct Separation {
    from: usize,
    to: usize,
    least: Time,
}

struct Scheduler<'a> {
    timing: &'a Timing,
    chain: &'a [ChainEntry],
    touched: Regions,
    /// Of each point in the chain.
    position: Vec<usize>,
    lags: Vec<Separation>,
}

impl<'a> Scheduler<'a> {
    fn new(timing: &'a Timing, chain: &'a [ChainEntry], touched: Regions) -> Scheduler<'a> {
        let position = positions(timing, chain);
        let binding = timing.lags.iter().filter(|lag| lag.when.holds(touched));
        let lags = binding
            .map(|lag| Separation { from: position[lag.from], to: position[lag.to], least: lag.least })
            .collect();
        Scheduler { timing, chain, touched, position, lags }
    }

    fn window(&self, entry: &ChainEntry) -> Window {
        entry.point.map_or(Window::OPEN, |point| self.timing.windows[point])
    }

    fn sums(&self) -> impl Iterator<Item = &Comparison<usize>> {
        self.timing.sums.iter().filter(|sum| sum.when.holds(self.touched)).map(|sum| &sum.comparison)
    }

    /// The earliest times under the windows and the lags, by Bellman and Ford. A longest path takes each lag at most
    /// once, so times that still move after that many rounds are on a cycle that no times can meet.
    fn longest_paths(&self) -> Option<Vec<Time>> {
        let mut times: Vec<Time> = self.chain.iter().map(|entry| self.window(entry).earliest).collect();
        for _ in 0..=self.lags.len().min(self.chain.len()) {
            let mut now = Time::ZERO;
            for (entry, time) in self.chain.iter().zip(&mut times) {
                now = (now + entry.gap).max(*time);
                *time = now;
                if now > self.window(entry).latest || !now.is_finite() {
                    return None;
                }
            }
            let mut is_settled = true;
            for lag in &self.lags {
                if times[lag.to] < times[lag.from] + lag.least {
                    times[lag.to] = times[lag.from] + lag.least;
                    is_settled = false;
                }
            }
            if is_settled {
                return Some(times);
            }
        }
        None
    }

    /// For when the `earliest` times break a general sum.
    fn linear_program(&self, earliest: &[Time], budget: &Budget) -> Result<Option<Vec<Time>>, Halt> {
        let mut program = Program::default();
        for (index, entry) in self.chain.iter().enumerate() {
            let cost = if index + 1 == self.chain.len() { 1.0 } else { 0.0 };
            let latest = self.window(entry).latest.seconds().min(limits::PLAN_SECONDS);
            program.add_column(cost, earliest[index].seconds(), latest);
        }
        for (index, entry) in self.chain.iter().enumerate().skip(1) {
            program.at_least(difference(index - 1, index), entry.gap.seconds());
        }
        self.add_lags_and_sums(&mut program);
        let optimum = program.solve_linear(budget)?;
        Ok(optimum.map(|optimum| optimum.columns.into_iter().map(Time::from_seconds).collect()))
    }

    /// Each entry's column has its index.
    fn add_lags_and_sums(&self, program: &mut Program) {
        for lag in &self.lags {
            program.at_least(difference(lag.from, lag.to), lag.least.seconds());
        }
        for sum in self.sums() {
            let total = Linear::of(sum.terms.iter().map(|term| (self.position[term.variable], term.weight as f64)));
            program.between(
                sum.low.map_or(f64::NEG_INFINITY, Time::seconds),
                total,
                sum.high.map_or(f64::INFINITY, Time::seconds),
            );
        }
    }
}

fn difference(from: usize, to: usize) -> Linear {
    Linear::column(to).minus(&Linear::column(from))
}
