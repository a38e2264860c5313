//! One pass of dynamic programming over (jobs done, node, zone), keeping at most a given number of labels to a layer.

use super::super::schedule;
use super::guide::{Guide, Outlook};
use super::layer::{Label, Layer, Link};
use super::zone::{Layout, Zone};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Problem, Route, Run, Step};
use crate::sets::{Regions, Set};

pub(super) struct Pass {
    /// A route of the original problem that ends by the horizon, with its makespan.
    pub found: Option<(Route, Time)>,
    /// Every route that was passed over ends no sooner than this, in the direction searched.
    pub dropped: Time,
    /// Memory, not the width, limited a layer.
    pub capped: bool,
    pub work: u64,
}

/// A partial route that is being extended.
struct Parent<'a> {
    index: u32,
    label: &'a Label,
    done: &'a Set,
    layout: &'a Layout,
    zone: &'a [Time],
}

struct Beam<'a> {
    guide: &'a Guide,
    problem: &'a Problem,
    next: Layer,
    outlook: Outlook,
    scratch: Zone,
    zone: Vec<Time>,
    key: Set,
    work: u64,
}

pub(super) fn run(guide: &Guide, mut width: usize, budget: &Budget) -> Result<Pass, Halt> {
    let problem = &*guide.network.problem;
    // After the jobs and the depot, a key has a bit for each required region.
    let mut done = Set::empty(problem.jobs.len() + 1 + problem.required.len());
    let words = done.words().len();
    let layout_of =
        |done: &Set| if guide.wiring.is_empty() { Layout::default() } else { guide.wiring.layout(done, None) };
    let mut layer = Layer::new(words);
    let link = Link { node: problem.depot() as u16, ..Link::default() };
    layer.insert(
        Label { now: Time::ZERO, bound: Time::ZERO, owed: guide.total_price, link },
        done.words(),
        &layout_of(&done).blank(),
    );
    let (next, key) = (Layer::new(words), done.clone());
    let mut beam = Beam {
        guide,
        problem,
        next,
        outlook: Outlook::default(),
        scratch: Zone::default(),
        zone: Vec::new(),
        key,
        work: 0,
    };
    let (mut history, mut held) = (Vec::new(), 0);
    let mut pass = Pass { found: None, dropped: Time::NEVER, capped: false, work: 0 };

    for layers_left in (1..=problem.jobs.len()).rev() {
        for index in 0..layer.len() {
            if index % 256 == 0 {
                budget.check()?;
            }
            let (label, key, zone) = layer.get(index);
            done.copy_from(key);
            beam.extend(&Parent { index: index as u32, label, done: &done, layout: &layout_of(&done), zone });
            // Each of the two layers may take a quarter of the memory, and the links of all layers the rest.
            let room = (budget.memory / 2).saturating_sub(held) / layers_left.min(8) / size_of::<Link>();
            if beam.next.bytes() > budget.memory / 4 || beam.next.len().min(width) > room.max(1) {
                (width, pass.capped) = (width.min(beam.next.len() / 2).max(1), true);
            }
            if beam.next.len() >= 2 * width + 32 {
                beam.next.trim(width, false);
            }
        }
        beam.next.trim(width, true);
        pass.dropped = pass.dropped.min(beam.next.threshold);
        std::mem::swap(&mut layer, &mut beam.next);
        beam.next.clear();
        history.push(layer.links());
        held += layer.len() * size_of::<Link>();
    }
    pass.work = beam.work;
    pass.found = finish(guide, &layer, &history, budget)?;
    Ok(pass)
}

