//! A robot whose position jumps, and one that is moved away from its work.

use ctpo_planner::mission::{Input, Phase};

use crate::rig::{Rig, START, distance};

const WET: &str = "regions: {wet: {rect: [2, 1.6, 4, 2]}}
events: {far: {at: [11.05, 1.05]}, dry: {at: [1.05, 7.05], duration: 300, when: wet}}";
const IN_THE_WET: [f64; 2] = [3.05, 1.85];
const WORK: [f64; 2] = [4.05, 1.05];

fn paused_beside_the_wet() -> Rig {
    let mut rig = Rig::new(WET, &[]);
    rig.run_for(4.0);
    rig.tell(Input::Pause);
    rig.run_for(2.0);
    rig
}

fn jump_to(rig: &mut Rig, position: [f64; 2]) {
    rig.position = position;
    rig.run_for(2.0);
}

fn finish(rig: &mut Rig) -> Vec<&str> {
    rig.tell(Input::Resume);
    assert_eq!(rig.run_to_the_end(), Phase::Completed, "{}", rig.message());
    rig.done()
}

#[test]
fn a_wrong_pose_that_is_corrected_enters_no_region() {
    let mut rig = paused_beside_the_wet();
    let truth = rig.position;
    jump_to(&mut rig, IN_THE_WET);
    jump_to(&mut rig, [3.07, 1.84]);
    jump_to(&mut rig, truth);
    assert_eq!(finish(&mut rig), ["far"]);
}

#[test]
fn a_correction_across_a_region_does_not_enter_it() {
    let mut rig = paused_beside_the_wet();
    jump_to(&mut rig, [3.05, 2.75]);
    assert_eq!(finish(&mut rig), ["far"]);
}

#[test]
fn a_robot_that_drives_on_from_where_it_jumped_to_has_been_there() {
    let mut rig = paused_beside_the_wet();
    jump_to(&mut rig, IN_THE_WET);
    assert!(finish(&mut rig).contains(&"dry"));
}

#[test]
fn an_entry_at_driving_speed_counts_even_in_a_pause_until_it_is_taken_back() {
    let mut rig = paused_beside_the_wet();
    for direction in [1.0, -1.0] {
        for _ in 0..15 {
            rig.position[1] += direction * 0.05;
            rig.step();
        }
    }
    assert_eq!(rig.mission.state().regions, ["wet"]);
    rig.tell(Input::ForgetRegion("wet".into()));
    assert_eq!((rig.mission.phase(), rig.mission.state().regions.len()), (Phase::Paused, 0));
    assert_eq!(finish(&mut rig), ["far"]);
}

#[test]
fn an_event_is_done_only_at_its_place() {
    let cases = [("duration: 10", Phase::Working), ("earliest: 20, duration: 10", Phase::Waiting)];
    for ((keys, phase), is_restarted) in cases.into_iter().flat_map(|case| [(case, false), (case, true)]) {
        let mut rig = Rig::new(&format!("events: {{work: {{at: {WORK:?}, {keys}}}}}"), &[]);
        assert_eq!(rig.run_for(10.0), phase);
        let saved = rig.mission.saved(0.0);
        rig.position = [4.05, 1.85];
        assert!(!is_restarted || rig.resume(&saved));
        rig.run_until(|rig| rig.done() == ["work"]);
        assert!(distance(rig.position, WORK) <= 0.25, "{keys}: it was done at {:?}", rig.position);
        assert!(rig.mission.state().done[0].start.seconds() > 10.0, "{keys}: it did not begin again");
    }
}

#[test]
fn an_event_ends_only_once_the_robot_is_known_to_have_stayed() {
    for (found_at, is_done) in [(WORK, true), (START, false)] {
        let mut rig = Rig::new(&format!("events: {{work: {{at: {WORK:?}, duration: 10}}}}"), &[]);
        rig.run_for(10.0);
        rig.tell(Input::PoseLost("no tf".into()));
        rig.run_for(20.0);
        rig.position = found_at;
        rig.tell(Input::PoseFound);
        assert_eq!(rig.done() == ["work"], is_done);
    }
}

#[test]
fn the_work_of_an_event_that_is_confirmed_may_move_the_robot() {
    let mut rig = Rig::new(&format!("events: {{dock: {{at: {WORK:?}, confirm: true}}}}"), &[]);
    rig.run_for(10.0);
    jump_to(&mut rig, [4.05, 1.85]);
    rig.tell(Input::EventDone);
    assert_eq!(rig.done(), ["dock"]);
}

#[test]
fn a_wrong_pose_after_a_restart_enters_no_region_either() {
    let mut rig = paused_beside_the_wet();
    let truth = std::mem::replace(&mut rig.position, IN_THE_WET);
    assert!(rig.resume(&rig.mission.saved(0.0)));
    rig.run_for(2.0);
    jump_to(&mut rig, truth);
    assert_eq!(finish(&mut rig), ["far"]);
}

#[test]
fn a_controller_that_reports_an_arrival_a_metre_short_is_not_believed() {
    let mut rig = Rig::new(&format!("events: {{work: {{at: {WORK:?}}}}}"), &[]);
    rig.run_until(|rig| distance(rig.position, WORK) <= 1.0);
    rig.goal = None;
    rig.tell(Input::Arrived);
    assert!(rig.done().is_empty() && rig.message().contains("short of the goal"), "{}", rig.message());
    assert_eq!(rig.run_to_the_end(), Phase::Completed);
}
