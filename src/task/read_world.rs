//! Reads the parts of a task that describe the world: the map or its stand-in, the robot, places and regions.

use std::path::Path;
use std::sync::OnceLock;

use super::lexer::Names;
use super::{Location, MapFile, Region, RobotSpec, Shape, Spot, WorldSpec};
use crate::error::Result;
use crate::text::{Fields, Node, Rows, quoted};
use crate::{Map, Time, limits};

pub(super) fn read_world(fields: &Fields<'_>, folder: Option<&Path>, rows: &mut Rows) -> Result<WorldSpec> {
    let mut given = ["map", "grid", "graph", "matrix"].into_iter().filter_map(|key| Some((key, fields.entry(key)?)));
    let Some((key, (_, node))) = given.next() else { return Ok(WorldSpec::Map(None)) };
    if let Some((other, (place, _))) = given.next() {
        return Err(place.error(format!("a task has one world, but both '{key}' and '{other}' are given")));
    }
    let world = match key {
        "map" => node.text("a file name").map(|file| {
            WorldSpec::Map(folder.map(|folder| MapFile {
                path: folder.join(file),
                line: node.line,
                loaded: OnceLock::new(),
            }))
        }),
        "grid" => read_grid(node),
        "graph" => read_graph(node),
        _ => read_matrix(node, rows),
    };
    world.map_err(|error| error.within(key))
}

fn read_grid(node: &Node) -> Result<WorldSpec> {
    let fields = node.fields(&["resolution", "rows"])?;
    let rows = fields.require("rows", |rows| Ok(rows.listed()))?;
    let (mut width, mut cells) = (None, Vec::with_capacity(rows.len()));
    for row in rows {
        let text = row.text("a row of '.', '#' and '?', in quotes")?;
        let value = |symbol: char| match symbol {
            '.' => Ok(0),
            '#' => Ok(100),
            '?' => Ok(-1),
            other => {
                Err(row.error(format!("'{other}' is not a cell; use '.' for free, '#' for occupied, '?' for unknown")))
            }
        };
        cells.push(text.chars().map(value).collect::<Result<Vec<i8>>>()?);
        let width = *width.get_or_insert(text.len());
        if text.len() != width {
            return Err(row.error(format!("this row has {} cells, but the first has {width}", text.len())));
        }
    }
    let width = width.ok_or_else(|| node.error("there are no rows"))?;
    let resolution = fields.read("resolution", Node::positive)?.unwrap_or(1.0);
    cells.reverse();
    let map = Map::new(width, rows.len(), resolution, [0.0; 3], cells.concat());
    map.map(WorldSpec::Grid).map_err(|error| node.error(error.to_string()))
}

fn read_graph(node: &Node) -> Result<WorldSpec> {
    let fields = node.fields(&["edges", "arcs"])?;
    let (mut states, mut arcs) = (Names::new("state"), Vec::new());
    for key in ["edges", "arcs"] {
        let bare = fields.get(key).filter(|node| node.listed().first().is_some_and(|first| first.scalar().is_some()));
        for item in bare.map_or(fields.list(key), std::slice::from_ref) {
            let Some([from, to, time]) = item.items() else {
                return Err(item.expected("[from, to, time], with a point in any decimal"));
            };
            let (from, to) = (states.add(from.name()?) as u32, states.add(to.name()?) as u32);
            arcs.push((from, to, time.seconds()?));
            if key == "edges" {
                arcs.push((to, from, time.seconds()?));
            }
        }
    }
    Ok(WorldSpec::Graph { states: states.in_order(), arcs })
}

