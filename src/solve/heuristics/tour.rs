//! A route seen as a closed tour, and the moves that look likely to shorten it.
//!
//! The depot is at position 0 of the tour, and step `k` of the route at position `k + 1`.

use std::sync::Arc;

use crate::routing::network::Network;
use crate::routing::route::{Route, Solution, Step};
use crate::time::Time;

/// A new arc must lead to one of this many nearest nodes. Nearly all the arcs of a good tour do.
const NEIGHBOURS: usize = 10;

#[derive(Clone, Copy)]
pub(super) enum Move {
    /// Cuts the tour after three positions, and swaps the two segments between them (a 3-opt move that reverses nothing).
    SwapSegments { first: usize, middle: usize, last: usize },
    /// Cuts it after two positions, and reverses the segment between them (2-opt).
    Reverse { first: usize, last: usize },
    /// Does the job at a position at another of its nodes.
    ChangeNode { position: usize, step: Step },
}

impl Move {
    pub fn swap_segments(mut positions: [usize; 3]) -> Move {
        positions.sort_unstable();
        let [first, middle, last] = positions;
        Move::SwapSegments { first, middle, last }
    }

    /// The positions that the arcs which it replaces leave from. One may stand twice.
    pub fn cuts(self) -> [usize; 3] {
        match self {
            Move::SwapSegments { first, middle, last } => [first, middle, last],
            Move::Reverse { first, last } => [first, last, last],
            Move::ChangeNode { position, .. } => [position - 1, position, position],
        }
    }

    pub fn applied_to(self, route: &Route) -> Route {
        let mut route = route.clone();
        match self {
            Move::SwapSegments { first, middle, last } => route.steps[first..last].rotate_left(middle - first),
            Move::Reverse { first, last } => route.steps[first..last].reverse(),
            Move::ChangeNode { position, step } => route.steps[position - 1] = step,
        }
        route
    }
}

#[derive(Clone)]
pub(super) struct Tour {
    pub network: Arc<Network>,
    /// For each node, those that are quickest to go to, quickest first.
    nearest: Arc<Vec<Vec<usize>>>,
    pub solution: Solution,
    position_of_job: Vec<usize>,
}

impl Tour {
    /// It has no route until one is set.
    pub fn new(network: Arc<Network>) -> Tour {
        let nearest_to = |from: usize| {
            let mut targets: Vec<usize> = network.targets(from).collect();
            let by_travel = |&to: &usize| (network.travel[from][to], to);
            if targets.len() > NEIGHBOURS {
                targets.select_nth_unstable_by_key(NEIGHBOURS, by_travel);
                targets.truncate(NEIGHBOURS);
            }
            targets.sort_unstable_by_key(by_travel);
            targets
        };
        Tour {
            nearest: Arc::new((0..=network.problem.depot()).map(nearest_to).collect()),
            solution: Solution { route: Route::default(), makespan: Time::NEVER },
            position_of_job: vec![0; network.problem.depot_job() + 1],
            network,
        }
    }

    pub fn set(&mut self, solution: Solution) {
        for (index, step) in solution.route.steps.iter().enumerate() {
            self.position_of_job[self.network.problem.job_of(step.node)] = index + 1;
        }
        self.solution = solution;
    }

    /// How many positions it has, the depot's included.
    pub fn size(&self) -> usize {
        self.position_of_job.len()
    }

    pub fn position_of(&self, job: usize) -> usize {
        self.position_of_job[job]
    }

    /// After the last step comes the depot again.
    pub fn node(&self, position: usize) -> usize {
        let step = position.checked_sub(1).and_then(|index| self.solution.route.steps.get(index));
        step.map_or(self.network.problem.depot(), |step| step.node)
    }

    pub fn job(&self, position: usize) -> usize {
        self.network.problem.job_of(self.node(position))
    }

    /// Whether the move plainly breaks the order, which is far quicker to see than timing its route.
    pub fn breaks_the_order(&self, candidate: Move) -> bool {
        let Move::SwapSegments { first, middle, last } = candidate else { return false };
        let problem = &self.network.problem;
        let steps = &self.solution.route.steps;
        let overtaken = problem.set_of(steps[first..middle].iter().map(|step| problem.job_of(step.node)));
        steps[middle..last].iter().any(|step| self.network.before[problem.job_of(step.node)].meets(&overtaken))
    }

    /// The moves that replace the arc which leaves `first`, and that save travel. They may break constraints.
    pub fn promising_moves(&self, first: usize) -> Vec<Move> {
        let mut moves = Vec::new();
        for second in self.positions_before_neighbours(first) {
            let gain = self.travel(first, first + 1) - self.travel(first, second + 1);
            // The neighbours only get further.
            if gain <= Time::ZERO {
                break;
            }
            self.add_swaps(first, second, gain, &mut moves);
            self.add_reversals(first.min(second + 1), first.max(second + 1), &mut moves);
        }
        if first > 0 {
            self.add_node_changes(first, &mut moves);
        }
        moves
    }

    /// Those in which `first` goes on to the position after `second`, which saves `gain`.
    fn add_swaps(&self, first: usize, second: usize, gain: Time, moves: &mut Vec<Move>) {
        let gain = gain + self.travel(second, second + 1);
        for third in self.positions_before_neighbours(second) {
            let rises = [first < second, second < third, third < first];
            let are_in_tour_order = rises.into_iter().filter(|&rising| rising).count() == 2;
            let added = self.travel(second, third + 1) + self.travel(third, first + 1);
            if are_in_tour_order && gain + self.travel(third, third + 1) > added {
                moves.push(Move::swap_segments([first, second, third]));
            }
        }
    }

    /// The two that make the positions `low` and `high` neighbours.
    fn add_reversals(&self, low: usize, high: usize, moves: &mut Vec<Move>) {
        let mut add_if_shorter = |first: usize, last: usize| {
            let removed = self.travel(first, first + 1) + self.travel(last, last + 1);
            let added = self.travel(first, last) + self.travel(first + 1, last + 1);
            if first < last && last < self.size() && removed > added {
                moves.push(Move::Reverse { first, last });
            }
        };
        add_if_shorter(low, high);
        if low > 0 {
            add_if_shorter(low - 1, high - 1);
        }
    }

    fn add_node_changes(&self, position: usize, moves: &mut Vec<Move>) {
        let Network { problem, travel, .. } = &*self.network;
        let cost = |step: Step| {
            travel[self.node(position - 1)][step.node]
                + problem.mode(step).duration
                + travel[step.node][self.node(position + 1)]
        };
        let present_cost = cost(self.solution.route.steps[position - 1]);
        for step in problem.nodes_of(self.job(position)).map(Step::quickest) {
            if cost(step) < present_cost {
                moves.push(Move::ChangeNode { position, step });
            }
        }
    }

    fn travel(&self, from: usize, to: usize) -> Time {
        self.network.travel[self.node(from)][self.node(to)]
    }

    /// For each near neighbour of the node at `position` that is on the tour, the position before it.
    fn positions_before_neighbours(&self, position: usize) -> impl Iterator<Item = usize> + '_ {
        self.nearest[self.node(position)].iter().filter_map(|&neighbour| {
            let position = self.position_of(self.network.problem.job_of(neighbour));
            let before = position.checked_sub(1).unwrap_or(self.size() - 1);
            (self.node(position) == neighbour).then_some(before)
        })
    }
}
