//! The times of a tour's calls, under the windows and lags among the jobs that are placed.
//!
//! Each is a longest path, where a call comes a step after the one before it, and a lag after the job that it is tied to.
//! Adding a call only lengthens paths, so the old times are pushed on and not worked out anew.

use crate::routing::direction::Direction;
use crate::routing::spans::{Span, SpanLimit};
use crate::routing::timing::{PointBound, last_open, next_open};
use crate::solve::heuristics::tables::{NO_WAY, Tables};
use crate::solve::heuristics::tour::Tour;
use crate::solve::work::Work;
use crate::task::worth::Worth;
use crate::time::Time;

const WORK_PER_CALL: Work = 7;

/// Each has an entry for each job, and is about the job's end.
#[derive(Clone, Default)]
pub(super) struct Times {
    /// If the robot never waited.
    pub unhindered: Vec<Time>,
    pub earliest: Vec<Time>,
    /// The least time from there to the finish.
    pub tail: Vec<Time>,
    /// The latest time that the deadlines allow, negated so that it is a longest path too.
    pub urgency: Vec<Time>,
}

/// What a pass over a tour is given, and the work that it adds to.
pub(super) struct Pass<'a> {
    pub tables: &'a Tables,
    pub tour: &'a Tour,
    pub work: &'a mut Work,
}

impl Times {
    pub fn copy_from(&mut self, other: &Times) {
        self.unhindered.clone_from(&other.unhindered);
        self.earliest.clone_from(&other.earliest);
        self.tail.clone_from(&other.tail);
        self.urgency.clone_from(&other.urgency);
    }

    /// Works out the earliest times anew. False if the bounds cannot be met by `horizon`.
    pub fn find_earliest(&mut self, pass: &mut Pass<'_>, horizon: Time) -> bool {
        let tables = pass.tables;
        self.find_unhindered(pass);
        // An empty tour always has times, even if no job will ever fit into it.
        let is_empty = pass.tour.gaps() == 1;
        if !is_empty && !tables.limits.iter().all(|limit| self.slack(pass, limit) >= Time::ZERO) {
            return false;
        }
        self.earliest.clear();
        self.earliest.extend(tables.windows.iter().map(|window| window.earliest));
        let settle = |job: usize, time: Time| {
            Some(next_open(tables.closures(job), time))
                .filter(|&time| is_empty || time <= tables.windows[job].latest.min(horizon))
        };
        pass.push(&mut self.earliest, Direction::Forwards, Changed::All, settle)
    }

    /// Works out the tails and the urgencies anew, for a tour whose bounds can be met.
    pub fn find_latest(&mut self, pass: &mut Pass<'_>) {
        self.tail.clear();
        self.tail.resize(pass.tables.windows.len(), Time::ZERO);
        self.urgency.clear();
        self.urgency.extend(pass.tables.windows.iter().map(|window| -window.latest));
        self.push_backwards(pass, Changed::All);
    }

    /// For a call that has just been inserted, with the times that those before and after it give it. False if the
    /// bounds cannot be met.
    pub fn add(&mut self, pass: &mut Pass<'_>, position: usize, own: OwnTimes) -> bool {
        let tables = pass.tables;
        let job = pass.tour.calls[position].job;
        self.find_unhindered(pass);
        let sums = tables.limits.iter().rev().take_while(|limit| limit.spans.len() > 1);
        if !sums.into_iter().all(|limit| self.slack(pass, limit) >= Time::ZERO) {
            return false;
        }
        self.earliest[job] = own.earliest;
        // The tour had no positive cycle, so any that it has now goes through the new call and pushes it.
        let settle = |other: usize, time: Time| {
            let time = next_open(tables.closures(other), time);
            (time <= tables.windows[other].latest && (other != job || time == own.earliest)).then_some(time)
        };
        if !pass.push(&mut self.earliest, Direction::Forwards, Changed::At(position), settle) {
            return false;
        }
        self.tail[job] = own.tail;
        self.urgency[job] = own.urgency;
        self.push_backwards(pass, Changed::At(position));
        true
    }

    /// By how much the spans could grow. One that is not placed yet counts as if it were done directly.
    pub fn slack(&self, pass: &mut Pass<'_>, limit: &SpanLimit) -> Time {
        *pass.work += WORK_PER_CALL * limit.spans.len() as Work;
        let mut slack = limit.most;
        for span in &limit.spans {
            match self.length(pass, span) {
                Some(length) => slack -= length * span.weight,
                None if limit.spans.len() > 1 => slack -= shortest(pass.tables, span) * span.weight,
                None => return Time::NEVER,
            }
            slack = slack.max(-Time::NEVER);
        }
        slack
    }

    fn length(&self, pass: &Pass<'_>, span: &Span) -> Option<Time> {
        let from = span.from.unwrap_or(pass.tables.start());
        pass.tour.position(from).and(pass.tour.position(span.to))?;
        Some(self.unhindered[span.to] - self.unhindered[from])
    }

    fn find_unhindered(&mut self, pass: &mut Pass<'_>) {
        let Pass { tables, tour, work } = pass;
        if tables.limits.is_empty() {
            return;
        }
        **work += WORK_PER_CALL * tour.calls.len() as Work;
        self.unhindered.resize(tables.windows.len(), Time::ZERO);
        let mut now = Time::ZERO;
        for gap in 0..tour.gaps() {
            now += tour.step(tables, gap);
            self.unhindered[tour.calls[gap + 1].job] = now;
        }
    }

