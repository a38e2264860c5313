//! A problem in flat tables. It has no conditions but offers, and nothing collapsed, so each job is one event with at most one point.

use std::sync::Arc;

use crate::limits;
use crate::routing::direction::PerDirection;
use crate::routing::problem::{Offer, Problem};
use crate::routing::spans::{Span, SpanLimit, SumsAsSpans, sums_as_spans};
use crate::routing::timing::{Closure, Window};
use crate::sets::{Set, close_transitively};
use crate::solve::heuristics::bundles::Bundles;
use crate::task::load::{Amount, Amounts};
use crate::time::Time;

/// What a leg that has no way counts as, so that a tour can be mended step by step. It is longer than any real leg.
pub(super) const NO_WAY: Time = Time::from_micros(2_000_000 * limits::SECONDS as i64);
/// For each job, so many of the nearest are listed.
const NEIGHBOURS: usize = 48;

/// The job `other` ends at least `least` later; or, looking backwards, earlier.
#[derive(Clone, Copy)]
pub(super) struct Tie {
    pub other: usize,
    pub least: Time,
}

/// The start and the finish count as two more jobs, in that order after the real ones.
pub(super) struct Tables {
    pub problem: Arc<Problem>,
    pub job_count: usize,
    stop_count: usize,
    travel: Vec<Time>,
    /// Whether every leg between two jobs takes as long the other way.
    pub is_symmetric: bool,
    /// For each job.
    pub stops: Vec<Vec<usize>>,
    pub stay: Vec<Time>,
    pub windows: Vec<Window>,
    pub ties: PerDirection<Vec<Vec<Tie>>>,
    pub neighbours: Vec<Vec<usize>>,
    /// The order, with what positive lags add to it.
    pub before: Vec<Set>,
    pub after: Vec<Set>,
    /// Without the pairs that follow from others.
    pub directly_before: Vec<Vec<usize>>,
    /// Over jobs: one for each lag that is an upper limit, and those of the sums.
    pub limits: Vec<SpanLimit>,
    /// For each job, the limits that name it.
    pub limits_of: Vec<Vec<usize>>,
    pub sums_are_exact: bool,
    /// For each job, the groups that it is in.
    pub groups_of: Vec<Vec<usize>>,
    /// For each job, the least time from its end to the finish that lags ask for.
    pub least_tail: Vec<Time>,
    pub all_stays: Time,
    pub has_deadlines: bool,
    pub is_timed: bool,
    pub is_ordered: bool,
    pub may_wait: bool,
    pub bundles: Bundles,
    /// Each lists its jobs after their predecessors.
    pub offers: Vec<Offer>,
    pub offer_of: Vec<Option<usize>>,
    /// For each kind of load, the smallest amount that a job adds or takes.
    pub least_change: Amounts,
}

fn least_changes(problem: &Problem) -> Amounts {
    let least = |kind: usize| {
        let sizes = problem.jobs.iter().filter_map(|job| job.load.get(kind)).map(|&change| change.max(-change));
        sizes.filter(|&size| size > Amount::ZERO).min().unwrap_or(Amount::TOLERANCE)
    };
    (0..problem.cargo.aboard.len()).map(least).collect()
}

fn travel_between_stops(problem: &Problem) -> Vec<Time> {
    let stop_count = problem.legs.stops.len();
    let mut travel = Vec::with_capacity(stop_count * stop_count);
    for from in 0..stop_count {
        travel.extend((0..stop_count).map(|to| problem.legs.quickest(from, to).min(NO_WAY)));
    }
    travel
}

impl Tables {
    pub fn new(problem: Arc<Problem>) -> Tables {
        let job_count = problem.jobs.len();
        let stops_of = |job: usize| problem.nodes_of(job).map(|node| problem.nodes[node].entry).collect();
        let stay_of = |job: usize| problem.shortest_stay(problem.jobs[job].nodes.start);
        let window_of = |job: usize| problem.timing.windows[problem.jobs[job].pending[0]];
        let groups_of =
            |job: usize| (0..problem.groups.len()).filter(|&group| problem.groups[group].has(job)).collect();
        let no_ties = || vec![Vec::new(); job_count + 2];
        let mut tables = Tables {
            stops: (0..job_count).map(stops_of).chain([vec![problem.start.stop], vec![problem.finish.stop]]).collect(),
            stay: (0..job_count).map(stay_of).chain([Time::ZERO; 2]).collect(),
            windows: (0..job_count).map(window_of).chain([Window::OPEN; 2]).collect(),
            ties: PerDirection { forwards: no_ties(), backwards: no_ties() },
            before: problem.before.clone(),
            after: Vec::new(),
            directly_before: Vec::new(),
            neighbours: Vec::new(),
            limits: Vec::new(),
            limits_of: vec![Vec::new(); job_count],
            sums_are_exact: true,
            groups_of: (0..job_count).map(groups_of).chain([Vec::new(), Vec::new()]).collect(),
            least_tail: vec![Time::ZERO; job_count],
            all_stays: (0..job_count).map(stay_of).sum(),
            has_deadlines: problem.timing.windows.iter().any(|window| window.latest.is_finite()),
            is_timed: !problem.timing.is_empty(),
            is_ordered: false,
            may_wait: problem.timing.may_call_for_a_wait(),
            is_symmetric: false,
            bundles: Bundles::default(),
            offers: problem.offers(),
            offer_of: vec![None; job_count + 2],
            least_change: least_changes(&problem),
            stop_count: problem.legs.stops.len(),
            travel: travel_between_stops(&problem),
            problem,
            job_count,
        };
        tables.file_lags();
        tables.file_sums();
        tables.file_order();
        tables.file_distances();
        tables.file_offers();
        tables.bundles = Bundles::new(&tables.problem, &tables.before, &tables.directly_before, &tables.limits);
        tables
    }

