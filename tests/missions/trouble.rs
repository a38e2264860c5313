//! Obstacles, failures and an operator's remedies.

use ctpo_planner::mission::{Input, Phase, SavedMission};

use crate::rig::{Rect, Rig};

const FAR: &str = "events: {far: {at: [11.05, 1.05]}}";
const THERE_AND_UP: &str = "events: {a: {at: [11.05, 1.05], duration: 2}, b: {at: [11.05, 7.05], after: a}}";
/// A wall with one door, which the straight way to the far place leads through.
const WALL: [Rect; 2] = [[6.0, 0.0, 6.2, 0.6], [6.0, 1.5, 6.2, 8.0]];
const IN_THE_DOOR: Rect = [5.9, 0.6, 6.3, 1.5];
const AROUND_B: [Rect; 2] = [[9.0, 5.0, 9.2, 8.0], [9.0, 5.0, 12.0, 5.2]];
const ON_A: Rect = [10.5, 0.5, 11.6, 1.6];
const ON_B: Rect = [10.5, 6.5, 11.6, 7.6];

#[test]
fn the_robot_goes_round_an_obstacle_that_no_map_shows() {
    for obstacle in [[5.0, 0.8, 5.6, 1.4], [5.0, 0.0, 5.4, 3.0]] {
        let mut rig = Rig::new(FAR, &[]);
        rig.unmapped.push(obstacle);
        assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
        assert!(rig.least_gap_to(obstacle) >= 0.2);
    }
}

#[test]
fn a_passer_by_in_the_only_door_is_waited_for_until_patience_runs_out() {
    for (stays_for, phase) in [(25.0, Phase::Completed), (60.0, Phase::Failed)] {
        let mut rig = Rig::new(FAR, &WALL);
        rig.unmapped.push(IN_THE_DOOR);
        rig.run_until(|rig| rig.message().contains("collision ahead"));
        rig.run_for(stays_for);
        rig.unmapped.clear();
        assert_eq!(rig.run_to_the_end(), phase, "{}", rig.message());
    }
}

#[test]
fn a_controller_that_is_down_is_tried_for_as_long_and_never_gone_round() {
    for (down_for, phase) in [(25.0, Phase::Completed), (35.0, Phase::Failed)] {
        let mut rig = Rig::new(FAR, &[]);
        rig.controller_is_down = true;
        rig.run_for(down_for);
        rig.controller_is_down = false;
        assert_eq!((rig.run_to_the_end(), rig.mission.replans()), (phase, 0));
    }
}

