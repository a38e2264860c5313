//! The improver on its own against brute force. In use, the beams solve such small tasks before it has a turn.

use crate::solve::heuristics::improver::Improver;
use crate::solve::tests::with_request;
use crate::support::{Case, seeds};

const TURNS: usize = 20;

#[test]
fn it_finds_a_plan_for_nearly_every_task_that_has_one_and_mostly_the_best() {
    let structured = seeds(120).map(|seed| Case::structured(seed, seed as usize % 3));
    let with_margins = seeds(100).filter_map(|seed| Case::tiny(seed).with_margin(1.0));
    let mut feasible = 0;
    let mut planned = 0;
    let mut optimal = 0;
    for case in seeds(300).map(Case::tiny).chain(structured).chain(with_margins) {
        let found = with_request(&case, |request| {
            let mut improver = Improver::new(request);
            (0..TURNS).filter_map(|_| improver.take_turn().unwrap()).last().map(|plan| plan.makespan.seconds())
        });
        let Some(optimum) = case.optimum() else {
            case.assert_optimum(None, found, "the improver");
            continue;
        };
        assert!(found.is_none_or(|found| found > optimum - 2e-4), "{found:?} beats {optimum} for\n{}", case.text());
        feasible += 1;
        planned += usize::from(found.is_some());
        optimal += usize::from(found.is_some_and(|found| found < optimum + 2e-4));
    }
    assert!(planned * 100 >= feasible * 98 && optimal * 100 >= feasible * 85, "{planned} and {optimal} of {feasible}");
}
