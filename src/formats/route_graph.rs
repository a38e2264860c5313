//! Loads a route graph's GeoJSON file as `nav2_route` does. An edge's own coordinates are never read.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Error, Line, Result, Within};
use crate::formats::encoding::decode;
use crate::formats::files::read_file;
use crate::formats::yaml::parse::{Lenient, parse_leniently};
use crate::formats::yaml::tree::Element;
use crate::formats::yaml::values::read_number;
use crate::geometry::Point;
use crate::limits;
use crate::map::route_graph::{RouteEdge, RouteGraph, RouteNode};
use crate::task::lazy_file::LazyFile;
use crate::task::quantity::check_non_negative;
use crate::task::source::Source;
use crate::wording::{is_a_slip_for, quoted};

const METADATA_KEYS: [&str; 3] = ["abs_time_taken", "abs_speed_limit", "speed_limit"];

/// A file with a fault on every line should not bury the plan.
const MOST_WARNINGS: usize = 10;

impl RouteGraph {
    /// Loads a Nav2 route graph from its GeoJSON file.
    pub fn from_file(path: impl AsRef<Path>) -> Result<RouteGraph> {
        let path = path.as_ref();
        let text = decode(&read_file(path, limits::TEXT_BYTES)?).map_err(|error| error.in_file(path))?.text;
        let parsed = parse_leniently(&text);
        let source = Source { file: Some(path.to_owned()), text: Some(text) };
        let read = |Lenient { document, warnings }| GraphReader { warnings, ..GraphReader::default() }.read(&document);
        let mut graph = parsed.and_then(read).map_err(|error| source.locate(error))?;
        graph.warnings.truncate(MOST_WARNINGS);
        for warning in &mut graph.warnings {
            *warning = source.warning(warning.line, &warning.message);
        }
        Ok(graph)
    }
}

/// The route graph that a task names at `line`.
pub(super) fn lazy_route_graph(path: PathBuf, line: Line) -> LazyFile<RouteGraph> {
    LazyFile::new(path, line, |path, line| match path.metadata() {
        Ok(_) => RouteGraph::from_file(path),
        Err(error) => Err(Error::at(line, format!("graph: {} cannot be read: {error}", path.display()))),
    })
}

/// The value of a key, whatever its case. `None` also if it is null.
fn value<'a>(element: &'a Element, key: &str) -> Option<&'a Element> {
    element.entry_in_any_case(key).map(|entry| &entry.value).filter(|value| !value.is_null())
}

fn required<'a>(element: &'a Element, key: &str) -> Result<&'a Element> {
    value(element, key).ok_or_else(|| element.error(format!("the key '{key}' is missing")))
}

/// It belongs under `properties`, but files that were edited by hand also have it beside that, or inside `geometry`.
fn property<'a>(feature: &'a Element, key: &str) -> Option<&'a Element> {
    let geometry = value(feature, "geometry");
    let homes = [value(feature, "properties"), Some(feature), geometry.and_then(|inner| value(inner, "properties"))];
    homes.into_iter().chain([geometry]).flatten().find_map(|home| value(home, key))
}

fn read_id(feature: &Element, key: &str) -> Result<u32> {
    let element = property(feature, key).ok_or_else(|| feature.error(format!("the property '{key}' is missing")))?;
    let number = element.scalar().and_then(|text| text.trim().parse::<f64>().ok());
    let id = number.filter(|&number| f64::from(number as u32) == number).map(|number| number as u32);
    id.ok_or_else(|| element.expected(&format!("a whole number from 0 to {}", u32::MAX))).within(key)
}

/// A height is ignored, and so are brackets too many.
fn read_point(coordinates: &Element) -> Result<Point> {
    match coordinates.items() {
        Some([inner]) => read_point(inner),
        Some([x, y] | [x, y, _]) => Ok([read_number(x)?.value, read_number(y)?.value]),
        _ => Err(coordinates.expected("[x, y], with a point in any decimal")),
    }
}

#[derive(Default)]
struct GraphReader {
    nodes: Vec<RouteNode>,
    index_of_id: FxHashMap<u32, u32>,
    /// That of the first node to name one.
    frame: Option<String>,
    warnings: Vec<Diagnostic>,
}

