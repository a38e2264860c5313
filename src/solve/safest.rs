//! Of the plans of the greatest worth, the one that tolerates the greatest slowdown and, of those, the one that ends soonest.
//!
//! A route tolerates a slowdown exactly if it is a plan for a robot that is that much slower. So the greatest one is
//! found by solving for slower and slower robots. Each route that turns up is kept if it is safer than the last.

use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::horizon::{grain, safe_horizon};
use crate::routing::propagate::network_of;
use crate::routing::remainder::Remainder;
use crate::routing::route::Route;
use crate::sets::Regions;
use crate::solve::auto::dispatch::solve;
use crate::solve::fixed_order::slowdown::ENDLESS;
use crate::solve::incumbent::Incumbent;
use crate::solve::itinerary::{self, Itinerary, Trail};
use crate::solve::milp::branch_and_cut::{Report, solve_milp_for_two_paces};
use crate::solve::request::{Aim, Request};
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::solve::solver::Solver;
use crate::task::formula::Formula;
use crate::time::Time;
use crate::world::way::WayQuery;

/// No plan tolerates this many times what the safest one found does.
const PRECISION: f64 = 1.0005;
/// Plans whose slowdowns differ by less than this factor are equally safe: the rest is rounding.
const AS_SAFE: f64 = 1.00005;
/// Until a slowdown is known to be too much, every other probe asks for this many times the best so far.
const GROWTH: f64 = 4.0;
/// The most that stands in for an endless slowdown, as HiGHS suffers from large numbers. Each route is judged exactly.
const AS_GOOD_AS_ENDLESS: f64 = 1e3;

/// The request's incumbent is the quickest plan at first, and the safest when this returns `Ok`.
pub(crate) fn make_safest(request: &Request<'_>, solver: Solver) -> Result<(), Halt> {
    let Some(quickest) = request.incumbent.snapshot().best else { return Ok(()) };
    let slowdown = tolerated_by(&quickest, request)?;
    let mut search = SafetySearch { request, solver, slowdown, least_makespan: quickest.makespan };
    search.find_greatest_slowdown()?;
    search.find_least_makespan()
}

fn tolerated_by(itinerary: &Itinerary, request: &Request<'_>) -> Result<f64, Halt> {
    Ok(itinerary.order(request.remainder).tolerated_slowdown(request.budget)?.unwrap_or(f64::INFINITY))
}

struct SafetySearch<'a> {
    request: &'a Request<'a>,
    solver: Solver,
    /// What the incumbent tolerates. It may be infinite.
    slowdown: f64,
    /// Of all plans, however unsafe.
    least_makespan: Time,
}

