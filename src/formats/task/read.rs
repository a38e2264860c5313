//! Fills a task builder from a document: the keys of the task as a whole, its places and its events.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::error::{Result, Within};
use crate::formats::task::read_world::{read_loads, read_regions, read_robot, read_world};
use crate::formats::yaml::tree::{Element, Entry, Fields};
use crate::formats::yaml::values::{
    parse_flag, read_flag, read_name, read_names, read_number, read_numbers, read_seconds, read_text,
};
use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::{NamedPlace, StatedChoice, StatedGroup, StatedWindow, Text, WrittenTime};
use crate::task::builder::task::TaskBuilder;
use crate::task::place::Location;
use crate::task::stated::Stated;
use crate::wording::quoted;

const TASK_KEYS: &[&str] = &[
    "name",
    "map",
    "grid",
    "graph",
    "matrix",
    "robot",
    "start",
    "return_to_start",
    "end",
    "deadline",
    "starts_at",
    "places",
    "regions",
    "choices",
    "events",
    "timing",
    "uninterrupted",
    "$schema",
];
const EVENT_KEYS: &[&str] = &[
    "at", "duration", "earliest", "deadline", "after", "when", "reset", "guard", "confirm", "windows", "load",
    "optional",
];

pub(super) fn read_task(document: &Element, map_folder: Option<&Path>) -> Result<TaskBuilder> {
    let fields = document.fields(TASK_KEYS)?;
    let mut task = TaskBuilder::default();
    if fields.get("name").is_some_and(|name| name.scalar() != Some("")) {
        task.name = fields.optional("name", read_name)?;
    }
    read_world(&fields, map_folder, &mut task)?;
    let has_geometry = task.graph.is_none() && task.matrix.is_none();
    task.places = read_places(&fields)?;
    let locations = LocationReader {
        has_geometry,
        has_node_ids: task.route_graph.is_some(),
        declared: task.places.iter().map(|place| place.name.value.clone()).collect(),
    };
    task.robot = fields.optional("robot", read_robot)?.unwrap_or_default();
    task.start = fields.optional("start", |start| locations.read_one(start))?;
    task.regions = fields.optional("regions", |regions| read_regions(regions, &task))?.unwrap_or_default();

    task.end = fields.optional("end", |end| locations.read_several(end))?.unwrap_or_default();
    task.starts_at = fields.optional("starts_at", |start| read_text(start, "a time of day, or now"))?;
    task.deadline = fields.optional("deadline", read_written_time)?;
    task.choices = fields.optional("choices", read_choices)?.unwrap_or_default();
    let Some(events) = fields.optional("events", Element::entries)? else {
        // A fault in what is there says more than one in what is not.
        task.build()?;
        return Err(fields.missing("events"));
    };
    for Entry { key, value } in events {
        let name = read_name(key)?;
        let context = format!("event {}", quoted(&name.value));
        task.events.push(read_event(name, value, &locations).within(context)?);
    }
    task.timing = fields.each("timing", read_comparison)?;
    task.groups = fields.optional("uninterrupted", read_groups)?.unwrap_or_default();
    task.return_to_start = fields.optional("return_to_start", read_flag)?;
    Ok(task)
}

fn read_places(fields: &Fields<'_>) -> Result<Vec<NamedPlace>> {
    let mut places = Vec::new();
    for Entry { key, value } in fields.optional("places", Element::entries)?.unwrap_or_default() {
        let name = read_name(key)?;
        let location = read_coordinates(value).within(format_args!("place {}", quoted(&name.value)))?;
        places.push(NamedPlace { name, location });
    }
    Ok(places)
}

fn read_event(name: Text, element: &Element, locations: &LocationReader) -> Result<EventBuilder> {
    let fields = element.fields(EVENT_KEYS)?;
    Ok(EventBuilder {
        name,
        when: fields.optional("when", |when| read_text(when, "a formula"))?,
        resets: fields.each("reset", read_name)?,
        at: fields.required("at", |at| locations.read_several(at))?,
        duration: fields.optional("duration", read_seconds)?,
        confirm: fields.optional("confirm", read_flag)?.is_some_and(|confirm| confirm.value),
        earliest: fields.optional("earliest", read_written_time)?,
        deadline: fields.optional("deadline", read_written_time)?,
        after: fields.each("after", read_name)?,
        guards: fields.each("guard", read_comparison)?,
        windows: fields.optional("windows", read_windows)?.unwrap_or_default(),
        load: fields.optional("load", read_loads)?.unwrap_or_default(),
        optional: fields.optional("optional", read_optional)?.flatten(),
    })
}

