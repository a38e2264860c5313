//! A task without the events that an operator has skipped.

use crate::error::{Error, Result};
use crate::sets::Regions;
use crate::task::bounds;
use crate::task::formula::{Formula, Polarity};
use crate::task::handle::Task;
use crate::task::spec::Spec;
use crate::wording::unknown;

impl Task {
    /// These events are never due in it. So their bounds do not bind, they reset no clock, and the order holds through them.
    pub(crate) fn skipping(&self, names: &[String]) -> Result<Task> {
        if names.is_empty() {
            return Ok(self.clone());
        }
        let mut spec = self.spec().clone();
        for name in names {
            let Some(index) = spec.event_index(name) else {
                return Err(Error::input(unknown("event", name, spec.events.iter().map(|event| event.name.as_str()))));
            };
            spec.events[index].when = Formula::NEVER;
            spec.events[index].is_skipped = true;
        }
        // A choice earns its worth by the events that it makes due, so it earns nothing once all of them are skipped.
        let first_choice = spec.regions.len();
        let left_without_events = choices_with_events(self.spec()) - choices_with_events(&spec);
        for choice in left_without_events.iter() {
            spec.choices[choice - first_choice].worth = 0;
        }
        spec.bounds = bounds::compile(&spec)?;
        Ok(self.with_spec(spec))
    }
}

/// The choices that make some event due by being true.
fn choices_with_events(spec: &Spec) -> Regions {
    Polarity::of(spec.events.iter().map(|event| &event.when)).avoid & spec.choice_set()
}
