//! A running mission, wired to the controller, the solver, the topics and the state file.

use std::time::{Duration, Instant};

use ctpo_planner::mission::{Command, Goal, Input, Mission, SavedMission};
use ctpo_planner::{Answer, Error, MissionState, Plan, Task, Time, Waypoint};

use crate::context::Context;
use crate::inputs::event::Ticket;
use crate::messages::common::header;
use crate::messages::plan::Origin;
use crate::messages::{path, progress};
use crate::solving::{Question, Solve};

/// Progress is published this often, and at once when there is news.
const PROGRESS_PERIOD: Duration = Duration::from_millis(500);

pub struct Execution {
    pub mission: Mission,
    task: Task,
    /// The ROS time of the mission's time 0.
    pub began: Duration,
    /// The open replan, or else the last one.
    replan: Option<Solve>,
    /// The goal that is being driven.
    goal: Option<Ticket>,
    last_saved: Option<SavedMission>,
    last_report: Report,
}

struct Report {
    sent: Instant,
    message: String,
}

impl Execution {
    pub fn start(task: &Task, position: [f64; 2], plan: Option<&Plan>, context: &Context) -> Result<Execution, Error> {
        let settings = context.parameters.mission.settings.clone();
        let mission = Mission::start(&context.planner(), task, settings, Waypoint::Point(position), plan)?;
        Ok(Execution::new(mission, task, context.clock.now()))
    }

    /// The mission's clock ran on while the node was down, unless the ROS clock has been set back.
    pub fn resume(saved: &SavedMission, position: [f64; 2], context: &Context) -> Result<Execution, Error> {
        let settings = context.parameters.mission.settings.clone();
        let ros_time = context.clock.now();
        let now = Time::from_seconds(ros_time.as_secs_f64() - saved.began);
        let mission = Mission::resume(&context.planner(), saved, settings, now, Waypoint::Point(position))?;
        let began = ros_time.saturating_sub(Duration::from_secs_f64(mission.state().now.seconds()));
        Ok(Execution::new(mission, &saved.task, began))
    }

    fn new(mission: Mission, task: &Task, began: Duration) -> Execution {
        let last_report = Report { sent: Instant::now(), message: String::new() };
        Execution { mission, task: task.clone(), began, replan: None, goal: None, last_saved: None, last_report }
    }

    /// Whether the ticket is that of its latest replan or goal.
    pub fn is_waiting_for(&self, ticket: Ticket) -> bool {
        self.goal == Some(ticket) || self.replan.as_ref().is_some_and(|replan| replan.ticket == ticket)
    }

    /// Steps the mission with the time and the pose as they are now, and carries out its commands.
    pub fn step(&mut self, input: Input, context: &mut Context) {
        let now = Time::from_seconds(context.clock.now().saturating_sub(self.began).as_secs_f64());
        let position = match context.position() {
            Ok(point) => Waypoint::Point(point),
            Err(_) => self.mission.state().position.clone(),
        };
        let commands = self.mission.step(now, position, input);
        // What is done is on disk before anything follows from it.
        let has_advanced = self.has_advanced();
        if has_advanced {
            self.save(context);
        }
        self.carry_out(commands, context);
        if self.mission.phase().is_over() {
            self.replan = None;
        }
        self.report(has_advanced, context);
    }

    fn carry_out(&mut self, commands: Vec<Command>, context: &mut Context) {
        for command in commands {
            match command {
                Command::Replan(state) => self.start_replan(state, context),
                Command::Drive(goal) => self.drive(&goal, context),
                Command::Show(answer) => self.show(&answer, context),
                Command::StopDriving => self.stop_driving(context),
                unknown => {
                    context.outputs.warn(&format!("stopping, as the node cannot carry out {unknown:?}"));
                    self.stop_driving(context);
                }
            }
        }
    }

    fn start_replan(&mut self, state: MissionState, context: &Context) {
        let mut options = context.parameters.options.clone();
        options.time_limit = context.parameters.mission.replan_time_limit;
        let question = Question { planner: context.planner(), task: self.task.clone(), state: Some(state) };
        self.replan = Some(Solve::start(question, &options, &context.events));
    }

    fn drive(&mut self, goal: &Goal, context: &Context) {
        if let (Some(driver), Some(position)) = (&context.driver, self.mission.state().position.point()) {
            self.goal = Some(driver.follow(path::of_goal(goal, position, &context.frame())));
        }
    }

    fn stop_driving(&mut self, context: &Context) {
        self.goal = None;
        if let Some(driver) = &context.driver {
            driver.stop();
        }
    }

    /// A mission shows an answer before it asks for the next, so the answer is that of `self.replan`.
    fn show(&self, answer: &Answer, context: &mut Context) {
        let scene = self.replan.as_ref().and_then(|replan| replan.question.scene(answer));
        let solve_time = self.replan.as_ref().map_or(Duration::ZERO, Solve::elapsed);
        let origin = Origin { frame: &context.frame(), began: self.began };
        context.outputs.show(answer, scene.as_ref(), origin, solve_time);
    }

    /// Whether more than the time and the position has changed since the mission was last saved.
    fn has_advanced(&self) -> bool {
        let Some(saved) = &self.last_saved else { return true };
        let state = self.mission.state();
        saved.phase != self.mission.phase()
            || saved.state.done != state.done
            || saved.state.in_progress != state.in_progress
            || saved.state.regions != state.regions
    }

    fn save(&mut self, context: &Context) {
        let saved = self.last_saved.insert(self.mission.saved(self.began.as_secs_f64()));
        if let Some(path) = &context.parameters.mission.state_file
            && let Err(error) = saved.save(path)
        {
            context.outputs.warn(&format!("the mission will not survive a restart: {error}"));
        }
    }

    fn report(&mut self, has_advanced: bool, context: &Context) {
        let outlook = self.mission.outlook();
        let has_news = outlook.message != self.last_report.message;
        let is_due = self.last_report.sent.elapsed() >= PROGRESS_PERIOD && !outlook.phase.is_over();
        if has_news {
            context.outputs.inform(&format!("mission {}: {}", outlook.phase, outlook.message));
        }
        if has_advanced || has_news || is_due {
            let header = header(&context.frame(), context.clock.now());
            context.outputs.progress(&progress::of_mission(header, self.task.name(), &self.mission, &outlook));
            self.last_report = Report { sent: Instant::now(), message: outlook.message };
        }
    }
}