impl SafetySearch<'_> {
    /// Probes just above the best so far, which may end the search, take turns with bolder ones, which keep it short.
    fn find_greatest_slowdown(&mut self) -> Result<(), Halt> {
        let mut too_slow = ENDLESS;
        let mut is_bold = false;
        while self.slowdown * PRECISION < too_slow {
            let modest = self.slowdown * PRECISION;
            let bold = (self.slowdown * too_slow).sqrt().min(self.slowdown * GROWTH).max(modest);
            let factor = if is_bold { bold } else { modest };
            is_bold = !is_bold;
            let before = self.slowdown;
            if let Some(found) = self.solve_slowed(factor, Aim::AnyPlan)? {
                self.offer(found)?;
            }
            if self.slowdown <= before {
                too_slow = factor;
            }
        }
        Ok(())
    }

    fn find_least_makespan(&mut self) -> Result<(), Halt> {
        if self.is_as_quick_as_any() {
            return Ok(());
        }
        let factor = self.factor_for_equal_safety()?;
        if let Some(found) = self.solve_slowed(factor, Aim::Optimum)? {
            let is_as_safe = self.offer(found)?;
            if is_as_safe && is_quickest_at_every_pace(self.request.remainder) || self.is_as_quick_as_any() {
                return Ok(());
            }
        }
        self.solve_for_both_paces(factor)
    }

    fn is_as_quick_as_any(&self) -> bool {
        self.request.incumbent.makespan().is_some_and(|makespan| makespan < self.least_makespan + LEAST_IMPROVEMENT)
    }

    /// One that every route as safe as the incumbent tolerates. It is finite, and small enough to be solved with.
    fn factor_for_equal_safety(&self) -> Result<f64, Halt> {
        if self.slowdown.is_finite() {
            return Ok((self.slowdown / AS_SAFE).max(1.0));
        }
        let problem = self.request.problem(WayQuery::default(), Formula::clone)?;
        let deadline = problem.timing.finish_by.finite();
        let shortest_leg = problem.legs.times().filter(|&time| time > Time::ZERO).min().unwrap_or(Time::SECOND);
        let longest_bound = problem.timing.constants().chain(deadline).map(Time::abs).max().unwrap_or_default();
        Ok((1.0 + longest_bound.seconds() / shortest_leg.seconds()).min(AS_GOOD_AS_ENDLESS))
    }

    fn slowed(&self, factor: f64) -> Remainder {
        let remainder = self.request.remainder;
        Remainder { pace: remainder.pace.slowed(factor), ..remainder.clone() }
    }

    /// The route of a plan for a robot that is this much slower.
    fn solve_slowed(&self, factor: f64, aim: Aim) -> Result<Option<Trail>, Halt> {
        let incumbent = Incumbent::worth_at_least(self.request.incumbent.target().worth);
        solve(&Request { remainder: &self.slowed(factor), incumbent: &incumbent, aim, ..*self.request }, self.solver)?;
        Ok(incumbent.snapshot().best.map(Itinerary::into_trail))
    }

    /// Keeps the route if it is safer than the incumbent, or as safe and shorter. False if it is less safe.
    fn offer(&mut self, trail: Trail) -> Result<bool, Halt> {
        let Request { remainder, budget, incumbent, .. } = self.request;
        let Some(itinerary) = itinerary::judge(remainder, trail, budget)?.itinerary else { return Ok(false) };
        let slowdown = tolerated_by(&itinerary, self.request)?;
        if slowdown > self.slowdown * AS_SAFE {
            self.slowdown = slowdown;
            incumbent.replace(itinerary);
        } else if slowdown * AS_SAFE >= self.slowdown {
            incumbent.offer(itinerary, &[]);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The MILP with a second set of times, for the slower robot.
    fn solve_for_both_paces(&mut self, factor: f64) -> Result<(), Halt> {
        let request = self.request;
        let query = WayQuery { forbidden: Regions::NONE, tracked: request.remainder.polarity() };
        let target = request.incumbent.target();
        let mut problem = request.problem(query, Formula::clone)?;
        problem.stakes.least_worth = target.worth;
        let problem = Arc::new(problem);
        let slowed = Request { remainder: &self.slowed(factor), ..*request }.problem(query, Formula::clone)?;
        let slowed_horizon = safe_horizon(&slowed);
        let cutoff = target.cutoff.min(problem.timing.finish_by).round_down(grain(&problem));
        let Some(network) = network_of(problem.clone(), cutoff, request.budget)? else { return Ok(()) };
        let Some(slowed) = network_of(Arc::new(slowed), slowed_horizon, request.budget)? else { return Ok(()) };
        let mut is_as_safe = |route: &Route| self.offer(itinerary::trail(&problem, route));
        let mut report = |report: Report| {
            if let Report::Bound(bound) = report {
                request.incumbent.raise_lower_bound(bound.min(cutoff));
            }
        };
        solve_milp_for_two_paces(&network, &slowed, &mut is_as_safe, request.budget, &mut report)
    }
}

/// If no bound can make the robot wait, and the work is the same on every route, then a makespan is that work plus the
/// travel. The route with the least travel then ends soonest at any pace.
fn is_quickest_at_every_pace(remainder: &Remainder) -> bool {
    let is_work_fixed = remainder
        .pending
        .iter()
        .all(|pending| pending.duration == Time::ZERO || pending.when.is_always() || pending.when.is_never());
    is_work_fixed && remainder.closures.is_empty() && remainder.bounds.iter().all(|bound| !bound.may_call_for_a_wait())
}
