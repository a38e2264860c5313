//! Tabulates a sub-TPO by solving it once for each entry, exit and trade between time and regions.

use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::cargo::Cargo;
use crate::routing::coverage::prunes;
use crate::routing::job::{Job, Milestone, Mode, Node};
use crate::routing::network::Network;
use crate::routing::prize::Stakes;
use crate::routing::problem::{LegStops, Problem, Terminal};
use crate::routing::route::Solution;
use crate::routing::timing::{Lag, Timing};
use crate::sets::{Regions, Set};
use crate::solve::decompose::table::{Row, Table, as_one_mode};
use crate::solve::decompose::ties::{inner_lags, tied_points};
use crate::task::formula::Formula;
use crate::time::Time;

/// Past this many pairs of ends, solving each costs more than it saves.
const MOST_ENDS: usize = 64;
/// Likewise past this many trades between time and regions for one pair, as each is harder to find than the last.
const MOST_TRADES: usize = 4;

/// What a method makes of one sub-problem.
pub(crate) enum SubResult {
    /// The solution comes with the problem that it is one of, which may have been decomposed further.
    Optimal(Arc<Problem>, Solution),
    Infeasible,
    TooHard,
}

pub(crate) type SolveSubProblem<'a> = &'a mut dyn FnMut(Arc<Problem>) -> Result<SubResult, Halt>;

/// `None` if the sub-TPO is better left whole.
pub(super) fn by_optimisation(
    network: &Network,
    jobs: &Set,
    solve: SolveSubProblem<'_>,
) -> Result<Option<Table>, Halt> {
    let problem = &*network.problem;
    let Some(tied) = TiedEnds::of(problem, jobs) else { return Ok(None) };
    let boundary = Boundary::of(network, jobs);
    let starts = boundary.starts.inside_or_outside(tied.entry.is_some());
    let finishes = boundary.finishes.inside_or_outside(tied.exit.is_some());
    if starts.len() * finishes.len() > MOST_ENDS {
        return Ok(None);
    }
    let inner = on_its_own(problem, jobs);
    let mut rows = Vec::new();
    for &start in &starts {
        for &finish in &finishes {
            let Some(trades) = trades(Problem { start, finish, ..inner.clone() }, solve)? else { return Ok(None) };
            rows.extend(trades);
        }
    }
    for row in &mut rows {
        tied.set_milestones(problem, &mut row.mode);
    }
    Ok(Some(Table { rows, keeps_lags: false }))
}

/// The quickest route, then the quickest that is better in some region, and so on. `None` if they are too hard to find.
fn trades(mut problem: Problem, solve: SolveSubProblem<'_>) -> Result<Option<Vec<Row>>, Halt> {
    let mut rows = Vec::new();
    // A nogood that always holds says that no set of regions can be better than the last one.
    while !problem.nogoods.last().is_some_and(Formula::is_always) {
        match solve(Arc::new(problem.clone()))? {
            SubResult::Optimal(solved, solution) if rows.len() < MOST_TRADES => {
                rows.push(row_of(&solved, &solution));
                problem.nogoods.push(no_better_than(&problem, solved.touched(&solution.route)));
            }
            SubResult::Optimal(..) | SubResult::TooHard => return Ok(None),
            SubResult::Infeasible => break,
        }
    }
    Ok(Some(rows))
}

/// The solution without its legs from and to the depot.
fn row_of(problem: &Problem, solution: &Solution) -> Row {
    let first = problem.traversal(&solution.route, 0);
    let last = problem.last_traversal(&solution.route);
    let duration = solution.makespan - problem.travel_time(first) - problem.travel_time(last);
    let mode = as_one_mode(problem, &solution.route, duration);
    Row { entry: problem.nodes[first.to].entry, exit: problem.nodes[last.from].exit, mode }
}

/// Holds for the sets of regions that `touched` is no worse than.
fn no_better_than(problem: &Problem, touched: Regions) -> Formula {
    let entered = (touched & problem.tracked.avoid).iter().map(Formula::Region);
    let missed = (problem.tracked.seek - touched).iter().map(|region| Formula::Region(region).negated());
    Formula::all(entered.chain(missed))
}

/// The points of the sub-TPO's first and last event, if bounds tie them to the outside. Those move up to the outer problem.
#[derive(Default)]
struct TiedEnds {
    entry: Option<usize>,
    exit: Option<usize>,
}

