//! Iterated local search. It proves nothing, but a good plan found early lets the beam prune far more.

use std::sync::Arc;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::super::schedule;
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Network, Route, Step};

const NEIGHBOURS: usize = 10;

#[derive(Clone)]
pub(super) struct Polisher {
    network: Arc<Network>,
    /// For each node, those that are cheapest to go to.
    nearest: Arc<Vec<Vec<usize>>>,
    random: SmallRng,
    route: Route,
    makespan: Time,
    /// Each job's place in the tour, where the depot has place 0.
    places: Vec<usize>,
    /// Jobs whose arcs have changed since they were last looked at.
    awake: Vec<usize>,
    pub work: u64,
}

impl Polisher {
    pub fn new(network: Arc<Network>) -> Polisher {
        let nearest = |from: usize| {
            let mut targets: Vec<(Time, usize)> = network.targets(from).map(|(to, travel)| (travel, to)).collect();
            if targets.len() > NEIGHBOURS {
                targets.select_nth_unstable(NEIGHBOURS);
                targets.truncate(NEIGHBOURS);
            }
            targets.sort_unstable();
            targets.into_iter().map(|(_, to)| to).collect()
        };
        Polisher {
            nearest: Arc::new((0..=network.problem.depot()).map(nearest).collect()),
            random: SmallRng::seed_from_u64(0),
            route: Route::default(),
            makespan: Time::NEVER,
            places: vec![0; network.problem.jobs.len() + 1],
            awake: Vec::new(),
            work: 0,
            network,
        }
    }

    /// Looks for a better route than `best` until `effort` is spent, and stops early to hand over one that it finds.
    pub fn improve(
        &mut self,
        best: &(Route, Time),
        effort: u64,
        budget: &Budget,
    ) -> Result<Option<(Route, Time)>, Halt> {
        let until = self.work + effort;
        let mut accepted = best.clone();
        let mut record = None::<(Route, Time)>;
        let mut hand_over = u64::MAX;
        self.adopt(best.0.clone(), best.1);
        self.awake.extend(0..self.places.len());
        loop {
            while let Some(job) = self.awake.pop() {
                budget.check()?;
                if self.improve_at(self.places[job], budget)? {
                    self.awake.push(job);
                }
            }
            let least = record.as_ref().unwrap_or(best).1;
            if self.makespan < least {
                record = Some((self.route.clone(), self.makespan));
                hand_over = hand_over.min(self.work + 20_000_000);
            }
            // Accepting slightly worse routes lets the search leave a deep local optimum.
            if self.makespan <= accepted.1
                || self.makespan.0 - least.0 <= least.0 / self.places.len() as i64 / 2 && self.random.random_ratio(1, 4)
            {
                accepted = (self.route.clone(), self.makespan);
            } else {
                self.adopt(accepted.0.clone(), accepted.1);
            }
            if self.work >= until.min(hand_over) || self.places.len() < 4 {
                return Ok(record);
            }
            self.kick(budget)?;
        }
    }

    fn adopt(&mut self, route: Route, makespan: Time) {
        route
            .steps
            .iter()
            .zip(1..)
            .for_each(|(step, place)| self.places[self.network.problem.job_of(step.node)] = place);
        self.work += 4 * route.steps.len() as u64 + 50;
        (self.route, self.makespan) = (route, makespan);
    }

    /// The node at a place of the tour, which wraps round.
    fn node(&self, place: usize) -> usize {
        self.route.steps.get(place.wrapping_sub(1)).map_or(self.network.problem.depot(), |step| step.node)
    }

    fn travel(&self, from: usize, to: usize) -> Time {
        self.network.travel[self.node(from)][self.node(to)]
    }

