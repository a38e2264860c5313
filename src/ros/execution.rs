//! Connects a running mission to the controller, the solver, the topics and the state file.

use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use ctpo_planner::internal::{Command, Estimate, Input, Mission, Phase, SavedMission, safe_for_c};
use ctpo_planner::{Error, MissionState, Plan, Planner, Task, Time, Waypoint};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;

use crate::driver::Driver;
use crate::inputs::Event;
use crate::outputs::Outputs;
use crate::parameters::Parameters;
use crate::plan_message::{header, pose, slack};
use crate::solving::{Question, Solve, next_number};

const PROGRESS_PERIOD: Duration = Duration::from_millis(500);

/// What a mission needs of the node at each step.
pub struct Context<'a> {
    pub parameters: &'a Parameters,
    pub planner: Planner,
    pub frame: &'a str,
    pub position: Option<[f64; 2]>,
    pub outputs: &'a mut Outputs,
    pub driver: Option<&'a Driver>,
    pub events: &'a Sender<Event>,
}

pub struct Execution {
    pub mission: Mission,
    task: Task,
    /// The ROS time of the mission's time 0.
    pub began: Duration,
    /// The open replan, or the last one, and the number of the goal being driven.
    pub solve: Option<Solve>,
    pub goal: Option<u64>,
    /// What the state file, and the topic, last said.
    recorded: Option<(Phase, MissionState)>,
    reported: (Instant, String),
}

impl Execution {
    fn new(mission: Mission, task: &Task, began: Duration) -> Execution {
        Execution {
            mission,
            task: task.clone(),
            began,
            solve: None,
            goal: None,
            recorded: None,
            reported: (Instant::now(), String::new()),
        }
    }

    pub fn start(
        task: &Task,
        position: [f64; 2],
        plan: Option<&Plan>,
        context: &Context<'_>,
    ) -> Result<Execution, Error> {
        let (settings, state) =
            (context.parameters.mission.settings.clone(), MissionState::at(Waypoint::Point(position)));
        Ok(Execution::new(
            Mission::new(&context.planner, task, settings, state, plan, 0)?,
            task,
            context.outputs.clock.now(),
        ))
    }

    pub fn resume(
        task: &Task,
        position: [f64; 2],
        saved: &SavedMission,
        context: &Context<'_>,
    ) -> Result<Execution, Error> {
        // The mission's clock ran on while the node was down, unless the ROS clock has been set back.
        let (now, mut state) = (context.outputs.clock.now(), saved.state.clone());
        state.now = state.now.max(Time::from_seconds(now.as_secs_f64() - saved.began));
        state.position = Waypoint::Point(position);
        let began = now.saturating_sub(Duration::from_secs_f64(state.now.seconds()));
        let settings = context.parameters.mission.settings.clone();
        Ok(Execution::new(Mission::new(&context.planner, task, settings, state, None, saved.replans)?, task, began))
    }

    pub fn step(&mut self, input: Input, context: &mut Context<'_>) {
        let now = Time::from_seconds(context.outputs.clock.now().saturating_sub(self.began).as_secs_f64());
        let position = context.position.map_or_else(|| self.mission.state().position.clone(), Waypoint::Point);
        let commands = self.mission.step(now, position, input);
        // What is done is on disk before anything follows from it.
        let changed = self.record(context);
        let mut answered = self.solve.as_ref().map(|solve| solve.question.clone());
        for command in commands {
            match command {
                Command::Replan(state) => {
                    let mut options = context.parameters.options.clone();
                    options.time_limit = context.parameters.mission.replan_time_limit;
                    let question =
                        Question { planner: context.planner.clone(), task: self.task.clone(), state: Some(state) };
                    self.solve = Some(Solve::start(question, &options, context.events));
                }
                Command::Drive(goal) => {
                    let Some((driver, position)) = context.driver.zip(self.mission.state().position.point()) else {
                        continue;
                    };
                    // Nav2 transforms the last pose at its stamp, and only zero is sure to be known to tf.
                    let unstamped = header(context.frame, Duration::ZERO);
                    let poses = goal
                        .poses(position)
                        .into_iter()
                        .map(|at| PoseStamped { header: unstamped.clone(), pose: pose(at) })
                        .collect();
                    driver.follow(*self.goal.insert(next_number()), Path { header: unstamped, poses });
                }
                Command::Halt => {
                    self.goal = None;
                    context.driver.into_iter().for_each(Driver::halt);
                }
                Command::Show(answer) => {
                    let scene = answered.take().and_then(|question| question.scene(&answer));
                    let elapsed = self.solve.as_ref().map_or(Duration::ZERO, |solve| solve.began.elapsed());
                    context.outputs.show(&answer, scene.as_ref(), context.frame, self.began, elapsed);
                }
            }
        }
        if self.mission.phase().is_over() {
            self.solve = None;
        }
        self.report(changed, context);
    }

    /// Saves the mission if more than the time and the position has changed, and says whether it has.
    fn record(&mut self, context: &Context<'_>) -> bool {
        let (phase, state) = (self.mission.phase(), self.mission.state());
        let same = |(was, old): &(Phase, MissionState)| {
            (was, &old.done, &old.in_progress, &old.regions)
                == (&phase, &state.done, &state.in_progress, &state.regions)
        };
        if self.recorded.as_ref().is_some_and(same) {
            return false;
        }
        self.recorded = Some((phase, state.clone()));
        if let Some(path) = &context.parameters.mission.state_file
            && let Err(error) =
                SavedMission::new(&self.task, self.began.as_secs_f64(), phase, state.clone(), self.mission.replans())
                    .save(path)
        {
            context.outputs.warn(&format!("the mission will not survive a restart: {error}"));
        }
        true
    }

    fn report(&mut self, changed: bool, context: &Context<'_>) {
        let (outlook, state) = (self.mission.outlook(), self.mission.state());
        let news = outlook.message != self.reported.1;
        if !changed && !news && (self.reported.0.elapsed() < PROGRESS_PERIOD || outlook.phase.is_over()) {
            return;
        }
        if news {
            context.outputs.inform(&format!("mission {}: {}", outlook.phase.name(), outlook.message));
        }
        let times = |name: &str, start: Time, end: Time, slack: f64| msg::EventTimes {
            name: safe_for_c(name),
            start: start.seconds(),
            end: end.seconds(),
            slack,
        };
        let names = |names: &[String]| names.iter().map(|name| safe_for_c(name)).collect();
        let miss = |miss: &ctpo_planner::Miss| msg::Miss {
            text: safe_for_c(&miss.text),
            line: miss.line.unwrap_or(0),
            by: miss.by.unwrap_or_default().seconds(),
        };
        context.outputs.progress(&msg::Progress {
            header: header(context.frame, context.outputs.clock.now()),
            task_name: safe_for_c(self.task.name()),
            state: outlook.phase.name(),
            message: safe_for_c(&outlook.message),
            time: state.now.seconds(),
            current_event: safe_for_c(outlook.current_event.as_deref().unwrap_or_default()),
            done: state.done.iter().map(|done| times(&done.name, done.start, done.end, 0.0)).collect(),
            remaining: outlook
                .remaining
                .iter()
                .map(|Estimate { name, start, end, slack: room }| times(name, *start, *end, slack(*room)))
                .collect(),
            makespan: outlook.makespan.seconds(),
            regions: names(&state.regions),
            unneeded: names(&outlook.unneeded),
            missed: outlook.missed.iter().map(miss).collect(),
            replans: self.mission.replans(),
        });
        self.reported = (Instant::now(), outlook.message);
    }
}
