//! The scheduling half of the paper's MILP. Each big-M is sized from the windows, and each bound is gated on all its events.

use std::collections::BTreeMap;

use crate::routing::job::Mode;
use crate::routing::network::Network;
use crate::solve::lp::cut::JobPair;
use crate::solve::lp::linear::Linear;
use crate::solve::milp::model::Model;
use crate::time::Time;

/// A time that cannot be met is put this far out of range, and no further, to keep the big-Ms small.
const OUT_OF_RANGE: Time = Time::SECOND;

/// A time, with the range that it lies in whether or not its job is done. By default it is time 0.
#[derive(Clone, Default)]
struct TimeExpression {
    linear: Linear,
    low: f64,
    high: f64,
}

impl TimeExpression {
    fn plus_scaled(&self, factor: f64, other: &TimeExpression) -> TimeExpression {
        let one_end = factor * other.low;
        let other_end = factor * other.high;
        TimeExpression {
            linear: self.linear.clone().plus_scaled(factor, &other.linear),
            low: self.low + one_end.min(other_end),
            high: self.high + one_end.max(other_end),
        }
    }

    fn plus(&self, other: &TimeExpression) -> TimeExpression {
        self.plus_scaled(1.0, other)
    }

    fn minus(&self, other: &TimeExpression) -> TimeExpression {
        self.plus_scaled(-1.0, other)
    }
}

/// When a job is reached and left.
struct Stay {
    start: TimeExpression,
    end: TimeExpression,
}

/// The times of the model's route in `network`, with `makespan` as the column of its end. That network is the model's
/// own, or differs from it only in how long the legs take.
pub(super) fn add_time_rows<'a>(model: &mut Model<'a>, network: &'a Network, makespan: usize) {
    let problem = model.problem;
    if problem.timing.is_empty() {
        return;
    }
    let makespan = TimeExpression {
        linear: Linear::column(makespan),
        low: network.earliest_finish().seconds(),
        high: network.horizon.seconds(),
    };
    let mut rows = TimeRows { model, network, points: BTreeMap::new() };
    let mut stays: Vec<Stay> = (0..problem.jobs.len()).map(|job| rows.add_job(job)).collect();
    // The depot is reached at the makespan, and left at time 0.
    stays.push(Stay { start: makespan, end: TimeExpression::default() });
    rows.add_travel(&stays);
    rows.add_order(&stays);
    rows.add_lags_and_sums();
}

struct TimeRows<'m, 'a> {
    model: &'m mut Model<'a>,
    network: &'a Network,
    points: BTreeMap<usize, TimeExpression>,
}

impl TimeRows<'_, '_> {
    fn new_time(&mut self, low: Time, high: Time) -> TimeExpression {
        let high = high.clamp(Time::ZERO, self.network.horizon);
        let low = low.clamp(Time::ZERO, high);
        let column = self.model.program.add_column(0.0, low.seconds(), high.seconds());
        TimeExpression { linear: Linear::column(column), low: low.seconds(), high: high.seconds() }
    }

    /// A time that depends on which of the job's modes is used, and is 0 if none is.
    fn by_mode(&self, job: usize, time: impl Fn(&Mode) -> Time) -> TimeExpression {
        let problem = self.model.problem;
        let mut linear = Linear::default();
        let mut values = Vec::new();
        for node in problem.nodes_of(job) {
            for (mode, used) in problem.nodes[node].modes.iter().zip(&self.model.modes[node]) {
                values.push(time(mode));
                linear.add_scaled(time(mode).seconds(), used);
            }
        }
        if !problem.is_certain(job) {
            values.push(Time::ZERO);
        }
        let seconds = |time: Option<&Time>| time.map_or(0.0, |time| time.seconds());
        TimeExpression { linear, low: seconds(values.iter().min()), high: seconds(values.iter().max()) }
    }

    /// `later - earlier >= gap`.
    fn separate(&mut self, earlier: &TimeExpression, later: &TimeExpression, gap: &TimeExpression) {
        self.model.program.at_least(later.minus(earlier).minus(gap).linear, 0.0);
    }

    /// `time >= least`, unless `excused` is 1 or more.
    fn at_least_unless(&mut self, time: &TimeExpression, least: Time, excused: &Linear) {
        let big_m = least.seconds() - time.low;
        if big_m > 0.0 {
            self.model.program.at_least(time.linear.clone().plus_scaled(big_m, excused), least.seconds());
        }
    }

    fn at_most_unless(&mut self, time: &TimeExpression, most: Time, excused: &Linear) {
        self.at_least_unless(&TimeExpression::default().minus(time), -most, excused);
    }

    fn add_job(&mut self, job: usize) -> Stay {
        let problem = self.model.problem;
        // With at most one milestone, there is never a reason to wait inside a job.
        let may_wait_inside = problem.modes_of(job).any(|mode| mode.milestones.len() > 1);
        let stay = self.add_stay(job, may_wait_inside);
        let mut earlier_points = Vec::new();
        for point in (0..problem.job_of_point.len()).filter(|&point| problem.job_of_point[point] == Some(job)) {
            if problem.modes_of(job).all(|mode| mode.position_of(point).is_none()) {
                self.points.insert(point, stay.start.clone());
                continue;
            }
            let lead = self.by_mode(job, |mode| mode.time_to(point).unwrap_or_default());
            let time = if may_wait_inside { self.add_time_inside(job, &stay, &lead) } else { stay.start.plus(&lead) };
            self.add_window(job, point, &time);
            self.points.insert(point, time);
            for &other in &earlier_points {
                self.add_gap_inside(job, other, point);
                self.add_gap_inside(job, point, other);
            }
            earlier_points.push(point);
        }
        stay
    }

