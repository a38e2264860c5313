//! Runs one request on a thread that the caller can stop waiting for.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::budget::Cancel;
use crate::error::{Error, Result};
use crate::plan::answer::{Answer, Stop};
use crate::planner::conclude::conclude;
use crate::planner::options::{Options, Progress};
use crate::planner::worker::{Ending, Wishes, Worker, WorkerInput};

/// A cancel is a flag that a signal handler may raise, so it has to be looked at; this often.
const CANCEL_PERIOD: Duration = Duration::from_millis(10);
const PROGRESS_PERIOD: Duration = Duration::from_millis(100);

pub(super) fn answer(input: WorkerInput, options: &Options) -> Result<Answer> {
    let began = Instant::now();
    let worker = Arc::new(Worker::new(input));
    let stop_work = Cancel::new();
    let ending = start(worker.clone(), options, stop_work.clone())?;
    let ending = wait(&ending, &worker, options, began);
    stop_work.cancel();
    conclude(&worker, ending)
}

/// The thread is never joined: HiGHS may be slow to notice a stop, and freeing memory takes time too.
fn start(worker: Arc<Worker>, options: &Options, stop_work: Cancel) -> Result<Receiver<Ending>> {
    let (sender, receiver) = mpsc::channel();
    let Options { solver, objective, least_late, .. } = *options;
    let budget = options.budget(stop_work);
    let work = move || {
        // Nobody listens once the request has been stopped.
        sender.send(worker.run(Wishes { solver, objective, least_late }, &budget)).ok();
    };
    std::thread::Builder::new().name("ctpo-solver".into()).spawn(work).map_err(Error::internal)?;
    Ok(receiver)
}

fn wait(ending: &Receiver<Ending>, worker: &Worker, options: &Options, began: Instant) -> Ending {
    let mut reported = began;
    loop {
        let time_left = options.time_limit.saturating_sub(began.elapsed());
        match ending.recv_timeout(time_left.min(CANCEL_PERIOD)) {
            Ok(ending) => return ending,
            Err(RecvTimeoutError::Disconnected) => return Ending::Fault("the solver panicked".into()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if options.cancel.is_cancelled() {
            return Ending::Stopped(Stop::Cancelled);
        }
        if began.elapsed() >= options.time_limit {
            return Ending::Stopped(Stop::TimeLimit);
        }
        if let Some(listener) = &options.on_progress
            && reported.elapsed() >= PROGRESS_PERIOD
        {
            listener(progress(worker, began));
            reported = Instant::now();
        }
    }
}

fn progress(worker: &Worker, began: Instant) -> Progress {
    // The solvers count from now, and the user from the mission's start.
    let now = worker.input.past.now;
    let best = worker.incumbent.makespan().map(|makespan| now + makespan);
    let lower_bound = now + worker.incumbent.lower_bound().finite().unwrap_or_default();
    Progress { best, lower_bound, elapsed: began.elapsed() }
}
