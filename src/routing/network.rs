//! A problem's arcs, order and windows, narrowed to what plans within a horizon can use.

use std::mem::swap;
use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::direction::Direction;
use crate::routing::problem::{LegStops, Problem};
use crate::routing::reach::least_times;
use crate::routing::route::Traversal;
use crate::routing::time_matrix::TimeMatrix;
use crate::routing::timing::Window;
use crate::sets::Set;
use crate::time::Time;

/// All that it says holds for every plan that ends by `horizon`, of the jobs that the plan does.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub problem: Arc<Problem>,
    /// The problem in the other direction.
    mirror_image: Arc<Problem>,
    pub horizon: Time,
    /// The quickest way on each arc, with any wait that the bounds force there; [`Time::NEVER`] where the arc is removed.
    pub travel: TimeMatrix,
    /// The least time from leaving one node to reaching another, whatever comes between.
    pub reach: Arc<TimeMatrix>,
    reach_transposed: Arc<TimeMatrix>,
    /// The order of the jobs, and the windows of the points, with all that is implied.
    pub before: Vec<Set>,
    pub after: Vec<Set>,
    pub windows: Vec<Window>,
    /// For each node. One that no plan can use departs [`Time::NEVER`].
    pub earliest_departure: Vec<Time>,
    pub latest_arrival: Vec<Time>,
}

/// An arc from one node to another, with some cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostedArc {
    pub from: usize,
    pub to: usize,
    pub cost: Time,
}

impl Network {
    /// With nothing propagated yet. [`Network::set_horizon`] must follow.
    pub(super) fn unnarrowed(problem: Arc<Problem>, budget: &Budget) -> Result<Network, Halt> {
        let depot = problem.depot();
        let quickest = TimeMatrix::from_fn(depot + 1, |from, to| {
            let LegStops { from, to } = problem.stops_between(from, to);
            problem.legs.quickest(from, to)
        });
        let mut travel = quickest.clone();
        for (index, node) in problem.nodes.iter().enumerate() {
            travel[index][problem.nodes_of(node.job)].fill(Time::NEVER);
            if problem.start.fixed && node.entry != problem.start.stop {
                travel[depot][index] = Time::NEVER;
            }
            if problem.finish.fixed && node.exit != problem.finish.stop {
                travel[index][depot] = Time::NEVER;
            }
        }
        let reach = if problem.legs.is_metric { quickest } else { least_times(&problem, travel.clone(), budget)? };
        let mut reach_transposed = reach.clone();
        reach_transposed.transpose();
        Ok(Network {
            mirror_image: problem.clone(),
            horizon: Time::NEVER,
            travel,
            reach: Arc::new(reach),
            reach_transposed: Arc::new(reach_transposed),
            before: problem.before.clone(),
            after: problem.successors(&problem.before),
            windows: problem.timing.windows.clone(),
            earliest_departure: vec![Time::ZERO; depot + 1],
            latest_arrival: vec![Time::NEVER; depot + 1],
            problem,
        })
    }

    pub(super) fn set_horizon(&mut self, horizon: Time) {
        self.horizon = horizon;
        self.mirror_image = Arc::new(self.problem.mirrored(horizon));
        for arrival in &mut self.latest_arrival {
            *arrival = horizon.min(*arrival);
        }
        for window in &mut self.windows {
            window.latest = horizon.min(window.latest);
        }
    }

    /// With time running back from the horizon, so that each rule and the search need to know only one direction.
    pub fn mirrored(mut self) -> Network {
        let horizon = self.horizon;
        self.travel.transpose();
        swap(&mut self.problem, &mut self.mirror_image);
        swap(&mut self.reach, &mut self.reach_transposed);
        swap(&mut self.before, &mut self.after);
        swap(&mut self.earliest_departure, &mut self.latest_arrival);
        for time in self.earliest_departure.iter_mut().chain(&mut self.latest_arrival) {
            *time = horizon - *time;
        }
        for window in &mut self.windows {
            *window = Window { earliest: horizon - window.latest, latest: horizon - window.earliest };
        }
        self
    }

