//! Runs the state machine against a simulated robot, in simulated time. Solving takes none of it.

use std::collections::VecDeque;

use serde::Serialize;

use super::{Command, Input, Mission, Phase, Settings};
use crate::error::{Error, Result};
use crate::plan::{FORMAT, Leg, Miss, MissionState, Plan, PlannedEvent, Replay, Waypoint};
use crate::routing::Past;
use crate::world::Site;
use crate::{Options, Planner, Task, Time};

/// A mission as it happened, in the form of a plan.
#[derive(Clone, Debug, Serialize)]
pub struct Rehearsal {
    /// `completed`, or `missed`.
    pub(crate) status: Phase,
    pub(crate) replans: u32,
    pub(crate) missed: Vec<Miss>,
    pub(crate) planned_makespan: Time,
    format: u32,
    #[serde(flatten)]
    pub(crate) run: Plan,
}

impl Rehearsal {
    pub fn is_completed(&self) -> bool {
        self.status == Phase::Completed
    }
}

/// Carries out `plan` with a robot that takes `slowdown` times as long to drive. A late mission goes on to its end.
pub fn rehearse(planner: &Planner, task: &Task, plan: &Plan, options: &Options, slowdown: f64) -> Result<Rehearsal> {
    let mut simulator = Simulator::new(planner, task, plan, options)?;
    simulator.slowdown = slowdown;
    while simulator.advance() {}
    simulator.result()
}

pub(super) struct Simulator<'a> {
    pub planner: Planner,
    pub mission: Mission,
    pub site: Site,
    options: &'a Options,
    planned_makespan: Time,
    pub slowdown: f64,
    /// How much longer than its duration an event that needs confirming takes.
    pub overrun: Time,
    pub now: Time,
    /// When the goal was begun, and the seconds driven since, so that rounding does not add up.
    set_off: (Time, f64),
    goal: Option<VecDeque<Waypoint>>,
    /// Where the robot has been: each waypoint with the time that it got there, and how many events it had begun.
    pub trace: Vec<(Waypoint, Time, usize)>,
}

impl<'a> Simulator<'a> {
    pub fn new(planner: &Planner, task: &Task, plan: &Plan, options: &'a Options) -> Result<Simulator<'a>> {
        let site = planner.site(task, None)?;
        let start = Waypoint::of(&site, site.start);
        let settings = Settings { continue_when_late: true, ..Settings::default() };
        let mut simulator = Simulator {
            mission: Mission::new(planner, task, settings, MissionState::at(start.clone()), Some(plan), 0)?,
            planner: planner.clone(),
            planned_makespan: plan.makespan,
            slowdown: 1.0,
            overrun: Time::ZERO,
            now: Time::ZERO,
            set_off: (Time::ZERO, 0.0),
            goal: None,
            trace: vec![(start, Time::ZERO, 0)],
            site,
            options,
        };
        simulator.tell(Input::Tick);
        Ok(simulator)
    }

    pub fn position(&self) -> Waypoint {
        self.trace[self.trace.len() - 1].0.clone()
    }

    pub fn tell(&mut self, input: Input) {
        let mut next = Some(input);
        while let Some(input) = next.take() {
            for command in self.mission.step(self.now, self.position(), input) {
                match command {
                    Command::Replan(state) => {
                        let answer = self.planner.replan(&self.site.task, &state, self.options);
                        next = Some(Input::Planned(Box::new(answer)));
                    }
                    Command::Drive(goal) => {
                        (self.goal, self.set_off) = (Some(goal.ahead().to_vec().into()), (self.now, 0.0))
                    }
                    Command::Halt => self.goal = None,
                    Command::Show(_) => {}
                }
            }
        }
    }

    /// Makes one move, unless the world has no such move.
    pub fn move_to(&mut self, next: Waypoint) -> bool {
        let replay = Replay::new(&self.site);
        let Some(seconds) =
            replay.state(&self.position()).zip(replay.state(&next)).and_then(|(from, to)| replay.seconds(from, to))
        else {
            return false;
        };
        self.set_off.1 += seconds * self.slowdown;
        self.now = self.set_off.0 + Time::of_travel(self.set_off.1);
        let state = self.mission.state();
        self.trace.push((next, self.now, state.done.len() + usize::from(state.in_progress.is_some())));
        true
    }

    /// Goes on to the next thing that happens. False once the mission is over.
    pub fn advance(&mut self) -> bool {
        let input = match self.goal.as_mut().map(VecDeque::pop_front) {
            Some(Some(next)) if self.move_to(next.clone()) => Input::Tick,
            Some(ended) => {
                self.goal = None;
                ended.map_or(Input::Arrived, |next| Input::DriveFailed(format!("there is no move to {next}")))
            }
            None => {
                let Some(wake) = self.mission.wakes_at() else { return false };
                let awaited = self.mission.awaited_event().is_some();
                self.now = self.now.max(if awaited { wake + self.overrun } else { wake });
                if awaited { Input::Finished(Ok(())) } else { Input::Tick }
            }
        };
        self.tell(input);
        !self.mission.phase().is_over()
    }

    pub fn result(&self) -> Result<Rehearsal> {
        let (outlook, state) = (self.mission.outlook(), self.mission.state());
        let mut run =
            Plan { makespan: state.now, regions: state.regions.clone(), unneeded: outlook.unneeded, ..Plan::default() };
        // Work that turned out not to be due is no event of the run, so the legs on both sides of it are one.
        let due = state.done.iter().enumerate().filter(|(_, done)| !run.unneeded.contains(&done.name));
        let (mut first, mut depart) = (0, Time::ZERO);
        for (begun, done) in due.map(|(index, done)| (index, Some(done))).chain([(usize::MAX, None)]) {
            let last = self.trace.partition_point(|(_, _, count)| *count <= begun) - 1;
            if done.is_some() || last > first {
                let path = self.trace[first..=last].iter().map(|(waypoint, ..)| waypoint.clone()).collect();
                let arrive = if done.is_some() { self.trace[last].1.max(depart) } else { state.now };
                run.legs.push(Leg { to: done.map(|done| done.name.clone()), depart, arrive, path });
            }
            if let Some(done) = done {
                run.events.push(PlannedEvent {
                    name: done.name.clone(),
                    start: done.start,
                    end: done.end,
                    ..PlannedEvent::default()
                });
                (first, depart) = (last, done.end);
            }
        }
        let mut missed = outlook.missed;
        if outlook.phase == Phase::Completed {
            run.makespan = run.legs.get(run.events.len()).map_or(depart, |leg| leg.arrive);
            let verdict = Replay::new(&self.site).run(&Past::default(), &run, self.overrun > Time::ZERO);
            if let Some(fault) = verdict.map_or_else(Some, |misses| misses.first().map(Miss::to_string)) {
                return Err(Error::internal(format!("the verifier refused a completed run: {fault}")));
            }
        } else if outlook.phase != Phase::Missed {
            missed.push(Miss { text: outlook.message, line: None, by: None, rule: None });
        }
        let status = if outlook.phase == Phase::Completed { Phase::Completed } else { Phase::Missed };
        Ok(Rehearsal {
            status,
            replans: self.mission.replans(),
            missed,
            planned_makespan: self.planned_makespan,
            format: FORMAT,
            run,
        })
    }
}
