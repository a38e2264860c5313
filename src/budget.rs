//! What a request may spend, and how it is told to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

/// Bytes that the solvers may hold unless the user says otherwise.
pub(crate) const DEFAULT_MEMORY: usize = 1 << 30;

/// Stops a request from another thread or a signal handler. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Cancel {
        Cancel::default()
    }

    /// Makes the request return its best plan so far.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Cancel::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

impl From<Arc<AtomicBool>> for Cancel {
    fn from(flag: Arc<AtomicBool>) -> Cancel {
        Cancel(flag)
    }
}

/// Why work ended without a proof. It travels up as an error; the planner turns it into a `Stop` for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Cancelled,
    Memory,
    /// Only a probe that has set itself a limit on work ends so, and that probe hears of it.
    Work,
    Fault(String),
}

/// The thread that waits for the answer watches the clock, so workers only look at a flag.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    /// Any one of these ends the work.
    cancels: Vec<Cancel>,
    pub threads: usize,
    /// In bytes.
    pub memory: usize,
    /// The most counted work that one solve may take.
    pub work: u64,
}

impl Budget {
    pub fn new(cancel: Cancel, threads: usize, memory: usize) -> Budget {
        Budget { cancels: vec![cancel], threads, memory, work: u64::MAX }
    }

    /// For small pieces of work that are not worth stopping.
    pub fn unlimited() -> Budget {
        Budget::new(Cancel::new(), 1, DEFAULT_MEMORY)
    }

    /// For one of two methods that run side by side: half the memory, and all threads but the other's own. It also ends
    /// when `cancel` is raised.
    pub fn share(&self, cancel: &Cancel) -> Budget {
        let mut cancels = self.cancels.clone();
        cancels.push(cancel.clone());
        Budget { cancels, threads: self.threads.saturating_sub(1).max(1), memory: self.memory / 2, work: self.work }
    }

    pub fn with_work(&self, work: u64) -> Budget {
        Budget { work, ..self.clone() }
    }

    pub fn check(&self) -> Result<(), Halt> {
        if self.cancels.iter().any(Cancel::is_cancelled) { Err(Halt::Cancelled) } else { Ok(()) }
    }

    /// Also fails if `bytes` is more than may be held.
    pub fn check_room(&self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.memory { Err(Halt::Memory) } else { self.check() }
    }

    /// The result of `work` for each item, in order. Starting threads pays only for much work, so the caller decides.
    pub fn map<T: Sync, R: Send>(&self, in_parallel: bool, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let threads = self.threads.min(items.len());
        if !in_parallel || threads <= 1 {
            return items.iter().map(work).collect();
        }
        let next_index = AtomicUsize::new(0);
        let take_items = || {
            let mut results = Vec::new();
            loop {
                let index = next_index.fetch_add(1, Ordering::Relaxed);
                let Some(item) = items.get(index) else { return results };
                results.push((index, work(item)));
            }
        };
        let mut results = thread::scope(|scope| {
            // If a thread cannot be started, the others take its items.
            let helpers: Vec<_> =
                (1..threads).filter_map(|_| thread::Builder::new().spawn_scoped(scope, take_items).ok()).collect();
            let mut results = take_items();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
