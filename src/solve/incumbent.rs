//! Where the solvers post their best plan and bound, for a caller who may stop waiting at any moment.

use std::cmp::Ordering;
use std::sync::Mutex;

use crate::routing::prize::Score;
use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::itinerary::Itinerary;
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::sync::lock;
use crate::task::worth::Worth;
use crate::time::Time;

#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub best: Option<Itinerary>,
    /// No plan that is worth as much as the best is shorter than both this and the best.
    pub lower_bound: Time,
    pub sub_tpos: Vec<SubTpoRecord>,
}

#[derive(Default)]
pub(crate) struct Incumbent {
    posted: Mutex<Snapshot>,
    /// A plan that some runs find and others do not, depending on the clock. No solver looks at it, so that a proven plan
    /// is the same on every run; it is for a caller who stops waiting.
    reserve: Mutex<Option<Itinerary>>,
    /// A plan that is worth less counts as none.
    least_worth: Worth,
}

/// What a plan must reach to be of interest: more than this worth, or just this worth by the cutoff.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub worth: Worth,
    pub cutoff: Time,
}

impl Target {
    /// A plan of that worth is of interest only if it ends by this.
    pub fn cutoff_for(self, worth: Worth) -> Time {
        match worth.cmp(&self.worth) {
            Ordering::Less => -Time::MICROSECOND,
            Ordering::Equal => self.cutoff,
            Ordering::Greater => Time::NEVER,
        }
    }
}

impl Incumbent {
    pub fn worth_at_least(least_worth: Worth) -> Incumbent {
        Incumbent { least_worth, ..Incumbent::default() }
    }

    /// With the reserve, if that is better.
    pub fn snapshot(&self) -> Snapshot {
        let reserve = lock(&self.reserve).clone();
        let posted = lock(&self.posted).clone();
        match reserve {
            Some(reserve) if posted.best.as_ref().is_none_or(|best| reserve.score() > best.score()) => {
                Snapshot { best: Some(reserve), ..posted }
            }
            _ => posted,
        }
    }

    pub fn keep_in_reserve(&self, itinerary: Itinerary) {
        let mut reserve = lock(&self.reserve);
        if itinerary.worth >= self.least_worth && reserve.as_ref().is_none_or(|kept| itinerary.score() > kept.score()) {
            *reserve = Some(itinerary);
        }
    }

    /// For when the solver has what it aimed for.
    pub fn drop_reserve(&self) {
        *lock(&self.reserve) = None;
    }

    pub fn best_if_above(&self, score: Score) -> Option<Itinerary> {
        lock(&self.posted).best.as_ref().filter(|best| best.score() > score).cloned()
    }

    pub fn makespan(&self) -> Option<Time> {
        lock(&self.posted).best.as_ref().map(|best| best.makespan)
    }

    pub fn has_plan(&self) -> bool {
        self.makespan().is_some()
    }

    /// No plan that is worth as much as the best is shorter than this.
    pub fn lower_bound(&self) -> Time {
        let snapshot = lock(&self.posted);
        snapshot.lower_bound.min(snapshot.best.as_ref().map_or(Time::NEVER, |best| best.makespan))
    }

    pub fn target(&self) -> Target {
        match &lock(&self.posted).best {
            Some(best) if best.has_needless_stop => Target { worth: best.worth, cutoff: best.makespan },
            Some(best) => Target { worth: best.worth, cutoff: best.makespan - LEAST_IMPROVEMENT },
            None => Target { worth: self.least_worth, cutoff: Time::NEVER },
        }
    }

    /// Keeps the plan if it is better than the best, or as good and neater. `sub_tpos` are those that it came from.
    pub fn offer(&self, itinerary: Itinerary, sub_tpos: &[SubTpoRecord]) {
        let mut snapshot = lock(&self.posted);
        let rank = |itinerary: &Itinerary| (itinerary.score(), !itinerary.has_needless_stop);
        if itinerary.worth >= self.least_worth
            && snapshot.best.as_ref().is_none_or(|best| rank(&itinerary) > rank(best))
        {
            snapshot.best = Some(itinerary);
            snapshot.sub_tpos = sub_tpos.to_vec();
        }
    }

    /// Keeps the plan in place of the best, even if it is longer. The two are worth the same.
    pub fn replace(&self, itinerary: Itinerary) {
        let mut snapshot = lock(&self.posted);
        if let Some(replaced) = snapshot.best.replace(itinerary) {
            snapshot.lower_bound = snapshot.lower_bound.min(replaced.makespan);
        }
        snapshot.sub_tpos.clear();
    }

    /// The target's worth never falls, so a bound that held for it once holds for good.
    pub fn raise_lower_bound(&self, lower_bound: Time) {
        let mut snapshot = lock(&self.posted);
        snapshot.lower_bound = snapshot.lower_bound.max(lower_bound);
    }

    pub fn set_sub_tpos(&self, sub_tpos: &[SubTpoRecord]) {
        lock(&self.posted).sub_tpos = sub_tpos.to_vec();
    }
}
