//! Threads that keep slow work off the loop, where its order matters.

use std::io;
use std::sync::mpsc::{Sender, channel};

use tokio::sync::oneshot;

use crate::inputs::inbox::EventSender;

type Job<T> = Box<dyn FnOnce(&mut T) + Send>;

/// A thread that owns a `T`, and runs jobs on it in the order in which they are given.
pub struct Worker<T>(Sender<Job<T>>);

impl<T> Clone for Worker<T> {
    fn clone(&self) -> Worker<T> {
        Worker(self.0.clone())
    }
}

impl<T: Send + 'static> Worker<T> {
    pub fn start(name: &str, mut state: T, events: &EventSender) -> io::Result<Worker<T>> {
        let (sender, jobs) = channel::<Job<T>>();
        let events = events.clone();
        std::thread::Builder::new().name(name.into()).spawn(move || {
            for job in jobs {
                events.report_panic_of(|| job(&mut state));
            }
        })?;
        Ok(Worker(sender))
    }

    /// It returns at once.
    pub fn run(&self, job: impl FnOnce(&mut T) + Send + 'static) {
        // It cannot fail, as the thread outlives every sender.
        self.0.send(Box::new(job)).ok();
    }

    /// Waits for the jobs that have been given so far.
    pub async fn finish(&self) {
        let (sender, finished) = oneshot::channel::<()>();
        self.run(move |_| drop(sender));
        finished.await.ok();
    }
}
