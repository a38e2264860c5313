//! Makes and steps the `Mission`. Any step may be slow, as it may inflate a map or ease a path.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lifecycle::command::{Command, Motion};
use crate::lifecycle::edit::Edit;
use crate::lifecycle::progress::Snapshot;
use crate::lifecycle::question::{Question, Solved};
use crate::lifecycle::step::{Setup, Step};
use crate::lifecycle::ticket::Ticket;
use crate::mission::machine::core::Mission;
use crate::mission::outlook::{Outlook, Phase};
use crate::mission::protocol::{Command as MissionCommand, Input};
use crate::mission::saved::SavedMission;
use crate::mission::settings::Settings;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::{Planner, WorldChange};
use crate::task::handle::Task;
use crate::time::Time;

/// A robot this near the start of the published plan, in metres, follows that plan; any other gets a new one.
const NEAR_THE_START: f64 = 0.3;
/// A robot that is this far from where its goal last failed, in metres, is getting on again.
const CLEAR_OF_A_FAILURE: f64 = 0.5;

#[derive(Default)]
pub struct Runner {
    run: Option<Run>,
}

pub struct Report {
    pub(super) ticket: Ticket,
    /// It fails if the mission could not be set up, or with an internal error.
    pub result: Result<Stepped>,
}

/// What came of a step.
pub struct Stepped {
    pub snapshot: Snapshot,
    /// Only `Drive`, `StopDriving` and `Replan`.
    pub commands: Vec<Command>,
    /// The answer that the mission now follows, or that is why it cannot go on, if that is new.
    pub shown: Option<Arc<Solved>>,
    /// The reply to the step's edit. `None` if it had none, or if the mission ended before it.
    pub(super) reply: Option<Result<String, String>>,
    /// Why the mission has paused without being told to, if it has.
    pub(super) paused_itself: Option<String>,
}

/// A mission, and what it has been told.
struct Run {
    mission: Mission,
    task: Task,
    planner: Arc<Planner>,
    /// The reading of the owner's clock from which the mission is told the time.
    zero: f64,
    /// The time and the position that go with each input of the step in hand.
    now: Time,
    position: Waypoint,
    has_pose: bool,
    /// The goal that is being driven.
    goal: Option<Ticket>,
    /// The open replan, or else the last one.
    replan: Option<(Ticket, Question)>,
    /// Where a goal last failed, until the robot gets on.
    failed_at: Option<Waypoint>,
    /// The last replan for the world as it is found no way, though the robot may still be driving up to what blocks it.
    has_no_plan: bool,
    /// These two gather what the step in hand gives out.
    commands: Vec<Command>,
    shown: Option<Arc<Solved>>,
}

impl Runner {
    pub fn mission(&self) -> Option<&Mission> {
        self.run.as_ref().map(|run| &run.mission)
    }

    pub fn step(&mut self, step: Step) -> Report {
        Report { ticket: step.ticket, result: self.try_step(step) }
    }

    /// Ends the mission, so that it is drawn as cancelled. False if there is none, or if it has ended already.
    pub fn cancel(&mut self) -> bool {
        let Some(run) = self.run.as_mut().filter(|run| !run.mission.phase().is_over()) else { return false };
        // The life cycle has stopped the robot already.
        drop(run.mission.step(run.now, run.position.clone(), Input::Cancel));
        true
    }

    fn try_step(&mut self, mut step: Step) -> Result<Stepped> {
        if let Some(setup) = step.setup.take() {
            self.run = None;
            let position = step.position.clone().map_err(Error::internal)?;
            self.run = Some(match setup {
                Setup::Start(solved, settings) => Run::start(solved, settings, position, &step)?,
                Setup::Resume(saved, settings) => Run::resume(*saved, settings, position, &step)?,
            });
        }
        self.run.as_mut().ok_or_else(|| Error::internal("there is no mission to step"))?.step(step)
    }
}