impl GraphReader {
    fn read(mut self, document: &Element) -> Result<RouteGraph> {
        let features = value(document, "features").and_then(Element::items);
        let features =
            features.ok_or_else(|| document.error("not a GeoJSON route graph: it has no list of 'features'"))?;
        if features.len() > limits::GRAPH_FEATURES {
            return Err(document.error(format!("more than the limit of {} nodes and edges", limits::GRAPH_FEATURES)));
        }
        let mut lines = Vec::new();
        for feature in features {
            let geometry = property(feature, "geometry").ok_or_else(|| feature.error("a feature has no 'geometry'"))?;
            let kind = required(geometry, "type").and_then(|kind| kind.text("a type")).within("geometry")?;
            match kind.to_lowercase().as_str() {
                "point" => self.add_node(feature, geometry).within("a node")?,
                "linestring" | "multilinestring" => lines.push(feature),
                _ => self
                    .warn(geometry, format!("a feature of type {} is no node or edge, and is ignored", quoted(kind))),
            }
        }
        if self.nodes.is_empty() {
            return Err(document.error("the route graph has no nodes"));
        }
        let edges = lines.into_iter().map(|feature| self.read_edge(feature)).collect::<Result<Vec<_>>>();
        let edges = edges.within("an edge")?.into_iter().filter(|edge| edge.from != edge.to).collect();
        Ok(RouteGraph { nodes: self.nodes.into(), edges, frame: self.frame, warnings: self.warnings })
    }

    fn add_node(&mut self, feature: &Element, geometry: &Element) -> Result<()> {
        let id = read_id(feature, "id")?;
        let point = read_point(required(geometry, "coordinates")?).within("coordinates")?;
        self.check_frame(feature)?;
        match self.index_of_id.get(&id).map(|&index| &mut self.nodes[index as usize]) {
            Some(earlier) if earlier.point == point => {}
            Some(earlier) => {
                let message = format!("the id {id} is given to a node at {:?} too; this one counts", earlier.point);
                earlier.point = point;
                self.warn(feature, message);
            }
            None => {
                self.index_of_id.insert(id, self.nodes.len() as u32);
                self.nodes.push(RouteNode { id, point });
            }
        }
        Ok(())
    }

    fn check_frame(&mut self, feature: &Element) -> Result<()> {
        let frame = property(feature, "frame").and_then(Element::scalar).unwrap_or_default().trim_start_matches('/');
        match &self.frame {
            _ if frame.is_empty() => {}
            Some(first) if first != frame => {
                let frames = format!("it is in frame {}, but an earlier one is in {}", quoted(frame), quoted(first));
                return Err(feature.error(format!("{frames}; all must be in the map's")));
            }
            Some(_) => {}
            None => {
                if frame != "map" {
                    self.warn(
                        feature,
                        format!("the nodes are in frame {}, which is taken to be the map's", quoted(frame)),
                    );
                }
                self.frame = Some(frame.to_owned());
            }
        }
        Ok(())
    }

    /// Any key is legal there, but a limit must not be lost in silence.
    fn check_metadata(&mut self, feature: &Element) {
        let Some(metadata) = property(feature, "metadata") else { return };
        let Ok(entries) = metadata.entries() else {
            return self.warn(metadata, "metadata is not used, as it is not keys with values".into());
        };
        for key in entries.iter().filter_map(|entry| entry.key.scalar()) {
            let is_known = METADATA_KEYS.iter().any(|known| known.eq_ignore_ascii_case(key));
            if let Some(meant) = METADATA_KEYS.iter().find(|known| !is_known && is_a_slip_for(key, known)) {
                self.warn(metadata, format!("metadata: {} is not used; did you mean '{meant}'?", quoted(key)));
            }
        }
    }

    fn read_edge(&mut self, feature: &Element) -> Result<RouteEdge> {
        self.check_metadata(feature);
        let node = |key: &str| {
            let id = read_id(feature, key)?;
            self.index_of_id.get(&id).copied().ok_or_else(|| feature.error(format!("{key}: no node has the id {id}")))
        };
        let amount = |key: &str| {
            let element = property(feature, "metadata").and_then(|metadata| value(metadata, key));
            let read = |element: &Element| read_number(element)?.check(|&number| check_non_negative(number));
            element.or(property(feature, key)).map(read).transpose().within(key)
        };
        // As in Nav2, a limit of 0 is none.
        let limit = |key: &str| Ok::<_, Error>(amount(key)?.filter(|&limit| limit > 0.0));
        let from = node("startid")?;
        Ok(RouteEdge {
            from,
            to: node("endid")?,
            seconds: amount("abs_time_taken")?,
            top_speed: limit("abs_speed_limit")?.unwrap_or(f64::INFINITY),
            speed_share: limit("speed_limit")?.map_or(1.0, |limit| self.share_of(limit, feature)),
        })
    }

    /// Nav2 documents a percentage, but its own sample has a fraction.
    fn share_of(&mut self, speed_limit: f64, feature: &Element) -> f64 {
        if speed_limit > 1.0 {
            return (speed_limit / 100.0).min(1.0);
        }
        let percent = (speed_limit * 1e8).round() / 1e6;
        self.warn(feature, format!("speed_limit: {speed_limit} is taken to mean {percent}% of the robot's speed"));
        speed_limit
    }

    /// Once, however many features it is true of.
    fn warn(&mut self, element: &Element, message: String) {
        if self.warnings.len() < MOST_WARNINGS && self.warnings.iter().all(|warning| warning.message != message) {
            self.warnings.push(Diagnostic::new(element.line, message));
        }
    }
}
