//! All that a network says must hold for each route that ends by its horizon.

use crate::budget::Budget;
use crate::routing::coverage::tests::assert_each_rule_prunes;
use crate::routing::horizon::{grain, safe_horizon};
use crate::routing::network::Network;
use crate::routing::propagate::{narrow, network_of};
use crate::routing::reach::two_arc_bounds;
use crate::routing::route::Solution;
use crate::solve::samples::{self, Sample};
use crate::solve::schedule;
use crate::time::Time;

/// A node of a timed route, reached as late and left as early as its points allow.
struct Stay {
    node: usize,
    arrival: Time,
    departure: Time,
}

/// The route's stays, with the depot at both ends. It checks the windows and the durations on the way.
fn stays_of(sample: &Sample, network: &Network, solution: &Solution) -> Vec<Stay> {
    let Sample { problem, rounding, .. } = sample;
    let route = &solution.route;
    let touched = route.chosen | problem.touched(route);
    let times = schedule::earliest(&problem.timing, &problem.chain(route), touched, &Budget::unlimited());
    let mut times = times.unwrap().unwrap().into_iter();
    let at_the_depot = |time: Time| Stay { node: problem.depot(), arrival: time, departure: time };
    let mut stays = vec![at_the_depot(Time::ZERO)];
    for (position, &step) in route.steps.iter().enumerate() {
        let mode = problem.mode(step);
        let mut arrival = stays[position].departure + problem.travel_time(problem.traversal(route, position));
        let mut now = arrival;
        for (index, milestone) in mode.milestones.iter().enumerate() {
            now = times.next().unwrap();
            let window = network.windows[milestone.point];
            assert!(window.earliest <= now + *rounding && now <= window.latest + *rounding, "{window:?} for {sample}");
            if index == 0 {
                arrival = now - milestone.gap;
            }
        }
        assert!(arrival + mode.duration <= now + mode.tail + *rounding, "{mode:?} for {sample}");
        stays.push(Stay { node: step.node, arrival, departure: now + mode.tail });
    }
    stays.push(at_the_depot(solution.makespan));
    stays
}

fn assert_keeps_each_route(sample: &Sample, network: &Network) {
    let problem = &sample.problem;
    // Only problems with hundreds of nodes get these bounds otherwise.
    let by_two_arcs = two_arc_bounds(&network.travel);
    for solution in sample.routes_within(network) {
        let assert_at_most = |bound: Time, time: Time, what: &str| {
            assert!(bound <= time + sample.rounding, "{what}: {bound} > {time} on {solution:?} for {sample}");
        };
        assert_at_most(network.earliest_finish(), solution.makespan, "the earliest finish");
        let stays = stays_of(sample, network, solution);
        for (position, pair) in stays.windows(2).enumerate() {
            let [from, to] = [&pair[0], &pair[1]];
            assert_at_most(network.travel[from.node][to.node], to.arrival - from.departure, "an arc");
            assert_at_most(network.earliest_departure[from.node], from.departure, "an earliest departure");
            assert_at_most(to.arrival, network.latest_arrival[to.node], "a latest arrival");
            // The reach from the depot to itself is that of the route without jobs.
            for later in stays[position + 1..].iter().filter(|later| later.node != from.node) {
                assert_at_most(network.reach[from.node][later.node], later.arrival - from.departure, "the reach");
                assert_at_most(by_two_arcs[from.node][later.node], later.arrival - from.departure, "two arcs");
                let before = network.before.get(problem.job_of(from.node));
                let is_against_the_order = before.is_some_and(|before| before.has(problem.job_of(later.node)));
                assert!(!is_against_the_order, "the order rules out {solution:?} for {sample}");
            }
        }
    }
}

#[test]
fn propagation_keeps_every_route_that_meets_the_horizon() {
    let budget = Budget::unlimited();
    let samples: Vec<&Sample> = samples::all().collect();
    assert_each_rule_prunes(&["routing/propagate.rs", "routing/reach.rs", "routing/waits.rs"], || {
        for sample in samples {
            for network in sample.networks() {
                assert_keeps_each_route(sample, &network);
            }
            // The rules that show a whole problem to have no route take effect only here.
            let is_ruled_out =
                network_of(sample.problem.clone(), safe_horizon(&sample.problem), &budget).unwrap().is_none();
            assert!(!is_ruled_out || sample.routes.is_empty(), "{sample}");
        }
    });
}

#[test]
fn raising_the_makespan_to_the_optimum_keeps_every_route() {
    let mut raised = 0;
    for sample in samples::for_the_search() {
        for mut network in sample.networks() {
            if network.raise_makespan(sample.routes[0].makespan - sample.rounding) {
                raised += 1;
                let horizon = network.horizon;
                assert_keeps_each_route(sample, &narrow(network, horizon, &Budget::unlimited()).unwrap().unwrap());
            }
        }
    }
    assert!(raised > 20, "{raised}");
}

#[test]
fn every_makespan_is_a_multiple_of_the_grain_and_within_the_safe_horizon() {
    for sample in samples::all() {
        let grain = grain(&sample.problem);
        let horizon = safe_horizon(&sample.problem);
        for &Solution { makespan, .. } in &sample.routes {
            assert!(makespan.round_down(grain) == makespan && makespan <= horizon, "{makespan} for {sample}");
        }
    }
}
