//! Seeded sequences of all that can happen to the node, with a crash after any step. The model checks each moment.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ctpo_planner::internal::{Edit, Policy, TaskSource};
use ctpo_planner::mission::{Input, Phase};
use ctpo_planner::{DoneEvent, Task, Time};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use crate::node::{DRIVING, EVENTS, HEIGHT, Node, WIDTH, World, delivery};
use crate::support::seeds;

const SEQUENCES: u64 = 1000;
const STEPS: usize = 80;

#[derive(Clone, Copy, Debug)]
enum Step {
    /// A second passes, and all work beside the loop is done.
    Run,
    Tick,
    WriteStateFile,
    RunMission,
    Solve,
    Send(TaskSource),
    Start,
    Pause,
    Resume,
    Cancel,
    Finish,
    OtherEdit,
    SetPolicy,
    RivalGoal,
    LosePose,
    FindPose,
    MoveRobot,
    FailGoal,
    ChangeMap,
    SetClockBack,
    BreakInvariant,
    Crash,
}

const WEIGHTS: [(Step, u32); 24] = [
    (Step::Run, 40),
    (Step::Tick, 8),
    (Step::WriteStateFile, 6),
    (Step::RunMission, 10),
    (Step::Solve, 5),
    (Step::Send(TaskSource::Topic), 2),
    (Step::Send(TaskSource::Action), 3),
    (Step::Send(TaskSource::Clicks), 1),
    (Step::Start, 6),
    (Step::Pause, 3),
    (Step::Resume, 8),
    (Step::Cancel, 1),
    (Step::Finish, 10),
    (Step::OtherEdit, 3),
    (Step::SetPolicy, 3),
    (Step::RivalGoal, 2),
    (Step::LosePose, 2),
    (Step::FindPose, 8),
    (Step::MoveRobot, 2),
    (Step::FailGoal, 2),
    (Step::ChangeMap, 1),
    (Step::SetClockBack, 1),
    (Step::BreakInvariant, 2),
    (Step::Crash, 5),
];

struct Sequence {
    random: SmallRng,
    node: Node,
    tasks_made: usize,
}

impl Sequence {
    fn new(seed: u64) -> Sequence {
        let mut random = SmallRng::seed_from_u64(seed);
        let policy = random_policy(&mut random);
        let task_file = random.random_bool(0.6).then(|| delivery("file", ""));
        Sequence { random, node: Node::new(World::new(policy, task_file)), tasks_made: 0 }
    }

    /// Some tasks have a deadline that is easily missed, and some have no plan.
    fn new_task(&mut self) -> Task {
        self.tasks_made += 1;
        let keys = ["", "", "earliest: 14", "deadline: 12", "deadline: 1"].choose(&mut self.random).unwrap();
        delivery(&format!("task{}", self.tasks_made), keys)
    }

    fn take(&mut self, step: Step) {
        let Sequence { random, node, .. } = self;
        match step {
            Step::Run => node.run_for(1),
            Step::Tick => node.tick(),
            Step::WriteStateFile => _ = node.write_state_file(),
            Step::RunMission => _ = node.run_step(),
            Step::Solve => _ = node.solve(),
            Step::Send(source) => {
                let task = self.new_task();
                self.node.send(task, source);
            }
            Step::Start => _ = node.start(),
            Step::Pause => _ = node.pause(),
            Step::Resume => _ = node.resume(),
            Step::Cancel => _ = node.cancel(),
            Step::Finish => node.edit(Edit::FinishEvent("load".into())),
            Step::OtherEdit => node.edit(random_edit(random)),
            Step::SetPolicy => node.set_policy(random_policy(random)),
            Step::RivalGoal => node.send_rival_goal(),
            Step::LosePose => node.change_world(|world| world.has_pose = false),
            Step::FindPose => node.change_world(|world| world.has_pose = true),
            Step::MoveRobot => {
                node.end_goal(Input::DriveFailed("the robot was lifted".into()));
                node.change_world(|world| world.position = random_place(random));
            }
            Step::FailGoal => node.end_goal(Input::ControllerFailed("rejected".into())),
            Step::ChangeMap => node.change_world(|world| world.set_wall(random.random_bool(0.5))),
            Step::SetClockBack => {
                node.model.clock_was_set_back = true;
                node.change_world(|world| world.clock -= 30.0);
            }
            Step::BreakInvariant => break_invariant(node),
            Step::Crash => self.crash(),
        }
    }

