//! Loads a map's YAML file as Jazzy's nav2_map_server (1.3.7 and later) does.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::error::{Error, Line, Result};
use crate::formats::encoding::decode;
use crate::formats::files::read_file;
use crate::formats::map_image::{Interpretation, Shading, read_occupancy};
use crate::formats::yaml::parse::parse;
use crate::formats::yaml::tree::Element;
use crate::formats::yaml::values::parse_flag;
use crate::limits;
use crate::map::occupancy::Map;
use crate::task::lazy_map::LazyMap;
use crate::task::quantity::parse_number;
use crate::task::source::Source;
use crate::wording::{quoted, unknown};

/// Values are taken as text, so that quoted numbers are read too. Like Nav2, it ignores other keys.
#[derive(Deserialize)]
#[serde(expecting = "a Nav2 map description")]
struct Description {
    image: String,
    resolution: String,
    origin: Vec<String>,
    negate: String,
    free_thresh: String,
    occupied_thresh: String,
    mode: Option<String>,
}

impl Map {
    /// Loads a Nav2 map YAML file and its PGM, PNG or BMP image.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Map> {
        let path = path.as_ref();
        let text = decode(&read_file(path, limits::MAP_YAML_BYTES)?).map_err(|error| error.in_file(path))?.text;
        let source = Source { file: Some(path.to_owned()), text: Some(text.clone()) };
        let folder = path.parent().unwrap_or(Path::new(""));
        MapReader::new(&text, &source).and_then(|reader| reader.load(folder)).map_err(|error| source.locate(error))
    }
}

/// The map that a task names at `line`.
pub(super) fn lazy_map(path: PathBuf, line: Line) -> LazyMap {
    LazyMap::new(path, line, |path, line| match path.metadata() {
        Ok(_) => Map::from_file(path),
        Err(error) => Err(Error::at(line, format!("map: {} cannot be read: {error}", path.display()))),
    })
}

struct MapReader<'a> {
    description: Description,
    /// Only for the lines of the keys.
    document: Element,
    source: &'a Source,
}

impl<'a> MapReader<'a> {
    fn new(text: &str, source: &'a Source) -> Result<MapReader<'a>> {
        // This goes first, as it has the limits on nesting and aliases, and the better words for a syntax error.
        let document = parse(text)?;
        let description = serde_yaml::from_str(text)
            .map_err(|error| Error::at(error.location().map(|place| place.line() as u32), error.to_string()))?;
        Ok(MapReader { description, document, source })
    }

    fn load(&self, folder: &Path) -> Result<Map> {
        let origin = self.origin()?;
        let resolution = self.number("resolution", &self.description.resolution)?;
        if resolution <= 0.0 {
            return Err(self.error("resolution", "must be more than 0"));
        }
        let shading = self.shading()?;
        let image = read_occupancy(&folder.join(&self.description.image), &shading);
        let image = image.map_err(|error| self.error("image", &error.to_string()))?;
        let mut map = Map::new(image.width, image.height, resolution, origin, image.cells)?;
        // So far it can only have warned of its origin.
        for warning in &mut map.warnings {
            *warning = self.source.warning(self.line_of("origin").or(Some(1)), &warning.message);
        }
        if image.unknown_read_as_free > 0 {
            let message = format!(
                "{} pixels have grey 205, which map savers write for unknown, but this threshold makes them free \
                 (in Nav2 too); set free_thresh: 0.196 to keep them unknown",
                image.unknown_read_as_free
            );
            map.warnings.push(self.source.warning(self.line_of("free_thresh").or(Some(1)), message));
        }
        Ok(map)
    }

    fn origin(&self) -> Result<[f64; 3]> {
        let [x, y, yaw] = &self.description.origin[..] else {
            return Err(self.error("origin", "expected [x, y, yaw], with a point in any decimal"));
        };
        Ok([self.number("origin", x)?, self.number("origin", y)?, self.number("origin", yaw)?])
    }

    fn shading(&self) -> Result<Shading> {
        let Description { mode, negate, free_thresh, occupied_thresh, .. } = &self.description;
        let interpretation = match mode.as_deref().unwrap_or("trinary").to_lowercase().as_str() {
            "trinary" => Interpretation::Trinary,
            "scale" => Interpretation::Scale,
            "raw" => Interpretation::Raw,
            other => return Err(self.error("mode", &unknown("mode", other, ["trinary", "scale", "raw"]))),
        };
        let as_number = negate.parse::<i64>().ok().map(|number| number != 0);
        let Some(negate) = as_number.or(parse_flag(negate)) else {
            return Err(self.error("negate", &format!("expected 0 or 1, found {}", quoted(negate))));
        };
        let free = self.number("free_thresh", free_thresh)? as f32;
        let occupied = self.number("occupied_thresh", occupied_thresh)? as f32;
        Ok(Shading { interpretation, negate, free, occupied })
    }

    fn number(&self, key: &str, text: &str) -> Result<f64> {
        parse_number(text).map_err(|problem| self.error(key, &problem))
    }

    fn error(&self, key: &str, problem: &str) -> Error {
        Error::at(self.line_of(key), format!("{key}: {problem}"))
    }

    fn line_of(&self, key: &str) -> Line {
        self.document.entry(key)?.key.line
    }
}
