//! From what a task still asks for to a routing problem.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::Halt;
use crate::routing::direction::Direction;
use crate::routing::job::{Job, Milestone, Mode, Node, Visit};
use crate::routing::offers::{Offers, Terms};
use crate::routing::prize::{Prize, Stakes};
use crate::routing::problem::{Problem, Terminal};
use crate::routing::remainder::{Pending, Remainder};
use crate::routing::timing::Timing;
use crate::sets::{Regions, Set};
use crate::task::formula::{Formula, Polarity};
use crate::time::Time;
use crate::world::legs::Legs;
use crate::world::state::{ANYWHERE, State};

/// `decide` gives the formula that the problem has in place of each of the remainder's. An event, bound or nogood that
/// it makes false is left out. The choices stay open. `find_legs` is given the states of the problem's stops.
pub(crate) fn reduce(
    remainder: &Remainder,
    decide: impl Fn(&Formula) -> Formula,
    find_legs: impl FnOnce(&[State]) -> Result<Legs, Halt>,
) -> Result<Problem, Halt> {
    let terms_of = |pending: &Pending| Terms {
        when: decide(&pending.when),
        prize: Prize { worth: pending.worth, chosen: Regions::NONE },
    };
    let offers = Offers { terms: remainder.pending.iter().map(terms_of).collect(), sure: Prize::default() };
    let mut problem = reduce_to_offers(remainder, offers, decide, find_legs)?;
    problem.stakes.choices.clone_from(&remainder.choices);
    Ok(problem)
}

/// Likewise, but `offers` say which events it has and which choices are true.
pub(crate) fn reduce_to_offers(
    remainder: &Remainder,
    offers: Offers,
    decide: impl Fn(&Formula) -> Formula,
    find_legs: impl FnOnce(&[State]) -> Result<Legs, Halt>,
) -> Result<Problem, Halt> {
    let mut jobs = Vec::new();
    let mut job_of_point = vec![None; remainder.pending.len()];
    for (index, Terms { when, prize }) in offers.terms.iter().cloned().enumerate() {
        if !when.is_never() {
            job_of_point[index] = Some(jobs.len());
            let load = remainder.pending[index].load.clone();
            jobs.push(Job { when, nodes: 0..0, pending: smallvec![index], prize, load });
        }
    }
    let timing = timing_of(remainder, &offers.terms, &decide);

    let mut stops = Stops::default();
    let start = Terminal { stop: stops.index_of(remainder.start), fixed: false };
    let nodes = add_nodes(&mut jobs, remainder, &timing, &mut stops);
    let ends: Vec<usize> = remainder.ends.iter().map(|&end| stops.index_of(end)).collect();
    let finish = Terminal { stop: if let [only] = ends[..] { only } else { stops.index_of(ANYWHERE) }, fixed: false };
    let mut legs = find_legs(&stops.states)?.at_pace(remainder.pace);
    if ends.len() > 1 {
        legs = legs.ending_at(finish.stop, &ends);
    }

    let as_jobs = |pending: &Set| Set::of(jobs.len() + 1, pending.iter().filter_map(|index| job_of_point[index]));
    Ok(Problem {
        before: jobs.iter().map(|job| as_jobs(&remainder.before[job.pending[0]])).collect(),
        groups: remainder.groups.iter().map(as_jobs).filter(|group| group.len() > 1).collect(),
        nogoods: remainder.nogoods.iter().map(decide).filter(|nogood| !nogood.is_never()).collect(),
        cargo: remainder.cargo.clone(),
        stakes: Stakes { sure: offers.sure, ..Stakes::default() },
        required: Regions::NONE,
        tracked: Polarity::default(),
        legs: Arc::new(legs),
        direction: Direction::Forwards,
        jobs,
        nodes,
        timing,
        job_of_point,
        start,
        finish,
    })
}

/// Each bound binds only if the jobs that it names are done, and its condition says so.
fn timing_of(remainder: &Remainder, terms: &[Terms], decide: impl Fn(&Formula) -> Formula) -> Timing {
    let is_there = |point: usize| !terms[point].when.is_never();
    let mut timing = Timing { finish_by: remainder.finish_by, ..Timing::open(terms.len()) };
    for bound in remainder.bounds.iter().filter(|bound| bound.comparison.variables().all(is_there)) {
        let points = || bound.comparison.variables();
        let asks_no_more = bound.when == Formula::all(points().map(|point| remainder.pending[point].when.if_taken()));
        let own = if asks_no_more { Formula::ALWAYS } else { decide(&bound.when) };
        let when = Formula::all(points().map(|point| terms[point].when.clone()).chain([own]));
        if !when.is_never() {
            timing.add(&bound.comparison, when, |point| &terms[point].when);
        }
    }
    timing.closures = remainder.closures.iter().copied().filter(|closure| is_there(closure.point)).collect();
    timing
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
