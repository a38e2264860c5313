//! Compiles windows, timing lines and clock guards to bounds over event times.

use super::{Bound, Comparison, Formula, Moment, RuleKind, Spec};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::quoted;

pub(super) fn compile(spec: &Spec) -> Result<Vec<Bound>> {
    let mut bounds = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        let comparison = match rule.kind {
            RuleKind::Earliest { event, time } => {
                Comparison { terms: vec![(Moment { event, start: true }, 1)], low: Some(time), high: None }
            }
            RuleKind::Deadline { event, time } => {
                Comparison { terms: vec![(Moment::end(event), 1)], low: None, high: Some(time) }
            }
            RuleKind::Timing(ref comparison) => comparison.clone(),
            RuleKind::Guard { event, ref comparison } => {
                let cases = guard_cases(spec, index, event, comparison, limits::BOUNDS.saturating_sub(bounds.len()));
                bounds.extend(cases.map_err(|message| Error::at(Some(rule.line), message))?);
                continue;
            }
            RuleKind::After { .. } | RuleKind::Group(_) | RuleKind::Return => continue,
        };
        if bounds.len() >= limits::BOUNDS {
            return Err(Error::at(Some(rule.line), too_many()));
        }
        let when = Formula::all(comparison.terms.iter().map(|(moment, _)| spec.events[moment.event].when.clone()));
        bounds.push(Bound { rule: index, comparison, when });
    }
    Ok(bounds)
}

fn too_many() -> String {
    format!("the time bounds come to more than the limit of {}", limits::BOUNDS)
}

/// One bound for each choice of the reset that each clock was last given.
fn guard_cases(
    spec: &Spec,
    rule: usize,
    event: usize,
    guard: &Comparison<usize>,
    most: usize,
) -> Result<Vec<Bound>, String> {
    let when = spec.events[event].when.clone();
    let mut cases = vec![Bound { rule, comparison: Comparison::between(guard.low, guard.high), when }];
    for &(clock, weight) in guard.terms.iter().filter(|(_, weight)| *weight != 0) {
        let readings = readings(spec, event, clock)?;
        if cases.len() * readings.len() > most {
            return Err(too_many());
        }
        let extend = |case: &Bound, (reset, when): &(Option<usize>, Formula)| {
            let mut comparison = case.comparison.clone();
            comparison.add(Moment::end(event), weight);
            reset.inspect(|&reset| comparison.add(Moment::end(reset), -weight));
            Bound { rule, comparison, when: Formula::all([case.when.clone(), when.clone()]) }
        };
        let extended = cases.iter().flat_map(|case| readings.iter().map(move |reading| extend(case, reading)));
        cases = extended.filter(|case| possible(&case.when)).collect();
    }
    Ok(cases)
}

fn possible(formula: &Formula) -> bool {
    formula.may_hold(formula.regions())
}

/// Each reset that `reader` may see on `clock` (`None` for time 0), with the condition under which it does.
fn readings(spec: &Spec, reader: usize, clock: usize) -> Result<Vec<(Option<usize>, Formula)>, String> {
    let when = |event: usize| spec.events[event].when.clone();
    let precedes = |a: usize, b: usize| spec.before[b].has(a);
    let race = |a: usize, b: usize| {
        let name = |event: usize| quoted(&spec.events[event].name);
        let (clock, a, b, reader) = (quoted(&spec.clocks[clock]), name(a), name(b), name(reader));
        format!(
            "a race on clock {clock}: 'after' does not order {a} and {b}, so which reset {reader} reads is not settled"
        )
    };
    let resets = (0..spec.events.len())
        .filter(|&event| event != reader && spec.events[event].resets.contains(&clock) && !precedes(reader, event));
    let (earlier, unordered): (Vec<usize>, Vec<usize>) = resets.partition(|&event| precedes(event, reader));
    if let Some(&rival) = unordered.iter().find(|&&event| possible(&Formula::all([when(event), when(reader)]))) {
        return Err(race(rival, reader));
    }
    let none_of = |events: &mut dyn Iterator<Item = usize>| Formula::all(events.map(|event| when(event).negated()));
    let mut readings = vec![(None, none_of(&mut earlier.iter().copied()))];
    for &reset in &earlier {
        let is_last =
            Formula::all([when(reset), none_of(&mut earlier.iter().copied().filter(|&later| precedes(reset, later)))]);
        if !possible(&is_last) {
            continue;
        }
        for (rival, also_last) in &readings {
            if let Some(rival) = rival.filter(|&rival| !precedes(rival, reset) && !precedes(reset, rival))
                && possible(&Formula::all([is_last.clone(), also_last.clone(), when(reader)]))
            {
                return Err(race(rival, reset));
            }
        }
        readings.push((Some(reset), is_last));
    }
    Ok(readings)
}
