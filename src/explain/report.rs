//! Puts why there is no plan into the user's own terms.

use crate::explain::findings::{BlamedRule, Findings};
use crate::map::occupancy::UNKNOWN;
use crate::plan::conflict::{Conflict, ConflictMember};
use crate::plan::miss::Miss;
use crate::plan::timed_route::Plan;
use crate::routing::relaxation::Relaxation;
use crate::task::rule::RuleKind;
use crate::task::spec::{Event, Spec};
use crate::task::time_of_day;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;

pub(crate) fn conflict_of_findings(instance: &Instance, findings: &Findings) -> Conflict {
    let spec = instance.spec();
    let mut members: Vec<ConflictMember> = findings.rules.iter().map(|&blamed| member_for_rule(spec, blamed)).collect();
    for &event in &findings.unreachable {
        let problem = format!("cannot be reached: {}", why_cut_off(instance, event));
        members.push(member_for_event(&spec.events[event], &problem));
    }
    for &event in &findings.incompatible {
        members.push(member_for_event(&spec.events[event], "must be on the same route as the others here"));
    }
    Conflict { members, minimal: findings.is_minimal, overrun: findings.overrun, ..Conflict::default() }
}

/// Where there is a least late plan, the conflict is what that misses.
pub(crate) fn conflict_of_lateness(least_late: Plan, missed: Vec<Miss>) -> Conflict {
    let member = |miss: &Miss| ConflictMember {
        text: miss.text.clone(),
        line: miss.line,
        loosen_by: None,
        suggestion: miss.by.map(|by| format!("missed by {by}")),
    };
    let members = missed.iter().map(member).collect();
    Conflict { members, least_late: Some(least_late), missed, ..Conflict::default() }
}

fn member_for_rule(spec: &Spec, BlamedRule { rule, remedy }: BlamedRule) -> ConflictMember {
    ConflictMember {
        text: spec.describe(rule),
        line: spec.rules[rule].line,
        loosen_by: remedy.map(|remedy| remedy.amount()),
        suggestion: remedy.and_then(|remedy| suggestion(spec, rule, remedy)),
    }
}

/// It gives the limit as it would have to be written, with the same sign.
fn suggestion(spec: &Spec, rule: usize, remedy: Relaxation) -> Option<String> {
    let comparison = &spec.bound_of(rule)?.comparison;
    let notation = spec.rules[rule].notation;
    if let RuleKind::Windows { .. } = spec.rules[rule].kind {
        let (change, direction) = if remedy.high > Time::ZERO { ("closing", "later") } else { ("opening", "earlier") };
        return Some(format!("{change} the windows {} {direction} is enough", remedy.amount()));
    }
    // A time of day is written in whole seconds.
    let as_written = |limit: Time, whole: Time| match spec.starts_at {
        Some(start) if notation.is_time_of_day => time_of_day::written(start + whole),
        _ => limit.to_string(),
    };
    if remedy.high > Time::ZERO {
        let limit = comparison.high? + remedy.high + notation.high_tightened;
        let limit = as_written(limit, limit.round_up(Time::SECOND));
        Some(format!("raising the upper limit by {}, to {limit}, is enough", remedy.high))
    } else {
        let limit = comparison.low? - remedy.low - notation.low_tightened;
        let limit = as_written(limit, limit.round_down(Time::SECOND));
        Some(format!("lowering the lower limit by {}, to {limit}, is enough", remedy.low))
    }
}

fn member_for_event(event: &Event, problem: &str) -> ConflictMember {
    let places: Vec<String> = event.at.iter().map(ToString::to_string).collect();
    let condition = event.written_when.as_ref().map(|when| format!(", due when {},", quoted(when))).unwrap_or_default();
    let text = format!("event {} at {}{condition} {problem}", quoted(&event.name), places.join(" or "));
    ConflictMember { text, line: event.at[0].line, loosen_by: None, suggestion: None }
}

fn why_cut_off(instance: &Instance, event: usize) -> String {
    let Some(grid) = instance.world.grid() else { return "no way leads there from the start".into() };
    let obstacles = &grid.free_space.obstacles;
    let start = grid.cell(instance.start);
    if instance.places[event].iter().any(|&place| grid.free_space.is_joined_for_a_point(start, grid.cell(place))) {
        format!("every way there is too narrow for the robot's radius ({} m)", obstacles.radius)
    } else if obstacles.keepout.is_some() || !obstacles.allow_unknown && obstacles.map.cells.contains(&UNKNOWN) {
        "it is walled in by cells that are occupied, unknown or kept out".into()
    } else {
        "it is walled in".into()
    }
}
