//! A mission's goal as the Path that a controller follows.

use std::time::Duration;

use ctpo_planner::mission::Goal;
use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path;

use crate::messages::common::{header, pose};

pub fn empty(frame: &str) -> Path {
    Path { header: header(frame, Duration::ZERO), poses: Vec::new() }
}

pub fn of_goal(goal: &Goal, position: [f64; 2], frame: &str) -> Path {
    // Nav2 transforms the last pose at its stamp, and only zero is sure to be known to tf.
    let unstamped = header(frame, Duration::ZERO);
    let poses =
        goal.poses(position).into_iter().map(|at| PoseStamped { header: unstamped.clone(), pose: pose(at) }).collect();
    Path { header: unstamped, poses }
}
