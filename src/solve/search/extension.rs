//! Extends the labels of one layer by one job each, which gives the next.
//!
//! A label's lower bound is its time, plus the duals that it has still to pay, plus the least reduced costs of the jobs
//! that are left; or else what the table of completions says, if that is more.

use crate::routing::coverage::prunes;
use crate::routing::job::Mode;
use crate::routing::problem::Problem;
use crate::routing::timing::{Window, openings};
use crate::routing::zone::{Axes, Zone, ZoneBuffer};
use crate::sets::{Regions, Set};
use crate::solve::search::layer::{BackPointer, Label, Layer};
use crate::solve::search::pruning::{Lookahead, Pruner};
use crate::solve::search::spending::Stride;
use crate::solve::work::Work;
use crate::task::load::Amounts;
use crate::time::Time;
use crate::world::way::Travel;

/// A leg's ways are sorted by time.
const QUICKEST_WAY: usize = 0;

const WORK_PER_LABEL: Work = 40;
const WORK_PER_JOB_LOOKED_AHEAD: Work = 4;
const WORK_PER_MODE: Work = 40;
const WORK_PER_ZONE: Work = 200;
const WORK_PER_PATH: Work = 8;
const WORK_PER_CUT: Work = 3;
const WORK_PER_MILESTONE: Work = 60;

/// A label's key has a bit for each job, one for the depot, and then one for each required region.
pub(crate) fn empty_key(problem: &Problem) -> Set {
    Set::empty(problem.depot_job() + 1 + problem.required.len())
}

/// Each required region, after its bit in a key.
pub(crate) fn region_bits(problem: &Problem) -> impl Iterator<Item = (usize, usize)> {
    (problem.depot_job() + 1..).zip(problem.required.iter())
}

/// A partial route that is being extended.
struct Parent<'a> {
    index: usize,
    label: &'a Label,
    done: &'a Set,
    zone: Zone<'a>,
    /// Of each limit on a sum. A layer keeps this after the zone's paths, as less is better of both.
    spent: &'a [Time],
}

/// An arc that a parent may take, and what is known before the mode at its end is chosen.
#[derive(Clone, Copy)]
struct Extension {
    to: usize,
    /// The one of its job's windows that it is to be done in.
    opening: Window,
    bound: Time,
    duals_left: Time,
    least_completion: Time,
}

pub(super) struct Extender<'a> {
    pruner: &'a Pruner,
    problem: &'a Problem,
    /// It goes on only to these jobs.
    jobs: Set,
    pub next: Layer,
    pub work: Work,
    /// For the parent in hand.
    lookahead: Lookahead,
    /// For the label being made.
    key: Set,
    zone_buffer: ZoneBuffer,
    zone_paths: Vec<Time>,
}

