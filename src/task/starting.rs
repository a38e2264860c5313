//! A task whose time 0 falls at another time of day.

use crate::error::{Error, Result};
use crate::task::build::steps::check;
use crate::task::handle::Task;
use crate::task::spec::Spec;
use crate::task::time_of_day;
use crate::time::Time;

/// # Times of day
impl Task {
    /// The time of day at time 0, as the time since midnight. `None` if the task has no `starts_at`.
    pub fn starts_at(&self) -> Option<Time> {
        self.spec().starts_at
    }

    /// `starts_at: now` is read from the clock as the task is built. This reads it again, for a task that has waited since.
    /// Any other task stays as it is.
    pub fn starting_now(&self) -> Result<Task> {
        self.starting_at(Some(time_of_day::now()))
    }

    /// With `now` standing for this time of day, if one is given.
    pub(crate) fn starting_at(&self, now: Option<Time>) -> Result<Task> {
        let Some(now) = now.filter(|&now| self.starts_when_run() && self.starts_at() != Some(now)) else {
            return Ok(self.clone());
        };
        time_of_day::check_start(now).map_err(Error::input)?;
        let Spec { source, warnings, world, .. } = self.spec().clone();
        let moved = check(self.stated(), || now).map_err(|error| source.locate(error))?;
        Ok(self.with_spec(Spec { source, warnings, world, ..moved }))
    }

    /// Whether it says `starts_at: now`.
    pub(crate) fn starts_when_run(&self) -> bool {
        self.stated().starts_at.as_ref().is_some_and(|text| time_of_day::parse_start(&text.value) == Ok(None))
    }
}
