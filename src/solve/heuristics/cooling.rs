//! The temperature of the annealing. It cools in runs that grow longer, so it needs no time limit to plan for.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::routing::prize::Score;
use crate::solve::work::Work;
use crate::time::Time;

/// The first run takes this for each job, and each further one is longer by one part in so many.
const FIRST_RUN_PER_JOB: Work = 200_000;
const PARTS_OF_GROWTH: Work = 3;
/// At the start and the end of a run, in the cost of an average leg.
const HOT: f64 = 0.4;
const COLD: f64 = 0.03;

/// Where a run begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Best,
    /// A new tour. Where the order binds, some local optima are too deep for any heat to leave.
    Scratch,
}

#[derive(Clone, Copy)]
pub(super) struct Cooling {
    run_began: Work,
    run_length: Work,
    origin: Origin,
    best_before: Score,
}

impl Cooling {
    pub fn new(job_count: usize) -> Cooling {
        let run_length = FIRST_RUN_PER_JOB * (job_count as Work + 1);
        Cooling { run_began: 0, run_length, origin: Origin::Scratch, best_before: Score::NO_PLAN }
    }

    /// Begins the next run if this one is over. Once going on from the `best` score has failed, it starts afresh.
    pub fn reheat_if_due(&mut self, work: Work, best: Score) -> Option<Origin> {
        if work < self.run_began + self.run_length {
            return None;
        }
        let origin =
            if self.origin == Origin::Best && best == self.best_before { Origin::Scratch } else { Origin::Best };
        let run_length = self.run_length + self.run_length / PARTS_OF_GROWTH;
        *self = Cooling { run_began: work, run_length, origin, best_before: best };
        Some(origin)
    }

    /// By how much the next tour may cost more than the one in hand.
    pub fn allowed_rise(&self, work: Work, average_leg: Time, random: &mut SmallRng) -> Time {
        let progress = (work - self.run_began) as f64 / self.run_length as f64;
        let temperature = HOT * (COLD / HOT).powf(progress);
        average_leg.scaled(-temperature * (1.0 - random.random::<f64>()).ln())
    }
}
