//! Constraint propagation: it adds the order that the bounds imply, removes arcs and narrows windows.
//!
//! Every rule reasons from jobs that are sure to be done whenever the job in question is, so it holds whichever
//! regions the route touches and offers it takes. None prefers one route to another, so loads and worths do not bear on them.
//! The rules only look forwards; the backward ones are the same on the mirrored network.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::coverage::prunes;
use crate::routing::direction::Direction;
use crate::routing::job::Mode;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::timing::Lag;
use crate::routing::waits::add_forced_waits;
use crate::sets::{Set, close_transitively};
use crate::task::formula::Formula;
use crate::task::load::Amounts;
use crate::time::Time;

/// A search keeps a few networks and their sorted arcs, which comes to about this much for each pair of nodes.
const BYTES_PER_ARC: usize = 20 * size_of::<Time>();

/// `None` if propagation alone shows that no plan ends by `horizon`.
pub(crate) fn network_of(problem: Arc<Problem>, horizon: Time, budget: &Budget) -> Result<Option<Network>, Halt> {
    budget.check_room((problem.depot() + 1).pow(2) * BYTES_PER_ARC)?;
    if horizon < Time::ZERO || problem.nogoods.iter().any(Formula::is_always) || prunes(!may_keep_the_loads(&problem)) {
        return Ok(None);
    }
    narrow(Network::unnarrowed(problem, budget)?, horizon, budget)
}

/// Narrows a network further, to an earlier horizon. `None` if no plan is left.
pub(crate) fn narrow(mut network: Network, horizon: Time, budget: &Budget) -> Result<Option<Network>, Halt> {
    network.set_horizon(horizon);
    // Windows and the order tighten each other, so with time bounds a second round pays.
    let rounds = if network.problem.timing.is_empty() { 1 } else { 2 };
    for _ in 0..rounds {
        // The second mirroring puts the network the right way round again.
        for _ in Direction::BOTH {
            budget.check()?;
            Sweep::new(&mut network).run();
            if prunes(!may_have_a_plan(&network)) {
                return Ok(None);
            }
            network = network.mirrored();
        }
    }
    if network.problem.direction == Direction::Forwards && !network.problem.timing.is_empty() {
        add_forced_waits(&mut network);
    }
    Ok(Some(network))
}

/// Every route makes the changes of the certain jobs, and no others than those of the rest.
fn may_keep_the_loads(problem: &Problem) -> bool {
    let loads = |are_certain: bool| -> Vec<&Amounts> {
        problem.jobs.iter().filter(|job| job.when.is_always() == are_certain).map(|job| &job.load).collect()
    };
    problem.cargo.may_allow(&loads(true), &loads(false))
}

/// Every plan does each certain job at one of its nodes, and goes on from there to the depot.
fn may_have_a_plan(network: &Network) -> bool {
    let problem = &network.problem;
    let can_be_done = |job: usize| problem.nodes_of(job).any(|node| network.earliest_departure[node].is_finite());
    problem.certain_jobs().all(can_be_done) && network.earliest_finish() <= network.horizon
}

/// One pass of every rule.
struct Sweep<'a> {
    network: &'a mut Network,
    problem: Arc<Problem>,
    /// For each job, and last for the depot, the jobs that are sure to be done if it is.
    done_with: Vec<Set>,
}

/// The earliest time of a point, over the modes that have been looked at.
struct PointTime {
    point: usize,
    time: Time,
}

