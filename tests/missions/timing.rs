//! Forecasts, the pace that they assume, and when lateness stops a mission.

use ctpo_planner::Task;
use ctpo_planner::mission::{Input, Phase};

use crate::rig::{Rig, driving};

const FAR_BY_23: &str = "events: {far: {at: [11.05, 1.05], deadline: 23}}";

#[test]
fn a_forecast_only_warns_and_the_robot_makes_up_the_time() {
    let mut rig = Rig::new(FAR_BY_23, &[]);
    rig.hesitation = 5.0;
    rig.speed = 0.7;
    assert_eq!(rig.run_for(5.0), Phase::Driving);
    assert_eq!(rig.mission.outlook().missed[0].text, "far: {deadline: 23}");
    assert_eq!((rig.run_to_the_end(), rig.stops), (Phase::Completed, 0));
}

#[test]
fn a_bound_that_is_out_of_reach_at_top_speed_stops_the_robot_until_it_is_resumed() {
    let mut settings = driving();
    settings.top_speed = Some(0.6);
    let mut rig = Rig::try_new(FAR_BY_23, &[], settings).unwrap();
    rig.speed = 0.0;
    assert_eq!(rig.run_to_the_end(), Phase::Missed);
    // 10 m take 16.7 s at top speed, and a robot that cuts across the grid may save 8% of that.
    assert!(
        (6.3..9.0).contains(&rig.clock) && rig.goal.is_none() && rig.message().contains("top speed"),
        "{}",
        rig.clock
    );

    rig.speed = 0.5;
    assert!(rig.reopen());
    assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Missed, vec!["far"]));
    assert!(!rig.reopen());
}

#[test]
fn an_order_that_only_haste_can_save_is_still_tried() {
    let mut rig =
        Rig::new("events: {near: {at: [1.05, 3.05], duration: 8}, far: {at: [11.05, 1.05], deadline: 35}}", &[]);
    rig.tell(Input::Pause);
    rig.run_for(19.0);
    rig.speed = 0.9;
    rig.tell(Input::Resume);
    assert_eq!((rig.run_to_the_end(), rig.done()), (Phase::Completed, vec!["far", "near"]));
}

#[test]
fn a_confirmation_that_is_a_little_late_finds_room_in_its_lag() {
    let events = "events: {pickup: {at: [3.05, 1.05], duration: 2}, deliver: {at: [3.05, 3.05], duration: 5, after: pickup, earliest: 45, confirm: true}}";
    let mut rig = Rig::new(&format!("{events}\ntiming: deliver - pickup <= 30"), &[]);
    rig.run_until(|rig| rig.mission.awaited_event().is_some());
    rig.run_for(15.0);
    rig.tell(Input::EventDone);
    assert_eq!(rig.mission.phase(), Phase::Completed);
}

#[test]
fn a_mission_whose_last_event_ends_late_has_nothing_to_reopen() {
    let mut rig = Rig::new("events: {a: {at: [2.05, 1.05], confirm: true, deadline: 10}}", &[]);
    rig.run_for(9.9);
    rig.clock += 1.0;
    rig.tell(Input::EventDone);
    assert_eq!((rig.run_to_the_end(), rig.reopen()), (Phase::Missed, false));
}

/// The robot stops short, which makes a leg that turns back shorter than one that goes on. These all turn back.
fn zigzag() -> String {
    let mut events = "events:\n  e0: {at: [1.05, 1.05]}\n".to_owned();
    for (index, x) in [4, 2, 10, 9, 11, 3, 11, 1, 11].into_iter().enumerate() {
        events += &format!("  e{}: {{at: [{x}.05, 1.05], after: e{index}}}\n", index + 1);
    }
    events
}

#[test]
fn the_real_pace_is_learnt_used_in_the_forecast_and_kept_across_a_restart() {
    let mut rig = Rig::new(&zigzag(), &[]);
    rig.speed = 0.35;
    rig.hesitation = 2.0;
    rig.run_until(|rig| rig.done().len() == 7);
    let outlook = rig.mission.outlook();
    let pace = outlook.pace;
    assert!(pace.legs == 6 && (pace.speed - 0.35).abs() < 0.02 && pace.leg_overhead.seconds() > 0.3, "{pace:?}");
    assert!(rig.resume(&rig.mission.saved(0.0)));
    assert_eq!((rig.mission.outlook().pace, rig.run_to_the_end()), (pace, Phase::Completed));
    assert!((rig.clock / outlook.makespan.seconds() - 1.0).abs() < 0.02, "{} for {}", rig.clock, outlook.makespan);
}

#[test]
fn a_leg_that_was_paused_says_nothing_of_the_pace() {
    let mut rig = Rig::new("events: {far: {at: [11.05, 1.05]}}", &[]);
    rig.run_for(3.0);
    rig.tell(Input::Pause);
    rig.run_for(60.0);
    rig.tell(Input::Resume);
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
    assert_eq!((rig.mission.outlook().pace.legs, rig.mission.outlook().pace.speed), (0, 0.5));
}

#[test]
fn a_clock_that_is_set_back_pauses_the_mission_which_then_counts_on() {
    let mut rig = Rig::new("events: {far: {at: [6.05, 1.05], duration: 5}}", &[]);
    rig.run_for(4.0);
    rig.clock -= 100.0;
    assert_eq!((rig.run_for(1.0), rig.goal.is_none()), (Phase::Paused, true));
    assert!(rig.message().contains("clock was set back"));
    rig.tell(Input::Resume);
    assert_eq!(rig.run_for(12.0), Phase::Completed);
    assert!((15.0..17.0).contains(&rig.mission.state().done[0].end.seconds()));
}

#[test]
fn the_learnt_speed_is_never_above_the_speed_that_the_robot_was_seen_at() {
    // The robot is slow to set off on the short legs alone, which a high speed with a long overhead would fit.
    let mut rig = Rig::new(&zigzag(), &[]);
    while !rig.mission.phase().is_over() {
        rig.hesitation = if matches!(rig.done().len(), 1..=4) { 6.0 } else { 0.0 };
        rig.step();
        assert!(rig.mission.outlook().pace.speed <= 0.5 + 1e-3, "{:?}", rig.mission.outlook().pace);
    }
    assert_eq!(rig.mission.outlook().pace.legs, 9);
}

#[test]
fn stating_the_learnt_speed_does_not_change_the_forecast() {
    let mut rig = Rig::new(&zigzag(), &[]);
    rig.speed = 0.35;
    rig.run_until(|rig| rig.done().len() == 6);
    let before = rig.mission.outlook();
    let mut saved = rig.mission.saved(0.0);
    rig.task = Task::from_text(&format!("robot: {{speed: {}, radius: 0.2}}\n{}", before.pace.speed, zigzag())).unwrap();
    saved.task = rig.task.clone();
    assert!(rig.resume(&saved));
    rig.run_for(1.0);
    let after = rig.mission.outlook();
    assert!((after.pace.speed - before.pace.speed).abs() < 0.005, "{:?} after {:?}", after.pace, before.pace);
    assert!((after.makespan - before.makespan).seconds().abs() < 1.0, "{} after {}", after.makespan, before.makespan);
}
