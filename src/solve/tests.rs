//! Each engine on its own against brute force, without the greedy plan that would hide its faults.

use std::sync::Arc;

use super::search::Search;
use super::*;
use crate::routing::{Network, Past};
use crate::support::{Case, seeds};
use crate::{Planner, Task};

fn with_request<T>(case: &Case, run: impl FnOnce(&Request<'_>) -> T) -> T {
    let task = Task::from_text(&case.text()).unwrap();
    let site = Planner::new().site(&task, None).unwrap();
    let demands = Demands::as_written(&site, &Past::default());
    let (finder, budget) = (Wayfinder::new(&site.world, demands.states()), Budget::unlimited());
    run(&Request { demands: &demands, finder: &finder, budget: &budget, board: &Board::default(), any: false })
}

/// Cases without regions, each as it is and with its groups collapsed, and their optima.
pub(super) fn plain_problems(count: u64) -> impl Iterator<Item = (Case, Arc<Problem>, Option<f64>)> {
    seeds(count).map(|seed| Case::structured(seed, 0)).flat_map(|case| {
        let whole = with_request(&case, |Request { demands, finder, budget, .. }| {
            Arc::new(
                Problem::new(demands, Formula::clone, |stops| finder.legs(stops, Query::default(), budget)).unwrap(),
            )
        });
        let (collapsed, optimum) =
            (decompose::groups(whole.clone(), &mut Vec::new(), &Budget::unlimited()).unwrap(), case.optimum());
        [whole, collapsed].map(|problem| (case.clone(), problem, optimum))
    })
}

#[test]
fn both_milps_find_the_optimum_from_nothing_and_their_bounds_hold() {
    for case in seeds(300).map(Case::tiny).chain(seeds(150).map(|seed| Case::structured(seed, seed as usize % 3))) {
        let optimum = case.optimum();
        for decomposed in [false, true] {
            let standing =
                with_request(&case, |request| paper::solve(request, decomposed).map(|()| request.board.standing()))
                    .unwrap();
            case.assert_optimum(
                optimum,
                standing.best.map(|best| best.makespan.seconds()),
                &format!("the MILP (decomposed: {decomposed})"),
            );
            assert!(optimum.is_none_or(|optimum| standing.lower.seconds() <= optimum + 1e-4), "{}", case.text());
        }
    }
}

#[test]
fn propagation_and_decomposition_keep_a_plan_that_just_meets_the_horizon() {
    for case in seeds(200).map(Case::tiny).chain(seeds(150).map(|seed| Case::structured(seed, seed as usize % 3))) {
        let Some(optimum) = case.optimum() else { continue };
        let found = with_request(&case, |request| {
            let makespan = Time::from_seconds(optimum) + Time::TOLERANCE;
            request.board.offer(Itinerary { stages: Vec::new(), makespan, roundabout: true }, &[]);
            paper::solve(request, true).unwrap();
            request.board.standing().best.filter(|best| !best.stages.is_empty())
        });
        case.assert_optimum(Some(optimum), found.map(|best| best.makespan.seconds()), "the MILP under a tight cutoff");
    }
}

#[test]
fn the_milp_handles_tables_that_keep_their_ties() {
    for (case, problem, optimum) in plain_problems(120) {
        let budget = Budget::unlimited();
        let network = Network::new(problem.clone(), problem.horizon(true), &budget).unwrap();
        let found = network.and_then(|network| milp::solve(&network, false, &budget, &mut |_| {}).unwrap());
        case.assert_optimum(optimum, found.map(|(_, makespan)| makespan.seconds()), "the MILP on enumerated tables");
    }
}

#[test]
fn the_race_ends_in_the_same_optimal_route_on_every_run() {
    for (case, problem, optimum) in plain_problems(60) {
        let [first, second] = [(); 2].map(|()| {
            let budget = Budget::unlimited();
            let mut search = Search::new(problem.clone(), Time::NEVER, &budget).unwrap();
            std::iter::from_fn(|| race::run(&mut search, &budget, &|_| {}).unwrap()).last()
        });
        assert_eq!(first, second, "{}", case.text());
        case.assert_optimum(optimum, first.map(|(_, makespan)| makespan.seconds()), "the race");
    }
}
