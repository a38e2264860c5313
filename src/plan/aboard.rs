//! What the robot has aboard, as plans tell it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::task::load::{Amount, LoadKind};
use crate::task::spec::Spec;
use crate::wording::printable;

/// How much of one kind is aboard.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// Empty if the task gives its loads as bare numbers.
    pub kind: String,
    /// In the task's own unit.
    pub amount: f64,
}

impl Load {
    /// One for each of the task's kinds, once these events are done.
    pub(crate) fn after(spec: &Spec, events: impl Iterator<Item = usize>) -> Vec<Load> {
        let load = |(kind, amount): (&LoadKind, Amount)| Load { kind: kind.name.clone(), amount: amount.number() };
        spec.load_kinds.iter().zip(spec.aboard_after(events)).map(load).collect()
    }
}

/// `2 trays`, or just `2`.
impl fmt::Display for Load {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind.is_empty() { self.amount.fmt(f) } else { write!(f, "{} {}", self.amount, printable(&self.kind)) }
    }
}

/// As a task writes loads: a number, or numbers by kind.
pub(crate) fn serialize_loads<S: Serializer>(loads: &[Load], serializer: S) -> Result<S::Ok, S::Error> {
    match loads {
        [only] if only.kind.is_empty() => only.amount.serialize(serializer),
        _ => serializer.collect_map(loads.iter().map(|load| (&load.kind, load.amount))),
    }
}
