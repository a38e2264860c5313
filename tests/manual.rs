//! The commands in the README and the manual, run as they are written.

use std::path::{Path, PathBuf};
use std::process::Command;

/// Commands that need ROS are run by `tests/ros/test_manual.py`, and by `make test-nav2` where they need Nav2.
const NEED_ROS: [&str; 7] =
    ["ros2 ", "cp \"$(ros2 ", "scripts/loopback ", "planner_node", "demo_world ", "send_task ", "rviz2 "];
/// These build the project, as `.ci/run` and `make test-install` do.
const BUILD_IT: [&str; 5] = ["make ", "cargo install ", "rosdep ", "colcon ", "source install/"];

fn pages() -> Vec<PathBuf> {
    let manual = std::fs::read_dir("docs").unwrap().map(|entry| entry.unwrap().path());
    manual.filter(|page| page.extension().is_some_and(|ending| ending == "md")).chain(["README.md".into()]).collect()
}

/// A folder with the examples in it, as in a checkout.
fn scratch_checkout() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(std::fs::canonicalize("examples").unwrap(), folder.path().join("examples")).unwrap();
    folder
}

/// The exit status and all output.
fn run(command: &str, folder: &Path) -> (Option<i32>, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_ctpo")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut shell = Command::new("bash");
    shell.args(["-o", "pipefail", "-c", &format!("exec 2>&1\n{command}")]).env("PATH", path).current_dir(folder);
    let output = shell.output().unwrap();
    (output.status.code(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn every_command_runs_and_prints_what_is_shown() {
    let mut count = 0;
    for page in pages() {
        let folder = scratch_checkout();
        let text = std::fs::read_to_string(&page).unwrap();
        for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
            if language == "yaml" {
                std::fs::write(folder.path().join("task.yaml"), block).unwrap();
            } else if language == "console" {
                let (command, shown) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
                assert_eq!(run(command, folder.path()).1, shown, "{page:?}");
                count += 1;
            } else if language == "sh" {
                let joined = block.replace("\\\n", "");
                let is_elsewhere = |line: &str| NEED_ROS.iter().chain(&BUILD_IT).any(|start| line.starts_with(start));
                for command in joined.lines().map(str::trim).filter(|line| !line.is_empty() && !is_elsewhere(line)) {
                    let (status, output) = run(command, folder.path());
                    assert!(status == Some(0) && !output.contains("warning"), "{page:?}: {command}\n{output}");
                    count += 1;
                }
            }
        }
    }
    assert!(count >= 12, "{count}");
}

#[test]
fn the_picture_in_the_readme_is_the_one_that_the_planner_draws() {
    let folder = scratch_checkout();
    assert_eq!(run("ctpo plan examples/hospital.yaml --svg plan.svg", folder.path()).0, Some(0));
    let [drawn, shown] =
        [folder.path().join("plan.svg"), "docs/hospital.svg".into()].map(|file| std::fs::read(file).unwrap());
    assert!(drawn == shown, "run: ctpo plan examples/hospital.yaml --svg docs/hospital.svg");
}

#[test]
fn import_writes_over_no_file_and_a_path_may_begin_at_home() {
    let folder = scratch_checkout();
    let import = "mkdir -p out; ctpo import examples/waypoints.csv --map examples/maps/warehouse.yaml -o out/task.yaml";
    assert_eq!(run(&format!("{import} && ctpo plan out/task.yaml"), folder.path()).0, Some(0));
    let (status, output) = run(import, folder.path());
    assert!(status == Some(2) && output.contains("exists already"), "{output}");
    let at_home = "HOME=$PWD/examples ctpo plan '~/rover.yaml' --map=~/maps/rover.yaml";
    assert_eq!(run(at_home, folder.path()).0, Some(0));
}
