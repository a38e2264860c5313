//! Extends the labels of one layer by one job each, which gives the next.
//!
//! Labels with the same jobs done have the same worth, load and offers begun. With the same node they are also inside the
//! same groups. So the layer's rule of dominance holds as it does without offers.

use crate::routing::coverage::prunes;
use crate::routing::timing::{Window, openings};
use crate::routing::zone::{Axes, Zone, ZoneBuffer};
use crate::sets::{Regions, Set};
use crate::solve::search::extension::{empty_key, region_bits};
use crate::solve::search::layer::{BackPointer, Label, Layer};
use crate::solve::selection::menu::{Menu, Points};
use crate::solve::selection::prospects::{Appraiser, Prospects};
use crate::solve::work::Work;
use crate::task::load::Amounts;
use crate::time::Time;
use crate::world::way::Travel;

const WORK_PER_JOB: Work = 25;
const WORK_PER_LABEL_MADE: Work = 60;
const WORK_PER_PATH: Work = 30;

/// A layer keeps the labels of least bound, and so is given the negative of their points as that.
fn rank_of(points: Points) -> Time {
    Time::from_micros(-points)
}

pub(super) fn points_of(rank: Time) -> Points {
    -rank.micros()
}

/// A partial route that is being extended.
struct Parent<'a> {
    index: usize,
    now: Time,
    zone: Zone<'a>,
}

pub(super) struct Extender<'a> {
    appraiser: Appraiser<'a>,
    menu: &'a Menu,
    /// A label that cannot reach so many is of no interest.
    pub points_needed: Points,
    pub next: Layer,
    pub work: Work,
    /// For the parent in hand.
    pub done: Set,
    pub prospects: Prospects,
    /// For the label being made.
    key: Set,
    zone_buffer: ZoneBuffer,
    zone_paths: Vec<Time>,
}

