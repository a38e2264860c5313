//! The rules that bound a partial route and see its dead ends, with the tables that make them linear in the jobs left.
//!
//! `extension` calls each rule: from `extend` if it needs only the arc, or from `enter` if it needs the time or the zone. A
//! rule also runs on the mirrored network, so it must take all that it knows from `Pruner::network`. It may look at a
//! label's key, node, time and zone, and at nothing else of the route, as a dominating label stands in for others.

use std::sync::Arc;

use crate::routing::coverage::prunes;
use crate::routing::network::{CostedArc, Network};
use crate::routing::zone::{LagGraph, Zone};
use crate::sets::Set;
use crate::solve::lp::cut::{JobPair, StillAhead};
use crate::solve::search::completions::{Completions, JobsLeft};
use crate::solve::search::duals::Duals;
use crate::solve::search::spending::Spending;
use crate::time::Time;

/// The other end of an arc, as a node or as a job. Sorting puts the cheapest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub reduced_cost: Time,
    pub index: u32,
}

/// A cut's dual, and the jobs that tell when a route has paid it.
#[derive(Clone)]
struct CutPayment {
    jobs: Set,
    value: Time,
}

/// How late a job may come.
#[derive(Clone, Copy)]
struct JobDeadline {
    job: usize,
    latest_arrival: Time,
    /// The latest arrival plus the shortest stay.
    latest_finish: Time,
}

pub(super) struct Pruner {
    pub network: Network,
    pub lags: LagGraph,
    pub spending: Spending,
    pub completions: Option<Arc<Completions>>,
    /// For each node, the nodes that it has arcs to, cheapest first.
    pub successors: Vec<Vec<Candidate>>,
    /// For each job and the depot, the jobs that it can be entered from, and left for, cheapest first.
    sources: Vec<Vec<Candidate>>,
    targets: Vec<Vec<Candidate>>,
    pub total_duals: Time,
    /// The duals that a route pays as it enters, and as it leaves, each node.
    paid_on_entering: Vec<Time>,
    paid_on_leaving: Vec<Time>,
    /// For each job, the cuts that are paid if it is the first of theirs to be entered, or the last to be left.
    cuts_paid_on_entering: Vec<Vec<CutPayment>>,
    cuts_paid_on_leaving: Vec<Vec<CutPayment>>,
    /// For each node, the cuts over nodes that it lies inside, with the jobs that lie wholly inside them.
    cuts_around: Vec<Vec<CutPayment>>,
    /// For each point, the most time that upper limits on lags leave from there to the end of the route.
    most_time_to_finish: Vec<Time>,
    /// Earliest first.
    by_latest_arrival: Vec<JobDeadline>,
    /// For each node, the least time to each job, and the greatest of those.
    pub reach_to_job: Vec<Vec<Time>>,
    farthest_job: Vec<Time>,
    /// The least that each job adds to a route.
    least_cost: Vec<Time>,
    /// For each point, the least time from reaching its job to it.
    time_to_point: Vec<Time>,
}

/// What the extensions of one partial route share.
#[derive(Default)]
pub(super) struct Lookahead {
    /// The least reduced cost into each job that is left from another such job, and their sum with the depot's.
    entering: Vec<Time>,
    entering_sum: Time,
    /// The sum of the least reduced costs out of the jobs that are left.
    pub leaving_sum: Time,
    /// The only job that no other can lead to, and which must therefore come next.
    pub forced: Option<usize>,
    /// The jobs that are left, earliest first.
    left: Vec<JobDeadline>,
    for_completions: JobsLeft,
}

impl Lookahead {
    /// A bound on the reduced costs that follow once `job` is entered: each job left is still entered, and left, once.
    pub fn reduced_costs_after(&self, job: usize) -> Time {
        (self.entering_sum - self.entering[job]).max(self.leaving_sum)
    }
}

/// The rules.
impl Pruner {
    /// Fills `lookahead` for a route that has done `done` by `now`. False if the route cannot be completed.
    pub fn look_ahead(&self, done: &Set, now: Time, lookahead: &mut Lookahead) -> bool {
        let depot = self.network.problem.depot_job();
        let cheapest_left = |candidates: &[Candidate]| {
            candidates.iter().find(|candidate| !done.has(candidate.index as usize)).map(|found| found.reduced_cost)
        };
        let Some(into_the_depot) = cheapest_left(&self.sources[depot]) else { return false };
        lookahead.entering.resize(depot, Time::ZERO);
        lookahead.entering_sum = into_the_depot;
        lookahead.leaving_sum = Time::ZERO;
        lookahead.forced = None;
        lookahead.left.clear();
        if let Some(completions) = &self.completions {
            lookahead.for_completions = completions.jobs_left(done);
        }

        let mut all_done_by = now;
        let mut latest_finish = Time::ZERO;
        for deadline in self.by_latest_arrival.iter().filter(|deadline| !done.has(deadline.job)) {
            // Whichever of the jobs so far comes last is finished only after all the others.
            all_done_by += self.least_cost[deadline.job];
            latest_finish = latest_finish.max(deadline.latest_finish);
            if prunes(all_done_by > latest_finish) {
                return false;
            }
            // Each job must lead somewhere, and only one can be entered from where the route stands.
            let Some(leaving) = cheapest_left(&self.targets[deadline.job]) else { return false };
            let entering = match cheapest_left(&self.sources[deadline.job]) {
                Some(entering) => entering,
                None if prunes(lookahead.forced.is_some()) => return false,
                None => {
                    lookahead.forced = Some(deadline.job);
                    Time::ZERO
                }
            };
            lookahead.entering[deadline.job] = entering;
            lookahead.entering_sum += entering;
            lookahead.leaving_sum += leaving;
            lookahead.left.push(*deadline);
        }
        true
    }