fn read_matrix(node: &Node, lifted: &mut Rows) -> Result<WorldSpec> {
    let fields = node.fields(&["places", "times"])?;
    let mut places = Names::new("place");
    let listed = fields.require("places", |places| Ok(places.listed()))?;
    for (index, place) in listed.iter().enumerate() {
        if places.add(place.name()?) != index {
            return Err(place.error(format!("the place {} is repeated", quoted(place.name()?))));
        }
    }
    let size = listed.len();
    let times = fields.require("times", |rows| {
        if rows.listed().len() != size {
            return Err(rows.expected(&format!("{size} rows, one for each place")));
        }
        let mut times = Vec::with_capacity((size * size).min(limits::VALUES));
        for row in rows.listed() {
            if let Some(row) = lifted.take(row).filter(|row| row.len() == size) {
                times.extend(row);
                continue;
            }
            let Some(items) = row.items().filter(|items| items.len() == size) else {
                return Err(row.expected(&format!("a row of {size} times")));
            };
            for item in items {
                times.push(if item.is_null() { None } else { Some(Time::of_travel(item.seconds()?)) });
            }
        }
        Ok(times)
    })?;
    Ok(WorldSpec::Matrix { places: places.in_order(), times: times.into() })
}

pub(super) fn read_robot(node: &Node) -> Result<RobotSpec> {
    let fields = node.fields(&["speed", "radius", "moves", "allow_unknown", "tolerance", "region_margin"])?;
    let moves = |node: &Node| match node.number()? {
        4.0 => Ok(4),
        8.0 => Ok(8),
        _ => Err(node.expected("4 or 8")),
    };
    Ok(RobotSpec {
        line: Some(node.line),
        speed: fields.read("speed", Node::positive)?,
        radius: fields.read("radius", Node::non_negative)?,
        moves: fields.read("moves", moves)?,
        allow_unknown: fields.read("allow_unknown", Node::flag)?,
        tolerance: fields.read("tolerance", Node::non_negative)?,
        region_margin: fields.read("region_margin", Node::non_negative)?,
    })
}

/// What a name in `at` or `start` can stand for.
pub(super) struct Places {
    names: Names,
    /// `None` in a world without geometry, where the names are those of its states.
    points: Option<Vec<Location>>,
}

impl Places {
    pub fn read(fields: &Fields<'_>, world: &WorldSpec) -> Result<Places> {
        let declared = fields.read("places", Node::entries)?.unwrap_or_default();
        if let Some(states) = world.names() {
            if let Some((key, _)) = declared.first() {
                return Err(key.error("places: a graph or matrix has no coordinates; use the names of its states"));
            }
            let mut names = Names::new(if matches!(world, WorldSpec::Graph { .. }) { "state" } else { "place" });
            states.iter().for_each(|state| _ = names.add(state));
            return Ok(Places { names, points: None });
        }
        let (mut names, mut points) = (Names::new("place"), Vec::new());
        for (key, value) in declared {
            let name = key.name()?;
            if names.add(name) != points.len() {
                return Err(key.error(format!("the place {} is repeated", quoted(name))));
            }
            points.push(point(value).map_err(|error| error.within(format!("place {}", quoted(name))))?);
        }
        Ok(Places { names, points: Some(points) })
    }

    fn index(&self, node: &Node) -> Result<usize> {
        self.names.find(node.name()?).map_err(|message| node.error(message))
    }

    pub fn spot(&self, node: &Node) -> Result<Spot> {
        if self.points.is_some() && node.scalar().is_none() {
            return Ok(Spot { location: point(node)?, name: None, line: node.line });
        }
        let index = self.index(node)?;
        let location = self.points.as_ref().map_or(Location::State(index as u32), |points| points[index]);
        Ok(Spot { location, name: Some(node.name()?.to_owned()), line: node.line })
    }

    /// A point, a name, or a list of those.
    pub fn spots(&self, node: &Node) -> Result<Vec<Spot>> {
        let items = node.items().unwrap_or(std::slice::from_ref(node));
        let is_place = |item: &Node| item.name().is_ok_and(|name| self.names.get(name).is_some());
        if items.is_empty() {
            return Err(node.expected("at least one place"));
        }
        let numeric =
            |item: &Node| item.is_number() || item.scalar().is_some_and(|text| text.starts_with(['.', '-', '+']));
        if self.points.is_some() && node.items().is_some() {
            if items.iter().all(|item| item.scalar().is_some())
                && items.iter().any(|item| numeric(item) && !is_place(item))
            {
                return Ok(vec![self.spot(node)?]);
            }
            if (2..=3).contains(&items.len()) && items.iter().all(|item| item.plain && item.is_number()) {
                return Err(node.error("this could be a point or a list of places; quote the names, or write [[x, y]]"));
            }
        }
        items.iter().map(|item| self.spot(item)).collect()
    }
}

