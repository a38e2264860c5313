//! Missions under seeded disturbances. A rehearsal refuses to report `completed` for a run that the verifier rejects.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::map::occupancy::Map;
use crate::mission::goal::Goal;
use crate::mission::machine::core::Mission;
use crate::mission::outlook::{Outlook, Phase};
use crate::mission::protocol::{Command, Input};
use crate::mission::rehearsal::{rehearse, write_up};
use crate::mission::saved::SavedMission;
use crate::mission::settings::Settings;
use crate::mission::simulator::Simulator;
use crate::plan::moves::Moves;
use crate::plan::state::{DoneEvent, MissionState, StartedEvent};
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::planner::options::Options;
use crate::sets::Regions;
use crate::support::{Case, seeds};
use crate::task::handle::Task;
use crate::task::spec::WorldSpec;
use crate::time::Time;

fn planned(text: &str) -> Option<(Task, Plan)> {
    let task = Task::from_text(text).unwrap();
    let plan = Planner::new().plan(&task, &Options::default()).unwrap().plan()?.clone();
    Some((task, plan))
}

fn cases(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).flat_map(|seed| [Case::tiny(seed), Case::structured(seed, seed as usize % 3)])
}

/// With the loads, worths and windows that those lack, and without their overheads.
fn everyday_cases(count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(|seed| Case::tiny(seed).with_everyday_keys(seed)).chain(seeds(count / 4).map(Case::shift))
}

/// A robot in mid-leg has paid its overhead, which a new plan charges again. So not every test holds with one.
fn cases_with_overheads(count: u64) -> impl Iterator<Item = Case> {
    cases(count).chain(cases(count / 3).map(Case::with_overhead)).chain(everyday_cases(count))
}

#[test]
fn an_undisturbed_mission_completes_in_the_planned_makespan_without_replanning() {
    for (task, plan) in cases_with_overheads(300).filter_map(|case| planned(&case.text())) {
        let run = rehearse(&Planner::new(), &task, &plan, &Options::default(), 1.0).unwrap();
        let as_planned =
            run.is_completed() && run.replans == 0 && (run.run.makespan - plan.makespan).abs() <= Time::TOLERANCE;
        assert!(as_planned, "{run:?}\n{}", task.to_text());
    }
}

#[test]
fn replanning_from_any_point_of_an_optimal_plan_gives_the_same_makespan() {
    for (task, plan) in cases(120).chain(everyday_cases(200)).filter_map(|case| planned(&case.text())) {
        let planner = Planner::new();
        let spec = task.spec();
        let instance = planner.instance(&task, None).unwrap();
        let moves = Moves::new(&instance);
        let mut touched = Regions::NONE;
        let mut state = MissionState::at(Waypoint::of(&instance, instance.start));
        let check = |state: &MissionState| {
            let answer = planner.replan(&task, state, &Options::default()).unwrap();
            let same = answer.status() == "optimal"
                && answer.plan().unwrap().worth == plan.worth
                && (answer.plan().unwrap().makespan - plan.makespan).abs() <= Time::TOLERANCE;
            assert!(same, "from {state:?}: {answer:?}\n{}", task.to_text());
        };
        for (index, leg) in plan.legs.iter().enumerate() {
            let mut seconds = 0.0;
            // At the far end of a matrix's leg, going on at once would be a way that the matrix does not have.
            let is_matrix = spec.world.is_matrix();
            for (step, waypoint) in leg.path.iter().enumerate() {
                let [from, to] = [&state.position, waypoint].map(|waypoint| moves.state(waypoint).unwrap());
                seconds += if step == 0 { 0.0 } else { moves.seconds(from, to).unwrap() };
                touched |= moves.regions(to);
                state.now = leg.depart + Time::from_seconds(seconds);
                state.position = waypoint.clone();
                state.regions = spec.region_names(touched);
                if !is_matrix || step == 0 {
                    check(&state);
                }
            }
            let Some(event) = plan.events.get(index) else { break };
            state.now = Time::from_micros((event.start.micros() + event.end.micros()) / 2);
            state.in_progress = Some(StartedEvent::new(&event.name, event.start));
            check(&state);
            state.in_progress = None;
            state.done.push(DoneEvent::new(&event.name, event.start, event.end));
        }
    }
}

/// The case with its grid as a map, which can then change.
fn on_a_map(case: &Case) -> Option<(String, Map)> {
    let text = case.text();
    let task = Task::from_text(&text).unwrap();
    let WorldSpec::Grid(map) = &task.spec().world else { return None };
    Some((text.split_once('\n')?.1.to_owned(), map.clone()))
}

