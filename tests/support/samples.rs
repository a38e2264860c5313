//! Seeded small problems, each with all its routes. The library's own tests hold each pruning rule against them.
//!
//! The routes come from trying every order, place, mode and way, with no bound and no heuristic. Unlike the rest of this
//! folder, this file uses the planner's types, so `src/solve/mod.rs` includes it.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::routing::direction::Direction;
use crate::routing::horizon::{grain, safe_horizon};
use crate::routing::network::Network;
use crate::routing::offers::Offers;
use crate::routing::prize::Score;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::reduction::reduce_to_offers;
use crate::routing::route::{Route, Solution, Step};
use crate::sets::Regions;
use crate::solve::auto::stages::solve_if_quick;
use crate::solve::decompose::rounds::{collapse_groups, collapse_sub_tpos};
use crate::solve::schedule;
use crate::solve::search::layer::Layer;
use crate::solve::tests::{problem_of, with_request};
use crate::support::{Case, seeds};
use crate::task::formula::{Assignment, Formula, Polarity};
use crate::time::Time;
use crate::world::state::State;
use crate::world::way::WayQuery;

/// A problem with more candidate routes makes no sample. With general sums, timing each candidate may take an LP.
const MAX_CANDIDATES: usize = 2_000;
const MAX_CANDIDATES_WITH_SUMS: usize = 100;

/// Tasks without conditions: as they are, with their groups collapsed, and with their stages collapsed too.
pub(crate) static PLAIN: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let cases =
        |seed: u64| [Case::structured(seed, 0), Case::patterned(seed), Case::carrying(seed), Case::tied(seed, 0)];
    seeds(300).flat_map(cases).flat_map(|case| whole_and_collapsed(&case)).collect()
});

/// Tasks with regions, choices and optional events, as the MILP sees them.
pub(crate) static CONDITIONAL: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let cases = seeds(300).flat_map(|seed| [Case::tiny(seed), Case::everyday(seed)]);
    cases.filter_map(|case| Sample::new(&case, with_conditions(&case))).collect()
});

/// Scenarios with offers, as the selection sees them.
pub(crate) static WITH_OFFERS: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let cases = seeds(400).flat_map(|seed| [Case::shift(seed), Case::everyday(seed)]);
    cases.filter_map(|case| Sample::new(&case, scenario(&case, |_| {}))).collect()
});

/// Scenarios in which every offer is taken. They add loads, several windows, ends and required regions to the plain tasks.
static ALL_TAKEN: LazyLock<Vec<Sample>> = LazyLock::new(|| {
    let collapsed =
        |case: &Case| collapse_groups(scenario(case, Offers::take_all), &mut Vec::new(), &Budget::unlimited());
    let cases = seeds(600).flat_map(|seed| [Case::everyday(seed), Case::tied(seed, 1)]);
    cases.filter_map(|case| Sample::new(&case, collapsed(&case).unwrap())).collect()
});

/// The samples in which every route does every job, as the search asks.
pub(crate) fn for_the_search() -> impl Iterator<Item = &'static Sample> {
    PLAIN.iter().chain(&*ALL_TAKEN)
}

pub(crate) fn all() -> impl Iterator<Item = &'static Sample> {
    for_the_search().chain(&*CONDITIONAL).chain(&*WITH_OFFERS)
}

fn whole_and_collapsed(case: &Case) -> Vec<Sample> {
    let budget = Budget::unlimited();
    let whole = problem_of(&case.text());
    let mut tried = Vec::new();
    let with_groups = collapse_groups(whole.clone(), &mut tried, &budget).unwrap();
    let network = network_of(Arc::new(with_groups.clone()), safe_horizon(&whole), &budget).unwrap();
    let with_stages = network.and_then(|network| {
        collapse_sub_tpos(network, &mut tried, &budget, &mut |inner| solve_if_quick(inner, &budget)).unwrap()
    });
    let mut problems = vec![whole, with_groups];
    problems.extend(with_stages.map(|network| Problem::clone(&network.problem)));
    problems.dedup_by_key(|problem| problem.jobs.len());
    problems.into_iter().filter_map(|problem| Sample::new(case, problem)).collect()
}