impl Run {
    /// With a plan, it starts in the world in which that is valid. Its first step then passes on any change since.
    fn start(solved: Arc<Solved>, settings: Settings, position: [f64; 2], step: &Step) -> Result<Run> {
        let task = solved.question.task.starting_now()?;
        // With `starts_at: now`, a plan that has waited has other times of day than the mission.
        let plan =
            solved.answer.plan().filter(|plan| starts_near(plan, position) && plan.starts_at == task.starts_at());
        let planner = if plan.is_some() { &solved.question.planner } else { &step.planner };
        let mission = Mission::start(planner, &task, settings, Waypoint::Point(position), plan)?;
        // It is shown again, as the plan's stamps now count from the mission's real start.
        let shown = plan.is_some().then(|| solved.clone());
        Ok(Run { shown, ..Run::new(mission, task, planner.clone(), step.clock) })
    }

    /// The mission's clock ran on while it was not running, unless the owner's clock has been set back.
    fn resume(mut saved: SavedMission, settings: Settings, position: [f64; 2], step: &Step) -> Result<Run> {
        // The request alone says whether the mission is paused.
        saved.phase = Phase::Planning;
        saved.memory.only_watched = false;
        let now = Time::from_seconds(step.clock - saved.began);
        let mission = Mission::resume(&step.planner, &saved, settings, now, Waypoint::Point(position))?;
        Ok(Run::new(mission, saved.task, step.planner.clone(), step.clock))
    }

    fn new(mission: Mission, task: Task, planner: Arc<Planner>, clock: f64) -> Run {
        Run {
            zero: clock - mission.state().now.seconds(),
            now: mission.state().now,
            position: mission.state().position.clone(),
            mission,
            task,
            planner,
            has_pose: true,
            goal: None,
            replan: None,
            failed_at: None,
            has_no_plan: false,
            commands: Vec::new(),
            shown: None,
        }
    }

    /// What stops the robot is passed on first, and what lets it go on comes last, so that no goal slips out between.
    fn step(&mut self, Step { clock, position, heading, planner, pause, news, edit, .. }: Step) -> Result<Stepped> {
        let was_paused = self.mission.phase() == Phase::Paused;
        // The pose is lost as of the last step, so that no event ends at a place where the robot may not be. A stop that is
        // over already is told in the same way, as the mission must then give its goal out again.
        if self.has_pose && (position.is_err() || news.was_stopped) {
            self.has_pose = false;
            self.pass(Input::PoseLost(String::new()))?;
        }
        self.mission.set_heading(heading);
        self.zero += news.clock_leap;
        self.now = Time::from_seconds(clock - self.zero);
        if let Ok(point) = position {
            self.position = Waypoint::Point(point);
        }
        if let Some(why) = pause.clone().filter(|_| !was_paused) {
            self.pass(Input::PauseFor(why))?;
        }
        self.follow_world(planner)?;
        for (ticket, result) in news.results {
            self.take_result(ticket, result)?;
        }
        self.pass(Input::Tick)?;
        let reply = edit.filter(|_| !self.mission.phase().is_over()).map(|edit| self.edit(edit)).transpose()?;
        if !self.has_pose && position.is_ok() {
            self.has_pose = true;
            self.pass(Input::PoseFound)?;
        }
        if was_paused && pause.is_none() {
            self.pass(Input::Resume)?;
        }
        let outlook = self.mission.outlook();
        let paused_itself = (outlook.phase == Phase::Paused && pause.is_none()).then(|| outlook.message.clone());
        let snapshot = self.snapshot(outlook, clock);
        Ok(Stepped {
            snapshot,
            commands: std::mem::take(&mut self.commands),
            shown: self.shown.take(),
            reply,
            paused_itself,
        })
    }

    fn follow_world(&mut self, planner: Arc<Planner>) -> Result<()> {
        let before = std::mem::replace(&mut self.planner, planner);
        if Arc::ptr_eq(&before, &self.planner) || self.planner.change_since(&before, &self.task) == WorldChange::None {
            return Ok(());
        }
        self.has_no_plan = false;
        self.pass(Input::WorldChanged(Box::new(Planner::clone(&self.planner))))
    }