fn planner_on(map: Option<&Map>) -> Planner {
    let mut planner = Planner::new();
    if let Some(map) = map {
        planner.set_map(map.clone());
    }
    planner
}

fn block(simulator: &mut Simulator<'_>, map: &Map, point: [f64; 2]) {
    if let Some(cell) = map.lattice.cell_at(point) {
        simulator.planner.set_map(map.patched([cell.x, cell.y], [1, 1], &[100]).unwrap());
        simulator.tell(Input::WorldChanged(Box::new(simulator.planner.clone())));
    }
}

fn stray(simulator: &mut Simulator<'_>, points: [[f64; 2]; 2]) {
    simulator.tell(Input::Pause);
    for point in points {
        simulator.move_to(Waypoint::Point(point));
        simulator.tell(Input::Tick);
    }
    simulator.tell(Input::Resume);
}

#[test]
fn a_disturbed_mission_ends_and_is_called_completed_only_if_its_run_is_valid() {
    let options = Options::default();
    let mut counts = [0; 3];
    for (seed, case) in cases_with_overheads(400).map(Case::with_confirmations).enumerate() {
        let random = &mut SmallRng::seed_from_u64(seed as u64);
        let (text, map) = on_a_map(&case).map_or((case.text(), None), |(text, map)| (text, Some(map)));
        let planner = planner_on(map.as_ref());
        let task = Task::from_text(&text).unwrap();
        let Some(plan) = planner.plan(&task, &options).unwrap().plan().cloned() else { continue };
        let mut simulator = Simulator::new(&planner, &task, &plan, &options).unwrap();
        simulator.overrun = Time::from_seconds([0.0, 0.0, 2.5][seed % 3]);
        let obstacle_at = random.random_range(0..25);
        let stray_at = random.random_range(0..25);
        for step in 0.. {
            assert!(step < 5_000, "the mission does not end:\n{text}");
            simulator.slowdown =
                if random.random_bool(0.1) { random.random_range(1.0..2.5) } else { simulator.slowdown };
            if let (Some(map), Some([x, y])) = (&map, simulator.position().point()) {
                let [dx, dy] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]][random.random_range(0..4)];
                let aside = [1.0, 2.0].map(|distance| [x + distance * dx, y + distance * dy]);
                if step == obstacle_at {
                    block(&mut simulator, map, aside[1]);
                }
                if step == stray_at && simulator.mission.phase() == Phase::Driving {
                    stray(&mut simulator, aside);
                }
            }
            if !simulator.advance() {
                break;
            }
        }
        let run = write_up(&simulator).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{text}"));
        let is_over = simulator.mission.phase().is_over();
        assert!(is_over && run.is_completed() == run.missed.is_empty(), "seed {seed}: {run:?}");
        let kind = match run.replans {
            _ if !run.is_completed() => 2,
            0 => 0,
            _ => 1,
        };
        counts[kind] += 1;
    }
    assert!(
        counts.iter().all(|&count| count > 30),
        "completed as planned, completed after replanning, missed: {counts:?}"
    );
}

const CORRIDOR: &str = "grid: {rows: ['............', '............', '............']}\nstart: [0.5, 0.5]\n";

/// Drives a mission by hand.
struct Walk {
    planner: Planner,
    task: Task,
    mission: Mission,
    goals: Vec<Goal>,
}

impl Walk {
    fn new(rest: &str, settings: Settings) -> Walk {
        let (task, plan) = planned(&format!("{CORRIDOR}{rest}")).unwrap();
        let mission =
            Mission::start(&Planner::new(), &task, settings, Waypoint::Point([0.5, 0.5]), Some(&plan)).unwrap();
        let mut walk = Walk { planner: Planner::new(), task, mission, goals: Vec::new() };
        walk.step(0.0, [0.5, 0.5], Input::Tick);
        walk
    }

    fn step(&mut self, seconds: f64, position: [f64; 2], input: Input) -> Outlook {
        for command in self.mission.step(Time::from_seconds(seconds), Waypoint::Point(position), input) {
            match command {
                Command::Replan(state) => {
                    let answer = self.planner.replan(&self.task, &state, &Options::default());
                    self.step(seconds, position, Input::Planned(Box::new(answer)));
                }
                Command::Drive(goal) => self.goals.push(goal),
                Command::StopDriving | Command::Show(_) | Command::Recover(_) => {}
            }
        }
        self.mission.outlook()
    }

