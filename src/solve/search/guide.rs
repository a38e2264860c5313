//! Tables that let the beam bound a partial route, and see its dead ends, in time linear in the jobs left.

use super::super::cuts::Ahead;
use super::prices::Prices;
use super::zone::{Layout, Wiring};
use crate::Time;
use crate::routing::Network;
use crate::sets::Set;

pub(super) struct Guide {
    pub network: Network,
    pub wiring: Wiring,
    /// For each node its arcs to other nodes, by reduced cost.
    pub arcs: Vec<Vec<(Time, u32)>>,
    /// For each job and the depot, the jobs that it can be entered from, and left for, by reduced cost.
    sources: Vec<Vec<(Time, u32)>>,
    targets: Vec<Vec<(Time, u32)>>,
    /// The prices that a route stops owing as it enters, and as it leaves, each node.
    on_entering: Vec<Time>,
    on_leaving: Vec<Time>,
    untouched_cuts: Vec<Vec<(Set, Time)>>,
    unfinished_cuts: Vec<Vec<(Set, Time)>>,
    pub total_price: Time,
    /// The jobs by their latest arrival.
    by_due: Vec<Due>,
    /// For each node, the least time to each job, and the greatest of those.
    reach: Vec<Time>,
    farthest: Vec<Time>,
    /// The least that each job adds to a route.
    cost: Vec<Time>,
    leads: Vec<Time>,
}

#[derive(Clone, Copy)]
pub(super) struct Due {
    job: usize,
    arrival: Time,
    /// The latest arrival plus the shortest stay.
    finish: Time,
}

/// What the children of one partial route share.
#[derive(Default)]
pub(super) struct Outlook {
    /// The least reduced cost into each job that is left from another such job, and their sum.
    entering: Vec<Time>,
    entering_sum: Time,
    /// The only job that no other can lead to, and which must therefore come next.
    pub forced: Option<usize>,
    pub leaving_sum: Time,
    urgent: Vec<Due>,
}

impl Outlook {
    /// A bound on the reduced costs that follow once `job` is entered: each job left is still entered, and left, once.
    pub fn reduced_after(&self, job: usize) -> Time {
        (self.entering_sum - self.entering[job]).max(self.leaving_sum)
    }
}

impl Guide {
    pub fn new(network: Network, prices: &Prices) -> Guide {
        let problem = network.problem.clone();
        let (count, depot) = (problem.jobs.len(), problem.depot());
        let mut arcs = vec![Vec::new(); depot + 1];
        let (mut sources, mut targets) = (vec![Vec::new(); count + 1], vec![Vec::new(); count + 1]);
        let mut cost = vec![Time::NEVER; count + 1];
        for (from, to, reduced) in prices.reduced(&network) {
            let (source, target) = (problem.job_of(from), problem.job_of(to));
            cost[target] = cost[target].min(network.travel[from][to] + problem.shortest_stay(to));
            arcs[from].extend((to != depot).then_some((reduced, to as u32)));
            if from != depot {
                sources[target].push((reduced, source as u32));
                targets[source].push((reduced, target as u32));
            }
        }
        arcs.iter_mut().for_each(|list| list.sort_unstable());
        for list in sources.iter_mut().chain(&mut targets) {
            let mut seen = problem.set_of([]);
            list.sort_unstable();
            list.retain(|&(_, job)| !seen.has(job as usize) && (seen.insert(job as usize), true).1);
        }

        let (mut untouched_cuts, mut unfinished_cuts) = (vec![Vec::new(); count + 1], vec![Vec::new(); count + 1]);
        for (cut, price) in &prices.cuts {
            let (lists, jobs) = match &cut.ahead[0] {
                Ahead::Untouched(jobs) => (&mut untouched_cuts, jobs),
                Ahead::Unfinished(jobs) => (&mut unfinished_cuts, jobs),
            };
            jobs.iter().for_each(|job| lists[job].push((jobs.clone(), *price)));
        }

        let latest = |job: usize, more: &dyn Fn(usize) -> Time| {
            problem.jobs[job].nodes.clone().map(|node| network.due[node] + more(node)).max().unwrap_or_default()
        };
        let due = |job| Due {
            job,
            arrival: latest(job, &|_| Time::ZERO),
            finish: latest(job, &|node| problem.shortest_stay(node)),
        };
        let mut by_due: Vec<Due> = (0..count).map(due).collect();
        by_due.sort_by_key(|due| due.arrival);
        let mut reach = vec![Time::NEVER; (depot + 1) * count];
        for (from, row) in reach.chunks_exact_mut(count.max(1)).enumerate() {
            problem
                .nodes
                .iter()
                .zip(&network.reach[from])
                .for_each(|(node, &time)| row[node.job] = row[node.job].min(time));
        }
        let farthest = |row: &[Time]| row.iter().copied().filter(|time| time.is_finite()).max().unwrap_or_default();
        Guide {
            wiring: Wiring::new(&problem),
            on_entering: (0..=depot).map(|node| prices.enter[problem.job_of(node)] - prices.potential[node]).collect(),
            on_leaving: (0..=depot).map(|node| prices.leave[problem.job_of(node)] + prices.potential[node]).collect(),
            total_price: prices.total(),
            farthest: reach.chunks_exact(count.max(1)).map(farthest).collect(),
            leads: problem.offsets().into_iter().map(|(lead, _)| lead).collect(),
            network,
            arcs,
            sources,
            targets,
            untouched_cuts,
            unfinished_cuts,
            by_due,
            reach,
            cost,
        }
    }