pub(crate) fn with_conditions(case: &Case) -> Problem {
    with_request(case, |request| {
        let query = WayQuery { forbidden: Regions::NONE, tracked: request.remainder.polarity() };
        request.problem(query, Formula::clone).unwrap()
    })
}

/// The scenario that requires the first region which it may pay to enter, if there is one.
fn scenario(case: &Case, change_offers: fn(&mut Offers)) -> Problem {
    with_request(case, |request| {
        let required: Regions = request.remainder.polarity().seek.iter().take(1).collect();
        let known = Assignment { touched: required, untouched: Regions::NONE };
        let mut offers = Offers::new(request.remainder, known);
        change_offers(&mut offers);
        let tracked = Polarity { avoid: Regions::NONE, seek: required };
        let query = WayQuery { forbidden: Regions::NONE, tracked };
        let decide = |formula: &Formula| Formula::Constant(formula.is_certain(known));
        let legs = |stops: &[State]| request.finder.legs(stops, query, request.budget);
        Problem { required, tracked, ..reduce_to_offers(request.remainder, offers, decide, legs).unwrap() }
    })
}

pub(crate) struct Sample {
    pub case: Case,
    pub problem: Arc<Problem>,
    /// Every valid route, the shortest first.
    pub routes: Vec<Solution>,
    /// What rounding to microseconds may account for. It is 0 where all times are whole.
    pub rounding: Time,
}

impl Sample {
    /// `None` if the problem has too many candidate routes.
    pub fn new(case: &Case, problem: Problem) -> Option<Sample> {
        let mut routes = Vec::new();
        for route in candidates(&problem)? {
            if let Some(makespan) = schedule::makespan(&problem, &route, &Budget::unlimited()).unwrap() {
                routes.push(Solution { route, makespan });
            }
        }
        routes.sort_by_key(|solution| solution.makespan);
        let rounding = if grain(&problem) > Time::MILLISECOND { Time::ZERO } else { Time::TOLERANCE };
        Some(Sample { case: case.clone(), problem: Arc::new(problem), routes, rounding })
    }

    pub fn score(&self, solution: &Solution) -> Score {
        Score { worth: self.problem.prize(&solution.route).worth, makespan: solution.makespan }
    }

    pub fn best(&self) -> Option<Score> {
        self.routes.iter().map(|solution| self.score(solution)).max()
    }

    /// The networks for two horizons, which the best route and the median route just meet.
    pub fn networks(&self) -> Vec<Network> {
        let median = self.routes.get(self.routes.len() / 2).map(|solution| solution.makespan);
        let mut horizons: Vec<Time> = self.best().map(|best| best.makespan).into_iter().chain(median).collect();
        horizons.dedup();
        let network = |horizon: Time| {
            let network = network_of(self.problem.clone(), horizon + self.rounding, &Budget::unlimited()).unwrap();
            network.unwrap_or_else(|| panic!("propagation leaves no route by {horizon} for\n{self}"))
        };
        horizons.into_iter().map(network).collect()
    }

    /// The routes that the network must keep.
    pub fn routes_within(&self, network: &Network) -> &[Solution] {
        &self.routes[..self.routes.partition_point(|solution| solution.makespan + self.rounding <= network.horizon)]
    }

    /// Whether some node is entered at one stop and left at another, so that its stay holds travel.
    pub fn has_travel_in_a_stay(&self) -> bool {
        self.problem.nodes.iter().any(|node| self.problem.legs.quickest(node.entry, node.exit) > Time::ZERO)
    }
}

impl std::fmt::Display for Sample {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let jobs: Vec<_> = self.problem.jobs.iter().map(|job| &job.pending).collect();
        write!(f, "the jobs {jobs:?} of\n{}", self.case.text())
    }
}

