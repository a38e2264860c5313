//! A mission carried out by a simulated robot, written up in the form of a plan.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::mission::outlook::Phase;
use crate::mission::simulator::Simulator;
use crate::mission::track::as_plan;
use crate::plan::miss::Miss;
use crate::plan::past::Past;
use crate::plan::timed_route::Plan;
use crate::plan::verify::{Durations, verify};
use crate::planner::handle::Planner;
use crate::planner::options::Options;
use crate::task::handle::Task;
use crate::time::Time;

const SLOWDOWNS: RangeInclusive<f64> = 1.0..=1000.0;

/// A simulated mission as it happened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rehearsal {
    /// [`Phase::Completed`], or else [`Phase::Missed`].
    pub status: Phase,
    /// How often the mission replanned.
    pub replans: u32,
    /// The constraints that it broke, or why it could not go on.
    pub missed: Vec<Miss>,
    /// That of the plan which it set out with.
    pub planned_makespan: Time,
    /// The route and the times that the robot really took.
    pub run: Plan,
}

impl Rehearsal {
    /// Whether every event was done and every bound met. The verifier has then accepted the run.
    pub fn is_completed(&self) -> bool {
        self.status == Phase::Completed
    }
}

/// Carries out `plan` with a robot that takes `slowdown` times as long to drive, from 1 to 1000, replanning with
/// `options`. A late mission goes on to its end, and solving takes no simulated time.
pub fn rehearse(planner: &Planner, task: &Task, plan: &Plan, options: &Options, slowdown: f64) -> Result<Rehearsal> {
    if !SLOWDOWNS.contains(&slowdown) {
        return Err(Error::input(format!("the slowdown is {slowdown}; it must be from 1 to {}", SLOWDOWNS.end())));
    }
    let mut simulator = Simulator::new(planner, task, plan, options)?;
    simulator.slowdown = slowdown;
    while simulator.advance() {}
    write_up(&simulator)
}

pub(super) fn write_up(simulator: &Simulator<'_>) -> Result<Rehearsal> {
    let outlook = simulator.mission.outlook();
    let mut rehearsal = Rehearsal {
        status: Phase::Missed,
        replans: simulator.mission.replans(),
        missed: outlook.missed,
        planned_makespan: simulator.planned_makespan,
        run: as_plan(&simulator.track, simulator.mission.state(), outlook.unneeded),
    };
    rehearsal.run.take_stock(simulator.instance.spec(), simulator.mission.truths(), Vec::new());
    match outlook.phase {
        Phase::Completed => {
            rehearsal.status = Phase::Completed;
            rehearsal.run.makespan = end_of(&rehearsal.run);
            check(simulator, &rehearsal.run)?;
        }
        Phase::Missed => {}
        _ => rehearsal.missed.push(Miss::fault(outlook.message)),
    }
    Ok(rehearsal)
}

fn end_of(run: &Plan) -> Time {
    match run.legs.get(run.events.len()) {
        Some(last_leg) => last_leg.arrive,
        None => run.events.last().map_or(Time::ZERO, |event| event.end),
    }
}

fn check(simulator: &Simulator<'_>, run: &Plan) -> Result<()> {
    let durations = if simulator.overrun > Time::ZERO { Durations::MayOverrun } else { Durations::Exact };
    let fault = match verify(&simulator.instance, &Past::default(), run, durations) {
        Ok(misses) if misses.is_empty() => return Ok(()),
        Ok(misses) => misses[0].to_string(),
        Err(fault) => fault,
    };
    Err(Error::internal(format!("the verifier refused a completed run: {fault}")))
}