impl<'a> Extender<'a> {
    pub fn new(pruner: &'a Pruner, jobs: Set) -> Extender<'a> {
        let problem = &*pruner.network.problem;
        let key = empty_key(problem);
        Extender {
            pruner,
            jobs,
            problem,
            next: Layer::new(key.words().len()),
            work: 0,
            lookahead: Lookahead::default(),
            key,
            zone_buffer: ZoneBuffer::default(),
            zone_paths: Vec::new(),
        }
    }

    /// It holds the route that is still at the depot.
    pub fn first_layer(&self) -> Layer {
        let key = empty_key(self.problem);
        let back = BackPointer { node: self.problem.depot() as u16, ..BackPointer::default() };
        let label = Label { now: Time::ZERO, bound: Time::ZERO, duals_left: self.pruner.total_duals, back };
        let mut layer = Layer::new(key.words().len());
        let mut paths = self.axes(&key).initial_paths();
        paths.resize(paths.len() + self.pruner.spending.limit_count(), Time::ZERO);
        layer.insert(label, key.words(), &paths);
        layer
    }

    fn axes(&self, done: &Set) -> Axes {
        if self.pruner.lags.is_empty() { Axes::default() } else { self.pruner.lags.axes(done, None) }
    }

    /// Whether a label with this bound could end by the horizon, and be among those that the next layer keeps.
    fn admits(&self, bound: Time) -> bool {
        bound <= self.pruner.network.horizon && bound < self.next.threshold
    }

    /// `index` is what its children know the label by. `done` is scratch space.
    pub fn extend_label(&mut self, layer: &Layer, label: usize, index: usize, done: &mut Set) {
        done.copy_from(layer.key(label));
        let resources = layer.zone_paths(label);
        let (paths, spent) = resources.split_at(resources.len() - self.pruner.spending.limit_count());
        let zone = Zone { axes: &self.axes(done), paths };
        self.extend(&Parent { index, label: layer.label(label), done, zone, spent });
    }

    fn extend(&mut self, parent: &Parent<'_>) {
        let pruner = self.pruner;
        let Parent { label, done, .. } = *parent;
        self.work += WORK_PER_LABEL + WORK_PER_JOB_LOOKED_AHEAD * self.problem.jobs.len() as Work;
        if !pruner.look_ahead(done, label.now, &mut self.lookahead) {
            return;
        }
        let from = usize::from(label.back.node);
        let aboard = if self.problem.cargo.is_limited() { self.problem.aboard_after(done) } else { Amounts::new() };
        let duals_on_leaving = label.duals_left + pruner.duals_suspended_at(done, from);
        for candidate in &pruner.successors[from] {
            let bound_so_far = label.now + label.duals_left + candidate.reduced_cost;
            // The candidates only get dearer.
            if prunes(!self.admits(bound_so_far + self.lookahead.leaving_sum)) {
                break;
            }
            let to = candidate.index as usize;
            let job = self.problem.nodes[to].job;
            let load = &self.problem.jobs[job].load;
            if !self.may_come_next(done, job) || prunes(!self.problem.cargo.allows(&aboard, load)) {
                continue;
            }
            let bound = bound_so_far + self.lookahead.reduced_costs_after(job);
            let least_completion = pruner.least_completion(&self.lookahead, job);
            if prunes(!self.admits(bound)) {
                continue;
            }
            if prunes(!self.admits(label.now + pruner.network.cost(from, to) + least_completion)) {
                continue;
            }
            self.work += WORK_PER_CUT * pruner.cuts_looked_at(from, to) as Work;
            let duals_left = duals_on_leaving - pruner.duals_paid(done, from, to);
            for opening in openings(self.problem.closures_of(job)) {
                self.take_each_way(
                    parent,
                    Extension { to, opening, bound: bound.max(label.bound), duals_left, least_completion },
                );
            }
        }
    }

    fn take_each_way(&mut self, parent: &Parent<'_>, extension: Extension) {
        let from = usize::from(parent.label.back.node);
        if self.problem.required.is_empty() {
            let travel = Travel { time: self.pruner.network.travel[from][extension.to], regions: Regions::NONE };
            self.enter(parent, extension, QUICKEST_WAY, travel);
        } else {
            for (way, travel) in self.problem.travels(from, extension.to).enumerate() {
                self.enter(parent, extension, way, travel);
            }
        }
    }

    /// In every route, a job comes once, after all its predecessors, and not while a group that it is outside is open.
    fn may_come_next(&self, done: &Set, job: usize) -> bool {
        let mut open_groups = self.problem.groups.iter().filter(|group| group.meets(done) && !group.within(done));
        self.jobs.has(job)
            && !done.has(job)
            && self.lookahead.forced.is_none_or(|forced| forced == job)
            && self.pruner.network.before[job].within(done)
            && open_groups.all(|group| group.has(job))
    }

    /// Adds a label for each mode of the node that the extension leads to.
    fn enter(&mut self, parent: &Parent<'_>, extension: Extension, way: usize, travel: Travel) {
        let pruner = self.pruner;
        let Extension { to, opening, duals_left, .. } = extension;
        let arrival = parent.label.now + travel.time;
        if prunes(arrival > pruner.network.latest_arrival[to]) {
            return;
        }
        let node = &self.problem.nodes[to];
        // The table and the duals each bound the whole rest of the route, so the greater counts and not their sum.
        let least_to_go = extension.least_completion.max(duals_left + self.lookahead.reduced_costs_after(node.job));
        let by_first_mode = BackPointer { parent: parent.index as u32, way: way as u32, node: to as u16, mode: 0 };
        // All modes share them, and most extensions fail before they are needed.
        let mut axes = None;
        for (index, mode) in node.modes.iter().enumerate() {
            // The modes only get longer.
            if prunes(!self.admits(arrival + mode.duration + least_to_go)) {
                break;
            }
            self.work += WORK_PER_MODE;
            let Some(mut now) = self.departure(arrival, mode, opening) else { continue };
            if !self.admits(now + least_to_go) || prunes(!pruner.can_reach_all_in_time(&self.lookahead, to, now)) {
                continue;
            }
            self.set_key(parent.done, node.job, travel.regions | mode.regions);
            self.zone_paths.clear();
            if !pruner.lags.is_empty() {
                self.work += work_to_advance(parent.zone, mode);
                let windows = &pruner.network.windows;
                if !self.zone_buffer.advance(&pruner.lags, windows, parent.zone, travel.time, mode, opening) {
                    continue;
                }
                let axes = axes.get_or_insert_with(|| pruner.lags.axes_after(parent.zone.axes, mode, &self.key));
                self.zone_buffer.project(axes, &mut self.zone_paths);
                let zone = Zone { axes, paths: &self.zone_paths };
                now = zone.now();
                if !self.admits(now + least_to_go) || !pruner.can_close_all_lags(&self.key, to, zone, least_to_go) {
                    continue;
                }
                pruner.lags.forget_spent_lags(axes, &mut self.zone_paths);
            }
            let reach = &pruner.reach_to_job[to];
            let stride = Stride { done_before: parent.done, travel: travel.time, mode, done_after: &self.key, reach };
            if !pruner.spending.advance(parent.spent, &stride, &mut self.zone_paths) {
                continue;
            }
            let back = BackPointer { mode: index as u16, ..by_first_mode };
            let label = Label { now, bound: extension.bound.max(now + least_to_go), duals_left, back };
            self.next.insert(label, self.key.words(), &self.zone_paths);
        }
    }

    fn set_key(&mut self, parent_key: &Set, job: usize, touched: Regions) {
        self.key.copy_from(parent_key.words());
        self.key.insert(job);
        for (bit, region) in region_bits(self.problem) {
            if touched.has(region) {
                self.key.insert(bit);
            }
        }
    }

    /// The earliest end of a mode under the windows alone.
    fn departure(&self, arrival: Time, mode: &Mode, opening: Window) -> Option<Time> {
        let mut now = arrival;
        for milestone in &mode.milestones {
            let window = self.pruner.network.windows[milestone.point].common(opening);
            now = (now + milestone.gap).max(window.earliest);
            if prunes(now > window.latest) {
                return None;
            }
        }
        Some(now + mode.tail)
    }
}

fn work_to_advance(zone: Zone<'_>, mode: &Mode) -> Work {
    let per_milestone = WORK_PER_MILESTONE + WORK_PER_PATH * zone.paths.len() as Work;
    WORK_PER_ZONE + per_milestone * mode.milestones.len() as Work
}