impl Sweep<'_> {
    fn new(network: &mut Network) -> Sweep<'_> {
        let problem = network.problem.clone();
        let sure_if = |when: &Formula| {
            problem.set_of(
                (0..problem.jobs.len()).filter(|&job| problem.is_certain(job) || problem.jobs[job].when == *when),
            )
        };
        let certain = sure_if(&Formula::ALWAYS);
        let mut done_with = Vec::new();
        for job in &problem.jobs {
            done_with.push(if job.when.is_always() { certain.clone() } else { sure_if(&job.when) });
        }
        done_with.push(certain);
        Sweep { network, problem, done_with }
    }

    fn run(&mut self) {
        if !self.problem.timing.is_empty() {
            self.order_by_lags();
            self.order_by_windows();
        }
        self.order_by_groups();
        close_transitively(&mut self.network.before, |job| self.problem.is_certain(job));
        self.network.after = self.problem.successors(&self.network.before);
        self.remove_arcs_against_the_order();
        self.raise_earliest_times();
        self.remove_late_returns();
        self.push_windows_along_lags();
    }

    /// Whether the lag binds whenever the job is done.
    fn binds_with(&self, lag: &Lag, job: usize) -> bool {
        lag.when.is_always() || lag.when == self.problem.jobs[job].when
    }

    /// Read backwards, a lag is an upper bound: `second - first <= 60` is kept as a lag of -60 from `second` to `first`.
    fn order_by_lags(&mut self) {
        let problem = self.problem.clone();
        let offsets = problem.point_offsets();
        for lag in &problem.timing.lags {
            let (Some(first), Some(second)) = (problem.job_of_point[lag.to], problem.job_of_point[lag.from]) else {
                continue;
            };
            if first == second || !(self.binds_with(lag, first) || self.binds_with(lag, second)) {
                continue;
            }
            // The most time from leaving the first to reaching the second, if they come in this order.
            let most_apart = -lag.least;
            let room = most_apart - offsets[lag.to].until_departure - offsets[lag.from].since_arrival;
            // If that is too little to get there, they can only come in the other order.
            if prunes(problem.nodes_of(first).all(|node| self.reach_to_job(node, second) > room)) {
                self.network.before[first].insert(second);
            }
            if self.network.before[second].has(first) && self.done_with[first].has(second) {
                self.keep_out_from_between(first, second, room);
            }
        }
    }

    /// A job that does not fit between the two cannot follow the first directly; if it follows at all, it follows both.
    fn keep_out_from_between(&mut self, first: usize, second: usize, room: Time) {
        for other in (0..self.problem.jobs.len()).filter(|&other| other != first && other != second) {
            let mut fits = false;
            for node in self.problem.nodes_of(other) {
                let onward = self.problem.shortest_stay(node) + self.reach_to_job(node, second);
                for from in self.problem.nodes_of(first) {
                    fits |= self.network.reach[from][node] + onward <= room;
                    let travel = self.network.travel[from][node];
                    if prunes(travel.is_finite() && travel + onward > room) {
                        self.network.remove_arc(from, node);
                    }
                }
            }
            if prunes(!fits && self.network.before[other].has(first) && self.done_with[second].has(first)) {
                self.network.before[other].insert(second);
            }
        }
    }

    fn reach_to_job(&self, node: usize, job: usize) -> Time {
        self.network.reach[node][self.problem.nodes_of(job)].iter().copied().min().unwrap_or(Time::NEVER)
    }

    /// A job that cannot be reached in time after another must come before it.
    fn order_by_windows(&mut self) {
        let Sweep { network, problem, .. } = self;
        let all_jobs = problem.set_of(0..problem.jobs.len());
        for job in 0..problem.jobs.len() {
            let mut cannot_follow = all_jobs.clone();
            cannot_follow.remove(job);
            for from in problem.nodes_of(job) {
                let departure = network.earliest_departure[from];
                for ((node, &reach), &latest) in
                    problem.nodes.iter().zip(&network.reach[from]).zip(&network.latest_arrival)
                {
                    if departure + reach <= latest {
                        cannot_follow.remove(node.job);
                    }
                }
            }
            if prunes(!cannot_follow.within(&network.before[job])) {
                network.before[job].add_all(&cannot_follow);
            }
        }
    }

    /// An outsider that comes before one member of a group comes before them all.
    fn order_by_groups(&mut self) {
        for group in &self.problem.groups {
            for member in group.iter() {
                let mut outsiders = self.network.before[member].clone();
                outsiders.remove_all(group);
                for other in group.iter().filter(|&other| self.done_with[other].has(member)) {
                    if prunes(!outsiders.within(&self.network.before[other])) {
                        self.network.before[other].add_all(&outsiders);
                    }
                }
            }
        }
    }

    fn remove_arcs_against_the_order(&mut self) {
        for job in 0..=self.problem.depot_job() {
            let barred = self.cannot_come_next(job);
            for node in self.problem.nodes_of(job) {
                let row = &mut self.network.travel[node];
                for other in barred.iter() {
                    row[self.problem.nodes_of(other)].fill(Time::NEVER);
                }
            }
        }
    }

    /// The jobs, and perhaps the depot, that no plan goes to straight from `job`.
    fn cannot_come_next(&self, job: usize) -> Set {
        let Sweep { network, problem, done_with } = self;
        let depot = problem.depot_job();
        let mut barred = if job == depot { problem.set_of([]) } else { network.before[job].clone() };
        let later = if job == depot { &done_with[depot] } else { &network.after[job] };
        // No arc skips a job that must come between.
        for between in later.common(&done_with[job]) {
            if prunes(!network.after[between].within(&barred)) {
                barred.add_all(&network.after[between]);
            }
            barred.insert(depot);
        }
        // A group is entered at its first member.
        for group in problem.groups.iter().filter(|group| !group.has(job)) {
            for member in group.iter() {
                if prunes(network.before[member].common(group).any(|earlier| done_with[member].has(earlier))) {
                    barred.insert(member);
                }
            }
        }
        barred
    }

    /// Goes through the jobs in an order that puts each after its predecessors, and removes what comes too late.
    fn raise_earliest_times(&mut self) {
        let mut order: Vec<usize> = (0..self.problem.jobs.len()).collect();
        order.sort_by_cached_key(|&job| self.network.before[job].len());
        let mut least_cost = vec![Time::ZERO; order.len()];
        for job in order {
            let earlier: Vec<usize> = self.network.before[job].common(&self.done_with[job]).collect();
            let cost_of_earlier = earlier.iter().map(|&other| least_cost[other]).sum();
            least_cost[job] = self.raise_times_of_job(job, &earlier, cost_of_earlier);
        }
    }

    /// `earlier` are the jobs that are sure to precede it. It gives the least time that the job adds to a route.
    fn raise_times_of_job(&mut self, job: usize, earlier: &[usize], cost_of_earlier: Time) -> Time {
        let depot = self.problem.depot();
        let mut least_cost = Time::NEVER;
        let mut point_times = Vec::new();
        for node in self.problem.nodes_of(job) {
            let arcs_in = self.remove_late_arcs_into(node);
            // The node is reached by some arc, after all the earlier jobs together, and after each one of them. The last
            // two both cover the travel inside a stay, so they are compared and never added.
            let after_each = earlier.iter().filter_map(|&other| self.network.earliest_arrival_after(other, node));
            let arrival = after_each.fold(arcs_in.arrival.max(cost_of_earlier + arcs_in.travel), Time::max);

            let is_impossible =
                prunes(arrival > self.network.latest_arrival[node] || self.network.before[job].has(job));
            let departure = if is_impossible { Time::NEVER } else { self.departure(node, arrival, &mut point_times) };
            let departure = departure.max(self.network.earliest_departure[node]);
            if prunes(departure + self.network.reach[node][depot] > self.network.horizon) {
                self.remove_node(node);
            } else {
                self.network.earliest_departure[node] = departure;
                least_cost = least_cost.min(arcs_in.travel + self.problem.shortest_stay(node));
            }
        }
        for PointTime { point, time } in point_times {
            self.network.windows[point].earliest = time;
        }
        least_cost
    }

    /// An arc that arrives too late even from the earliest departure is in no plan.
    fn remove_late_arcs_into(&mut self, node: usize) -> ArcsIn {
        let Network { travel, earliest_departure, latest_arrival, .. } = &mut *self.network;
        let mut best = ArcsIn { arrival: Time::NEVER, travel: Time::NEVER };
        for (from, &departure) in earliest_departure.iter().enumerate() {
            let travel = &mut travel[from][node];
            if !travel.is_finite() || prunes(departure + *travel > latest_arrival[node]) {
                *travel = Time::NEVER;
            } else {
                best.arrival = best.arrival.min(departure + *travel);
                best.travel = best.travel.min(*travel);
            }
        }
        best
    }

    fn remove_node(&mut self, node: usize) {
        self.network.earliest_departure[node] = Time::NEVER;
        for other in 0..=self.problem.depot() {
            self.network.remove_arc(node, other);
            self.network.remove_arc(other, node);
        }
    }

    /// The earliest departure over the modes that meet their windows. It notes the times of their points.
    fn departure(&self, node: usize, arrival: Time, point_times: &mut Vec<PointTime>) -> Time {
        let mut earliest = Time::NEVER;
        for mode in &self.problem.nodes[node].modes {
            let times = || self.milestone_times(mode, arrival);
            if prunes(times().any(|reached| reached.time > self.network.windows[reached.point].latest)) {
                continue;
            }
            let mut now = arrival;
            for reached in times() {
                now = reached.time;
                match point_times.iter_mut().find(|known| known.point == reached.point) {
                    Some(known) => known.time = known.time.min(reached.time),
                    None => point_times.push(reached),
                }
            }
            earliest = earliest.min((now + mode.tail).max(arrival + mode.duration));
        }
        earliest
    }

    fn milestone_times(&self, mode: &Mode, arrival: Time) -> impl Iterator<Item = PointTime> {
        let mut now = arrival;
        mode.milestones.iter().map(move |milestone| {
            now = (now + milestone.gap).max(self.network.windows[milestone.point].earliest);
            PointTime { point: milestone.point, time: now }
        })
    }

    /// The same holds for an arc to the depot, which must be reached by the horizon.
    fn remove_late_returns(&mut self) {
        let depot = self.problem.depot();
        for from in 0..=depot {
            let travel = self.network.travel[from][depot];
            if prunes(travel.is_finite() && self.network.earliest_departure[from] + travel > self.network.horizon) {
                self.network.remove_arc(from, depot);
            }
        }
    }

    /// A point comes no sooner than a lag allows after the earliest time of its other end, if that lag binds with it.
    fn push_windows_along_lags(&mut self) {
        // Anything past the horizon is as impossible, and capping keeps a cycle of lags from overflowing.
        let too_late = self.network.horizon + Time::MICROSECOND;
        for lag in &self.problem.timing.lags {
            if self.problem.job_of_point[lag.to].is_some_and(|job| self.binds_with(lag, job)) {
                let windows = &mut self.network.windows;
                let earliest = (windows[lag.from].earliest + lag.least).min(too_late);
                if prunes(earliest > windows[lag.to].earliest) {
                    windows[lag.to].earliest = earliest;
                }
            }
        }
    }
}

/// The least of each, over the arcs into a node.
struct ArcsIn {
    arrival: Time,
    travel: Time,
}

#[cfg(test)]
mod tests;
