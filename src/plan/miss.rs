//! Which of a task's rules a sequence of events breaks. It reads the rules as written, and runs the clocks itself.

use std::fmt;

use serde::Serialize;

use crate::plan::past::{Occurrence, Sequence};
use crate::task::load::{Amount, add_to};
use crate::task::rule::{Moment, Opening, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;
use crate::wording::{printable, quoted};

/// A constraint that is, or will be, broken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Miss {
    /// The constraint, or for a fault in a route what is wrong with it.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
    /// For a time bound, by how much.
    pub by: Option<Time>,
    #[serde(skip)]
    pub(crate) rule: Option<usize>,
}

impl Miss {
    /// Something that went wrong, and that no rule is about.
    pub(crate) fn fault(text: String) -> Miss {
        Miss { text, line: None, by: None, rule: None }
    }
}

impl fmt::Display for Miss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&printable(&self.text))?;
        if let Some(by) = self.by {
            write!(f, " is missed by {by}")?;
        }
        Ok(())
    }
}

/// The constraints on time and order that break if exactly these events are done, at these times.
pub(crate) fn misses(spec: &Spec, occurrences: &[Occurrence], makespan: Time) -> Vec<Miss> {
    let sequence = Sequence::new(spec, occurrences);
    let mut misses = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        if let RuleKind::Group(members) = &rule.kind
            && is_interrupted(members, &sequence)
        {
            let text = format!("{} is interrupted", spec.describe(index));
            misses.push(Miss { text, line: rule.line, by: None, rule: Some(index) });
        }
        if let Some(room) = room(spec, &rule.kind, &sequence, makespan)
            && room < -Time::TOLERANCE
        {
            misses.push(Miss { text: spec.describe(index), line: rule.line, by: Some(-room), rule: Some(index) });
        }
    }
    misses.extend(order_misses(spec, occurrences));
    misses
}

/// How far a rule on time is from being broken. `None` for other rules, and if one of its events is not done.
fn room(spec: &Spec, rule: &RuleKind, sequence: &Sequence<'_>, makespan: Time) -> Option<Time> {
    match *rule {
        RuleKind::Earliest { event, time } => Some(sequence.time(Moment::Start(event))? - time),
        RuleKind::Deadline { event, time } => Some(time - sequence.time(Moment::End(event))?),
        RuleKind::Timing(ref comparison) => {
            let binds = comparison.variables().all(|moment| sequence.has(moment.event()));
            binds.then(|| comparison.room(comparison.value(|moment| sequence.time(moment).unwrap_or_default())))
        }
        RuleKind::Guard { event, ref comparison } => {
            let position = sequence.position(event)?;
            let reading = |clock: usize| {
                let earlier = &sequence.occurrences[..position];
                let last_reset = earlier.iter().rfind(|other| spec.events[other.event].resets.contains(&clock));
                sequence.occurrences[position].end - last_reset.map_or(Time::ZERO, |reset| reset.end)
            };
            Some(comparison.room(comparison.value(reading)))
        }
        RuleKind::Windows { event, ref windows } => {
            let Occurrence { start, end, .. } = sequence.occurrences[sequence.position(event)?];
            Some(Opening::for_start(windows, start)?.room(start, end))
        }
        RuleKind::FinishBy(time) => Some(time - makespan),
        RuleKind::After { .. } | RuleKind::Group(_) | RuleKind::ReturnToStart | RuleKind::End => None,
        RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => None,
    }
}

/// For each rule on loads, the first of these events that breaks it.
pub(crate) fn load_misses(spec: &Spec, events: &[usize]) -> Vec<Miss> {
    let mut misses: Vec<Miss> = Vec::new();
    let mut aboard = spec.aboard_after(std::iter::empty());
    for event in events.iter().map(|&event| &spec.events[event]).filter(|event| !event.load.is_empty()) {
        add_to(&mut aboard, &event.load);
        for (index, rule) in spec.rules.iter().enumerate() {
            let kind = match rule.kind {
                RuleKind::Capacity(kind) if aboard[kind] > Amount::ZERO => kind,
                RuleKind::OnlyWhatIsAboard(kind) if aboard[kind] < Amount::ZERO => kind,
                _ => continue,
            };
            if !spec.load_kinds[kind].allows(aboard[kind]) && misses.iter().all(|miss| miss.rule != Some(index)) {
                let text =
                    format!("{}, but after {} it is {}", spec.describe(index), quoted(&event.name), aboard[kind]);
                misses.push(Miss { text, line: rule.line, by: None, rule: Some(index) });
            }
        }
    }
    misses
}

fn is_interrupted(members: &[usize], sequence: &Sequence<'_>) -> bool {
    let mut positions: Vec<usize> = members.iter().filter_map(|&member| sequence.position(member)).collect();
    positions.sort_unstable();
    positions.windows(2).any(|pair| pair[1] > pair[0] + 1)
}

/// The order is transitive through events that are not done, so it is checked as a whole, and not rule by rule.
fn order_misses(spec: &Spec, occurrences: &[Occurrence]) -> Vec<Miss> {
    let mut misses = Vec::new();
    for (position, occurrence) in occurrences.iter().enumerate() {
        let later = &occurrences[position + 1..];
        if let Some(overtaken) = later.iter().find(|other| spec.before[occurrence.event].has(other.event)) {
            let event = &spec.events[occurrence.event];
            let overtaken = &spec.events[overtaken.event];
            let text = format!("{} comes before {}, against the order", quoted(&event.name), quoted(&overtaken.name));
            misses.push(Miss { line: event.line, ..Miss::fault(text) });
        }
    }
    misses
}