    /// Only the results of the latest goal and the latest replan count.
    fn take_result(&mut self, ticket: Ticket, result: Input) -> Result<()> {
        if self.goal == Some(ticket) {
            self.failed_at = (!matches!(result, Input::Arrived)).then(|| self.position.clone());
            return self.pass(result);
        }
        let Some((_, question)) = self.replan.as_ref().filter(|(latest, _)| *latest == ticket) else { return Ok(()) };
        let assumes_a_way = question.state.as_ref().is_some_and(|state| !state.assumptions.amendments.clear.is_empty());
        if let (Input::Planned(answer), false) = (&result, assumes_a_way) {
            self.has_no_plan = !answer.as_ref().as_ref().is_ok_and(|answer| answer.plan_or_least_late().is_some());
        }
        self.pass(result)
    }

    /// The mission would ignore an edit that does not apply, so that is first tried on a copy. Gives the reply.
    fn edit(&mut self, edit: Edit) -> Result<Result<String, String>> {
        let reply = edit.apply(&mut self.mission.saved(self.zero), self.mission.state().now);
        if reply.is_ok() {
            self.pass(edit.into_input())?;
        }
        Ok(reply.map(String::from).map_err(|error| error.to_string()))
    }

    /// Steps the mission with one input, and turns its commands into the life cycle's.
    fn pass(&mut self, input: Input) -> Result<()> {
        for command in self.mission.step(self.now, self.position.clone(), input) {
            match command {
                MissionCommand::Drive(goal) => {
                    let position = self.position.point().ok_or_else(|| Error::internal("a goal has no coordinates"))?;
                    self.drive(Motion::Follow(goal, position));
                }
                MissionCommand::Recover(recovery) => self.drive(Motion::Recover(recovery)),
                MissionCommand::StopDriving => self.stop_driving(),
                MissionCommand::Replan(state) => {
                    let ticket = Ticket::issue();
                    let planner = self.planner.clone();
                    let question = Question { planner, task: self.task.clone(), state: Some(state) };
                    self.commands.push(Command::Replan(ticket, Box::new(question.clone())));
                    self.replan = Some((ticket, question));
                }
                // A mission shows an answer before it asks for the next, so the answer is that of the last replan.
                MissionCommand::Show(answer) => {
                    let (_, question) =
                        self.replan.clone().ok_or_else(|| Error::internal("an answer has no request"))?;
                    self.shown = Some(Arc::new(Solved { question, answer: *answer }));
                }
            }
        }
        if self.mission.phase() != Phase::Driving {
            self.stop_driving();
        }
        Ok(())
    }

    fn drive(&mut self, motion: Motion) {
        let ticket = *self.goal.insert(Ticket::issue());
        self.commands.push(Command::Drive(ticket, Box::new(motion)));
    }

    fn stop_driving(&mut self) {
        if self.goal.take().is_some() {
            self.commands.push(Command::StopDriving);
        }
    }

    fn snapshot(&mut self, outlook: Outlook, clock: f64) -> Snapshot {
        let is_working = outlook.phase == Phase::Working;
        self.failed_at.take_if(|place| is_working || place.distance_to(&self.position) > CLEAR_OF_A_FAILURE);
        let waits_for_event = outlook.remaining.first().is_some_and(|next| self.mission.wakes_at() == Some(next.start));
        let is_stuck = outlook.phase == Phase::Waiting && !waits_for_event;
        self.has_no_plan &= !is_working;
        Snapshot {
            saved: self.mission.saved(clock - self.mission.state().now.seconds()),
            is_hindered: is_stuck || self.has_no_plan || self.failed_at.is_some(),
            outlook: Some(outlook),
        }
    }
}

fn starts_near(plan: &Plan, [x, y]: [f64; 2]) -> bool {
    let Some(first_leg) = plan.legs.first() else { return true };
    first_leg.coordinates().first().is_some_and(|[start_x, start_y]| (start_x - x).hypot(start_y - y) <= NEAR_THE_START)
}
