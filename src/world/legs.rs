//! The ways between all pairs of some stops.

use std::sync::Arc;

use crate::sets::Regions;
use crate::time::Time;
use crate::world::pace::Pace;
use crate::world::state::{ANYWHERE, State};
use crate::world::way::{Travel, Way};

/// A stop is an index into `stops`, and a leg's ways are numbered from the quickest.
#[derive(Debug)]
pub(crate) struct Legs {
    pub stops: Vec<State>,
    pace: Pace,
    /// At that pace, as are all the times that it gives.
    quickest: Vec<Time>,
    /// The given times as they were before a pace was set; else empty.
    given: Vec<Time>,
    /// Empty where the times were given, and not found.
    ways: Vec<Arc<[Way]>>,
    /// Where given times lead to one of several ends, the nearest of those for each stop; else empty.
    nearest_ends: Vec<usize>,
    /// Going through a third stop is never quicker.
    pub is_metric: bool,
}

impl Legs {
    /// From the ways of each pair of stops, row by row.
    pub(super) fn found(stops: &[State], ways: Vec<Arc<[Way]>>) -> Legs {
        let quickest = ways.iter().map(|ways| ways.first().map_or(Time::NEVER, |way| way.time)).collect();
        Legs {
            stops: stops.to_vec(),
            pace: Pace::PLAIN,
            quickest,
            given: Vec::new(),
            ways,
            nearest_ends: Vec::new(),
            is_metric: true,
        }
    }

    /// With one way for each pair, which touches no region.
    pub(super) fn given(stops: &[State], time: impl Fn(State, State) -> Option<Time>) -> Legs {
        let between = |from: State, to: State| {
            if from == to || to == ANYWHERE {
                Time::ZERO
            } else if from == ANYWHERE {
                Time::NEVER
            } else {
                time(from, to).unwrap_or(Time::NEVER)
            }
        };
        let mut quickest = Vec::with_capacity(stops.len().pow(2));
        for &from in stops {
            quickest.extend(stops.iter().map(|&to| between(from, to)));
        }
        Legs {
            stops: stops.to_vec(),
            pace: Pace::PLAIN,
            quickest,
            given: Vec::new(),
            ways: Vec::new(),
            nearest_ends: Vec::new(),
            is_metric: false,
        }
    }

    /// For legs whose pace is still plain. The ways of a leg stay in their order, as the one that does not move is first.
    pub fn at_pace(mut self, pace: Pace) -> Legs {
        if pace == Pace::PLAIN {
            return self;
        }
        self.pace = pace;
        if self.ways.is_empty() {
            self.given = self.quickest.clone();
        }
        for (from, &here) in self.stops.iter().enumerate() {
            for (to, &there) in self.stops.iter().enumerate() {
                let index = self.index(from, to);
                // The quickest way to where the robot is already, or to anywhere, is to stay.
                if here != there && there != ANYWHERE && self.quickest[index].is_finite() {
                    self.quickest[index] = pace.of_leg(self.quickest[index]);
                }
            }
        }
        self
    }

    /// Makes the stop `finish`, which is [`ANYWHERE`], stand for whichever of the stops `ends` suits. The pace must be set.
    pub fn ending_at(mut self, finish: usize, ends: &[usize]) -> Legs {
        for from in 0..self.stops.len() {
            let nearest = ends.iter().copied().min_by_key(|&end| self.quickest(from, end)).unwrap_or(finish);
            let index = self.index(from, finish);
            self.quickest[index] = self.quickest(from, nearest);
            if self.ways.is_empty() {
                self.nearest_ends.push(nearest);
                continue;
            }
            let mut ways: Vec<Way> = ends.iter().flat_map(|&end| self.ways[self.index(from, end)].to_vec()).collect();
            ways.sort_by_key(|way| way.travel_at(self.pace).time);
            self.ways[index] = ways.into();
        }
        self
    }

    fn index(&self, from: usize, to: usize) -> usize {
        from * self.stops.len() + to
    }

    /// [`Time::NEVER`] if there is no way.
    pub fn quickest(&self, from: usize, to: usize) -> Time {
        self.quickest[self.index(from, to)]
    }

    /// Each way of a leg, quickest first.
    pub fn travels(&self, from: usize, to: usize) -> impl Iterator<Item = Travel> + '_ {
        let (found, given) = match self.ways.get(self.index(from, to)) {
            Some(found) => (&found[..], None),
            None => (&[][..], self.quickest(from, to).finite()),
        };
        found
            .iter()
            .map(|way| way.travel_at(self.pace))
            .chain(given.map(|time| Travel { time, regions: Regions::NONE }))
    }

    pub fn time(&self, from: usize, to: usize, way: usize) -> Time {
        if way == 0 { self.quickest(from, to) } else { self.ways[self.index(from, to)][way].travel_at(self.pace).time }
    }

    pub fn way(&self, from: usize, to: usize, way: usize) -> Way {
        let to = self.nearest_ends.get(from).copied().filter(|_| self.stops[to] == ANYWHERE).unwrap_or(to);
        let index = self.index(from, to);
        if let Some(ways) = self.ways.get(index) {
            return ways[way].clone();
        }
        let time = self.given.get(index).unwrap_or(&self.quickest[index]);
        Way::direct(*time, self.stops[from], self.stops[to])
    }

    /// The time of every way of every leg.
    pub fn times(&self) -> impl Iterator<Item = Time> + '_ {
        let slower = self.ways.iter().flat_map(|ways| ways.iter().skip(1)).map(|way| way.travel_at(self.pace).time);
        self.quickest.iter().copied().filter(|time| time.is_finite()).chain(slower)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.quickest[..]) + size_of_val(&self.given[..]) + size_of_val(&self.ways[..])
    }
}
