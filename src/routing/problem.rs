//! Jobs, the nodes at which each may be done, and the legs between them.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Demands, Mark, Timing};
use crate::budget::Halt;
use crate::sets::{Regions, Set, inverse};
use crate::task::{Comparison, Formula, Polarity};
use crate::world::{Legs, State};
use crate::{Time, limits};

/// One event, or a sub-TPO that has been summed up in a table.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub when: Formula,
    pub nodes: Range<usize>,
    pub demands: SmallVec<[usize; 2]>,
}

/// A job entered at one stop and left at another.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub job: usize,
    pub entry: usize,
    pub exit: usize,
    /// Shortest first.
    pub runs: SmallVec<[Run; 1]>,
}

/// One row of a job's table: a way to get through it.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    /// The least time from arriving to leaving.
    pub duration: Time,
    /// The points that bounds name, in order, and the time from the last of them to leaving.
    pub marks: SmallVec<[(usize, Time); 1]>,
    pub tail: Time,
    pub regions: Regions,
    pub visits: SmallVec<[Visit; 1]>,
}

/// A demand met at a stop, with the index of the way that leads there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Visit {
    pub demand: usize,
    pub stop: usize,
    pub way: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    pub node: usize,
    pub run: usize,
    /// The way that leads to the node.
    pub way: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Route {
    pub steps: Vec<Step>,
    pub last_way: usize,
}

impl Route {
    /// The same route in the mirrored problem.
    pub fn reversed(mut self) -> Route {
        self.steps.reverse();
        for step in &mut self.steps {
            std::mem::swap(&mut step.way, &mut self.last_way);
        }
        self
    }
}

/// Where routes begin, or where they end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End {
    pub stop: usize,
    /// The first, or the last, node must itself be at the stop.
    pub fixed: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub jobs: Vec<Job>,
    pub nodes: Vec<Node>,
    /// For each job, those that come before it if both are done.
    pub before: Vec<Set>,
    pub groups: Vec<Set>,
    pub timing: Timing,
    /// The job of each point, if it is part of this problem.
    pub owner: Vec<Option<usize>>,
    /// Formulas that must end up false, and regions that must be touched.
    pub taboos: Vec<Formula>,
    pub required: Regions,
    pub tracked: Polarity,
    pub legs: Arc<Legs>,
    pub start: End,
    pub finish: End,
    pub mirrored: bool,
}

impl Problem {
    /// `gate` gives what is left of each formula; whatever is left with `false` is dropped.
    pub fn new(
        demands: &Demands,
        gate: impl Fn(&Formula) -> Formula,
        legs: impl FnOnce(&[State]) -> Result<Legs, Halt>,
    ) -> Result<Problem, Halt> {
        let gated = |formula: &Formula| Some(gate(formula)).filter(|left| *left != Formula::Constant(false));
        let (mut jobs, mut owner) = (Vec::new(), vec![None; demands.list.len()]);
        for (index, demand) in demands.list.iter().enumerate() {
            if let Some(when) = gated(&demand.when) {
                owner[index] = Some(jobs.len());
                jobs.push(Job { when, nodes: 0..0, demands: smallvec![index] });
            }
        }
        let mut timing = Timing::open(owner.len());
        let present =
            |comparison: &Comparison<usize>| comparison.terms.iter().all(|&(point, _)| owner[point].is_some());
        for (comparison, when) in demands.bounds.iter().filter(|(comparison, _)| present(comparison)) {
            let Some(when) = gated(when) else { continue };
            timing.add(comparison, when, |point| &demands.list[point].when);
        }
        let bound = timing.bound_points();

        let (mut states, mut stops) = (Vec::new(), FxHashMap::default());
        let mut stop_of = |state: State| {
            *stops.entry(state).or_insert_with(|| {
                states.push(state);
                states.len() - 1
            })
        };
        let start = End { stop: stop_of(demands.start), fixed: false };
        let mut nodes = Vec::<Node>::new();
        for (index, job) in jobs.iter_mut().enumerate() {
            let (demand, first) = (job.demands[0], nodes.len());
            let duration = demands.list[demand].duration;
            let (marks, tail) =
                if bound[demand] { (smallvec![(demand, duration)], Time::ZERO) } else { (smallvec![], duration) };
            for stop in demands.list[demand].states.iter().map(|&state| stop_of(state)) {
                if nodes[first..].iter().all(|node| node.entry != stop) {
                    let visits = smallvec![Visit { demand, stop, way: 0 }];
                    let run = Run { duration, marks: marks.clone(), tail, regions: Regions::NONE, visits };
                    nodes.push(Node { job: index, entry: stop, exit: stop, runs: smallvec![run] });
                }
            }
            job.nodes = first..nodes.len();
        }
        let finish = End { stop: stop_of(demands.finish), fixed: false };
        let present = |set: &Set| Set::of(jobs.len() + 1, set.iter().filter_map(|demand| owner[demand]));
        Ok(Problem {
            before: jobs.iter().map(|job| present(&demands.before[job.demands[0]])).collect(),
            groups: demands.groups.iter().map(present).filter(|group| group.len() > 1).collect(),
            taboos: demands.taboos.iter().filter_map(gated).collect(),
            required: Regions::NONE,
            tracked: Polarity::default(),
            legs: Arc::new(legs(&states)?),
            mirrored: false,
            jobs,
            nodes,
            timing,
            owner,
            start,
            finish,
        })
    }

