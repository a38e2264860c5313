//! The queue of events in front of the loop.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};

use crate::inputs::event::NodeEvent;

/// The sending end, for any thread. It never blocks.
#[derive(Clone)]
pub struct EventSender(UnboundedSender<NodeEvent>);

impl EventSender {
    pub fn send(&self, event: NodeEvent) {
        // It fails only once the loop has ended, when no event matters any more.
        self.0.send(event).ok();
    }

    /// Runs work beside the loop. If it panics, the loop does too, and so stops the robot and ends the node.
    pub fn report_panic_of(&self, work: impl FnOnce()) {
        if let Err(payload) = catch_unwind(AssertUnwindSafe(work)) {
            self.send(NodeEvent::Panic(payload));
        }
    }
}

pub struct Inbox {
    channel: UnboundedReceiver<NodeEvent>,
    backlog: VecDeque<NodeEvent>,
}

impl Inbox {
    pub fn new() -> (EventSender, Inbox) {
        let (sender, channel) = unbounded_channel();
        (EventSender(sender), Inbox { channel, backlog: VecDeque::new() })
    }

    /// Waits for the oldest event that no later one has superseded, so that a flood of maps cannot put the node ever
    /// further behind. Giving up the wait loses no event.
    pub async fn next(&mut self) -> Option<NodeEvent> {
        while self.backlog.is_empty() || !self.channel.is_empty() {
            let event = self.channel.recv().await?;
            self.backlog.retain(|earlier| !earlier.is_superseded_by(&event));
            self.backlog.push_back(event);
        }
        self.backlog.pop_front()
    }
}
