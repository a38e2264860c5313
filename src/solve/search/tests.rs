//! Small tasks are solved before the LP or the backward beam is called for, so these tests call for them.

use super::super::tests::plain_problems;
use super::*;

#[test]
fn beams_in_both_directions_keep_the_optimum_under_any_prices() {
    let budget = Budget::unlimited();
    for (case, problem, optimum) in plain_problems(250) {
        let horizons = [problem.horizon(true)]
            .into_iter()
            .chain(optimum.map(|optimum| Time::from_seconds(optimum) + Time::TOLERANCE));
        for horizon in horizons {
            let network = Network::new(problem.clone(), horizon, &budget).unwrap();
            let Some((network, from_lp)) = network
                .and_then(|network| Some((network.clone(), Prices::from_lp(&network, u64::MAX, &budget).unwrap()?)))
            else {
                case.assert_optimum(optimum, None, "propagation and the LP");
                continue;
            };
            for prices in [Prices::simple(&network), from_lp] {
                let mut thinned = network.clone();
                remove_dear_arcs(&mut thinned, &prices, horizon);
                let forwards = Guide::new(thinned.clone(), &prices);
                let makespan = |pass: Pass| pass.found.map(|(_, makespan)| makespan.seconds());
                case.assert_optimum(
                    optimum,
                    makespan(beam::run(&forwards, 1 << 20, &budget).unwrap()),
                    "the forward beam",
                );

                let narrow = beam::run(&forwards, 2, &budget).unwrap();
                let bound = narrow.dropped.seconds().min(makespan(narrow).unwrap_or(f64::INFINITY));
                assert!(
                    optimum.is_none_or(|optimum| bound <= optimum + 1e-4),
                    "a narrow beam proves {bound} for\n{}",
                    case.text()
                );

                let mirror = thinned.mirror();
                let found = makespan(
                    beam::run(&Guide::new(mirror.clone(), &prices.mirrored(&mirror)), 1 << 20, &budget).unwrap(),
                );
                let only_decides = problem.timing.has_windows() || !problem.timing.sums.is_empty();
                case.assert_optimum(
                    optimum,
                    if only_decides { found.map(|found| optimum.unwrap_or(found)) } else { found },
                    "the backward beam",
                );
            }
        }
    }
}
