//! From what a task still asks for to a routing problem.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::Halt;
use crate::routing::direction::Direction;
use crate::routing::job::{Job, Milestone, Mode, Node, Visit};
use crate::routing::problem::{Problem, Terminal};
use crate::routing::remainder::Remainder;
use crate::routing::timing::Timing;
use crate::sets::{Regions, Set};
use crate::task::formula::{Formula, Polarity};
use crate::time::Time;
use crate::world::legs::Legs;
use crate::world::state::State;

/// `decide` gives the formula that the problem has in place of each of the remainder's. An event, bound or nogood that
/// it makes false is left out. `find_legs` is given the states of the problem's stops.
pub(crate) fn reduce(
    remainder: &Remainder,
    decide: impl Fn(&Formula) -> Formula,
    find_legs: impl FnOnce(&[State]) -> Result<Legs, Halt>,
) -> Result<Problem, Halt> {
    let if_possible = |formula: &Formula| Some(decide(formula)).filter(|decided| !decided.is_never());
    let mut jobs = Vec::new();
    let mut job_of_point = vec![None; remainder.pending.len()];
    for (index, pending) in remainder.pending.iter().enumerate() {
        if let Some(when) = if_possible(&pending.when) {
            job_of_point[index] = Some(jobs.len());
            jobs.push(Job { when, nodes: 0..0, pending: smallvec![index] });
        }
    }
    let mut timing = Timing::open(job_of_point.len());
    for bound in &remainder.bounds {
        if bound.comparison.variables().all(|point| job_of_point[point].is_some())
            && let Some(when) = if_possible(&bound.when)
        {
            timing.add(&bound.comparison, when, |point| &remainder.pending[point].when);
        }
    }

    let mut stops = Stops::default();
    let start = Terminal { stop: stops.index_of(remainder.start), fixed: false };
    let nodes = add_nodes(&mut jobs, remainder, &timing, &mut stops);
    let finish = Terminal { stop: stops.index_of(remainder.finish), fixed: false };

    let as_jobs = |pending: &Set| Set::of(jobs.len() + 1, pending.iter().filter_map(|index| job_of_point[index]));
    Ok(Problem {
        before: jobs.iter().map(|job| as_jobs(&remainder.before[job.pending[0]])).collect(),
        groups: remainder.groups.iter().map(as_jobs).filter(|group| group.len() > 1).collect(),
        nogoods: remainder.nogoods.iter().filter_map(if_possible).collect(),
        required: Regions::NONE,
        tracked: Polarity::default(),
        legs: Arc::new(find_legs(&stops.states)?.at_pace(remainder.pace)),
        direction: Direction::Forwards,
        jobs,
        nodes,
        timing,
        job_of_point,
        start,
        finish,
    })
}

/// Gives each job a node for each different state among its event's places.
fn add_nodes(jobs: &mut [Job], remainder: &Remainder, timing: &Timing, stops: &mut Stops) -> Vec<Node> {
    let is_named = timing.named_points();
    let mut nodes: Vec<Node> = Vec::new();
    for (index, job) in jobs.iter_mut().enumerate() {
        let pending = job.pending[0];
        let duration = remainder.pending[pending].duration;
        let first = nodes.len();
        for &state in &remainder.pending[pending].states {
            let stop = stops.index_of(state);
            if nodes[first..].iter().any(|node| node.entry == stop) {
                continue;
            }
            let visits = smallvec![Visit { pending, stop, way: 0 }];
            let mut mode =
                Mode { duration, milestones: SmallVec::new(), tail: duration, regions: Regions::NONE, visits };
            if is_named[pending] {
                mode.milestones.push(Milestone { point: pending, gap: duration });
                mode.tail = Time::ZERO;
            }
            nodes.push(Node { job: index, entry: stop, exit: stop, modes: smallvec![mode] });
        }
        job.nodes = first..nodes.len();
    }
    nodes
}

/// Numbers the states that a route may stop at, as they come.
#[derive(Default)]
struct Stops {
    states: Vec<State>,
    indices: FxHashMap<State, usize>,
}

impl Stops {
    fn index_of(&mut self, state: State) -> usize {
        *self.indices.entry(state).or_insert_with(|| {
            self.states.push(state);
            self.states.len() - 1
        })
    }
}