    fn crash(&mut self) {
        let new_file = self.random.random_bool(0.15).then(|| self.new_task());
        let random = &mut self.random;
        self.node = self.node.restarted(|world| {
            world.clock += f64::from(random.random_range(0..5));
            world.has_pose = random.random_bool(0.7);
            world.task_file = new_file.or(world.task_file.take());
            if random.random_bool(0.2) {
                world.policy = random_policy(random);
            }
            if random.random_bool(0.2) {
                world.position = random_place(random);
            }
        });
    }

    /// Once all is well again, a mission that has begun must get to its end, with every event done or skipped.
    fn finish(&mut self) -> bool {
        let node = &mut self.node;
        node.change_world(|world| {
            world.has_pose = true;
            world.set_wall(false);
        });
        node.set_policy(DRIVING);
        node.run_for(1);
        if node.lifecycle.mission().is_none() || !node.lifecycle.is_open() {
            return false;
        }
        while node.lifecycle.is_open() {
            node.resume();
            node.run_to_the_end();
            assert!(node.world.clock < 2000.0, "the mission keeps stopping: {:?}", node.progress().summary);
        }
        assert_eq!(node.done().len() + node.state().skipped.len(), EVENTS.len(), "{:?}", node.progress().summary);
        true
    }
}

fn random_policy(random: &mut SmallRng) -> Policy {
    Policy { drives: random.random_bool(0.8), autostart: random.random_bool(0.5) }
}

/// It is never where the wall may be.
fn random_place(random: &mut SmallRng) -> [f64; 2] {
    let column = *[0, 1, 2, 4, WIDTH - 1].choose(random).unwrap();
    [column, random.random_range(0..HEIGHT)].map(|index| index as f64 + 0.5)
}

fn random_edit(random: &mut SmallRng) -> Edit {
    let event = EVENTS.choose(random).unwrap().0.to_owned();
    match random.random_range(0..4) {
        0 => Edit::FinishEvent(event),
        1 => Edit::FailEvent { event: "load".into(), reason: "jammed".into() },
        2 => Edit::SkipEvent(event),
        _ => Edit::ForgetRegion("wet".into()),
    }
}

/// The runner reports that it has lost its finished work, or has done work that the task does not have.
fn break_invariant(node: &mut Node) {
    if node.has_one_open_step() {
        node.model.expects_failure = true;
        let has_done_work = node.lifecycle.mission().is_some_and(|mission| !mission.state.done.is_empty());
        node.run_step_with(|stepped| {
            let unknown = (!has_done_work).then(|| DoneEvent::new("unknown", Time::ZERO, Time::ZERO));
            stepped.snapshot.saved.state.done = Vec::from_iter(unknown);
        });
    }
}

#[test]
fn the_invariants_hold_through_seeded_sequences_with_a_crash_after_any_step() {
    let mut reached: BTreeMap<String, u64> = BTreeMap::new();
    for seed in seeds(SEQUENCES) {
        let mut steps = Vec::new();
        let run = catch_unwind(AssertUnwindSafe(|| {
            let mut count = |what: String| *reached.entry(what).or_default() += 1;
            let mut sequence = Sequence::new(seed);
            for _ in 0..STEPS {
                let (step, _) = *WEIGHTS.choose_weighted(&mut sequence.random, |(_, weight)| *weight).unwrap();
                steps.push((step, sequence.node.phase()));
                sequence.take(step);
                // Beside the crashes that the sequence goes on from, the restart after every step is checked.
                let restarted = sequence.node.restarted(|_| {});
                count(format!("restarted as {:?}", restarted.phase()));
                count(format!("{:?}", sequence.node.phase()));
            }
            count(format!("driven to its end: {}", sequence.finish()));
            for ending in &sequence.node.model.action_results {
                count(format!("goal {ending:?}"));
            }
        }));
        assert!(run.is_ok(), "seed {seed} fails after these steps, each with the phase before it: {steps:?}");
    }
    let phases = [Phase::Driving, Phase::Working, Phase::Paused, Phase::Completed, Phase::Missed, Phase::Failed];
    let restored = [Phase::Planning, Phase::Waiting, Phase::Working, Phase::Paused, Phase::Missed, Phase::Failed];
    let endings = ["Completed", "NoPlan", "Missed", "Failed", "Cancelled", "Replaced"];
    let cases = (phases.iter().map(|phase| format!("Some({phase:?})")))
        .chain(restored.iter().map(|phase| format!("restarted as Some({phase:?})")))
        .chain(endings.iter().map(|ending| format!("goal {ending}")))
        .chain(["driven to its end: true".into()]);
    for case in cases {
        assert!(reached.get(&case).is_some_and(|&count| count >= 5), "too few sequences reach '{case}': {reached:#?}");
    }
}
