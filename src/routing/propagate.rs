//! One forward sweep of constraint propagation. The backward rules are the same ones on the mirrored network.
//!
//! Every rule reasons from jobs that are sure to be done whenever the job in question is, so it holds whichever
//! regions the route touches.

use super::{Job, Network, Problem};
use crate::Time;
use crate::sets::{Set, close};
use crate::task::Formula;

/// False if no plan is left.
pub(super) fn forward(network: &mut Network) -> bool {
    let problem = network.problem.clone();
    let along = jobs_done_along(&problem);
    if !problem.timing.is_empty() {
        order_by_lags(network, &along);
        order_by_windows(network);
    }
    order_by_groups(network, &along);
    close(&mut network.before, |job| problem.jobs[job].when.is_always());
    network.after = problem.after(&network.before);
    remove_arcs(network, &along);
    advance_times(network, &along);
    let doable = |job: &Job| job.nodes.clone().any(|node| network.leave[node].is_finite());
    problem.jobs.iter().filter(|job| job.when.is_always()).all(doable) && network.earliest_finish() <= network.horizon
}

/// For each job, and last for the depot, the jobs that are sure to be done if it is.
fn jobs_done_along(problem: &Problem) -> Vec<Set> {
    let having = |when: &Formula| {
        problem.set_of(
            (0..problem.jobs.len())
                .filter(|&job| problem.jobs[job].when.is_always() || problem.jobs[job].when == *when),
        )
    };
    let certain = having(&Formula::ALWAYS);
    let of_job = |job: &Job| if job.when.is_always() { certain.clone() } else { having(&job.when) };
    problem.jobs.iter().map(of_job).chain([certain.clone()]).collect()
}

/// A job that cannot be reached in time after another must come before it.
fn order_by_windows(network: &mut Network) {
    let problem = &*network.problem;
    for (index, job) in problem.jobs.iter().enumerate() {
        let mut may_follow = problem.set_of([index]);
        for from in job.nodes.clone() {
            for ((node, &reach), &due) in problem.nodes.iter().zip(&network.reach[from]).zip(&network.due) {
                if network.leave[from] + reach <= due {
                    may_follow.insert(node.job);
                }
            }
        }
        (0..problem.jobs.len())
            .filter(|&other| !may_follow.has(other))
            .for_each(|other| network.before[index].insert(other));
    }
}

fn order_by_lags(network: &mut Network, along: &[Set]) {
    let problem = network.problem.clone();
    let offsets = problem.offsets();
    for lag in &problem.timing.lags {
        let (Some(from), Some(to)) = (problem.owner[lag.from], problem.owner[lag.to]) else { continue };
        let binds_with_both = lag.when.is_always() || [from, to].iter().any(|&job| lag.when == problem.jobs[job].when);
        if from == to || !binds_with_both {
            continue;
        }
        // If `from` comes second, this is the most time from leaving `to`'s job to reaching `from`'s.
        let room = -lag.least - offsets[lag.to].1 - offsets[lag.from].0;
        let (firsts, seconds) = (problem.jobs[to].nodes.clone(), problem.jobs[from].nodes.clone());
        let onward =
            |node: usize| seconds.clone().map(|second| network.reach[node][second]).min().unwrap_or(Time::NEVER);
        if firsts.clone().all(|first| onward(first) > room) {
            network.before[to].insert(from);
        }
        if !network.before[from].has(to) || !along[to].has(from) {
            continue;
        }
        // A job that does not fit between the two cannot follow the first directly; if it follows at all, it follows both.
        for (other, job) in problem.jobs.iter().enumerate().filter(|(other, _)| ![from, to].contains(other)) {
            let mut fits = false;
            for node in job.nodes.clone() {
                let rest = problem.shortest_stay(node) + onward(node);
                for first in firsts.clone() {
                    fits |= network.reach[first][node] + rest <= room;
                    if network.travel[first][node] + rest > room {
                        network.travel[first][node] = Time::NEVER;
                    }
                }
            }
            if !fits && network.before[other].has(to) && along[from].has(to) {
                network.before[other].insert(from);
            }
        }
    }
}

/// An outsider that comes before one member of a group comes before them all.
fn order_by_groups(network: &mut Network, along: &[Set]) {
    for group in &network.problem.groups {
        for member in group.iter() {
            let mut outsiders = network.before[member].clone();
            outsiders.remove_all(group);
            group
                .iter()
                .filter(|&other| along[other].has(member))
                .for_each(|other| network.before[other].add_all(&outsiders));
        }
    }
}