    /// As a node: the start when left, and the finish when reached.
    pub fn depot(&self) -> usize {
        self.nodes.len()
    }

    /// The depot counts as one more job.
    pub fn job_of(&self, node: usize) -> usize {
        self.nodes.get(node).map_or(self.jobs.len(), |node| node.job)
    }

    /// A set with room for every job and the depot.
    pub fn set_of(&self, jobs: impl IntoIterator<Item = usize>) -> Set {
        Set::of(self.jobs.len() + 1, jobs)
    }

    pub fn after(&self, before: &[Set]) -> Vec<Set> {
        inverse(before, self.jobs.len() + 1)
    }

    pub fn shortest_stay(&self, node: usize) -> Time {
        self.nodes.get(node).map_or(Time::ZERO, |node| node.runs[0].duration)
    }

    /// For each point, the least time from reaching its job to it, and from it to leaving.
    pub fn offsets(&self) -> Vec<(Time, Time)> {
        let mut offsets = vec![(Time::NEVER, Time::NEVER); self.owner.len()];
        for run in self.nodes.iter().flat_map(|node| &node.runs) {
            let (mut lead, mut rest) = (Time::ZERO, run.marks.iter().map(|&(_, gap)| gap).sum::<Time>() + run.tail);
            for &(point, gap) in &run.marks {
                (lead, rest) = (lead + gap, rest - gap);
                offsets[point] = (offsets[point].0.min(lead), offsets[point].1.min(rest));
            }
        }
        offsets
    }

    /// The stops between which an arc's legs are looked up.
    pub fn stops(&self, from: usize, to: usize) -> (usize, usize) {
        let exit = self.nodes.get(from).map_or(self.start.stop, |node| node.exit);
        let entry = self.nodes.get(to).map_or(self.finish.stop, |node| node.entry);
        if self.mirrored { (entry, exit) } else { (exit, entry) }
    }

