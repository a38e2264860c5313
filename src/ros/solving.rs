//! Solves, each on one of Tokio's blocking threads.

use std::time::{Duration, Instant};

use ctpo_planner::internal::{Question, Ticket};
use ctpo_planner::{Cancel, Options};
use tokio::task::{JoinHandle, spawn_blocking};

use crate::inputs::event::NodeEvent;
use crate::inputs::inbox::EventSender;

/// A solve in progress. Dropping it cancels it.
pub struct Solve {
    pub ticket: Ticket,
    pub question: Question,
    began: Instant,
    cancel: Cancel,
    dropped: Cancel,
    thread: JoinHandle<()>,
}

/// What a solve's thread is given.
pub struct Work {
    pub question: Question,
    pub options: Options,
    /// It is raised once nobody wants the result. The one in the options only ends the search.
    pub dropped: Cancel,
}

impl Solve {
    /// The event that `solve` gives, if any, goes to the loop.
    pub fn start(
        ticket: Ticket,
        question: Question,
        mut options: Options,
        events: &EventSender,
        solve: impl FnOnce(Work) -> Option<NodeEvent> + Send + 'static,
    ) -> Solve {
        let cancel = Cancel::new();
        let dropped = Cancel::new();
        options.cancel = cancel.clone();
        let work = Work { question: question.clone(), options, dropped: dropped.clone() };
        let events = events.clone();
        let thread = spawn_blocking(move || {
            events.report_panic_of(|| {
                if let Some(event) = solve(work) {
                    events.send(event);
                }
            });
        });
        Solve { ticket, question, began: Instant::now(), cancel, dropped, thread }
    }

    /// It then answers with its best plan so far.
    pub fn cancel(&self) {
        self.cancel.cancel();
    }

    pub fn elapsed(&self) -> Duration {
        self.began.elapsed()
    }

    pub fn is_finished(&self) -> bool {
        self.thread.is_finished()
    }
}

impl Drop for Solve {
    fn drop(&mut self) {
        self.dropped.cancel();
        self.cancel();
    }
}