/// Removes the arcs that run against the order, or that skip a job which must come between.
fn remove_arcs(network: &mut Network, along: &[Set]) {
    let (problem, count) = (&*network.problem, network.problem.jobs.len());
    let certain = &along[count];
    for from in 0..=count {
        let mut barred = network.before.get(from).cloned().unwrap_or_else(|| problem.set_of([]));
        let later = network.after.get(from).unwrap_or(certain);
        later.common(&along[from]).for_each(|between| barred.add_all(&network.after[between]));
        if later.meets(&along[from]) {
            barred.insert(count);
        }
        // A group is entered at its first member.
        for group in problem.groups.iter().filter(|group| !group.has(from)) {
            let not_first =
                |&member: &usize| network.before[member].common(group).any(|other| along[member].has(other));
            group.iter().filter(not_first).for_each(|member| barred.insert(member));
        }
        let depot = problem.depot()..problem.depot() + 1;
        let nodes = |job: usize| problem.jobs.get(job).map_or(depot.clone(), |job| job.nodes.clone());
        for node in nodes(from) {
            let row = &mut network.travel[node];
            barred.iter().for_each(|job| row[nodes(job)].fill(Time::NEVER));
        }
    }
}

/// Raises the earliest times, and removes the arcs that arrive too late.
fn advance_times(network: &mut Network, along: &[Set]) {
    let problem = network.problem.clone();
    let depot = problem.depot();
    let mut order: Vec<usize> = (0..problem.jobs.len()).collect();
    order.sort_by_cached_key(|&job| network.before[job].len());
    // The least time that each job adds to a route.
    let mut cost = vec![Time::ZERO; problem.jobs.len()];
    for job in order {
        let earlier: Vec<usize> = network.before[job].common(&along[job]).collect();
        let work: Time = earlier.iter().map(|&other| cost[other]).sum();
        let mut times: Vec<(usize, Time)> = Vec::new();
        cost[job] = Time::NEVER;
        for node in problem.jobs[job].nodes.clone() {
            let (mut arrival, mut nearest) = (Time::NEVER, Time::NEVER);
            for from in 0..=depot {
                let travel = &mut network.travel[from][node];
                if network.leave[from] + *travel > network.due[node] {
                    *travel = Time::NEVER;
                } else {
                    (arrival, nearest) = (arrival.min(network.leave[from] + *travel), nearest.min(*travel));
                }
            }
            let from_job = |&other: &usize| {
                problem.jobs[other].nodes.clone().map(|from| network.leave[from] + network.reach[from][node]).min()
            };
            let arrival = earlier.iter().filter_map(from_job).fold(arrival.max(work + nearest), Time::max);
            let possible = arrival <= network.due[node] && !network.before[job].has(job);
            let leave = if possible { departure(network, node, arrival, &mut times) } else { Time::NEVER };
            network.leave[node] = leave.max(network.leave[node]);
            if network.leave[node] + network.reach[node][depot] > network.horizon {
                network.leave[node] = Time::NEVER;
                network.travel[node].fill(Time::NEVER);
                (0..=depot).for_each(|from| network.travel[from][node] = Time::NEVER);
            } else {
                cost[job] = cost[job].min(nearest + problem.shortest_stay(node));
            }
        }
        times.into_iter().for_each(|(point, time)| network.windows[point].earliest = time);
    }
    for from in 0..=depot {
        if network.leave[from] + network.travel[from][depot] > network.horizon {
            network.travel[from][depot] = Time::NEVER;
        }
    }
    for lag in &problem.timing.lags {
        if problem.owner[lag.to].is_some_and(|job| lag.when.is_always() || lag.when == problem.jobs[job].when) {
            let earliest = (network.windows[lag.from].earliest + lag.least).min(network.horizon + Time::TICK);
            network.windows[lag.to].earliest = network.windows[lag.to].earliest.max(earliest);
        }
    }
}

/// The earliest departure over the runs that meet their windows. Lowers each entry of `times` to that point's time.
fn departure(network: &Network, node: usize, arrival: Time, times: &mut Vec<(usize, Time)>) -> Time {
    let mut earliest = Time::NEVER;
    for run in &network.problem.nodes[node].runs {
        let reached = || {
            run.marks.iter().scan(arrival, |now, &(point, gap)| {
                *now = (*now + gap).max(network.windows[point].earliest);
                Some((point, *now))
            })
        };
        if reached().any(|(point, time)| time > network.windows[point].latest) {
            continue;
        }
        for (point, time) in reached() {
            match times.iter_mut().find(|(known, _)| *known == point) {
                Some((_, least)) => *least = time.min(*least),
                None => times.push((point, time)),
            }
        }
        let last = reached().last().map_or(arrival, |(_, time)| time);
        earliest = earliest.min((last + run.tail).max(arrival + run.duration));
    }
    earliest
}
