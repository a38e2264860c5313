//! Small tasks are solved before the LP or the backward beam is called for, so these tests call for them.

use std::sync::Arc;

use crate::budget::Budget;
use crate::routing::horizon::safe_horizon;
use crate::routing::network::Network;
use crate::routing::propagate::{narrow, network_of};
use crate::solve::search::assignment_lp::duals_from_lp;
use crate::solve::search::beam::{BeamResult, run_beam, run_beam_in_parts};
use crate::solve::search::completions::{Completions, MOST_JOBS};
use crate::solve::search::duals::Duals;
use crate::solve::search::prefix_bound::prefix_bound;
use crate::solve::search::pruning::Pruner;
use crate::solve::tests::{plain_problems, problem_of};
use crate::support::{Tour, seeds};
use crate::time::Time;

/// Wider than any layer of these problems.
const UNLIMITED: usize = 1 << 20;

fn makespan(result: &BeamResult) -> Option<f64> {
    result.makespan().map(Time::seconds)
}

fn pruner(network: Network, duals: &Duals) -> Pruner {
    let budget = Budget::unlimited();
    let table =
        Completions::expected_work(&network, &budget).map(|_| Completions::new(&network, MOST_JOBS, &budget).unwrap());
    let mut pruner = Pruner::new(network, duals);
    pruner.completions = table.map(Arc::new);
    pruner
}

#[test]
fn duals_from_an_lp_that_prices_its_arcs_in_keep_the_optimum_however_early_it_stops() {
    let budget = Budget::unlimited();
    for (seed, tour) in seeds(40).map(Tour::new).enumerate() {
        let optimum = Time::from_seconds(tour.optimum());
        let mut network = network_of(Arc::new(problem_of(&tour.text())), optimum, &budget).unwrap().unwrap();
        let early = duals_from_lp(&network, &Duals::greedy(&network), 0, &budget).unwrap().unwrap();
        let late = duals_from_lp(&network, &early, u64::MAX, &budget).unwrap().unwrap();
        let duals = if seed % 2 == 0 { early } else { late };
        assert!(duals.total() <= optimum);
        duals.remove_dear_arcs(&mut network, optimum);
        assert_eq!(run_beam(&Pruner::new(network, &duals), UNLIMITED, &budget).unwrap().makespan(), Some(optimum));
    }
}

#[test]
fn the_bound_on_a_prefix_is_never_above_the_optimum_and_at_times_above_the_lp() {
    let budget = Budget::unlimited();
    let mut stronger = 0;
    for (case, problem, optimum) in plain_problems(250) {
        let Some(optimum) = optimum else { continue };
        let network = network_of(problem, Time::from_seconds(2.0 * optimum + 1.0), &budget).unwrap().unwrap();
        let Some(bound) = prefix_bound(&network, u64::MAX, &budget).unwrap() else { continue };
        assert!(bound.makespan.seconds() <= optimum + 1e-4, "{} for\n{}", bound.makespan, case.text());
        let plain = duals_from_lp(&network, &Duals::greedy(&network), u64::MAX, &budget).unwrap().unwrap();
        stronger += usize::from(bound.makespan > plain.total() + Time::TOLERANCE);
    }
    assert!(stronger > 0);
}

#[test]
fn a_table_that_leaves_jobs_out_still_bounds_each_completion_of_a_route() {
    let budget = Budget::unlimited();
    let event =
        |index: usize| format!("e{index}: {{at: [{}, {}], duration: {}}}", index * 7 % 11, index * 5 % 6, index % 3);
    let events: Vec<String> = (0..23).map(event).collect();
    let text =
        format!("grid: {{rows: {:?}}}\nstart: [3, 3]\nevents: {{{}}}", [".".repeat(11).as_str(); 6], events.join(", "));
    let problem = Arc::new(problem_of(&text));
    let network = network_of(problem.clone(), safe_horizon(&problem), &budget).unwrap().unwrap();
    let best =
        run_beam(&Pruner::new(network.clone(), &Duals::greedy(&network)), 2_000, &budget).unwrap().found.unwrap();
    let table = Completions::new(&network, MOST_JOBS, &budget).unwrap();
    let mut done = problem.set_of([]);
    let mut time_left = best.makespan;
    let mut here = problem.depot();
    for step in best.route.steps {
        time_left -= network.cost(here, step.node);
        let least = table.least_after(table.jobs_left(&done), step.node);
        assert!(least <= time_left && least >= time_left / 2 - Time::SECOND * 3, "{least} for {time_left}");
        done.insert(step.node);
        here = step.node;
    }
}

#[test]
fn beams_in_both_directions_keep_the_optimum_under_any_duals() {
    let budget = Budget::unlimited();
    for (case, problem, optimum) in plain_problems(250) {
        let tight_horizon = optimum.map(|optimum| Time::from_seconds(optimum) + Time::TOLERANCE);
        for horizon in [safe_horizon(&problem)].into_iter().chain(tight_horizon) {
            let network = network_of(problem.clone(), horizon, &budget).unwrap();
            let from_lp = network
                .as_ref()
                .and_then(|network| duals_from_lp(network, &Duals::greedy(network), u64::MAX, &budget).unwrap());
            let (Some(network), Some(from_lp)) = (network, from_lp) else {
                case.assert_optimum(optimum, None, "propagation and the LP");
                continue;
            };
            assert!(optimum.is_none_or(|optimum| from_lp.total().seconds() <= optimum + 1e-4), "{}", case.text());
            for duals in [Duals::greedy(&network), from_lp] {
                let mut thinned = network.clone();
                duals.remove_dear_arcs(&mut thinned, horizon);
                // No bound on the makespan is greater than the optimum itself.
                thinned.raise_makespan(Time::from_seconds(optimum.unwrap_or(0.0)) - Time::TOLERANCE);
                let Some(thinned) = narrow(thinned, horizon, &budget).unwrap() else {
                    case.assert_optimum(optimum, None, "propagation after the LP");
                    continue;
                };
                let forwards = pruner(thinned.clone(), &duals);
                let found = makespan(&run_beam(&forwards, UNLIMITED, &budget).unwrap());
                case.assert_optimum(optimum, found, "the forward beam");

                let narrow_beam = run_beam(&forwards, 2, &budget).unwrap();
                let bound = narrow_beam.least_dropped.seconds().min(makespan(&narrow_beam).unwrap_or(f64::INFINITY));
                assert!(
                    optimum.is_none_or(|optimum| bound <= optimum + 1e-4),
                    "a narrow beam proves {bound} for\n{}",
                    case.text()
                );

                let mirrored = thinned.mirrored();
                let backwards = pruner(mirrored.clone(), &duals.mirrored(&mirrored));
                let found = makespan(&run_beam_in_parts(&backwards, UNLIMITED, 2, &budget).unwrap());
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
