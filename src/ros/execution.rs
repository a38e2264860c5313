//! A running mission, wired to the controller, the solver, the topics and the state file.

use std::time::{Duration, Instant};

use ctpo_planner::mission::{Command, Goal, Input, Mission, Phase, SavedMission};
use ctpo_planner::render::{Scene, mission_svg};
use ctpo_planner::{Answer, Error, MissionState, Plan, Task, Time, Waypoint, replace_file};

use crate::context::Context;
use crate::inputs::clock::Reading;
use crate::inputs::event::Ticket;
use crate::messages::plan::Origin;
use crate::messages::{path, progress};
use crate::solving::{Question, Solve};

/// Progress is published this often, and at once when there is news.
const PROGRESS_PERIOD: Duration = Duration::from_millis(500);
/// The markers go out with it, but take no more than one part in so many of the loop's time.
const PARTS_FOR_DRAWING: u32 = 10;

pub struct Execution {
    pub mission: Mission,
    task: Task,
    /// The ROS time, in seconds, from which the mission is told the time. It keeps count itself if the clock is set back.
    zero: f64,
    last_reading: Reading,
    has_pose: bool,
    /// The open replan, or else the last one.
    replan: Option<Solve>,
    /// The goal that is being driven.
    goal: Option<Ticket>,
    last_saved: Option<SavedMission>,
    last_report: Report,
    /// Of the plan that it follows.
    pub scene: Option<Scene>,
    next_drawing_at: Instant,
}

struct Report {
    sent: Instant,
    message: String,
}

/// Writes the state file, if there is to be one.
pub fn save(saved: &SavedMission, context: &Context) {
    if let Some(path) = &context.parameters.mission.state_file
        && let Err(error) = saved.save(path)
    {
        context.outputs.warn(&format!("the mission will not survive a restart: {error}"));
    }
}

impl Execution {
    pub fn start(task: &Task, position: [f64; 2], plan: Option<&Plan>, context: &Context) -> Result<Execution, Error> {
        let mission = Mission::start(
            &context.planner(),
            task,
            context.parameters.mission.settings(),
            Waypoint::Point(position),
            plan,
        )?;
        Ok(Execution::new(mission, task, context.clock.read()))
    }

    /// The mission's clock ran on while the node was down, unless the ROS clock has been set back.
    pub fn resume(saved: &SavedMission, position: [f64; 2], context: &Context) -> Result<Execution, Error> {
        let reading = context.clock.read();
        let now = Time::from_seconds(reading.time.as_secs_f64() - saved.began);
        let mission = Mission::resume(
            &context.planner(),
            saved,
            context.parameters.mission.settings(),
            now,
            Waypoint::Point(position),
        )?;
        Ok(Execution::new(mission, &saved.task, reading))
    }

    fn new(mission: Mission, task: &Task, reading: Reading) -> Execution {
        Execution {
            zero: reading.time.as_secs_f64() - mission.state().now.seconds(),
            mission,
            task: task.clone(),
            last_reading: reading,
            has_pose: true,
            replan: None,
            goal: None,
            last_saved: None,
            scene: None,
            next_drawing_at: Instant::now(),
            last_report: Report { sent: Instant::now(), message: String::new() },
        }
    }

    /// Whether the ticket is that of its latest replan or goal.
    pub fn is_waiting_for(&self, ticket: Ticket) -> bool {
        self.goal == Some(ticket) || self.replan.as_ref().is_some_and(|replan| replan.ticket == ticket)
    }

    pub fn saved(&self) -> SavedMission {
        self.mission.saved(self.began())
    }

