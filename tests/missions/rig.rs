//! Owns a mission as the node does, on a map of 12 by 8 m.

use std::collections::VecDeque;

use ctpo_planner::mission::{Command, Input, Mission, Phase, Recovery, SavedMission, Settings};
use ctpo_planner::{Answer, Error, Map, Options, Planner, RouteGraph, Task, Time, Waypoint};

pub const RESOLUTION: f64 = 0.1;
const WIDTH: usize = 120;
const HEIGHT: usize = 80;
pub const STEP: f64 = 0.1;
pub const START: [f64; 2] = [1.05, 1.05];
/// The robot stops this far short of a goal, and gives up this far from an obstacle that it sees.
const TOLERANCE: f64 = 0.2;
const SIGHT: f64 = 0.6;

/// Left, bottom, right and top, in metres.
pub type Rect = [f64; 4];

pub fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn gap_to([left, bottom, right, top]: Rect, [x, y]: [f64; 2]) -> f64 {
    distance([x.clamp(left, right), y.clamp(bottom, top)], [x, y])
}

pub fn map_of(walls: &[Rect]) -> Map {
    let centre = |cell: usize| [cell % WIDTH, cell / WIDTH].map(|index| (index as f64 + 0.5) * RESOLUTION);
    let value = |cell: usize| if walls.iter().any(|&wall| gap_to(wall, centre(cell)) == 0.0) { 100 } else { 0 };
    Map::new(WIDTH, HEIGHT, RESOLUTION, [0.0; 3], (0..WIDTH * HEIGHT).map(value).collect()).unwrap()
}

/// As the node has them when it drives.
pub fn driving() -> Settings {
    let mut settings = Settings::default();
    settings.overshoot = 0.4;
    settings.clearance = Some(0.35);
    settings.turns_on_the_spot = true;
    settings
}

/// With all that needs the robot's heading, which the rig then gives the mission.
pub fn recovering() -> Settings {
    let mut settings = driving();
    settings.progress_timeout = Some(Time::from_seconds(15.0));
    settings.recoveries = true;
    settings
}

pub struct Rig {
    pub planner: Planner,
    pub task: Task,
    settings: Settings,
    pub mission: Mission,
    /// What the owner's clock reads.
    pub clock: f64,
    pub position: [f64; 2],
    /// The robot turns in no time.
    pub heading: f64,
    pub speed: f64,
    /// How long the robot takes to get going on each goal.
    pub hesitation: f64,
    hesitates_until: f64,
    /// What is left of the goal that is being driven.
    pub goal: Option<VecDeque<[f64; 2]>>,
    pub goals: Vec<Vec<[f64; 3]>>,
    pub recoveries: Vec<Recovery>,
    /// The recovery that the next step carries out.
    pub recovery: Option<Recovery>,
    pub stops: usize,
    pub track: Vec<[f64; 2]>,
    /// Only the controller sees these.
    pub unmapped: Vec<Rect>,
    pub controller_is_down: bool,
    /// How many steps a solve takes, and the answer that is on its way with the steps that it still needs.
    pub solve_steps: usize,
    answer: Option<(usize, Result<Answer, Error>)>,
}

impl Rig {
    /// The robot has a radius of 0.2 m and a speed of 0.5 m/s. `None` if the task has no plan.
    pub fn try_new(task: &str, walls: &[Rect], settings: Settings) -> Option<Rig> {
        Rig::try_on(task, walls, None, settings)
    }

    pub fn try_on(task: &str, walls: &[Rect], graph: Option<RouteGraph>, settings: Settings) -> Option<Rig> {
        let task = Task::from_text(&format!("robot: {{speed: 0.5, radius: 0.2}}\nstart: {START:?}\n{task}")).unwrap();
        let mut planner = Planner::new();
        planner.set_route_graph(graph);
        planner.set_map(map_of(walls));
        let answer = planner.plan(&task, &Options::default()).ok()?;
        let mission =
            Mission::start(&planner, &task, settings.clone(), Waypoint::Point(START), Some(answer.plan()?)).unwrap();
        Some(Rig {
            planner,
            task,
            settings,
            mission,
            clock: 0.0,
            position: START,
            heading: 0.0,
            speed: 0.5,
            hesitation: 0.0,
            hesitates_until: 0.0,
            goal: None,
            goals: Vec::new(),
            recoveries: Vec::new(),
            recovery: None,
            stops: 0,
            track: Vec::new(),
            unmapped: Vec::new(),
            controller_is_down: false,
            solve_steps: 2,
            answer: None,
        })
    }

    pub fn new(task: &str, walls: &[Rect]) -> Rig {
        Rig::try_new(task, walls, driving()).unwrap()
    }

