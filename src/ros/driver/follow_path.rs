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
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use crate::driver::costmap::CostmapCleaner;
use crate::driver::failures::ending_of_abort;
use crate::driver::ledger::{GoalId, Ledger};
use crate::inputs::clock::Clock;
use crate::inputs::event::GoalEnding;
use crate::parameters::values::ControllerParameters;

/// How long the controller is given to end a goal that is no longer wanted.
const GRACE: Duration = Duration::from_secs(2);
/// A goal that got no answer is cancelled if the answer comes within this many time-outs.
const TIMEOUTS_FOR_A_LATE_ANSWER: u32 = 20;
/// How often a silent controller is compared with its time-out.
const SILENCE_CHECK_PERIOD: Duration = Duration::from_millis(100);
/// The status of a goal that has replaced the node's own may come this long after the node's result.
const STATUS_DELAY: Duration = Duration::from_millis(250);

#[derive(Clone)]
pub struct Errand {
    pub path: Path,
    pub parameters: ControllerParameters,
}

pub struct Controller {
    client: ActionClient<FollowPath::Action>,
    costmap: CostmapCleaner,
    /// As messages call it.
    name: String,
    clock: Clock,
    ledger: watch::Sender<Ledger>,
}

/// A goal that the controller has accepted.
struct ActiveGoal {
    handle: ActionClientGoal<FollowPath::Action>,
    result: BoxFuture<'static, r2r::Result<(GoalStatus, FollowPath::Result)>>,
    feedback: BoxStream<'static, FollowPath::Feedback>,
}

type Acceptance = BoxFuture<'static, r2r::Result<ActiveGoal>>;

impl Controller {
    pub fn new(
        node: &mut Node,
        parameters: &ControllerParameters,
        clock: Clock,
        ledger: watch::Sender<Ledger>,
    ) -> r2r::Result<Controller> {
        Ok(Controller {
            client: node.create_action_client(&parameters.action)?,
            costmap: CostmapCleaner::new(node, &parameters.clear_costmap_service),
            name: format!("the controller ({})", parameters.action),
            clock,
            ledger,
        })
    }

    /// Has the controller follow the path until it ends the goal. `None` if `withdrawn` is ready before that.
    pub async fn follow(&self, errand: Errand, withdrawn: impl Future<Output = ()>) -> Option<GoalEnding> {
        let mut withdrawn = pin!(withdrawn);
        let patience = errand.parameters.timeout;
        tokio::select! {
            biased;
            () = &mut withdrawn => return None,
            found = self.find(patience) => if let Err(ending) = found { return Some(ending) },
        }
        let sent = self.send(errand, withdrawn.as_mut()).await;
        self.ledger.send_modify(Ledger::end_request);
        match sent {
            Ok(goal) => self.watch(goal, patience, withdrawn).await,
            Err(ending) => ending,
        }
    }

    /// It also gives goals that are being cancelled the time to end, for the reason that [`ActiveGoal::cancel`] does.
    async fn find(&self, patience: Duration) -> Result<(), GoalEnding> {
        let available = Node::is_available(&self.client).map_err(|_| self.failure("cannot be reached"))?;
        timeout(patience, available).await.map_err(|_| self.failure("is not running"))?.ok();
        timeout(GRACE, self.ledger.subscribe().wait_for(|ledger| !ledger.may_be_moving())).await.ok();
        Ok(())
    }

    async fn send(
        &self,
        errand: Errand,
        withdrawn: Pin<&mut impl Future<Output = ()>>,
    ) -> Result<ActiveGoal, Option<GoalEnding>> {
        let patience = errand.parameters.timeout;
        self.ledger.send_modify(Ledger::begin_request);
        let running_before = self.ledger.borrow().running();
        let mut acceptance = self.request(errand).map_err(|_| self.failure("cannot be reached"))?;
        let ending = tokio::select! {
            answer = &mut acceptance => return answer.map_err(|_| Some(self.failure("rejected the goal, as it does while it is not active"))),
            () = sleep(patience) => Some(self.failure("did not answer")),
            () = withdrawn => None,
        };
        // The controller may yet accept it, and would then drive with nobody watching.
        let ledger = self.ledger.clone();
        let cancel_if_accepted = async move {
            if let Ok(Ok(goal)) = timeout(patience * TIMEOUTS_FOR_A_LATE_ANSWER, acceptance).await {
                goal.cancel(&ledger).await;
            }
        };
        if timeout(GRACE, tokio::spawn(cancel_if_accepted)).await.is_err() {
            self.ledger.send_modify(|ledger| ledger.stop_all_but(&running_before));
        }
        Err(ending)
    }