    /// Fills `outlook` for a route that has done `done` by `now`. False if it cannot be completed.
    pub fn survey(&self, done: &Set, now: Time, outlook: &mut Outlook) -> bool {
        let count = self.by_due.len();
        let cheapest =
            |list: &[(Time, u32)]| list.iter().find(|(_, job)| !done.has(*job as usize)).map(|&(reduced, _)| reduced);
        let Some(home) = cheapest(&self.sources[count]) else { return false };
        outlook.entering.resize(count, Time::ZERO);
        outlook.urgent.clear();
        (outlook.entering_sum, outlook.leaving_sum, outlook.forced) = (home, Time::ZERO, None);
        let (mut work, mut finish) = (now, Time::ZERO);
        for due in self.by_due.iter().filter(|due| !done.has(due.job)) {
            // Whichever of the jobs so far comes last is reached only after the others.
            (work, finish) = (work + self.cost[due.job], finish.max(due.finish));
            let Some(leaving) = cheapest(&self.targets[due.job]).filter(|_| work <= finish) else { return false };
            let entering = cheapest(&self.sources[due.job]);
            if entering.is_none() && outlook.forced.replace(due.job).is_some() {
                return false;
            }
            outlook.entering[due.job] = entering.unwrap_or_default();
            outlook.entering_sum += entering.unwrap_or_default();
            outlook.leaving_sum += leaving;
            outlook.urgent.push(*due);
        }
        true
    }

    /// The prices that a route which has done `done` stops owing by taking an arc.
    pub fn paid(&self, done: &Set, from: usize, to: usize) -> Time {
        let (source, target) = (self.network.problem.job_of(from), self.network.problem.job_of(to));
        let entered = self.untouched_cuts[target].iter().filter(|(jobs, _)| !jobs.meets(done));
        let left = self.unfinished_cuts[source].iter().filter(|(jobs, _)| jobs.within(done));
        entered.chain(left).fold(self.on_leaving[from] + self.on_entering[to], |paid, (_, price)| paid + *price)
    }

    /// Whether each other job that is left can still be reached in time from `node`.
    pub fn in_time(&self, outlook: &Outlook, node: usize, now: Time) -> bool {
        let (reach, job) = (&self.reach[node * self.by_due.len()..], self.network.problem.job_of(node));
        let near = outlook.urgent.iter().take_while(|due| due.arrival < now + self.farthest[node]);
        near.into_iter().all(|due| due.job == job || now + reach[due.job] <= due.arrival)
    }

    /// Whether each open lag can still be met: its other end lies beyond the way there, and beyond all that precedes it.
    pub fn lags_in_reach(&self, done: &Set, node: usize, layout: &Layout, paths: &[Time]) -> bool {
        let reach = &self.reach[node * self.by_due.len()..];
        layout.rows.iter().zip(paths.chunks_exact(layout.columns.len())).skip(1).all(|(&point, row)| {
            self.wiring.into[point].iter().all(|&(other, least)| {
                let job = self.wiring.owner[other];
                let earlier =
                    || self.network.before[job].iter().filter(|&job| !done.has(job)).map(|job| self.cost[job]).sum();
                done.has(job) || row[0] + reach[job].max(earlier()) + self.leads[other] + least <= Time::ZERO
            })
        })
    }
}
