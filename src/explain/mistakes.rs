//! Warns of values that are legal but surely not meant: degrees, a bound that always holds, and a key that does nothing.

use std::f64::consts::TAU;

use crate::error::{Diagnostic, Line};
use crate::task::comparison::{Comparison, Term};
use crate::task::robot::RobotOverrides;
use crate::task::rule::{Moment, RuleKind};
use crate::task::spec::{Spec, WorldSpec};
use crate::task::stated::Stated;
use crate::time::Time;
use crate::wording::quoted;

/// A full turn, with room for one that is rounded up to 6.3.
const MOST_RADIANS: f64 = TAU + 0.02;

pub(super) fn likely_mistakes(spec: &Spec) -> Vec<Diagnostic> {
    let found = [headings_in_degrees(spec), bounds_that_always_hold(spec), idle_robot_keys(spec)].concat();
    found.into_iter().map(|warning| spec.source.warning(warning.line, warning.message)).collect()
}

/// One for each value, however many places have it.
fn headings_in_degrees(spec: &Spec) -> Vec<Diagnostic> {
    let mut seen = Vec::new();
    let mut warnings = Vec::new();
    for place in spec.start.iter().chain(&spec.end).chain(spec.events.iter().flat_map(|event| &event.at)) {
        if let Some(heading) = place.heading.filter(|heading| heading.abs() > MOST_RADIANS && !seen.contains(heading)) {
            seen.push(heading);
            let advice = format!("headings are radians, so for {heading} degrees write {:.3}", heading.to_radians());
            let message = format!("the heading {heading} at {place} is beyond a full turn; {advice}");
            warnings.push(Diagnostic::new(place.line, message));
        }
    }
    warnings
}

fn bounds_that_always_hold(spec: &Spec) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, rule) in spec.rules.iter().enumerate() {
        let why = match &rule.kind {
            RuleKind::Timing(comparison) => why_always_true(spec, comparison),
            RuleKind::Guard { comparison, .. } if holds_by_its_signs(comparison) => {
                Some("no clock reads less than 0".to_owned())
            }
            RuleKind::Guard { .. } => why_always_true_of_its_resets(spec, index),
            RuleKind::Earliest { time, .. } if *time < Time::ZERO => Some(
                "that is before starts_at; write 2 in the afternoon as 14:00, and 2 the next morning as 26:00"
                    .to_owned(),
            ),
            RuleKind::Group(members) if members.len() == 1 => Some("it has only one event".to_owned()),
            _ => None,
        };
        if let Some(why) = why {
            let message = format!("{} always holds, as {why}", quoted(&spec.describe(index)));
            warnings.push(Diagnostic::new(rule.line, message));
        }
    }
    warnings
}

/// A guard is a bound between events for each set of resets that may come last before it.
fn why_always_true_of_its_resets(spec: &Spec, rule: usize) -> Option<String> {
    let bounds = spec.bounds.iter().filter(|bound| bound.rule == rule);
    let reasons: Option<Vec<String>> = bounds.map(|bound| why_always_true(spec, &bound.comparison)).collect();
    reasons?.into_iter().next()
}

fn why_always_true(spec: &Spec, comparison: &Comparison<Moment>) -> Option<String> {
    if holds_by_its_signs(comparison) {
        let cancels = comparison.terms.iter().all(|term| term.weight == 0);
        return Some(if cancels { "its terms cancel" } else { "no time is less than 0" }.to_owned());
    }
    let terms: Vec<Term<Moment>> = comparison.terms.iter().copied().filter(|term| term.weight != 0).collect();
    let [one, other] = terms[..] else { return None };
    let comes_before = |earlier: Term<Moment>, later: Term<Moment>| {
        let is_its_start = earlier.variable == Moment::Start(later.variable.event());
        earlier.weight == -later.weight
            && (is_its_start || spec.before[later.variable.event()].has(earlier.variable.event()))
    };
    let (earlier, later) = [(one, other), (other, one)].into_iter().find(|&(a, b)| comes_before(a, b))?;
    let [earlier_name, later_name] = [earlier, later].map(|term| quoted(&spec.events[term.variable.event()].name));
    let advice = "to limit the time between them, take the earlier from the later";
    let order = if earlier_name == later_name {
        format!("{later_name} ends after it starts")
    } else {
        format!("{later_name} is after {earlier_name}")
    };
    holds_from_zero(comparison, later.weight).then(|| format!("{order}; {advice}"))
}

/// Whether it holds for any values that are not negative.
fn holds_by_its_signs<V: Copy + PartialEq>(comparison: &Comparison<V>) -> bool {
    holds_from_zero(comparison, 0) && comparison.terms.iter().all(|term| holds_from_zero(comparison, term.weight))
}

/// Whether it holds for a sum of 0, and for every sum of this sign.
fn holds_from_zero<V: Copy + PartialEq>(comparison: &Comparison<V>, sign: i64) -> bool {
    comparison.room(Time::ZERO) >= Time::ZERO
        && (sign <= 0 || comparison.high.is_none())
        && (sign >= 0 || comparison.low.is_none())
}

fn idle_robot_keys(spec: &Spec) -> Vec<Diagnostic> {
    fn line_of<T>(value: Option<&Stated<T>>) -> Option<Line> {
        value.map(|value| value.line)
    }
    let RobotOverrides { speed, radius, moves, allow_unknown, tolerance, region_margin, .. } = &spec.robot;
    let mut keys = vec![("moves", line_of(moves.as_ref())), ("region_margin", line_of(region_margin.as_ref()))];
    let world = match spec.world {
        WorldSpec::Map(_) | WorldSpec::Grid(_) => return Vec::new(),
        WorldSpec::RouteGraph { .. } => "a route graph, where the robot keeps to the lanes",
        WorldSpec::Graph { .. } => "a graph, whose times are used as given",
        WorldSpec::Matrix { .. } => "a matrix, whose times are used as given",
    };
    if !spec.world.has_geometry() {
        let numbers = [("speed", speed), ("radius", radius), ("tolerance", tolerance)];
        keys.extend(numbers.map(|(key, value)| (key, line_of(value.as_ref()))));
        keys.push(("allow_unknown", line_of(allow_unknown.as_ref())));
    }
    let warning = |(key, line): (&str, Option<Line>)| {
        Some(Diagnostic::new(line?, format!("robot.{key} does nothing on {world}")))
    };
    keys.into_iter().filter_map(warning).collect()
}
