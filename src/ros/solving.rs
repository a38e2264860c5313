//! Solves on threads of their own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::Sender;
use std::thread::JoinHandle;
use std::time::Instant;

use ctpo_planner::internal::Scene;
use ctpo_planner::{Answer, Cancel, Error, MissionState, Options, Planner, Task};
use r2r::ServiceRequest;
use r2r::ctpo_planner::srv::PlanTask;

use crate::clock::Clock;
use crate::inputs::Event;
use crate::plan_message;

/// Numbers solves and goals, so that a late answer to an old one is known for what it is.
pub fn next_number() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(0);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// All that a solve starts from. Without a `state`, that is the task's start.
#[derive(Clone)]
pub struct Question {
    pub planner: Planner,
    pub task: Task,
    pub state: Option<MissionState>,
}

impl Question {
    fn answer(&self, options: &Options) -> Result<Answer, Error> {
        match &self.state {
            Some(state) => self.planner.replan(&self.task, state, options),
            None => self.planner.plan(&self.task, options),
        }
    }

    pub fn scene(&self, answer: &Answer) -> Option<Scene> {
        Scene::new(&self.planner, &self.task, self.state.as_ref(), plan_message::shown(answer)).ok().flatten()
    }
}

/// A solve in progress. Dropping it cancels it.
pub struct Solve {
    pub number: u64,
    pub question: Question,
    pub began: Instant,
    cancel: Cancel,
    thread: JoinHandle<()>,
}

impl Solve {
    fn spawn(
        question: Question,
        options: &Options,
        run: impl FnOnce(u64, Question, Options) + Send + 'static,
    ) -> Solve {
        let (number, mut options, copy) = (next_number(), options.clone(), question.clone());
        options.cancel = Cancel::new();
        Solve {
            number,
            question,
            began: Instant::now(),
            cancel: options.cancel.clone(),
            thread: std::thread::spawn(move || run(number, copy, options)),
        }
    }

    /// Its progress and its answer come back as events.
    pub fn start(question: Question, options: &Options, events: &Sender<Event>) -> Solve {
        let (events, listener) = (events.clone(), events.clone());
        Solve::spawn(question, options, move |number, question, mut options| {
            options.on_progress = Some(Arc::new(move |progress| _ = listener.send(Event::Progress(number, progress))));
            events.send(Event::Solved(number, Box::new(question.answer(&options)))).ok();
        })
    }

    /// Its answer goes to the caller alone.
    pub fn serve(
        question: Question,
        options: &Options,
        request: ServiceRequest<PlanTask::Service>,
        frame: String,
        clock: Clock,
    ) -> Solve {
        Solve::spawn(question, options, move |_, question, options| {
            let plan = match question.answer(&options) {
                Ok(answer) => plan_message::of_answer(&answer, question.scene(&answer).as_ref(), &frame, clock.now()),
                Err(error) => plan_message::without_route(
                    plan_message::header(&frame, clock.now()),
                    question.task.name(),
                    &error.to_string(),
                ),
            };
            request.respond(PlanTask::Response { plan }).ok();
        })
    }

    /// It then answers with its best plan so far.
    pub fn cancel(&self) {
        self.cancel.cancel();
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
