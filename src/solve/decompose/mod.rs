//! Replaces sub-TPOs by tables of the ways through them.
//!
//! A sub-TPO here is a set of jobs that is forced to run unbroken, and that is active as a whole. Any plan can then
//! swap its way through for the table's row with the same ends, and be no longer, so the optimum is kept.

mod detect;
mod enumerate;
mod optimise;

use std::sync::Arc;

use detect::forced_stretches;
pub(super) use enumerate::by_enumeration;
pub(super) use optimise::{Answer, by_optimisation};
use smallvec::{SmallVec, smallvec};

use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Job, Network, Node, Problem, Route, Run};
use crate::sets::{Regions, Set};

/// A stretch that was found, by its demands, with the size of its table unless it was left whole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub demands: Vec<usize>,
    pub rows: Option<usize>,
}

pub(super) struct Table {
    /// The entry stop, the exit stop and the run.
    rows: Vec<(usize, usize, Run)>,
    /// The runs name all their points, and the inner lags stay in the problem.
    keeps_lags: bool,
}

fn demands_of(problem: &Problem, jobs: &Set) -> Vec<usize> {
    let mut demands: Vec<usize> = jobs.iter().flat_map(|job| problem.jobs[job].demands.clone()).collect();
    demands.sort_unstable();
    demands
}

