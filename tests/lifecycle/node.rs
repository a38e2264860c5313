//! Owns a life cycle as the node does. Each piece of work beside the loop waits until the test has it done.

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;

use ctpo_planner::internal::{
    Checkpoint, Command, Edit, Lifecycle, Motion, PlanStatus, Policy, Progress, Question, Runner, Situation, Solved,
    Step, Stepped, TaskSource, Ticket,
};
use ctpo_planner::mission::{Input, Phase, Settings};
use ctpo_planner::{Map, MissionState, Options, Planner, Solver, Task, Waypoint};

use crate::model::{Model, Point};

pub const DRIVING: Policy = Policy { drives: true, autostart: false };
pub const AUTOSTART: Policy = Policy { drives: true, autostart: true };
pub const START: Point = [0.5, 0.5];
pub const WIDTH: usize = 6;
pub const HEIGHT: usize = 2;
/// The column of cells that a wall may fill. It cuts the last two events off from the first.
const WALL: usize = 3;

/// The events of [`delivery`], with their places and whether they need confirming.
pub const EVENTS: [(&str, Point, bool); 3] =
    [("load", [2.5, 0.5], true), ("wash", [4.5, 0.5], false), ("drop", [4.5, 1.5], false)];

/// `last_keys` are further keys of the last event.
pub fn delivery(name: &str, last_keys: &str) -> Task {
    let [(_, load, _), (_, wash, _), (_, drop, _)] = EVENTS;
    let text = format!(
        "name: {name}\nrobot: {{moves: 4}}\nregions: {{wet: {{rect: [1, 0, 2, 2]}}}}\nevents:
  load: {{at: {load:?}, confirm: true, load: 1}}
  wash: {{at: {wash:?}, duration: 2, after: load}}
  drop: {{at: {drop:?}, after: wash, {last_keys}}}"
    );
    Task::from_text(&text).unwrap()
}

fn planner(is_walled: bool) -> Arc<Planner> {
    let cells = (0..WIDTH * HEIGHT).map(|cell| if is_walled && cell % WIDTH == WALL { 100 } else { 0 }).collect();
    let mut planner = Planner::new();
    planner.set_map(Map::new(WIDTH, HEIGHT, 1.0, [0.0; 3], cells).unwrap());
    Arc::new(planner)
}

/// What outlives the node's process.
#[derive(Clone)]
pub struct World {
    pub clock: f64,
    pub position: Point,
    pub has_pose: bool,
    is_walled: bool,
    planner: Arc<Planner>,
    pub policy: Policy,
    pub task_file: Option<Task>,
    pub state_file: Option<Vec<u8>>,
}

impl World {
    pub fn new(policy: Policy, task_file: Option<Task>) -> World {
        World {
            clock: 1000.0,
            position: START,
            has_pose: true,
            is_walled: false,
            planner: planner(false),
            policy,
            task_file,
            state_file: None,
        }
    }

    /// No wall is built on the robot.
    pub fn set_wall(&mut self, is_walled: bool) {
        self.is_walled = is_walled && self.position[0] as usize != WALL;
        self.planner = planner(self.is_walled);
    }
}

enum Work {
    /// With where the robot really was when the step was given out.
    Step(Box<Step>, Point),
    Cancel,
}

pub struct Node {
    pub world: World,
    pub model: Model,
    pub lifecycle: Lifecycle,
    runner: Runner,
    /// The answer to the task, until its mission begins.
    answer: Option<Arc<Solved>>,
    write: Option<Box<Checkpoint>>,
    work: VecDeque<Work>,
    replan: Option<(Ticket, Box<Question>)>,
    /// The controller's goal, with the points that are left of it.
    pub goal: Option<(Ticket, VecDeque<Point>)>,
    pub replies: Vec<Result<String, String>>,
}

/// # Starting
impl Node {
    pub fn new(world: World) -> Node {
        Node::boot(world, Model::default())
    }

    /// The node that would start if this one crashed now. `change` is what happens while it is down.
    pub fn restarted(&self, change: impl FnOnce(&mut World)) -> Node {
        let mut world = self.world.clone();
        change(&mut world);
        let mut model = self.model.clone();
        model.crash(&self.world, &world, self.write.is_some());
        Node::boot(world, model)
    }

    pub fn lifecycle_in(world: &World) -> Lifecycle {
        let checkpoint = world.state_file.as_ref().map(|text| Checkpoint::from_json(text, Path::new("state")).unwrap());
        Lifecycle::new(world.policy, checkpoint, world.task_file.clone())
    }

