//! Cuts that are separated from random fractional routes, against every route.

use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::budget::Budget;
use crate::routing::direction::Direction;
use crate::routing::problem::Problem;
use crate::routing::route::Route;
use crate::solve::lp::cut::{Counting, Cut, JobPair, StillAhead};
use crate::solve::lp::max_flow::Flow;
use crate::solve::lp::separation::{separate, separate_by_nodes};
use crate::solve::samples::{self, Sample, nodes_of};

/// Two halves of a route between nodes. Each visits every job in a random order, at times with a subtour.
fn random_flows(problem: &Problem, random: &mut SmallRng) -> Vec<Flow> {
    let mut flows = Vec::new();
    for _ in 0..2 {
        let mut nodes: Vec<usize> =
            (0..=problem.depot_job()).map(|job| random.random_range(problem.nodes_of(job))).collect();
        nodes.shuffle(random);
        let split = if random.random() { 0 } else { random.random_range(0..nodes.len()) };
        for cycle in [&nodes[..split], &nodes[split..]] {
            let arcs = cycle.iter().zip(cycle.iter().cycle().skip(1));
            flows.extend(arcs.map(|(&from, &to)| Flow { from, to, amount: 0.5 }));
        }
    }
    flows
}

/// The route's nodes with the depot at both ends.
fn closed(problem: &Problem, route: &Route, direction: Direction) -> Vec<usize> {
    [vec![problem.depot()], nodes_of(route, direction), vec![problem.depot()]].concat()
}

/// The route must cross the cut, however the crossings are counted, and must do so after each step at which the cut is
/// said to be still ahead. The cut is one of the problem in this direction.
fn assert_crosses(sample: &Sample, cut: &Cut, route: &Route, direction: Direction) {
    let problem = &sample.problem;
    let nodes = closed(problem, route, direction);
    let arcs: Vec<JobPair> = nodes.windows(2).map(|pair| JobPair::of_nodes(problem, pair[0], pair[1])).collect();
    let is_done = |job: usize| arcs.iter().any(|arc| arc.to == job);
    if !is_done(cut.witness) {
        return;
    }
    for counting in [Counting::Directly, Counting::ByEntries, Counting::ByExits] {
        let of_jobs = cut.counted_jobs(counting).into_iter().filter(|&job| is_done(job)).count();
        let of_arcs: f64 = arcs.iter().filter_map(|&arc| cut.weight_of(arc, counting)).sum();
        assert!(of_jobs as f64 + of_arcs >= 1.0, "{route:?} breaks {cut:?} for {sample}");
    }
    // Only the search asks what is still ahead, and there every job is certain.
    if problem.certain_jobs().count() < problem.jobs.len() {
        return;
    }
    let last_crossing = arcs.iter().rposition(|&arc| cut.weight_of(arc, Counting::Directly).is_some()).unwrap();
    let done = problem.set_of(arcs[..=last_crossing].iter().map(|arc| arc.to));
    let is_still_ahead = match &cut.still_ahead.forwards {
        StillAhead::WhileUntouched(jobs) => !jobs.meets(&done),
        StillAhead::WhileUnfinished(jobs) => arcs[last_crossing + 1..].iter().any(|arc| jobs.has(arc.from)),
    };
    assert!(!is_still_ahead, "{route:?} has left {cut:?} behind for {sample}");
}

#[test]
fn no_route_that_meets_the_horizon_breaks_a_subtour_or_precedence_cut() {
    let random = &mut SmallRng::seed_from_u64(0);
    let mut from_the_depot = 0;
    let mut to_the_depot = 0;
    let mut between_pairs = 0;
    for sample in samples::all().filter(|sample| sample.problem.jobs.iter().all(|job| !job.nodes.is_empty())) {
        let problem = &sample.problem;
        let Some(network) = sample.networks().pop() else { continue };
        let as_jobs = |flow: Flow| Flow { from: problem.job_of(flow.from), to: problem.job_of(flow.to), ..flow };
        let flows: Vec<Flow> = random_flows(problem, random).into_iter().map(as_jobs).collect();
        for cut in separate(&network, &flows, &vec![1.0; problem.depot_job() + 1], &Budget::unlimited()).unwrap() {
            match (&cut.still_ahead.forwards, &cut.still_ahead.backwards) {
                (_, StillAhead::WhileUnfinished(_)) => from_the_depot += 1,
                (StillAhead::WhileUnfinished(_), _) => to_the_depot += 1,
                _ => between_pairs += 1,
            }
            let reversed = cut.clone().reversed();
            for solution in sample.routes_within(&network) {
                assert_crosses(sample, &cut, &solution.route, Direction::Forwards);
                assert_crosses(sample, &reversed, &solution.route, Direction::Backwards);
            }
        }
    }
    let counts = [from_the_depot, to_the_depot, between_pairs];
    assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

#[test]
fn every_route_enters_each_cut_over_nodes() {
    let random = &mut SmallRng::seed_from_u64(0);
    let mut cuts = 0;
    for sample in samples::for_the_search() {
        let problem = &sample.problem;
        let Some(network) = sample.networks().pop() else { continue };
        for cut in separate_by_nodes(&network, &random_flows(problem, random), &Budget::unlimited()).unwrap() {
            cuts += 1;
            for solution in &sample.routes {
                let nodes = closed(problem, &solution.route, Direction::Forwards);
                let is_inside = |&node: &usize| cut.nodes.has(node) || !cut.jobs.has(problem.job_of(node));
                let is_entered = nodes.windows(2).any(|pair| cut.is_entered(pair[0], pair[1]));
                assert!(is_entered && nodes.iter().all(is_inside), "{solution:?} breaks {cut:?} for {sample}");
            }
        }
    }
    assert!(cuts > 50, "{cuts}");
}