    fn request(&self, Errand { path, parameters }: Errand) -> r2r::Result<Acceptance> {
        let ControllerParameters { controller_id, goal_checker_id, progress_checker_id, .. } = parameters;
        let goal = FollowPath::Goal { path, controller_id, goal_checker_id, progress_checker_id };
        let ledger = self.ledger.clone();
        let acceptance = self.client.send_goal_request(goal)?.map_ok(move |(handle, result, feedback)| {
            let goal = ActiveGoal { handle, result: result.boxed(), feedback: feedback.boxed() };
            ledger.send_modify(|ledger| ledger.note_own(goal.id()));
            goal
        });
        Ok(acceptance.boxed())
    }

    async fn watch(
        &self,
        mut goal: ActiveGoal,
        patience: Duration,
        mut withdrawn: Pin<&mut impl Future<Output = ()>>,
    ) -> Option<GoalEnding> {
        // Silence is measured on the ROS clock, so a paused simulation is not taken for a dead controller.
        let mut last_heard = self.clock.now();
        let ending = loop {
            tokio::select! {
                result = &mut goal.result => return Some(self.ending_of(result, goal.id()).await),
                Some(_) = goal.feedback.next() => last_heard = self.clock.now(),
                () = &mut withdrawn => break None,
                () = sleep(SILENCE_CHECK_PERIOD) => {
                    if self.clock.now().saturating_sub(last_heard) > patience {
                        break Some(self.failure("went silent"));
                    }
                }
            }
        };
        goal.cancel(&self.ledger).await;
        ending
    }

    async fn ending_of(&self, result: r2r::Result<(GoalStatus, FollowPath::Result)>, goal: GoalId) -> GoalEnding {
        match result {
            Ok((GoalStatus::Succeeded, _)) => GoalEnding::Arrived,
            Ok((GoalStatus::Canceled, _)) => {
                GoalEnding::Overruled(format!("someone else cancelled the goal of {}", self.name))
            }
            Ok((GoalStatus::Aborted, result)) => {
                // Nav2 aborts a goal that another has replaced.
                if timeout(STATUS_DELAY, self.ledger.subscribe().wait_for(|ledger| ledger.has_rival_to(&goal)))
                    .await
                    .is_ok()
                {
                    return GoalEnding::Overruled(format!("someone else gave {} another goal", self.name));
                }
                let ending = ending_of_abort(&self.name, &result);
                if matches!(ending, GoalEnding::Obstructed(_)) {
                    self.costmap.clear();
                }
                ending
            }
            Ok((status, _)) => self.failure(&format!("ended the goal as {status}").to_lowercase()),
            Err(error) => self.failure(&format!("failed: {error}")),
        }
    }

    fn failure(&self, what: &str) -> GoalEnding {
        GoalEnding::Failed(format!("{} {what}", self.name))
    }
}

impl ActiveGoal {
    fn id(&self) -> GoalId {
        self.handle.uuid.as_bytes().to_vec()
    }

    /// Waits until the goal has ended, and not just until the cancel is accepted. Nav2 acts on a cancel only in its next
    /// control cycle. A new goal that comes before then aborts the old one, or is itself ended along with it.
    async fn cancel(self, ledger: &watch::Sender<Ledger>) {
        let id = self.id();
        let ended = async {
            if let Ok(answer) = self.handle.cancel() {
                answer.await.ok();
            }
            self.result.await.is_ok()
        };
        if timeout(GRACE, ended).await != Ok(true) {
            ledger.send_modify(|ledger| ledger.must_stop(id));
        }
    }
}
