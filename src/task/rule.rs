//! The user's constraints, and the linear bounds that they come to.

use super::{Comparison, Formula, Spec, comparison::Style};
use crate::Time;

/// One constraint as written: the unit of which conflicts are made.
#[derive(Debug)]
pub(crate) struct Rule {
    pub line: u32,
    /// The value as the user wrote it.
    pub written: String,
    pub kind: RuleKind,
    pub style: Style,
}

#[derive(Debug)]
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
    Group(Vec<usize>),
    Return,
}

/// The start or the end of an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Moment {
    pub event: usize,
    pub start: bool,
}

impl Moment {
    pub fn end(event: usize) -> Moment {
        Moment { event, start: false }
    }
}

/// A comparison over event times that binds if `when` holds.
#[derive(Debug)]
pub(crate) struct Bound {
    pub rule: usize,
    pub comparison: Comparison<Moment>,
    pub when: Formula,
}

impl Spec {
    /// The rule in the user's words, with the event that it belongs to.
    pub fn describe(&self, rule: usize) -> String {
        let Rule { written, kind, .. } = &self.rules[rule];
        let name = |event: usize| &self.events[event].name;
        match *kind {
            RuleKind::Earliest { event, .. } => format!("{}: {{earliest: {written}}}", name(event)),
            RuleKind::Deadline { event, .. } => format!("{}: {{deadline: {written}}}", name(event)),
            RuleKind::After { earlier, later } => format!("{}: {{after: {}}}", name(later), name(earlier)),
            RuleKind::Guard { event, .. } => format!("{}: {{guard: {written}}}", name(event)),
            RuleKind::Timing(_) => written.clone(),
            RuleKind::Group(_) => format!("uninterrupted: [{written}]"),
            RuleKind::Return => "return_to_start: true".to_owned(),
        }
    }
}
