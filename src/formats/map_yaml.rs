//! Loads a map's YAML file as Jazzy's nav2_map_server (1.3.7 and later) does. It also takes some files that Nav2 refuses,
//! and then warns of what it has assumed.

use std::path::{Path, PathBuf};

use crate::error::{Diagnostic, Error, Line, Result, Within};
use crate::formats::encoding::decode;
use crate::formats::files::{find_by_name, read_file, resolve};
use crate::formats::map_image::{Interpretation, Shading, read_occupancy};
use crate::formats::yaml::parse::{Lenient, parse_leniently};
use crate::formats::yaml::tree::Element;
use crate::formats::yaml::values::{parse_flag, read_number};
use crate::limits;
use crate::map::occupancy::Map;
use crate::task::lazy_file::LazyFile;
use crate::task::source::Source;
use crate::wording::{quoted, unknown};

impl Map {
    /// Loads a Nav2 map YAML file and its PGM, PNG, BMP or JPEG image.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Map> {
        let path = &resolve(Path::new(""), path.as_ref());
        let text = decode(&read_file(path, limits::MAP_YAML_BYTES)?).map_err(|error| error.in_file(path))?.text;
        let parsed = parse_leniently(&with_windows_paths_literal(&text));
        let source = Source { file: Some(path.to_owned()), text: Some(text) };
        let load = |Lenient { document, warnings }| {
            MapReader { document: &document, warnings }.load(path.parent().unwrap_or(Path::new("")))
        };
        let mut map = parsed.and_then(load).map_err(|error| source.locate(error))?;
        for warning in &mut map.warnings {
            *warning = source.warning(warning.line, &warning.message);
        }
        Ok(map)
    }
}

/// The map that a task names at `line`.
pub(super) fn lazy_map(path: PathBuf, line: Line) -> LazyFile<Map> {
    LazyFile::new(path, line, |path, line| match path.metadata() {
        Ok(_) => Map::from_file(path),
        Err(error) => Err(Error::at(line, format!("map: {} cannot be read: {error}", path.display()))),
    })
}

