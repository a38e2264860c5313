//! Seeded faults of every kind, interleaved.

use ctpo_planner::mission::{Input, Phase};
use ctpo_planner::{DoneEvent, Options};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::goals::{random_point, random_rect};
use crate::rig::{Rect, Rig, driving, gap_to, recovering};
use crate::support::seeds;

const STEPS_WITH_FAULTS: usize = 700;
/// A mission can still succeed if a robot that is this much slower could, setting off this much later.
const SPARE_SLOWDOWN: f64 = 1.3;
const SPARE_SECONDS: f64 = 15.0;

fn random_task(random: &mut SmallRng) -> String {
    let mut task = format!("return_to_start: {}\n", random.random_bool(0.5));
    task += &format!("regions: {{wet: {{rect: {:?}}}}}\nevents:\n", random_rect(random, 25));
    for index in 0..random.random_range(3..=5) {
        let mut keys = format!("at: {:?}, duration: {}", random_point(random), random.random_range(0..4));
        match random.random_range(0..8) {
            0 => keys += ", when: wet",
            1 => keys += ", confirm: true",
            2 => keys += &format!(", earliest: {}", random.random_range(10..60)),
            3 => keys += &format!(", deadline: {}", random.random_range(40..200)),
            4 if index > 0 => keys += &format!(", after: e{}", index - 1),
            _ => {}
        }
        task += &format!("  e{index}: {{{keys}}}\n");
    }
    task
}

/// What the test knows without asking the mission.
struct Ordeal {
    rig: Rig,
    walls: Vec<Rect>,
    /// The walls that come and go are the last.
    lasting_walls: usize,
    is_paused: bool,
    has_pose: bool,
    is_cancelled: bool,
    done: Vec<DoneEvent>,
}

impl Ordeal {
    fn throw_a_fault(&mut self, random: &mut SmallRng) {
        let rig = &mut self.rig;
        match random.random_range(0..1200) {
            0..12 => self.set_pose(!self.has_pose),
            12..24 => self.pause(Input::Pause),
            24..30 if rig.goal.take().is_some() => self.pause(Input::PauseFor("someone else cancelled".into())),
            30..70 => self.resume(),
            70..85 if rig.goal.take().is_some() => rig.tell(Input::DriveFailed("aborted".into())),
            85..90 => rig.controller_is_down = !rig.controller_is_down,
            90..115 => self.move_walls(random),
            115..118 => {
                rig.clock -= random.random_range(1.0..500.0);
                self.pause(Input::Tick);
            }
            118..121 => rig.clock += random.random_range(1.0..20.0),
            121..130 if !rig.mission.phase().is_over() && rig.resume(&rig.mission.saved(0.0)) => {
                self.set_pose(self.has_pose);
            }
            130..150 => rig.tell(Input::EventFailed("jammed".into())),
            150..170 => self.reopen(),
            170..173 => rig.unmapped = vec![random_rect(random, 10)],
            173 => rig.tell(Input::Skip(format!("e{}", random.random_range(0..5)))),
            174 if random.random_bool(0.1) && !rig.mission.phase().is_over() => {
                rig.tell(Input::Cancel);
                self.is_cancelled = true;
            }
            _ => {}
        }
    }

    fn set_pose(&mut self, has_pose: bool) {
        self.has_pose = has_pose;
        self.rig.tell(if has_pose { Input::PoseFound } else { Input::PoseLost("no tf".into()) });
    }

    fn pause(&mut self, input: Input) {
        self.is_paused = true;
        self.rig.tell(input);
    }

    fn resume(&mut self) {
        self.is_paused = false;
        self.rig.tell(Input::Resume);
    }

    fn reopen(&mut self) {
        if self.rig.reopen() {
            self.is_paused = false;
            self.set_pose(self.has_pose);
        }
    }

    fn move_walls(&mut self, random: &mut SmallRng) {
        self.walls.truncate(self.lasting_walls + random.random_range(0..4));
        let [x, y] = self.rig.goal.as_ref().map_or(self.rig.position, |goal| goal[random.random_range(0..goal.len())]);
        let [x, y] = [x, y].map(|metres| (metres * 10.0).round() / 10.0);
        self.walls.push(if random.random() { random_rect(random, 40) } else { [x - 0.4, y - 0.4, x + 0.4, y + 0.4] });
        self.rig.set_walls(&self.walls);
    }

