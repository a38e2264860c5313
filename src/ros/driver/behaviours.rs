//! The recoveries of Nav2's behaviour server. The server checks its costmap for collisions while it moves the robot.

use std::time::Duration;

use ctpo_planner::mission::Recovery;
use r2r::builtin_interfaces::msg::Duration as DurationMessage;
use r2r::geometry_msgs::msg::Point;
use r2r::nav2_msgs::action::{BackUp, Spin};
use r2r::{ActionClient, GoalStatus, Node, WrappedActionTypeSupport};
use tokio::sync::oneshot;
use tokio::time::timeout;

use crate::inputs::event::GoalEnding;
use crate::parameters::values::ControllerParameters;

/// The values of Nav2's own behaviour tree: metres a second, and the seconds after which the server ends a recovery.
const BACK_UP_SPEED: f32 = 0.15;
const TIME_ALLOWANCE: i32 = 10;
/// A server that is running has been discovered long before it is needed.
const DISCOVERY_TIME: Duration = Duration::from_millis(500);
/// A recovery that has not ended by then is given up on. It is cancelled if the server ever answers.
const LONGEST_RECOVERY: Duration = Duration::from_secs(2 * TIME_ALLOWANCE as u64);

pub struct BehaviourServer {
    back_up: ActionClient<BackUp::Action>,
    spin: ActionClient<Spin::Action>,
}

impl BehaviourServer {
    pub fn new(node: &mut Node, parameters: &ControllerParameters) -> r2r::Result<BehaviourServer> {
        Ok(BehaviourServer {
            back_up: node.create_action_client(&parameters.back_up_action)?,
            spin: node.create_action_client(&parameters.spin_action)?,
        })
    }

    /// Has the server carry out the recovery. `None` if `withdrawn` is ready before it has ended.
    pub async fn recover(&self, recovery: Recovery, withdrawn: impl Future<Output = ()>) -> Option<GoalEnding> {
        let time_allowance = DurationMessage { sec: TIME_ALLOWANCE, nanosec: 0 };
        match recovery {
            Recovery::BackUp(metres) => {
                let target = Point { x: metres, y: 0.0, z: 0.0 };
                run(&self.back_up, BackUp::Goal { target, speed: BACK_UP_SPEED, time_allowance }, withdrawn).await
            }
            Recovery::Spin(angle) => {
                run(&self.spin, Spin::Goal { target_yaw: angle as f32, time_allowance }, withdrawn).await
            }
            unknown => Some(failure(&format!("cannot carry out {unknown:?}"))),
        }
    }
}

/// It returns only once the recovery has ended, so that no goal of the controller runs at the same time.
async fn run<A: WrappedActionTypeSupport<Result: Send, Feedback: Send> + 'static>(
    client: &ActionClient<A>,
    goal: A::Goal,
    withdrawn: impl Future<Output = ()>,
) -> Option<GoalEnding> {
    let mut withdrawn = std::pin::pin!(withdrawn);
    let is_running = async { timeout(DISCOVERY_TIME, Node::is_available(client).ok()?).await.ok()?.ok() };
    tokio::select! {
        biased;
        () = &mut withdrawn => return None,
        found = is_running => if found.is_none() { return Some(failure("is not running")) },
    }
    let Ok(acceptance) = client.send_goal_request(goal) else { return Some(failure("cannot be reached")) };
    // The task outlives this call if the server is slow. It cancels the goal once `is_wanted` has been dropped.
    let (is_wanted, no_longer_wanted) = oneshot::channel::<()>();
    let mut status = tokio::spawn(async move {
        let (handle, result, _feedback) = acceptance.await.ok()?;
        let mut result = std::pin::pin!(result);
        tokio::select! {
            ended = &mut result => return ended.ok().map(|(status, _)| status),
            _ = no_longer_wanted => handle.cancel().ok()?.await.ok(),
        };
        result.await.ok().map(|(status, _)| status)
    });
    tokio::select! {
        ended = timeout(LONGEST_RECOVERY, &mut status) => return Some(match ended {
            Ok(Ok(Some(GoalStatus::Succeeded))) => GoalEnding::Arrived,
            Ok(Ok(Some(GoalStatus::Canceled))) => GoalEnding::Overruled("someone else cancelled a recovery".into()),
            Ok(_) => failure("could not move the robot"),
            Err(_) => failure("went silent"),
        }),
        () = withdrawn => drop(is_wanted),
    }
    timeout(LONGEST_RECOVERY, status).await.ok();
    None
}

fn failure(what: &str) -> GoalEnding {
    GoalEnding::Failed(format!("the behaviour server {what}"))
}
