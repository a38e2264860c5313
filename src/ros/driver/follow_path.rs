//! One goal of Nav2's FollowPath action, from sending it to its end. r2r's client has no time-outs, so every wait here
//! has one.

use std::pin::{Pin, pin};
use std::time::Duration;

use futures::future::BoxFuture;
use futures::stream::BoxStream;
use futures::{FutureExt, StreamExt, TryFutureExt};
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use r2r::{ActionClient, ActionClientGoal, GoalStatus, Node};
use tokio::time::{sleep, timeout};

use crate::inputs::clock::Clock;
use crate::parameters::values::ControllerParameters;

/// How long the controller is given to end a goal that is no longer wanted.
const GRACE: Duration = Duration::from_secs(2);
/// A goal that got no answer is cancelled if the answer comes within this many time-outs.
const TIMEOUTS_FOR_A_LATE_ANSWER: u32 = 20;
/// How often a silent controller is compared with its time-out.
const SILENCE_CHECK_PERIOD: Duration = Duration::from_millis(100);

pub enum Ending {
    Arrived,
    Failed(String),
    /// The node no longer wanted the goal.
    Withdrawn,
}

pub struct Controller {
    client: ActionClient<FollowPath::Action>,
    parameters: ControllerParameters,
    clock: Clock,
}

/// A goal that the controller has accepted.
struct ActiveGoal {
    handle: ActionClientGoal<FollowPath::Action>,
    result: BoxFuture<'static, r2r::Result<GoalStatus>>,
    feedback: BoxStream<'static, FollowPath::Feedback>,
}

type Acceptance = BoxFuture<'static, r2r::Result<ActiveGoal>>;

impl Controller {
    pub fn new(node: &mut Node, parameters: &ControllerParameters, clock: Clock) -> r2r::Result<Controller> {
        Ok(Controller { client: node.create_action_client(&parameters.action)?, parameters: parameters.clone(), clock })
    }

    /// Has the controller follow the path until it ends the goal, or until `withdrawn` is ready.
    pub async fn follow(&self, path: Path, withdrawn: impl Future<Output = ()>) -> Ending {
        let mut withdrawn = pin!(withdrawn);
        tokio::select! {
            biased;
            () = &mut withdrawn => return Ending::Withdrawn,
            found = self.find() => if let Err(ending) = found { return ending },
        }
        match self.send(path, withdrawn.as_mut()).await {
            Ok(goal) => self.watch(goal, withdrawn).await,
            Err(ending) => ending,
        }
    }

    async fn find(&self) -> Result<(), Ending> {
        let available = Node::is_available(&self.client).map_err(|_| self.failure("cannot be reached"))?;
        match timeout(self.parameters.timeout, available).await {
            Ok(_) => Ok(()),
            Err(_) => Err(self.failure("is not running")),
        }
    }

    async fn send(&self, path: Path, withdrawn: Pin<&mut impl Future<Output = ()>>) -> Result<ActiveGoal, Ending> {
        let mut acceptance = self.request(path).map_err(|_| self.failure("cannot be reached"))?;
        let ending = tokio::select! {
            answer = &mut acceptance => return answer.map_err(|_| self.failure("rejected the goal")),
            () = sleep(self.parameters.timeout) => self.failure("did not answer"),
            () = withdrawn => Ending::Withdrawn,
        };
        // The controller may yet accept it, and would then drive with nobody watching.
        let cancel_if_accepted = async move {
            if let Ok(goal) = acceptance.await {
                goal.cancel().await;
            }
        };
        let cancelling =
            tokio::spawn(timeout(self.parameters.timeout * TIMEOUTS_FOR_A_LATE_ANSWER, cancel_if_accepted));
        timeout(GRACE, cancelling).await.ok();
        Err(ending)
    }

    fn request(&self, path: Path) -> r2r::Result<Acceptance> {
        let ControllerParameters { controller_id, goal_checker_id, .. } = self.parameters.clone();
        let goal = FollowPath::Goal { path, controller_id, goal_checker_id, ..Default::default() };
        let acceptance = self.client.send_goal_request(goal)?.map_ok(|(handle, result, feedback)| ActiveGoal {
            handle,
            result: result.map_ok(|(status, _)| status).boxed(),
            feedback: feedback.boxed(),
        });
        Ok(acceptance.boxed())
    }

    async fn watch(&self, mut goal: ActiveGoal, mut withdrawn: Pin<&mut impl Future<Output = ()>>) -> Ending {
        // Silence is measured on the ROS clock, so a paused simulation is not taken for a dead controller.
        let mut last_heard = self.clock.now();
        let ending = loop {
            tokio::select! {
                result = &mut goal.result => return self.ending_of(result),
                Some(_) = goal.feedback.next() => last_heard = self.clock.now(),
                () = &mut withdrawn => break Ending::Withdrawn,
                () = sleep(SILENCE_CHECK_PERIOD) => {
                    if self.clock.now().saturating_sub(last_heard) > self.parameters.timeout {
                        break self.failure("went silent");
                    }
                }
            }
        };
        goal.cancel().await;
        ending
    }

    fn ending_of(&self, result: r2r::Result<GoalStatus>) -> Ending {
        match result {
            Ok(GoalStatus::Succeeded) => Ending::Arrived,
            Ok(status) => self.failure(&format!("ended the goal as {status}").to_lowercase()),
            Err(error) => self.failure(&format!("failed: {error}")),
        }
    }

    fn failure(&self, what: &str) -> Ending {
        Ending::Failed(format!("the controller ({}) {what}", self.parameters.action))
    }
}

impl ActiveGoal {
    /// Waits until the goal has ended, and not just until the cancel is accepted. Nav2 acts on a cancel only in its next
    /// control cycle. A new goal that comes before then aborts the old one, or is itself ended along with it.
    async fn cancel(self) {
        let ended = async {
            if let Ok(answer) = self.handle.cancel() {
                answer.await.ok();
            }
            self.result.await.ok();
        };
        timeout(GRACE, ended).await.ok();
    }
}
