//! An order of some or all of the jobs, from the start at position 0 to the finish at the last.
//!
//! The *gap* `k` lies between the positions `k` and `k + 1`.

use std::ops::RangeInclusive;

use crate::routing::route::{Route, Step};
use crate::solve::heuristics::overload::overload;
use crate::solve::heuristics::tables::{NO_WAY, Tables};
use crate::task::worth::Worth;
use crate::time::Time;

/// The position of a job that is not in the tour. It is after every other.
const UNPLACED: usize = usize::MAX;

/// A job, done at one of its stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Call {
    pub job: usize,
    pub stop: usize,
}

#[derive(Clone, Default)]
pub(super) struct Tour {
    pub calls: Vec<Call>,
    positions: Vec<usize>,
    /// All its travel and stays.
    pub busy: Time,
    /// The price of what it has too much or too little aboard.
    pub overload: Time,
}

impl Tour {
    pub fn empty(tables: &Tables) -> Tour {
        let calls = [tables.start(), tables.finish()].map(|job| Call { job, stop: tables.stops[job][0] }).to_vec();
        let mut tour = Tour { calls, positions: vec![UNPLACED; tables.finish() + 1], ..Tour::default() };
        tour.busy = tour.travel(tables, 0, 1);
        tour.renumber(0..=1);
        tour
    }

    /// Like `clone_from`, which a derived `Clone` does with new allocations.
    pub fn copy_from(&mut self, other: &Tour) {
        self.calls.clone_from(&other.calls);
        self.positions.clone_from(&other.positions);
        self.busy = other.busy;
        self.overload = other.overload;
    }

    pub fn gaps(&self) -> usize {
        self.calls.len() - 1
    }

    /// Whether it has every job that is no offer's. It never has only a part of an offer.
    pub fn is_complete(&self, tables: &Tables) -> bool {
        self.calls.len() == self.positions.len() || !tables.offers.is_empty() && self.unplaced(tables).next().is_none()
    }

    pub fn worth(&self, tables: &Tables) -> Worth {
        tables.offers.iter().filter(|offer| self.position(offer.jobs[0]).is_some()).map(|offer| offer.worth).sum()
    }

    pub fn jobs(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.calls.iter().map(|call| call.job)
    }

    /// For after its calls have changed.
    pub fn weigh(&mut self, tables: &Tables) {
        if tables.problem.cargo.is_limited() {
            self.overload = overload(tables, self.jobs());
        }
    }

    pub fn has_ways(&self, tables: &Tables) -> bool {
        self.busy < NO_WAY || (0..self.gaps()).all(|gap| self.travel(tables, gap, gap + 1) < NO_WAY)
    }

    /// Without the jobs of offers.
    pub fn unplaced<'a>(&'a self, tables: &'a Tables) -> impl Iterator<Item = usize> + 'a {
        (0..self.positions.len()).filter(|&job| self.positions[job] == UNPLACED && tables.offer_of[job].is_none())
    }

    pub fn position(&self, job: usize) -> Option<usize> {
        Some(self.positions[job]).filter(|&position| position != UNPLACED)
    }

    /// Between the calls at two positions.
    pub fn travel(&self, tables: &Tables, from: usize, to: usize) -> Time {
        tables.travel(self.calls[from].stop, self.calls[to].stop)
    }

    /// The least time from the end of the call before a gap to the end of the one after it.
    pub fn step(&self, tables: &Tables, gap: usize) -> Time {
        self.travel(tables, gap, gap + 1) + tables.stay[self.calls[gap + 1].job]
    }

    /// What a call in a gap adds to the travel and the stays.
    pub fn detour(&self, tables: &Tables, gap: usize, call: Call) -> Time {
        let from = self.calls[gap].stop;
        let to = self.calls[gap + 1].stop;
        tables.travel(from, call.stop) + tables.stay[call.job] + tables.travel(call.stop, to) - tables.travel(from, to)
    }

    pub fn insert(&mut self, tables: &Tables, gap: usize, call: Call) {
        self.busy += self.detour(tables, gap, call);
        self.calls.insert(gap + 1, call);
        self.renumber(gap + 1..=self.gaps());
        self.weigh(tables);
    }

    /// Each of the jobs must be in the tour.
    pub fn remove(&mut self, tables: &Tables, jobs: &[usize]) {
        for &job in jobs {
            self.positions[job] = UNPLACED;
        }
        self.calls.retain(|call| self.positions[call.job] != UNPLACED);
        self.renumber(0..=self.gaps());
        self.busy = (0..self.gaps()).map(|gap| self.step(tables, gap)).sum();
        self.weigh(tables);
    }

    /// For after these calls have changed places.
    pub fn renumber(&mut self, positions: RangeInclusive<usize>) {
        for position in positions {
            self.positions[self.calls[position].job] = position;
        }
    }

    pub fn keeps_the_groups(&self, tables: &Tables) -> bool {
        tables.problem.groups.iter().all(|group| {
            let positions = || group.iter().filter_map(|member| self.position(member));
            positions().max().zip(positions().min()).is_none_or(|(last, first)| last - first < positions().count())
        })
    }

    pub fn route(&self, tables: &Tables) -> Route {
        let step = |call: &Call| {
            let offset = tables.stops[call.job].iter().position(|&stop| stop == call.stop);
            Step::quickest(tables.problem.jobs[call.job].nodes.start + offset.unwrap_or(0))
        };
        Route::new(self.calls[1..self.gaps()].iter().map(step).collect(), 0)
    }
}
