//! Warns of what is legal in a task but probably not meant.

use crate::error::{Diagnostic, Line};
use crate::explain::mistakes::likely_mistakes;
use crate::sets::Regions;
use crate::task::formula::Assignment;
use crate::task::load::Amount;
use crate::task::rule::RuleKind;
use crate::task::spec::{Event, Spec};
use crate::wording::quoted;
use crate::world::dts::World;
use crate::world::grid::raster::is_thin;

/// `certain` holds the regions that every route touches.
pub(crate) fn lint(spec: &Spec, world: Option<&World>, certain: Regions) -> Vec<Diagnostic> {
    let mut linter = Linter { spec, world, warnings: likely_mistakes(spec) };
    linter.check_regions();
    linter.check_events(certain);
    linter.check_choices();
    linter.check_loads();
    linter.check_windows();
    linter.warnings
}

struct Linter<'a> {
    spec: &'a Spec,
    /// `None` if the task has no map.
    world: Option<&'a World>,
    warnings: Vec<Diagnostic>,
}

impl Linter<'_> {
    fn warn(&mut self, line: Line, message: String) {
        self.warnings.push(self.spec.source.warning(line, message));
    }

    fn is_vacant(&self, region: usize) -> bool {
        let declared = &self.spec.regions[region];
        self.world.is_some_and(|world| world.vacant().has(region))
            || declared.shapes.is_empty() && declared.states.is_empty()
    }

    fn is_read(&self, clock: usize) -> bool {
        self.spec.rules.iter().any(|rule| match &rule.kind {
            RuleKind::Guard { comparison, .. } => comparison.variables().any(|read| read == clock),
            _ => false,
        })
    }

    fn check_regions(&mut self) {
        let used: Regions = self.spec.events.iter().map(|event| event.when.regions()).collect();
        for (index, region) in self.spec.regions.iter().enumerate() {
            let name = quoted(&region.name);
            if !used.has(index) {
                self.warn(region.line, format!("region {name} is unused: no event's 'when' names it"));
            }
            if let Some(size) = self.world.and_then(World::grid).map(|grid| grid.lattice().resolution)
                && region.shapes.iter().any(|shape| is_thin(shape, size))
            {
                let message =
                    format!("region {name} is thinner than a cell ({size} m), so a route may cross it unnoticed");
                self.warn(region.line, message);
            }
            if self.is_vacant(index) {
                self.warn(region.line, format!("region {name} holds no place where the robot can be"));
            }
        }
    }

    fn check_choices(&mut self) {
        let used: Regions = self.spec.events.iter().map(|event| event.when.regions()).collect();
        for (_, choice) in
            self.spec.numbered_choices().filter(|&(number, choice)| !used.has(number) && choice.stands_for.is_none())
        {
            self.warn(choice.line, format!("choice {} is unused: no event's 'when' names it", quoted(&choice.name)));
        }
    }

    fn check_loads(&mut self) {
        let Spec { load_kinds, events, robot, .. } = self.spec;
        let has_capacities = load_kinds.iter().any(|kind| kind.capacity.is_some());
        for (index, kind) in load_kinds.iter().enumerate() {
            let change = |event: &Event| event.load.get(index).copied().unwrap_or_default();
            let load = kind.described();
            let Some(first) = events.iter().find(|event| change(event) != Amount::ZERO) else {
                self.warn(robot.line, format!("no event changes {load}"));
                continue;
            };
            if has_capacities && kind.capacity.is_none() {
                self.warn(
                    first.line,
                    format!("robot.capacity does not name {}, so there is no limit on it", quoted(&kind.name)),
                );
            }
            if kind.initial == Amount::ZERO && events.iter().all(|event| change(event) <= Amount::ZERO) {
                self.warn(
                    first.line,
                    format!("event {} takes from {load}, but nothing ever adds to it", quoted(&first.name)),
                );
            }
            for event in events.iter().filter(|event| !kind.allows(change(event).max(-change(event)))) {
                self.warn(
                    event.line,
                    format!("event {} changes {load} by more than robot.capacity", quoted(&event.name)),
                );
            }
        }
    }

    fn check_windows(&mut self) {
        for rule in &self.spec.rules {
            let RuleKind::Windows { event, windows } = &rule.kind else { continue };
            let Event { name, duration, .. } = &self.spec.events[*event];
            if windows.iter().any(|window| window.closes - window.opens < *duration) {
                self.warn(
                    rule.line,
                    format!("event {} has a window that is shorter than its duration of {duration}", quoted(name)),
                );
            }
        }
    }

    fn check_events(&mut self, certain: Regions) {
        let possible: Regions = (0..self.spec.regions.len()).filter(|&region| !self.is_vacant(region)).collect();
        for event in self.spec.events.iter().filter(|event| !event.is_skipped) {
            let name = quoted(&event.name);
            let when = event.when.given(Assignment { touched: certain, untouched: Regions::NONE });
            if !when.may_hold(possible | self.spec.choice_set()) {
                let when = quoted(event.written_when.as_deref().unwrap_or_default());
                self.warn(event.line, format!("event {name} can never be active: no route makes {when} true"));
            }
            for &clock in &event.resets {
                if !self.is_read(clock) {
                    let clock = quoted(&self.spec.clocks[clock]);
                    self.warn(event.line, format!("event {name} resets clock {clock}, which no guard reads"));
                }
            }
        }
    }
}
