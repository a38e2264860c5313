//! The files in tests/stored/ that have loads, choices, windows and times of day. A release wrote them, and they never change.

use std::path::Path;
use std::process::Command;

use ctpo_planner::internal::Checkpoint;
use ctpo_planner::mission::Phase;
use serde_json::Value;

use crate::node::{AUTOSTART, Node, World, delivery};

const STATE_FILES: [(&str, Phase); 2] =
    [("tests/stored/mission-1-loads.json", Phase::Working), ("tests/stored/mission-1-failed.json", Phase::Failed)];

/// Whether `new` has all that `old` has.
fn contains(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| contains(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| contains(new, old))
        }
        _ => new == old,
    }
}

#[test]
fn the_stored_plan_is_valid_for_the_stored_task() {
    let files = ["task-1-loads.yaml", "plan-1-loads.json", "--map", "room.yaml"];
    let output =
        Command::new(env!("CARGO_BIN_EXE_ctpo")).current_dir("tests/stored").arg("verify").args(files).output();
    assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap(), "valid, makespan 7.5 s\n");
}

#[test]
fn a_stored_state_file_loses_nothing_when_it_is_read_and_written_again() {
    for (path, _) in STATE_FILES {
        let stored: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        let written = Checkpoint::load(Path::new(path)).unwrap().unwrap().to_json().unwrap();
        assert!(contains(&serde_json::from_slice(&written).unwrap(), &stored), "{path}");
    }
}

#[test]
fn the_mission_of_a_stored_state_file_is_taken_up_and_no_task_file_replaces_it() {
    for (path, phase) in STATE_FILES {
        let mut world = World::new(AUTOSTART, Some(delivery("file", "")));
        world.state_file = Some(std::fs::read(path).unwrap());
        let lifecycle = Node::lifecycle_in(&world);
        let mission = lifecycle.mission().unwrap();
        assert_eq!((lifecycle.progress().summary.phase, mission.task.name()), (Some(phase), "stored"));
        assert_eq!(
            (mission.state.done.len(), &*mission.state.skipped[0], mission.aboard()[0].amount),
            (2, "wipe", 2.0)
        );
    }
}
