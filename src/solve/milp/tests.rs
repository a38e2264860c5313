//! The rows must admit every route, and not only the best one.

use crate::budget::Budget;
use crate::routing::time_matrix::TimeMatrix;
use crate::solve::milp::branch_and_cut::solve_milp;
use crate::solve::request::Aim;
use crate::solve::samples;
use crate::time::Time;

#[test]
fn with_only_the_arcs_of_one_route_left_the_milp_finds_a_route_as_short() {
    let mut collapsed = 0;
    for sample in samples::for_the_search().chain(&*samples::CONDITIONAL) {
        let Some(mut network) = sample.networks().pop() else { continue };
        let longest = sample.routes_within(&network).last().unwrap();
        let mut travel = TimeMatrix::from_fn(network.travel.size(), |_, _| Time::NEVER);
        for position in 0..=longest.route.steps.len() {
            let arc = sample.problem.traversal(&longest.route, position);
            travel[arc.from][arc.to] = network.travel[arc.from][arc.to];
        }
        network.travel = travel;
        let found = solve_milp(&network, Aim::Optimum, &Budget::unlimited(), &mut |_| {}).unwrap();
        let is_as_short = found.is_some_and(|found| found.makespan <= longest.makespan + sample.rounding);
        assert!(is_as_short, "the MILP loses {longest:?} for {sample}");
        collapsed += usize::from(sample.has_travel_in_a_stay());
    }
    assert!(collapsed > 50, "{collapsed}");
}