impl<'a> Extender<'a> {
    pub fn new(appraiser: Appraiser<'a>, points_needed: Points) -> Extender<'a> {
        let menu = appraiser.menu;
        let key = empty_key(menu.problem());
        Extender {
            next: Layer::new(key.words().len()),
            work: 0,
            done: key.clone(),
            prospects: Prospects::new(menu.problem()),
            zone_buffer: ZoneBuffer::default(),
            zone_paths: Vec::new(),
            appraiser,
            menu,
            points_needed,
            key,
        }
    }

    /// It holds the route that is still at the depot.
    pub fn first_layer(&self) -> Layer {
        let key = empty_key(self.menu.problem());
        let back = BackPointer { node: self.menu.problem().depot() as u16, ..BackPointer::default() };
        let label = Label { now: Time::ZERO, bound: -Time::NEVER, duals_left: Time::ZERO, back };
        let mut layer = Layer::new(key.words().len());
        layer.insert(label, key.words(), &self.axes(&key).initial_paths());
        layer
    }

    fn axes(&self, done: &Set) -> Axes {
        if self.menu.lags.is_empty() { Axes::default() } else { self.menu.lags.axes(done, None) }
    }

    /// False if the label is a dead end. Otherwise `done` and `prospects` are then its own.
    pub fn extend(&mut self, layer: &Layer, index: usize) -> bool {
        let Menu { network, .. } = self.menu;
        let problem = self.menu.problem();
        let label = layer.label(index);
        let node = usize::from(label.back.node);
        self.done.copy_from(layer.key(index));
        self.work += WORK_PER_JOB * problem.nodes.len() as Work;
        if points_of(label.bound) < self.points_needed
            || !self.appraiser.look_ahead(&self.done, node, label.now, &mut self.prospects)
        {
            return false;
        }
        let axes = self.axes(&self.done);
        let parent = Parent { index, now: label.now, zone: Zone { axes: &axes, paths: layer.zone_paths(index) } };
        let aboard = if problem.cargo.is_limited() { problem.aboard_after(&self.done) } else { Amounts::new() };
        for to in network.targets(node).filter(|&to| to != problem.depot()) {
            let job = problem.job_of(to);
            if !self.may_come_next(problem.job_of(node), job) || !problem.cargo.allows(&aboard, &problem.jobs[job].load)
            {
                continue;
            }
            if problem.required.is_empty() {
                self.enter(&parent, to, 0, Travel { time: network.travel[node][to], regions: Regions::NONE });
            } else {
                for (way, travel) in problem.travels(node, to).enumerate() {
                    self.enter(&parent, to, way, travel);
                }
            }
        }
        true
    }

    /// A job comes after those of its predecessors that are owed. A group is not entered twice, or left while it is owed.
    fn may_come_next(&self, last: usize, job: usize) -> bool {
        let Prospects { gone, owed, .. } = &self.prospects;
        let keeps = |group: &Set| match (group.has(last), group.has(job)) {
            (false, true) => !group.meets(&self.done),
            (true, false) => !group.meets(owed),
            _ => true,
        };
        !gone.has(job) && !self.menu.network.before[job].meets(owed) && self.menu.problem().groups.iter().all(keeps)
    }

    /// Adds a label for each window of the node's job. Nothing is collapsed here, so the node has one mode.
    fn enter(&mut self, parent: &Parent<'_>, to: usize, way: usize, travel: Travel) {
        let Menu { network, lags, .. } = self.menu;
        let problem = self.menu.problem();
        let job = problem.job_of(to);
        let mode = &problem.nodes[to].modes[0];
        let arrival = parent.now + travel.time;
        if prunes(arrival > network.latest_arrival[to]) {
            return;
        }
        let window = mode.milestones.first().map_or(Window::OPEN, |milestone| network.windows[milestone.point]);
        for opening in openings(problem.closures_of(job)) {
            let window = window.common(opening);
            let mut now = window.earliest.max(arrival + mode.duration);
            if prunes(now > window.latest) {
                continue;
            }
            // The windows only get later.
            let Some(mut bound) = self.admitted(to, now) else { break };
            self.set_key(job, travel.regions);
            self.zone_paths.clear();
            if !lags.is_empty() {
                self.work += WORK_PER_PATH * parent.zone.paths.len() as Work;
                if !self.zone_buffer.advance(lags, &network.windows, parent.zone, travel.time, mode, opening) {
                    continue;
                }
                let axes = lags.axes_after(parent.zone.axes, mode, &self.key);
                self.zone_buffer.project(&axes, &mut self.zone_paths);
                let zone = Zone { axes: &axes, paths: &self.zone_paths };
                now = zone.now();
                let Some(with_lags) = self.admitted(to, now) else { continue };
                if prunes(!self.can_close_owed_lags(to, zone)) {
                    continue;
                }
                bound = with_lags;
                lags.forget_spent_lags(&axes, &mut self.zone_paths);
            }
            self.work += WORK_PER_LABEL_MADE;
            let back = BackPointer { parent: parent.index as u32, way: way as u32, node: to as u16, mode: 0 };
            self.next.insert(Label { now, bound, duals_left: Time::ZERO, back }, self.key.words(), &self.zone_paths);
        }
    }

    /// The rank of a label that leaves the node at `now`, if it could be worth enough and be among those that the layer keeps.
    fn admitted(&self, node: usize, now: Time) -> Option<Time> {
        let points = self.appraiser.most_points(&self.prospects, node, now)?;
        if prunes(points < self.points_needed) {
            return None;
        }
        Some(rank_of(points)).filter(|&rank| rank < self.next.threshold)
    }

    /// An upper limit on a lag to a job that is owed binds, so the way there must fit within it.
    fn can_close_owed_lags(&self, node: usize, zone: Zone<'_>) -> bool {
        let Menu { network, lags, .. } = self.menu;
        let problem = self.menu.problem();
        zone.pushable_points().all(|elapsed| {
            lags.incoming[elapsed.point].iter().all(|lag| {
                let job = lags.job_of_point[lag.other_point];
                let is_in_reach =
                    |to: usize| elapsed.time + network.reach[node][to] + problem.shortest_stay(to) <= -lag.least;
                self.key.has(job) || !self.prospects.owed.has(job) || problem.nodes_of(job).any(is_in_reach)
            })
        })
    }

    fn set_key(&mut self, job: usize, touched: Regions) {
        self.key.copy_from(self.done.words());
        self.key.insert(job);
        for (bit, _) in region_bits(self.menu.problem()).filter(|&(_, region)| touched.has(region)) {
            self.key.insert(bit);
        }
    }
}
