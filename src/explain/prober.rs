//! Solves variants of a task, to find out what makes it infeasible.

use std::sync::Mutex;

use crate::budget::{Budget, Halt};
use crate::explain::findings::Findings;
use crate::plan::past::Past;
use crate::routing::relaxation::Relaxation;
use crate::routing::remainder::Remainder;
use crate::sets::Set;
use crate::solve::auto::dispatch::solve;
use crate::solve::incumbent::Incumbent;
use crate::solve::itinerary::Itinerary;
use crate::solve::request::{Aim, Request};
use crate::solve::solver::Solver;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::world::instance::Instance;
use crate::world::leg_finder::LegFinder;

/// The most work for one probe, round by round. A hard probe is put off, so that it does not hold up the easy ones.
pub(super) const EFFORTS: [Work; 4] =
    [40 * MILLISECOND_OF_WORK, 300 * MILLISECOND_OF_WORK, 3_000 * MILLISECOND_OF_WORK, Work::MAX];

pub(crate) struct Prober<'a> {
    pub instance: &'a Instance,
    pub past: &'a Past,
    pub finder: &'a LegFinder<'a>,
    pub budget: &'a Budget,
    pub findings: &'a Mutex<Findings>,
}

pub(super) enum Verdict {
    Plan(Itinerary),
    Infeasible,
    /// The effort was not enough to tell.
    Unknown,
}

impl Verdict {
    pub fn has_plan(&self) -> Option<bool> {
        match self {
            Verdict::Plan(_) => Some(true),
            Verdict::Infeasible => Some(false),
            Verdict::Unknown => None,
        }
    }
}

impl Prober<'_> {
    /// Where no detour is a short cut, leaving out events without a load only relaxes a task. A matrix promises no such thing.
    pub(super) fn may_leave_events_out(&self) -> bool {
        !self.instance.spec().world.is_matrix()
    }

    /// Worth has no bearing on whether there is a plan.
    pub(super) fn remainder(&self, relaxations: &[Relaxation]) -> Remainder {
        Remainder::relaxed(self.instance, self.past, relaxations).without_worth()
    }

    pub(crate) fn has_plan(&self, remainder: &Remainder) -> Result<bool, Halt> {
        Ok(self.solve(&remainder.clone().without_worth(), Aim::AnyPlan)?.is_some())
    }

    /// `None` proves that there is no plan.
    pub(super) fn solve(&self, remainder: &Remainder, aim: Aim) -> Result<Option<Itinerary>, Halt> {
        self.solve_within(remainder, aim, self.budget)
    }

    fn solve_within(&self, remainder: &Remainder, aim: Aim, budget: &Budget) -> Result<Option<Itinerary>, Halt> {
        let incumbent = Incumbent::default();
        solve(&Request { remainder, finder: self.finder, budget, incumbent: &incumbent, aim }, Solver::Auto)?;
        Ok(incumbent.snapshot().best)
    }

    /// Whether the task has a plan with its rules relaxed.
    pub(super) fn probe(&self, relaxations: &[Relaxation], effort: Work) -> Result<Verdict, Halt> {
        let remainder = self.remainder(relaxations);
        self.probe_suspects_first(&remainder, &named_by_some_rule(&remainder), effort)
    }

    /// The `suspects` are pending events. If they have no plan by themselves, a proof need not try the others' orders.
    pub(super) fn probe_suspects_first(
        &self,
        remainder: &Remainder,
        suspects: &Set,
        effort: Work,
    ) -> Result<Verdict, Halt> {
        let budget = self.budget.with_work(effort);
        let is_kept = |pending: usize| suspects.has(pending) || remainder.may_help(pending);
        let verdict = |remainder: &Remainder| match self.solve_within(remainder, Aim::AnyPlan, &budget) {
            Ok(found) => Ok(found.map_or(Verdict::Infeasible, Verdict::Plan)),
            Err(Halt::Work) => Ok(Verdict::Unknown),
            Err(halt) => Err(halt),
        };
        if self.may_leave_events_out() && !(0..remainder.pending.len()).all(is_kept) {
            match verdict(&remainder.only(is_kept))? {
                Verdict::Plan(_) => {}
                other => return Ok(other),
            }
        }
        verdict(remainder)
    }
}

/// Those of the pending events.
pub(super) fn named_by_some_rule(remainder: &Remainder) -> Set {
    let count = remainder.pending.len();
    let come_later = (0..count).filter(|&pending| !remainder.before[pending].is_empty());
    let in_sets = remainder.before.iter().chain(&remainder.groups).flat_map(|set| set.iter());
    let in_bounds = remainder.bounds.iter().flat_map(|bound| bound.comparison.variables());
    Set::of(count, come_later.chain(in_sets).chain(in_bounds))
}
