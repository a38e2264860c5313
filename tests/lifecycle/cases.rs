//! One case for each way in which a robot could move unasked, or a mission be lost or told wrongly.

use ctpo_planner::internal::{Command, Edit, Ending, Policy, Severity, TaskSource};
use ctpo_planner::mission::{Input, Phase};

use crate::node::{AUTOSTART, DRIVING, Node, World, delivery};

fn with_task_file() -> Node {
    Node::new(World::new(AUTOSTART, Some(delivery("file", ""))))
}

/// A node whose mission has reached this phase.
fn running(source: TaskSource, last_keys: &str, phase: Phase) -> Node {
    let mut node = Node::new(World::new(AUTOSTART, None));
    node.send(delivery("sent", last_keys), source);
    node.run_until(phase);
    node
}

fn assert_stands(node: &mut Node, phase: Option<Phase>) {
    let position = node.world.position;
    node.run_for(5);
    assert_eq!((node.phase(), node.world.position), (phase, position));
}

fn edit(node: &mut Node, edit: Edit) -> Result<String, String> {
    node.edit(edit);
    node.finish_work();
    node.replies.pop().unwrap()
}

#[test]
fn a_rival_goal_pauses_a_mission_that_works_or_is_about_to_begin() {
    for mut node in [running(TaskSource::Topic, "", Phase::Working), with_task_file()] {
        node.send_rival_goal();
        node.edit(Edit::FinishEvent("load".into()));
        assert_stands(&mut node, Some(Phase::Paused));
        assert!(node.resume());
        assert_eq!(node.run_to_the_end(), Phase::Completed);
    }
}

#[test]
fn a_rival_goal_leaves_a_mission_alone_that_only_watches() {
    let mut node = Node::new(World::new(Policy { drives: false, autostart: true }, Some(delivery("file", ""))));
    node.run_until(Phase::Driving);
    node.send_rival_goal();
    assert_stands(&mut node, Some(Phase::Driving));
}

#[test]
fn a_task_file_starts_by_itself_once_and_again_only_when_it_is_changed() {
    let mut node = with_task_file();
    assert_eq!(node.run_to_the_end(), Phase::Completed);
    node.send(delivery("sent", ""), TaskSource::Topic);
    assert_eq!(node.run_to_the_end(), Phase::Completed);
    assert_stands(&mut node.restarted(|_| {}), None);
    let mut changed = node.restarted(|world| world.task_file = Some(delivery("changed", "")));
    assert_eq!((changed.run_to_the_end(), &*changed.progress().summary.task_name), (Phase::Completed, "changed"));
}

#[test]
fn a_task_file_that_was_paused_or_cancelled_before_it_began_does_not_start_after_a_restart() {
    for stop in [Node::pause, Node::cancel] {
        let mut node = with_task_file();
        assert!(stop(&mut node));
        node.finish_work();
        let mut node = node.restarted(|_| {});
        assert_stands(&mut node, None);
        assert!(node.start());
        assert_eq!(node.run_to_the_end(), Phase::Completed);
    }
}

#[test]
fn after_a_crash_the_mission_of_an_action_is_paused_and_any_other_goes_on() {
    let mut node = running(TaskSource::Action, "", Phase::Driving).restarted(|_| {});
    assert_stands(&mut node, Some(Phase::Paused));
    assert!(node.resume());
    assert_eq!((node.run_to_the_end(), node.model.action_results.len()), (Phase::Completed, 0));
    assert_eq!(running(TaskSource::Topic, "", Phase::Driving).restarted(|_| {}).run_to_the_end(), Phase::Completed);
}

#[test]
fn the_state_file_is_needed_until_the_end_of_its_mission_is_written() {
    let mut node = running(TaskSource::Topic, "", Phase::Driving);
    assert!(node.lifecycle.needs_state_file() && node.cancel() && node.lifecycle.needs_state_file());
    node.finish_work();
    assert!(!node.lifecycle.needs_state_file());
}

#[test]
fn a_stop_does_not_wait_for_a_slow_step_or_for_the_disk_but_its_reply_waits_for_the_disk() {
    let mut node = running(TaskSource::Topic, "", Phase::Driving);
    node.tick();
    assert!(node.goal.is_some() && node.has_one_open_step() && node.pause());
    assert!(node.goal.is_none() && node.replies.is_empty());
    assert!(node.write_state_file() && node.has_one_open_step());
    assert_eq!((node.replies.len(), node.phase()), (1, Some(Phase::Paused)));
}

#[test]
fn a_goal_that_is_cancelled_while_its_mission_is_set_up_never_moves_the_robot() {
    let mut node = Node::new(World::new(DRIVING, None));
    node.send(delivery("sent", ""), TaskSource::Action);
    assert!(node.solve() && node.has_one_open_step() && node.cancel());
    assert_stands(&mut node, Some(Phase::Cancelled));
    assert_eq!(node.model.action_results, [Ending::Cancelled]);
}

#[test]
fn a_wall_that_comes_while_the_mission_is_set_up_is_waited_at() {
    let mut node = Node::new(World::new(DRIVING, None));
    node.send(delivery("sent", ""), TaskSource::Action);
    assert!(node.solve() && node.has_one_open_step());
    node.change_world(|world| world.set_wall(true));
    assert!(node.solve_again());
    node.run_for(3);
    node.change_world(|world| world.set_wall(false));
    assert_eq!(node.run_to_the_end(), Phase::Completed);
}