/// The groups, and the stretches that are forced in every plan.
pub(super) fn unsolved_parts(problem: Arc<Problem>, budget: &Budget) -> Result<Vec<Part>, Halt> {
    let forced =
        Network::new(problem.clone(), problem.horizon(true), budget)?.map(|network| forced_stretches(&network));
    let mut parts = Vec::new();
    for jobs in problem.groups.iter().chain(forced.iter().flatten()) {
        let part = Part { demands: demands_of(&problem, jobs), rows: None };
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    Ok(parts)
}

/// Collapses the uninterrupted groups, innermost first.
pub(super) fn groups(mut problem: Arc<Problem>, parts: &mut Vec<Part>, budget: &Budget) -> Result<Arc<Problem>, Halt> {
    while let Some(smaller) =
        round(&problem, problem.groups.clone(), parts, &mut |part| by_enumeration(&problem, part, budget))?
    {
        problem = Arc::new(smaller);
    }
    Ok(problem)
}

/// Collapses groups and forced stretches, innermost first, keeping all plans that end by the network's horizon.
pub(super) fn stretches(
    mut network: Network,
    parts: &mut Vec<Part>,
    budget: &Budget,
    solve: &mut dyn FnMut(Arc<Problem>) -> Result<Answer, Halt>,
) -> Result<Option<Network>, Halt> {
    loop {
        let problem = &network.problem;
        // A part that is nearly the whole problem would be solved several times over, and without the cutoff.
        let mut tabulate = |part: &Set| match problem.jobs.len() - part.len() {
            0..3 if part.len() > 8 => Ok(None),
            _ => by_optimisation(&network, part, solve),
        };
        let smaller = match round(problem, problem.groups.clone(), parts, &mut tabulate)? {
            None => round(problem, forced_stretches(&network), parts, &mut tabulate)?,
            smaller => smaller,
        };
        let Some(smaller) = smaller else { return Ok(Some(network)) };
        let Some(next) = Network::new(Arc::new(smaller), network.horizon, budget)? else { return Ok(None) };
        network = next;
    }
}

type Tabulate<'a> = &'a mut dyn FnMut(&Set) -> Result<Option<Table>, Halt>;

/// Tabulates as many disjoint candidates as it can, smallest first. `None` if that is none.
fn round(
    problem: &Problem,
    mut candidates: Vec<Set>,
    parts: &mut Vec<Part>,
    tabulate: Tabulate<'_>,
) -> Result<Option<Problem>, Halt> {
    candidates.sort_by_cached_key(Set::len);
    let mut tables: Vec<(Set, Table)> = Vec::new();
    for jobs in candidates {
        let demands = demands_of(problem, &jobs);
        if tables.iter().any(|(taken, _)| taken.meets(&jobs)) || parts.iter().any(|part| part.demands == demands) {
            continue;
        }
        let table = if separable(problem, &jobs) { tabulate(&jobs)? } else { None };
        // A table with very many pairs of ends would make the outer problem larger.
        let nodes: usize = jobs.iter().map(|job| problem.jobs[job].nodes.len()).sum();
        let table = table.filter(|table| table.nodes(0, problem).len() <= 3 * nodes);
        parts.push(Part { demands, rows: table.as_ref().map(|table| table.rows.len()) });
        tables.extend(table.map(|table| (jobs, table)));
    }
    Ok((!tables.is_empty()).then(|| collapse(problem, &tables)))
}

/// Whether the jobs are active together, with no outsider ordered among them and no group or foreign condition across them.
fn separable(problem: &Problem, part: &Set) -> bool {
    let Some(first) = part.iter().next() else { return false };
    let when = &problem.jobs[first].when;
    let inside = |point: usize| problem.owner[point].is_some_and(|job| part.has(job));
    let between =
        |job: usize| problem.before[job].meets(part) && part.iter().any(|member| problem.before[member].has(job));
    part.iter().all(|job| problem.jobs[job].when == *when)
        && !(0..problem.jobs.len()).any(|job| !part.has(job) && between(job))
        && problem.groups.iter().all(|group| !group.meets(part) || group.within(part) || part.within(group))
        && problem
            .timing
            .lags
            .iter()
            .all(|lag| !(inside(lag.from) && inside(lag.to)) || lag.when == *when || lag.when.is_always())
}

/// The part's points that a window, a sum or a lag to the outside names.
fn tied_points(problem: &Problem, part: &Set) -> Vec<usize> {
    let timing = &problem.timing;
    let inside = |point: &usize| problem.owner[*point].is_some_and(|job| part.has(job));
    let crossing =
        timing.lags.iter().filter(|lag| inside(&lag.from) != inside(&lag.to)).flat_map(|lag| [lag.from, lag.to]);
    let windowed = (0..timing.windows.len()).filter(|&point| timing.windows[point] != crate::routing::Window::OPEN);
    crossing.chain(windowed).chain(timing.summed_points()).filter(inside).collect()
}

/// A route's steps, and the legs between them, as one run with no waiting.
fn join(problem: &Problem, route: &Route) -> Run {
    let visits = problem.visits(route).into();
    let mut joined =
        Run { duration: Time::ZERO, marks: SmallVec::new(), tail: Time::ZERO, regions: Regions::NONE, visits };
    for (&step, (from, to, way)) in route.steps.iter().zip(problem.arcs(route)) {
        if let Some((travel, regions)) = problem.ways(from, to).nth(way).filter(|_| from != problem.depot()) {
            joined.tail += travel;
            joined.regions |= regions;
        }
        let run = problem.run(step);
        joined.marks.extend(run.marks.iter().map(|&(point, gap)| (point, std::mem::take(&mut joined.tail) + gap)));
        joined.tail += run.tail;
        joined.regions |= run.regions;
    }
    joined
}

impl Table {
    fn nodes(&self, job: usize, problem: &Problem) -> Vec<Node> {
        let mut rows: Vec<&(usize, usize, Run)> = self.rows.iter().collect();
        rows.sort_by_key(|(entry, exit, run)| (*entry, *exit, run.duration));
        let mut nodes: Vec<Node> = Vec::new();
        for &(entry, exit, ref run) in rows {
            match nodes.last_mut().filter(|node| (node.entry, node.exit) == (entry, exit)) {
                Some(node)
                    if !self.keeps_lags
                        && node.runs.iter().any(|kept| problem.tracked.no_worse(kept.regions, run.regions)) => {}
                Some(node) => node.runs.push(run.clone()),
                None => nodes.push(Node { job, entry, exit, runs: smallvec![run.clone()] }),
            }
        }
        nodes
    }
}

/// The problem with each part as one job.
fn collapse(problem: &Problem, tables: &[(Set, Table)]) -> Problem {
    let table_of = |job: usize| tables.iter().find(|(part, _)| part.has(job));
    let (mut jobs, mut nodes, mut index_of) = (Vec::<Job>::new(), Vec::new(), vec![0; problem.jobs.len()]);
    for (old, job) in problem.jobs.iter().enumerate() {
        let first = nodes.len();
        match table_of(old) {
            Some((part, _)) if part.iter().next() != Some(old) => {
                index_of[old] = part.iter().next().map_or(0, |leader| index_of[leader]);
                jobs[index_of[old]].demands.extend_from_slice(&job.demands);
                continue;
            }
            Some((_, table)) => nodes.extend(table.nodes(jobs.len(), problem)),
            None => nodes
                .extend(problem.nodes[job.nodes.clone()].iter().map(|node| Node { job: jobs.len(), ..node.clone() })),
        }
        index_of[old] = jobs.len();
        jobs.push(Job { nodes: first..nodes.len(), ..job.clone() });
    }
    let renumbered = |set: &Set| Set::of(jobs.len() + 1, set.iter().map(|job| index_of[job]));
    let mut before = vec![Set::empty(jobs.len() + 1); jobs.len()];
    for (old, earlier) in problem.before.iter().enumerate() {
        before[index_of[old]].add_all(&renumbered(earlier));
        before[index_of[old]].remove(index_of[old]);
    }
    let mut timing = problem.timing.clone();
    timing.lags.retain(|lag| {
        let [from, to] = [lag.from, lag.to].map(|point| problem.owner[point]);
        from.and_then(table_of).is_none_or(|(part, table)| table.keeps_lags || to.is_none_or(|to| !part.has(to)))
    });
    Problem {
        groups: problem.groups.iter().map(renumbered).filter(|group| group.len() > 1).collect(),
        owner: problem.owner.iter().map(|job| job.map(|job| index_of[job])).collect(),
        taboos: problem.taboos.clone(),
        legs: problem.legs.clone(),
        jobs,
        nodes,
        before,
        timing,
        ..*problem
    }
}
