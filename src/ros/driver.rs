//! Hands one goal at a time to Nav2's FollowPath server. r2r's client has no time-outs, so every wait here has one.

use std::sync::mpsc::Sender;
use std::time::Duration;

use ctpo_planner::internal::Input;
use futures::StreamExt;
use r2r::nav_msgs::msg::Path;
use r2r::nav2_msgs::action::FollowPath;
use r2r::{ActionClient, ActionClientGoal, GoalStatus, Node};
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use crate::Fallible;
use crate::clock::Clock;
use crate::inputs::Event;
use crate::parameters::Controller;

/// How long the server is given to answer a cancel, or a goal that is no longer wanted.
const GRACE: Duration = Duration::from_secs(2);

type Order = Option<(u64, Path)>;

pub struct Driver {
    orders: watch::Sender<Order>,
    task: JoinHandle<()>,
}

impl Driver {
    pub fn new(node: &mut Node, controller: &Controller, clock: &Clock, events: &Sender<Event>) -> Fallible<Driver> {
        let client = node.create_action_client::<FollowPath::Action>(&controller.action)?;
        let (orders, mut latest) = watch::channel::<Order>(None);
        let (link, events) = (Link { client, controller: controller.clone(), clock: clock.clone() }, events.clone());
        let task = tokio::spawn(async move {
            while latest.changed().await.is_ok() {
                let Some((number, path)) = latest.borrow_and_update().clone() else { continue };
                if let Some(verdict) = link.drive(path, latest.clone()).await {
                    events
                        .send(Event::Driven(number, verdict.map_or_else(Input::DriveFailed, |()| Input::Arrived)))
                        .ok();
                }
            }
        });
        Ok(Driver { orders, task })
    }

    /// Any goal before it is cancelled first.
    pub fn follow(&self, number: u64, path: Path) {
        self.orders.send_replace(Some((number, path)));
    }

    pub fn halt(&self) {
        self.orders.send_replace(None);
    }

    /// Cancels the goal, and waits until the server has answered or is given up on.
    pub fn shut_down(self) {
        self.halt();
        drop(self.orders);
        futures::executor::block_on(self.task).ok();
    }
}

struct Link {
    client: ActionClient<FollowPath::Action>,
    controller: Controller,
    clock: Clock,
}

async fn cancel(goal: &ActionClientGoal<FollowPath::Action>) {
    if let Ok(answer) = goal.cancel() {
        timeout(GRACE, answer).await.ok();
    }
}

impl Link {
    /// `None` if `orders` changes first.
    async fn drive(&self, path: Path, mut orders: watch::Receiver<Order>) -> Option<Result<(), String>> {
        let Controller { action, controller_id, goal_checker_id, timeout: patience } = self.controller.clone();
        let failed = |what: &str| Some(Err(format!("the controller ({action}) {what}")));
        let Ok(available) = Node::is_available(&self.client) else { return failed("cannot be reached") };
        tokio::select! {
            biased;
            _ = orders.changed() => return None,
            found = timeout(patience, available) => if found.is_err() { return failed("is not running") },
        }

        let goal = FollowPath::Goal { path, controller_id, goal_checker_id, ..Default::default() };
        let Ok(acceptance) = self.client.send_goal_request(goal) else { return failed("cannot be reached") };
        let mut acceptance = Box::pin(acceptance);
        let (answer, wanted) = tokio::select! {
            answer = timeout(patience, &mut acceptance) => (answer.ok(), true),
            _ = orders.changed() => (None, false),
        };
        let (goal, result, mut feedback) = match answer {
            Some(Ok(accepted)) => accepted,
            Some(Err(_)) => return failed("rejected the goal"),
            None => {
                // The server may yet accept it, and would then drive with nobody watching.
                let cancelled = tokio::spawn(timeout(patience * 20, async move {
                    if let Ok((goal, ..)) = acceptance.await {
                        cancel(&goal).await;
                    }
                }));
                timeout(GRACE, cancelled).await.ok();
                return failed("did not answer").filter(|_| wanted);
            }
        };

        // Silence is measured on the ROS clock, so a paused simulation is not taken for a dead controller.
        let (mut result, mut heard) = (Box::pin(result), self.clock.now());
        let verdict = loop {
            tokio::select! {
                ended = &mut result => return match ended {
                    Ok((GoalStatus::Succeeded, _)) => Some(Ok(())),
                    Ok((status, _)) => failed(&format!("ended the goal as {status}").to_lowercase()),
                    Err(error) => failed(&format!("failed: {error}")),
                },
                Some(_) = feedback.next() => heard = self.clock.now(),
                _ = orders.changed() => break None,
                () = sleep(Duration::from_millis(100)) => if self.clock.now().saturating_sub(heard) > patience { break failed("went silent") },
            }
        };
        cancel(&goal).await;
        verdict
    }
}
