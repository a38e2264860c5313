//! How much of the work the improver gets, beside the exact methods.

use crate::routing::prize::Score;
use crate::routing::remainder::Remainder;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::time::Time;

/// Most tasks are proven within this, and are spared the improver. After that much more it gets as much as the proof.
const HEAD_START_OF_THE_PROOF: Work = 10 * MILLISECOND_OF_WORK;
const WORK_TO_AN_EQUAL_SHARE: Work = 40 * MILLISECOND_OF_WORK;
/// In units of the proof's work.
const GREATEST_SHARE: f64 = 3.0;
const SHARE_WHEN_STALE: f64 = 0.1;
/// It goes stale once it has worked this many times as long as its best plan took, and so much more for each pair of
/// events.
const PATIENCE: Work = 3;
const PATIENCE_PER_PAIR: Work = 100_000;
/// That shrinks, down to the least, if the exact methods' own plans or their bound come nearer than this share.
const FULL_PROMISE: f64 = 0.08;
const LEAST_PATIENCE: f64 = 0.02;
/// Setting up an exact method takes about this for each pair of places.
const WORK_PER_PAIR_TO_BEGIN_A_PROOF: Work = 100;

#[derive(Clone)]
pub(crate) struct Pacing {
    pub work: Work,
    /// What the exact methods have proven. The incumbent's bound will not do, as in a race it depends on the clock.
    pub lower_bound: Time,
    /// The best score of all, and of the plans that the improver has not found itself.
    pub(super) best_known: Score,
    best_of_others: Score,
    work_to_best: Work,
    /// It has run out of memory, or found no regions to touch that avoid the nogoods.
    pub(super) has_given_up: bool,
    pairs_of_events: Work,
    work_to_begin_a_proof: Work,
}

impl Pacing {
    pub(super) fn new(remainder: &Remainder) -> Pacing {
        Pacing {
            work: 0,
            lower_bound: Time::ZERO,
            best_known: Score::NO_PLAN,
            best_of_others: Score::NO_PLAN,
            work_to_best: 0,
            has_given_up: false,
            pairs_of_events: remainder.pending.len().pow(2) as Work,
            work_to_begin_a_proof: WORK_PER_PAIR_TO_BEGIN_A_PROOF * remainder.states().count().pow(2) as Work,
        }
    }

    pub(super) fn note_own(&mut self, score: Score) {
        self.best_known = score;
        self.work_to_best = self.work;
    }

    pub(super) fn note_others(&mut self, score: Score) {
        self.best_known = score;
        self.best_of_others = score;
    }

    /// Whether more work is unlikely to pay soon.
    pub fn is_stale(&self) -> bool {
        let Score { worth, makespan } = self.best_known;
        let lead = 1.0 - makespan.seconds() / self.best_of_others.makespan.seconds();
        let doubt = 1.0 - self.lower_bound.seconds() / makespan.seconds();
        let is_only_a_matter_of_time = makespan.is_finite() && worth == self.best_of_others.worth;
        let promise = if is_only_a_matter_of_time { lead.min(doubt) / FULL_PROMISE } else { 1.0 };
        let for_pairs = (PATIENCE_PER_PAIR * self.pairs_of_events) as f64 * promise.clamp(LEAST_PATIENCE, 1.0);
        self.has_given_up || self.work >= PATIENCE * self.work_to_best + for_pairs as Work
    }

    /// Whether it has had less than its share of what the exact methods will have had after their next piece of work.
    pub(super) fn is_due(&self, proof_work: Work, next_piece: Work, has_plan: bool) -> bool {
        let proof_work = proof_work.max(self.work_to_begin_a_proof);
        // Where the narrowest beams find no plan, it builds one at once.
        if self.work == 0 && !has_plan && proof_work > 2 * self.work_to_begin_a_proof + MILLISECOND_OF_WORK {
            return true;
        }
        // The share grows from nothing, so a proof that is nearly done is not held up for long.
        let growing = proof_work.saturating_sub(HEAD_START_OF_THE_PROOF) as f64 / WORK_TO_AN_EQUAL_SHARE as f64;
        let share = if self.is_stale() {
            growing.min(SHARE_WHEN_STALE) * proof_work as f64
        } else {
            growing.min(GREATEST_SHARE) * (proof_work + next_piece) as f64
        };
        !self.has_given_up && (self.work as f64) < share
    }
}