    pub fn origin<'a>(&self, frame: &'a str) -> Origin<'a> {
        Origin { frame, began: Duration::from_secs_f64(self.began().max(0.0)) }
    }

    /// The mission's time 0 on the ROS clock as that stands now, in seconds.
    fn began(&self) -> f64 {
        self.last_reading.time.as_secs_f64() - self.mission.state().now.seconds()
    }

    /// Steps the mission with the time and the pose as they are now, and carries out its commands.
    pub fn step(&mut self, input: Input, context: &mut Context) {
        let position = context.mission_position();
        let inputs = self.with_news_of_pose_and_clock(input, &position, context.clock.read());
        let now = Time::from_seconds(self.last_reading.time.as_secs_f64() - self.zero);
        let position = position.map_or_else(|_| self.mission.state().position.clone(), Waypoint::Point);
        let mut commands = Vec::new();
        for input in inputs {
            commands.extend(self.mission.step(now, position.clone(), input));
        }
        // What is done is on disk before anything follows from it.
        let has_advanced = self.has_advanced();
        if has_advanced {
            save(self.last_saved.insert(self.saved()), context);
        }
        self.carry_out(commands, context);
        if self.mission.phase() != Phase::Driving && self.goal.take().is_some() {
            context.outputs.eased_path(&path::empty(&context.frame()));
        }
        if self.mission.phase().is_over() {
            self.replan = None;
            self.tell_pace(context);
            self.save_picture(context);
        }
        self.report(has_advanced, context);
    }

    /// What stops the robot comes before the input, and what lets it go on comes after, so no goal slips out between.
    fn with_news_of_pose_and_clock(
        &mut self,
        input: Input,
        position: &Result<[f64; 2], String>,
        reading: Reading,
    ) -> Vec<Input> {
        let mut inputs = Vec::new();
        if let Some(leap) = reading.leap_since(self.last_reading) {
            self.zero += leap.as_secs_f64();
            inputs.push(Input::PauseFor(format!("the clock was set forward by {:.0} s", leap.as_secs_f64())));
        }
        self.last_reading = reading;
        match position {
            Err(problem) if self.has_pose => inputs.extend([Input::PoseLost(problem.clone()), input]),
            Ok(_) if !self.has_pose => inputs.extend([input, Input::PoseFound]),
            _ => inputs.push(input),
        }
        self.has_pose = position.is_ok();
        inputs
    }

    fn carry_out(&mut self, commands: Vec<Command>, context: &mut Context) {
        for command in commands {
            match command {
                Command::Replan(state) => self.start_replan(state, context),
                Command::Drive(goal) => self.drive(&goal, context),
                Command::Show(answer) => self.show(&answer, context),
                Command::StopDriving => stop_driving(context),
                unknown => {
                    context.outputs.warn(&format!("stopping, as the node cannot carry out {unknown:?}"));
                    stop_driving(context);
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
        if let (Some(driver), Some(position)) = (context.active_driver(), self.mission.state().position.point()) {
            let path = path::of_goal(goal, position, &context.frame());
            context.outputs.eased_path(&path);
            self.goal = Some(driver.follow(path, &context.parameters.controller));
        }
    }

    /// A mission shows an answer before it asks for the next, so the answer is that of `self.replan`.
    fn show(&mut self, answer: &Answer, context: &mut Context) {
        self.scene = self.replan.as_ref().and_then(|replan| replan.question.scene(answer));
        let solve_time = self.replan.as_ref().map_or(Duration::ZERO, Solve::elapsed);
        let frame = context.frame();
        context.outputs.show(answer, self.scene.as_ref(), self.origin(&frame), solve_time);
    }

    /// Whether more than the time and the position has changed since the mission was last saved.
    fn has_advanced(&self) -> bool {
        let Some(saved) = &self.last_saved else { return true };
        let state = self.mission.state();
        saved.phase != self.mission.phase()
            || saved.state.done != state.done
            || saved.state.in_progress != state.in_progress
            || saved.state.regions != state.regions
            || saved.state.skipped != state.skipped
            || (saved.began - self.began()).abs() > PROGRESS_PERIOD.as_secs_f64()
    }

    fn tell_pace(&self, context: &Context) {
        let pace = self.mission.outlook().pace;
        if pace.legs > 0 {
            let overhead = pace.leg_overhead.seconds();
            let text = format!("robot.speed: {:.3}, robot.leg_overhead: {overhead:.1}", pace.speed);
            context.outputs.inform(&format!("the robot's pace, by the legs that were timed ({}): {text}", pace.legs));
        }
    }

    fn save_picture(&self, context: &Context) {
        if let Some(path) = &context.parameters.mission.picture_file
            && let Err(error) = replace_file(path, mission_svg(&self.mission))
        {
            context.outputs.warn(&format!("the mission's picture is not saved: {error}"));
        }
    }

    fn draw(&mut self, context: &Context) {
        let began = Instant::now();
        if let Some(scene) =
            self.scene.as_ref().filter(|_| began >= self.next_drawing_at || self.mission.phase().is_over())
        {
            context.outputs.markers(&scene.with_progress(&self.mission), &context.frame());
            self.next_drawing_at = began + began.elapsed() * PARTS_FOR_DRAWING;
        }
    }

    fn report(&mut self, has_advanced: bool, context: &mut Context) {
        let outlook = self.mission.outlook();
        let has_news = outlook.message != self.last_report.message;
        let is_due = self.last_report.sent.elapsed() >= PROGRESS_PERIOD && !outlook.phase.is_over();
        if has_news && !outlook.message.is_empty() {
            context.outputs.inform(&format!("mission {}: {}", outlook.phase, outlook.message));
        }
        if has_advanced || has_news || is_due {
            context.outputs.progress(progress::of_mission(context.header(), self.task.name(), &self.mission, &outlook));
            self.last_report = Report { sent: Instant::now(), message: outlook.message };
            self.draw(context);
        }
    }
}

/// Even if `mission.drive` has just been turned off.
fn stop_driving(context: &Context) {
    if let Some(driver) = &context.driver {
        driver.stop();
    }
}
