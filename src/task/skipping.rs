//! A task without the events that an operator has skipped.

use crate::error::{Error, Result};
use crate::task::bounds;
use crate::task::formula::Formula;
use crate::task::handle::Task;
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
        spec.bounds = bounds::compile(&spec)?;
        Ok(self.with_spec(spec))
    }
}
