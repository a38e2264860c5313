//! The best times for a fixed order.

use std::borrow::Cow;

use crate::budget::{Budget, Halt};
use crate::limits;
use crate::routing::problem::Problem;
use crate::routing::route::Route;
use crate::routing::timing::{ChainEntry, Timing, Window, next_open};
use crate::sets::Regions;
use crate::solve::lp::highs::Optimum;
use crate::solve::lp::linear::Linear;
use crate::solve::lp::program::Program;
use crate::task::comparison::Comparison;
use crate::task::formula::Formula;
use crate::time::Time;

/// Plans closer than this count as equal. It is more than the rounding of a typical route's legs.
pub(crate) const LEAST_IMPROVEMENT: Time = Time::from_micros(20);

/// By how much a plan must beat another, if all makespans are multiples of `grain`.
pub(crate) fn least_improvement(grain: Time) -> Time {
    grain.max(LEAST_IMPROVEMENT)
}

/// The route's least makespan, if it meets every constraint of the problem.
pub(crate) fn makespan(problem: &Problem, route: &Route, budget: &Budget) -> Result<Option<Time>, Halt> {
    let touched = route.chosen | if problem.tracked.is_empty() { Regions::NONE } else { problem.touched(route) };
    let done = problem.set_of(route.steps.iter().map(|step| problem.job_of(step.node)));
    let is_taken = |point: usize| problem.is_point_of(point, &done);
    let does_each_due_job_once = done.len() == route.steps.len()
        && problem
            .jobs
            .iter()
            .enumerate()
            .all(|(index, job)| job.when.holds_with(touched, &is_taken) == done.has(index));
    let is_valid = does_each_due_job_once
        && problem.required.within(touched)
        && !problem.nogoods.iter().any(|nogood| nogood.holds(touched))
        && problem.is_in_order(route)
        && problem.keeps_the_loads(route)
        && problem.prize(route).worth >= problem.stakes.least_worth;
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
    if scheduler.sums().all(is_met) {
        return Ok(Some(times));
    }
    let solve = |timing: &Timing| Scheduler::new(timing, chain, touched).linear_program(&times, budget);
    Ok(best_in_any_windows(timing, chain, &solve)?.map(|best| best.times))
}

/// The optimum of a linear program over a chain's times.
struct Timed {
    cost: f64,
    times: Vec<Time>,
}

