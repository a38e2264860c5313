//! The search on its own, with no heuristic plan to hide a bound that is too high.

use crate::budget::{Budget, Cancel, DEFAULT_MEMORY, Halt};
use crate::routing::coverage::tests::assert_each_rule_prunes;
use crate::solve::auto::stages::collapse_stages;
use crate::solve::samples::{self, Sample};
use crate::solve::search::anytime::Search;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::time::Time;

/// Once the beams have had this much work, every bound is due.
const MUCH_WORK: Work = 1_000_000 * MILLISECOND_OF_WORK;

fn assert_each_step_is_safe(sample: &Sample, mut search: Search) {
    let optimum = sample.best().map_or(Time::NEVER, |best| best.makespan);
    let mut found = Time::NEVER;
    loop {
        let proven = search.lower_bound.min(found);
        assert!(proven <= optimum + sample.rounding, "it proves {proven}, above {optimum}, for {sample}");
        if search.is_settled() {
            break;
        }
        found = search.advance(&Budget::unlimited()).unwrap().map_or(found, |solution| solution.makespan);
    }
    assert!((found - optimum).abs() <= sample.rounding, "it finds {found}, not {optimum}, for {sample}");
}

#[test]
fn no_step_proves_more_than_is_true_with_no_costly_bound_or_with_all_from_the_start() {
    let budget = Budget::unlimited();
    let samples: Vec<&Sample> = samples::for_the_search().collect();
    assert_each_rule_prunes(&["solve/search/anytime.rs", "solve/search/prefix_bound.rs"], || {
        for sample in samples {
            let search = Search::new(sample.problem.clone(), Time::NEVER, &budget).unwrap();
            assert_each_step_is_safe(sample, search.clone());
            let mut in_stages = search;
            if sample.problem.required.is_empty() {
                collapse_stages(&mut in_stages, &mut Vec::new(), &budget).unwrap();
            }
            assert_each_step_is_safe(sample, Search { beam_work: MUCH_WORK, ..in_stages });
        }
    });
}

#[test]
fn a_halt_while_the_network_is_narrowed_proves_nothing() {
    let budget = Budget::unlimited();
    let sample = samples::PLAIN.iter().find(|sample| !sample.routes.is_empty()).unwrap();
    let mut search = Search::new(sample.problem.clone(), Time::NEVER, &budget).unwrap();
    search.lower_cutoff(sample.routes[0].makespan + sample.rounding);
    let cancel = Cancel::new();
    cancel.cancel();
    assert_eq!(search.narrow_to_cutoff(&Budget::new(cancel, 1, DEFAULT_MEMORY)).err(), Some(Halt::Cancelled));
    assert_each_step_is_safe(sample, search);
}
