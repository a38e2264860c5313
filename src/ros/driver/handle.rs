//! The loop's end of the driver. Only the latest order counts, and none of these calls waits for the controller.

use std::error::Error;
use std::time::Duration;

use ctpo_planner::internal::Ticket;
use ctpo_planner::mission::Recovery;
use r2r::nav_msgs::msg::Path;
use tokio::sync::watch;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::driver::behaviours::BehaviourServer;
use crate::driver::follow_path::{Controller, Errand};
use crate::driver::ledger::Ledger;
use crate::inputs::clock::Clock;
use crate::inputs::event::NodeEvent;
use crate::inputs::inbox::EventSender;
use crate::inputs::ports::Ports;
use crate::parameters::values::ControllerParameters;

/// A little longer than the controller is given to end a goal.
const LONGEST_HALT: Duration = Duration::from_secs(3);

#[derive(Clone, Default)]
struct Order {
    number: u64,
    /// `None` to stand.
    goal: Option<(Ticket, ActionGoal)>,
}

#[derive(Clone)]
enum ActionGoal {
    Follow(Box<Errand>),
    Recover(Recovery),
}

pub struct Driver {
    orders: watch::Sender<Order>,
    ledger: watch::Sender<Ledger>,
    task: JoinHandle<()>,
}

impl Driver {
    /// It sends the controller nothing until it is told to.
    pub fn new(
        ports: &mut Ports,
        parameters: &ControllerParameters,
        clock: Clock,
        events: EventSender,
    ) -> Result<Option<Driver>, Box<dyn Error>> {
        let ledger = Ledger::open(ports, &parameters.action, clock.clone(), events.clone())?;
        let controller = Controller::new(&mut ports.node, parameters, clock, ledger.clone())?;
        let behaviours = BehaviourServer::new(&mut ports.node, parameters)?;
        let (orders, latest_order) = watch::channel(Order::default());
        let task = tokio::spawn(carry_out(latest_order, controller, behaviours, ledger.clone(), events));
        Ok(Some(Driver { orders, ledger, task }))
    }

    /// Any goal before it is cancelled first. How this one ends comes back as an event with the ticket.
    pub fn follow(&self, ticket: Ticket, path: Path, parameters: &ControllerParameters) {
        self.order(Some((ticket, ActionGoal::Follow(Box::new(Errand { path, parameters: parameters.clone() })))));
    }

    /// Like [`Driver::follow`], for a recovery.
    pub fn recover(&self, ticket: Ticket, recovery: Recovery) {
        self.order(Some((ticket, ActionGoal::Recover(recovery))));
    }

    pub fn stop(&self) {
        self.order(None);
    }

    fn order(&self, goal: Option<(Ticket, ActionGoal)>) {
        self.orders.send_modify(|order| *order = Order { number: order.number + 1, goal });
    }

    /// Cancels the goals that were running before this node was. False if it knows of no goal that has yet to stop.
    pub fn cancel_inherited_goals(&self) -> bool {
        self.ledger.send_modify(|ledger| {
            ledger.stop_inherited();
        });
        self.may_be_moving()
    }

    /// Whether, within a few seconds, the controller ends every goal that has been given up so far.
    pub fn halted(&self) -> impl Future<Output = bool> + use<> {
        let last_order = self.orders.borrow().number;
        let mut ledger = self.ledger.subscribe();
        async move {
            let has_halted = ledger.wait_for(|ledger| ledger.orders_done >= last_order && !ledger.may_be_moving());
            timeout(LONGEST_HALT, has_halted).await.is_ok()
        }
    }

    /// Whether a goal that was cancelled has not been seen to end.
    pub fn may_be_moving(&self) -> bool {
        self.ledger.borrow().may_be_moving()
    }

    /// Cancels the goal, and waits until the controller has ended it. False if it is given up on.
    pub async fn shut_down(self) -> bool {
        self.stop();
        drop(self.orders);
        self.task.await.ok();
        !self.ledger.borrow().may_be_moving()
    }
}

async fn carry_out(
    mut orders: watch::Receiver<Order>,
    controller: Controller,
    behaviours: BehaviourServer,
    ledger: watch::Sender<Ledger>,
    events: EventSender,
) {
    while orders.changed().await.is_ok() {
        let Order { number, goal } = orders.borrow_and_update().clone();
        // Those that this one has overtaken are over too, however long it takes itself.
        ledger.send_modify(|ledger| ledger.orders_done = number - 1);
        if let Some((ticket, goal)) = goal {
            // A copy sees the next order without using it up.
            let mut copy = orders.clone();
            let next_order = async move {
                copy.changed().await.ok();
            };
            let ending = match goal {
                ActionGoal::Follow(errand) => controller.follow(*errand, next_order).await,
                ActionGoal::Recover(recovery) => behaviours.recover(recovery, next_order).await,
            };
            if let Some(ending) = ending {
                events.send(NodeEvent::GoalEnded(ticket, ending));
            }
        }
        ledger.send_modify(|ledger| ledger.orders_done = number);
    }
}