    fn boot(world: World, model: Model) -> Node {
        let mut node = Node {
            lifecycle: Node::lifecycle_in(&world),
            world,
            model,
            runner: Runner::default(),
            answer: None,
            write: None,
            work: VecDeque::new(),
            replan: None,
            goal: None,
            replies: Vec::new(),
        };
        node.advance();
        while node.write_state_file() {}
        node
    }
}

/// # What users do
impl Node {
    pub fn send(&mut self, task: Task, source: TaskSource) {
        self.model.send(task.name(), source, self.world.policy);
        self.lifecycle.take_task(task, source);
        self.answer = None;
        self.advance();
    }

    pub fn start(&mut self) -> bool {
        self.go(Lifecycle::start)
    }

    pub fn resume(&mut self) -> bool {
        self.go(Lifecycle::resume)
    }

    pub fn pause(&mut self) -> bool {
        self.model.pause();
        let reply = self.lifecycle.pause();
        self.answer_call(reply)
    }

    pub fn cancel(&mut self) -> bool {
        self.model.cancel();
        let reply = self.lifecycle.cancel();
        self.answer_call(reply)
    }

    pub fn edit(&mut self, edit: Edit) {
        let ticket = Ticket::issue();
        self.model.edit(ticket, edit.clone());
        self.lifecycle.edit(ticket, edit);
        self.advance();
    }

    pub fn set_policy(&mut self, policy: Policy) {
        self.model.set_policy(self.world.policy, policy, self.lifecycle.mission().is_some());
        self.world.policy = policy;
        self.lifecycle.set_policy(policy);
        self.advance();
    }

    pub fn send_rival_goal(&mut self) {
        self.model.rival_goal();
        self.lifecycle.overruled("a rival goal".into());
        self.advance();
    }

    pub fn change_world(&mut self, change: impl FnOnce(&mut World)) {
        change(&mut self.world);
        self.advance();
    }

    fn go(&mut self, service: fn(&mut Lifecycle, &Situation) -> Result<String, String>) -> bool {
        let is_new = self.lifecycle.request().is_none();
        let situation = self.situation();
        let reply = service(&mut self.lifecycle, &situation);
        if reply.is_ok() {
            self.model.go(self.lifecycle.task().unwrap().name(), self.world.policy, is_new);
        }
        self.answer_call(reply)
    }

    fn answer_call(&mut self, reply: Result<String, String>) -> bool {
        let succeeds = reply.is_ok();
        self.lifecycle.reply(Ticket::issue(), reply);
        self.advance();
        succeeds
    }
}

/// # Work beside the loop
/// Each of these is false if there was nothing to do.
impl Node {
    pub fn write_state_file(&mut self) -> bool {
        let Some(checkpoint) = self.write.take() else { return false };
        self.world.state_file = Some(checkpoint.to_json().unwrap());
        self.lifecycle.saved();
        self.advance();
        true
    }

    pub fn run_step(&mut self) -> bool {
        self.run_step_with(|_| {})
    }

    /// `tamper` may change what the runner reports.
    pub fn run_step_with(&mut self, tamper: impl FnOnce(&mut Stepped)) -> bool {
        let Some(work) = self.work.pop_front() else { return false };
        let Work::Step(step, position) = work else {
            self.runner.cancel();
            return true;
        };
        let done_before = self.lifecycle.mission().map_or(0, |mission| mission.state.done.len());
        let mut report = self.runner.step(*step);
        if let Ok(stepped) = &mut report.result {
            tamper(stepped);
        }
        self.lifecycle.take_report(report);
        if let Some(mission) = self.lifecycle.mission() {
            self.model.check_places(&mission.state.done[done_before..], position);
            self.answer = None;
        }
        self.advance();
        true
    }

    /// Solves the task, or else the mission's replan.
    pub fn solve(&mut self) -> bool {
        let mut options = Options::default();
        options.threads = Some(NonZeroUsize::MIN);
        options.solver = Solver::Search;
        if let Some((ticket, question)) = self.replan.take() {
            self.lifecycle.take_result(ticket, Input::Planned(Box::new(question.answer(&options))));
        } else if let (Some(task), None, None) = (self.lifecycle.task(), self.lifecycle.mission(), &self.answer) {
            let state = Some(MissionState::at(Waypoint::Point(self.world.position)));
            let question = Question { planner: self.world.planner.clone(), task: task.clone(), state };
            let Ok(answer) = question.answer(&options) else { return false };
            self.answer = Some(Arc::new(Solved { question, answer }));
        } else {
            return false;
        }
        self.advance();
        true
    }

    /// As the node does when a new map has left the task without a valid plan.
    pub fn solve_again(&mut self) -> bool {
        self.answer = None;
        self.solve()
    }