    fn add_stay(&mut self, job: usize, may_wait_inside: bool) -> Stay {
        let network = self.network;
        let problem = self.model.problem;
        let usable = || problem.nodes_of(job).filter(|&node| network.earliest_departure[node].is_finite());
        let longest_stay = |node: usize| problem.nodes[node].modes.last().map_or(Time::ZERO, |mode| mode.duration);
        let latest = usable().map(|node| network.latest_arrival[node]).max().unwrap_or_default();
        let duration = self.by_mode(job, |mode| mode.duration);
        if may_wait_inside {
            let start = self.new_time(Time::ZERO, latest);
            let end = self.new_time(Time::ZERO, network.horizon);
            self.separate(&start, &end, &duration);
            return Stay { start, end };
        }
        let earliest = usable().map(|node| network.earliest_departure[node] - longest_stay(node)).min();
        let start = self.new_time(earliest.unwrap_or_default(), latest);
        Stay { end: start.plus(&duration), start }
    }

    /// A time that is at least `lead` into the job's stay, and leaves room for the rest of it.
    fn add_time_inside(&mut self, job: usize, stay: &Stay, lead: &TimeExpression) -> TimeExpression {
        let time = self.new_time(Time::ZERO, self.network.horizon);
        let rest = self.by_mode(job, Mode::time_without_waiting).minus(lead);
        self.separate(&stay.start, &time, lead);
        self.separate(&time, &stay.end, &rest);
        time
    }

    fn add_window(&mut self, job: usize, point: usize, time: &TimeExpression) {
        let network = self.network;
        let idle = self.model.active[job].complement();
        self.at_least_unless(time, network.windows[point].earliest.min(network.horizon + OUT_OF_RANGE), &idle);
        self.at_most_unless(time, network.windows[point].latest.max(-OUT_OF_RANGE), &idle);
        for closure in self.model.problem.timing.closures_of(point) {
            let is_later = Linear::column(self.model.program.add_binary());
            self.at_most_unless(time, closure.after.max(-OUT_OF_RANGE), &idle.clone().plus_scaled(1.0, &is_later));
            let reopens = closure.before.min(network.horizon + OUT_OF_RANGE);
            self.at_least_unless(time, reopens, &idle.clone().plus_scaled(1.0, &is_later.complement()));
        }
    }

    /// Keeps two points of a job apart, in the modes that have them in this order.
    fn add_gap_inside(&mut self, job: usize, first: usize, second: usize) {
        let gap = |mode: &Mode| {
            let is_in_order = mode.position_of(first)? < mode.position_of(second)?;
            is_in_order.then_some(mode.time_to(second)? - mode.time_to(first)?)
        };
        let least = self.by_mode(job, |mode| gap(mode).unwrap_or(-self.network.horizon));
        self.separate(&self.points[&first].clone(), &self.points[&second].clone(), &least);
    }

    /// A job starts no sooner than the travel after the one that it follows.
    fn add_travel(&mut self, stays: &[Stay]) {
        let model = &mut *self.model;
        let mut earliest_arrivals = vec![Linear::default(); stays.len()];
        for (pair, indices) in &model.arcs_between {
            let mut travel = Linear::default();
            for arc in indices.iter().map(|&index| &model.arcs[index]) {
                let used = Linear::column(arc.column);
                let time = self.network.problem.travel_time(arc.traversal());
                travel.add_scaled(time.seconds(), &used);
                let arrival = self.network.earliest_departure[arc.from] + time;
                earliest_arrivals[pair.to].add_scaled(arrival.seconds(), &used);
            }
            let gap = stays[pair.to].start.minus(&stays[pair.from].end);
            let unused = model.used(indices).complement();
            model.program.at_least(gap.linear.minus(&travel).plus_scaled(-gap.low, &unused), 0.0);
        }
        // These rows are implied, but have no big-M, so they tighten the relaxation.
        for (stay, arrival) in stays.iter().zip(&earliest_arrivals) {
            model.program.at_least(stay.start.linear.clone().minus(arrival), 0.0);
        }
    }

    /// Ordered jobs, and each job and the end of the route, are at least the way between them apart.
    fn add_order(&mut self, stays: &[Stay]) {
        let network = self.network;
        let problem = self.model.problem;
        let to_the_depot = (0..problem.jobs.len()).map(|from| JobPair { from, to: problem.depot_job() });
        for pair in self.model.ordered_pairs().into_iter().chain(to_the_depot) {
            let reaches = problem.nodes_of(pair.from).flat_map(|from| &network.reach[from][problem.nodes_of(pair.to)]);
            let least = reaches.copied().min().unwrap_or_default().min(network.horizon + OUT_OF_RANGE);
            let gap = stays[pair.to].start.minus(&stays[pair.from].end);
            self.at_least_unless(&gap, least, &self.model.either_is_idle(pair));
        }
    }

    fn add_lags_and_sums(&mut self) {
        let timing = &self.model.problem.timing;
        for lag in &timing.lags {
            let excused = self.model.truth(&lag.when).complement();
            self.at_least_unless(&self.points[&lag.to].minus(&self.points[&lag.from]), lag.least, &excused);
        }
        for sum in &timing.sums {
            let excused = self.model.truth(&sum.when).complement();
            let mut total = TimeExpression::default();
            for term in &sum.comparison.terms {
                total = total.plus_scaled(term.weight as f64, &self.points[&term.variable]);
            }
            if let Some(high) = sum.comparison.high {
                self.at_most_unless(&total, high, &excused);
            }
            if let Some(low) = sum.comparison.low {
                self.at_least_unless(&total, low, &excused);
            }
        }
    }
}