#[test]
fn a_blocked_place_whose_event_is_done_or_not_due_does_not_matter() {
    let task = "regions: {wet: {rect: [0, 7, 1, 8]}}\nevents: {a: {at: [3.05, 1.05]}, far: {at: [11.05, 1.05], after: a}, mop: {at: [3.05, 6.05], when: wet}}";
    let mut rig = Rig::new(task, &[]);
    rig.run_until(|rig| rig.position[0] > 5.0);
    let blocked = [[2.5, 0.5, 3.6, 1.6], [2.5, 5.5, 3.6, 6.6]];
    rig.set_walls(&blocked);
    assert_eq!((rig.run_for(1.0), rig.stops), (Phase::Driving, 0));
    // Nor does it to a new plan.
    rig.set_walls(&[blocked[0], blocked[1], [8.0, 0.0, 8.2, 3.0]]);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn a_later_place_that_is_blocked_or_walled_in_holds_nothing_up_even_if_the_way_must_change() {
    for later in [&[ON_B][..], &AROUND_B] {
        let mut rig = Rig::new(THERE_AND_UP, &[]);
        rig.run_for(1.0);
        rig.set_walls(later);
        assert_eq!((rig.run_for(2.0), rig.stops), (Phase::Driving, 0));
        rig.set_walls(&[later, &[[6.0, 0.0, 6.2, 3.0]]].concat());
        rig.run_until(|rig| rig.done() == ["a"]);
        assert!(rig.clock < 30.0);
        rig.set_walls(&[]);
        assert_eq!(rig.run_to_the_end(), Phase::Completed);
    }
}

#[test]
fn a_restart_is_not_held_up_by_a_later_place_that_is_blocked_or_walled_in() {
    for later in [&[ON_B][..], &AROUND_B] {
        let mut rig = Rig::new(THERE_AND_UP, &[]);
        rig.run_for(1.0);
        rig.set_walls(later);
        assert!(rig.resume(&rig.mission.saved(0.0)));
        rig.run_until(|rig| rig.done() == ["a"]);
    }
}

#[test]
fn the_robot_drives_up_to_a_blocked_place_and_its_patience_begins_only_when_it_needs_it() {
    let mut rig = Rig::new("events: {a: {at: [11.05, 1.05], earliest: 100}}", &[]);
    rig.run_for(1.0);
    rig.set_walls(&[ON_A]);
    assert_eq!(rig.run_for(120.0), Phase::Waiting);
    assert!((0.8..2.5).contains(&rig.least_gap_to(ON_A)) && rig.message().contains("event 'a'"), "{:?}", rig.position);
    assert!(rig.goals[1..].iter().flatten().all(|pose| pose[0] < ON_A[0]));
    assert_eq!(rig.run_for(10.0), Phase::Failed);
    rig.set_walls(&[]);
    assert!(rig.reopen());
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
}

#[test]
fn a_detour_that_would_miss_a_deadline_is_not_taken_while_waiting_may_meet_it() {
    let wall = [[6.0, 0.0, 6.2, 0.6], [6.0, 1.5, 6.2, 7.0]];
    let mut settings = crate::rig::driving();
    settings.top_speed = Some(0.5);
    let mut rig = Rig::try_new("events: {far: {at: [11.05, 1.05], deadline: 27}}", &wall, settings).unwrap();
    rig.run_for(6.0);
    rig.set_walls(&[wall[0], wall[1], IN_THE_DOOR]);
    assert_eq!(rig.run_for(4.0), Phase::Waiting);
    rig.set_walls(&wall);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
}

#[test]
fn walls_that_flicker_beside_the_route_do_not_stop_the_robot_however_slow_the_solves() {
    let mut rig = Rig::new(THERE_AND_UP, &[[4.0, 0.0, 4.2, 3.0], [9.0, 4.0, 12.0, 4.2]]);
    rig.solve_steps = 25;
    for second in 0..60 {
        let noise = f64::from(second % 2) / 10.0;
        rig.set_walls(&[[4.0, 0.0, 4.2, 3.0 + noise], [9.0 - noise, 4.0, 12.0, 4.2]]);
        rig.run_for(1.0);
    }
    assert_eq!((rig.mission.phase(), rig.stops), (Phase::Completed, 0));
}

#[test]
fn the_robot_stands_while_its_pose_is_lost_however_long_and_whatever_else_happens() {
    let mut rig = Rig::new(FAR, &[]);
    rig.run_for(2.0);
    rig.tell(Input::PoseLost("no tf".into()));
    for input in [Input::Pause, Input::Resume, Input::Arrived] {
        rig.tell(input);
        rig.set_walls(&[[6.0, 0.0, 6.2, 3.0]]);
        rig.run_for(40.0);
    }
    assert_eq!((rig.mission.phase(), rig.goals.len(), rig.message()), (Phase::Waiting, 1, "no tf".into()));
    rig.tell(Input::PoseFound);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
}

const LOADING: &str = "events:
  a: {at: [3.05, 1.05], reset: c}
  load: {at: [5.05, 1.05], after: a, confirm: true, reset: c, deadline: 100}
  b: {at: [7.05, 1.05], after: load, guard: c >= 30}";

fn with_a_failed_load() -> Rig {
    let mut rig = Rig::new(LOADING, &[]);
    rig.run_until(|rig| rig.mission.awaited_event().is_some());
    rig.tell(Input::EventFailed("jammed".into()));
    assert_eq!(rig.mission.phase(), Phase::Failed);
    rig
}

#[test]
fn a_failed_mission_is_reopened_with_only_the_failed_event_tried_again() {
    let mut rig = with_a_failed_load();
    let first = rig.mission.state().done[0].clone();
    assert!(rig.reopen());
    rig.run_until(|rig| rig.mission.awaited_event() == Some("load"));
    rig.tell(Input::EventDone);
    assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Completed, vec!["a", "load", "b"]));
    assert_eq!(rig.mission.state().done[0], first);
}

#[test]
fn a_skipped_event_binds_nothing_and_resets_no_clock_even_after_a_restart() {
    let mut rig = with_a_failed_load();
    let mut saved = rig.mission.saved(0.0);
    assert!(saved.skip("a").unwrap_err().to_string().contains("done already"));
    assert!(saved.skip("laod").unwrap_err().to_string().contains("did you mean 'load'"));
    saved.skip("load").unwrap();
    let folder = tempfile::tempdir().unwrap();
    saved.save(folder.path().join("state.json")).unwrap();
    let mut saved = SavedMission::load(folder.path().join("state.json")).unwrap().unwrap();
    saved.reopen().unwrap();
    assert!(rig.resume(&saved));
    assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Completed, vec!["a", "b"]));
    let done = &rig.mission.state().done;
    assert!(((done[1].end - done[0].end).seconds() - 30.0).abs() < 0.01 && rig.message().contains("except 'load'"));
}

#[test]
fn skipping_the_event_whose_place_is_blocked_lets_the_mission_go_on() {
    let mut rig = Rig::new(THERE_AND_UP, &[]);
    rig.run_for(1.0);
    rig.set_walls(&[ON_A]);
    assert_eq!(rig.run_for(25.0), Phase::Waiting);
    rig.tell(Input::Skip("a".into()));
    assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Completed, vec!["b"]));
}

#[test]
fn a_later_place_that_is_blocked_does_not_undo_the_way_round_an_obstacle() {
    let mut rig = Rig::new(THERE_AND_UP, &[]);
    rig.unmapped.push([5.0, 0.8, 5.6, 1.4]);
    for second in 0..32 {
        rig.set_walls(&[ON_B, [1.0, 6.0, 1.2 + f64::from(second % 2), 6.2]]);
        rig.run_for(1.0);
    }
    assert_eq!(rig.done(), ["a"]);
}

#[test]
fn patience_runs_out_even_if_the_map_changes_faster_than_it_is_solved() {
    let mut rig = Rig::new(FAR, &[]);
    rig.solve_steps = 15;
    for second in 0..70 {
        rig.set_walls(&[ON_A, [1.0, 6.0, 1.2 + f64::from(second % 2), 6.2]]);
        rig.run_for(1.0);
    }
    assert_eq!(rig.mission.phase(), Phase::Failed);
}
