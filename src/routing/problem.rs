//! Jobs, their order and bounds, and the legs between their stops.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use crate::routing::cargo::Cargo;
use crate::routing::direction::Direction;
use crate::routing::job::{Job, Mode, Node, Visit};
use crate::routing::prize::{Prize, Stakes};
use crate::routing::route::{Route, Step, Traversal};
use crate::routing::timing::{ChainEntry, Closure, Timing};
use crate::sets::{Regions, Set, inverse};
use crate::task::formula::{Formula, Polarity};
use crate::task::load::Amounts;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::legs::Legs;
use crate::world::way::Travel;

/// Where routes begin, or where they end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Terminal {
    pub stop: usize,
    /// The first, or the last, node must itself be at the stop.
    pub fixed: bool,
}

/// The *depot* is one more node after the last, and one more job: the start when it is left, the finish when reached.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub jobs: Vec<Job>,
    pub nodes: Vec<Node>,
    /// For each job, those that come before it if both are done.
    pub before: Vec<Set>,
    /// Jobs that no other may come between.
    pub groups: Vec<Set>,
    pub timing: Timing,
    pub cargo: Cargo,
    pub stakes: Stakes,
    /// `None` for a point that is not part of this problem.
    pub job_of_point: Vec<Option<usize>>,
    /// Formulas that must end up false.
    pub nogoods: Vec<Formula>,
    /// Regions that must be touched.
    pub required: Regions,
    /// The regions that the legs have more than one way for.
    pub tracked: Polarity,
    pub legs: Arc<Legs>,
    pub start: Terminal,
    pub finish: Terminal,
    pub direction: Direction,
}

/// Jobs of which a route does all or none.
#[derive(Clone, Default)]
pub(crate) struct Offer {
    pub jobs: Vec<usize>,
    pub worth: Worth,
}

/// Where a point lies within its job, whichever mode is used.
#[derive(Clone, Copy)]
pub(crate) struct PointOffsets {
    /// The least time from reaching the job to the point, and from the point to leaving.
    pub since_arrival: Time,
    pub until_departure: Time,
}

/// The two stops of a leg, as indices into the legs.
pub(crate) struct LegStops {
    pub from: usize,
    pub to: usize,
}

impl Problem {
    /// The depot as a node.
    pub fn depot(&self) -> usize {
        self.nodes.len()
    }

    /// The depot as a job.
    pub fn depot_job(&self) -> usize {
        self.jobs.len()
    }

    pub fn job_of(&self, node: usize) -> usize {
        self.nodes.get(node).map_or(self.depot_job(), |node| node.job)
    }

    pub fn nodes_of(&self, job: usize) -> Range<usize> {
        self.jobs.get(job).map_or(self.depot()..self.depot() + 1, |job| job.nodes.clone())
    }

    /// The modes of all the job's nodes.
    pub fn modes_of(&self, job: usize) -> impl Iterator<Item = &Mode> {
        self.nodes[self.nodes_of(job)].iter().flat_map(|node| &node.modes)
    }

    pub fn mode(&self, step: Step) -> &Mode {
        &self.nodes[step.node].modes[step.mode]
    }

    /// The least time from the node's entry to its exit. For a collapsed sub-TPO, that includes the travel between the two.
    pub fn shortest_stay(&self, node: usize) -> Time {
        self.nodes.get(node).map_or(Time::ZERO, |node| node.modes[0].duration)
    }

    /// Whether every plan does the job, whatever regions it touches.
    pub fn is_certain(&self, job: usize) -> bool {
        self.jobs[job].when.is_always()
    }

