//! Each method on its own against brute force, without the greedy plan that would hide its faults.

use std::sync::Arc;

use crate::budget::Budget;
use crate::plan::past::Past;
use crate::planner::handle::Planner;
use crate::routing::horizon::safe_horizon;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::remainder::Remainder;
use crate::solve::auto::entrants::{Entrants, race_against_the_milp};
use crate::solve::auto::paper::{Formulation, solve_as_in_the_paper};
use crate::solve::auto::race::{Winner, race};
use crate::solve::decompose::rounds::collapse_groups;
use crate::solve::heuristics::improver::Improver;
use crate::solve::incumbent::Incumbent;
use crate::solve::itinerary::Itinerary;
use crate::solve::milp::branch_and_cut::solve_milp;
use crate::solve::request::{Aim, Request};
use crate::solve::search::anytime::Search;
use crate::support::{Best, Case, Tour, seeds};
use crate::task::formula::Formula;
use crate::task::handle::Task;
use crate::time::Time;
use crate::world::leg_finder::LegFinder;
use crate::world::way::WayQuery;

pub(super) fn with_request<T>(case: &Case, run: impl FnOnce(&Request<'_>) -> T) -> T {
    with_request_for(&case.text(), run)
}

pub(super) fn problem_of(text: &str) -> Problem {
    with_request_for(text, |request| request.problem(WayQuery::default(), Formula::clone).unwrap())
}

fn with_request_for<T>(text: &str, run: impl FnOnce(&Request<'_>) -> T) -> T {
    let task = Task::from_text(text).unwrap();
    let instance = Planner::new().instance(&task, None).unwrap();
    let remainder = Remainder::as_written(&instance, &Past::default());
    let finder = LegFinder::new(&instance.world, remainder.states());
    let budget = Budget::unlimited();
    run(&Request {
        remainder: &remainder,
        finder: &finder,
        budget: &budget,
        incumbent: &Incumbent::default(),
        aim: Aim::Optimum,
    })
}

/// Cases without regions, each as it is and with its groups collapsed, and their optima.
pub(super) fn plain_problems(count: u64) -> impl Iterator<Item = (Case, Arc<Problem>, Option<f64>)> {
    seeds(count).flat_map(|seed| [Case::structured(seed, 0), Case::patterned(seed)]).flat_map(|case| {
        let whole = problem_of(&case.text());
        let collapsed = collapse_groups(whole.clone(), &mut Vec::new(), &Budget::unlimited()).unwrap();
        let optimum = case.optimum();
        [whole, collapsed].map(|problem| (case.clone(), Arc::new(problem), optimum))
    })
}

#[test]
fn both_milps_find_the_optimum_from_nothing_and_their_bounds_hold() {
    for case in seeds(300).map(Case::tiny).chain(seeds(150).map(|seed| Case::structured(seed, seed as usize % 3))) {
        let optimum = case.optimum();
        for formulation in [Formulation::Monolithic, Formulation::Decomposed] {
            let snapshot = with_request(&case, |request| {
                solve_as_in_the_paper(request, formulation).unwrap();
                request.incumbent.snapshot()
            });
            let makespan = snapshot.best.map(|best| best.makespan.seconds());
            case.assert_optimum(optimum, makespan, &format!("the MILP ({formulation:?})"));
            assert!(optimum.is_none_or(|optimum| snapshot.lower_bound.seconds() <= optimum + 1e-4), "{}", case.text());
        }
    }
}

#[test]
fn both_milps_find_the_greatest_worth_from_nothing() {
    let staged = seeds(40).map(|seed| Case::structured(seed, 0).with_everyday_keys(seed));
    for case in seeds(500).map(Case::everyday).chain(seeds(30).map(Case::shift)).chain(staged) {
        let best = case.best();
        for formulation in [Formulation::Monolithic, Formulation::Decomposed] {
            let found = with_request(&case, |request| {
                solve_as_in_the_paper(request, formulation).unwrap();
                request.incumbent.snapshot().best
            });
            let found = found.map(|found| Best { worth: found.worth, makespan: found.makespan.seconds() });
            case.assert_best(best, found, &format!("the MILP ({formulation:?})"));
        }
    }
}

#[test]
fn propagation_and_decomposition_keep_a_plan_that_just_meets_the_horizon() {
    for case in seeds(200).map(Case::tiny).chain(seeds(150).map(|seed| Case::structured(seed, seed as usize % 3))) {
        let Some(optimum) = case.optimum() else { continue };
        let found = with_request(&case, |request| {
            let makespan = Time::from_seconds(optimum) + Time::TOLERANCE;
            request.incumbent.offer(Itinerary { makespan, has_needless_stop: true, ..Itinerary::default() }, &[]);
            solve_as_in_the_paper(request, Formulation::Decomposed).unwrap();
            request.incumbent.snapshot().best.filter(|best| !best.legs.is_empty())
        });
        case.assert_optimum(Some(optimum), found.map(|best| best.makespan.seconds()), "the MILP under a tight cutoff");
    }
}

#[test]
fn the_milp_handles_tables_that_keep_their_ties() {
    for (case, problem, optimum) in plain_problems(120) {
        let budget = Budget::unlimited();
        let network = network_of(problem.clone(), safe_horizon(&problem), &budget).unwrap();
        let found = network.and_then(|network| solve_milp(&network, Aim::Optimum, &budget, &mut |_| {}).unwrap());
        case.assert_optimum(optimum, found.map(|found| found.makespan.seconds()), "the MILP on enumerated tables");
    }
}

#[test]
fn the_race_ends_in_the_same_optimal_route_on_every_run() {
    for (case, problem, optimum) in plain_problems(60) {
        let race_to_the_end = || {
            let budget = Budget::unlimited();
            let mut search = Search::new(problem.clone(), Time::NEVER, &budget).unwrap();
            let next_route = || match race(&mut search, &mut Search::advance, &budget, &|_| {}).unwrap() {
                Winner::Own(found) => Some(found),
                Winner::Milp(found) => found,
            };
            std::iter::from_fn(next_route).last()
        };
        let first = race_to_the_end();
        let second = race_to_the_end();
        assert_eq!(first, second, "{}", case.text());
        case.assert_optimum(optimum, first.map(|found| found.makespan.seconds()), "the race");
    }
}

#[test]
fn a_route_that_the_search_finds_in_a_race_is_there_for_a_caller_who_stops_waiting() {
    with_request_for(&Tour::new(1).text(), |request| {
        let problem = Arc::new(request.problem(WayQuery::default(), Formula::clone).unwrap());
        let search = &mut Search::new(problem, Time::NEVER, request.budget).unwrap();
        let entrants = Entrants { search, improver: &mut Improver::new(request), proof_work: 0 };
        let found = race_against_the_milp(request, entrants, &|_| {}).unwrap().unwrap();
        // Nobody has offered it yet, and no solver sees it.
        assert!(!request.incumbent.has_plan());
        assert_eq!(request.incumbent.snapshot().best.map(|best| best.makespan), Some(found.makespan));
    });
}
