//! Small tasks are solved before the LP or the backward beam is called for, so these tests call for them.

use crate::budget::Budget;
use crate::routing::horizon::safe_horizon;
use crate::routing::propagate::network_of;
use crate::solve::search::assignment_lp::duals_from_lp;
use crate::solve::search::beam::{BeamResult, run_beam};
use crate::solve::search::duals::Duals;
use crate::solve::search::pruning::Pruner;
use crate::solve::tests::plain_problems;
use crate::time::Time;

/// Wider than any layer of these problems.
const UNLIMITED: usize = 1 << 20;

fn makespan(result: &BeamResult) -> Option<f64> {
    result.makespan().map(Time::seconds)
}

#[test]
fn beams_in_both_directions_keep_the_optimum_under_any_duals() {
    let budget = Budget::unlimited();
    for (case, problem, optimum) in plain_problems(250) {
        let tight_horizon = optimum.map(|optimum| Time::from_seconds(optimum) + Time::TOLERANCE);
        for horizon in [safe_horizon(&problem)].into_iter().chain(tight_horizon) {
            let network = network_of(problem.clone(), horizon, &budget).unwrap();
            let from_lp = network.as_ref().and_then(|network| duals_from_lp(network, u64::MAX, &budget).unwrap());
            let (Some(network), Some(from_lp)) = (network, from_lp) else {
                case.assert_optimum(optimum, None, "propagation and the LP");
                continue;
            };
            for duals in [Duals::greedy(&network), from_lp] {
                let mut thinned = network.clone();
                duals.remove_dear_arcs(&mut thinned, horizon);
                let forwards = Pruner::new(thinned.clone(), &duals);
                let found = makespan(&run_beam(&forwards, UNLIMITED, &budget).unwrap());
                case.assert_optimum(optimum, found, "the forward beam");

                let narrow = run_beam(&forwards, 2, &budget).unwrap();
                let bound = narrow.least_dropped.seconds().min(makespan(&narrow).unwrap_or(f64::INFINITY));
                assert!(
                    optimum.is_none_or(|optimum| bound <= optimum + 1e-4),
                    "a narrow beam proves {bound} for\n{}",
                    case.text()
                );

                let mirrored = thinned.mirrored();
                let backwards = Pruner::new(mirrored.clone(), &duals.mirrored(&mirrored));
                let found = makespan(&run_beam(&backwards, UNLIMITED, &budget).unwrap());
                let only_decides = problem.timing.has_windows() || problem.timing.has_sums();
                case.assert_optimum(
                    optimum,
                    if only_decides { found.map(|found| optimum.unwrap_or(found)) } else { found },
                    "the backward beam",
                );
            }
        }
    }
}
