//! The loop's end of the driver. Only the latest order counts, and none of these calls waits for the controller.

use std::error::Error;

use r2r::Node;
use r2r::nav_msgs::msg::Path;
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::driver::follow_path::{Controller, Ending};
use crate::inputs::clock::Clock;
use crate::inputs::event::{NodeEvent, Ticket};
use crate::inputs::inbox::EventSender;
use crate::parameters::values::ControllerParameters;

#[derive(Clone)]
enum Order {
    Stand,
    Follow(Ticket, Path),
}

pub struct Driver {
    orders: watch::Sender<Order>,
    task: JoinHandle<()>,
}

impl Driver {
    pub fn new(
        node: &mut Node,
        parameters: &ControllerParameters,
        clock: Clock,
        events: EventSender,
    ) -> Result<Driver, Box<dyn Error>> {
        let controller = Controller::new(node, parameters, clock)?;
        let (orders, latest_order) = watch::channel(Order::Stand);
        Ok(Driver { orders, task: tokio::spawn(carry_out(latest_order, controller, events)) })
    }

    /// Any goal before it is cancelled first. How this one ends comes back as an event with the ticket.
    pub fn follow(&self, path: Path) -> Ticket {
        let ticket = Ticket::issue();
        self.orders.send_replace(Order::Follow(ticket, path));
        ticket
    }

    pub fn stop(&self) {
        self.orders.send_replace(Order::Stand);
    }

    /// Cancels the goal, and waits until the controller has ended it or is given up on.
    pub async fn shut_down(self) {
        self.stop();
        drop(self.orders);
        self.task.await.ok();
    }
}

async fn carry_out(mut orders: watch::Receiver<Order>, controller: Controller, events: EventSender) {
    while orders.changed().await.is_ok() {
        let Order::Follow(ticket, path) = orders.borrow_and_update().clone() else { continue };
        // A copy sees the next order without using it up.
        let mut copy = orders.clone();
        let next_order = async move {
            copy.changed().await.ok();
        };
        match controller.follow(path, next_order).await {
            Ending::Arrived => events.send(NodeEvent::GoalEnded(ticket, Ok(()))),
            Ending::Failed(why) => events.send(NodeEvent::GoalEnded(ticket, Err(why))),
            Ending::Withdrawn => {}
        }
    }
}