    pub fn tell(&mut self, input: Input) {
        self.mission.set_heading(self.settings.recoveries.then_some(self.heading));
        for command in self.mission.step(Time::from_seconds(self.clock), Waypoint::Point(self.position), input) {
            match command {
                Command::Replan(state) => {
                    self.answer =
                        Some((self.solve_steps, self.planner.replan(&self.task, &state, &Options::default())));
                }
                Command::Drive(goal) => {
                    let poses = goal.poses(self.position);
                    self.goal = Some(poses.iter().map(|&[x, y, _]| [x, y]).collect());
                    self.goals.push(poses);
                    self.hesitates_until = self.clock + self.hesitation;
                }
                Command::Recover(recovery) => {
                    self.recoveries.push(recovery);
                    self.recovery = Some(recovery);
                }
                Command::StopDriving => {
                    self.recovery = None;
                    self.goal = None;
                    self.stops += 1;
                }
                _ => {}
            }
        }
    }

    pub fn set_walls(&mut self, walls: &[Rect]) {
        self.planner.set_map(map_of(walls));
        self.tell(Input::WorldChanged(Box::new(self.planner.clone())));
    }

    /// As after a restart of the node, which cancels the goal that it finds. False if it cannot resume here.
    pub fn resume(&mut self, saved: &SavedMission) -> bool {
        let position = Waypoint::Point(self.position);
        let Ok(mission) = Mission::resume(&self.planner, saved, self.settings.clone(), saved.state.now, position)
        else {
            return false;
        };
        self.mission = mission;
        self.clock = saved.state.now.seconds();
        self.hesitates_until = 0.0;
        self.goal = None;
        self.recovery = None;
        self.answer = None;
        true
    }

    pub fn reopen(&mut self) -> bool {
        let mut saved = self.mission.saved(0.0);
        saved.reopen().is_ok() && self.resume(&saved)
    }

    pub fn step(&mut self) {
        self.clock += STEP;
        let input = if let Some(recovery) = self.recovery.take() { self.recover(recovery) } else { self.drive() };
        self.track.push(self.position);
        self.tell(input);
        match self.answer.take() {
            Some((0, answer)) => self.tell(Input::Planned(Box::new(answer))),
            waiting => self.answer = waiting.map(|(steps, answer)| (steps - 1, answer)),
        }
    }

    fn recover(&mut self, recovery: Recovery) -> Input {
        match recovery {
            Recovery::BackUp(metres) => {
                self.position =
                    [self.position[0] - metres * self.heading.cos(), self.position[1] - metres * self.heading.sin()];
            }
            Recovery::Spin(angle) => self.heading += angle,
            other => panic!("{other:?}"),
        }
        Input::Arrived
    }

    fn drive(&mut self) -> Input {
        let Some(mut goal) = self.goal.take() else { return Input::Tick };
        let mut in_sight = goal.iter().take_while(|&&point| distance(point, self.position) <= SIGHT);
        if self.controller_is_down {
            return Input::ControllerFailed("it is down".into());
        } else if in_sight.any(|&point| self.unmapped.iter().any(|&obstacle| gap_to(obstacle, point) < 0.2)) {
            return Input::DriveFailed("collision ahead".into());
        } else if distance(self.position, goal[goal.len() - 1]) <= TOLERANCE {
            self.heading = self.goals.last().unwrap().last().unwrap()[2];
            return Input::Arrived;
        }
        let mut reach = if self.clock > self.hesitates_until { self.speed * STEP } else { 0.0 };
        while goal.len() > 1 && distance(self.position, goal[0]) <= reach {
            reach -= distance(self.position, goal[0]);
            self.position = goal.pop_front().unwrap();
        }
        let share = (reach / distance(self.position, goal[0])).min(1.0);
        if share > 0.0 {
            self.heading = (goal[0][1] - self.position[1]).atan2(goal[0][0] - self.position[0]);
        }
        self.position = [0, 1].map(|axis| self.position[axis] + (goal[0][axis] - self.position[axis]) * share);
        self.goal = Some(goal);
        Input::Tick
    }

    pub fn run_for(&mut self, seconds: f64) -> Phase {
        for _ in 0..(seconds / STEP).round() as usize {
            self.step();
        }
        self.mission.phase()
    }

    pub fn run_until(&mut self, condition: impl Fn(&Rig) -> bool) {
        for _ in 0..20_000 {
            if condition(self) {
                return;
            }
            self.step();
        }
        panic!("it never happened: {:?}", self.mission.outlook());
    }

    pub fn run_to_the_end(&mut self) -> Phase {
        self.run_until(|rig| rig.mission.phase().is_over());
        self.mission.phase()
    }

    pub fn done(&self) -> Vec<&str> {
        self.mission.state().done.iter().map(|event| event.name.as_str()).collect()
    }

    pub fn message(&self) -> String {
        self.mission.outlook().message
    }

    pub fn least_gap_to(&self, rect: Rect) -> f64 {
        self.track.iter().map(|&point| gap_to(rect, point)).fold(f64::INFINITY, f64::min)
    }
}