    /// Whether exactly one step is open, and it is one of the present mission's.
    pub fn has_one_open_step(&self) -> bool {
        self.work.len() == 1 && matches!(self.work[0], Work::Step(..)) && self.lifecycle.is_running()
    }

    pub fn finish_work(&mut self) {
        while self.write_state_file() || self.run_step() || self.solve() {}
    }
}

/// # Time
impl Node {
    /// One second passes, in which the controller makes one move.
    pub fn tick(&mut self) {
        self.world.clock += 1.0;
        if let Some((_, ahead)) = &mut self.goal {
            let next = ahead.pop_front().unwrap_or(self.world.position);
            if self.world.is_walled && next[0] as usize == WALL {
                self.end_goal(Input::DriveFailed("collision ahead".into()));
            } else {
                self.world.position = next;
                if ahead.is_empty() {
                    self.end_goal(Input::Arrived);
                }
            }
        }
        self.lifecycle.tick();
        self.advance();
    }

    pub fn end_goal(&mut self, result: Input) {
        if let Some((ticket, _)) = self.goal.take() {
            self.lifecycle.take_result(ticket, result);
            self.advance();
        }
    }

    pub fn run_for(&mut self, seconds: usize) {
        self.finish_work();
        for _ in 0..seconds {
            self.tick();
            self.finish_work();
        }
    }

    pub fn run_until(&mut self, phase: Phase) {
        self.finish_work();
        for _ in 0..100 {
            if self.phase() == Some(phase) {
                return;
            }
            self.run_for(1);
        }
        panic!("the mission never became {phase}: {:?}", self.progress().summary);
    }

    /// Confirms whatever is awaited, until the mission has ended.
    pub fn run_to_the_end(&mut self) -> Phase {
        self.finish_work();
        for _ in 0..100 {
            match self.phase() {
                Some(phase) if phase.is_over() => return phase,
                Some(Phase::Working) => self.edit(Edit::FinishEvent("load".into())),
                _ => {}
            }
            self.run_for(1);
        }
        panic!("the mission hangs: {:?}", self.progress().summary);
    }
}

/// # What it tells
impl Node {
    /// The last that was published.
    pub fn progress(&self) -> &Progress {
        self.model.progress.as_ref().unwrap()
    }

    pub fn phase(&self) -> Option<Phase> {
        self.progress().summary.phase
    }

    pub fn state(&self) -> &MissionState {
        &self.progress().mission.as_ref().unwrap().saved.state
    }

    pub fn done(&self) -> Vec<&str> {
        self.state().done.iter().map(|event| event.name.as_str()).collect()
    }

    fn situation(&self) -> Situation {
        let World { clock, position, has_pose, policy, .. } = self.world;
        let mut settings = Settings::default();
        // The cells are 1 m wide, and a robot in the next one has left its route.
        settings.off_route = 0.5;
        settings.arrival_radius = (!policy.drives).then_some(0.3);
        let plan = match &self.answer {
            None => PlanStatus::Pending,
            Some(solved) if solved.answer.plan().is_some() => PlanStatus::Ready(solved.clone()),
            Some(_) => PlanStatus::Missing("infeasible".into()),
        };
        let position = if has_pose { Ok(position) } else { Err("no tf".into()) };
        Situation {
            clock,
            position,
            heading: None,
            lacks: None,
            refusal: None,
            plan,
            planner: self.world.planner.clone(),
            settings,
        }
    }

    fn advance(&mut self) {
        for command in self.lifecycle.advance(&self.situation()) {
            self.model.observe(&command, &self.world);
            match command {
                Command::Save(checkpoint) => assert!(self.write.replace(checkpoint).is_none(), "two writes at once"),
                Command::Step(step) => self.work.push_back(Work::Step(step, self.world.position)),
                Command::CancelRunner => self.work.push_back(Work::Cancel),
                Command::Drive(ticket, motion) => {
                    let Motion::Follow(goal, _) = *motion else { panic!("no recovery was allowed") };
                    let points = goal.path().iter().filter_map(Waypoint::point);
                    self.goal = Some((ticket, points.skip_while(|&point| point == self.world.position).collect()));
                }
                Command::StopDriving => self.goal = None,
                Command::Replan(ticket, question) => self.replan = Some((ticket, question)),
                Command::Reply(_, reply) => self.replies.push(reply),
                Command::Publish(_) | Command::EndAction(..) => {}
            }
        }
        if self.write.is_none() {
            self.model.check_at_rest(&self.world);
            if self.work.is_empty() {
                self.model.check_told_as_driving(self.goal.is_some());
            }
        }
        self.model.check_goal(&self.world, self.goal.is_some());
    }
}
