//! Reads the keys of a task that describe its world: the map or what stands in for it, the robot and the regions.

use std::path::{Path, PathBuf};

use crate::error::{Error, Line, Result, Within};
use crate::formats::files::resolve;
use crate::formats::map_yaml::lazy_map;
use crate::formats::route_graph::lazy_route_graph;
use crate::formats::yaml::tree::{Element, Entry, Fields};
use crate::formats::yaml::values::{
    read_array, read_flag, read_name, read_names, read_number, read_seconds, read_text,
};
use crate::task::build::world::check_one_world;
use crate::task::builder::parts::{
    Connection, MatrixRow, StatedFile, StatedGraph, StatedGrid, StatedLoad, StatedMatrix, StatedRegion,
};
use crate::task::builder::task::TaskBuilder;
use crate::task::lazy_file::LazyFile;
use crate::task::robot::RobotOverrides;
use crate::task::shape::Shape;
use crate::task::stated::Stated;
use crate::wording::quoted;

const ROBOT_KEYS: &[&str] =
    &["speed", "radius", "moves", "allow_unknown", "tolerance", "region_margin", "leg_overhead", "capacity", "load"];

pub(super) fn read_world(fields: &Fields<'_>, map_folder: Option<&Path>, task: &mut TaskBuilder) -> Result<()> {
    task.map = read_at_key(fields, "map", |file| read_file_name(file, map_folder, lazy_map))?;
    task.grid = read_at_key(fields, "grid", read_grid)?;
    if fields.get("graph").is_some_and(|graph| graph.is_scalar() && !graph.is_null()) {
        task.route_graph = read_at_key(fields, "graph", |file| read_file_name(file, map_folder, lazy_route_graph))?;
    } else {
        task.graph = read_at_key(fields, "graph", read_graph)?;
    }
    task.matrix = read_at_key(fields, "matrix", read_matrix)?;
    // How places are written depends on the world, so this cannot wait for the builder's other checks.
    check_one_world(task)
}

/// The value gets the line of its key.
fn read_at_key<T>(
    fields: &Fields<'_>,
    key: &str,
    read: impl FnOnce(&Element) -> Result<T>,
) -> Result<Option<Stated<T>>> {
    let Some(entry) = fields.entry(key) else { return Ok(None) };
    Ok(Some(entry.key.stated(read(&entry.value).within(key)?)))
}

fn read_file_name<T>(
    element: &Element,
    folder: Option<&Path>,
    lazy: fn(PathBuf, Line) -> LazyFile<T>,
) -> Result<StatedFile<T>> {
    let name = element.text("a file name")?;
    let file = folder.map(|folder| lazy(resolve(folder, Path::new(name)), element.line));
    Ok(StatedFile { written: name.to_owned(), file })
}

fn read_grid(element: &Element) -> Result<StatedGrid> {
    let fields = element.fields(&["resolution", "rows"])?;
    let rows = fields.required("rows", |rows| Ok(rows.as_list()))?;
    Ok(StatedGrid {
        rows: rows.iter().map(|row| read_text(row, "a row of '.', '#' and '?', in quotes")).collect::<Result<_>>()?,
        resolution: fields.optional("resolution", read_number)?,
    })
}

fn read_graph(element: &Element) -> Result<StatedGraph> {
    let fields = element.fields(&["edges", "arcs"])?;
    Ok(StatedGraph { edges: read_connections(fields.get("edges"))?, arcs: read_connections(fields.get("arcs"))? })
}

fn read_connections(element: Option<&Element>) -> Result<Vec<Connection>> {
    let Some(element) = element else { return Ok(Vec::new()) };
    let is_one_written_bare = element.as_list().first().is_some_and(Element::is_scalar);
    let items = if is_one_written_bare { std::slice::from_ref(element) } else { element.as_list() };
    let mut connections = Vec::new();
    for item in items {
        let Some([from, to, time]) = item.items() else {
            return Err(item.expected("[from, to, time], with a point in any decimal"));
        };
        connections.push(Connection { from: read_name(from)?, to: read_name(to)?, seconds: read_seconds(time)? });
    }
    Ok(connections)
}

fn read_matrix(element: &Element) -> Result<StatedMatrix> {
    let fields = element.fields(&["places", "times"])?;
    let places = read_names(fields.required("places", Ok)?)?;
    let rows = fields.required("times", |rows| {
        let read: Result<Vec<MatrixRow>> =
            rows.as_list().iter().map(|row| read_matrix_row(row, places.len())).collect();
        Ok(rows.stated(read?))
    })?;
    Ok(StatedMatrix { places, rows })
}

