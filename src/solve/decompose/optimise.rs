//! Tabulates a sub-TPO by solving it once for each entry, exit and trade between time and regions.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Table, join, tied_points};
use crate::Time;
use crate::budget::Halt;
use crate::routing::{End, Job, Network, Node, Problem, Route, Run, Timing};
use crate::sets::{Regions, Set};
use crate::task::Formula;

/// What an engine makes of one sub-problem.
pub(in crate::solve) enum Answer {
    /// The route comes with the problem that it is a route of, which may have been decomposed further.
    Optimal(Arc<Problem>, Route, Time),
    Infeasible,
    TooHard,
}

/// Past this many pairs of ends, solving each costs more than it saves.
const MOST_ENDS: usize = 64;
/// Likewise past this many trades between time and regions for one pair, as each is harder to find than the last.
const MOST_TRADES: usize = 4;

pub(in crate::solve) fn by_optimisation(
    network: &Network,
    part: &Set,
    solve: &mut dyn FnMut(Arc<Problem>) -> Result<Answer, Halt>,
) -> Result<Option<Table>, Halt> {
    let problem = &*network.problem;
    let Some([entry_port, exit_port]) = ports(problem, part) else { return Ok(None) };
    let starts = ends(network, part, true, entry_port.is_some());
    let finishes = ends(network, part, false, exit_port.is_some());
    if starts.len() * finishes.len() > MOST_ENDS {
        return Ok(None);
    }
    let mut table = Table { rows: Vec::new(), keeps_lags: false };
    let mut inner = restricted(problem, part);
    for (&start, &finish) in starts.iter().flat_map(|start| finishes.iter().map(move |finish| (start, finish))) {
        (inner.start, inner.finish, inner.taboos) = (start, finish, Vec::new());
        while !inner.taboos.last().is_some_and(Formula::is_always) {
            let (solved, route, makespan) = match solve(Arc::new(inner.clone()))? {
                Answer::Optimal(..) if inner.taboos.len() == MOST_TRADES => return Ok(None),
                Answer::Optimal(solved, route, makespan) => (solved, route, makespan),
                Answer::Infeasible => break,
                Answer::TooHard => return Ok(None),
            };
            let arcs: Vec<_> = solved.arcs(&route).collect();
            let (first, last) = (arcs[0], arcs[arcs.len() - 1]);
            let duration = makespan - solved.travel(first) - solved.travel(last);
            let run = with_ports(problem, Run { duration, ..join(&solved, &route) }, [entry_port, exit_port]);
            table.rows.push((solved.nodes[first.1].entry, solved.nodes[last.0].exit, run));
            // Any further row is no quicker, so it is only of use if it is better in some region.
            inner.taboos.push(no_better(problem, solved.touched(&route)));
        }
    }
    Ok(Some(table))
}

/// Holds for the sets of regions that `touched` is no worse than.
fn no_better(problem: &Problem, touched: Regions) -> Formula {
    let entered = (touched & problem.tracked.avoid).iter().map(Formula::Region);
    let missed = (problem.tracked.seek - touched).iter().map(|region| Formula::Region(region).negated());
    Formula::all(entered.chain(missed))
}

/// The events at the entry and the exit whose bounds move up to the outer problem; `None` if an inner event is tied.
fn ports(problem: &Problem, part: &Set) -> Option<[Option<usize>; 2]> {
    let mut ports = [None, None];
    for point in tied_points(problem, part) {
        let job = problem.owner[point].filter(|&job| problem.jobs[job].demands.len() == 1)?;
        let others = || part.iter().filter(|&other| other != job);
        match () {
            () if others().all(|other| problem.before[other].has(job)) => ports[0] = Some(point),
            () if others().all(|other| problem.before[job].has(other)) => ports[1] = Some(point),
            () => return None,
        }
    }
    // Tied at both ends, the stretch may be pulled longer than its shortest run, which an inner lag could forbid.
    let inside = |point: usize| problem.owner[point].is_some_and(|job| part.has(job));
    let rigid = problem.timing.lags.iter().any(|lag| inside(lag.from) && inside(lag.to));
    (!(rigid && ports.iter().all(Option::is_some))).then_some(ports)
}

fn with_ports(problem: &Problem, run: Run, [entry, exit]: [Option<usize>; 2]) -> Run {
    let stay = |point: usize| {
        problem.owner[point].map_or(Time::ZERO, |job| problem.shortest_stay(problem.jobs[job].nodes.start))
    };
    let mut marks: SmallVec<_> = entry.map(|point| (point, stay(point))).into_iter().collect();
    let mut tail = run.duration - entry.map_or(Time::ZERO, stay);
    marks.extend(exit.map(|point| (point, std::mem::take(&mut tail))));
    Run { marks, tail, ..run }
}

/// Where the sub-problems begin, or end: at each of the part's own outermost stops or, if they are fewer, at each stop
/// outside that can come next to it. For such a neighbour the best run, with the leg between, is all that is needed.
fn ends(network: &Network, part: &Set, entering: bool, tied: bool) -> Vec<End> {
    let problem = &network.problem;
    let (mut own, mut neighbours) = (Vec::new(), Vec::new());
    for (from, to, _) in network.arcs() {
        let (exit, entry) = problem.stops(from, to);
        let (inner, outer, own_stop, other_stop) =
            if entering { (to, from, entry, exit) } else { (from, to, exit, entry) };
        if part.has(problem.job_of(inner)) && !part.has(problem.job_of(outer)) {
            own.push(End { stop: own_stop, fixed: true });
            let fixed = outer == problem.depot() && if entering { problem.start.fixed } else { problem.finish.fixed };
            neighbours.push(End { stop: other_stop, fixed });
        }
    }
    for list in [&mut own, &mut neighbours] {
        list.sort_by_key(|end| (end.stop, end.fixed));
        list.dedup();
    }
    if tied || own.len() <= neighbours.len() { own } else { neighbours }
}

/// The part as a problem of its own, with its inner lags and without its ties.
fn restricted(problem: &Problem, part: &Set) -> Problem {
    let mut index_of = vec![None; problem.jobs.len()];
    let (mut jobs, mut nodes) = (Vec::new(), Vec::new());
    for job in part.iter() {
        index_of[job] = Some(jobs.len());
        let first = nodes.len();
        nodes.extend(
            problem.nodes[problem.jobs[job].nodes.clone()].iter().map(|node| Node { job: jobs.len(), ..node.clone() }),
        );
        jobs.push(Job { when: Formula::ALWAYS, nodes: first..nodes.len(), demands: problem.jobs[job].demands.clone() });
    }
    let renumbered = |set: &Set| Set::of(part.len() + 1, set.iter().filter_map(|job| index_of[job]));
    let owner: Vec<Option<usize>> = problem.owner.iter().map(|job| index_of[(*job)?]).collect();
    let mut timing = Timing::open(owner.len());
    timing.lags.extend(problem.timing.lags.iter().filter(|lag| owner[lag.from].and(owner[lag.to]).is_some()).cloned());
    timing.lags.iter_mut().for_each(|lag| lag.when = Formula::ALWAYS);
    Problem {
        before: part.iter().map(|job| renumbered(&problem.before[job])).collect(),
        groups: problem.groups.iter().filter(|group| group.within(part) && *group != part).map(renumbered).collect(),
        taboos: Vec::new(),
        required: Regions::NONE,
        legs: problem.legs.clone(),
        jobs,
        nodes,
        timing,
        owner,
        ..*problem
    }
}
