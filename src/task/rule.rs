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
    /// The event starts and ends within one of them.
    Windows {
        event: usize,
        windows: Vec<Opening>,
    },
    /// The mission's deadline.
    FinishBy(Time),
    /// The route ends at one of the task's `end` places.
    End,
    /// This kind of load stays within its capacity.
    Capacity(usize),
    /// This kind of load does not fall below 0.
    OnlyWhatIsAboard(usize),
}

/// One of an event's `windows`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Opening {
    pub opens: Time,
    pub closes: Time,
}

impl Opening {
    /// The one by which work that begins at `start` is judged: of those that have opened, the last to close; or else the
    /// first to open.
    pub fn for_start(windows: &[Opening], start: Time) -> Option<Opening> {
        windows.iter().copied().max_by_key(|window| ((start - window.opens).min(-Time::TOLERANCE), window.closes))
    }

    /// Negative if the work does not fit.
    pub fn room(self, start: Time, end: Time) -> Time {
        (start - self.opens).min(self.closes - end)
    }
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

/// A comparison over event times that binds if `when` holds and its events are done. That of several windows spans them
/// all, and that of the mission's deadline has no terms.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    /// The index of the rule that it comes from.
    pub rule: usize,
    pub comparison: Comparison<Moment>,
    pub when: Formula,
}
