//! The least travel through every set of some jobs, by Held and Karp's dynamic program.
//!
//! Duals bound well only the partial routes that resemble the LP's. Where time bounds force routes far from that, and the
//! jobs are few, this table does better. It ignores the order and the bounds, and its legs are the least times by any way.
//! Going straight past a job that it leaves out is no slower than going to that job's entry, on to its exit and away from
//! there. So no completion travels less, provided that the travel inside such a job is not counted again with its stay.

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::sets::{Set, ones};
use crate::solve::work::Work;
use crate::time::Time;

/// The table doubles with each job. It is of no use if it leaves out more than a few.
pub(super) const MOST_JOBS: usize = 20;
const MOST_JOBS_LEFT_OUT: usize = 4;
/// It may take one part in so many of the memory.
const MEMORY_PARTS: usize = 4;
const SETS_PER_CANCEL_CHECK: usize = 4096;
const WORK_PER_ENTRY: Work = 12;
/// Entries count in steps, rounded down, of which the horizon has so many. Two such add without overflow.
const STEPS_TO_THE_HORIZON: u16 = i16::MAX as u16;

pub(super) struct Completions {
    /// The jobs in the table. A set of them has a bit for each, in this order.
    jobs: Vec<usize>,
    /// For each set, and each of its jobs as the first, the travel from there through the others to the depot.
    table: Vec<[u16; MOST_JOBS]>,
    /// For each node, the travel to each job in the table.
    to_job: Vec<[u16; MOST_JOBS]>,
    /// For each job, the part of its stay that the table's travel does not cover.
    stays: Vec<Time>,
    step: Time,
}

/// What the table needs to know of the jobs that a route has left.
#[derive(Clone, Copy, Default)]
pub(super) struct JobsLeft {
    set: usize,
    stays: Time,
}

impl Completions {
    /// `None` if it does not suit the network.
    pub fn expected_work(network: &Network, budget: &Budget) -> Option<Work> {
        let problem = &network.problem;
        let sets = 1 << problem.jobs.len().min(MOST_JOBS);
        let suits = problem.legs.is_metric
            && problem.nodes.len() == problem.jobs.len()
            && problem.jobs.len() <= MOST_JOBS + MOST_JOBS_LEFT_OUT
            && sets * size_of::<[u16; MOST_JOBS]>() * MEMORY_PARTS <= budget.memory;
        suits.then_some(WORK_PER_ENTRY * (sets * MOST_JOBS) as Work)
    }

    /// Each job has one node, of the same number. The table holds up to `size` of them, which is at most [`MOST_JOBS`].
    pub fn new(network: &Network, size: usize, budget: &Budget) -> Result<Completions, Halt> {
        let problem = &network.problem;
        let depot = problem.depot();
        let step = network.horizon / i64::from(STEPS_TO_THE_HORIZON) + Time::MICROSECOND;
        let steps = |from: usize, to: usize| {
            (network.reach[from][to].micros() / step.micros()).min(STEPS_TO_THE_HORIZON.into()) as u16
        };
        let jobs = most_spread_jobs(network, size);
        let uncovered_stay = |job: usize| {
            let covered = if jobs.contains(&job) { Time::ZERO } else { travel_inside(network, job) };
            problem.shortest_stay(job) - covered
        };
        let row = |from: usize| std::array::from_fn(|slot| jobs.get(slot).map_or(0, |&job| steps(from, job)));
        let mut completions = Completions {
            table: vec![[STEPS_TO_THE_HORIZON; MOST_JOBS]; 1 << jobs.len()],
            to_job: (0..depot).map(row).collect(),
            stays: (0..depot).map(uncovered_stay).collect(),
            jobs,
            step,
        };
        for set in 1..completions.table.len() {
            if set % SETS_PER_CANCEL_CHECK == 0 {
                budget.check()?;
            }
            for slot in ones(std::iter::once(set as u64)) {
                let job = completions.jobs[slot];
                let others = set & !(1 << slot);
                completions.table[set][slot] =
                    if others == 0 { steps(job, depot) } else { completions.steps_from(job, others) };
            }
        }
        Ok(completions)
    }

    pub fn jobs_left(&self, done: &Set) -> JobsLeft {
        let slots = self.jobs.iter().enumerate().filter(|&(_, &job)| !done.has(job));
        let stays = self.stays.iter().enumerate().filter(|&(job, _)| !done.has(job));
        JobsLeft { set: slots.map(|(slot, _)| 1 << slot).sum(), stays: stays.map(|(_, &stay)| stay).sum() }
    }

    /// The least time to the end once `job`, which is one of those left, is done next.
    pub fn least_after(&self, left: JobsLeft, job: usize) -> Time {
        let steps = match self.jobs.iter().position(|&other| other == job) {
            Some(slot) => self.table[left.set][slot],
            None if left.set == 0 => 0,
            None => self.steps_from(job, left.set),
        };
        self.step * i64::from(steps) + left.stays - self.stays[job]
    }

    fn steps_from(&self, job: usize, set: usize) -> u16 {
        let by_first_job = self.to_job[job].iter().zip(&self.table[set]).map(|(leg, rest)| leg + rest);
        by_first_job.fold(STEPS_TO_THE_HORIZON, u16::min)
    }
}

/// The least time from a node's entry to its exit. The stay of a collapsed sub-TPO includes at least this much travel.
fn travel_inside(network: &Network, node: usize) -> Time {
    let problem = network.forward_problem();
    problem.legs.quickest(problem.nodes[node].entry, problem.nodes[node].exit)
}

/// It leaves out the jobs that lie nearest to another or to the depot, as they add the least travel.
fn most_spread_jobs(network: &Network, size: usize) -> Vec<usize> {
    let depot = network.problem.depot();
    let mut jobs: Vec<usize> = (0..depot).collect();
    while jobs.len() > size {
        let gap = |job: usize| {
            let others = jobs.iter().filter(|&&other| other != job);
            others.map(|&other| network.reach[other][job]).fold(network.reach[depot][job], Time::min)
        };
        let nearest = (0..jobs.len()).min_by_key(|&index| gap(jobs[index])).unwrap_or(0);
        jobs.remove(nearest);
    }
    jobs
}

#[cfg(test)]
mod tests;
