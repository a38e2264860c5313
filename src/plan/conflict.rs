//! Why there is no plan, in the user's own terms.

use serde::Serialize;

use super::{Constraint, Miss, Plan};
use crate::Time;
use crate::routing::Easing;
use crate::solve::conflict::Explanation;
use crate::task::Spec;
use crate::text::quoted;
use crate::world::Site;

/// Why a task has no valid plan.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conflict {
    /// Constraints that cannot hold together, or the place that cannot be reached.
    pub members: Vec<ConflictMember>,
    /// Whether none of the members can be spared. False if the solver was stopped before it could tell.
    pub minimal: bool,
    /// For a mission under way: the continuation whose worst miss is least.
    pub least_late: Option<Plan>,
    /// What that continuation misses.
    pub missed: Vec<Miss>,
}

/// One part of a [`Conflict`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ConflictMember {
    /// The constraint as written, or what is wrong with a place.
    pub text: String,
    /// Its line in the task.
    pub line: Option<u32>,
    /// The least loosening of this bound alone that makes the whole task feasible.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loosen_by: Option<Time>,
    /// That loosening in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
}

impl Conflict {
    pub(crate) fn new(site: &Site, explanation: &Explanation) -> Conflict {
        let spec = &*site.task.0;
        let of_rule = |&(rule, remedy): &(usize, Option<Easing>)| {
            let Constraint { text, line } = spec.constraint(rule);
            let loosen_by = remedy.map(|easing| easing.low.max(easing.high));
            ConflictMember {
                text,
                line,
                loosen_by,
                suggestion: remedy.and_then(|easing| suggestion(spec, rule, easing)),
            }
        };
        let of_event = |event: usize, problem: String| {
            let event = &spec.events[event];
            let places: Vec<String> = event.at.iter().map(ToString::to_string).collect();
            let condition =
                event.condition.as_ref().map(|text| format!(", due when {},", quoted(text))).unwrap_or_default();
            let text = format!("event {} at {}{condition} {problem}", quoted(&event.name), places.join(" or "));
            ConflictMember { text, line: spec.source.line(event.at[0].line), loosen_by: None, suggestion: None }
        };
        let unreachable = explanation
            .unreachable
            .iter()
            .map(|&event| of_event(event, format!("cannot be reached: {}", why_cut_off(site, event))));
        let incompatible = explanation
            .incompatible
            .iter()
            .map(|&event| of_event(event, "must be on the same route as the others here".into()));
        let members = explanation.rules.iter().map(of_rule).chain(unreachable).chain(incompatible).collect();
        Conflict { members, minimal: explanation.minimal, ..Conflict::default() }
    }
}

fn suggestion(spec: &Spec, rule: usize, easing: Easing) -> Option<String> {
    let comparison = &spec.bounds.iter().find(|bound| bound.rule == rule)?.comparison;
    let style = spec.rules[rule].style;
    Some(if easing.high > Time::ZERO {
        let limit = comparison.high? + easing.high + style.high_margin;
        format!("raising the upper limit by {}, to {limit}, is enough", easing.high)
    } else {
        let limit = comparison.low? - easing.low - style.low_margin;
        format!("lowering the lower limit by {}, to {limit}, is enough", easing.low)
    })
}

fn why_cut_off(site: &Site, event: usize) -> String {
    let Some(terrain) = site.world.terrain() else { return "no way leads there from the start".into() };
    let floor = &terrain.floor;
    if site.places[event].iter().any(|&place| floor.joined_for_a_point(terrain.cell(site.start), terrain.cell(place))) {
        format!("every way there is too narrow for the robot's radius ({} m)", floor.layout.radius)
    } else if floor.layout.keepout.is_some() || !floor.layout.allow_unknown && floor.layout.map.cells.contains(&-1) {
        "it is walled in by cells that are occupied, unknown or kept out".into()
    } else {
        "it is walled in".into()
    }
}