    pub fn certain_jobs(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.jobs.len()).filter(|&job| self.is_certain(job))
    }

    /// The stretches between the job's windows. A job that has any is a single event.
    pub fn closures_of(&self, job: usize) -> &[Closure] {
        if self.timing.closures.is_empty() { &[] } else { self.timing.closures_of(self.jobs[job].pending[0]) }
    }

    /// What is aboard once these jobs are done. The set may have further members, which do not count.
    pub fn aboard_after(&self, done: &Set) -> Amounts {
        self.cargo.after(done.iter().filter_map(|job| self.jobs.get(job)).map(|job| &job.load))
    }

    /// The jobs that share each condition, other than the certain ones.
    pub fn offers(&self) -> Vec<Offer> {
        let mut by_condition: BTreeMap<&Formula, Offer> = BTreeMap::new();
        for (index, job) in self.jobs.iter().enumerate().filter(|(_, job)| !job.when.is_always()) {
            let offer = by_condition.entry(&job.when).or_default();
            offer.jobs.push(index);
            offer.worth += job.prize.worth;
        }
        by_condition.into_values().collect()
    }

    /// A set with room for every job and the depot.
    pub fn set_of(&self, jobs: impl IntoIterator<Item = usize>) -> Set {
        Set::of(self.jobs.len() + 1, jobs)
    }

    /// For each job, those that come after it under an order.
    pub fn successors(&self, before: &[Set]) -> Vec<Set> {
        inverse(before, self.jobs.len() + 1)
    }

    /// Whether the point belongs to one of the jobs.
    pub fn is_point_of(&self, point: usize, jobs: &Set) -> bool {
        self.job_of_point[point].is_some_and(|job| jobs.has(job))
    }

    pub fn point_offsets(&self) -> Vec<PointOffsets> {
        let unknown = PointOffsets { since_arrival: Time::NEVER, until_departure: Time::NEVER };
        let mut offsets = vec![unknown; self.job_of_point.len()];
        for mode in self.nodes.iter().flat_map(|node| &node.modes) {
            let total = mode.time_without_waiting();
            let mut elapsed = Time::ZERO;
            for milestone in &mode.milestones {
                elapsed += milestone.gap;
                let least = &mut offsets[milestone.point];
                least.since_arrival = least.since_arrival.min(elapsed);
                least.until_departure = least.until_departure.min(total - elapsed);
            }
        }
        offsets
    }

    /// The stops that the leg from one node to another goes from and to. Legs always run forwards in time.
    pub fn stops_between(&self, from: usize, to: usize) -> LegStops {
        let exit = self.nodes.get(from).map_or(self.start.stop, |node| node.exit);
        let entry = self.nodes.get(to).map_or(self.finish.stop, |node| node.entry);
        match self.direction {
            Direction::Forwards => LegStops { from: exit, to: entry },
            Direction::Backwards => LegStops { from: entry, to: exit },
        }
    }

    /// Each way from one node to another, quickest first.
    pub fn travels(&self, from: usize, to: usize) -> impl Iterator<Item = Travel> + '_ {
        let LegStops { from, to } = self.stops_between(from, to);
        self.legs.travels(from, to)
    }

    pub fn travel(&self, traversal: Traversal) -> Option<Travel> {
        self.travels(traversal.from, traversal.to).nth(traversal.way)
    }

    pub fn travel_time(&self, traversal: Traversal) -> Time {
        let LegStops { from, to } = self.stops_between(traversal.from, traversal.to);
        self.legs.time(from, to, traversal.way)
    }

    /// The problem with time running back from `horizon`. Its routes are this one's, reversed.
    pub fn mirrored(&self, horizon: Time) -> Problem {
        // Only a search runs on a mirror image with its loads, and there every job is done.
        let aboard = self.cargo.after(self.jobs.iter().map(|job| &job.load));
        let mirror_job = |job: &Job| Job { load: job.load.iter().map(|&amount| -amount).collect(), ..job.clone() };
        let mirror_node = |node: &Node| Node {
            job: node.job,
            entry: node.exit,
            exit: node.entry,
            modes: node.modes.iter().map(Mode::mirrored).collect(),
        };
        Problem {
            jobs: self.jobs.iter().map(mirror_job).collect(),
            cargo: Cargo { aboard, ..self.cargo.clone() },
            stakes: self.stakes.clone(),
            nodes: self.nodes.iter().map(mirror_node).collect(),
            before: self.successors(&self.before),
            groups: self.groups.clone(),
            timing: self.timing.mirrored(horizon),
            job_of_point: self.job_of_point.clone(),
            nogoods: self.nogoods.clone(),
            legs: self.legs.clone(),
            start: self.finish,
            finish: self.start,
            direction: self.direction.opposite(),
            ..*self
        }
    }
}

