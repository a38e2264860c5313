//! Runs the state machine against a simulated robot, in simulated time. Solving takes none of it.

use std::collections::VecDeque;

use crate::error::Result;
use crate::mission::machine::core::Mission;
use crate::mission::protocol::{Command, Input};
use crate::mission::settings::Settings;
use crate::mission::track::TrackPoint;
use crate::plan::moves::Moves;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::planner::options::Options;
use crate::task::handle::Task;
use crate::time::Time;
use crate::world::instance::Instance;

pub(super) struct Simulator<'a> {
    pub planner: Planner,
    pub mission: Mission,
    pub instance: Instance,
    options: &'a Options,
    pub planned_makespan: Time,
    /// The robot takes this many times as long to drive as planned.
    pub slowdown: f64,
    /// How much longer than its duration an event that needs confirming takes.
    pub overrun: Time,
    now: Time,
    /// What is left of the goal, if there is one.
    goal: Option<VecDeque<Waypoint>>,
    /// Times are worked out from these two, so that rounding each move does not add up.
    goal_begun: Time,
    seconds_driven: f64,
    pub track: Vec<TrackPoint>,
}

impl<'a> Simulator<'a> {
    pub fn new(planner: &Planner, task: &Task, plan: &Plan, options: &'a Options) -> Result<Simulator<'a>> {
        let instance = planner.instance(task, None)?;
        let start = Waypoint::of(&instance, instance.start);
        let settings = Settings { continue_when_late: true, ..Settings::default() };
        let mut simulator = Simulator {
            mission: Mission::start(planner, task, settings, start.clone(), Some(plan))?,
            planner: planner.clone(),
            planned_makespan: plan.makespan,
            slowdown: 1.0,
            overrun: Time::ZERO,
            now: Time::ZERO,
            goal: None,
            goal_begun: Time::ZERO,
            seconds_driven: 0.0,
            track: vec![TrackPoint { waypoint: start, time: Time::ZERO, events_begun: 0 }],
            instance,
            options,
        };
        simulator.tell(Input::Tick);
        Ok(simulator)
    }

    pub fn position(&self) -> Waypoint {
        self.track[self.track.len() - 1].waypoint.clone()
    }

    /// Passes an input to the mission, and then the answer to each replan that it asks for.
    pub fn tell(&mut self, input: Input) {
        let mut next = Some(input);
        while let Some(input) = next.take() {
            for command in self.mission.step(self.now, self.position(), input) {
                match command {
                    Command::Replan(state) => {
                        let answer = self.planner.replan(&self.instance.task, &state, self.options);
                        next = Some(Input::Planned(Box::new(answer)));
                    }
                    Command::Drive(goal) => {
                        self.goal = Some(goal.ahead().iter().cloned().collect());
                        self.goal_begun = self.now;
                        self.seconds_driven = 0.0;
                    }
                    Command::StopDriving => self.goal = None,
                    Command::Show(_) | Command::Recover(_) => {}
                }
            }
        }
    }

    /// Makes one move, and says whether the world has such a move.
    pub fn move_to(&mut self, next: Waypoint) -> bool {
        let Some(seconds) = Moves::new(&self.instance).seconds_between(&self.position(), &next) else { return false };
        let state = self.mission.state();
        let events_begun = state.done.len() + state.in_progress.iter().len();
        let is_first_of_leg = self.track.len() == 1 || self.track[self.track.len() - 1].events_begun < events_begun;
        let overhead = if is_first_of_leg { self.instance.pace.overhead.seconds() } else { 0.0 };
        self.seconds_driven += (overhead + seconds) * self.slowdown;
        self.now = self.goal_begun + Time::rounded_down(self.seconds_driven);
        self.track.push(TrackPoint { waypoint: next, time: self.now, events_begun });
        true
    }

    /// Goes on to the next thing that happens. False once nothing more does.
    pub fn advance(&mut self) -> bool {
        let input = if self.goal.is_some() { Some(self.drive()) } else { self.wait() };
        let Some(input) = input else { return false };
        self.tell(input);
        !self.mission.phase().is_over()
    }

    fn drive(&mut self) -> Input {
        let ending = match self.goal.as_mut().and_then(VecDeque::pop_front) {
            Some(next) => {
                if self.move_to(next.clone()) {
                    return Input::Tick;
                }
                Input::DriveFailed(format!("there is no move to {next}"))
            }
            None => Input::Arrived,
        };
        self.goal = None;
        ending
    }

    fn wait(&mut self) -> Option<Input> {
        let wakes_at = self.mission.wakes_at()?;
        if self.mission.awaited_event().is_some() {
            self.now = self.now.max(wakes_at + self.overrun);
            Some(Input::EventDone)
        } else {
            self.now = self.now.max(wakes_at);
            Some(Input::Tick)
        }
    }
}