#[test]
fn a_failed_mission_is_kept_at_a_restart_unless_the_task_file_has_changed() {
    let mut node = with_task_file();
    node.send(delivery("sent", ""), TaskSource::Topic);
    node.run_until(Phase::Working);
    edit(&mut node, Edit::FinishEvent("load".into())).unwrap();
    node.change_world(|world| world.set_wall(true));
    node.run_until(Phase::Failed);
    let mut kept = node.restarted(|world| world.set_wall(false));
    assert_stands(&mut kept, Some(Phase::Failed));
    assert_eq!(kept.lifecycle.mission().unwrap().aboard()[0].amount, 1.0);
    assert!(kept.resume());
    assert_eq!(kept.run_to_the_end(), Phase::Completed);
    let changed = node.restarted(|world| world.task_file = Some(delivery("changed", "")));
    assert_eq!(changed.progress().summary.task_name, "changed");
}

#[test]
fn an_event_is_finished_while_its_mission_is_missed_or_restored_without_a_pose() {
    let missed = running(TaskSource::Topic, "deadline: 12", Phase::Missed);
    let restored = running(TaskSource::Topic, "", Phase::Working).restarted(|world| world.has_pose = false);
    for mut node in [missed, restored] {
        assert_eq!(edit(&mut node, Edit::FinishEvent("wash".into())), Err("the event in progress is 'load'".into()));
        edit(&mut node, Edit::FinishEvent("load".into())).unwrap();
        let mut node = node.restarted(|world| world.has_pose = true);
        node.resume();
        node.run_for(20);
        assert_eq!(node.done(), ["load", "wash", "drop"]);
    }
}

#[test]
fn turning_autostart_off_calls_a_waiting_start_off_and_leaves_a_paused_one_to_be_resumed() {
    let mut waiting = with_task_file();
    waiting.set_policy(DRIVING);
    assert_stands(&mut waiting, Some(Phase::Cancelled));
    assert!(!waiting.resume());

    let mut paused = with_task_file();
    assert!(paused.pause());
    paused.set_policy(DRIVING);
    assert_stands(&mut paused, Some(Phase::Paused));
    assert!(paused.resume());
    assert_eq!(paused.run_to_the_end(), Phase::Completed);
}

#[test]
fn a_lost_pose_a_wall_and_a_rejected_goal_are_warnings_and_waiting_for_an_event_is_none() {
    let faults: [fn(&mut Node); 3] = [
        |node| node.change_world(|world| world.has_pose = false),
        |node| node.change_world(|world| world.set_wall(true)),
        |node| node.end_goal(Input::ControllerFailed("rejected".into())),
    ];
    for fault in faults {
        let mut node = running(TaskSource::Topic, "earliest: 60", Phase::Working);
        edit(&mut node, Edit::FinishEvent("load".into())).unwrap();
        assert_eq!(node.progress().summary.severity, Severity::Ok);
        fault(&mut node);
        node.lifecycle.tick();
        node.change_world(|_| {});
        node.finish_work();
        assert_eq!(node.progress().summary.severity, Severity::Warning);
        node.change_world(|world| {
            world.has_pose = true;
            world.set_wall(false);
        });
        node.run_for(15);
        assert_eq!((node.phase(), node.progress().summary.severity), (Some(Phase::Waiting), Severity::Ok));
    }
}

#[test]
fn a_wall_across_a_later_leg_is_a_warning_while_the_robot_still_drives() {
    let mut node = running(TaskSource::Topic, "", Phase::Driving);
    node.change_world(|world| world.set_wall(true));
    node.run_for(1);
    assert_eq!((node.phase(), node.progress().summary.severity), (Some(Phase::Driving), Severity::Warning));
}

#[test]
fn a_restored_mission_says_that_it_waits_for_the_pose() {
    let node = running(TaskSource::Topic, "", Phase::Driving).restarted(|world| world.has_pose = false);
    let summary = &node.progress().summary;
    assert_eq!((summary.phase, &*summary.message), (Some(Phase::Waiting), "waiting for the robot's pose: no tf"));
}

#[test]
fn a_timed_event_does_not_end_while_the_robot_is_moved_away_without_a_pose() {
    let mut node = running(TaskSource::Topic, "", Phase::Working);
    edit(&mut node, Edit::FinishEvent("load".into())).unwrap();
    node.run_until(Phase::Working);
    node.run_for(1);
    node.change_world(|world| {
        world.has_pose = false;
        world.position = [0.5, 1.5];
    });
    node.run_for(3);
    assert_eq!(node.done(), ["load"]);
}

#[test]
fn an_entry_into_a_region_is_taken_back_from_a_running_mission_and_from_a_restored_one() {
    let running = running(TaskSource::Topic, "", Phase::Working);
    for mut node in [running.restarted(|world| world.has_pose = false), running] {
        assert_eq!(node.state().regions, ["wet"]);
        assert!(edit(&mut node, Edit::ForgetRegion("wte".into())).unwrap_err().contains("unknown region"));
        edit(&mut node, Edit::ForgetRegion("wet".into())).unwrap();
        assert!(edit(&mut node, Edit::ForgetRegion("wet".into())).unwrap_err().contains("has not entered"));
        assert!(node.restarted(|_| {}).state().regions.is_empty());
    }
}

#[test]
fn a_paused_mission_that_gives_out_a_goal_fails_with_an_internal_error_and_can_be_resumed() {
    let mut node = Node::new(World::new(AUTOSTART, Some(delivery("file", ""))));
    let mut goals = Vec::new();
    node.solve();
    node.run_step_with(|stepped| goals = std::mem::take(&mut stepped.commands));
    assert!(matches!(goals[..], [Command::Drive(..)]) && node.pause());
    while node.write_state_file() {}
    assert!(node.run_step_with(|stepped| stepped.commands = goals));
    assert_stands(&mut node, Some(Phase::Failed));
    assert_eq!(node.progress().summary.message, "internal error: a paused mission gave out a goal");
    assert!(node.resume());
    assert_eq!(node.run_to_the_end(), Phase::Completed);
}