/// Between double quotes, YAML would take the backslashes of `"C:\maps\room.pgm"` for escapes.
fn with_windows_paths_literal(text: &str) -> String {
    let is_such_a_line = |line: &str| {
        let value = line.strip_prefix("image:").map(str::trim_start).unwrap_or_default();
        value.starts_with('"') && !value.contains(r"\\") && (value.contains(r":\") || value.contains(r".\"))
    };
    let literal = |line: &str| if is_such_a_line(line) { line.replace('\\', r"\\") } else { line.to_owned() };
    text.split_inclusive('\n').map(literal).collect()
}

/// Like Nav2, it ignores other keys.
struct MapReader<'a> {
    document: &'a Element,
    warnings: Vec<Diagnostic>,
}

impl<'a> MapReader<'a> {
    fn load(mut self, folder: &Path) -> Result<Map> {
        self.document.entries().map_err(|_| self.document.expected("a Nav2 map description"))?;
        let image_path = self.image_path(folder)?;
        let origin = self.origin()?;
        let resolution = self.number("resolution")?;
        if resolution <= 0.0 {
            return Err(self.error("resolution", "must be more than 0"));
        }
        let shading = self.shading()?;
        let image = read_occupancy(&image_path, &shading).map_err(|error| self.error("image", &error.to_string()))?;
        let mut map = Map::new(image.width, image.height, resolution, origin, image.cells)?;
        // So far it can only have warned of its origin.
        for warning in &map.warnings {
            self.warn("origin", warning.message.clone());
        }
        if image.unknown_read_as_free > 0 && shading.free <= 1.0 {
            let message = format!(
                "{} pixels have grey 205, which map savers write for unknown, but this threshold makes them free \
                 (in Nav2 too); set free_thresh: 0.196 to keep them unknown",
                image.unknown_read_as_free
            );
            self.warn("free_thresh", message);
        }
        map.warnings = self.warnings;
        Ok(map)
    }

    /// A map that was copied from another machine often still has the path that its image had there.
    fn image_path(&mut self, folder: &Path) -> Result<PathBuf> {
        let written = self.value("image")?.text("a file name").within("image")?;
        let path = resolve(folder, Path::new(written));
        let name = written.rsplit(['/', '\\']).next().unwrap_or(written);
        if !path.exists()
            && let Some(beside) = find_by_name(folder, name)
        {
            let found = beside.file_name().unwrap_or_default().to_string_lossy();
            let advice = format!("Nav2 needs 'image: {found}'");
            self.warn(
                "image",
                format!("{} does not exist, so the image beside this file is used; {advice}", quoted(written)),
            );
            return Ok(beside);
        }
        Ok(path)
    }

    fn origin(&mut self) -> Result<[f64; 3]> {
        let origin = self.value("origin")?;
        let Some([x, y, yaw]) = origin.items() else {
            return Err(origin.expected("[x, y, yaw], with a point in any decimal").within("origin"));
        };
        let read = |element: &Element| read_number(element).map(|number| number.value).within("origin");
        // Some map savers write this for a yaw that they never set.
        let word = yaw.scalar().unwrap_or_default().trim_start_matches(['+', '-', '.']).trim_end_matches("(ind)");
        if word.eq_ignore_ascii_case("nan") {
            self.warn("origin", "the origin's yaw is not a number, and is taken as 0; Nav2 needs a 0 there".into());
            return Ok([read(x)?, read(y)?, 0.0]);
        }
        Ok([read(x)?, read(y)?, read(yaw)?])
    }

    fn shading(&mut self) -> Result<Shading> {
        let mode = self.document.entry("mode").map(|entry| &entry.value).filter(|mode| !mode.is_null());
        let mode = mode.map_or(Ok("trinary"), |mode| mode.text("a mode")).within("mode")?;
        let interpretation = match mode.to_lowercase().as_str() {
            "trinary" => Interpretation::Trinary,
            "scale" => Interpretation::Scale,
            "raw" => Interpretation::Raw,
            other => return Err(self.error("mode", &unknown("mode", other, ["trinary", "scale", "raw"]))),
        };
        let negate = self.value("negate")?;
        let as_flag = |text: &str| text.trim().parse::<i64>().ok().map(|number| number != 0).or(parse_flag(text));
        let negate = negate.scalar().and_then(as_flag).ok_or_else(|| negate.expected("0 or 1")).within("negate")?;
        let free = self.number("free_thresh")? as f32;
        let occupied = self.number("occupied_thresh")? as f32;
        if interpretation != Interpretation::Raw {
            self.check_thresholds(free, occupied);
        }
        Ok(Shading { interpretation, negate, free, occupied })
    }

    fn check_thresholds(&mut self, free: f32, occupied: f32) {
        const RISK: &str = "no cell is occupied (in Nav2 too), and routes go through walls";
        let (key, value) = if occupied > 1.0 { ("occupied_thresh", occupied) } else { ("free_thresh", free) };
        if value > 1.0 {
            let advice = format!("thresholds are shares from 0 to 1, so for {value}% write {}", value / 100.0);
            self.warn(key, format!("{key} is {value}, which exceeds 1, so {RISK}; {advice}"));
        } else if free > occupied {
            self.warn(key, format!("free_thresh is above occupied_thresh ({occupied}); the two may be swapped"));
        }
    }

    fn value(&self, key: &str) -> Result<&'a Element> {
        if let Some(entry) = self.document.entry(key) {
            return Ok(&entry.value);
        }
        Err(match self.document.entry_in_any_case(key) {
            Some(entry) => entry.key.error(format!("missing field `{key}`; Nav2 needs its keys in lower case")),
            None => self.document.error(format!("missing field `{key}`")),
        })
    }

    fn number(&self, key: &str) -> Result<f64> {
        Ok(read_number(self.value(key)?).within(key)?.value)
    }

    fn error(&self, key: &str, problem: &str) -> Error {
        Error::at(self.line_of(key), format!("{key}: {problem}"))
    }

    fn warn(&mut self, key: &str, message: String) {
        self.warnings.push(Diagnostic::new(self.line_of(key), message));
    }

    fn line_of(&self, key: &str) -> Line {
        self.document.entry(key)?.key.line
    }
}
