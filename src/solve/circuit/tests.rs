//! On tours that are large enough to need pricing, cuts and branching, against Held and Karp's dynamic program.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::budget::Budget;
use crate::routing::propagate::network_of;
use crate::solve::circuit::blossoms::{Edge, broken_blossoms};
use crate::solve::circuit::tree::{find_tour, is_a_plain_tour};
use crate::solve::samples;
use crate::solve::tests::problem_of;
use crate::support::{Tour, seeds};
use crate::time::Time;

#[test]
fn it_finds_a_tour_that_just_meets_the_horizon_and_none_below() {
    for tour in seeds(150).map(Tour::new) {
        let budget = Budget::unlimited();
        let problem = Arc::new(problem_of(&tour.text()));
        let optimum = Time::from_seconds(tour.optimum());
        let makespan_by = |horizon: Time| {
            let network = network_of(problem.clone(), horizon, &budget).unwrap()?;
            find_tour(&network, &budget, &mut |_| {}).unwrap().map(|found| found.makespan)
        };
        assert!(is_a_plain_tour(&problem));
        assert_eq!(
            [makespan_by(optimum), makespan_by(optimum - Time::SECOND)],
            [Some(optimum), None],
            "{}",
            tour.text()
        );
    }
}

#[test]
fn no_tour_breaks_a_blossom() {
    const SIZE: usize = 8;
    let mut found = 0;
    for seed in seeds(100) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut edges = Vec::new();
        for ends in (0..SIZE).flat_map(|high| (0..high).map(move |low| [low, high])) {
            let is_inside = (ends[0] < SIZE / 2) == (ends[1] < SIZE / 2);
            let amount = if is_inside { random.random_range(0.2..0.9) } else { f64::from(random.random_bool(0.2)) };
            edges.push(Edge { ends, amount });
        }
        let mut order: Vec<usize> = (0..SIZE).collect();
        for blossom in broken_blossoms(SIZE, &edges) {
            found += 1;
            for _ in 0..3_000 {
                order.shuffle(random);
                let pairs = (0..SIZE).map(|index| [order[index], order[(index + 1) % SIZE]]);
                assert!(pairs.filter(|&[a, b]| blossom.counts([a.min(b), a.max(b)])).count() <= blossom.most());
            }
        }
    }
    assert!(found > 20, "{found}");
}

#[test]
fn it_finds_a_tour_through_collapsed_sub_tpos_that_just_meets_the_horizon() {
    let mut collapsed = 0;
    for sample in samples::PLAIN.iter().filter(|sample| is_a_plain_tour(&sample.problem)) {
        for network in sample.networks() {
            assert!(find_tour(&network, &Budget::unlimited(), &mut |_| {}).unwrap().is_some(), "{sample}");
            collapsed += usize::from(sample.has_travel_in_a_stay());
        }
    }
    assert!(collapsed > 10, "{collapsed}");
}