/// What a route comes to.
impl Problem {
    /// The traversal that leads to the step at `position` or, after the last step, to the depot.
    pub fn traversal(&self, route: &Route, position: usize) -> Traversal {
        let from = position.checked_sub(1).map_or(self.depot(), |previous| route.steps[previous].node);
        match route.steps.get(position) {
            Some(step) => Traversal { from, to: step.node, way: step.way },
            None => Traversal { from, to: self.depot(), way: route.last_way },
        }
    }

    pub fn last_traversal(&self, route: &Route) -> Traversal {
        self.traversal(route, route.steps.len())
    }

    pub fn touched(&self, route: &Route) -> Regions {
        let travels = (0..=route.steps.len()).filter_map(|position| self.travel(self.traversal(route, position)));
        let on_legs: Regions = travels.map(|travel| travel.regions).collect();
        on_legs | route.steps.iter().map(|&step| self.mode(step).regions).collect()
    }

    pub fn prize(&self, route: &Route) -> Prize {
        let mut prize = self.stakes.sure;
        for step in &route.steps {
            prize += self.jobs[self.job_of(step.node)].prize;
        }
        for choice in self.stakes.choices.iter().filter(|choice| route.chosen.has(choice.number)) {
            prize += Prize { worth: choice.worth, chosen: Regions::only(choice.number) };
        }
        prize
    }

    pub fn keeps_the_loads(&self, route: &Route) -> bool {
        self.cargo.allows_in_turn(route.steps.iter().map(|step| &self.jobs[self.job_of(step.node)].load))
    }

    /// The route's points in order, and then its end.
    pub fn chain(&self, route: &Route) -> Vec<ChainEntry> {
        let mut chain = Vec::with_capacity(route.steps.len() + 1);
        let mut gap = Time::ZERO;
        for (position, &step) in route.steps.iter().enumerate() {
            gap = (gap + self.travel_time(self.traversal(route, position))).min(Time::NEVER);
            let mode = self.mode(step);
            for milestone in &mode.milestones {
                chain.push(ChainEntry { point: Some(milestone.point), gap: gap + milestone.gap });
                gap = Time::ZERO;
            }
            gap += mode.tail;
        }
        gap = (gap + self.travel_time(self.last_traversal(route))).min(Time::NEVER);
        chain.push(ChainEntry { point: None, gap });
        chain
    }

    pub fn visits(&self, route: &Route) -> Vec<Visit> {
        let mut visits = Vec::new();
        for &step in &route.steps {
            let first = visits.len();
            visits.extend_from_slice(&self.mode(step).visits);
            // A mode knows the ways inside it, but not the one that leads to it.
            if let Some(visit) = visits.get_mut(first) {
                visit.way = step.way;
            }
        }
        visits
    }

    /// Whether the route respects the order and the groups.
    pub fn is_in_order(&self, route: &Route) -> bool {
        let jobs = || route.steps.iter().map(|step| self.nodes[step.node].job);
        for group in &self.groups {
            let mut after_group = jobs().skip_while(|&job| !group.has(job)).skip_while(|&job| group.has(job));
            if after_group.any(|job| group.has(job)) {
                return false;
            }
        }
        let mut still_to_come = self.set_of(jobs());
        for job in jobs() {
            if self.before[job].meets(&still_to_come) {
                return false;
            }
            still_to_come.remove(job);
        }
        true
    }
}
