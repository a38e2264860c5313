//! From a builder to a task.

use crate::error::{Diagnostic, Result, Within};
use crate::task::build::choices::{check_choices, compile_bounds};
use crate::task::build::events::EventChecker;
use crate::task::build::loads::LoadTable;
use crate::task::build::places::PlaceTable;
use crate::task::build::times::TimeChecker;
use crate::task::build::world::check_world;
use crate::task::builder::task::TaskBuilder;
use crate::task::handle::Task;
use crate::task::names::check_name;
use crate::task::source::Source;
use crate::task::spec::Spec;
use crate::task::{order, time_of_day};
use crate::time::Time;

impl TaskBuilder {
    /// Checks the task. Whether its places lie on the map is found when it is planned, or by
    /// [`Planner::check`](crate::Planner::check).
    pub fn build(self) -> Result<Task> {
        self.build_from(Source::default(), Vec::new())
    }

    /// For a builder that was filled from a text, which messages then quote. `warnings` are the reader's.
    pub(crate) fn build_from(self, source: Source, warnings: Vec<Diagnostic>) -> Result<Task> {
        match check(&self, time_of_day::now) {
            Ok(spec) => Ok(Task::new(Spec { source, warnings, ..spec }, self)),
            Err(error) => Err(source.locate(error)),
        }
    }
}

/// `now` gives the time of day.
pub(crate) fn check(stated: &TaskBuilder, now: impl FnOnce() -> Time) -> Result<Spec> {
    let name = match &stated.name {
        Some(name) if !name.value.is_empty() => name.check(|name| check_name(name)).within("name")?,
        _ => "",
    };
    let world = check_world(stated)?;
    let places = PlaceTable::new(&stated.places, &world)?;
    stated.robot.check().within("robot")?;
    let start = stated.start.as_ref().map(|start| places.look_up(start)).transpose().within("start")?;
    let regions = places.check_regions(&stated.regions).within("regions")?;

    let end = places.check_end(stated).within("end")?;
    let choices = check_choices(&stated.choices, &regions).within("choices")?;
    let starts_at = stated.starts_at.as_ref().map(|text| text.check(|text| time_of_day::parse_start(text)));
    let starts_at = starts_at.transpose().within("starts_at")?.map(|fixed| fixed.unwrap_or_else(now));
    let loads = LoadTable::new(stated)?;
    let mut checker = EventChecker::new(&places, &loads, TimeChecker { starts_at }, &regions, &choices)?;
    let events = checker.check_events(&stated.events)?;
    let rules = checker.check_rules(stated)?;
    let mut spec = Spec {
        name: name.to_owned(),
        source: Source::default(),
        robot: stated.robot.clone(),
        clocks: checker.clock_names(),
        bounds: Vec::new(),
        before: Vec::new(),
        warnings: Vec::new(),
        world,
        start,
        end,
        starts_at,
        choices,
        load_kinds: loads.kinds,
        regions,
        events,
        rules,
    };
    spec.before = order::predecessors(&spec, |_| true)?;
    compile_bounds(&mut spec)?;
    Ok(spec)
}