impl Beam<'_> {
    fn extend(&mut self, parent: &Parent<'_>) {
        let (guide, problem) = (self.guide, self.problem);
        let (label, done, from) = (parent.label, parent.done, usize::from(parent.label.link.node));
        self.work += 40 + 4 * problem.jobs.len() as u64;
        if !guide.survey(done, label.now, &mut self.outlook) {
            return;
        }
        let open_groups = || problem.groups.iter().filter(|group| group.meets(done) && !group.within(done));
        for &(reduced, to) in &guide.arcs[from] {
            let least = label.now + label.owed + reduced;
            if !self.admits(least + self.outlook.leaving_sum) {
                break;
            }
            let (to, job) = (to as usize, problem.nodes[to as usize].job);
            let allowed = !done.has(job)
                && self.outlook.forced.is_none_or(|forced| forced == job)
                && guide.network.before[job].within(done)
                && open_groups().all(|group| group.has(job));
            if !allowed || !self.admits(least + self.outlook.reduced_after(job)) {
                continue;
            }
            let owed = label.owed - guide.paid(done, from, to);
            let bound = label.bound.max(least + self.outlook.reduced_after(job));
            let child = |way: usize| Label {
                now: label.now,
                bound,
                owed,
                link: Link { parent: parent.index, way: way as u32, node: to as u16, run: 0 },
            };
            if problem.required.is_empty() {
                self.enter(parent, child(0), guide.network.travel[from][to], Regions::NONE);
            } else {
                problem
                    .ways(from, to)
                    .enumerate()
                    .for_each(|(way, (travel, regions))| self.enter(parent, child(way), travel, regions));
            }
        }
    }

    fn admits(&self, bound: Time) -> bool {
        bound <= self.guide.network.horizon && bound < self.next.threshold
    }

    /// Adds a label for each run of the node that `child` arrives at.
    fn enter(&mut self, parent: &Parent<'_>, child: Label, travel: Time, regions: Regions) {
        let (guide, to) = (self.guide, usize::from(child.link.node));
        let (node, arrival) = (&self.problem.nodes[to], child.now + travel);
        let rest = child.owed + self.outlook.reduced_after(node.job);
        if arrival > guide.network.due[to] {
            return;
        }
        let mut layout = None;
        for (index, run) in node.runs.iter().enumerate() {
            if !self.admits(arrival + run.duration + rest) {
                break;
            }
            self.work += 40;
            let Some(mut now) = self
                .departure(arrival, run)
                .filter(|&now| self.admits(now + rest) && guide.in_time(&self.outlook, to, now))
            else {
                continue;
            };
            self.key.copy_from(parent.done.words());
            self.key.insert(node.job);
            for (bit, region) in (self.problem.jobs.len() + 1..).zip(self.problem.required.iter()) {
                if (regions | run.regions).has(region) {
                    self.key.insert(bit);
                }
            }
            if !guide.wiring.is_empty() {
                self.work += 100 + 60 * run.marks.len() as u64;
                if !self.scratch.advance(
                    &guide.wiring,
                    &guide.network.windows,
                    (parent.layout, parent.zone),
                    travel,
                    run,
                ) {
                    continue;
                }
                let layout = layout.get_or_insert_with(|| guide.wiring.layout(&self.key, None));
                self.scratch.project(layout, &mut self.zone);
                now = self.zone[0];
                if !self.admits(now + rest) || !guide.lags_in_reach(&self.key, to, layout, &self.zone) {
                    continue;
                }
                guide.wiring.forget_spent(layout, &mut self.zone);
            }
            let label = Label {
                now,
                bound: child.bound.max(now + rest),
                link: Link { run: index as u16, ..child.link },
                ..child
            };
            self.next.insert(label, self.key.words(), &self.zone);
        }
    }

    /// The earliest end of a run under the windows alone.
    fn departure(&self, arrival: Time, run: &Run) -> Option<Time> {
        let pass = |now: Time, &(point, gap): &(usize, Time)| {
            let window = self.guide.network.windows[point];
            Some((now + gap).max(window.earliest)).filter(|&time| time <= window.latest)
        };
        Some(run.marks.iter().try_fold(arrival, pass)? + run.tail)
    }
}

/// The best valid route among the labels of the last layer.
fn finish(guide: &Guide, layer: &Layer, history: &[Vec<Link>], budget: &Budget) -> Result<Option<(Route, Time)>, Halt> {
    let (network, problem) = (&guide.network, &*guide.network.problem);
    let (mut endings, mut done) = (Vec::new(), Set::empty(problem.jobs.len() + 1 + problem.required.len()));
    for index in 0..layer.len() {
        let (label, key, _) = layer.get(index);
        done.copy_from(key);
        let bits = (problem.jobs.len() + 1..).zip(problem.required.iter());
        let missing: Regions = bits.filter(|(bit, _)| !done.has(*bit)).map(|(_, region)| region).collect();
        let ways = problem.ways(usize::from(label.link.node), problem.depot()).enumerate();
        let mut ways = ways.filter(|_| network.travel[usize::from(label.link.node)][problem.depot()].is_finite());
        endings.extend(
            ways.find(|(_, (_, regions))| missing.within(*regions))
                .map(|(way, (travel, _))| (label.now + travel, index, way)),
        );
    }
    endings.sort_unstable();
    let mut best: Option<(Route, Time)> = None;
    // Only general sums, which the zones do not apply, can make a route later than its label.
    for (end, mut index, last_way) in endings {
        let limit = best.as_ref().map_or(network.horizon, |(_, makespan)| *makespan - Time::TICK);
        if end > limit || best.is_some() && problem.timing.sums.is_empty() {
            break;
        }
        let mut route = Route { steps: vec![Step::default(); history.len()], last_way };
        for (step, links) in route.steps.iter_mut().zip(history).rev() {
            let Link { parent, way, node, run } = links[index];
            (*step, index) = (Step { node: node.into(), run: run.into(), way: way as usize }, parent as usize);
        }
        let route = if problem.mirrored { route.reversed() } else { route };
        budget.check()?;
        if let Some(makespan) =
            schedule::makespan(network.original(), &route, budget)?.filter(|&makespan| makespan <= limit)
        {
            best = Some((route, makespan));
        }
    }
    Ok(best)
}
