//! The routes through a sub-TPO that are worth keeping, each as a row.

use std::collections::BTreeSet;

use smallvec::{SmallVec, smallvec};

use crate::routing::coverage::prunes;
use crate::routing::job::{Milestone, Mode, Node};
use crate::routing::problem::Problem;
use crate::routing::route::Route;
use crate::sets::{Regions, Set};
use crate::time::Time;

/// A sub-TPO that was found, as the answer reports it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct SubTpoRecord {
    /// Its pending events, in rising order.
    pub pending: Vec<usize>,
    /// The size of its table; `None` if it was left whole.
    pub rows: Option<usize>,
}

impl SubTpoRecord {
    pub(super) fn left_whole(problem: &Problem, jobs: &Set) -> SubTpoRecord {
        let mut pending: Vec<usize> = jobs.iter().flat_map(|job| problem.jobs[job].pending.clone()).collect();
        pending.sort_unstable();
        SubTpoRecord { pending, rows: None }
    }
}

pub(super) struct Row {
    /// Stops.
    pub entry: usize,
    pub exit: usize,
    pub mode: Mode,
}

pub(super) struct Table {
    pub rows: Vec<Row>,
    /// The modes have all their points as milestones, and the inner lags stay in the problem.
    pub keeps_lags: bool,
}

impl Table {
    pub fn node_count(&self) -> usize {
        self.rows.iter().map(|row| [row.entry, row.exit]).collect::<BTreeSet<_>>().len()
    }

    /// A node of `job` for each pair of ends, with the rows between those as its modes.
    pub fn nodes(&self, job: usize, problem: &Problem) -> Vec<Node> {
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by_key(|row| (row.entry, row.exit, row.mode.duration));
        let mut nodes: Vec<Node> = Vec::new();
        for Row { entry, exit, mode } in rows {
            let Some(node) = nodes.last_mut().filter(|node| node.entry == *entry && node.exit == *exit) else {
                nodes.push(Node { job, entry: *entry, exit: *exit, modes: smallvec![mode.clone()] });
                continue;
            };
            // Without inner times to tell them apart, a mode that is no shorter must be better in some region.
            let is_dominated = node.modes.iter().any(|kept| problem.tracked.no_worse(kept.regions, mode.regions));
            if self.keeps_lags || !prunes(is_dominated) {
                node.modes.push(mode.clone());
            }
        }
        nodes
    }
}

/// A route's steps, and the legs between them, as one mode that takes at least `duration`.
pub(super) fn as_one_mode(problem: &Problem, route: &Route, duration: Time) -> Mode {
    let visits = problem.visits(route).into();
    let mut joined = Mode { duration, milestones: SmallVec::new(), tail: Time::ZERO, regions: Regions::NONE, visits };
    for (position, &step) in route.steps.iter().enumerate() {
        if position > 0
            && let Some(travel) = problem.travel(problem.traversal(route, position))
        {
            joined.tail += travel.time;
            joined.regions |= travel.regions;
        }
        let mode = problem.mode(step);
        for milestone in &mode.milestones {
            joined.milestones.push(Milestone { point: milestone.point, gap: joined.tail + milestone.gap });
            joined.tail = Time::ZERO;
        }
        joined.tail += mode.tail;
        joined.regions |= mode.regions;
    }
    joined
}
