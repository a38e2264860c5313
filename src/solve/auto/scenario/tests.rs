//! A scenario's problem must be a relaxation of each plan that agrees with its decisions.

use crate::sets::Regions;
use crate::solve::auto::dispatch::solve;
use crate::solve::auto::method::Method;
use crate::solve::auto::scenario::{Decisions, Scenario};
use crate::solve::incumbent::Incumbent;
use crate::solve::itinerary::Itinerary;
use crate::solve::request::Request;
use crate::solve::solver::Solver;
use crate::solve::tests::with_request;
use crate::support::{Case, seeds};
use crate::time::Time;

/// Whether the scenario's method, with no heuristic beside it, finds a route that is as good as the plan.
fn finds_a_route_as_good(request: &Request<'_>, decisions: Decisions, plan: &Itinerary) -> bool {
    let incumbent = Incumbent::default();
    let makespan = plan.makespan + Time::TOLERANCE;
    incumbent.offer(Itinerary { makespan, has_needless_stop: true, ..plan.clone() }, &[]);
    let mut scenario = Scenario::new(decisions, plan.worth, Time::ZERO);
    let mut method = scenario.begin(&Request { incumbent: &incumbent, ..*request }).unwrap();
    while !method.is_settled() && !scenario.is_beaten_by(incumbent.target()) {
        let found = match &mut method {
            Method::Search(search) => search.advance(request.budget),
            Method::Selection { selection, .. } => selection.advance(request.budget),
        };
        if found.unwrap().is_some() {
            return true;
        }
    }
    false
}

#[test]
fn every_scenario_that_agrees_with_a_plan_has_a_route_as_good() {
    let mut forbidding = 0;
    let mut requiring = 0;
    for case in seeds(400).flat_map(|seed| [Case::tiny(seed), Case::everyday(seed)]) {
        with_request(&case, |request| {
            solve(request, Solver::Search).unwrap();
            let Some(plan) = request.incumbent.snapshot().best else { return };
            let polarity = request.remainder.polarity();
            for decided in (polarity.all() | request.remainder.open_choices()).subsets() {
                let assumed = decided & plan.touched();
                for required in [Regions::NONE, assumed & polarity.seek] {
                    let decisions = Decisions { forbidden: decided - assumed, assumed, required };
                    assert!(finds_a_route_as_good(request, decisions, &plan), "{decided:?} for\n{}", case.text());
                    forbidding += usize::from(decided != assumed);
                    requiring += usize::from(!required.is_empty());
                }
            }
        });
    }
    assert!(forbidding > 50 && requiring > 50, "{forbidding} and {requiring}");
}
