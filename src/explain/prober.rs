//! Solves variants of a task, to find out what makes it infeasible.

use std::sync::Mutex;

use crate::budget::{Budget, Halt};
use crate::explain::findings::Findings;
use crate::plan::past::Past;
use crate::routing::relaxation::Relaxation;
use crate::routing::remainder::Remainder;
use crate::solve::auto::dispatch::solve;
use crate::solve::incumbent::Incumbent;
use crate::solve::itinerary::Itinerary;
use crate::solve::request::{Aim, Request};
use crate::solve::solver::Solver;
use crate::world::instance::Instance;
use crate::world::leg_finder::LegFinder;

pub(crate) struct Prober<'a> {
    pub instance: &'a Instance,
    pub past: &'a Past,
    pub finder: &'a LegFinder<'a>,
    pub budget: &'a Budget,
    pub findings: &'a Mutex<Findings>,
}

impl Prober<'_> {
    /// Where no detour is a short cut, leaving events out only relaxes a task. A matrix promises no such thing.
    pub(super) fn may_leave_events_out(&self) -> bool {
        !self.instance.spec().world.is_matrix()
    }

    pub(super) fn remainder(&self, relaxations: &[Relaxation]) -> Remainder {
        Remainder::relaxed(self.instance, self.past, relaxations)
    }

    /// `None` proves that there is no plan.
    pub(super) fn solve(&self, remainder: &Remainder, aim: Aim) -> Result<Option<Itinerary>, Halt> {
        let incumbent = Incumbent::default();
        solve(
            &Request { remainder, finder: self.finder, budget: self.budget, incumbent: &incumbent, aim },
            Solver::Auto,
        )?;
        Ok(incumbent.snapshot().best)
    }

    /// Some plan for the task with its rules relaxed, if there is one.
    pub(super) fn any_plan(&self, relaxations: &[Relaxation]) -> Result<Option<Itinerary>, Halt> {
        let remainder = self.remainder(relaxations);
        // Without the events that no rule names, a proof does not have to try all their orders.
        let is_named = named_by_some_rule(&remainder);
        if self.may_leave_events_out()
            && is_named.contains(&false)
            && self.solve(&remainder.only(|pending| is_named[pending]), Aim::AnyPlan)?.is_none()
        {
            return Ok(None);
        }
        self.solve(&remainder, Aim::AnyPlan)
    }
}

/// For each pending event.
fn named_by_some_rule(remainder: &Remainder) -> Vec<bool> {
    let mut is_named: Vec<bool> = remainder.before.iter().map(|before| !before.is_empty()).collect();
    let in_sets = remainder.before.iter().chain(&remainder.groups).flat_map(|set| set.iter());
    let in_bounds = remainder.bounds.iter().flat_map(|bound| bound.comparison.variables());
    for pending in in_sets.chain(in_bounds) {
        is_named[pending] = true;
    }
    is_named
}
