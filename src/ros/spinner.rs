//! Turns rcl's wait set, without which r2r's streams and futures get nothing.

use std::time::Duration;

use ctpo_planner::Cancel;
use tokio::task::{JoinError, JoinHandle, spawn_blocking};

use crate::inputs::ports::Ports;

/// A message ends the wait at once, so this only limits how long stopping takes.
const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub struct Spinner {
    stop: Cancel,
    thread: JoinHandle<()>,
}

impl Spinner {
    pub fn start(mut ports: Ports) -> Spinner {
        let stop = Cancel::new();
        let stopped = stop.clone();
        let thread = spawn_blocking(move || {
            while !stopped.is_cancelled() {
                ports.spin_once(LONGEST_WAIT);
            }
        });
        Spinner { stop, thread }
    }

    pub async fn stop(self) -> Result<(), JoinError> {
        self.stop.cancel();
        self.thread.await
    }
}