    pub fn ways(&self, from: usize, to: usize) -> impl Iterator<Item = (Time, Regions)> + '_ {
        let (from, to) = self.stops(from, to);
        self.legs.options(from, to)
    }

    /// Each arc of a route with its way, from the depot and back to it.
    pub fn arcs<'a>(&self, route: &'a Route) -> impl Iterator<Item = (usize, usize, usize)> + use<'a> {
        let sources = std::iter::once(self.depot()).chain(route.steps.iter().map(|step| step.node));
        let targets = route.steps.iter().map(|step| (step.node, step.way)).chain([(self.depot(), route.last_way)]);
        sources.zip(targets).map(|(from, (to, way))| (from, to, way))
    }

    pub fn travel(&self, (from, to, way): (usize, usize, usize)) -> Time {
        let (from, to) = self.stops(from, to);
        self.legs.time(from, to, way)
    }

    pub fn run(&self, step: Step) -> &Run {
        &self.nodes[step.node].runs[step.run]
    }

    pub fn touched(&self, route: &Route) -> Regions {
        let ways =
            self.arcs(route).filter_map(|(from, to, way)| self.ways(from, to).nth(way)).map(|(_, regions)| regions);
        ways.chain(route.steps.iter().map(|&step| self.run(step).regions)).collect()
    }

    /// The route's points in order, and then its end.
    pub fn chain(&self, route: &Route) -> Vec<Mark> {
        let (mut chain, mut gap) = (Vec::with_capacity(route.steps.len() + 1), Time::ZERO);
        for (index, arc) in self.arcs(route).enumerate() {
            gap = (gap + self.travel(arc)).min(Time::NEVER);
            let Some(run) = route.steps.get(index).map(|&step| self.run(step)) else { break };
            for &(point, more) in &run.marks {
                chain.push(Mark { point: Some(point), gap: std::mem::take(&mut gap) + more });
            }
            gap += run.tail;
        }
        chain.push(Mark { point: None, gap });
        chain
    }

    pub fn visits(&self, route: &Route) -> Vec<Visit> {
        let of_step = |&step: &Step| {
            let with_way = move |(index, &visit): (usize, &Visit)| {
                if index == 0 { Visit { way: step.way, ..visit } } else { visit }
            };
            self.run(step).visits.iter().enumerate().map(with_way)
        };
        route.steps.iter().flat_map(of_step).collect()
    }

    /// Whether the route respects the order and the groups.
    pub fn in_order(&self, route: &Route) -> bool {
        let jobs = || route.steps.iter().map(|step| self.nodes[step.node].job);
        let mut later = self.set_of(jobs());
        let unbroken = |group: &Set| {
            !jobs().skip_while(|&job| !group.has(job)).skip_while(|&job| group.has(job)).any(|job| group.has(job))
        };
        self.groups.iter().all(unbroken)
            && jobs().all(|job| {
                let ready = !self.before[job].meets(&later);
                later.remove(job);
                ready
            })
    }

    /// Every least makespan is a multiple of this: each is a sum of the problem's numbers, unless there are general sums.
    pub fn grain(&self) -> Time {
        let runs = self.nodes.iter().flat_map(|node| &node.runs);
        let stays = runs.flat_map(|run| run.marks.iter().map(|&(_, gap)| gap).chain([run.tail]));
        let (mut grain, mut inverse) = (i64::from(!self.timing.sums.is_empty()), 1.0);
        for time in stays.chain(self.timing.constants()).chain(self.legs.times()) {
            let mut other = time.0.abs();
            // Nearly all are multiples already, which multiplying shows more quickly than dividing.
            if (other as f64 * inverse + 0.5) as i64 * grain == other {
                continue;
            }
            while other != 0 {
                (grain, other) = (other, grain % other);
            }
            inverse = 1.0 / grain as f64;
        }
        Time(grain.max(1))
    }

    /// If there is a plan, there is one no longer than this. `stretch` allows for general sums.
    pub fn horizon(&self, stretch: bool) -> Time {
        // The earliest schedule of an order is a longest path, which uses each leg, stay and lag at most once.
        let longest_leg = self.legs.times().max().unwrap_or_default();
        let stay =
            |job: &Job| self.nodes[job.nodes.clone()].iter().flat_map(|node| &node.runs).map(|run| run.duration).max();
        let release = self.timing.windows.iter().map(|window| window.earliest).max();
        let lags = self.timing.lags.iter().map(|lag| lag.least.max(Time::ZERO));
        let sums =
            self.timing.sums.iter().flat_map(|sum| [sum.comparison.low, sum.comparison.high]).flatten().map(Time::abs);
        let travel = longest_leg * (self.jobs.len() as i64 + 1);
        let mut horizon: Time =
            self.jobs.iter().filter_map(stay).chain(release).chain(lags).chain(sums).chain([travel]).sum();
        // By Cramer's rule a vertex is at most the largest minor times the sum of the constants, and each row that is
        // not a difference multiplies the minors by at most the sum of its weights.
        if stretch && self.timing.sums.iter().any(|sum| sum.comparison.terms.len() > 1) {
            let weight =
                |comparison: &Comparison<usize>| comparison.terms.iter().map(|(_, weight)| weight.abs()).sum::<i64>();
            horizon += self.timing.constants().map(Time::abs).sum();
            horizon = self.timing.sums.iter().fold(horizon, |horizon, sum| horizon * weight(&sum.comparison));
        }
        horizon.min(Time::from_seconds(limits::PLAN_SECONDS))
    }

    /// The problem with time running back from `horizon`. Its routes are this one's, reversed.
    pub fn mirror(&self, horizon: Time) -> Problem {
        let run = |run: &Run| {
            let mut tail = run.tail;
            let marks =
                run.marks.iter().rev().map(|&(point, gap)| (point, std::mem::replace(&mut tail, gap))).collect();
            Run { marks, tail, visits: SmallVec::new(), ..*run }
        };
        let node = |node: &Node| Node {
            entry: node.exit,
            exit: node.entry,
            runs: node.runs.iter().map(run).collect(),
            ..*node
        };
        Problem {
            jobs: self.jobs.clone(),
            nodes: self.nodes.iter().map(node).collect(),
            before: self.after(&self.before),
            groups: self.groups.clone(),
            timing: self.timing.mirrored(horizon),
            owner: self.owner.clone(),
            taboos: self.taboos.clone(),
            legs: self.legs.clone(),
            start: self.finish,
            finish: self.start,
            mirrored: !self.mirrored,
            ..*self
        }
    }
}
