//! The scheduling half of the paper's MILP. Each big-M is sized from the windows, and each bound is gated on all its events.

use std::collections::BTreeMap;

use super::super::highs::Linear;
use super::model::Model;
use crate::Time;
use crate::routing::Run;

/// A time, with the range that it lies in whether or not its job is done.
#[derive(Clone, Default)]
struct Instant {
    sum: Linear,
    low: f64,
    high: f64,
}

impl Instant {
    fn plus(self, factor: f64, other: &Instant) -> Instant {
        let (a, b) = (factor * other.low, factor * other.high);
        Instant { sum: self.sum.plus(factor, &other.sum), low: self.low + a.min(b), high: self.high + a.max(b) }
    }

    fn minus(&self, other: &Instant) -> Instant {
        self.clone().plus(-1.0, other)
    }
}

/// The time from a run's beginning to `point`.
fn offset(run: &Run, point: usize) -> Option<Time> {
    let last = run.marks.iter().position(|&(other, _)| other == point)?;
    Some(run.marks[..=last].iter().map(|&(_, gap)| gap).sum())
}

impl Model<'_> {
    pub(super) fn add_order_and_times(&mut self) {
        if self.network.problem.timing.is_empty() {
            return self.add_ranks(Time::NEVER);
        }
        // Times cannot order jobs that follow each other within HiGHS's tolerance.
        self.add_ranks(Time::MILLISECOND.max(self.network.horizon.scaled(1e-5)));
        let problem = &*self.network.problem;
        let (mut starts, mut ends, mut points) = (Vec::new(), Vec::new(), BTreeMap::new());
        for job in 0..problem.jobs.len() {
            let (start, end) = self.add_job(job, &mut points);
            starts.push(start);
            ends.push(end);
        }
        let horizon = self.network.horizon.seconds();
        starts.push(Instant {
            sum: Linear::column(self.makespan),
            low: self.network.earliest_finish().seconds(),
            high: horizon,
        });
        ends.push(Instant::default());
        self.add_travel(&starts, &ends);

        for lag in &problem.timing.lags {
            let unmet = self.truth(&lag.when).complement();
            self.gated(points[&lag.to].minus(&points[&lag.from]), lag.least, &unmet);
        }
        for sum in &problem.timing.sums {
            let unmet = self.truth(&sum.when).complement();
            let total = sum
                .comparison
                .terms
                .iter()
                .fold(Instant::default(), |total, (point, weight)| total.plus(*weight as f64, &points[point]));
            sum.comparison.high.inspect(|&high| self.gated(Instant::default().minus(&total), -high, &unmet));
            sum.comparison.low.inspect(|&low| self.gated(total, low, &unmet));
        }
    }

    /// `time >= least`, unless `unmet` is 1 or more.
    fn gated(&mut self, time: Instant, least: Time, unmet: &Linear) {
        let shortfall = least.seconds() - time.low;
        if shortfall > 0.0 {
            self.program.at_least(time.sum.plus(shortfall, unmet), least.seconds());
        }
    }

    fn instant(&mut self, low: Time, high: Time) -> Instant {
        let high = high.clamp(Time::ZERO, self.network.horizon);
        let (low, high) = (low.clamp(Time::ZERO, high).seconds(), high.seconds());
        Instant { sum: Linear::column(self.program.column(0.0, low, high)), low, high }
    }

    /// A time that depends on which of the job's runs is used, and is 0 if none is.
    fn by_run(&self, job: usize, time: impl Fn(&Run) -> Time) -> Instant {
        let problem = &self.network.problem;
        let (mut sum, mut times) = (Linear::default(), Vec::new());
        for node in problem.jobs[job].nodes.clone() {
            for (run, used) in problem.nodes[node].runs.iter().zip(&self.runs[node]) {
                times.push(time(run).seconds());
                sum = sum.plus(time(run).seconds(), used);
            }
        }
        times.extend((times.is_empty() || !problem.jobs[job].when.is_always()).then_some(0.0));
        Instant {
            sum,
            low: times.iter().copied().fold(f64::INFINITY, f64::min),
            high: times.into_iter().fold(f64::NEG_INFINITY, f64::max),
        }
    }

    /// The job's start and end. Its points go into `points`.
    fn add_job(&mut self, job: usize, points: &mut BTreeMap<usize, Instant>) -> (Instant, Instant) {
        let (network, problem) = (self.network, &*self.network.problem);
        let live = || problem.jobs[job].nodes.clone().filter(|&node| network.leave[node].is_finite());
        let longest = |node: usize| problem.nodes[node].runs.last().map_or(Time::ZERO, |run| run.duration);
        let owned: Vec<usize> = (0..problem.owner.len()).filter(|&point| problem.owner[point] == Some(job)).collect();
        let runs = || problem.nodes[problem.jobs[job].nodes.clone()].iter().flat_map(|node| &node.runs);
        // With at most one point, there is never a reason to wait inside a job.
        let rigid = runs().all(|run| run.marks.len() <= 1);
        let earliest =
            live().map(|node| network.leave[node] - longest(node)).min().filter(|_| rigid).unwrap_or_default();
        let start = self.instant(earliest, live().map(|node| network.due[node]).max().unwrap_or_default());
        let stay = self.by_run(job, |run| run.duration);
        let end = if rigid { start.clone().plus(1.0, &stay) } else { self.instant(Time::ZERO, network.horizon) };
        if !rigid {
            self.program.at_least(end.minus(&start).minus(&stay).sum, 0.0);
        }
        let idle = self.active[job].complement();
        let mut placed: Vec<usize> = Vec::new();
        for point in owned {
            if runs().all(|run| offset(run, point).is_none()) {
                points.insert(point, start.clone());
                continue;
            }
            let lead = self.by_run(job, |run| offset(run, point).unwrap_or_default());
            let time = if rigid { start.clone().plus(1.0, &lead) } else { self.instant(Time::ZERO, network.horizon) };
            if !rigid {
                let rest =
                    self.by_run(job, |run| run.marks.iter().map(|&(_, gap)| gap).sum::<Time>() + run.tail).minus(&lead);
                self.program.at_least(time.minus(&start).minus(&lead).sum, 0.0);
                self.program.at_least(end.minus(&time).minus(&rest).sum, 0.0);
            }
            self.gated(time.clone(), network.windows[point].earliest.min(network.horizon + Time::SECOND), &idle);
            self.gated(Instant::default().minus(&time), -network.windows[point].latest.max(-Time::SECOND), &idle);
            points.insert(point, time);
            for (from, to) in placed.iter().flat_map(|&other| [(other, point), (point, other)]) {
                let index = |run: &Run, point: usize| run.marks.iter().position(|&(other, _)| other == point);
                let gap = |run: &Run| {
                    offset(run, to)
                        .zip(offset(run, from))
                        .filter(|_| index(run, from) < index(run, to))
                        .map(|(to, from)| to - from)
                };
                let least = self.by_run(job, |run| gap(run).unwrap_or(-network.horizon));
                self.program.at_least(points[&to].minus(&points[&from]).minus(&least).sum, 0.0);
            }
            placed.push(point);
        }
        (start, end)
    }

    fn add_travel(&mut self, starts: &[Instant], ends: &[Instant]) {
        let (network, problem) = (self.network, &*self.network.problem);
        let mut arrivals = vec![Linear::default(); starts.len()];
        for (&(from, to), choices) in &self.between {
            let each = || choices.iter().map(|&choice| &self.choices[choice]);
            let travel = Linear::of(each().map(|choice| (choice.column, choice.travel.seconds())));
            let gap = starts[to].minus(&ends[from]);
            let row = gap.sum.minus(&travel).plus(-gap.low, &self.used(choices).complement());
            let arrival = Linear::of(
                each().map(|choice| (choice.column, (network.leave[choice.from] + choice.travel).seconds())),
            );
            arrivals[to] = std::mem::take(&mut arrivals[to]).plus(1.0, &arrival);
            self.program.at_least(row, 0.0);
        }
        for (start, arrival) in starts.iter().zip(&arrivals) {
            self.program.at_least(start.sum.clone().minus(arrival), 0.0);
        }
        let (count, depot) = (problem.jobs.len(), problem.depot());
        let nodes = |job: usize| problem.jobs.get(job).map_or(depot..depot + 1, |job| job.nodes.clone());
        for (first, second) in self.ordered_pairs().into_iter().chain((0..count).map(|job| (job, count))) {
            let reach = nodes(first).flat_map(|from| nodes(second).map(move |to| network.reach[from][to])).min();
            let least = reach.unwrap_or_default().min(network.horizon + Time::SECOND);
            self.gated(starts[second].minus(&ends[first]), least, &self.either_idle(first, second));
        }
    }

    fn either_idle(&self, first: usize, second: usize) -> Linear {
        [first, second]
            .iter()
            .filter_map(|&job| self.active.get(job))
            .fold(Linear::default(), |idle, active| idle.plus(1.0, &active.complement()))
    }

    /// The order, without the pairs that follow from a job between them that is always done.
    fn ordered_pairs(&self) -> Vec<(usize, usize)> {
        let (network, jobs) = (self.network, &self.network.problem.jobs);
        let direct = |&(first, second): &(usize, usize)| {
            !network.after[first].common(&network.before[second]).any(|between| jobs[between].when.is_always())
        };
        (0..jobs.len())
            .flat_map(|second| network.before[second].iter().map(move |first| (first, second)))
            .filter(direct)
            .collect()
    }

    /// Positions in the route (Miller, Tucker and Zemlin) rule out subtours over the arcs that take less than `below`.
    fn add_ranks(&mut self, below: Time) {
        let (problem, count) = (&*self.network.problem, self.network.problem.jobs.len());
        let is_quick =
            |&choice: &usize| self.choices[choice].travel + problem.shortest_stay(self.choices[choice].to) < below;
        let quick = self
            .between
            .iter()
            .filter(|((from, to), choices)| *from < count && *to < count && choices.iter().any(is_quick));
        let quick: Vec<((usize, usize), Linear)> =
            quick.map(|(&pair, choices)| (pair, self.used(choices).complement())).collect();
        if quick.is_empty() {
            return;
        }
        let ranks: Vec<usize> = (0..count).map(|_| self.program.column(0.0, 0.0, count as f64 - 1.0)).collect();
        let ordered =
            self.ordered_pairs().into_iter().map(|(first, second)| ((first, second), self.either_idle(first, second)));
        for ((first, second), unmet) in ordered.chain(quick).collect::<Vec<_>>() {
            self.program
                .at_least(Linear::of([(ranks[second], 1.0), (ranks[first], -1.0)]).plus(count as f64, &unmet), 1.0);
        }
    }
}
