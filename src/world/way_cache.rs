//! The ways that earlier requests found.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::budget::Budget;
use crate::sets::Regions;
use crate::task::formula::Polarity;
use crate::world::state::State;
use crate::world::way::{Way, WayQuery};

/// Roughly what a way takes, with its share of a tree and its place in the tables.
pub(super) const WAY_BYTES: usize = 320;
/// The cache is emptied once it holds this much, or one part in [`MEMORY_SHARES`] of the memory limit.
const MOST_BYTES: usize = 64 << 20;
const MEMORY_SHARES: usize = 8;

/// The two ends of a leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ends {
    pub from: State,
    pub to: State,
}

/// The ways that were best with these regions forbidden.
struct Finding {
    forbidden: Regions,
    ways: Arc<[Way]>,
}

type Findings = FxHashMap<Ends, SmallVec<[Finding; 1]>>;

#[derive(Default)]
pub(super) struct WayCache {
    by_tracked_regions: FxHashMap<Polarity, Findings>,
    way_count: usize,
}

impl WayCache {
    pub fn clear_if_full(&mut self, budget: &Budget) {
        if self.way_count * WAY_BYTES > (budget.memory / MEMORY_SHARES).min(MOST_BYTES) {
            *self = WayCache::default();
        }
    }

    pub fn get(&self, ends: Ends, query: WayQuery) -> Option<Arc<[Way]>> {
        // Ways that were best with fewer regions forbidden stay best if they avoid the others anyway.
        let is_still_best = |finding: &&Finding| {
            finding.forbidden.within(query.forbidden)
                && finding.ways.iter().all(|way| !way.regions.meets(query.forbidden))
        };
        let findings = self.by_tracked_regions.get(&query.tracked)?.get(&ends)?;
        findings.iter().find(is_still_best).map(|finding| finding.ways.clone())
    }

    pub fn reserve(&mut self, query: WayQuery, legs: usize) {
        self.by_tracked_regions.entry(query.tracked).or_default().reserve(legs);
    }

    pub fn insert(&mut self, ends: Ends, query: WayQuery, ways: Arc<[Way]>) {
        self.way_count += ways.len().max(1);
        let findings = self.by_tracked_regions.entry(query.tracked).or_default();
        findings.entry(ends).or_default().push(Finding { forbidden: query.forbidden, ways });
    }
}
