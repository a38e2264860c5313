//! Records from YAML or JSON: what RViz saves, and lists as people write them.

use crate::error::Result;
use crate::formats::waypoints::columns::{Column, Record, columns_by_place, named_columns};
use crate::formats::yaml::tree::{Element, Entry};

/// Keys under which a list is looked for, where a file has other things too.
const LIST_KEYS: [&str; 6] = ["waypoints", "poses", "points", "goals", "locations", "places"];

/// A waypoint, with the key that it stands under if it is in a mapping.
struct Item<'a> {
    key: Option<&'a Element>,
    value: &'a Element,
}

/// `given` are the columns that the user has named, for waypoints that are plain lists.
pub(super) fn records(document: &Element, given: Option<Vec<Column>>) -> Result<Vec<Record>> {
    let items = items_of(document)?;
    let rows: Vec<Vec<String>> = items.iter().filter_map(|item| scalars(item.value)).collect();
    let columns = match given {
        None if !rows.is_empty() => columns_by_place(&rows, items[0].value.line)?,
        given => given.unwrap_or_default(),
    };
    let mut records = Vec::new();
    for Item { key, value } in items {
        let mut cells = match scalars(value) {
            Some(row) if row.len() > columns.len() => return Err(value.expected(&format!("{} values", columns.len()))),
            Some(row) => columns.iter().cloned().zip(row).collect(),
            None => cells_of(value)?,
        };
        if let Some(key) = key.filter(|_| cells.iter().all(|(column, _)| *column != Column::Name)) {
            cells.push((Column::Name, key.name()?.to_owned()));
        }
        records.push(Record { line: key.unwrap_or(value).line, cells });
    }
    Ok(records)
}

fn scalars(element: &Element) -> Option<Vec<String>> {
    element.items()?.iter().map(|item| Some(item.scalar()?.trim().to_owned())).collect()
}

fn is_a_waypoint(element: &Element) -> bool {
    scalars(element).is_some_and(|row| !row.is_empty()) || cells_of(element).is_ok()
}

/// It looks inside whatever wraps the list, such as `ros__parameters`.
fn items_of(element: &Element) -> Result<Vec<Item<'_>>> {
    if let Some(items) = element.items() {
        return Ok(items.iter().map(|value| Item { key: None, value }).collect());
    }
    let entries = element.entries().map_err(|_| element.expected("a list of waypoints"))?;
    if let Some(list) = LIST_KEYS.iter().find_map(|key| element.entry_in_any_case(key)) {
        return items_of(&list.value);
    }
    let inner: Vec<&Entry> = entries.iter().filter(|entry| !entry.value.is_scalar()).collect();
    match inner[..] {
        [only] if !is_a_waypoint(&only.value) => items_of(&only.value),
        _ => Ok(inner.into_iter().map(|Entry { key, value }| Item { key: Some(key), value }).collect()),
    }
}

fn cells_of(waypoint: &Element) -> Result<Vec<(Column, String)>> {
    const FORM: &str = "a waypoint such as {x: 1, y: 2, yaw: 0}";
    let mut flat = Vec::new();
    waypoint.entries().map_err(|_| waypoint.expected(FORM))?;
    flatten(waypoint, "", &mut flat)?;
    let (names, values): (Vec<String>, Vec<String>) = flat.into_iter().unzip();
    let columns =
        named_columns(&names).ok_or_else(|| waypoint.error(format!("expected {FORM}; this has no x and y")))?;
    Ok(columns.into_iter().zip(values).collect())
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