    /// The least time from leaving `job` to the end, as far as the table of completions tells.
    pub fn least_completion(&self, lookahead: &Lookahead, job: usize) -> Time {
        self.completions
            .as_ref()
            .map_or(Time::ZERO, |completions| completions.least_after(lookahead.for_completions, job))
    }

    /// The duals that a route which has done `done` pays by taking an arc.
    pub fn duals_paid(&self, done: &Set, from: usize, to: usize) -> Time {
        let jobs = JobPair::of_nodes(&self.network.problem, from, to);
        let mut paid = self.paid_on_leaving[from] + self.paid_on_entering[to];
        for cut in self.cuts_paid_on_entering[jobs.to].iter().filter(|cut| !cut.jobs.meets(done)) {
            paid += cut.value;
        }
        for cut in self.cuts_paid_on_leaving[jobs.from].iter().filter(|cut| cut.jobs.within(done)) {
            paid += cut.value;
        }
        paid + self.duals_suspended_at(done, to)
    }

    pub fn cuts_looked_at(&self, from: usize, to: usize) -> usize {
        let jobs = JobPair::of_nodes(&self.network.problem, from, to);
        self.cuts_paid_on_entering[jobs.to].len()
            + self.cuts_paid_on_leaving[jobs.from].len()
            + self.cuts_around[to].len()
    }

    /// A cut over nodes is not ahead of a route that stands inside it. It is again once the route leaves with one of its
    /// jobs undone, so these duals are then owed anew.
    pub fn duals_suspended_at(&self, done: &Set, node: usize) -> Time {
        self.cuts_around[node].iter().filter(|cut| !cut.jobs.within(done)).map(|cut| cut.value).sum()
    }

    /// Whether each other job that is left can still be reached in time by a route that leaves `node` at `now`.
    pub fn can_reach_all_in_time(&self, lookahead: &Lookahead, node: usize, now: Time) -> bool {
        let job = self.network.problem.job_of(node);
        let reach = &self.reach_to_job[node];
        // A job that may come later than this is in time wherever it is.
        let safe_from = now + self.farthest_job[node];
        let mut at_risk = lookahead.left.iter().take_while(|deadline| deadline.latest_arrival < safe_from);
        at_risk.all(|deadline| deadline.job == job || now + reach[deadline.job] <= deadline.latest_arrival)
    }

    /// Whether each open lag can still be met: its other end lies beyond the way there, and beyond all that precedes it.
    /// Where lags tie a point to the end of the route, all that is left, which takes `least_to_go`, must fit in too.
    pub fn can_close_all_lags(&self, done: &Set, node: usize, zone: Zone<'_>, least_to_go: Time) -> bool {
        for elapsed in zone.pushable_points() {
            if prunes(elapsed.time + least_to_go > self.most_time_to_finish[elapsed.point]) {
                return false;
            }
            for lag in &self.lags.incoming[elapsed.point] {
                let job = self.lags.job_of_point[lag.other_point];
                if done.has(job) {
                    continue;
                }
                let still_before = self.network.before[job].iter().filter(|&earlier| !done.has(earlier));
                let cost_of_those: Time = still_before.map(|earlier| self.least_cost[earlier]).sum();
                // The earlier jobs may lie on the way there, so the two times are compared and not added.
                let to_other_end =
                    self.reach_to_job[node][job].max(cost_of_those) + self.time_to_point[lag.other_point];
                // An upper bound is kept as a negative lag the other way.
                if prunes(elapsed.time + to_other_end > -lag.least) {
                    return false;
                }
            }
        }
        true
    }
}

