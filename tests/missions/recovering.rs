//! Goals that stall or fail, and what the mission tries then.

use std::f64::consts::FRAC_PI_2;

use ctpo_planner::mission::{Input, Phase, Recovery};

use crate::rig::{Rect, Rig, distance, gap_to, recovering};

const FAR: &str = "events: {far: {at: [11.05, 1.05, 1.5]}}";
const FAR_PLACE: [f64; 2] = [11.05, 1.05];
const WALL: [Rect; 2] = [[6.0, 0.0, 6.2, 0.6], [6.0, 1.5, 6.2, 8.0]];
const IN_THE_DOOR: Rect = [5.9, 0.6, 6.3, 1.5];

fn rig(task: &str, walls: &[Rect]) -> Rig {
    Rig::try_new(task, walls, recovering()).unwrap()
}

/// The controller keeps its goal, but no longer moves the robot.
fn stall_at(rig: &mut Rig, metres_short: f64) {
    rig.run_until(|rig| distance(rig.position, FAR_PLACE) <= metres_short);
    rig.goal = None;
}

#[test]
fn a_goal_is_sent_again_when_the_robot_has_stood_near_its_end_for_a_second() {
    let mut rig = rig(FAR, &[]);
    stall_at(&mut rig, 0.32);
    rig.run_for(0.8);
    assert_eq!(rig.goals.len(), 1);
    assert_eq!((rig.run_for(1.0), rig.goals.len()), (Phase::Completed, 2));
}

#[test]
fn a_robot_that_stops_just_outside_the_tolerance_a_second_time_only_turns() {
    let mut rig = rig(FAR, &[]);
    stall_at(&mut rig, 0.37);
    rig.run_until(|rig| rig.goals.len() == 2);
    rig.goal = None;
    rig.position = [10.77, 1.05];
    assert_eq!((rig.run_to_the_end(), rig.goals[2].len(), rig.recoveries.len()), (Phase::Completed, 2, 0));
}

#[test]
fn a_robot_that_turns_at_the_end_of_its_goal_is_left_to_turn() {
    let mut rig = rig(FAR, &[]);
    stall_at(&mut rig, 0.32);
    for _ in 0..50 {
        rig.heading += 0.02;
        rig.step();
    }
    assert_eq!((rig.goals.len(), rig.stops), (1, 0));
}

#[test]
fn a_robot_that_fails_within_the_tolerance_only_turns() {
    let mut rig = rig(FAR, &[]);
    stall_at(&mut rig, 0.32);
    rig.position = [10.85, 1.05];
    rig.tell(Input::DriveFailed("no progress".into()));
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    assert_eq!(rig.goals[1..], [[[10.85, 1.05, 0.0], [10.85, 1.05, 1.5]]]);
}

#[test]
fn a_robot_that_circles_fails_its_goal_and_in_the_end_its_mission() {
    let mut rig = rig(FAR, &[]);
    rig.run_for(4.0);
    while !rig.mission.phase().is_over() {
        rig.goal = None;
        rig.heading = rig.clock + FRAC_PI_2;
        rig.position = [3.0 + 0.3 * rig.clock.cos(), 1.05 + 0.3 * rig.clock.sin()];
        rig.step();
        assert!(rig.clock < 200.0, "{}", rig.message());
    }
    assert_eq!(rig.mission.phase(), Phase::Failed);
    assert!(rig.message().contains("no progress along its path"), "{}", rig.message());
}

#[test]
fn after_failures_the_robot_backs_up_and_spins() {
    let mut rig = rig(FAR, &WALL);
    rig.unmapped.push(IN_THE_DOOR);
    rig.run_until(|rig| rig.recoveries.len() == 2);
    assert_eq!(rig.recoveries, [Recovery::BackUp(0.3), Recovery::Spin(FRAC_PI_2)]);
    rig.unmapped.clear();
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn after_a_failure_in_a_tight_corner_the_robot_takes_each_such_corner_in_straight_pieces() {
    // A corridor of 0.7 m turns left, and later right.
    let walls = [[2.0, 0.0, 12.0, 0.7], [2.0, 1.4, 5.0, 8.0], [5.7, 0.0, 12.0, 4.0], [5.0, 4.7, 12.0, 8.0]];
    let goals_after_a_failure_at = |x: f64| {
        let mut rig = rig("events: {far: {at: [11.05, 4.35]}}", &walls);
        rig.run_until(|rig| rig.position[0] >= x);
        rig.goal = None;
        rig.tell(Input::DriveFailed("collision ahead".into()));
        rig.goals.clear();
        assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
        assert!(walls.iter().all(|&wall| rig.least_gap_to(wall) > 0.15));
        rig.goals
    };
    // The middle of a chord of up to 0.9 m is where a controller that cuts the corner would be.
    let least_gap_when_cut = |goals: &[Vec<[f64; 3]>]| {
        let chords =
            goals.iter().flat_map(|goal| (0..goal.len()).map(|at| [goal[at], goal[(at + 18).min(goal.len() - 1)]]));
        let middles = chords.map(|[from, to]| [(from[0] + to[0]) / 2.0, (from[1] + to[1]) / 2.0]);
        middles.flat_map(|middle| walls.map(|wall| gap_to(wall, middle))).fold(f64::MAX, f64::min)
    };
    let after_an_open_place = goals_after_a_failure_at(2.5);
    let goals = goals_after_a_failure_at(4.6);
    assert_eq!(after_an_open_place.len(), 1);
    assert!(least_gap_when_cut(&goals) > least_gap_when_cut(&after_an_open_place) + 0.03);
    assert!(goals.len() < 20, "{}", goals.len());
}

#[test]
fn the_robot_does_not_back_up_into_a_region_or_a_wall() {
    let region =
        "regions: {wet: {rect: [0, 0, 0.9, 3]}}\nevents: {far: {at: [11.05, 1.05]}, dry: {at: [5, 5], when: wet}}";
    for (task, walls) in [(region, &[][..]), (FAR, &[[0.0, 0.0, 0.8, 3.0]][..])] {
        let mut rig = rig(task, walls);
        rig.unmapped.push([1.4, 0.0, 1.6, 8.0]);
        rig.run_for(8.0);
        assert!(!rig.recoveries.is_empty() && rig.track.iter().all(|point| point[0] > 0.9), "{:?}", rig.recoveries);
    }
}

#[test]
fn a_recovery_that_fails_is_no_failure_of_the_goal_and_a_pause_stops_one() {
    let mut rig = rig(FAR, &WALL);
    rig.unmapped.push(IN_THE_DOOR);
    rig.run_until(|rig| rig.recovery.is_some());
    rig.recovery = None;
    rig.tell(Input::ControllerFailed("the behaviour server is not running".into()));
    assert!(rig.goal.is_some() && rig.message().contains("collision ahead"), "{}", rig.message());
    rig.run_until(|rig| rig.recovery.is_some());
    rig.tell(Input::Pause);
    assert!(rig.recovery.is_none() && rig.goal.is_none());
}
