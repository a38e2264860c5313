//! Records from YAML or JSON: what RViz saves, and lists as people write them.

use crate::error::{Diagnostic, Result};
use crate::formats::waypoints::columns::{Column, columns_by_place, named_columns};
use crate::formats::waypoints::stops::Record;
use crate::formats::waypoints::units::Units;
use crate::formats::yaml::tree::{Element, Entry};
use crate::wording::quoted;

/// Keys under which a list is looked for, where a file has other things too.
const LIST_KEYS: [&str; 6] = ["waypoints", "poses", "points", "goals", "locations", "places"];

/// A waypoint, with the key that it stands under if it is in a mapping.
struct Item<'a> {
    key: Option<&'a Element>,
    value: &'a Element,
}

/// `given` are the columns that the user has named, for waypoints that are plain lists.
pub(super) fn records(
    document: &Element,
    given: Option<Vec<Column>>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Record>> {
    let items = items_of(document, warnings)?;
    let rows: Vec<Vec<String>> = items.iter().filter_map(|item| scalars(item.value)).collect();
    let columns = match given {
        None if !rows.is_empty() => columns_by_place(&rows, items[0].value.line)?,
        given => given.unwrap_or_default(),
    };
    let mut records = Vec::new();
    for Item { key, value } in items {
        let mut record = match scalars(value) {
            Some(row) if row.len() > columns.len() => return Err(value.expected(&format!("{} values", columns.len()))),
            Some(row) => {
                Record { line: value.line, cells: columns.iter().cloned().zip(row).collect(), units: Units::PLAIN }
            }
            None => record_of(value)?,
        };
        if let Some(key) = key.filter(|_| record.cells.iter().all(|(column, _)| *column != Column::Name)) {
            record.cells.push((Column::Name, key.name()?.to_owned()));
        }
        records.push(Record { line: key.unwrap_or(value).line, ..record });
    }
    Ok(records)
}

fn scalars(element: &Element) -> Option<Vec<String>> {
    element.items()?.iter().map(|item| Some(item.scalar()?.trim().to_owned())).collect()
}

fn is_a_waypoint(element: &Element) -> bool {
    scalars(element).is_some_and(|row| !row.is_empty()) || record_of(element).is_ok()
}

/// It looks inside whatever wraps the list, such as `ros__parameters`.
fn items_of<'a>(element: &'a Element, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Item<'a>>> {
    if let Some(items) = element.items() {
        return Ok(items.iter().map(|value| Item { key: None, value }).collect());
    }
    let entries = element.entries().map_err(|_| element.expected("a list of waypoints"))?;
    let list = LIST_KEYS.iter().find_map(|key| element.entry_in_any_case(key));
    let named = list.and_then(|list| entries_named_in(&list.value, element));
    let used: Vec<&Entry> = match (list, &named) {
        (Some(list), None) => vec![list],
        (_, Some(named)) => named.clone(),
        (None, None) => entries.iter().filter(|entry| !entry.value.is_scalar()).collect(),
    };
    let is_used = |entry: &&Entry| used.iter().chain(&list).any(|&other| std::ptr::eq(other, *entry));
    let unused: Vec<&Entry> = entries.iter().filter(|entry| !is_used(entry)).collect();
    if let Some(first) = unused.first() {
        let keys: Vec<String> = unused.iter().filter_map(|entry| entry.key.scalar()).map(quoted).collect();
        warnings.push(Diagnostic::new(first.key.line, format!("not used: {}", keys.join(", "))));
    }
    match used[..] {
        [only] if named.is_none() && (list.is_some() || !is_a_waypoint(&only.value)) => items_of(&only.value, warnings),
        _ => named_items(&used),
    }
}

/// A ROS parameter file has no lists of mappings, so it lists names, and gives each name's waypoint beside that.
fn entries_named_in<'a>(list: &Element, parent: &'a Element) -> Option<Vec<&'a Entry>> {
    list.items()?.iter().map(|name| parent.entry(name.scalar()?)).collect()
}

fn named_items<'a>(entries: &[&'a Entry]) -> Result<Vec<Item<'a>>> {
    let keys: Vec<&str> = entries.iter().filter_map(|entry| entry.key.scalar()).collect();
    if named_columns(&keys).is_some() && entries.iter().all(|entry| scalars(&entry.value).is_some()) {
        return Err(entries[0]
            .key
            .error("x and y are lists of their own; give one list, with an x and a y in each item"));
    }
    if let Some(route) = entries.iter().find(|entry| entry.value.items().is_some() && scalars(&entry.value).is_none()) {
        return Err(route.key.error("this is one of several lists of waypoints; keep one to a file"));
    }
    Ok(entries.iter().map(|Entry { key, value }| Item { key: Some(key), value }).collect())
}

fn record_of(waypoint: &Element) -> Result<Record> {
    const FORM: &str = "a waypoint such as {x: 1, y: 2, yaw: 0}";
    let mut flat = Vec::new();
    waypoint.entries().map_err(|_| waypoint.expected(FORM))?;
    flatten(waypoint, "", &mut flat)?;
    let (names, values): (Vec<String>, Vec<String>) = flat.into_iter().unzip();
    let columns =
        named_columns(&names).ok_or_else(|| waypoint.error(format!("expected {FORM}; this has no x and y")))?;
    let units = Units::of(&names, waypoint.line)?;
    Ok(Record { line: waypoint.line, cells: columns.into_iter().zip(values).collect(), units })
}

/// Gives each value a name such as `pose.position.x`.
fn flatten(mapping: &Element, prefix: &str, flat: &mut Vec<(String, String)>) -> Result<()> {
    // RViz writes a position as `pose`, and puts w first. Everything else in ROS puts it last.
    let is_from_rviz = mapping.entry_in_any_case("pose").is_some_and(|pose| pose.value.items().is_some());
    let is_oriented = mapping.entry_in_any_case("orientation").is_some();
    for Entry { key, value } in mapping.entries()? {
        if value.is_null() {
            key.check_not_stray_decimals()?;
            continue;
        }
        let name = format!("{prefix}{}", key.name()?);
        if let Some(text) = value.scalar() {
            flat.push((name, text.trim().to_owned()));
        } else if let Some(row) = scalars(value) {
            let parts: &[&str] = match (key.name()?.to_lowercase().as_str(), row.len()) {
                ("orientation", 4) if is_from_rviz => &["w", "x", "y", "z"],
                ("orientation" | "quaternion" | "rotation", 4) => &["x", "y", "z", "w"],
                ("pose", 3) if !is_oriented => &["x", "y", "yaw"],
                ("pose" | "position" | "pos" | "point", 2 | 3) => &["x", "y", "z"],
                ("pose" | "position" | "orientation", _) => {
                    return Err(value.error(format!("{name}: it is not clear what a list of {} holds", row.len())));
                }
                _ => &["list"],
            };
            flat.extend(parts.iter().map(|part| format!("{name}.{part}")).zip(row));
        } else if value.items().is_none() {
            flatten(value, &format!("{name}."), flat)?;
        }
    }
    Ok(())
}
