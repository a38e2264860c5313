//! The user's constraints, and the linear bounds that they come to. Events and clocks are named by their index.

use crate::error::Line;
use crate::task::comparison::{Comparison, Notation};
use crate::task::formula::Formula;
use crate::time::Time;

/// One constraint as written: the unit of which conflicts are made.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub kind: RuleKind,
    pub line: Line,
    /// The value as the user wrote it.
    pub written: String,
    pub notation: Notation,
}

#[derive(Clone, Debug)]
pub(crate) enum RuleKind {
    Earliest {
        event: usize,
        time: Time,
    },
    Deadline {
        event: usize,
        time: Time,
    },
    After {
        earlier: usize,
        later: usize,
    },
    Timing(Comparison<Moment>),
    /// A comparison over clocks.
    Guard {
        event: usize,
        comparison: Comparison<usize>,
    },
    /// Events that no other may come between.
    Group(Vec<usize>),
    ReturnToStart,
}

/// The start or the end of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    Start(usize),
    End(usize),
}

impl Moment {
    pub fn event(self) -> usize {
        match self {
            Moment::Start(event) | Moment::End(event) => event,
        }
    }
}

/// A comparison over event times that binds if `when` holds.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// The index of the rule that it comes from.
    pub rule: usize,
    pub comparison: Comparison<Moment>,
    pub when: Formula,
}
