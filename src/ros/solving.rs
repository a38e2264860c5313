//! Solves, each on one of Tokio's blocking threads.

use std::sync::Arc;
use std::time::{Duration, Instant};

use ctpo_planner::render::Scene;
use ctpo_planner::{Answer, Cancel, Error, MissionState, Options, Planner, Task};
use tokio::task::{JoinHandle, spawn_blocking};

use crate::inputs::event::{NodeEvent, Ticket};
use crate::inputs::inbox::EventSender;

/// All that a solve starts from. Without a `state`, that is the task's start.
#[derive(Clone)]
pub struct Question {
    pub planner: Planner,
    pub task: Task,
    pub state: Option<MissionState>,
}

impl Question {
    /// Blocks until the solve ends.
    pub fn answer(&self, options: &Options) -> Result<Answer, Error> {
        match &self.state {
            Some(state) => self.planner.replan(&self.task, state, options),
            None => self.planner.plan(&self.task, options),
        }
    }

    /// `None` if there is nothing to draw the answer on.
    pub fn scene(&self, answer: &Answer) -> Option<Scene> {
        Scene::new(&self.planner, &self.task, self.state.as_ref(), answer).ok().flatten()
    }
}

/// A solve in progress. Dropping it cancels it.
pub struct Solve {
    pub ticket: Ticket,
    pub question: Question,
    began: Instant,
    cancel: Cancel,
    thread: JoinHandle<()>,
}

impl Solve {
    /// A solve whose progress and answer come back to the loop as events.
    pub fn start(question: Question, options: &Options, events: &EventSender) -> Solve {
        let events = events.clone();
        Solve::run(question, options, move |ticket, question, mut options| {
            let listener = events.clone();
            options.on_progress =
                Some(Arc::new(move |progress| listener.send(NodeEvent::SolveProgressed(ticket, progress))));
            events.send(NodeEvent::SolveEnded(ticket, Box::new(question.answer(&options))));
        })
    }

    /// A solve in which `work` gets the answer, and passes it on itself.
    pub fn run(
        question: Question,
        options: &Options,
        work: impl FnOnce(Ticket, Question, Options) + Send + 'static,
    ) -> Solve {
        let ticket = Ticket::issue();
        let cancel = Cancel::new();
        let mut options = options.clone();
        options.cancel = cancel.clone();
        let copy = question.clone();
        let thread = spawn_blocking(move || work(ticket, copy, options));
        Solve { ticket, question, began: Instant::now(), cancel, thread }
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
        self.cancel();
    }
}
