//! Bounds and dominance, layer by layer, against every route.

use std::sync::Arc;

use crate::budget::Budget;
use crate::routing::coverage::tests::assert_each_rule_prunes;
use crate::routing::direction::Direction;
use crate::routing::network::Network;
use crate::routing::propagate::narrow;
use crate::solve::samples::{self, Prefixes, Sample, Substitute};
use crate::solve::search::assignment_lp::duals_from_lp;
use crate::solve::search::completions::Completions;
use crate::solve::search::duals::Duals;
use crate::solve::search::extension::{Extender, empty_key};
use crate::solve::search::pruning::Pruner;
use crate::solve::work::Work;

/// In each layer of an unlimited beam, each route within the horizon must have a label that the rest of the route
/// completes no later, and whose bound is no greater than that. Any unsafe bound or dominance breaks this.
fn assert_keeps_each_route(sample: &Sample, pruner: &Pruner) {
    let network = &pruner.network;
    let problem = &network.problem;
    // Backwards, windows make a label's time depend on the horizon, so it says nothing of the makespan.
    let minimises = problem.direction == Direction::Forwards || !sample.problem.timing.has_windows();
    let mut extender = Extender::new(pruner, problem.set_of(0..problem.jobs.len()));
    let mut layer = extender.first_layer();
    let mut prefixes = Prefixes::new(sample, problem.direction);
    for length in 1..=problem.jobs.len() {
        for label in 0..layer.len() {
            extender.extend_label(&layer, label, label, &mut empty_key(problem));
        }
        extender.next.close(usize::MAX);
        std::mem::swap(&mut layer, &mut extender.next);
        extender.next.clear();
        prefixes.advance(&layer);
        for solution in sample.routes_within(network) {
            let limit = if minimises { solution.makespan + sample.rounding } else { network.horizon };
            let is_as_good = |found: Substitute| found.makespan.max(layer.label(found.label).bound) <= limit;
            let is_kept = prefixes.has_substitute(&solution.route, is_as_good);
            assert!(is_kept, "{:?}, layer {length} loses {solution:?} for {sample}", problem.direction);
        }
    }
}

fn assert_both_directions_keep_each_route(
    sample: &Sample,
    network: &Network,
    duals: &Duals,
    table_size: Option<usize>,
) {
    let budget = Budget::unlimited();
    let mut pruners = vec![Pruner::new(network.clone(), duals)];
    // With general sums the search goes forwards only.
    if !sample.problem.timing.has_sums() {
        let mirrored = network.clone().mirrored();
        pruners.push(Pruner::new(mirrored.clone(), &duals.mirrored(&mirrored)));
    }
    for mut pruner in pruners {
        if let Some(size) = table_size.filter(|_| Completions::expected_work(network, &budget).is_some()) {
            pruner.completions = Some(Arc::new(Completions::new(&pruner.network, size, &budget).unwrap()));
        }
        assert_keeps_each_route(sample, &pruner);
    }
}

#[test]
fn no_bound_or_dominance_loses_a_route_that_meets_the_horizon() {
    let samples: Vec<&Sample> = samples::for_the_search().collect();
    let files = [
        "solve/search/extension.rs",
        "solve/search/layer.rs",
        "solve/search/pruning.rs",
        "solve/search/spending.rs",
        "routing/zone.rs",
    ];
    assert_each_rule_prunes(&files, || {
        for (index, sample) in samples.into_iter().enumerate() {
            for network in sample.networks() {
                let duals = Duals::greedy(&network);
                let table_size = sample.problem.jobs.len().saturating_sub(index % 3);
                assert_both_directions_keep_each_route(sample, &network, &duals, None);
                assert_both_directions_keep_each_route(sample, &network, &duals, Some(table_size));
            }
        }
    });
}

#[test]
fn the_duals_of_the_lp_and_the_arcs_that_they_remove_lose_no_route() {
    let budget = Budget::unlimited();
    let mut with_cuts = 0;
    let mut with_node_cuts = 0;
    let mut arcs_removed = 0;
    for sample in samples::for_the_search() {
        for mut network in sample.networks() {
            let horizon = network.horizon;
            let duals = duals_from_lp(&network, &Duals::greedy(&network), Work::MAX, &budget).unwrap().unwrap();
            assert!(duals.total() <= sample.routes[0].makespan + sample.rounding, "{duals:?} for {sample}");
            with_cuts += usize::from(duals.cuts.len() > sample.problem.groups.len());
            with_node_cuts += usize::from(!duals.node_cuts.is_empty());
            let arcs_before = network.arcs().count();
            duals.remove_dear_arcs(&mut network, horizon);
            arcs_removed += arcs_before - network.arcs().count();
            network.raise_makespan(duals.total());
            let network = narrow(network, horizon, &budget).unwrap().unwrap();
            assert_both_directions_keep_each_route(sample, &network, &duals, None);
        }
    }
    let counts = [with_cuts, with_node_cuts, arcs_removed];
    assert!(counts.iter().all(|&count| count > 10), "{counts:?}");
}
