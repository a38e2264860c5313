//! Missions with loads, choices and more work than time.

use ctpo_planner::mission::{Input, Phase, SavedMission};

use crate::rig::Rig;

fn done(rig: &Rig) -> Vec<&str> {
    rig.mission.state().done.iter().map(|done| &*done.name).collect()
}

const SHIFT: &str = "deadline: 50\nend: [11.05, 1.05]
events: {first: {at: [3.05, 1.05], duration: 2}, extra: {at: [7.05, 1.05], duration: 20, optional: 3}}";

#[test]
fn a_robot_that_is_held_up_drops_optional_work_before_it_misses_a_bound() {
    let mut rig = Rig::new(SHIFT, &[]);
    assert_eq!(rig.mission.outlook().worth, 3);
    rig.run_for(2.0);
    rig.tell(Input::Pause);
    rig.run_for(15.0);
    rig.tell(Input::Resume);
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["first"]));
    let outlook = rig.mission.outlook();
    assert_eq!((outlook.worth, outlook.left_out), (0, vec!["extra".to_owned()]));
    assert!(outlook.message.contains("but for optional work (worth 0 of 3)") && rig.position[0] > 10.8);
}

#[test]
fn so_does_one_that_is_slow_throughout() {
    let mut rig = Rig::new(SHIFT, &[]);
    rig.speed = 0.25;
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["first"]));
}

#[test]
fn one_that_only_top_speed_could_keep_on_time_does_no_optional_work() {
    let mut rig = Rig::new(&SHIFT.replace("duration: 20", "duration: 3").replace("deadline: 50", "deadline: 27"), &[]);
    assert_eq!(rig.mission.outlook().worth, 3);
    rig.tell(Input::Pause);
    rig.run_for(8.0);
    rig.tell(Input::Resume);
    rig.speed = 0.7;
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["first"]));
}

#[test]
fn one_that_gains_time_takes_on_more() {
    let mut rig = Rig::new(&SHIFT.replace("duration: 2}", "duration: 25, confirm: true}"), &[]);
    assert_eq!(rig.mission.outlook().left_out, ["extra"]);
    rig.run_until(|rig| rig.mission.awaited_event().is_some());
    rig.tell(Input::EventDone);
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["first", "extra"]));
}

#[test]
fn what_is_aboard_is_delivered_after_a_restart_even_if_that_is_late_for_other_work() {
    let task = "starts_at: now\ndeadline: 60\nchoices: {parcel: 1}
events:
  fetch: {at: [2.05, 1.05], load: {boxes: 2}, when: parcel}
  drop: {at: [6.05, 1.05], load: {boxes: -2}, duration: 10, when: parcel, after: fetch}
  extra: {at: [6.05, 3.05], duration: 25, optional: 9}";
    let mut rig = Rig::new(task, &[]);
    rig.run_until(|rig| !done(rig).is_empty());
    rig.tell(Input::Pause);
    rig.run_for(16.0);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("state.json");
    rig.mission.saved(0.0).save(&path).unwrap();

    let saved = SavedMission::load(&path).unwrap().unwrap();
    assert_eq!((saved.aboard()[0].to_string(), saved.task.starts_at()), ("2 boxes".into(), rig.task.starts_at()));
    assert!(rig.resume(&saved) && rig.mission.outlook().chosen == ["parcel"]);
    rig.tell(Input::Resume);
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["fetch", "drop"]));
    assert_eq!(rig.mission.outlook().aboard[0].amount, 0.0);
}

#[test]
fn an_optional_place_that_is_blocked_is_left_out_and_a_blocked_end_gives_way_to_the_other() {
    let mut rig = Rig::new(&SHIFT.replace("end: [11.05, 1.05]", "end: [[11.05, 1.05], [1.05, 6.05]]"), &[]);
    rig.run_for(1.0);
    rig.set_walls(&[[6.0, 0.0, 12.0, 3.0]]);
    assert_eq!((rig.run_to_the_end(), done(&rig)), (Phase::Completed, vec!["first"]));
    assert!(rig.position[1] > 5.5);
}

#[test]
fn a_choice_whose_events_are_all_skipped_earns_nothing() {
    let task = "choices: {tidy: 5, wash: 2}
events: {first: {at: [3.05, 1.05]}, shelf: {at: [5.05, 1.05], when: tidy}, sink: {at: [7.05, 1.05], when: wash}}";
    let mut rig = Rig::new(task, &[]);
    rig.run_for(1.0);
    assert_eq!(rig.mission.outlook().worth, 7);
    rig.tell(Input::Skip("shelf".into()));
    assert_eq!((rig.run_to_the_end(), rig.mission.outlook().worth), (Phase::Completed, 2));
}
