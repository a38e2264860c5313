//! The table against every route, with every number of jobs left out.

use crate::budget::Budget;
use crate::routing::network::Network;
use crate::routing::route::Route;
use crate::solve::samples::{self, Sample, nodes_of};
use crate::solve::search::completions::Completions;
use crate::support::Rule;
use crate::time::Time;

fn assert_bounds_each_completion(sample: &Sample, network: &Network, table: &Completions, route: &Route) {
    let problem = &network.problem;
    let mut done = problem.set_of(0..problem.jobs.len());
    let mut next = problem.depot();
    let mut cost_to_go = Time::ZERO;
    for job in nodes_of(route, problem.direction).into_iter().rev() {
        done.remove(job);
        cost_to_go += problem.travels(job, next).next().unwrap().time + problem.shortest_stay(next);
        let bound = table.least_after(table.jobs_left(&done), job);
        assert!(
            bound <= cost_to_go + sample.rounding,
            "{bound} > {cost_to_go} after job {job} of {route:?} for {sample}"
        );
        next = job;
    }
}

#[test]
fn the_table_never_exceeds_the_cost_to_go_whichever_jobs_it_leaves_out() {
    let budget = Budget::unlimited();
    let mut with_collapsed_groups = 0;
    let mut with_collapsed_stages = 0;
    for sample in samples::for_the_search() {
        let suits = |network: &Network| Completions::expected_work(network, &budget).is_some();
        let Some(network) = sample.networks().pop().filter(suits) else { continue };
        let has_groups = sample.case.rules.iter().any(|rule| matches!(rule, Rule::Group(_)));
        with_collapsed_groups += usize::from(sample.has_travel_in_a_stay() && has_groups);
        with_collapsed_stages += usize::from(sample.has_travel_in_a_stay() && !has_groups);
        for network in [network.clone(), network.mirrored()] {
            for size in 0..=sample.problem.jobs.len() {
                let table = Completions::new(&network, size, &budget).unwrap();
                for solution in sample.routes_within(&network) {
                    assert_bounds_each_completion(sample, &network, &table, &solution.route);
                }
            }
        }
    }
    let counts = [with_collapsed_groups, with_collapsed_stages];
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}