/// Every route that keeps the order and the groups, and does the certain jobs. `None` if there are too many.
fn candidates(problem: &Problem) -> Option<Vec<Route>> {
    let limit = if problem.timing.has_sums() { MAX_CANDIDATES_WITH_SUMS } else { MAX_CANDIDATES };
    let choices: Regions = problem.stakes.choices.iter().map(|choice| choice.number).collect();
    let mut complete = Vec::new();
    let mut partial = vec![Route::default()];
    while let Some(route) = partial.pop() {
        let done = problem.set_of(route.steps.iter().map(|step| problem.job_of(step.node)));
        let is_owed = |job: usize| problem.is_certain(job) && !done.has(job);
        let ways_to = |node: usize| 0..problem.travels(problem.last_traversal(&route).from, node).count();
        if !(0..problem.jobs.len()).any(is_owed) {
            for last_way in ways_to(problem.depot()) {
                complete.extend(choices.subsets().map(|chosen| Route { last_way, chosen, ..route.clone() }));
            }
        }
        if complete.len() > limit {
            return None;
        }
        let may_come_next = |&job: &usize| !done.has(job) && !problem.before[job].iter().any(is_owed);
        for node in (0..problem.jobs.len()).filter(may_come_next).flat_map(|job| problem.nodes_of(job)) {
            for mode in 0..problem.nodes[node].modes.len() {
                let longer = |way: usize| Route::new([&route.steps[..], &[Step { node, mode, way }]].concat(), 0);
                partial.extend(ways_to(node).map(longer).filter(|longer| problem.is_in_order(longer)));
            }
        }
    }
    complete.retain(|route| keeps_fixed_ends(problem, route));
    Some(complete)
}

fn keeps_fixed_ends(problem: &Problem, route: &Route) -> bool {
    let (Some(first), Some(last)) = (route.steps.first(), route.steps.last()) else { return true };
    (!problem.start.fixed || problem.nodes[first.node].entry == problem.start.stop)
        && (!problem.finish.fixed || problem.nodes[last.node].exit == problem.finish.stop)
}

/// The route's nodes in the order in which a search in this direction visits them.
pub(crate) fn nodes_of(route: &Route, direction: Direction) -> Vec<usize> {
    let mut nodes: Vec<usize> = route.steps.iter().map(|step| step.node).collect();
    if direction == Direction::Backwards {
        nodes.reverse();
    }
    nodes
}

/// The partial routes of a beam's latest layer, for asking which of them can replace the beginning of a route.
pub(crate) struct Prefixes {
    direction: Direction,
    /// For each order of nodes that some route has.
    least_makespans: FxHashMap<Vec<usize>, Time>,
    /// The nodes that each label has visited.
    of_labels: Vec<Vec<usize>>,
    /// The labels that have visited each set of jobs, as bits, and stand at each node.
    by_state: FxHashMap<(u64, usize), Vec<usize>>,
    problem: Arc<Problem>,
    length: usize,
}

/// A label, and the least makespan of its partial route followed by the rest of another route.
pub(crate) struct Substitute {
    pub label: usize,
    pub makespan: Time,
}

impl Prefixes {
    pub fn new(sample: &Sample, direction: Direction) -> Prefixes {
        let longest_first = sample.routes.iter().rev();
        Prefixes {
            direction,
            least_makespans: longest_first.map(|found| (nodes_of(&found.route, direction), found.makespan)).collect(),
            of_labels: vec![Vec::new()],
            by_state: FxHashMap::default(),
            problem: sample.problem.clone(),
            length: 0,
        }
    }

    pub fn advance(&mut self, layer: &Layer) {
        let parents = std::mem::take(&mut self.of_labels);
        self.by_state.clear();
        self.length += 1;
        for label in 0..layer.len() {
            let back = layer.label(label).back;
            let nodes = [&parents[back.parent as usize][..], &[back.node.into()]].concat();
            self.by_state.entry(self.state_after(&nodes)).or_default().push(label);
            self.of_labels.push(nodes);
        }
    }

    fn state_after(&self, nodes: &[usize]) -> (u64, usize) {
        (nodes.iter().map(|&node| 1 << self.problem.job_of(node)).sum(), nodes[nodes.len() - 1])
    }

    /// Whether `accept` holds for some label that the rest of the route completes to a valid route.
    pub fn has_substitute(&self, route: &Route, accept: impl Fn(Substitute) -> bool) -> bool {
        let nodes = nodes_of(route, self.direction);
        let (prefix, rest) = nodes.split_at(self.length);
        self.by_state.get(&self.state_after(prefix)).into_iter().flatten().any(|&label| {
            let completed = self.least_makespans.get(&[&self.of_labels[label][..], rest].concat());
            completed.is_some_and(|&makespan| accept(Substitute { label, makespan }))
        })
    }
}
