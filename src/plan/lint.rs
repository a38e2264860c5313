//! Warns of what is legal in a task but probably not meant.

use crate::Diagnostic;
use crate::sets::Regions;
use crate::task::{RuleKind, Spec};
use crate::text::quoted;
use crate::world::{Terrain, is_thin};

/// `certain` holds the regions that every route touches.
pub(crate) fn lint(spec: &Spec, terrain: Option<&Terrain>, certain: Regions) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut warn = |line: u32, message: String| warnings.push(spec.source.warning(line, message));
    let used: Regions = spec.events.iter().map(|event| event.when.regions()).collect();
    let mut possible = Regions::NONE;
    for (index, region) in spec.regions.iter().enumerate() {
        let name = quoted(&region.name);
        if !used.has(index) {
            warn(region.line, format!("region {name} is unused: no event's 'when' names it"));
        }
        if let Some(size) =
            terrain.map(|terrain| terrain.floor.frame.resolution).filter(|&size| is_thin(&region.shapes, size))
        {
            warn(
                region.line,
                format!("region {name} is thinner than a cell ({size} m), so a route may cross it unnoticed"),
            );
        }
        if terrain.map_or(region.shapes.is_empty() && region.states.is_empty(), |terrain| terrain.vacant.has(index)) {
            warn(region.line, format!("region {name} holds no place where the robot can be"));
        } else {
            possible |= Regions::only(index);
        }
    }
    let is_read = |clock: usize| {
        spec.rules.iter().any(|rule| matches!(&rule.kind, RuleKind::Guard { comparison, .. } if comparison.terms.iter().any(|term| term.0 == clock)))
    };
    for event in &spec.events {
        let name = quoted(&event.name);
        if !event.when.given(&|region| certain.has(region).then_some(true)).may_hold(possible) {
            warn(
                event.line,
                format!(
                    "event {name} can never be active: no route makes {} true",
                    quoted(event.condition.as_deref().unwrap_or_default())
                ),
            );
        }
        for &clock in event.resets.iter().filter(|&&clock| !is_read(clock)) {
            warn(
                event.line,
                format!("event {name} resets clock {}, which no guard reads", quoted(&spec.clocks[clock])),
            );
        }
    }
    warnings
}
