//! Names for work whose result comes later.

use std::sync::atomic::{AtomicU64, Ordering};

/// Names one solve, goal, step or call, so that a late result of an old one is known for what it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ticket(u64);

impl Ticket {
    pub fn issue() -> Ticket {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Ticket(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}
