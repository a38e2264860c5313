//! Loads a map's YAML file and image as Jazzy's nav2_map_server (1.3.7 and later) does.

use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageReader};
use serde::Deserialize;

use super::map::{Map, check_size};
use crate::error::{Error, Result};
use crate::text::{self, Source, quoted};
use crate::{files, limits};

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

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

struct Shading {
    mode: Mode,
    negate: bool,
    free: f32,
    occupied: f32,
}

/// The grey in which map savers write unknown cells.
const UNKNOWN_GREY: u8 = 205;

impl Map {
    /// Loads a Nav2 map YAML file and its PGM, PNG or BMP image.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Map> {
        let path = path.as_ref();
        let text = text::decode(&files::read(path, 1 << 20)?).map_err(|error| error.in_file(path))?.text;
        let source = Source { file: Some(path.to_owned()), text, generated: false };
        load(&source, path.parent().unwrap_or(Path::new(""))).map_err(|error| source.locate(error))
    }
}

fn load(source: &Source, folder: &Path) -> Result<Map> {
    // The task parser has the limits on nesting and aliases, and the better words for a syntax error.
    let document = text::parse(&source.text)?;
    let line = |key: &str| Some(document.entries().ok()?.iter().find(|(name, _)| name.scalar() == Some(key))?.0.line);
    let refuse = |key: &str, problem: String| Error::at(line(key), format!("{key}: {problem}"));
    let number = |key: &str, text: &str| text::parse_number(text).map_err(|problem| refuse(key, problem));
    let description: Description = serde_yaml::from_str(&source.text)
        .map_err(|error| Error::at(error.location().map(|place| place.line() as u32), error.to_string()))?;

    let [x, y, yaw] = &description.origin[..] else {
        return Err(refuse("origin", "expected [x, y, yaw], with a point in any decimal".into()));
    };
    let origin = [number("origin", x)?, number("origin", y)?, number("origin", yaw)?];
    let resolution = number("resolution", &description.resolution)?;
    if resolution <= 0.0 {
        return Err(refuse("resolution", "must be more than 0".into()));
    }
    let modes = [("trinary", Mode::Trinary), ("scale", Mode::Scale), ("raw", Mode::Raw)];
    let mode = description.mode.as_deref().unwrap_or("trinary").to_lowercase();
    let unknown_mode = || refuse("mode", text::unknown("mode", &mode, modes.map(|(name, _)| name)));
    let negate =
        description.negate.parse::<i64>().ok().map(|value| value != 0).or(text::parse_flag(&description.negate));
    let shading = Shading {
        mode: modes.iter().find(|(name, _)| *name == mode).ok_or_else(unknown_mode)?.1,
        negate: negate
            .ok_or_else(|| refuse("negate", format!("expected 0 or 1, found {}", quoted(&description.negate))))?,
        free: number("free_thresh", &description.free_thresh)? as f32,
        occupied: number("occupied_thresh", &description.occupied_thresh)? as f32,
    };

    let image = read_image(&folder.join(&description.image)).map_err(|error| refuse("image", error.to_string()))?;
    let (width, height) = (image.width() as usize, image.height() as usize);
    let (cells, unknown_greys) = shading.occupancy(image);
    let mut map = Map::new(width, height, resolution, origin, cells)?;
    for warning in &mut map.warnings {
        *warning = source.warning(line("origin").unwrap_or(1), &warning.message);
    }
    if unknown_greys > 0 && shading.mode == Mode::Trinary && shading.value(UNKNOWN_GREY) == 0 {
        let message = format!(
            "{unknown_greys} pixels have grey 205, which map savers write for unknown, but this threshold makes them free \
             (in Nav2 too); set free_thresh: 0.196 to keep them unknown"
        );
        map.warnings.push(source.warning(line("free_thresh").unwrap_or(1), message));
    }
    Ok(map)
}

fn read_image(path: &Path) -> Result<DynamicImage> {
    let refuse = |error: &dyn std::fmt::Display| {
        Error::input(format!("not a usable PGM, PNG or BMP image: {error}")).in_file(path)
    };
    let bytes = files::read(path, limits::IMAGE_BYTES)?;
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| refuse(&error))?;
    let decoder = reader.into_decoder().map_err(|error| refuse(&error))?;
    let (width, height) = decoder.dimensions();
    check_size(width as usize, height as usize).map_err(|error| error.in_file(path))?;
    DynamicImage::from_decoder(decoder).map_err(|error| refuse(&error))
}

impl Shading {
    fn value(&self, grey: u8) -> i8 {
        let brightness = f32::from(grey) / 255.0;
        let darkness = if self.negate { brightness } else { 1.0 - brightness };
        match self.mode {
            Mode::Raw if grey <= 100 => grey as i8,
            Mode::Raw => -1,
            _ if darkness <= self.free => 0,
            _ if darkness >= self.occupied => 100,
            Mode::Trinary => -1,
            Mode::Scale => (100.0 * (darkness - self.free) / (self.occupied - self.free)).round() as i8,
        }
    }

    /// The cells from the bottom row up, and how many pixels have the grey of unknown.
    fn occupancy(&self, image: DynamicImage) -> (Vec<i8>, usize) {
        let width = image.width() as usize;
        let (greys, opacity): (Vec<u8>, Vec<u8>) = match image {
            DynamicImage::ImageLuma8(greys) => (greys.into_raw(), Vec::new()),
            other => other.into_rgba8().pixels().map(|&image::Rgba([r, g, b, alpha])| (luma(r, g, b), alpha)).unzip(),
        };
        let unknown_greys = greys.iter().filter(|&&grey| grey == UNKNOWN_GREY).count();
        let values: [i8; 256] = std::array::from_fn(|grey| self.value(grey as u8));
        let mut cells: Vec<i8> = greys.into_iter().map(|grey| values[usize::from(grey)]).collect();
        if self.mode != Mode::Raw {
            cells.iter_mut().zip(opacity).filter(|(_, alpha)| *alpha < 255).for_each(|(cell, _)| *cell = -1);
        }
        let mut rows = cells.chunks_mut(width);
        while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
            top.swap_with_slice(bottom);
        }
        (cells, unknown_greys)
    }
}

/// Rec. 601 weights.
fn luma(red: u8, green: u8, blue: u8) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000) as u8
}