/// A linear program knows no closures. So wherever its optimum falls into one, this tries both sides.
fn best_in_any_windows(
    timing: &Timing,
    chain: &[ChainEntry],
    solve: &impl Fn(&Timing) -> Result<Option<Timed>, Halt>,
) -> Result<Option<Timed>, Halt> {
    let mut best: Option<Timed> = None;
    let mut untried = vec![Cow::Borrowed(timing)];
    while let Some(timing) = untried.pop() {
        let Some(found) = solve(&timing)?.filter(|found| best.as_ref().is_none_or(|best| found.cost < best.cost))
        else {
            continue;
        };
        let closure_round = |(entry, &time): (&ChainEntry, &Time)| {
            timing.closures_of(entry.point?).iter().copied().find(|closure| closure.holds(time))
        };
        let Some(closure) = chain.iter().zip(&found.times).find_map(closure_round) else {
            best = Some(found);
            continue;
        };
        for side in
            [Window { earliest: closure.before, ..Window::OPEN }, Window { latest: closure.after, ..Window::OPEN }]
        {
            let mut narrower = Timing::clone(&timing);
            narrower.windows[closure.point] = side.common(timing.windows[closure.point]);
            narrower.closures.retain(|other| other.point != closure.point || other.after != closure.after);
            untried.push(Cow::Owned(narrower));
        }
    }
    Ok(best)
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
    let solve = |timing: &Timing| {
        let scheduler = Scheduler::new(timing, chain, Regions::NONE);
        let mut program = Program::default();
        for entry in chain {
            let Window { earliest, latest } = scheduler.window(entry);
            program.add_column(0.0, earliest.seconds(), latest.finite().map_or(f64::INFINITY, Time::seconds));
        }
        let factor = program.add_column(-1.0, 0.0, MOST_SLOWDOWN);
        for (index, (entry, &travel)) in chain.iter().zip(travels).enumerate() {
            let gap = if index == 0 { Linear::column(0) } else { difference(index - 1, index) };
            program
                .at_least(gap.plus_scaled(-travel.seconds(), &Linear::column(factor)), (entry.gap - travel).seconds());
        }
        scheduler.solve_with_lags_and_sums(program, budget)
    };
    let greatest = best_in_any_windows(timing, chain, &solve)?.map_or(0.0, |best| best.cost.abs());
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
        let mut scheduler = Scheduler { timing, chain, touched, position, lags: Vec::new() };
        let binding = timing.lags.iter().filter(|lag| scheduler.binds(&lag.when, [lag.from, lag.to].into_iter()));
        let position = &scheduler.position;
        scheduler.lags = binding
            .map(|lag| Separation { from: position[lag.from], to: position[lag.to], least: lag.least })
            .collect();
        scheduler
    }

    fn binds(&self, when: &Formula, mut points: impl Iterator<Item = usize>) -> bool {
        when.holds(self.touched) && points.all(|point| self.chain[self.position[point]].point == Some(point))
    }

    fn window(&self, entry: &ChainEntry) -> Window {
        entry.point.map_or(Window { latest: self.timing.finish_by, ..Window::OPEN }, |point| self.timing.windows[point])
    }

    fn sums(&self) -> impl Iterator<Item = &Comparison<usize>> {
        self.timing
            .sums
            .iter()
            .filter(|sum| self.binds(&sum.when, sum.comparison.variables()))
            .map(|sum| &sum.comparison)
    }

    /// The earliest times under the windows and the lags, by Bellman and Ford. A longest path takes each lag at most
    /// once, so times that still move after that many rounds are on a cycle that no times can meet. A time that falls into
    /// a closure moves to its end, as no later window could suit better; each closure does that once.
    fn longest_paths(&self) -> Option<Vec<Time>> {
        let mut times: Vec<Time> = self.chain.iter().map(|entry| self.window(entry).earliest).collect();
        for _ in 0..(self.lags.len().min(self.chain.len()) + 1) * (self.timing.closures.len() + 1) {
            let mut now = Time::ZERO;
            for (entry, time) in self.chain.iter().zip(&mut times) {
                now = (now + entry.gap).max(*time);
                now = entry.point.map_or(now, |point| next_open(self.timing.closures_of(point), now));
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
    fn linear_program(&self, earliest: &[Time], budget: &Budget) -> Result<Option<Timed>, Halt> {
        let mut program = Program::default();
        for (index, entry) in self.chain.iter().enumerate() {
            let cost = if index + 1 == self.chain.len() { 1.0 } else { 0.0 };
            let latest = self.window(entry).latest.seconds().min(limits::PLAN_SECONDS);
            program.add_column(cost, earliest[index].max(self.window(entry).earliest).seconds(), latest);
        }
        for (index, entry) in self.chain.iter().enumerate().skip(1) {
            program.at_least(difference(index - 1, index), entry.gap.seconds());
        }
        self.solve_with_lags_and_sums(program, budget)
    }

    /// Each entry's column has its index.
    fn solve_with_lags_and_sums(&self, mut program: Program, budget: &Budget) -> Result<Option<Timed>, Halt> {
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
        let timed = |optimum: Optimum| Timed {
            cost: optimum.objective,
            times: optimum.columns.into_iter().take(self.chain.len()).map(Time::from_seconds).collect(),
        };
        Ok(program.solve_linear(budget)?.map(timed))
    }
}

fn difference(from: usize, to: usize) -> Linear {
    Linear::column(to).minus(&Linear::column(from))
}
