//! The greatest factor by which every leg could take longer, with every bound still met.
//!
//! The robot may wait anywhere, so times that suit one factor suit every smaller one. That lets it be found by halving.

use crate::budget::{Budget, Halt};
use crate::limits;
use crate::routing::timing::ChainEntry;
use crate::sets::Regions;
use crate::solve::fixed_order::order::FixedOrder;
use crate::solve::schedule;
use crate::time::Time;
use crate::world::pace::stretched;

/// Halving goes on until the factor is known to this share of itself. It is then given to five decimals.
const PRECISION: f64 = 1e-8;
const DECIMALS: f64 = 1e5;
/// With this factor, even a leg of a microsecond takes longer than any bound can be.
pub(crate) const ENDLESS: f64 = 1e15;

impl FixedOrder {
    /// `None` if there is no limit. It is below 1 if the route is late as it is, and 0 if no speed would help.
    pub fn tolerated_slowdown(&self, budget: &Budget) -> Result<Option<f64>, Halt> {
        if self.timing.has_sums() {
            let greatest = schedule::greatest_slowdown(&self.timing, &self.chain, &self.travels, budget)?;
            return Ok(greatest.map(rounded));
        }
        if self.tolerates(ENDLESS, budget)? {
            return Ok(None);
        }
        let mut tolerated = 0.0;
        let mut too_slow = 1.0;
        while self.tolerates(too_slow, budget)? {
            tolerated = too_slow;
            too_slow *= 2.0;
        }
        while too_slow - tolerated > PRECISION * too_slow.max(1.0) {
            let middle = f64::midpoint(tolerated, too_slow);
            if self.tolerates(middle, budget)? {
                tolerated = middle;
            } else {
                too_slow = middle;
            }
        }
        Ok(Some(rounded(tolerated)))
    }

    fn tolerates(&self, factor: f64, budget: &Budget) -> Result<bool, Halt> {
        // To every bound, a leg this long is as good as endless. It keeps the sum of them all in range.
        let longest = Time::from_seconds(2.0 * limits::SECONDS);
        let slowed = |(entry, &travel): (&ChainEntry, &Time)| ChainEntry {
            gap: entry.gap - travel + stretched(travel, factor).min(travel.max(longest)),
            ..*entry
        };
        let chain: Vec<ChainEntry> = self.chain.iter().zip(&self.travels).map(slowed).collect();
        Ok(schedule::earliest(&self.timing, &chain, Regions::NONE, budget)?.is_some())
    }
}

fn rounded(factor: f64) -> f64 {
    (factor * DECIMALS).round() / DECIMALS
}
