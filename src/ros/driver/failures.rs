//! What the error codes of Nav2's FollowPath action mean for a mission.

use r2r::nav2_msgs::action::FollowPath;

use crate::inputs::event::GoalEnding;

// As in FollowPath.action.
const NONE: u16 = 0;
const UNKNOWN: u16 = 100;
const INVALID_CONTROLLER: u16 = 101;
const TF_ERROR: u16 = 102;
const INVALID_PATH: u16 = 103;
const PATIENCE_EXCEEDED: u16 = 104;
const FAILED_TO_MAKE_PROGRESS: u16 = 105;
const NO_VALID_CONTROL: u16 = 106;
const CONTROLLER_TIMED_OUT: u16 = 107;

/// `controller` is how messages name it.
pub fn ending_of_abort(controller: &str, result: &FollowPath::Result) -> GoalEnding {
    let mut text = format!("{controller} ended the goal as aborted");
    if result.error_code != NONE {
        text += &format!(": {} (error {})", cause(result.error_code), result.error_code);
    }
    if !result.error_msg.is_empty() {
        text += &format!(": {}", result.error_msg);
    }
    match result.error_code {
        NONE | PATIENCE_EXCEEDED | FAILED_TO_MAKE_PROGRESS | NO_VALID_CONTROL => GoalEnding::Obstructed(text),
        _ => GoalEnding::Failed(text),
    }
}

fn cause(code: u16) -> &'static str {
    match code {
        UNKNOWN => {
            "an unknown error; if it has several checkers, set controller.goal_checker_id and controller.progress_checker_id"
        }
        INVALID_CONTROLLER => "it has no such controller; check controller.controller_id",
        TF_ERROR => "it lacks a transform",
        INVALID_PATH => "it finds the path invalid",
        PATIENCE_EXCEEDED => "its patience was exceeded, as when something is in the way",
        FAILED_TO_MAKE_PROGRESS => "the robot failed to make progress",
        NO_VALID_CONTROL => "it found no valid control, as when something is in the way",
        CONTROLLER_TIMED_OUT => "it timed out waiting for its costmap",
        _ => "an error that this node does not know",
    }
}
