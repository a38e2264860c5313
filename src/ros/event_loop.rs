//! The one loop in which the node's state changes.

use std::io;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures::FutureExt;
use futures::future::select_all;
use tokio::signal::unix::{Signal, SignalKind, signal};
use tokio::time::interval;

use crate::app::state::App;
use crate::inputs::inbox::Inbox;

/// How often a mission looks at the clock and the robot's pose.
const TICK: Duration = Duration::from_millis(50);

/// The signals that a user or a terminal ends a program with. Left to themselves, they would leave the goal running.
pub struct StopSignals(Vec<Signal>);

impl StopSignals {
    pub fn listen() -> io::Result<StopSignals> {
        let kinds = [SignalKind::interrupt(), SignalKind::terminate(), SignalKind::hangup(), SignalKind::quit()];
        kinds.into_iter().map(signal).collect::<io::Result<_>>().map(StopSignals)
    }

    async fn any(&mut self) {
        select_all(self.0.iter_mut().map(|signal| signal.recv().boxed())).await;
    }
}

/// Runs until a signal comes. However it ends, the robot is stopped.
pub async fn run(mut app: App, inbox: Inbox, signals: StopSignals) -> Result<(), &'static str> {
    let ending = AssertUnwindSafe(handle_events(&mut app, inbox, signals)).catch_unwind().await;
    app.shut_down().await;
    ending.map_err(|_| "stopped by an internal fault")
}

async fn handle_events(app: &mut App, mut inbox: Inbox, mut signals: StopSignals) {
    let mut ticks = interval(TICK);
    app.go_on_if_ready();
    loop {
        // In this order, so that no flood of events holds up a signal or a mission.
        tokio::select! {
            biased;
            () = signals.any() => return,
            _ = ticks.tick() => {
                app.tick();
                // Counting from its end leaves time for events, however long a tick takes.
                ticks.reset();
            }
            Some(event) = inbox.next() => app.handle(event),
        }
        app.go_on_if_ready();
    }
}
