//! The goals that the controller is running, by its status topic: whose they are, and which of them must stop.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Client, Node, QosProfile};
use tokio::sync::watch;
use tokio::time::{sleep, timeout};

use crate::inputs::clock::Clock;
use crate::inputs::event::NodeEvent;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::messages::common::duration_of;
use crate::qos::latched;

/// A goal that will not stop is cancelled again this often.
const CANCEL_PERIOD: Duration = Duration::from_millis(500);
/// A status that was latched before the node started comes within this time of finding the controller.
const LATCHED_STATUS_DELAY: Duration = Duration::from_secs(1);
/// A goal whose stamp is further ahead than this was stamped by another clock, or before this one was set back.
const MAX_STAMP_LEAD: Duration = Duration::from_secs(1);
/// In `action_msgs/GoalStatus`, the statuses from this one up are those of a goal that has ended.
const SUCCEEDED: i8 = 4;
/// In the answer to a cancel. The second is also the answer for a goal that is still being cancelled.
const UNKNOWN_GOAL: i8 = 2;
const NOT_CANCELLABLE: i8 = 3;

pub type GoalId = Vec<u8>;

#[derive(Default)]
pub struct Ledger {
    /// All the goals in the last status, whether they have ended or not. `None` until one is heard.
    listed: Option<HashSet<GoalId>>,
    running: HashSet<GoalId>,
    /// The node's own goals that no status has listed yet, and its latest goal.
    own_unlisted: HashSet<GoalId>,
    own_latest: Option<GoalId>,
    /// The node has sent a goal, and will learn its id only from the answer.
    has_open_request: bool,
    /// New goals that are not known to be the node's own, and have not been reported.
    rivals: HashSet<GoalId>,
    controller_found_at: Option<Instant>,
    /// Those that ran before this node did, and so may be left from one that crashed. `None` until a status is heard.
    inherited: Option<HashSet<GoalId>>,
    inherited_must_stop: bool,
    /// Those that must stop, and have not been seen to.
    unwanted: HashSet<GoalId>,
    /// The number of the last order that has been carried out in full.
    pub orders_done: u64,
}

impl Ledger {
    /// Follows the status of the action's goals, reports those of others, and cancels the unwanted ones for as long as it
    /// takes.
    pub fn open(
        ports: &mut Ports,
        action: &str,
        clock: Clock,
        events: EventSender,
    ) -> r2r::Result<watch::Sender<Ledger>> {
        let ledger = watch::Sender::new(Ledger::default());
        let opened = clock.now();
        let listener = ledger.clone();
        ports.subscribe(&format!("{action}/_action/status"), latched(), move |statuses| {
            let started = clock.first_simulated().unwrap_or(opened);
            listener.send_modify(|ledger| ledger.note(&statuses, started, clock.now()));
        })?;
        let client =
            ports.node.create_client(&format!("{action}/_action/cancel_goal"), QosProfile::services_default())?;
        let available = Node::is_available(&client)?;
        let finder = ledger.clone();
        tokio::spawn(async move {
            available.await.ok();
            finder.send_modify(|ledger| ledger.controller_found_at = Some(Instant::now()));
        });
        let report = format!("someone else gave the controller ({action}) another goal");
        tokio::spawn(report_rivals(ledger.clone(), report, events));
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
        self.rivals.retain(|goal| !self.unwanted.contains(goal));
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

    /// A goal of the node's own replaces any that it inherited, and must not be taken for one.
    pub fn begin_request(&mut self) {
        self.inherited = Some(HashSet::new());
        self.has_open_request = true;
    }

    pub fn end_request(&mut self) {
        self.has_open_request = false;
    }

    pub fn note_own(&mut self, goal: GoalId) {
        self.rivals.remove(&goal);
        if !self.listed.as_ref().is_some_and(|listed| listed.contains(&goal)) {
            self.own_unlisted.insert(goal.clone());
        }
        self.own_latest = Some(goal);
    }

    /// A rival that is about to replace the node's own goal is left to do so. A cancel meanwhile might end both.
    fn has_rival_to_report(&self) -> bool {
        let is_driving = self.own_latest.as_ref().is_some_and(|own| self.running.contains(own));
        !self.has_open_request && self.rivals.iter().any(|rival| !is_driving || !self.running.contains(rival))
    }

    /// `started` is the ROS time at which the node started.
    fn note(&mut self, statuses: &GoalStatusArray, started: Duration, now: Duration) {
        let id = |goal: &GoalStatus| goal.goal_info.goal_id.uuid.clone();
        let (running, ended): (Vec<_>, Vec<_>) = statuses.status_list.iter().partition(|goal| goal.status < SUCCEEDED);
        self.running = running.iter().copied().map(id).collect();
        let listed: HashSet<GoalId> = statuses.status_list.iter().map(id).collect();
        let new = match self.listed.replace(listed.clone()) {
            Some(earlier) => &listed - &earlier,
            None => {
                let older: HashSet<GoalId> =
                    running.into_iter().filter(|goal| self.is_older_than_node(goal, started, now)).map(id).collect();
                let newer = &self.running - &older;
                self.inherited.get_or_insert(older);
                newer
            }
        };
        self.rivals.extend(new.difference(&self.own_unlisted).cloned());
        self.own_unlisted.retain(|goal| !listed.contains(goal));
        if let Some(inherited) = &mut self.inherited {
            inherited.retain(|goal| self.running.contains(goal));
        }
        for goal in ended {
            self.unwanted.remove(&id(goal));
        }
        if self.inherited_must_stop {
            self.stop_inherited();
        }
    }

    /// For a goal in the first status. If its stamp cannot tell, it is older only if that status was latched.
    fn is_older_than_node(&self, goal: &GoalStatus, started: Duration, now: Duration) -> bool {
        let stamp = duration_of(&goal.goal_info.stamp);
        if started <= now && stamp <= now + MAX_STAMP_LEAD && !started.is_zero() {
            return stamp <= started;
        }
        self.controller_found_at.is_none_or(|found| found.elapsed() <= LATCHED_STATUS_DELAY)
    }
}

async fn report_rivals(ledger: watch::Sender<Ledger>, report: String, events: EventSender) {
    let mut changes = ledger.subscribe();
    while changes.wait_for(Ledger::has_rival_to_report).await.is_ok() {
        ledger.send_modify(|ledger| ledger.rivals.clear());
        events.send(NodeEvent::RivalGoal(report.clone()));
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
