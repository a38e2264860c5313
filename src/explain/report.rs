//! Puts why there is no plan into the user's own terms.

use crate::explain::findings::{BlamedRule, Findings};
use crate::explain::suspects::events_by_rule;
use crate::map::occupancy::UNKNOWN;
use crate::plan::conflict::{Conflict, ConflictMember};
use crate::plan::miss::Miss;
use crate::plan::timed_route::Plan;
use crate::routing::relaxation::Relaxation;
use crate::sets::Set;
use crate::task::place::Place;
use crate::task::rule::RuleKind;
use crate::task::spec::{Event, Spec};
use crate::task::time_of_day;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;

pub(crate) fn conflict_of_findings(instance: &Instance, findings: &Findings) -> Conflict {
    let spec = instance.spec();
    let events = events_by_rule(spec);
    let of_rules = |rules: &Vec<BlamedRule>| -> Vec<ConflictMember> {
        let has_rivals = rules.iter().filter(|blamed| spec.bound_of(blamed.rule).is_some()).count() > 1;
        rules.iter().map(|&blamed| member_for_rule(spec, blamed, &events[blamed.rule], findings, has_rivals)).collect()
    };
    let mut members = of_rules(&findings.rules);
    for &event in &findings.unreachable {
        let problem = format!("cannot be reached: {}", why_cut_off(instance, event));
        members.push(member_for_event(&spec.events[event], &problem));
    }
    for &event in &findings.incompatible {
        let member = member_for_event(&spec.events[event], "must be on the same route as the others here");
        let no_way = findings.no_ways.iter().find(|[from, _]| *from == event);
        members.push(ConflictMember { cause: no_way.map(|&pair| no_way_between(spec, pair)), ..member });
    }
    let further = findings.further.iter().map(of_rules).collect();
    Conflict { members, minimal: findings.is_minimal, overrun: findings.overrun, further, ..Conflict::default() }
}

/// Where there is a least late plan, the conflict is what that misses.
pub(crate) fn conflict_of_lateness(spec: &Spec, least_late: Plan, missed: Vec<Miss>) -> Conflict {
    let events = events_by_rule(spec);
    let member = |miss: &Miss| ConflictMember {
        text: miss.text.clone(),
        line: miss.line,
        suggestion: miss.by.map(|by| format!("missed by {by}")),
        events: miss.rule.map_or(Vec::new(), |rule| names_of(spec, events[rule].iter())),
        ..ConflictMember::default()
    };
    let members = missed.iter().map(member).collect();
    Conflict { members, least_late: Some(least_late), missed, ..Conflict::default() }
}

fn names_of(spec: &Spec, events: impl Iterator<Item = usize>) -> Vec<String> {
    events.map(|event| spec.events[event].name.clone()).collect()
}

/// `has_rivals` says that its conflict has other bounds too.
fn member_for_rule(
    spec: &Spec,
    blamed: BlamedRule,
    events: &Set,
    findings: &Findings,
    has_rivals: bool,
) -> ConflictMember {
    let BlamedRule { rule, remedy, shortfall, load } = blamed;
    let kind = &spec.rules[rule].kind;
    let dead_ends = if matches!(kind, RuleKind::ReturnToStart | RuleKind::End) { &findings.dead_ends[..] } else { &[] };
    let proviso = if has_rivals { "if the others hold, " } else { "" };
    let cause = match *kind {
        RuleKind::ReturnToStart | RuleKind::End => {
            dead_ends.first().map(|&event| no_way_to_the_end(spec, &spec.events[event]))
        }
        RuleKind::After { earlier, later } => {
            findings.no_ways.contains(&[earlier, later]).then(|| no_way_between(spec, [earlier, later]))
        }
        RuleKind::Capacity(_) => load.map(|peak| format!("at best it rises to {peak}")),
        RuleKind::OnlyWhatIsAboard(_) => load.map(|trough| format!("at best it falls to {trough}")),
        _ => shortfall.map(|shortfall| format!("{proviso}{}", shortfall_in_words(spec, rule, shortfall))),
    };
    ConflictMember {
        short_by: shortfall,
        cause,
        events: names_of(spec, events.iter().chain(dead_ends.iter().copied())),
        text: spec.describe(rule),
        line: spec.rules[rule].line,
        loosen_by: remedy.map(|remedy| remedy.amount()),
        suggestion: remedy.and_then(|remedy| suggestion(spec, rule, remedy)),
    }
}