    /// The problem with time running forwards.
    pub fn forward_problem(&self) -> &Problem {
        match self.problem.direction {
            Direction::Forwards => &self.problem,
            Direction::Backwards => &self.mirror_image,
        }
    }

    pub fn remove_arc(&mut self, from: usize, to: usize) {
        self.travel[from][to] = Time::NEVER;
    }

    /// Whether the arc is left, and this way along it fits between the windows at its ends.
    pub fn allows(&self, traversal: Traversal) -> bool {
        let Traversal { from, to, .. } = traversal;
        self.travel[from][to] < Time::NEVER
            && self.earliest_departure[from] + self.problem.travel_time(traversal) <= self.latest_arrival[to]
    }

    /// The nodes, the depot among them, that an arc leads to from `from`.
    pub fn targets(&self, from: usize) -> impl Iterator<Item = usize> + '_ {
        self.travel[from].iter().enumerate().filter(|(_, travel)| **travel < Time::NEVER).map(|(to, _)| to)
    }

    /// The least that an arc adds to a route: the travel, and the stay at its end.
    pub fn cost(&self, from: usize, to: usize) -> Time {
        self.travel[from][to] + self.problem.shortest_stay(to)
    }

    /// Each arc that is left, with its [`Network::cost`].
    pub fn arcs(&self) -> impl Iterator<Item = CostedArc> + '_ {
        let leaving = move |from| self.targets(from).map(move |to| CostedArc { from, to, cost: self.cost(from, to) });
        (0..=self.problem.depot()).flat_map(leaving)
    }

    /// The earliest that a node can be reached after any node of `job`.
    pub fn earliest_arrival_after(&self, job: usize, node: usize) -> Option<Time> {
        self.problem.nodes_of(job).map(|from| self.earliest_departure[from] + self.reach[from][node]).min()
    }

    /// For each point, the most time from there to the end of a route that ends as soon as it can; often endless. A job
    /// that comes after all others is followed only by its leg, and upper limits on lags lead back from it.
    pub fn most_times_to_finish(&self) -> Vec<Time> {
        let problem = &self.problem;
        let mut most = vec![Time::NEVER; problem.job_of_point.len()];
        let is_last = |&job: &usize| self.before[job].len() + 1 == problem.jobs.len();
        let Some(last) = (0..problem.jobs.len()).find(is_last) else { return most };
        let mut to_visit = Vec::new();
        if let [node] = &problem.nodes[problem.nodes_of(last)]
            && let [mode] = &node.modes[..]
            && let Some(milestone) = mode.milestones.last()
            && problem.tracked.is_empty()
        {
            most[milestone.point] = mode.tail + self.travel[problem.nodes_of(last).start][problem.depot()];
            to_visit.push(milestone.point);
        }
        while let Some(point) = to_visit.pop() {
            for lag in problem.timing.lags.iter().filter(|lag| lag.from == point && lag.least <= Time::ZERO) {
                if most[point] - lag.least < most[lag.to] {
                    most[lag.to] = most[point] - lag.least;
                    to_visit.push(lag.to);
                }
            }
        }
        most
    }

    /// For when no route ends before `makespan`, so that the points which lags tie to the end cannot be early either.
    /// False if that says nothing new.
    pub fn raise_makespan(&mut self, makespan: Time) -> bool {
        let mut is_raised = false;
        for (most, window) in self.most_times_to_finish().into_iter().zip(&mut self.windows) {
            is_raised |= makespan - most > window.earliest;
            window.earliest = window.earliest.max(makespan - most);
        }
        is_raised
    }

    /// The earliest that any plan can end, as far as propagation tells.
    pub fn earliest_finish(&self) -> Time {
        let certain = self.problem.certain_jobs();
        certain.filter_map(|job| self.earliest_arrival_after(job, self.problem.depot())).max().unwrap_or_default()
    }
}
