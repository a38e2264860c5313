//! What the action's clients ask, and how a goal ends.

use r2r::ServiceRequest;
use r2r::action_msgs::srv::CancelGoal;
use r2r::ctpo_planner::action::RunMission;
use r2r::ctpo_planner::msg::Progress;

pub type GoalId = r2r::unique_identifier_msgs::msg::UUID;

/// The name of one of the action's services or topics.
pub fn name_of(part: &str) -> String {
    format!("~/run_mission/_action/{part}")
}

pub enum ActionRequest {
    Goal(Box<ServiceRequest<RunMission::SendGoal::Service>>),
    Cancel(ServiceRequest<CancelGoal::Service>),
    Result(ServiceRequest<RunMission::GetResult::Service>),
}

/// The error codes of `RunMission.action`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Code {
    None = 0,
    BadTask = 1,
    NoPlan = 2,
    Missed = 3,
    Failed = 4,
    Cancelled = 5,
    Replaced = 6,
    ShutDown = 7,
    MayBeMoving = 8,
}

pub struct Ending {
    pub goal: GoalId,
    pub code: Code,
    pub message: String,
    pub progress: Progress,
}