    /// The places just before the near neighbours of the node at `place` that are on the route.
    fn before_neighbours(&self, place: usize) -> impl Iterator<Item = usize> + '_ {
        let placed = |&node: &usize| {
            Some(self.places[self.network.problem.job_of(node)]).filter(|&place| self.node(place) == node)
        };
        self.nearest[self.node(place)]
            .iter()
            .filter_map(placed)
            .map(|place| place.checked_sub(1).unwrap_or(self.route.steps.len()))
    }

    /// Tries the moves that replace the arc which leaves `first`.
    fn improve_at(&mut self, first: usize, budget: &Budget) -> Result<bool, Halt> {
        let mut moves = Vec::new();
        for second in self.before_neighbours(first) {
            let gain = self.travel(first, first + 1) - self.travel(first, second + 1);
            if gain <= Time::ZERO {
                break;
            }
            let gain = gain + self.travel(second, second + 1);
            for third in self.before_neighbours(second) {
                let in_turn =
                    [first < second, second < third, third < first].into_iter().filter(|&rising| rising).count() == 2;
                if in_turn
                    && gain + self.travel(third, third + 1)
                        > self.travel(second, third + 1) + self.travel(third, first + 1)
                {
                    moves.push(Move::swap([first, second, third]));
                }
            }
            let (low, high) = (first.min(second + 1), first.max(second + 1));
            for (low, high) in [(low, high), (low.wrapping_sub(1), high - 1)]
                .into_iter()
                .filter(|(low, high)| low < high && *high <= self.route.steps.len())
            {
                if self.travel(low, low + 1) + self.travel(high, high + 1)
                    > self.travel(low, high) + self.travel(low + 1, high + 1)
                {
                    moves.push(Move::Reverse([low, high]));
                }
            }
        }
        self.work += 300;
        if first > 0 {
            moves.extend(self.other_nodes(first));
        }
        for candidate in moves {
            if self.attempt(candidate, self.makespan, budget)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Moves to a cheaper node of the job at `place`.
    fn other_nodes(&self, place: usize) -> Vec<Move> {
        let (problem, travel) = (&self.network.problem, &self.network.travel);
        let cost = |step: Step| {
            travel[self.node(place - 1)][step.node]
                + problem.run(step).duration
                + travel[step.node][self.node(place + 1)]
        };
        let current = self.route.steps[place - 1];
        let steps = problem.jobs[problem.job_of(current.node)].nodes.clone().map(|node| Step { node, run: 0, way: 0 });
        steps.filter(|&step| cost(step) < cost(current)).map(|step| Move::Replace(place, step)).collect()
    }

    fn kick(&mut self, budget: &Budget) -> Result<(), Halt> {
        let (problem, size) = (self.network.problem.clone(), self.places.len());
        let mut kicks = self.random.random_range(1..=3);
        for _ in 0..60 {
            let span = self.random.random_range(2..size.min(50));
            let first = self.random.random_range(0..size - span);
            let node = self.random.random_range(problem.jobs[problem.job_of(self.node(first + 1))].nodes.clone());
            let candidate = if node != self.node(first + 1) && self.random.random() {
                Move::Replace(first + 1, Step { node, run: 0, way: 0 })
            } else {
                Move::swap([first, first + self.random.random_range(1..span), first + span])
            };
            kicks -= usize::from(self.attempt(candidate, Time::NEVER, budget)?);
            if kicks == 0 {
                break;
            }
        }
        Ok(())
    }

    /// Makes the move if the route stays valid and ends before `limit`.
    fn attempt(&mut self, candidate: Move, limit: Time, budget: &Budget) -> Result<bool, Halt> {
        let problem = &self.network.problem;
        self.work += 60;
        let ends = match candidate {
            Move::Swap([a, b, c]) => {
                let job = |step: &Step| problem.job_of(step.node);
                let left = problem.set_of(self.route.steps[a..b].iter().map(job));
                if self.route.steps[b..c].iter().any(|step| self.network.before[job(step)].meets(&left)) {
                    return Ok(false);
                }
                [a, b, c]
            }
            Move::Reverse([a, b]) => [a, b, b],
            Move::Replace(place, _) => [place - 1, place, place],
        };
        let mut route = self.route.clone();
        match candidate {
            Move::Swap([a, b, c]) => route.steps[a..c].rotate_left(b - a),
            Move::Reverse([a, b]) => route.steps[a..b].reverse(),
            Move::Replace(place, step) => route.steps[place - 1] = step,
        }
        self.work += 25 * route.steps.len() as u64 + 200;
        let Some(makespan) = schedule::makespan(problem, &route, budget)?.filter(|&makespan| makespan < limit) else {
            return Ok(false);
        };
        let woken = ends
            .into_iter()
            .flat_map(|place| [place, place + 1])
            .map(|place| problem.job_of(self.node(place)))
            .collect::<Vec<_>>();
        self.awake.extend(woken);
        self.adopt(route, makespan);
        Ok(true)
    }
}

#[derive(Clone, Copy)]
enum Move {
    /// Cuts the tour after three places, and swaps the two stretches between them.
    Swap([usize; 3]),
    Reverse([usize; 2]),
    Replace(usize, Step),
}

impl Move {
    fn swap(mut places: [usize; 3]) -> Move {
        places.sort_unstable();
        Move::Swap(places)
    }
}
