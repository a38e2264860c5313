//! Tabulates a small sub-TPO by dynamic programming. Unlike a table of optima, it can keep the ties to the outside.
//!
//! A row is dropped only for one with the same ends and required regions whose zone, over the arrival, the departure
//! and the points tied to the outside, is no tighter. The rest of the plan sees nothing else of it.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::budget::{Budget, Halt};
use crate::routing::coverage::prunes;
use crate::routing::problem::Problem;
use crate::routing::route::{Route, Step};
use crate::routing::timing::Window;
use crate::routing::zone::{Axes, LagGraph, Zone, ZoneBuffer, is_no_tighter};
use crate::sets::{Regions, Set};
use crate::solve::decompose::table::{Row, Table, as_one_mode};
use crate::solve::decompose::ties::tied_points;
use crate::time::Time;
use crate::world::way::Travel;

/// Past these sizes the sub-TPO is better left to the search, which has bounds.
const MOST_EXTENSIONS: usize = 30_000;
const MOST_ROWS: usize = 600;

/// Partial routes that agree in this have the same completions.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    done: Set,
    /// The stops at which it began and now stands. They mean nothing while no job is done.
    entry: usize,
    exit: usize,
    required_regions: Regions,
}

struct PartialRoute {
    zone_paths: Vec<Time>,
    steps: SmallVec<[Step; 8]>,
}

type PartialRoutes = BTreeMap<Key, Vec<PartialRoute>>;

/// The sub-TPO has too many ways through it.
struct TooLarge;

/// `None` if the table would be too large.
pub(super) fn by_enumeration(problem: &Problem, jobs: &Set, budget: &Budget) -> Result<Option<Table>, Halt> {
    let mut enumeration = Enumeration {
        problem,
        jobs,
        after: problem.successors(&problem.before),
        lags: LagGraph::new(problem),
        buffer: ZoneBuffer::default(),
        zone_paths: Vec::new(),
        extensions: 0,
    };
    let start = Key { done: problem.set_of([]), entry: 0, exit: 0, required_regions: Regions::NONE };
    let empty_route =
        PartialRoute { zone_paths: enumeration.axes(&start.done).initial_paths(), steps: SmallVec::new() };
    let mut routes = BTreeMap::from([(start, vec![empty_route])]);
    for _ in 0..jobs.len() {
        budget.check()?;
        let Ok(longer) = enumeration.one_job_longer(&routes) else { return Ok(None) };
        routes = longer;
    }
    let table = enumeration.table_of(routes);
    Ok((table.rows.len() <= MOST_ROWS).then_some(table))
}

struct Enumeration<'a> {
    problem: &'a Problem,
    jobs: &'a Set,
    after: Vec<Set>,
    lags: LagGraph,
    buffer: ZoneBuffer,
    zone_paths: Vec<Time>,
    extensions: usize,
}

impl Enumeration<'_> {
    fn axes(&self, done: &Set) -> Axes {
        self.lags.axes(done, Some(self.jobs))
    }

    fn one_job_longer(&mut self, routes: &PartialRoutes) -> Result<PartialRoutes, TooLarge> {
        let mut longer = PartialRoutes::new();
        for (key, routes) in routes {
            let axes = self.axes(&key.done);
            for job in self.jobs.iter() {
                if self.may_come_next(&key.done, job) {
                    self.extend(key, &axes, routes, job, &mut longer)?;
                }
            }
        }
        longer.retain(|_, routes| !routes.is_empty());
        Ok(longer)
    }

    fn may_come_next(&self, done: &Set, job: usize) -> bool {
        let is_open = |group: &&Set| group.within(self.jobs) && group.meets(done) && !group.within(done);
        !done.has(job)
            && self.problem.groups.iter().filter(is_open).all(|group| group.has(job))
            && self.problem.before[job].common(self.jobs).all(|earlier| done.has(earlier))
            && !self.after[job].meets(done)
    }

    /// Adds each way of doing `job` after each of some routes that share a key.
    fn extend(
        &mut self,
        key: &Key,
        axes: &Axes,
        routes: &[PartialRoute],
        job: usize,
        longer: &mut PartialRoutes,
    ) -> Result<(), TooLarge> {
        let problem = self.problem;
        let mut done = key.done.clone();
        done.insert(job);
        let new_axes = self.axes(&done);
        for (step, travel) in self.steps_into(job, key) {
            let node = &problem.nodes[step.node];
            let mode = problem.mode(step);
            let entry = if key.done.is_empty() { node.entry } else { key.entry };
            let required_regions = (key.required_regions | travel.regions | mode.regions) & problem.required;
            let kept = longer.entry(Key { done: done.clone(), entry, exit: node.exit, required_regions }).or_default();
            for route in routes {
                let zone = Zone { axes, paths: &route.zone_paths };
                if self.buffer.advance(&self.lags, &problem.timing.windows, zone, travel.time, mode, Window::OPEN) {
                    self.buffer.project(&new_axes, &mut self.zone_paths);
                    keep_unless_dominated(kept, &self.zone_paths, route, step);
                }
            }
            self.extensions += routes.len();
            if self.extensions > MOST_EXTENSIONS || kept.len() > MOST_ROWS {
                return Err(TooLarge);
            }
        }
        Ok(())
    }

    /// Each step that does `job` next, with its leg. The first job has none.
    fn steps_into(&self, job: usize, from: &Key) -> Vec<(Step, Travel)> {
        let mut steps = Vec::new();
        for node in self.problem.nodes_of(job) {
            let mut add_each_mode = |way: usize, travel: Travel| {
                steps.extend((0..self.problem.nodes[node].modes.len()).map(|mode| (Step { node, mode, way }, travel)));
            };
            if from.done.is_empty() {
                add_each_mode(0, Travel::default());
                continue;
            }
            for (way, travel) in self.problem.legs.travels(from.exit, self.problem.nodes[node].entry).enumerate() {
                add_each_mode(way, travel);
            }
        }
        steps
    }

    fn table_of(&self, complete: PartialRoutes) -> Table {
        let is_tied = !tied_points(self.problem, self.jobs).is_empty();
        let axes = self.axes(self.jobs);
        let mut rows = Vec::new();
        for (key, routes) in complete {
            for route in routes {
                let duration = Zone { axes: &axes, paths: &route.zone_paths }.time_since_arrival();
                let mut mode = as_one_mode(self.problem, &Route::new(route.steps.into_vec(), 0), duration);
                if !is_tied {
                    mode.milestones.clear();
                    mode.tail = duration;
                }
                rows.push(Row { entry: key.entry, exit: key.exit, mode });
            }
        }
        Table { rows, keeps_lags: is_tied }
    }
}

/// For `route` with one more `step`, which gives it `zone_paths`.
fn keep_unless_dominated(kept: &mut Vec<PartialRoute>, zone_paths: &[Time], route: &PartialRoute, step: Step) {
    if prunes(kept.iter().any(|other| is_no_tighter(&other.zone_paths, zone_paths))) {
        return;
    }
    kept.retain(|other| !prunes(is_no_tighter(zone_paths, &other.zone_paths)));
    let mut steps = SmallVec::from_slice(&route.steps);
    steps.push(step);
    kept.push(PartialRoute { zone_paths: zone_paths.to_vec(), steps });
}
