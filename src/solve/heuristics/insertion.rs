//! Puts jobs into a tour where they cost least, a bundle at a time.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::budget::Budget;
use crate::solve::heuristics::places::{Place, Places};
use crate::solve::heuristics::tables::Tables;
use crate::solve::heuristics::times::{Pass, TimedTour};
use crate::solve::heuristics::tour::Call;
use crate::solve::work::Work;

/// So many places are tried for a bundle's first job, with the rest placed greedily after each.
const PLACES_FOR_THE_FIRST: usize = 3;
/// A job is given up after so many places that looked possible have proved not to be.
const MOST_FAILURES: usize = 6;
/// One in so many best places is passed over, so that the same ruin is not always mended in the same way (the "blinks"
/// of Christiaens and Vanden Berghe).
const ODDS_OF_A_BLINK: u32 = 25;

const WORK_PER_CALL_TO_INSERT: Work = 2;

/// What every step of a walker works with.
pub(super) struct Workshop<'a> {
    pub tables: &'a Tables,
    pub budget: &'a Budget,
    pub random: &'a mut SmallRng,
}

/// Scratch space, which spares the walker allocations.
#[derive(Clone, Default)]
pub(super) struct Inserter {
    pub work: Work,
    places_of_first: Vec<Place>,
    places: Places,
    trial: TimedTour,
    best: TimedTour,
    undo: TimedTour,
}

impl Inserter {
    /// Places all the jobs, which are in order, or none. The tour's tails and urgencies must be up to date.
    pub fn insert(&mut self, tables: &Tables, timed: &mut TimedTour, jobs: &[usize], random: &mut SmallRng) -> bool {
        let [first, rest @ ..] = jobs else { return true };
        if rest.is_empty() {
            return self.insert_job(tables, timed, *first, &[], random);
        }
        self.list(tables, timed, *first, rest);
        let mut places = std::mem::replace(&mut self.places.found, std::mem::take(&mut self.places_of_first));
        let last_resort = places.last().copied();
        let mut trial = std::mem::take(&mut self.trial);
        let mut least_cost = None;
        for attempt in 0..=PLACES_FOR_THE_FIRST {
            let place = match least_cost {
                _ if attempt < PLACES_FOR_THE_FIRST => take_best(&mut places, random),
                // At the end of the tour nothing is in the way of the rest.
                None => last_resort,
                Some(_) => None,
            };
            let is_promising = |place: &Place| least_cost.is_none_or(|least| timed.cost(tables) + place.cost < least);
            let Some(place) = place.filter(is_promising) else { continue };
            trial.copy_from(timed);

            let is_placed = self.take(tables, &mut trial, place)
                && (0..rest.len())
                    .all(|index| self.insert_job(tables, &mut trial, rest[index], &rest[index + 1..], random));
            if is_placed && least_cost.is_none_or(|least| trial.cost(tables) < least) {
                least_cost = Some(trial.cost(tables));
                std::mem::swap(&mut self.best, &mut trial);
            }
        }
        self.trial = trial;
        self.places_of_first = places;
        if least_cost.is_some() {
            std::mem::swap(timed, &mut self.best);
        }
        least_cost.is_some()
    }

    /// Places a call last, if the order, the groups and the bounds allow it.
    pub fn append(&mut self, tables: &Tables, timed: &mut TimedTour, call: Call) {
        self.list(tables, timed, call.job, &[]);
        let is_wanted = |place: &&Place| place.gap + 1 == timed.tour.gaps() && place.call == call;
        if let Some(&place) = self.places.found.iter().find(is_wanted) {
            self.take_or_undo(tables, timed, place);
        }
    }

    fn list(&mut self, tables: &Tables, timed: &TimedTour, job: usize, to_come: &[usize]) {
        self.places.list(tables, timed, job, to_come);
        self.work += std::mem::take(&mut self.places.work);
    }

    fn insert_job(
        &mut self,
        tables: &Tables,
        timed: &mut TimedTour,
        job: usize,
        to_come: &[usize],
        random: &mut SmallRng,
    ) -> bool {
        self.list(tables, timed, job, to_come);
        for _ in 0..MOST_FAILURES {
            let Some(place) = take_best(&mut self.places.found, random) else { break };
            if self.take_or_undo(tables, timed, place) {
                return true;
            }
        }
        false
    }

    fn take_or_undo(&mut self, tables: &Tables, timed: &mut TimedTour, place: Place) -> bool {
        if tables.is_timed {
            self.undo.copy_from(timed);
        }
        let is_taken = self.take(tables, timed, place);
        if !is_taken {
            std::mem::swap(timed, &mut self.undo);
        }
        is_taken
    }

    /// If it fails, the tour is spoilt.
    fn take(&mut self, tables: &Tables, timed: &mut TimedTour, place: Place) -> bool {
        let TimedTour { tour, times } = timed;
        self.work += WORK_PER_CALL_TO_INSERT * tour.calls.len() as Work;
        tour.insert(tables, place.gap, place.call);
        !tables.is_timed || times.add(&mut Pass { tables, tour, work: &mut self.work }, place.gap + 1, place.times)
    }
}

fn take_best(places: &mut Vec<Place>, random: &mut SmallRng) -> Option<Place> {
    loop {
        let (index, _) = places.iter().enumerate().min_by_key(|(_, place)| place.cost)?;
        let place = places.swap_remove(index);
        if places.is_empty() || !random.random_ratio(1, ODDS_OF_A_BLINK) {
            return Some(place);
        }
    }
}
