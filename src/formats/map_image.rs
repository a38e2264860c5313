//! A map's image as occupancy values, by Nav2's rules.

use std::fmt::Display;
use std::io::Cursor;
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageReader, Rgba};

use crate::error::{Error, Result};
use crate::formats::files::read_file;
use crate::limits;
use crate::map::occupancy::{FREE, OCCUPIED, UNKNOWN, check_size};

/// The grey in which map savers write unknown cells.
const UNKNOWN_GREY: u8 = 205;

/// The map file's `mode`.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Interpretation {
    Trinary,
    Scale,
    Raw,
}

/// How greys become occupancy values. The thresholds have single precision, as in Nav2.
pub(super) struct Shading {
    pub interpretation: Interpretation,
    pub negate: bool,
    pub free: f32,
    pub occupied: f32,
}

impl Shading {
    fn value(&self, grey: u8) -> i8 {
        let brightness = f32::from(grey) / 255.0;
        let darkness = if self.negate { brightness } else { 1.0 - brightness };
        match self.interpretation {
            Interpretation::Raw if grey <= OCCUPIED as u8 => grey as i8,
            Interpretation::Raw => UNKNOWN,
            _ if darkness <= self.free => FREE,
            _ if darkness >= self.occupied => OCCUPIED,
            Interpretation::Trinary => UNKNOWN,
            Interpretation::Scale => (100.0 * (darkness - self.free) / (self.occupied - self.free)).round() as i8,
        }
    }
}

pub(super) struct OccupancyImage {
    pub width: usize,
    pub height: usize,
    /// From the bottom row up.
    pub cells: Vec<i8>,
    /// How many pixels have the grey of unknown, if the thresholds make that free.
    pub unknown_read_as_free: usize,
}

pub(super) fn read_occupancy(path: &Path, shading: &Shading) -> Result<OccupancyImage> {
    let image = read_image(path)?;
    let width = image.width() as usize;
    let height = image.height() as usize;
    let (greys, opacities): (Vec<u8>, Vec<u8>) = match image {
        DynamicImage::ImageLuma8(greys) => (greys.into_raw(), Vec::new()),
        other => {
            other.into_rgba8().pixels().map(|&Rgba([red, green, blue, alpha])| (luma(red, green, blue), alpha)).unzip()
        }
    };
    let mut unknown_read_as_free = 0;
    if shading.interpretation == Interpretation::Trinary && shading.value(UNKNOWN_GREY) == FREE {
        unknown_read_as_free = greys.iter().filter(|&&grey| grey == UNKNOWN_GREY).count();
    }
    let value_of_grey: [i8; 256] = std::array::from_fn(|grey| shading.value(grey as u8));
    let mut cells: Vec<i8> = greys.into_iter().map(|grey| value_of_grey[usize::from(grey)]).collect();
    if shading.interpretation != Interpretation::Raw {
        for (cell, opacity) in cells.iter_mut().zip(opacities) {
            if opacity < u8::MAX {
                *cell = UNKNOWN;
            }
        }
    }
    // An image has its top row first.
    let mut rows = cells.chunks_mut(width);
    while let (Some(top), Some(bottom)) = (rows.next(), rows.next_back()) {
        top.swap_with_slice(bottom);
    }
    Ok(OccupancyImage { width, height, cells, unknown_read_as_free })
}

/// It checks the size before it decodes, as a small file may claim a huge image.
fn read_image(path: &Path) -> Result<DynamicImage> {
    let refuse = |error: &dyn Display| {
        Error::input(format!("not a usable PGM, PNG or BMP image, nor a JPEG one: {error}")).in_file(path)
    };
    let bytes = read_file(path, limits::IMAGE_BYTES)?;
    let reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|error| refuse(&error))?;
    let decoder = reader.into_decoder().map_err(|error| refuse(&error))?;
    let (width, height) = decoder.dimensions();
    check_size(width as usize, height as usize).map_err(|error| error.in_file(path))?;
    DynamicImage::from_decoder(decoder).map_err(|error| refuse(&error))
}

/// Rec. 601's weights, in thousandths, and rounded to the nearest.
fn luma(red: u8, green: u8, blue: u8) -> u8 {
    ((299 * u32::from(red) + 587 * u32::from(green) + 114 * u32::from(blue) + 500) / 1000) as u8
}
