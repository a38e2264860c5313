//! Rules are relaxed to explain an infeasible task, and to go on with a mission that is late.

use crate::task::rule::RuleKind;
use crate::task::spec::Spec;
use crate::time::Time;

/// How far one rule's limits are moved outwards. By default it stays as written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Relaxation {
    pub dropped: bool,
    pub low: Time,
    pub high: Time,
}

/// Which limits of a rule give way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limits {
    /// Those that hurrying helps to meet, and not those that ask for a wait. The sign tells which: `b - a <= 60` and
    /// `a - b >= -60` are urgent, while `b - a >= 60` and `a - b <= -60` ask for a wait.
    Urgent,
    All,
}

impl Relaxation {
    pub const DROPPED: Relaxation = Relaxation { dropped: true, low: Time::ZERO, high: Time::ZERO };

    /// One for each rule, which leaves it as written.
    pub fn none(spec: &Spec) -> Vec<Relaxation> {
        vec![Relaxation::default(); spec.rules.len()]
    }

    /// One for each rule, which lets it be missed by its `amount`. Neither an `earliest` nor the opening of a window
    /// ever gives way: waiting meets them.
    pub fn for_lateness(spec: &Spec, limits: Limits, amount: impl Fn(usize) -> Time) -> Vec<Relaxation> {
        let mut relaxations = Relaxation::none(spec);
        for bound in &spec.bounds {
            if matches!(spec.rules[bound.rule].kind, RuleKind::Earliest { .. }) {
                continue;
            }
            // A time of day before the start is a negative time, so for these the sign says nothing.
            if let RuleKind::Deadline { .. } | RuleKind::Windows { .. } | RuleKind::FinishBy(_) =
                spec.rules[bound.rule].kind
            {
                relaxations[bound.rule].high = amount(bound.rule);
                continue;
            }
            if limits == Limits::All || bound.comparison.low.is_some_and(|low| low < Time::ZERO) {
                relaxations[bound.rule].low = amount(bound.rule);
            }
            if limits == Limits::All || bound.comparison.high.is_some_and(|high| high >= Time::ZERO) {
                relaxations[bound.rule].high = amount(bound.rule);
            }
        }
        relaxations
    }

    /// The greater of its two moves.
    pub fn amount(&self) -> Time {
        self.low.max(self.high)
    }
}
