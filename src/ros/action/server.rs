//! The goals that are known, with their states and results.

use std::collections::VecDeque;

use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::ctpo_planner::action::RunMission::{self, GetResult, SendGoal};
use r2r::{Node, Publisher, QosProfile, ServiceRequest};

use crate::action::protocol::{Code, Ending, GoalId, name_of};
use crate::inputs::clock::Clock;
use crate::messages::common::{duration_of, ros_text};
use crate::qos::latched;

/// Of the goals that have ended, so many are remembered if their results have been fetched, and so many if not.
const MOST_FETCHED: usize = 16;
const MOST_UNFETCHED: usize = 256;
const MAX_CANCELLED_EARLY: usize = 16;

const EXECUTING: i8 = GoalStatus::STATUS_EXECUTING as i8;
const CANCELING: i8 = GoalStatus::STATUS_CANCELING as i8;
const SUCCEEDED: i8 = GoalStatus::STATUS_SUCCEEDED as i8;
const CANCELED: i8 = GoalStatus::STATUS_CANCELED as i8;
const ABORTED: i8 = GoalStatus::STATUS_ABORTED as i8;

struct Goal {
    status: GoalStatus,
    /// `None` until it has ended.
    result: Option<RunMission::Result>,
    /// Those who have asked for its result before that.
    waiting: Vec<ServiceRequest<GetResult::Service>>,
    is_fetched: bool,
}

/// A message or a reply that cannot be sent is for a client that has gone.
pub struct ActionServer {
    clock: Clock,
    feedback: Publisher<RunMission::FeedbackMessage>,
    statuses: Publisher<GoalStatusArray>,
    /// The oldest first.
    goals: VecDeque<Goal>,
    /// The latest ids that were cancelled before their goals came, as a cancel may overtake its goal.
    cancelled_early: VecDeque<GoalId>,
}

impl ActionServer {
    pub fn new(node: &mut Node, clock: Clock) -> r2r::Result<ActionServer> {
        Ok(ActionServer {
            feedback: node.create_publisher(&name_of("feedback"), QosProfile::default())?,
            statuses: node.create_publisher(&name_of("status"), latched())?,
            goals: VecDeque::new(),
            cancelled_early: VecDeque::new(),
            clock,
        })
    }

    /// Whether a goal with this id would be accepted.
    pub fn is_new(&mut self, id: &GoalId) -> bool {
        self.find(id).is_none() && !self.cancelled_early.contains(id)
    }

    /// It rejects only an id that is not new: a rejection cannot say why, and a result can.
    pub fn acknowledge(&mut self, request: ServiceRequest<SendGoal::Service>) {
        let goal_id = request.message.goal_id.clone();
        let stamp = r2r::Clock::to_builtin_time(&self.clock.now());
        let accepted = self.is_new(&goal_id);
        // If the client never hears that, nobody would watch or cancel the mission.
        if request.respond(SendGoal::Response { accepted, stamp: stamp.clone() }).is_ok() && accepted {
            let status = GoalStatus { goal_info: GoalInfo { goal_id, stamp }, status: EXECUTING };
            self.goals.push_back(Goal { status, result: None, waiting: Vec::new(), is_fetched: false });
            self.publish_statuses();
        }
    }

    /// Whether the goal has been acknowledged, and has been neither cancelled nor ended.
    pub fn is_wanted(&mut self, id: &GoalId) -> bool {
        self.find(id).is_some_and(|goal| goal.status.status == EXECUTING)
    }

    /// Gives the goals that are to be cancelled: the one named, all up to the stamp, or with neither all.
    pub fn cancel(&mut self, request: ServiceRequest<CancelGoal::Service>) -> Vec<GoalId> {
        let GoalInfo { goal_id, stamp } = &request.message.goal_info;
        let up_to = duration_of(stamp);
        let is_named = goal_id.uuid.iter().any(|&byte| byte != 0);
        let is_meant = |info: &GoalInfo| match up_to {
            _ if up_to.is_zero() => !is_named || info.goal_id == *goal_id,
            _ => info.goal_id == *goal_id || duration_of(&info.stamp) <= up_to,
        };
        let mut goals_canceling = Vec::new();
        for goal in self.goals.iter_mut().filter(|goal| goal.result.is_none() && is_meant(&goal.status.goal_info)) {
            goal.status.status = CANCELING;
            goals_canceling.push(goal.status.goal_info.clone());
        }
        let return_code = match self.find(goal_id) {
            _ if !goals_canceling.is_empty() || !is_named => CancelGoal::Response::ERROR_NONE as i8,
            Some(_) => CancelGoal::Response::ERROR_GOAL_TERMINATED as i8,
            None => CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8,
        };
        if is_named && self.is_new(goal_id) {
            self.cancelled_early.push_front(goal_id.clone());
            self.cancelled_early.truncate(MAX_CANCELLED_EARLY);
        }
        let cancelled = goals_canceling.iter().map(|info| info.goal_id.clone()).collect();
        request.respond(CancelGoal::Response { return_code, goals_canceling }).ok();
        self.publish_statuses();
        cancelled
    }

    pub fn send_result(&mut self, request: ServiceRequest<GetResult::Service>) {
        let Some(goal) = self.find(&request.message.goal_id) else {
            request.respond(GetResult::Response::default()).ok();
            return;
        };
        goal.waiting.push(request);
        goal.answer_if_ended();
    }

    pub fn send_feedback(&self, goal_id: GoalId, feedback: RunMission::Feedback) {
        self.feedback.publish(&RunMission::FeedbackMessage { goal_id, feedback }).ok();
    }

    pub fn end(&mut self, Ending { goal, code, message, progress }: Ending) {
        let Some(goal) = self.find(&goal).filter(|goal| goal.result.is_none()) else { return };
        goal.status.status = match code {
            Code::None => SUCCEEDED,
            Code::Cancelled if goal.status.status == CANCELING => CANCELED,
            _ => ABORTED,
        };
        let error_msg = if code == Code::None { String::new() } else { ros_text(&message) };
        goal.result = Some(RunMission::Result { error_code: code as u16, error_msg, progress });
        goal.answer_if_ended();
        self.publish_statuses();
        self.forget_oldest(MOST_FETCHED, |goal| goal.is_fetched);
        self.forget_oldest(MOST_UNFETCHED, |goal| goal.result.is_some() && !goal.is_fetched);
    }

    /// The goals that have no result yet.
    pub fn open_goals(&self) -> Vec<GoalId> {
        self.goals
            .iter()
            .filter(|goal| goal.result.is_none())
            .map(|goal| goal.status.goal_info.goal_id.clone())
            .collect()
    }

    fn find(&mut self, id: &GoalId) -> Option<&mut Goal> {
        self.goals.iter_mut().find(|goal| goal.status.goal_info.goal_id == *id)
    }

    fn forget_oldest(&mut self, most: usize, is_one: impl Fn(&Goal) -> bool) {
        let mut excess = self.goals.iter().filter(|goal| is_one(goal)).count().saturating_sub(most);
        self.goals.retain(|goal| {
            let goes = excess > 0 && is_one(goal);
            excess -= usize::from(goes);
            !goes
        });
    }

    fn publish_statuses(&self) {
        let status_list = self.goals.iter().map(|goal| goal.status.clone()).collect();
        self.statuses.publish(&GoalStatusArray { status_list }).ok();
    }
}

impl Goal {
    fn answer_if_ended(&mut self) {
        let Some(result) = &self.result else { return };
        for request in self.waiting.drain(..) {
            request.respond(GetResult::Response { status: self.status.status, result: result.clone() }).ok();
            self.is_fetched = true;
        }
    }
}
