//! Chooses the jobs to take out of a tour: strings of calls near each other, after Christiaens and Vanden Berghe.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::solve::heuristics::tables::Tables;
use crate::solve::heuristics::tour::Tour;

/// A ruin aims at up to so many jobs, in strings of up to so many calls.
const MOST_JOBS: usize = 24;
const LONGEST_STRING: usize = 8;
/// In one ruin of so many, the strings lie anywhere; in as many, jobs leave their bundles behind.
const ODDS_OF_SCATTERING: u32 = 5;
const ODDS_OF_SPLITTING_BUNDLES: u32 = 5;

/// Fills `ruined` with jobs that are in the tour, around `seed`, which need not be.
pub(super) fn choose(tables: &Tables, tour: &Tour, seed: usize, random: &mut SmallRng, ruined: &mut Vec<usize>) {
    let wanted = random.random_range(1..=MOST_JOBS.min(tables.job_count));
    let longest = random.random_range(1..=LONGEST_STRING);
    let scatters = random.random_ratio(1, ODDS_OF_SCATTERING);
    let takes_bundles = !random.random_ratio(1, ODDS_OF_SPLITTING_BUNDLES);
    ruined.clear();
    for near in std::iter::once(seed).chain(tables.neighbours[seed].iter().copied()) {
        let centre = if scatters && !ruined.is_empty() { random.random_range(0..tables.job_count) } else { near };
        let Some(position) = tour.position(centre).filter(|_| !ruined.contains(&centre)) else { continue };
        let length = random.random_range(1..=longest);
        let first = position.saturating_sub(random.random_range(0..length)).max(1);
        for call in tour.calls[first..tour.gaps()].iter().take(length) {
            let bundle = &tables.bundles.jobs[tables.bundles.of_job[call.job]];
            for &job in bundle.iter().filter(|&&job| takes_bundles || job == call.job) {
                if tour.position(job).is_some() && !ruined.contains(&job) {
                    ruined.push(job);
                }
            }
            if ruined.len() >= wanted {
                return;
            }
        }
    }
}

/// Adds the rest of each offer that has a job among the `ruined`.
pub(super) fn widen_to_offers(tables: &Tables, tour: &Tour, ruined: &mut Vec<usize>) {
    for index in 0..ruined.len() {
        let Some(offer) = tables.offer_of[ruined[index]] else { continue };
        for &job in &tables.offers[offer].jobs {
            if tour.position(job).is_some() && !ruined.contains(&job) {
                ruined.push(job);
            }
        }
    }
}
