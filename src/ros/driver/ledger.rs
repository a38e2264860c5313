//! The goals that the controller is running, by its status topic, and those of them that must stop.

use std::collections::HashSet;
use std::time::Duration;

use r2r::action_msgs::msg::{GoalInfo, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Client, QosProfile};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use crate::inputs::clock::Clock;
use crate::inputs::ports::Ports;
use crate::messages::common::duration_of;
use crate::qos::latched;

/// A goal that will not stop is cancelled again this often.
const CANCEL_PERIOD: Duration = Duration::from_millis(500);
/// In `action_msgs/GoalStatus`, the statuses from this one up are those of a goal that has ended.
const SUCCEEDED: i8 = 4;
/// In the answer to a cancel. The second is also the answer for a goal that is still being cancelled.
const UNKNOWN_GOAL: i8 = 2;
const NOT_CANCELLABLE: i8 = 3;

pub type GoalId = Vec<u8>;

#[derive(Default)]
pub struct Ledger {
    running: HashSet<GoalId>,
    /// Those that ran before this node did, and so may be left from one that crashed. `None` until a status is heard.
    inherited: Option<HashSet<GoalId>>,
    inherited_must_stop: bool,
    /// Those that must stop, and have not been seen to.
    unwanted: HashSet<GoalId>,
    /// The number of the last order that has been carried out in full.
    pub orders_done: u64,
}

impl Ledger {
    /// Follows the status of the action's goals, and cancels the unwanted ones for as long as it takes.
    pub fn open(ports: &mut Ports, action: &str, clock: &Clock) -> r2r::Result<watch::Sender<Ledger>> {
        let ledger = watch::Sender::new(Ledger::default());
        let started = clock.now();
        let listener = ledger.clone();
        ports.subscribe(&format!("{action}/_action/status"), latched(), move |statuses| {
            listener.send_modify(|ledger| ledger.note(&statuses, started));
        })?;
        let client =
            ports.node.create_client(&format!("{action}/_action/cancel_goal"), QosProfile::services_default())?;
        tokio::spawn(cancel_unwanted(ledger.clone(), client));
        Ok(ledger)
    }

    pub fn may_be_moving(&self) -> bool {
        !self.unwanted.is_empty()
    }

    pub fn must_stop(&mut self, goal: GoalId) {
        self.unwanted.insert(goal);
    }

    pub fn running(&self) -> HashSet<GoalId> {
        self.running.clone()
    }

    /// For a request whose answer may be lost: any goal that has begun since these were running is taken for its own.
    pub fn stop_all_but(&mut self, earlier: &HashSet<GoalId>) {
        self.unwanted.extend(self.running.difference(earlier).cloned());
    }

    /// It holds for those that are heard of later, too. False if none is known yet.
    pub fn stop_inherited(&mut self) -> bool {
        self.inherited_must_stop = true;
        self.unwanted.extend(self.inherited.iter_mut().flat_map(HashSet::drain));
        self.may_be_moving()
    }

    /// Whether some other client has a goal running.
    pub fn has_rival_to(&self, own: &GoalId) -> bool {
        self.running.iter().any(|goal| goal != own && !self.unwanted.contains(goal))
    }

    /// `started` is the node's time when it started, which under simulated time is zero, for not known.
    fn note(&mut self, statuses: &GoalStatusArray, started: Duration) {
        let (running, ended): (Vec<_>, Vec<_>) = statuses.status_list.iter().partition(|goal| goal.status < SUCCEEDED);
        self.running = running.iter().map(|goal| goal.goal_info.goal_id.uuid.clone()).collect();
        let inherited = self.inherited.get_or_insert_with(|| {
            let older =
                running.iter().filter(|goal| started.is_zero() || duration_of(&goal.goal_info.stamp) <= started);
            older.map(|goal| goal.goal_info.goal_id.uuid.clone()).collect()
        });
        inherited.retain(|goal| self.running.contains(goal));
        for goal in ended {
            self.unwanted.remove(&goal.goal_info.goal_id.uuid);
        }
        if self.inherited_must_stop {
            self.stop_inherited();
        }
    }

    /// A goal of the node's own replaces any that it inherited, and under simulated time must not be taken for one.
    pub fn forget_inherited(&mut self) {
        self.inherited = Some(HashSet::new());
    }
}

async fn cancel_unwanted(ledger: watch::Sender<Ledger>, client: Client<CancelGoal::Service>) {
    let mut changes = ledger.subscribe();
    while let Ok(unwanted) = changes.wait_for(Ledger::may_be_moving).await.map(|ledger| ledger.unwanted.clone()) {
        for goal in unwanted {
            let goal_info = GoalInfo { goal_id: UUID { uuid: goal.clone() }, ..Default::default() };
            if let Ok(answer) = client.request(&CancelGoal::Request { goal_info })
                && let Ok(Ok(answer)) = timeout(CANCEL_PERIOD, answer).await
                && (answer.return_code == UNKNOWN_GOAL
                    || answer.return_code == NOT_CANCELLABLE && !ledger.borrow().running.contains(&goal))
            {
                ledger.send_modify(|ledger| {
                    ledger.unwanted.remove(&goal);
                });
            }
        }
        sleep(CANCEL_PERIOD).await;
    }
}
