//! Replays a plan move by move against the task as written. It runs the clocks itself, and uses nothing of the solvers.

use rustc_hash::FxHashMap;

use super::{Leg, Miss, Plan, Waypoint};
use crate::Time;
use crate::routing::{Past, Performed};
use crate::sets::Regions;
use crate::task::{Moment, RuleKind, Spec, WorldSpec};
use crate::text::quoted;
use crate::world::{Site, State, Terrain, distance};

pub(crate) struct Replay<'a> {
    site: &'a Site,
    spec: &'a Spec,
    names: FxHashMap<&'a str, State>,
    arcs: FxHashMap<(State, State), f64>,
    /// The task's own regions, without their margins.
    declared: Regions,
}

impl<'a> Replay<'a> {
    pub fn new(site: &'a Site) -> Replay<'a> {
        let spec = &*site.task.0;
        let mut arcs = FxHashMap::default();
        if let WorldSpec::Graph { arcs: given, .. } = &spec.world {
            for &(from, to, seconds) in given {
                arcs.entry((from, to)).and_modify(|least: &mut f64| *least = least.min(seconds)).or_insert(seconds);
            }
        }
        let names = spec.world.names().unwrap_or_default().iter().map(String::as_str).zip(0..).collect();
        Replay { site, spec, names, arcs, declared: (0..spec.regions.len()).collect() }
    }

    /// The state that a waypoint stands for, if the robot can be there.
    pub fn state(&self, waypoint: &Waypoint) -> Option<State> {
        match (waypoint, self.site.world.terrain()) {
            (Waypoint::State(name), None) => self.names.get(name.as_str()).copied(),
            (Waypoint::Point(point), Some(terrain)) => terrain
                .floor
                .frame
                .cell_at(*point)
                .filter(|&cell| terrain.floor.is_free(cell))
                .map(|cell| terrain.state(cell)),
            _ => None,
        }
    }

    pub fn regions(&self, state: State) -> Regions {
        self.site.world.regions_at(state) & self.declared
    }

    /// The regions that a waypoint lies in, even if the robot should not be there.
    pub fn regions_under(&self, waypoint: &Waypoint) -> Regions {
        let cell = |terrain: &Terrain| Some(terrain.state(terrain.floor.frame.cell_at(waypoint.point()?)?));
        self.site
            .world
            .terrain()
            .map_or_else(|| self.state(waypoint), cell)
            .map_or(Regions::NONE, |state| self.regions(state))
    }

    /// The seconds that a move takes, if there is such a move.
    pub fn seconds(&self, from: State, to: State) -> Option<f64> {
        let Some(terrain) = self.site.world.terrain() else {
            return match &self.spec.world {
                WorldSpec::Matrix { places, times } if from != to => {
                    times[from as usize * places.len() + to as usize].map(Time::seconds)
                }
                _ => self.arcs.get(&(from, to)).copied(),
            };
        };
        let (a, b) = (terrain.cell(from), terrain.cell(to));
        let (dx, dy) = ((a.0 - b.0).abs(), (a.1 - b.1).abs());
        let uncut = |side| {
            terrain.floor.is_free(side)
                && self.regions(terrain.state(side)).within(self.regions(from) | self.regions(to))
        };
        let legal =
            dx + dy == 1 || dx == 1 && dy == 1 && terrain.zoning.diagonals && uncut((a.0, b.1)) && uncut((b.0, a.1));
        let half = distance([0.0; 2], [dx.into(), dy.into()]) * terrain.floor.frame.resolution / 2.0;
        legal.then(|| half / terrain.zone(a).speed + half / terrain.zone(b).speed)
    }

    /// The constraints that the plan breaks, or else the first fault in its route. `overruns` lets events take longer.
    pub fn run(&self, past: &Past, plan: &Plan, overruns: bool) -> Result<Vec<Miss>, String> {
        let spec = self.spec;
        let targets = plan.legs.iter().map(|leg| leg.to.as_deref());
        let last_leg = (plan.legs.len() > plan.events.len()).then_some(None);
        if !targets.eq(plan.events.iter().map(|event| Some(&*event.name)).chain(last_leg)) {
            return Err("the legs do not lead to the events, in order".into());
        }
        let (mut here, mut now, mut run) = (self.site.start, past.now, Vec::new());
        let mut touched = past.touched | self.regions(here);
        for (index, leg) in plan.legs.iter().enumerate() {
            here = self.walk(leg, here, now, &mut touched).map_err(|problem| format!("leg {} {problem}", index + 1))?;
            now = leg.arrive;
            let Some(planned) = plan.events.get(index) else { break };
            let name = quoted(&planned.name);
            let event = spec.event_index(&planned.name).ok_or_else(|| format!("the task has no event {name}"))?;
            let excess = planned.end - planned.start - spec.events[event].duration;
            if !self.site.places[event].contains(&here) {
                return Err(format!("{name} is not done at one of its places"));
            } else if planned.start < now - Time::TOLERANCE {
                return Err(format!("{name} starts before the robot arrives"));
            } else if excess < -Time::TOLERANCE || excess > Time::TOLERANCE && !overruns {
                return Err(format!("{name} does not take its duration of {}", spec.events[event].duration));
            }
            run.push(Performed { event, start: planned.start, end: planned.end });
            now = planned.end;
        }
        if spec.returns() && here != self.site.home {
            return Err("the robot does not return to the start".into());
        }
        if (plan.makespan - now).abs() > Time::TOLERANCE {
            return Err(format!("the makespan is given as {}, but the route ends at {now}", plan.makespan));
        }
        let (mut claimed, mut real) = (plan.regions.clone(), spec.region_names(touched));
        claimed.sort();
        real.sort();
        if claimed != real {
            return Err(format!("the regions are given as {claimed:?}, but the route touches {real:?}"));
        }
        // Work that was done before it turned out not to be due does not count.
        let due = past.done.iter().filter(|done| spec.events[done.event].when.holds(touched));
        let run: Vec<Performed> = due.copied().chain(run).collect();
        let mut counts = vec![0; spec.events.len()];
        run.iter().for_each(|performed| counts[performed.event] += 1);
        for (event, count) in spec.events.iter().zip(counts) {
            match (event.when.holds(touched), count) {
                (true, 1) | (false, 0) => {}
                (true, 0) => return Err(format!("{} is due, but is not done", quoted(&event.name))),
                (false, _) => return Err(format!("{} is done, but is not due", quoted(&event.name))),
                (true, _) => return Err(format!("{} is done more than once", quoted(&event.name))),
            }
        }
        Ok(missed_bounds(spec, &run))
    }

    /// Follows a leg from `here`, and gives the state that it ends in.
    fn walk(&self, leg: &Leg, mut here: State, now: Time, touched: &mut Regions) -> Result<State, String> {
        if leg.path.first().and_then(|first| self.state(first)) != Some(here) {
            return Err("does not begin where the robot is".into());
        }
        if leg.path.len() > 2 && matches!(self.spec.world, WorldSpec::Matrix { .. }) {
            return Err("goes through a third place of the matrix".into());
        }
        let mut travel = 0.0;
        for pair in leg.path.windows(2) {
            let next = self.state(&pair[1]).ok_or_else(|| format!("passes {}, where the robot cannot be", pair[1]))?;
            travel += self
                .seconds(here, next)
                .ok_or_else(|| format!("goes from {} to {}, which is no move", pair[0], pair[1]))?;
            *touched |= self.regions(next);
            here = next;
        }
        let travel = Time::from_seconds(travel);
        match () {
            () if leg.depart < now - Time::TOLERANCE => {
                Err(format!("departs at {}, but the robot is busy until {now}", leg.depart))
            }
            () if leg.arrive < leg.depart + travel - Time::TOLERANCE => Err(format!("is too fast: it takes {travel}")),
            () => Ok(here),
        }
    }
}

/// The constraints that break if exactly these events are done, at these times.
pub(crate) fn missed_bounds(spec: &Spec, run: &[Performed]) -> Vec<Miss> {
    let mut position = vec![None; spec.events.len()];
    run.iter().enumerate().for_each(|(index, performed)| position[performed.event] = Some(index));
    let time =
        |Moment { event, start }| position[event].map(|at: usize| if start { run[at].start } else { run[at].end });
    let mut misses = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        let room = match &rule.kind {
            RuleKind::Earliest { event, time: limit } => {
                time(Moment { event: *event, start: true }).map(|start| start - *limit)
            }
            RuleKind::Deadline { event, time: limit } => time(Moment::end(*event)).map(|end| *limit - end),
            RuleKind::Timing(comparison) => comparison
                .terms
                .iter()
                .all(|&(moment, _)| time(moment).is_some())
                .then(|| comparison.room(comparison.value(|moment| time(moment).unwrap_or_default()))),
            RuleKind::Guard { event, comparison } => position[*event].map(|at| {
                let last_reset =
                    |clock| run[..at].iter().rev().find(|earlier| spec.events[earlier.event].resets.contains(&clock));
                comparison.room(
                    comparison.value(|clock| run[at].end - last_reset(clock).map_or(Time::ZERO, |reset| reset.end)),
                )
            }),
            RuleKind::Group(members) => {
                let places = || members.iter().filter_map(|&member| position[member]);
                if places().max().zip(places().min()).is_some_and(|(last, first)| last - first >= places().count()) {
                    misses.push(Miss {
                        text: format!("{} is interrupted", spec.describe(index)),
                        line: spec.source.line(rule.line),
                        by: None,
                        rule: Some(index),
                    });
                }
                None
            }
            RuleKind::After { .. } | RuleKind::Return => None,
        };
        if let Some(room) = room.filter(|&room| room < -Time::TOLERANCE) {
            misses.push(Miss {
                text: spec.describe(index),
                line: spec.source.line(rule.line),
                by: Some(-room),
                rule: Some(index),
            });
        }
    }
    for (at, performed) in run.iter().enumerate() {
        if let Some(late) = run[at + 1..].iter().find(|later| spec.before[performed.event].has(later.event)) {
            let (event, late) = (&spec.events[performed.event], &spec.events[late.event]);
            let text = format!("{} comes before {}, against the order", quoted(&event.name), quoted(&late.name));
            misses.push(Miss { text, line: spec.source.line(event.line), by: None, rule: None });
        }
    }
    misses
}
