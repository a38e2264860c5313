//! Where the solvers post their best plan and bound, for a caller who may stop waiting at any moment.

use std::sync::Mutex;

use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::itinerary::Itinerary;
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::sync::lock;
use crate::time::Time;

#[derive(Clone, Default)]
pub(crate) struct Snapshot {
    pub best: Option<Itinerary>,
    /// No plan is shorter than both this and the best.
    pub lower_bound: Time,
    pub sub_tpos: Vec<SubTpoRecord>,
}

#[derive(Default)]
pub(crate) struct Incumbent {
    posted: Mutex<Snapshot>,
    /// A plan that some runs find and others do not, depending on the clock. No solver looks at it, so that a proven plan
    /// is the same on every run; it is for a caller who stops waiting.
    reserve: Mutex<Option<Itinerary>>,
}

impl Incumbent {
    /// With the reserve, if that is better.
    pub fn snapshot(&self) -> Snapshot {
        let reserve = lock(&self.reserve).clone();
        let posted = lock(&self.posted).clone();
        match reserve {
            Some(reserve) if posted.best.as_ref().is_none_or(|best| reserve.makespan < best.makespan) => {
                Snapshot { best: Some(reserve), ..posted }
            }
            _ => posted,
        }
    }

    pub fn keep_in_reserve(&self, itinerary: Itinerary) {
        let mut reserve = lock(&self.reserve);
        if reserve.as_ref().is_none_or(|kept| itinerary.makespan < kept.makespan) {
            *reserve = Some(itinerary);
        }
    }

    /// For when the solver has what it aimed for.
    pub fn drop_reserve(&self) {
        *lock(&self.reserve) = None;
    }

    pub fn best_if_before(&self, time: Time) -> Option<Itinerary> {
        lock(&self.posted).best.as_ref().filter(|best| best.makespan < time).cloned()
    }

    pub fn makespan(&self) -> Option<Time> {
        lock(&self.posted).best.as_ref().map(|best| best.makespan)
    }

    pub fn has_plan(&self) -> bool {
        self.makespan().is_some()
    }

    /// No plan is shorter than this.
    pub fn lower_bound(&self) -> Time {
        let snapshot = lock(&self.posted);
        snapshot.lower_bound.min(snapshot.best.as_ref().map_or(Time::NEVER, |best| best.makespan))
    }

    /// A plan is of interest only if it ends by this.
    pub fn cutoff(&self) -> Time {
        match &lock(&self.posted).best {
            Some(best) if best.has_needless_stop => best.makespan,
            Some(best) => best.makespan - LEAST_IMPROVEMENT,
            None => Time::NEVER,
        }
    }

    /// Keeps the plan if it is shorter than the best, or as short and neater. `sub_tpos` are those that it came from.
    pub fn offer(&self, itinerary: Itinerary, sub_tpos: &[SubTpoRecord]) {
        let mut snapshot = lock(&self.posted);
        let rank = |itinerary: &Itinerary| (itinerary.makespan, itinerary.has_needless_stop);
        if snapshot.best.as_ref().is_none_or(|best| rank(&itinerary) < rank(best)) {
            snapshot.best = Some(itinerary);
            snapshot.sub_tpos = sub_tpos.to_vec();
        }
    }

    /// Keeps the plan in place of the best, even if it is longer.
    pub fn replace(&self, itinerary: Itinerary) {
        let mut snapshot = lock(&self.posted);
        if let Some(replaced) = snapshot.best.replace(itinerary) {
            snapshot.lower_bound = snapshot.lower_bound.min(replaced.makespan);
        }
        snapshot.sub_tpos.clear();
    }

    pub fn raise_lower_bound(&self, lower_bound: Time) {
        let mut snapshot = lock(&self.posted);
        snapshot.lower_bound = snapshot.lower_bound.max(lower_bound);
    }

    pub fn set_sub_tpos(&self, sub_tpos: &[SubTpoRecord]) {
        lock(&self.posted).sub_tpos = sub_tpos.to_vec();
    }
}