fn read_written_time(element: &Element) -> Result<Stated<WrittenTime>> {
    let written = element.text("a time")?.to_owned();
    let seconds = if written.contains(':') { None } else { Some(read_seconds(element)?.value) };
    Ok(element.stated(WrittenTime { seconds, written }))
}

fn read_windows(element: &Element) -> Result<Vec<StatedWindow>> {
    const FORM: &str = "[opens, closes], with a point in any decimal";
    let items = element.items().filter(|items| !items.is_empty()).ok_or_else(|| element.expected(FORM))?;
    let is_one_written_bare = items[0].is_scalar();
    let mut windows = Vec::new();
    for item in if is_one_written_bare { std::slice::from_ref(element) } else { items } {
        let Some([opens, closes]) = item.items() else { return Err(item.expected(FORM)) };
        windows.push(StatedWindow { opens: read_written_time(opens)?, closes: read_written_time(closes)? });
    }
    Ok(windows)
}

/// `None` if it is not optional after all.
fn read_optional(element: &Element) -> Result<Option<Stated<f64>>> {
    match element.scalar().and_then(parse_flag) {
        Some(flag) => Ok(flag.then(|| element.stated(1.0))),
        None => read_number(element).map(Some).map_err(|_| element.expected("true, false or a whole worth from 1 up")),
    }
}

fn read_choices(element: &Element) -> Result<Vec<StatedChoice>> {
    let entries = element.entries().map_err(|_| element.expected("names with their worths, as in {restock: 5}"))?;
    let mut choices = Vec::new();
    for Entry { key, value } in entries {
        if value.is_null() {
            key.check_not_stray_decimals()?;
        }
        choices.push(StatedChoice { name: read_name(key)?, worth: read_number(value).within(quoted(key.name()?))? });
    }
    Ok(choices)
}

fn read_comparison(element: &Element) -> Result<Text> {
    let text = read_text(element, "a comparison")?;
    if !text.value.contains(['<', '>', '=']) {
        element.check_not_stray_decimals()?;
    }
    Ok(text)
}

fn read_groups(element: &Element) -> Result<Vec<StatedGroup>> {
    let items = element.as_list();
    let is_one_bare_group = !items.is_empty() && items.iter().all(Element::is_scalar);
    let groups = if is_one_bare_group { std::slice::from_ref(element) } else { items };
    groups.iter().map(|group| Ok(StatedGroup { members: read_names(group)?, line: group.line })).collect()
}

fn read_coordinates(element: &Element) -> Result<Stated<Location>> {
    const FORM: &str = "[x, y] or [x, y, heading]";
    match read_numbers(element, 2..=3, FORM)?[..] {
        [x, y] => Ok(element.stated(Location::Point([x, y]))),
        [x, y, heading] => Ok(element.stated(Location::Pose([x, y, heading]))),
        _ => Err(element.expected(FORM)),
    }
}

/// Tells `[1, 2]`, a point, from `[a, b]`, two places, though a place may be named like a number.
struct LocationReader {
    has_geometry: bool,
    has_node_ids: bool,
    declared: FxHashSet<String>,
}

impl LocationReader {
    fn read_one(&self, element: &Element) -> Result<Stated<Location>> {
        if self.has_geometry && !element.is_scalar() {
            read_coordinates(element)
        } else {
            Ok(element.stated(Location::Named(element.name()?.to_owned())))
        }
    }

    /// A point, a name, or a list of those.
    fn read_several(&self, element: &Element) -> Result<Vec<Stated<Location>>> {
        let Some(items) = element.items() else { return Ok(vec![self.read_one(element)?]) };
        if items.is_empty() {
            return Err(element.expected("at least one place"));
        }
        // On a route graph, two or three bare numbers are a point, and any others the ids of nodes.
        let are_ids = self.has_node_ids && (!(2..=3).contains(&items.len()) || !items.iter().all(is_bare_number));
        if self.has_geometry && !are_ids && items.iter().all(Element::is_scalar) {
            if items.iter().any(|item| self.is_meant_as_a_coordinate(item)) {
                return Ok(vec![read_coordinates(element)?]);
            }
            if (2..=3).contains(&items.len()) && items.iter().all(is_bare_number) {
                return Err(
                    element.error("this could be a point or a list of places; quote the names, or write [[x, y]]")
                );
            }
        }
        items.iter().map(|item| self.read_one(item)).collect()
    }

    fn is_meant_as_a_coordinate(&self, item: &Element) -> bool {
        let text = item.scalar().unwrap_or_default();
        (is_number(item) || text.starts_with(['.', '-', '+'])) && !self.declared.contains(text.trim())
    }
}

fn is_bare_number(element: &Element) -> bool {
    element.is_plain() && is_number(element)
}

fn is_number(element: &Element) -> bool {
    element.scalar().is_some_and(|text| text.trim().parse::<f64>().is_ok())
}
