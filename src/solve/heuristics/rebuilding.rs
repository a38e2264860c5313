//! Builds a first tour, and rebuilds parts of one: ruin and recreate.

use std::cmp::Reverse;

use rand::Rng;
use rand::seq::{IteratorRandom, SliceRandom};
use smallvec::SmallVec;

use crate::budget::Halt;
use crate::solve::heuristics::insertion::{Inserter, Workshop};
use crate::solve::heuristics::ruin;
use crate::solve::heuristics::tables::Tables;
use crate::solve::heuristics::taking::Taker;
use crate::solve::heuristics::times::TimedTour;
use crate::solve::heuristics::tour::{Call, Tour};
use crate::solve::work::Work;
use crate::time::Time;

/// In one step, no more unplaced jobs than this are tried again.
const MOST_ABSENT_TRIED: usize = 12;

#[derive(Clone)]
pub(super) struct Rebuilder {
    inserter: Inserter,
    taker: Taker,
    /// The jobs that the last step took out.
    pub ruined: Vec<usize>,
    /// For each job, the steps after which it was unplaced. Those that often are go first, and count for more.
    pub absences: Vec<u64>,
}

impl Rebuilder {
    pub fn new(tables: &Tables) -> Rebuilder {
        Rebuilder {
            inserter: Inserter::default(),
            taker: Taker::default(),
            ruined: Vec::new(),
            absences: vec![0; tables.job_count],
        }
    }

    pub fn work(&self) -> Work {
        self.inserter.work
    }

    /// It keeps as many of `calls` as it can, in their order, and inserts the other jobs. Some may stay unplaced.
    pub fn build(&mut self, calls: &[Call], shop: &mut Workshop<'_>) -> Result<TimedTour, Halt> {
        let tables = shop.tables;
        let mut timed = TimedTour { tour: Tour::empty(tables), ..TimedTour::default() };
        for &call in calls {
            timed.tour.insert(tables, timed.tour.gaps() - 1, call);
        }
        if !timed.prepare_to_insert(tables, &mut self.inserter.work) {
            timed.tour = Tour::empty(tables);
            timed.prepare_to_insert(tables, &mut self.inserter.work);
            for &call in calls {
                self.inserter.append(tables, &mut timed, call);
            }
        }
        let is_lacking = |&job: &usize| timed.tour.position(job).is_none();
        let in_part = tables.offers.iter().filter(|offer| offer.jobs.iter().any(is_lacking));
        let parts: Vec<usize> =
            in_part.flat_map(|offer| offer.jobs.iter().copied().filter(|job| !is_lacking(job))).collect();
        if !parts.is_empty() {
            timed.tour.remove(tables, &parts);
            if !timed.prepare_to_insert(tables, &mut self.inserter.work) {
                return self.build(&[], shop);
            }
        }
        // What is due soonest goes first, and each chain stays together.
        let chain_of = &tables.bundles.chain_of_job;
        let mut ranks: Vec<(Time, u32)> = chain_of.iter().map(|_| (Time::NEVER, shop.random.random())).collect();
        for (&chain, window) in chain_of.iter().zip(&tables.windows) {
            let (deadline, _) = &mut ranks[chain];
            *deadline = window.latest.min(*deadline);
        }
        let mut bundles: Vec<usize> = timed.tour.unplaced(tables).map(|job| tables.bundles.of_job[job]).collect();
        bundles.sort_by_key(|&bundle| (ranks[chain_of[tables.bundles.jobs[bundle][0]]], bundle));
        bundles.dedup();
        for bundle in bundles {
            self.insert_bundle(&mut timed, bundle, shop)?;
        }
        if !tables.offers.is_empty() {
            self.taker.take(&mut self.inserter, &mut timed, (0..tables.offers.len()).collect(), shop)?;
        }
        Ok(timed)
    }

    /// False if it gives up, which spoils the tour. It does so rather than leave a complete tour incomplete.
    pub fn ruin_and_recreate(&mut self, timed: &mut TimedTour, shop: &mut Workshop<'_>) -> Result<bool, Halt> {
        let tables = shop.tables;
        let was_complete = timed.tour.is_complete(tables);
        let mut absent = Vec::new();
        let mut seed = shop.random.random_range(0..tables.job_count);
        if !was_complete {
            absent = timed.tour.unplaced(tables).choose_multiple(shop.random, MOST_ABSENT_TRIED);
            absent.shuffle(shop.random);
            seed = if shop.random.random() { absent[0] } else { seed };
        }
        ruin::choose(tables, &timed.tour, seed, shop.random, &mut self.ruined);
        ruin::widen_to_offers(tables, &timed.tour, &mut self.ruined);
        timed.tour.remove(tables, &self.ruined);
        // In a matrix, leaving a job out may make a tour longer.
        if !timed.prepare_to_insert(tables, &mut self.inserter.work) {
            return Ok(false);
        }
        let owed = self.ruined.iter().chain(&absent).filter(|&&job| tables.offer_of[job].is_none());
        let mut bundles: Vec<usize> = owed.map(|&job| tables.bundles.of_job[job]).collect();
        bundles.sort_unstable();
        bundles.dedup();
        bundles.shuffle(shop.random);
        if !was_complete && shop.random.random() {
            bundles.sort_by_key(|&bundle| Reverse(self.absences[tables.bundles.jobs[bundle][0]]));
        }
        for bundle in bundles {
            if !self.insert_bundle(timed, bundle, shop)? && was_complete {
                return Ok(false);
            }
        }
        if !tables.offers.is_empty() {
            let offers = Taker::candidates(&timed.tour, &self.ruined, seed, shop);
            self.taker.take(&mut self.inserter, timed, offers, shop)?;
        }
        Ok(true)
    }

    /// Those of its jobs that are unplaced.
    fn insert_bundle(&mut self, timed: &mut TimedTour, bundle: usize, shop: &mut Workshop<'_>) -> Result<bool, Halt> {
        shop.budget.check()?;
        let members = shop.tables.bundles.jobs[bundle].iter().copied();
        let jobs: SmallVec<[usize; 8]> = members.filter(|&job| timed.tour.position(job).is_none()).collect();
        Ok(self.inserter.insert(shop.tables, timed, &jobs, shop.random))
    }
}