    /// Keeps the robot out of these columns of the corridor, and of no others.
    fn block(&mut self, columns: std::ops::Range<usize>) -> Input {
        let cells = (0..36).map(|cell| if columns.contains(&(cell % 12)) { 100 } else { 0 }).collect();
        self.planner.set_keepout_mask(Some(Map::new(12, 3, 1.0, [0.0; 3], cells).unwrap()));
        Input::WorldChanged(Box::new(self.planner.clone()))
    }
}

#[test]
fn a_miss_is_announced_before_it_happens_and_the_setting_decides_what_follows() {
    for (continue_when_late, phase) in [(false, Phase::Missed), (true, Phase::Driving)] {
        let mut walk = Walk::new(
            "events: {a: {at: [10.5, 0.5], deadline: 12}}",
            Settings { continue_when_late, top_speed: Some(1.0), ..Settings::default() },
        );
        assert_eq!(walk.step(2.5, [1.5, 0.5], Input::Tick).remaining[0].slack, Some(Time::from_seconds(0.5)));
        let outlook = walk.step(6.0, [2.5, 0.5], Input::Tick);
        assert_eq!(
            (outlook.phase, outlook.missed[0].to_string()),
            (phase, "line 3: a: {deadline: 12} is missed by 2 s".into())
        );
    }
}

#[test]
fn a_stray_makes_a_regions_events_due_and_work_that_is_no_longer_due_is_reported() {
    let rest = "regions: {wet: {rect: [3, 1, 4, 3]}}
events: {log: {at: [0.5, 0.5], when: not wet}, goal: {at: [6.5, 0.5], after: log}, mop: {at: [8.5, 0.5], duration: 9, when: wet}}";
    let mut walk = Walk::new(rest, Settings::default());
    walk.step(2.0, [2.5, 0.5], Input::Tick);
    let outlook = walk.step(3.5, [3.5, 1.2], Input::Tick);
    let remaining: Vec<&str> = outlook.remaining.iter().map(|event| &*event.name).collect();
    assert_eq!((remaining, outlook.unneeded, walk.mission.replans()), (vec!["goal", "mop"], vec!["log".to_owned()], 1));
}

#[test]
fn a_delay_does_not_swap_the_plan_for_an_equal_one() {
    let mut walk = Walk::new("events: {a: {at: [2.5, 0.5], deadline: 1h}, b: {at: [0.5, 2.5]}}", Settings::default());
    let first = walk.mission.outlook().current_event;
    assert_eq!(walk.step(60.0, [0.5, 0.5], Input::Tick).current_event, first);
    assert_eq!((walk.mission.replans(), walk.goals.len()), (1, 1));
}

#[test]
fn a_failed_goal_is_retried_then_gone_round_and_reported_once_patience_has_run_out() {
    let settings = Settings { retries: 1, patience: Time::SECOND * 4, ..Settings::default() };
    let mut walk = Walk::new("events: {a: {at: [10.5, 0.5]}}", settings);
    let mut history = Vec::new();
    for attempt in 1..=4 {
        walk.step(f64::from(attempt) * 2.0, [1.5, 0.5], Input::DriveFailed("no".into()));
        let phase = walk.step(f64::from(attempt) * 2.0 + 1.0, [1.5, 0.5], Input::Tick).phase;
        history.push((phase, walk.mission.replans()));
    }
    assert_eq!(history, [(Phase::Driving, 0), (Phase::Driving, 1), (Phase::Driving, 2), (Phase::Failed, 2)]);
    assert!(walk.goals[1..].iter().all(|goal| goal.path[0] == Waypoint::Point([1.5, 0.5])));
}

#[test]
fn a_robot_that_stops_beside_a_place_is_driven_to_it() {
    let mut walk = Walk::new("events: {a: {at: [2.5, 0.5]}}", Settings::default());
    walk.step(2.0, [2.5, 1.2], Input::Pause);
    assert_eq!(walk.step(3.0, [2.5, 1.2], Input::Resume).phase, Phase::Driving);
    assert_eq!(walk.goals[1].poses([2.5, 1.2]).last().map(|pose| [pose[0], pose[1]]), Some([2.5, 0.5]));
}

#[test]
fn a_leg_is_split_where_it_dips_into_a_region_and_the_goal_reaches_further_in() {
    let rest = "return_to_start: true\nregions: {gate: {rect: [4, 0, 9, 3]}}\nevents: {form: {at: [0.5, 0.5], duration: 99, when: not gate}}";
    let mut walk = Walk::new(rest, Settings { overshoot: 1.0, ..Settings::default() });
    let poses = walk.goals[0].poses([0.5, 0.5]);
    assert_eq!((poses[0], poses[poses.len() - 1], poses.len()), ([0.5, 0.5, 0.0], [5.5, 0.5, 0.0], 101));
    walk.step(5.0, [5.2, 0.5], Input::Arrived);
    assert_eq!(walk.goals[1].path.last(), Some(&Waypoint::Point([0.5, 0.5])));
    assert_eq!(walk.step(10.0, [0.6, 0.5], Input::Arrived).phase, Phase::Completed);
}