impl TiedEnds {
    /// `None` if the ties are more than a table of optima can keep.
    fn of(problem: &Problem, jobs: &Set) -> Option<TiedEnds> {
        let mut tied = TiedEnds::default();
        for point in tied_points(problem, jobs) {
            let job = problem.job_of_point[point].filter(|&job| problem.jobs[job].pending.len() == 1)?;
            let others = || jobs.iter().filter(|&other| other != job);
            if prunes(others().all(|other| problem.before[other].has(job))) {
                tied.entry = Some(point);
            } else if prunes(others().all(|other| problem.before[job].has(other))) {
                tied.exit = Some(point);
            } else {
                return None;
            }
        }
        // Tied at both ends, the sub-TPO may be pulled longer than its shortest route, which an inner lag could forbid.
        if tied.entry.is_some() && tied.exit.is_some() && inner_lags(problem, jobs).next().is_some() {
            return None;
        }
        Some(tied)
    }

    /// Leaves the mode with just these points as its milestones.
    fn set_milestones(&self, problem: &Problem, mode: &mut Mode) {
        mode.milestones.clear();
        mode.tail = mode.duration;
        if let Some(point) = self.entry {
            let stay = problem.job_of_point[point]
                .map_or(Time::ZERO, |job| problem.shortest_stay(problem.nodes_of(job).start));
            mode.milestones.push(Milestone { point, gap: stay });
            mode.tail -= stay;
        }
        if let Some(point) = self.exit {
            mode.milestones.push(Milestone { point, gap: mode.tail });
            mode.tail = Time::ZERO;
        }
    }
}

/// The stops at both ends of the arcs that enter the sub-TPO, and of those that leave it.
#[derive(Default)]
struct Boundary {
    starts: Terminals,
    finishes: Terminals,
}

#[derive(Default)]
struct Terminals {
    inside: Vec<Terminal>,
    outside: Vec<Terminal>,
}

impl Boundary {
    fn of(network: &Network, jobs: &Set) -> Boundary {
        let problem = &network.problem;
        let is_inside = |node: usize| jobs.has(problem.job_of(node));
        let mut boundary = Boundary::default();
        for arc in network.arcs() {
            let LegStops { from: exit, to: entry } = problem.stops_between(arc.from, arc.to);
            if is_inside(arc.to) && !is_inside(arc.from) {
                boundary.starts.inside.push(Terminal { stop: entry, fixed: true });
                boundary
                    .starts
                    .outside
                    .push(Terminal { stop: exit, fixed: arc.from == problem.depot() && problem.start.fixed });
            } else if is_inside(arc.from) && !is_inside(arc.to) {
                boundary.finishes.inside.push(Terminal { stop: exit, fixed: true });
                boundary
                    .finishes
                    .outside
                    .push(Terminal { stop: entry, fixed: arc.to == problem.depot() && problem.finish.fixed });
            }
        }
        boundary
    }
}

impl Terminals {
    /// The sub-TPO's own outermost stops or, if they are fewer, the stops outside that can come next to it. For such a
    /// neighbour the best route, with the leg between, is all that is needed, unless a bound is tied to this end.
    fn inside_or_outside(mut self, is_tied: bool) -> Vec<Terminal> {
        for terminals in [&mut self.inside, &mut self.outside] {
            terminals.sort_unstable();
            terminals.dedup();
        }
        if prunes(!is_tied && self.outside.len() < self.inside.len()) { self.outside } else { self.inside }
    }
}

/// The sub-TPO as a problem of its own, with its inner lags and without its ties.
fn on_its_own(problem: &Problem, members: &Set) -> Problem {
    let mut new_index = vec![None; problem.jobs.len()];
    let mut jobs = Vec::new();
    let mut nodes = Vec::new();
    for job in members.iter() {
        new_index[job] = Some(jobs.len());
        let first = nodes.len();
        nodes.extend(problem.nodes[problem.nodes_of(job)].iter().map(|node| Node { job: jobs.len(), ..node.clone() }));
        jobs.push(Job { when: Formula::ALWAYS, nodes: first..nodes.len(), ..problem.jobs[job].clone() });
    }
    let renumbered = |set: &Set| Set::of(members.len() + 1, set.iter().filter_map(|job| new_index[job]));
    let mut timing = Timing::open(problem.job_of_point.len());
    timing.lags.extend(inner_lags(problem, members).map(|lag| Lag { when: Formula::ALWAYS, ..*lag }));
    Problem {
        before: members.iter().map(|job| renumbered(&problem.before[job])).collect(),
        groups: problem
            .groups
            .iter()
            .filter(|group| group.within(members) && *group != members)
            .map(renumbered)
            .collect(),
        job_of_point: problem.job_of_point.iter().map(|job| job.and_then(|job| new_index[job])).collect(),
        nogoods: Vec::new(),
        cargo: Cargo::default(),
        stakes: Stakes::default(),
        required: Regions::NONE,
        legs: problem.legs.clone(),
        jobs,
        nodes,
        timing,
        ..*problem
    }
}
