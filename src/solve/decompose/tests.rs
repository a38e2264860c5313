//! Sub-TPOs and their tables against every route, and the samples against the brute force that shares no code with them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::routing::coverage::tests::assert_each_rule_prunes;
use crate::routing::horizon::safe_horizon;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::route::Route;
use crate::solve::decompose::detect::forced_sub_tpos;
use crate::solve::decompose::optimise::SubResult;
use crate::solve::decompose::rounds::{collapse_groups, collapse_sub_tpos};
use crate::solve::samples::{self, Sample, with_conditions};
use crate::support::{Best, Case, seeds};

fn assert_has_the_best_plan(sample: &Sample) {
    let found = sample.best().map(|best| Best { worth: best.worth, makespan: best.makespan.seconds() });
    sample.case.assert_best(sample.case.best(), found, "trying every route");
}

/// Fills the tables by trying every route, so that no other method bears on them.
fn collapse_by_brute_force(case: &Case, network: Network) -> Option<Problem> {
    let mut solve = |problem: Arc<Problem>| {
        let Some(inner) = Sample::new(case, Problem::clone(&problem)) else { return Ok(SubResult::TooHard) };
        Ok(inner.routes.into_iter().next().map_or(SubResult::Infeasible, |best| SubResult::Optimal(problem, best)))
    };
    let collapsed = collapse_sub_tpos(network, &mut Vec::new(), &Budget::unlimited(), &mut solve).unwrap();
    collapsed.map(|network| Problem::clone(&network.problem))
}

/// Each route within the horizon must have one in `collapsed` that does the collapsed jobs in the same order, no later.
/// The tables must not make any route shorter than the optimum either.
fn assert_keeps_each_route(whole: &Sample, network: &Network, collapsed: Problem) {
    let Some(collapsed) = Sample::new(&whole.case, collapsed) else { return };
    let allowed = whole.best().map(|best| best.later_by(-whole.rounding));
    assert!(collapsed.best() <= allowed, "a route beats the optimum for {collapsed}");
    let outer_order = |problem: &Problem, route: &Route| {
        let visits = problem.visits(route).into_iter();
        let mut jobs: Vec<_> = visits.map(|visit| collapsed.problem.job_of_point[visit.pending]).collect();
        jobs.dedup();
        jobs
    };
    let longest_first = collapsed.routes.iter().rev();
    let least_makespans: FxHashMap<_, _> =
        longest_first.map(|kept| (outer_order(&collapsed.problem, &kept.route), kept.makespan)).collect();
    for solution in whole.routes_within(network) {
        let kept = least_makespans.get(&outer_order(&whole.problem, &solution.route));
        assert!(kept.is_some_and(|&kept| kept <= solution.makespan + whole.rounding), "{solution:?} for {collapsed}");
    }
}

#[test]
fn the_best_route_of_a_sample_is_the_best_plan_of_its_task() {
    // That brute force is slow, so it judges every fifth sample.
    for sample in samples::PLAIN.iter().chain(&*samples::CONDITIONAL).step_by(5) {
        assert_has_the_best_plan(sample);
    }
}

#[test]
fn every_route_that_meets_the_horizon_does_each_forced_sub_tpo_unbroken() {
    let samples: Vec<&Sample> = samples::all().collect();
    assert_each_rule_prunes(&["solve/decompose/detect.rs"], || {
        for sample in samples {
            for network in sample.networks() {
                let as_groups = Problem { groups: forced_sub_tpos(&network), ..Problem::clone(&sample.problem) };
                let broken = sample.routes_within(&network).iter().find(|found| !as_groups.is_in_order(&found.route));
                assert_eq!(broken, None, "{:?} for {sample}", as_groups.groups);
            }
        }
    });
}

#[test]
fn tables_keep_a_route_as_short_for_every_order_of_the_jobs_outside() {
    let samples = &*samples::PLAIN;
    assert_each_rule_prunes(&["solve/decompose/enumerate.rs", "solve/decompose/optimise.rs"], || {
        for sample in samples {
            let Some(network) = sample.networks().pop() else { continue };
            let enumerated = collapse_groups(Problem::clone(&sample.problem), &mut Vec::new(), &Budget::unlimited());
            let optimised = collapse_by_brute_force(&sample.case, network.clone());
            for collapsed in [enumerated.unwrap(), optimised.unwrap_or_else(|| panic!("no route is left for {sample}"))]
            {
                if collapsed.jobs.len() < sample.problem.jobs.len() {
                    assert_keeps_each_route(sample, &network, collapsed);
                }
            }
        }
    });
}

#[test]
fn tables_that_trade_time_for_regions_keep_the_best_plan() {
    let mut with_trades = 0;
    assert_each_rule_prunes(&["solve/decompose/table.rs"], || {
        for case in seeds(100).map(|seed| Case::structured(seed, 1)) {
            let problem = Arc::new(with_conditions(&case));
            let network = network_of(problem.clone(), safe_horizon(&problem), &Budget::unlimited()).unwrap();
            let Some(collapsed) = network.and_then(|network| collapse_by_brute_force(&case, network)) else {
                case.assert_optimum(case.optimum(), None, "the decomposition");
                continue;
            };
            if let Some(sample) = Sample::new(&case, collapsed) {
                assert_has_the_best_plan(&sample);
                with_trades += usize::from(sample.problem.nodes.iter().any(|node| node.modes.len() > 1));
            }
        }
    });
    assert!(with_trades > 2, "{with_trades}");
}
