//! Checks a task's map, grid, graph or matrix.

use crate::error::{Error, Result, Within};
use crate::map::occupancy::{FREE, Map, OCCUPIED, UNKNOWN};
use crate::task::builder::parts::{Connection, MatrixRow, StatedGraph, StatedGrid, StatedMatrix};
use crate::task::builder::task::TaskBuilder;
use crate::task::names::Names;
use crate::task::quantity::{check_positive, check_seconds};
use crate::task::spec::{GraphArc, TravelMatrix, WorldSpec};
use crate::task::stated::Stated;
use crate::time::Time;

/// A grid's cells are this many metres wide unless it says otherwise.
const DEFAULT_RESOLUTION: f64 = 1.0;

pub(crate) fn check_one_world(stated: &TaskBuilder) -> Result<()> {
    // A map may go with a route graph.
    let lines = [
        ("map", stated.map.as_ref().filter(|_| stated.route_graph.is_none()).map(|world| world.line)),
        ("graph", stated.route_graph.as_ref().map(|world| world.line)),
        ("grid", stated.grid.as_ref().map(|world| world.line)),
        ("graph", stated.graph.as_ref().map(|world| world.line)),
        ("matrix", stated.matrix.as_ref().map(|world| world.line)),
    ];
    let mut given = lines.into_iter().filter_map(|(key, line)| Some((key, line?)));
    if let (Some((first, _)), Some((second, line))) = (given.next(), given.next()) {
        return Err(Error::at(line, format!("a task has one world, but both '{first}' and '{second}' are given")));
    }
    Ok(())
}

pub(super) fn check_world(stated: &TaskBuilder) -> Result<WorldSpec> {
    check_one_world(stated)?;
    let map = stated.map.as_ref().and_then(|map| map.value.file.clone());
    if let Some(graph) = &stated.route_graph {
        Ok(WorldSpec::RouteGraph { graph: graph.value.file.clone(), map })
    } else if let Some(grid) = &stated.grid {
        check_grid(grid).within("grid")
    } else if let Some(graph) = &stated.graph {
        check_graph(&graph.value).within("graph")
    } else if let Some(matrix) = &stated.matrix {
        check_matrix(&matrix.value).within("matrix")
    } else {
        Ok(WorldSpec::Map(map))
    }
}

fn check_grid(grid: &Stated<StatedGrid>) -> Result<WorldSpec> {
    let StatedGrid { resolution, rows } = &grid.value;
    let width = rows.first().ok_or_else(|| grid.error("there are no rows"))?.value.len();
    let mut cell_rows = Vec::with_capacity(rows.len());
    for row in rows {
        let cells: Vec<i8> = row.check(|text| text.chars().map(cell_value).collect())?;
        if cells.len() != width {
            return Err(row.error(format!("this row has {} cells, but the first has {width}", cells.len())));
        }
        cell_rows.push(cells);
    }
    // The text has the top row first, and a map the bottom one.
    cell_rows.reverse();
    let resolution = match resolution {
        Some(resolution) => resolution.check(|&metres| check_positive(metres)).within("resolution")?,
        None => DEFAULT_RESOLUTION,
    };
    let origin = [0.0; 3];
    let map = Map::new(width, rows.len(), resolution, origin, cell_rows.concat());
    map.map(WorldSpec::Grid).map_err(|error| grid.error(error.to_string()))
}

fn cell_value(symbol: char) -> Result<i8, String> {
    match symbol {
        '.' => Ok(FREE),
        '#' => Ok(OCCUPIED),
        '?' => Ok(UNKNOWN),
        other => Err(format!("'{other}' is not a cell; use '.' for free, '#' for occupied, '?' for unknown")),
    }
}

fn check_graph(graph: &StatedGraph) -> Result<WorldSpec> {
    let mut states = Names::new("state");
    let mut arcs = Vec::new();
    for edge in &graph.edges {
        let arc = check_connection(edge, &mut states)?;
        arcs.push(arc);
        arcs.push(GraphArc { from: arc.to, to: arc.from, ..arc });
    }
    for arc in &graph.arcs {
        arcs.push(check_connection(arc, &mut states)?);
    }
    Ok(WorldSpec::Graph { states: states.in_order(), arcs })
}

fn check_connection(connection: &Connection, states: &mut Names) -> Result<GraphArc> {
    Ok(GraphArc {
        from: connection.from.check(|name| states.add(name))? as u32,
        to: connection.to.check(|name| states.add(name))? as u32,
        seconds: connection.seconds.check(|&seconds| check_seconds(seconds))?,
    })
}

fn check_matrix(matrix: &StatedMatrix) -> Result<WorldSpec> {
    let mut places = Names::new("place");
    for place in &matrix.places {
        place.check(|name| places.declare(name))?;
    }
    let times = check_times(&matrix.rows, matrix.places.len()).within("times")?;
    Ok(WorldSpec::Matrix { places: places.in_order(), times })
}

fn check_times(rows: &Stated<Vec<MatrixRow>>, size: usize) -> Result<TravelMatrix> {
    if rows.value.len() != size {
        let given = rows.value.len();
        return Err(rows.error(format!("expected {size} rows, one for each place, found a list of {given}")));
    }
    let mut times = Vec::new();
    for row in &rows.value {
        if row.value.len() != size {
            return Err(row.error(format!("expected a row of {size} times, found a list of {}", row.value.len())));
        }
        for entry in &row.value {
            let seconds = entry.map(check_seconds).transpose();
            times.push(seconds.map_err(|message| row.error(message))?.map(Time::rounded_down));
        }
    }
    Ok(TravelMatrix { size, times: times.into() })
}
