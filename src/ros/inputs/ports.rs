//! The node, with the streams that it feeds.
//!
//! r2r drops the newest message when a stream's small queue is full. A spin adds at most one message to each, so
//! emptying them all after every spin, on the same thread, loses none.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use futures::{FutureExt, Stream, StreamExt};
use r2r::{Node, QosProfile, WrappedTypesupport};

pub struct Ports {
    pub node: Node,
    /// Each empties one stream.
    drains: Vec<Box<dyn FnMut() + Send>>,
    errands: Errands,
}

type Errand = Box<dyn FnOnce(&mut Ports) + Send>;

/// Work that needs the node, for after the present spin.
#[derive(Clone, Default)]
pub struct Errands(Arc<Mutex<Vec<Errand>>>);

impl Errands {
    #[cfg(feature = "nav2_msgs")]
    pub fn send(&self, errand: impl FnOnce(&mut Ports) + Send + 'static) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(Box::new(errand));
    }

    fn take(&self) -> Vec<Errand> {
        std::mem::take(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }
}

impl Ports {
    pub fn new(node: Node) -> Ports {
        Ports { node, drains: Vec::new(), errands: Errands::default() }
    }

    #[cfg(feature = "nav2_msgs")]
    pub fn errands(&self) -> Errands {
        self.errands.clone()
    }

    /// Calls `take` with each item, on the thread that spins. It must not block.
    pub fn drain<T>(
        &mut self,
        mut stream: impl Stream<Item = T> + Unpin + Send + 'static,
        mut take: impl FnMut(T) + Send + 'static,
    ) {
        self.drains.push(Box::new(move || {
            while let Some(Some(item)) = stream.next().now_or_never() {
                take(item);
            }
        }));
    }

    /// Likewise with each message on a topic.
    pub fn subscribe<T: WrappedTypesupport + Send + 'static>(
        &mut self,
        topic: &str,
        profile: QosProfile,
        take: impl FnMut(T) + Send + 'static,
    ) -> r2r::Result<()> {
        let messages = self.node.subscribe(topic, profile)?;
        self.drain(messages, take);
        Ok(())
    }

    pub fn spin_once(&mut self, longest_wait: Duration) {
        self.node.spin_once(longest_wait);
        for drain in &mut self.drains {
            drain();
        }
        for errand in self.errands.take() {
            errand(self);
        }
    }
}