fn no_way_to_the_end(spec: &Spec, event: &Event) -> String {
    let goal = match &spec.start {
        _ if !spec.end.is_empty() => format!("to {}", any_of(&spec.end)),
        Some(start) => format!("back to {start}"),
        None => "back to the start".to_owned(),
    };
    format!("there is no way from {}, where {} is done, {goal}", any_of(&event.at), quoted(&event.name))
}

fn no_way_between(spec: &Spec, pair: [usize; 2]) -> String {
    let [from, to] = pair.map(|event| any_of(&spec.events[event].at));
    format!("there is no way from {from} to {to}")
}

fn any_of(places: &[Place]) -> String {
    places.iter().map(ToString::to_string).collect::<Vec<_>>().join(" or ")
}

fn shortfall_in_words(spec: &Spec, rule: usize, amount: Time) -> String {
    let (subject, limit) = match spec.rules[rule].kind {
        RuleKind::Deadline { event, time } => (quoted(&spec.events[event].name), time),
        RuleKind::FinishBy(time) => ("the mission".to_owned(), time),
        _ => return format!("at best it is missed by {amount}"),
    };
    let earliest = limit + amount;
    let earliest = spec.starts_at.map_or(earliest.to_string(), |start| time_of_day::written(start + earliest));
    format!("{subject} cannot end before {earliest}, which is {amount} late")
}

/// It gives the limit as it would have to be written, with the same sign.
fn suggestion(spec: &Spec, rule: usize, remedy: Relaxation) -> Option<String> {
    let comparison = &spec.bound_of(rule)?.comparison;
    let notation = spec.rules[rule].notation;
    if let RuleKind::Windows { .. } = spec.rules[rule].kind {
        let (change, direction) = if remedy.high > Time::ZERO { ("closing", "later") } else { ("opening", "earlier") };
        return Some(format!("{change} the windows {} {direction} is enough", remedy.amount()));
    }
    if notation.is_rearranged {
        return Some(format!("loosening it by {} is enough", remedy.amount()));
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
    let condition = event.written_when.as_ref().map(|when| format!(", due when {},", quoted(when))).unwrap_or_default();
    let text = format!("event {} at {}{condition} {problem}", quoted(&event.name), any_of(&event.at));
    ConflictMember { text, line: event.at[0].line, events: vec![event.name.clone()], ..ConflictMember::default() }
}

fn why_cut_off(instance: &Instance, event: usize) -> String {
    if instance.world.lanes().is_some_and(|lanes| lanes.blocked().next().is_some()) {
        return "no lane that the map leaves open leads there".into();
    }
    let Some(grid) = instance.world.grid() else { return "no way leads there from the start".into() };
    let obstacles = &grid.free_space.obstacles;
    let start = grid.cell(instance.start);
    if instance.places[event].iter().any(|&place| grid.free_space.is_joined_for_a_point(start, grid.cell(place))) {
        let mut why = format!("every way there is too narrow for the robot's radius ({} m)", obstacles.radius);
        if obstacles.has_keepout_margin() {
            why += &format!(" and the keepout margin ({} m)", obstacles.keepout_margin);
        }
        why
    } else if !obstacles.keepout.is_empty() || !obstacles.allow_unknown && obstacles.map.cells.contains(&UNKNOWN) {
        "it is walled in by cells that are occupied, unknown or kept out".into()
    } else {
        "it is walled in".into()
    }
}
