//! Compiles windows, timing lines and clock guards to bounds over event times.
//!
//! A clock reads the time since the last *active* event reset it. Which event that is depends on the regions, so a guard
//! becomes one bound for each reset that it may see, each with the condition under which it does.

use crate::error::{Error, Result};
use crate::limits;
use crate::task::comparison::{Comparison, Term};
use crate::task::formula::Formula;
use crate::task::rule::{Bound, Moment, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::quoted;

pub(crate) fn compile(spec: &Spec) -> Result<Vec<Bound>> {
    let mut bounds = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        let comparison = match rule.kind {
            RuleKind::Earliest { event, time } => on_one_moment(Moment::Start(event), Some(time), None),
            RuleKind::Deadline { event, time } => on_one_moment(Moment::End(event), None, Some(time)),
            RuleKind::Timing(ref comparison) => widened_for_rounding(spec, comparison),
            RuleKind::Guard { event, ref comparison } => {
                let room = limits::BOUNDS.saturating_sub(bounds.len());
                let cases = guard_cases(spec, index, event, comparison, room);
                bounds.extend(cases.map_err(|message| Error::at(rule.line, message))?);
                continue;
            }
            RuleKind::Windows { event, ref windows } => {
                let first_end = windows.iter().map(|window| window.opens + spec.events[event].duration).min();
                on_one_moment(Moment::End(event), first_end, windows.iter().map(|window| window.closes).max())
            }
            RuleKind::FinishBy(time) => Comparison::between(None, Some(time)),
            RuleKind::After { .. } | RuleKind::Group(_) | RuleKind::ReturnToStart | RuleKind::End => continue,
            RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => continue,
        };
        if bounds.len() >= limits::BOUNDS {
            return Err(Error::at(rule.line, too_many()));
        }
        let when = Formula::all(comparison.variables().map(|moment| spec.events[moment.event()].when.clone()));
        bounds.push(Bound { rule: index, comparison, when });
    }
    Ok(bounds)
}

fn on_one_moment(moment: Moment, low: Option<Time>, high: Option<Time>) -> Comparison<Moment> {
    Comparison { terms: vec![Term { variable: moment, weight: 1 }], low, high }
}

/// A start is an end less a duration that was rounded down, so it may seem that much later than it is.
fn widened_for_rounding(spec: &Spec, comparison: &Comparison<Moment>) -> Comparison<Moment> {
    let mut widened = comparison.clone();
    for term in &comparison.terms {
        if let Moment::Start(event) = term.variable {
            let error = spec.events[event].duration_rounding * term.weight;
            let limit = if term.weight > 0 { &mut widened.high } else { &mut widened.low };
            *limit = limit.map(|limit| limit + error);
        }
    }
    widened
}

fn too_many() -> String {
    format!("the time bounds come to more than the limit of {}", limits::BOUNDS)
}

fn is_possible(formula: &Formula) -> bool {
    formula.may_hold(formula.regions())
}

/// One bound for each choice of the reset that each of the guard's clocks was last given.
fn guard_cases(
    spec: &Spec,
    rule: usize,
    event: usize,
    guard: &Comparison<usize>,
    most_cases: usize,
) -> Result<Vec<Bound>, String> {
    let when = spec.events[event].when.clone();
    let mut cases = vec![Bound { rule, comparison: Comparison::between(guard.low, guard.high), when }];
    for term in guard.terms.iter().filter(|term| term.weight != 0) {
        let readings = Reader { spec, event, clock: term.variable }.readings()?;
        if cases.len() * readings.len() > most_cases {
            return Err(too_many());
        }
        let mut extended = Vec::new();
        for case in &cases {
            for reading in &readings {
                let when = Formula::all([case.when.clone(), reading.when.clone()]);
                if !is_possible(&when) {
                    continue;
                }
                let mut comparison = case.comparison.clone();
                comparison.add(Moment::End(event), term.weight);
                if let Some(reset) = reading.reset {
                    comparison.add(Moment::End(reset), -term.weight);
                }
                extended.push(Bound { rule, comparison, when });
            }
        }
        cases = extended;
    }
    Ok(cases)
}

/// If `when` holds, a clock is read as the time since the event `reset`, or since time 0 if that is `None`.
struct Reading {
    reset: Option<usize>,
    when: Formula,
}

/// An event that reads a clock.
struct Reader<'a> {
    spec: &'a Spec,
    event: usize,
    clock: usize,
}

impl Reader<'_> {
    fn readings(&self) -> Result<Vec<Reading>, String> {
        let resets = self.earlier_resets()?;
        let mut readings = vec![Reading { reset: None, when: self.none_active(resets.iter().copied()) }];
        for &reset in &resets {
            let later_resets = resets.iter().copied().filter(|&other| self.precedes(reset, other));
            let is_last = Formula::all([self.when(reset), self.none_active(later_resets)]);
            if !is_possible(&is_last) {
                continue;
            }
            for reading in &readings {
                if let Some(other) = reading.reset
                    && !self.precedes(other, reset)
                    && !self.precedes(reset, other)
                    && is_possible(&Formula::all([is_last.clone(), reading.when.clone(), self.when(self.event)]))
                {
                    return Err(self.race(other, reset));
                }
            }
            readings.push(Reading { reset: Some(reset), when: is_last });
        }
        Ok(readings)
    }

    /// The events that reset the clock before the reader. One that might come before it or after it is a race.
    fn earlier_resets(&self) -> Result<Vec<usize>, String> {
        let mut earlier = Vec::new();
        for (other, event) in self.spec.events.iter().enumerate() {
            if other == self.event || !event.resets.contains(&self.clock) || self.precedes(self.event, other) {
                continue;
            }
            if self.precedes(other, self.event) {
                earlier.push(other);
            } else if is_possible(&Formula::all([self.when(other), self.when(self.event)])) {
                return Err(self.race(other, self.event));
            }
        }
        Ok(earlier)
    }

    fn when(&self, event: usize) -> Formula {
        self.spec.events[event].when.clone()
    }

    fn none_active(&self, events: impl Iterator<Item = usize>) -> Formula {
        Formula::all(events.map(|event| self.when(event).negated()))
    }

    fn precedes(&self, first: usize, second: usize) -> bool {
        self.spec.before[second].has(first)
    }

    fn race(&self, one: usize, other: usize) -> String {
        let clock = quoted(&self.spec.clocks[self.clock]);
        let [one, other, reader] = [one, other, self.event].map(|event| quoted(&self.spec.events[event].name));
        format!(
            "a race on clock {clock}: 'after' does not order {one} and {other}, \
             so which reset {reader} reads is not settled"
        )
    }
}
