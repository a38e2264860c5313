//! What a request may spend: time, threads and memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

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

/// Why work ended without a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    Memory,
    Fault(String),
}

/// The thread that waits for the answer watches the clock, so workers only poll a flag.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    stops: Vec<Cancel>,
    pub threads: usize,
    pub memory: usize,
}

impl Budget {
    pub fn new(stop: Cancel, threads: usize, memory: usize) -> Budget {
        Budget { stops: vec![stop], threads, memory }
    }

    /// For small jobs that are not worth stopping.
    pub fn unlimited() -> Budget {
        Budget::new(Cancel::new(), 1, 1 << 30)
    }

    /// A share for one of two engines that run side by side. It also ends when `stop` is raised.
    pub fn half(&self, stop: &Cancel) -> Budget {
        let stops = self.stops.iter().chain([stop]).cloned().collect();
        Budget { stops, threads: self.threads.saturating_sub(1).max(1), memory: self.memory / 2 }
    }

    pub fn check(&self) -> Result<(), Halt> {
        if self.stops.iter().any(Cancel::is_cancelled) { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// Also fails if `bytes` is more than may be held.
    pub fn check_room(&self, bytes: usize) -> Result<(), Halt> {
        if bytes > self.memory { Err(Halt::Memory) } else { self.check() }
    }

    /// Maps `items` in order, on all the threads if `heavy`.
    pub fn map<T: Sync, R: Send>(&self, heavy: bool, items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
        let threads = if heavy { self.threads.min(items.len()) } else { 1 };
        if threads <= 1 {
            return items.iter().map(work).collect();
        }
        let next = AtomicUsize::new(0);
        let drain = || -> Vec<(usize, R)> {
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
                .map_while(|index| Some((index, work(items.get(index)?))))
                .collect()
        };
        let mut results = std::thread::scope(|scope| {
            let helpers: Vec<_> =
                (1..threads).filter_map(|_| std::thread::Builder::new().spawn_scoped(scope, drain).ok()).collect();
            let mut results = drain();
            for helper in helpers {
                results.extend(helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            }
            results
        });
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}