#[test]
fn a_confirmed_event_lasts_until_the_application_says_so() {
    for (verdict, phase) in [(Input::EventDone, Phase::Completed), (Input::EventFailed("jammed".into()), Phase::Failed)]
    {
        let mut walk = Walk::new("events: {load: {at: [0.5, 0.5], duration: 2, confirm: true}}", Settings::default());
        assert_eq!(walk.step(50.0, [0.5, 0.5], Input::Tick).phase, Phase::Working);
        assert_eq!(walk.step(51.0, [0.5, 0.5], verdict).phase, phase);
    }
}

#[test]
fn a_stuck_mission_that_is_resumed_looks_again_however_long_it_was_paused() {
    for (still_blocked, phase) in [(0..0, Phase::Driving), (6..7, Phase::Waiting)] {
        let mut walk = Walk::new("events: {a: {at: [10.5, 0.5]}}", Settings::default());
        let blocked = walk.block(5..6);
        assert_eq!(walk.step(1.0, [1.5, 0.5], blocked).phase, Phase::Waiting);
        walk.step(2.0, [1.5, 0.5], Input::Pause);
        let changed = walk.block(still_blocked);
        walk.step(50.0, [1.5, 0.5], changed);
        assert_eq!(walk.step(99.0, [1.5, 0.5], Input::Resume).phase, phase);
    }
}

#[test]
fn a_region_that_a_plan_only_starts_in_counts_once_the_robot_has_followed_that_plan() {
    let rest = "regions: {wet: {rect: [1, 0, 2, 3]}}\nevents: {a: {at: [3.5, 0.5]}, mop: {at: [5.5, 0.5], when: wet}}";
    let mut walk = Walk::new(rest, Settings::default());
    let under_the_robot = walk.block(0..1);
    walk.step(1.0, [0.9, 0.5], under_the_robot);
    assert_eq!(walk.goals.last().unwrap().path[0], Waypoint::Point([1.5, 0.5]));
    assert!(walk.mission.state().regions.is_empty());
    let outlook = walk.step(4.0, [3.5, 0.5], Input::Arrived);
    assert_eq!((&walk.mission.state().regions[..], outlook.remaining.len()), (&["wet".to_owned()][..], 1));
}

#[test]
fn a_plan_for_a_world_that_has_since_become_unusable_is_not_driven() {
    let (task, _) = planned(&format!("{CORRIDOR}events: {{a: {{at: [10.5, 0.5]}}}}")).unwrap();
    let start = Waypoint::Point([0.5, 0.5]);
    let mut mission = Mission::start(&Planner::new(), &task, Settings::default(), start.clone(), None).unwrap();
    let [Command::Replan(state)] = &mission.step(Time::ZERO, start.clone(), Input::Tick)[..] else { panic!() };
    let stale = Planner::new().replan(&task, state, &Options::default());
    let mut walk = Walk { planner: Planner::new(), task, mission, goals: Vec::new() };
    let way_and_place_are_blocked = walk.block(3..12);
    walk.step(1.0, [0.5, 0.5], way_and_place_are_blocked);
    let outlook = walk.step(2.0, [0.5, 0.5], Input::Planned(Box::new(stale)));
    assert!(
        outlook.phase == Phase::Waiting && outlook.message.contains("keepout") && walk.goals.is_empty(),
        "{outlook:?}"
    );
}

#[test]
fn resuming_a_mission_that_is_not_paused_changes_nothing() {
    let mut walk = Walk::new("events: {a: {at: [10.5, 0.5]}}", Settings::default());
    assert_eq!((walk.step(1.0, [1.5, 0.5], Input::Resume).phase, walk.goals.len()), (Phase::Driving, 1));
}

#[test]
fn a_state_file_of_format_1_opens_whole() {
    let saved = SavedMission::load("tests/stored/mission-1.json").unwrap().unwrap();
    let rest = Planner::new().replan(&saved.task, &saved.state, &Options::default()).unwrap();
    assert_eq!((saved.phase, saved.replans, saved.began), (Phase::Working, 2, 1_700_000_000.5));
    assert_eq!(rest.plan().map(|plan| (plan.events.len(), plan.makespan.seconds())), Some((1, 17.0)));
}