fn read_matrix_row(row: &Element, size: usize) -> Result<MatrixRow> {
    let items = row.items().ok_or_else(|| row.expected(&format!("a row of {size} times")))?;
    let mut times = Vec::with_capacity(items.len());
    // Other programs write -1, infinity or the greatest integer.
    let with_hint = |error: Error| error.advising("where there is no way, write null");
    for item in items {
        times.push(if item.is_null() { None } else { Some(read_seconds(item).map_err(with_hint)?.value) });
    }
    Ok(row.stated(times))
}

pub(super) fn read_robot(element: &Element) -> Result<RobotOverrides> {
    let fields = element.fields(ROBOT_KEYS)?;
    let read_moves = |moves: &Element| match read_number(moves)?.value {
        4.0 => Ok(moves.stated(4)),
        8.0 => Ok(moves.stated(8)),
        _ => Err(moves.expected("4 or 8")),
    };
    Ok(RobotOverrides {
        line: element.line,
        speed: fields.optional("speed", read_number)?,
        radius: fields.optional("radius", read_number)?,
        moves: fields.optional("moves", read_moves)?,
        allow_unknown: fields.optional("allow_unknown", read_flag)?,
        tolerance: fields.optional("tolerance", read_number)?,
        region_margin: fields.optional("region_margin", read_number)?,
        leg_overhead: fields.optional("leg_overhead", read_seconds)?,
        capacity: fields.optional("capacity", read_loads)?.unwrap_or_default(),
        load: fields.optional("load", read_loads)?.unwrap_or_default(),
    })
}

/// A number, or numbers by kind.
pub(super) fn read_loads(element: &Element) -> Result<Vec<StatedLoad>> {
    if element.is_scalar() {
        return Ok(vec![StatedLoad { kind: String::new(), amount: read_number(element)? }]);
    }
    let entries = element.entries().map_err(|_| element.expected("a number, or numbers by kind as in {trays: 1}"))?;
    let mut loads = Vec::new();
    for Entry { key, value } in entries {
        if value.is_null() {
            key.check_not_stray_decimals()?;
        }
        let kind = key.name()?.to_owned();
        loads.push(StatedLoad { amount: read_number(value).within(quoted(&kind))?, kind });
    }
    Ok(loads)
}

/// `task` has its world already.
pub(super) fn read_regions(element: &Element, task: &TaskBuilder) -> Result<Vec<StatedRegion>> {
    let mut regions = Vec::new();
    for Entry { key, value } in element.entries()? {
        let mut region = StatedRegion { name: read_name(key)?, shapes: Vec::new(), states: Vec::new() };
        // The builder refuses any region of a matrix, which says more than a fault in how it is written.
        if task.matrix.is_none() {
            read_region_parts(value, task, &mut region).within(quoted(key.name()?))?;
        }
        regions.push(region);
    }
    Ok(regions)
}

fn read_region_parts(element: &Element, task: &TaskBuilder, region: &mut StatedRegion) -> Result<()> {
    if element.as_list().is_empty() {
        return Err(element.expected("a shape, a list of shapes, or states"));
    }
    for part in element.as_list() {
        if task.graph.is_some() || task.route_graph.is_some() && part.entry("states").is_some() {
            region.states.extend(read_names(part.fields(&["states"])?.required("states", Ok)?)?);
        } else {
            region.shapes.push(read_shape(part)?);
        }
    }
    Ok(())
}

fn read_shape(element: &Element) -> Result<Stated<Shape>> {
    element.fields(&["rect", "circle", "polygon"])?;
    let [Entry { key, value }] = element.entries()? else {
        return Err(element.error("a shape is one of rect, circle and polygon; put several in a list"));
    };
    let shape = match key.name()? {
        "rect" => Shape::Rect(read_array(value, "[xmin, ymin, xmax, ymax]")?),
        "circle" => Shape::Circle(read_array(value, "[x, y, radius]")?),
        _ => {
            let corners = value.items().filter(|corners| corners.len() >= 3);
            let corners = corners.ok_or_else(|| value.expected("at least three corners, as [[x, y], ...]"))?;
            Shape::Polygon(corners.iter().map(|corner| read_array(corner, "[x, y]")).collect::<Result<_>>()?)
        }
    };
    Ok(value.stated(shape))
}