fn point(node: &Node) -> Result<Location> {
    let numbers = node.numbers(2..=3, "[x, y] or [x, y, heading]")?;
    Ok(Location::Point { at: [numbers[0], numbers[1]], heading: numbers.get(2).copied() })
}

pub(super) fn read_regions(node: &Node, world: &WorldSpec, places: &Places) -> Result<Vec<Region>> {
    let (mut regions, mut corners) = (Vec::<Region>::new(), 0);
    for (key, value) in node.entries()? {
        let name = key.name()?;
        let problem = if matches!(world, WorldSpec::Matrix { .. }) {
            "a matrix has no regions, as its legs have no paths; use a graph".to_owned()
        } else if regions.len() == limits::REGIONS {
            format!("more than the limit of {} regions", limits::REGIONS)
        } else if matches!(name, "not" | "and" | "or") {
            format!("'{name}' has a meaning in formulas; choose another name")
        } else if regions.iter().any(|region| region.name == name) {
            format!("the region {} is repeated", quoted(name))
        } else {
            let region = read_region(key, value, places).map_err(|error| error.within(quoted(name)))?;
            corners += region
                .shapes
                .iter()
                .map(|shape| if let Shape::Polygon(all) = shape { all.len() } else { 4 })
                .sum::<usize>();
            regions.push(region);
            if corners <= limits::SHAPE_CORNERS {
                continue;
            }
            format!("the shapes have more than the limit of {} corners", limits::SHAPE_CORNERS)
        };
        return Err(key.error(problem));
    }
    Ok(regions)
}

fn read_region(key: &Node, value: &Node, places: &Places) -> Result<Region> {
    let mut region = Region { name: key.name()?.to_owned(), line: key.line, shapes: Vec::new(), states: Vec::new() };
    if value.listed().is_empty() {
        return Err(value.expected("a shape, a list of shapes, or states"));
    }
    for part in value.listed() {
        if places.points.is_some() {
            region.shapes.push(read_shape(part)?);
            continue;
        }
        for state in part.fields(&["states"])?.require("states", |states| Ok(states.listed()))? {
            region.states.push(places.index(state)? as u32);
        }
    }
    Ok(region)
}

fn read_shape(node: &Node) -> Result<Shape> {
    node.fields(&["rect", "circle", "polygon"])?;
    let [(key, value)] = node.entries()? else {
        return Err(node.error("a shape is one of rect, circle and polygon; put several in a list"));
    };
    match key.name()? {
        "rect" => match value.numbers(4..=4, "[xmin, ymin, xmax, ymax]")?[..] {
            [x0, y0, x1, y1] if x0 <= x1 && y0 <= y1 => {
                Ok(Shape::Polygon(vec![[x0, y0], [x1, y0], [x1, y1], [x0, y1]]))
            }
            _ => Err(value.error("a rect is [xmin, ymin, xmax, ymax], but here a minimum is above its maximum")),
        },
        "circle" => match value.numbers(3..=3, "[x, y, radius]")?[..] {
            [x, y, radius] if radius >= 0.0 => Ok(Shape::Circle { centre: [x, y], radius }),
            _ => Err(value.error("the radius must not be negative")),
        },
        _ => {
            let corners = value.items().filter(|items| items.len() >= 3);
            let corners = corners.ok_or_else(|| value.expected("at least three corners, as [[x, y], ...]"))?;
            let corner = |node: &Node| node.numbers(2..=2, "[x, y]").map(|xy| [xy[0], xy[1]]);
            corners.iter().map(corner).collect::<Result<_>>().map(Shape::Polygon)
        }
    }
}
