//! From a waypoint list to a task.

use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashSet;

use crate::error::{Diagnostic, Error, Result};
use crate::formats::encoding::decode;
use crate::formats::files::{read_file, read_stream};
use crate::formats::waypoints::columns::{AngleUnit, Column, given_columns};
use crate::formats::waypoints::stops::{Record, Stop, check_one_decimal_sign, doubt_about_thousands, likely_unit};
use crate::formats::waypoints::{table, tree};
use crate::formats::yaml::parse::parse_all;
use crate::limits;
use crate::task::builder::event::EventBuilder;
use crate::task::builder::task::TaskBuilder;
use crate::task::names::check_name;
use crate::task::place::Location;
use crate::task::source::Source;
use crate::wording::quoted;

/// Headings are rounded to this many parts of a radian, so that the task reads well.
const HEADING_PARTS: f64 = 1e4;

/// How a waypoint list is to be read, where the file does not say.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The unit of the headings. Without it, a list that leaves this in doubt is refused.
    pub angles: Option<AngleUnit>,
    /// The names of the columns, such as `name`, `x`, `y` and `yaw`; `_` leaves one out. If empty, the file's own count.
    pub columns: Vec<String>,
    /// The waypoints may be visited in any order, and not only in the list's.
    pub any_order: bool,
}

/// A task to start from, made of a waypoint list: what RViz saves, a CSV file, or a list in YAML or JSON.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// It has a place and an event for each waypoint, starts at the first, and has no world.
    pub task: TaskBuilder,
    /// What was assumed, or left out.
    pub warnings: Vec<Diagnostic>,
}

impl Import {
    /// Reads a file.
    pub fn from_file(path: impl AsRef<Path>, options: &ImportOptions) -> Result<Import> {
        from_bytes(&read_file(path.as_ref(), limits::WAYPOINT_BYTES)?, path.as_ref(), options)
    }

    /// Reads a stream, which messages call `name`.
    pub fn from_reader(stream: impl Read, name: &str, options: &ImportOptions) -> Result<Import> {
        let name = Path::new(name);
        from_bytes(&read_stream(stream, name, limits::WAYPOINT_BYTES)?, name, options)
    }
}

fn from_bytes(bytes: &[u8], file: &Path, options: &ImportOptions) -> Result<Import> {
    let given = (!options.columns.is_empty()).then(|| given_columns(&options.columns)).transpose()?;
    let decoded = decode(bytes).map_err(|error| error.in_file(file))?;
    let mut warnings = Vec::from_iter(decoded.warning());
    let task =
        records(&decoded.text, file, given, &mut warnings).and_then(|found| to_task(&found, options, &mut warnings));
    let source = Source { file: Some(file.to_owned()), text: Some(decoded.text) };
    let warnings = warnings.into_iter().map(|warning| source.warning(warning.line, warning.message)).collect();
    Ok(Import { task: task.map_err(|error| source.locate(error))?, warnings })
}

fn records(text: &str, file: &Path, given: Option<Vec<Column>>, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Record>> {
    if text.lines().count() > limits::WAYPOINT_LINES {
        return Err(Error::input(format!("more than the limit of {} lines", limits::WAYPOINT_LINES)));
    }
    let ending = file.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_named_as_a_tree = matches!(ending.as_str(), "yaml" | "yml" | "json");
    // To YAML, a table is one long text, or at most a title with a colon and such a text.
    match parse_all(text) {
        Ok(document) if document.has_structure() => tree::records(&document, given, warnings),
        Err(error) if is_named_as_a_tree => Err(error),
        _ => table::records(text, given, warnings),
    }
}

fn to_task(records: &[Record], options: &ImportOptions, warnings: &mut Vec<Diagnostic>) -> Result<TaskBuilder> {
    let Some(first) = records.first() else { return Err(Error::at(Some(1), "no waypoints were found")) };
    if let Some(excess) = records.get(limits::EVENTS) {
        return Err(Error::at(excess.line, format!("more than the limit of {} waypoints", limits::EVENTS)));
    }
    check_one_decimal_sign(records)?;
    warnings.extend(doubt_about_thousands(records));
    let stops: Vec<Stop> = records.iter().map(Record::stop).collect::<Result<_>>()?;
    let unit = options.angles.map_or_else(|| likely_unit(&stops, warnings), Ok)?;
    let unused = first.cells.iter().filter_map(|(column, _)| match column {
        Column::Other(name) if name.contains(char::is_alphanumeric) => Some(quoted(name)),
        _ => None,
    });
    if let unused @ [_, ..] = &unused.collect::<Vec<_>>()[..] {
        warnings.push(Diagnostic::new(first.line, format!("not used: {}", unused.join(", "))));
    }

    let names = names_of(&stops, warnings)?;
    let mut task = TaskBuilder::default().start(names[0].as_str());
    for (index, (stop, name)) in stops.iter().zip(&names).enumerate() {
        let mut event = EventBuilder::new(name).at(name.as_str());
        if let Some(seconds) = stop.duration {
            event = event.duration(seconds);
        }
        if index > 0 && !options.any_order {
            event = event.after(&names[index - 1]);
        }
        task = task.place(name, location_of(stop, unit)).event(event);
    }
    Ok(task)
}

fn location_of(stop: &Stop, unit: AngleUnit) -> Location {
    let Some(heading) = stop.heading else { return Location::Point(stop.point) };
    let radians = match heading.unit.unwrap_or(unit) {
        AngleUnit::Radians => heading.value,
        AngleUnit::Degrees => heading.value.to_radians(),
    };
    let [x, y] = stop.point;
    Location::Pose([x, y, (radians * HEADING_PARTS).round() / HEADING_PARTS + 0.0])
}

/// A waypoint with no name, or only a number, is `waypoint` and its number. A name that is taken gets `_2` and so on.
fn names_of(stops: &[Stop], warnings: &mut Vec<Diagnostic>) -> Result<Vec<String>> {
    let mut taken = FxHashSet::default();
    let mut names = Vec::new();
    for (number, stop) in (1..).zip(stops) {
        let given = stop.name.clone().unwrap_or_else(|| format!("{number}"));
        let wanted = if given.parse::<i64>().is_ok() { format!("waypoint{given}") } else { given };
        let mut candidates =
            std::iter::once(wanted.clone()).chain((2..).map(|count: usize| format!("{wanted}_{count}")));
        let name = candidates.find(|name| !taken.contains(name)).unwrap_or_default();
        check_name(&name).map_err(|problem| Error::at(stop.line, problem))?;
        if name != wanted {
            let message = format!("the name {} is taken, so this waypoint is {}", quoted(&wanted), quoted(&name));
            warnings.push(Diagnostic::new(stop.line, message));
        }
        taken.insert(name.clone());
        names.push(name);
    }
    Ok(names)
}