    fn push_backwards(&mut self, pass: &mut Pass<'_>, changed: Changed) {
        let tables = pass.tables;
        pass.push(&mut self.tail, Direction::Backwards, changed, |_, tail| Some(tail));
        if tables.has_deadlines {
            let settle = |job: usize, urgency: Time| Some(-last_open(tables.closures(job), -urgency));
            pass.push(&mut self.urgency, Direction::Backwards, changed, settle);
        }
    }
}

/// The least that a span can take.
pub(super) fn shortest(tables: &Tables, span: &Span) -> Time {
    tables.distance(span.from.unwrap_or(tables.start()), span.to) + tables.stay[span.to]
}

/// Those of a call that is about to be inserted.
#[derive(Clone, Copy, Default)]
pub(super) struct OwnTimes {
    pub earliest: Time,
    pub tail: Time,
    pub urgency: Time,
}

/// The calls whose times have yet to be passed on.
#[derive(Clone, Copy)]
enum Changed {
    All,
    At(usize),
}

impl Pass<'_> {
    /// Bellman and Ford's algorithm, in sweeps along the tour. `settle` moves a job's time out of its closures. False if that
    /// gives none, as the time is not allowed, or if it cycles.
    fn push(
        &mut self,
        times: &mut [Time],
        direction: Direction,
        changed: Changed,
        settle: impl Fn(usize, Time) -> Option<Time>,
    ) -> bool {
        let Pass { tables, tour, .. } = *self;
        let last = tour.gaps();
        // It turns positions into ranks along the direction, and back.
        let turned = |index: usize| if direction == Direction::Forwards { index } else { last - index };
        let (mut rank, mut last_changed) = match changed {
            Changed::All => (0, last),
            Changed::At(position) => (turned(position), turned(position)),
        };
        for _ in 0..=tables.limits.len().min(last) {
            let mut again: Option<(usize, usize)> = None;
            while rank <= last_changed {
                *self.work += WORK_PER_CALL;
                let job = tour.calls[turned(rank)].job;
                let Some(time) = settle(job, times[job]) else { return false };
                times[job] = time;
                if rank < last {
                    let next = tour.calls[turned(rank + 1)].job;
                    let reached = time + tour.step(tables, turned(rank).min(turned(rank + 1)));
                    if reached > times[next] {
                        times[next] = reached;
                        last_changed = last_changed.max(rank + 1);
                    }
                }
                for tie in &tables.ties[direction][job] {
                    let Some(other_rank) = tour.position(tie.other).map(turned) else { continue };
                    if time + tie.least <= times[tie.other] {
                        continue;
                    }
                    times[tie.other] = time + tie.least;
                    if other_rank > rank {
                        last_changed = last_changed.max(other_rank);
                    } else {
                        let (low, high) = again.unwrap_or((other_rank, other_rank));
                        again = Some((low.min(other_rank), high.max(other_rank)));
                    }
                }
                rank += 1;
            }
            let Some((low, high)) = again else { return true };
            rank = low;
            last_changed = high;
        }
        false
    }
}

/// A tour with its times, which are kept only if the problem has time bounds.
#[derive(Clone, Default)]
pub(super) struct TimedTour {
    pub tour: Tour,
    pub times: Times,
}

impl TimedTour {
    pub fn copy_from(&mut self, other: &TimedTour) {
        self.tour.copy_from(&other.tour);
        self.times.copy_from(&other.times);
    }

    pub fn makespan(&self, tables: &Tables) -> Time {
        if tables.is_timed { self.times.earliest[tables.finish()] } else { self.tour.busy }
    }

    /// What the walkers minimise. Where the robot waits, less travel leaves room for a later change to end sooner.
    pub fn cost(&self, tables: &Tables) -> Time {
        self.makespan(tables) + self.tour.busy + self.tour.overload
    }

    /// What an offer of the usual size would cost for its worth, if each job cost what one of this tour does.
    pub fn cost_per_worth(&self, tables: &Tables) -> Time {
        let offered_jobs: usize = tables.offers.iter().map(|offer| offer.jobs.len()).sum();
        let offered_worth: Worth = tables.offers.iter().map(|offer| offer.worth).sum();
        let cost_per_job = (self.makespan(tables) + self.tour.busy).min(NO_WAY) / self.tour.gaps() as i64;
        cost_per_job.scaled(offered_jobs as f64 / offered_worth.max(1) as f64)
    }

    /// At its earliest times.
    pub fn meets_the_sums(&self, tables: &Tables) -> bool {
        let problem = &tables.problem;
        let job_of = |point: usize| problem.job_of_point[point].unwrap_or(tables.start());
        let binds =
            |sum: &&PointBound| sum.comparison.variables().all(|point| self.tour.position(job_of(point)).is_some());
        let is_met = |sum: &PointBound| {
            sum.comparison.room(sum.comparison.value(|point| self.times.earliest[job_of(point)])) >= Time::ZERO
        };
        problem.timing.sums.iter().filter(binds).all(is_met)
    }

    /// Works out all its times anew. False if the bounds cannot be met.
    pub fn prepare_to_insert(&mut self, tables: &Tables, work: &mut Work) -> bool {
        let is_possible = self.retime(tables, Time::NEVER, work);
        if is_possible && tables.is_timed {
            self.times.find_latest(&mut Pass { tables, tour: &self.tour, work });
        }
        is_possible
    }

    /// False if the bounds cannot be met by `horizon`. It leaves the tails and the urgencies stale.
    pub fn retime(&mut self, tables: &Tables, horizon: Time, work: &mut Work) -> bool {
        !tables.is_timed || self.times.find_earliest(&mut Pass { tables, tour: &self.tour, work }, horizon)
    }
}