    fn step(&mut self, confirms: bool) -> Result<(), &'static str> {
        self.check()?;
        let is_in_a_wall = |point| self.walls.iter().any(|&wall| gap_to(wall, point) == 0.0);
        let was_in_a_wall = is_in_a_wall(self.rig.position);
        self.rig.step();
        if confirms {
            self.rig.tell(Input::EventDone);
        }
        if !was_in_a_wall && is_in_a_wall(self.rig.position) {
            return Err("the robot drove into a wall");
        }
        self.check()
    }

    fn check(&mut self) -> Result<(), &'static str> {
        let mission = &self.rig.mission;
        let must_stand = self.is_paused || self.is_cancelled || !self.has_pose || mission.phase().is_over();
        if must_stand && (self.rig.goal.is_some() || self.rig.recovery.is_some()) {
            return Err("the robot has a goal though it must stand");
        }
        let state = mission.state();
        let mut begun = state
            .done
            .iter()
            .skip(self.done.len())
            .map(|event| &event.name)
            .chain(state.in_progress.iter().map(|event| &event.name));
        if !state.done.starts_with(&self.done) || begun.any(|name| self.done.iter().any(|done| done.name == *name)) {
            return Err("a finished event is lost or repeated");
        }
        self.done.clone_from(&state.done);
        Ok(())
    }

    fn end_the_faults(&mut self) {
        self.walls.truncate(self.lasting_walls);
        self.rig.set_walls(&self.walls);
        self.rig.unmapped.clear();
        self.rig.controller_is_down = false;
        self.set_pose(true);
        self.resume();
        self.reopen();
    }

    fn can_still_succeed(&self) -> bool {
        let mut state = self.rig.mission.state().clone();
        state.now += ctpo_planner::Time::from_seconds(SPARE_SECONDS);
        let answer = self.rig.planner.replan(&self.rig.task, &state, &Options::default()).unwrap();
        answer.plan().is_some_and(|plan| plan.tolerated_slowdown.is_none_or(|factor| factor >= SPARE_SLOWDOWN))
    }

    /// Gives whether the mission could still succeed when the faults ended.
    fn run(&mut self, random: &mut SmallRng) -> Result<bool, &'static str> {
        for _ in 0..STEPS_WITH_FAULTS {
            self.throw_a_fault(random);
            self.step(random.random_bool(0.05))?;
        }
        self.end_the_faults();
        let can_succeed = !self.is_cancelled && self.can_still_succeed();
        for _ in 0..5_000 {
            match self.rig.mission.phase() {
                Phase::Completed => return Ok(can_succeed),
                Phase::Missed | Phase::Cancelled if !can_succeed => return Ok(false),
                phase if phase.is_over() => return Err("the mission was given up for nothing"),
                _ => self.step(true)?,
            }
        }
        Err("the mission does not end")
    }
}

#[test]
fn under_interleaved_faults_the_robot_stands_when_it_must_repeats_nothing_and_succeeds_if_it_can() {
    let mut saved = 0;
    for seed in seeds(500) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let walls: Vec<Rect> = (0..6).map(|_| random_rect(random, 20)).collect();
        let task = random_task(random);
        let settings = if seed % 2 == 0 { driving() } else { recovering() };
        let Some(mut rig) = Rig::try_new(&task, &walls, settings) else { continue };
        rig.solve_steps = [0, 2, 15][seed as usize % 3];
        let lasting_walls = walls.len();
        let mut ordeal = Ordeal {
            rig,
            walls,
            lasting_walls,
            is_paused: false,
            has_pose: true,
            is_cancelled: false,
            done: Vec::new(),
        };
        match ordeal.run(random) {
            Ok(could_succeed) => saved += usize::from(could_succeed),
            Err(fault) => panic!(
                "seed {seed}: {fault}\n{task}{:?}\n{:?}",
                ordeal.rig.mission.outlook(),
                ordeal.rig.mission.state()
            ),
        }
    }
    assert!(saved > 200, "only {saved} missions could still succeed");
}