/// The tables.
impl Pruner {
    pub fn new(network: Network, duals: &Duals) -> Pruner {
        let problem = network.problem.clone();
        let nodes = || 0..=problem.depot();
        let with_depot = problem.depot_job() + 1;
        let reach_to_job: Vec<Vec<Time>> = nodes().map(|node| reach_to_each_job(&network, node)).collect();
        let farthest =
            |times: &Vec<Time>| times.iter().copied().filter(|time| time.is_finite()).max().unwrap_or_default();
        let spending = Spending::new(&network);
        let mut pruner = Pruner {
            lags: if spending.is_exact { LagGraph::without_sums(&problem) } else { LagGraph::new(&problem) },
            spending,
            completions: None,
            cuts_around: vec![Vec::new(); problem.depot() + 1],
            most_time_to_finish: network.most_times_to_finish(),
            successors: vec![Vec::new(); problem.depot() + 1],
            sources: vec![Vec::new(); with_depot],
            targets: vec![Vec::new(); with_depot],
            total_duals: duals.total(),
            paid_on_entering: nodes().map(|node| duals.enter[problem.job_of(node)] - duals.potential[node]).collect(),
            paid_on_leaving: nodes().map(|node| duals.leave[problem.job_of(node)] + duals.potential[node]).collect(),
            cuts_paid_on_entering: vec![Vec::new(); with_depot],
            cuts_paid_on_leaving: vec![Vec::new(); with_depot],
            by_latest_arrival: by_latest_arrival(&network),
            farthest_job: reach_to_job.iter().map(farthest).collect(),
            least_cost: vec![Time::NEVER; with_depot],
            time_to_point: problem.point_offsets().into_iter().map(|offsets| offsets.since_arrival).collect(),
            reach_to_job,
            network,
        };
        pruner.file_arcs(duals);
        pruner.file_cuts(duals);
        pruner
    }

    fn file_arcs(&mut self, duals: &Duals) {
        let problem = &self.network.problem;
        for CostedArc { from, to, cost: reduced_cost } in duals.reduced_costs(&self.network) {
            let jobs = JobPair::of_nodes(problem, from, to);
            self.least_cost[jobs.to] = self.least_cost[jobs.to].min(self.network.cost(from, to));
            if to != problem.depot() {
                self.successors[from].push(Candidate { reduced_cost, index: to as u32 });
            }
            if from != problem.depot() {
                self.sources[jobs.to].push(Candidate { reduced_cost, index: jobs.from as u32 });
                self.targets[jobs.from].push(Candidate { reduced_cost, index: jobs.to as u32 });
            }
        }
        for candidates in &mut self.successors {
            candidates.sort_unstable();
        }
        // Of the arcs between the nodes of two jobs, only the cheapest matters.
        for candidates in self.sources.iter_mut().chain(&mut self.targets) {
            candidates.sort_unstable();
            let mut seen = problem.set_of([]);
            candidates.retain(|candidate| {
                let is_first = !seen.has(candidate.index as usize);
                seen.insert(candidate.index as usize);
                is_first
            });
        }
    }

    fn file_cuts(&mut self, duals: &Duals) {
        for dual in &duals.node_cuts {
            for node in dual.cut.nodes.iter() {
                match self.cuts_around[node].iter_mut().find(|known| known.jobs == dual.cut.jobs) {
                    Some(known) => known.value += dual.value,
                    None => self.cuts_around[node].push(CutPayment { jobs: dual.cut.jobs.clone(), value: dual.value }),
                }
            }
        }
        for dual in &duals.cuts {
            let (by_job, jobs) = match &dual.cut.still_ahead.forwards {
                StillAhead::WhileUntouched(jobs) => (&mut self.cuts_paid_on_entering, jobs),
                StillAhead::WhileUnfinished(jobs) => (&mut self.cuts_paid_on_leaving, jobs),
            };
            for job in jobs.iter() {
                by_job[job].push(CutPayment { jobs: jobs.clone(), value: dual.value });
            }
        }
    }
}

/// In one pass over the nodes, which is measurably quicker than taking each job's least in turn.
fn reach_to_each_job(network: &Network, from: usize) -> Vec<Time> {
    let mut least = vec![Time::NEVER; network.problem.jobs.len()];
    for (node, &time) in network.problem.nodes.iter().zip(&network.reach[from]) {
        least[node.job] = least[node.job].min(time);
    }
    least
}

fn by_latest_arrival(network: &Network) -> Vec<JobDeadline> {
    let problem = &network.problem;
    let deadline = |job: usize| {
        let arrivals = problem.nodes_of(job).map(|node| network.latest_arrival[node]);
        let finishes = problem.nodes_of(job).map(|node| network.latest_arrival[node] + problem.shortest_stay(node));
        JobDeadline {
            job,
            latest_arrival: arrivals.max().unwrap_or_default(),
            latest_finish: finishes.max().unwrap_or_default(),
        }
    };
    let mut jobs: Vec<JobDeadline> = (0..problem.jobs.len()).map(deadline).collect();
    jobs.sort_by_key(|deadline| deadline.latest_arrival);
    jobs
}

#[cfg(test)]
mod tests;
