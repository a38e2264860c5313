//! The bounds on worth and the dominance among labels, layer by layer, against every route.

use crate::budget::Budget;
use crate::routing::coverage::tests::assert_each_rule_prunes;
use crate::routing::direction::Direction;
use crate::solve::samples::{self, Prefixes, Sample, Substitute};
use crate::solve::selection::extension::{Extender, points_of};
use crate::solve::selection::menu::Menu;
use crate::solve::selection::prices::PricedWalks;
use crate::solve::selection::prospects::Appraiser;
use crate::solve::selection::walks::{MOST_REMEMBERED, Walks};
use crate::task::worth::Worth;

/// In each layer of an unlimited beam, each route of at least `least_worth` within the horizon must have a label that the
/// rest of the route completes no later, and whose bound is no less than the route's worth. It gives the number of labels.
fn assert_keeps_each_route(sample: &Sample, appraiser: Appraiser<'_>, least_worth: Worth) -> usize {
    let menu = appraiser.menu;
    let mut extender = Extender::new(appraiser, menu.points_needed_for(least_worth));
    let mut layer = extender.first_layer();
    let mut prefixes = Prefixes::new(sample, Direction::Forwards);
    let mut labels = 0;
    for length in 1..=sample.problem.jobs.len() {
        for label in 0..layer.len() {
            extender.extend(&layer, label);
        }
        extender.next.close(usize::MAX);
        std::mem::swap(&mut layer, &mut extender.next);
        extender.next.clear();
        prefixes.advance(&layer);
        labels += layer.len();
        for solution in sample.routes_within(&menu.network).iter().filter(|found| found.route.steps.len() >= length) {
            let worth = sample.score(solution).worth;
            let is_as_good = |found: Substitute| {
                found.makespan <= solution.makespan + sample.rounding
                    && points_of(layer.label(found.label).bound) >= menu.points_needed_for(worth)
            };
            let is_kept = worth < least_worth || prefixes.has_substitute(&solution.route, is_as_good);
            assert!(is_kept, "layer {length} loses {solution:?} for {sample}");
        }
    }
    labels
}

#[test]
fn no_bound_on_worth_or_dominance_loses_a_route_that_meets_the_horizon() {
    let samples = &*samples::WITH_OFFERS;
    let mut labels_without_walks = 0;
    let mut labels_with_walks = 0;
    let mut jobs_left_out = 0;
    assert_each_rule_prunes(&["solve/selection/extension.rs", "solve/selection/prospects.rs"], || {
        for (index, sample) in samples.iter().enumerate() {
            for menu in sample.networks().into_iter().map(Menu::new) {
                let worths = sample.routes_within(&menu.network).iter().map(|found| sample.score(found).worth);
                let greatest = worths.max().unwrap();
                let walks = Walks::new(&menu, index % (MOST_REMEMBERED + 1));
                jobs_left_out += menu.certain.iter().filter(|&job| !walks.has(job)).count();
                let needed = menu.points_needed_for(greatest);
                let steps = [0, 3, 10][index % 3];
                let priced = PricedWalks::tuned(&menu, walks, None, needed, steps, &Budget::unlimited()).unwrap();
                for worth in [0, greatest] {
                    labels_without_walks += assert_keeps_each_route(sample, Appraiser::new(&menu, None), worth);
                    labels_with_walks += assert_keeps_each_route(sample, Appraiser::new(&menu, Some(&priced)), worth);
                }
            }
        }
    });
    assert!(labels_with_walks < labels_without_walks && jobs_left_out > 0);
}

#[test]
fn no_route_ends_before_the_least_makespan_for_its_worth() {
    let mut raised_by_worth = 0;
    for sample in &*samples::WITH_OFFERS {
        for menu in sample.networks().into_iter().map(Menu::new) {
            for solution in sample.routes_within(&menu.network) {
                let bound = menu.least_makespan_for(sample.score(solution).worth);
                assert!(bound <= solution.makespan + sample.rounding, "{bound} on {solution:?} for {sample}");
                raised_by_worth += usize::from(bound > menu.least_makespan_for(0));
            }
        }
    }
    assert!(raised_by_worth > 50, "{raised_by_worth}");
}