    pub fn is_unconstrained(&self) -> bool {
        !self.is_timed && !self.is_ordered && self.problem.groups.is_empty() && !self.problem.cargo.is_limited()
    }

    /// What a job, the start or the finish adds to one kind of load.
    pub fn change(&self, job: usize, kind: usize) -> Amount {
        self.problem.jobs.get(job).and_then(|job| job.load.get(kind)).copied().unwrap_or_default()
    }

    /// Of a job, the start or the finish.
    pub fn closures(&self, job: usize) -> &[Closure] {
        if job < self.job_count { self.problem.closures_of(job) } else { &[] }
    }

    pub fn start(&self) -> usize {
        self.job_count
    }

    pub fn finish(&self) -> usize {
        self.job_count + 1
    }

    pub fn travel(&self, from_stop: usize, to_stop: usize) -> Time {
        self.travel[from_stop * self.stop_count + to_stop]
    }

    /// The least travel from one job to another.
    pub fn distance(&self, from: usize, to: usize) -> Time {
        let mut least = NO_WAY;
        for &from_stop in &self.stops[from] {
            for &to_stop in &self.stops[to] {
                least = least.min(self.travel(from_stop, to_stop));
            }
        }
        least
    }

    fn job_at(&self, point: usize) -> usize {
        self.problem.job_of_point[point].unwrap_or(self.start())
    }

    fn file_lags(&mut self) {
        for lag in &self.problem.clone().timing.lags {
            let from = self.job_at(lag.from);
            let to = self.job_at(lag.to);
            self.ties.forwards[from].push(Tie { other: to, least: lag.least });
            self.ties.backwards[to].push(Tie { other: from, least: lag.least });
            if lag.least > Time::ZERO {
                self.before[to].insert(from);
            } else {
                self.add_limit(SpanLimit {
                    spans: vec![Span { from: Some(to), to: from, weight: 1 }],
                    most: -lag.least,
                });
            }
        }
    }

    fn file_sums(&mut self) {
        let SumsAsSpans { limits, are_exact } = sums_as_spans(&self.problem);
        // A sum that names an offer binds only if that is taken, so it is judged on whole tours.
        if self.problem.timing.sums.iter().any(|sum| !sum.when.is_always()) {
            self.sums_are_exact = false;
            return;
        }
        self.sums_are_exact = are_exact || !self.problem.timing.has_sums();
        for mut limit in limits {
            for span in &mut limit.spans {
                span.from = span.from.map(|point| self.job_at(point));
                span.to = self.job_at(span.to);
            }
            self.add_limit(limit);
        }
    }

    fn add_limit(&mut self, limit: SpanLimit) {
        let index = self.limits.len();
        for job in limit.spans.iter().flat_map(|span| span.from.into_iter().chain([span.to])) {
            if self.limits_of[job].last() != Some(&index) {
                self.limits_of[job].push(index);
            }
        }
        self.limits.push(limit);
    }

    fn file_order(&mut self) {
        close_transitively(&mut self.before, |job| self.problem.is_certain(job));
        self.after = self.problem.successors(&self.before);
        let certain = self.problem.set_of(self.problem.certain_jobs());
        for earlier in &self.before {
            let is_direct = |&first: &usize| !self.after[first].common(earlier).any(|between| certain.has(between));
            self.directly_before.push(earlier.iter().filter(is_direct).collect());
        }
        let mut last_first: Vec<usize> = (0..self.job_count).collect();
        last_first.sort_by_cached_key(|&job| self.after[job].len());
        for job in last_first {
            let waits = self.ties.forwards[job]
                .iter()
                .filter(|tie| tie.least > Time::ZERO && self.problem.is_certain(tie.other));
            self.least_tail[job] = waits.map(|tie| tie.least + self.least_tail[tie.other]).max().unwrap_or_default();
        }
        self.is_ordered = self.before.iter().any(|earlier| !earlier.is_empty());
    }

    /// Without offers the walkers meet the mission's deadline best by ignoring it, as they shorten the tour anyway.
    fn file_offers(&mut self) {
        for (index, offer) in self.offers.iter_mut().enumerate() {
            offer.jobs.sort_by_key(|&job| self.before[job].len());
            for &job in &offer.jobs {
                self.offer_of[job] = Some(index);
            }
        }
        if !self.offers.is_empty() && self.problem.timing.finish_by.is_finite() {
            self.windows[self.job_count + 1].latest = self.problem.timing.finish_by;
            self.has_deadlines = true;
            self.is_timed = true;
        }
    }

    fn file_distances(&mut self) {
        for job in 0..=self.finish() {
            let others = (0..=self.finish()).filter(|&other| other != job);
            let from_or_to = |other: usize| {
                if other == self.start() || job == self.finish() {
                    self.distance(other, job)
                } else {
                    self.distance(job, other)
                }
            };
            let mut nearest: Vec<(Time, usize)> = others.map(|other| (from_or_to(other), other)).collect();
            if nearest.len() > NEIGHBOURS {
                nearest.select_nth_unstable(NEIGHBOURS);
                nearest.truncate(NEIGHBOURS);
            }
            nearest.sort_unstable();
            self.neighbours.push(nearest.into_iter().map(|(_, other)| other).collect());
        }
        let mut stops = self.stops[..self.job_count].concat();
        stops.sort_unstable();
        stops.dedup();
        self.is_symmetric = stops.iter().all(|&a| stops.iter().all(|&b| self.travel(a, b) == self.travel(b, a)));
    }
}
