//! Occupancy grids, and where their cells lie in the map frame.

use std::sync::Arc;

use nalgebra::{Isometry2, Point2, Vector2};

use super::Cell;
use crate::error::{Diagnostic, Error, Result};
use crate::limits;

/// An occupancy grid, as in `nav_msgs/OccupancyGrid`. Clones are cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    pub(crate) frame: Frame,
    pub(crate) cells: Arc<Vec<i8>>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Map {
    /// `cells` holds `width * height` values, row by row from the bottom: 0 to 100 for occupancy, -1 for unknown.
    /// `origin` is the x, y and yaw of the outer corner of the first cell.
    pub fn new(width: usize, height: usize, resolution: f64, origin: [f64; 3], cells: Vec<i8>) -> Result<Map> {
        check_size(width, height)?;
        if cells.len() != width * height {
            let (given, needed) = (cells.len(), width * height);
            return Err(Error::input(format!(
                "the map's data has length {given}, but {width} x {height} cells need {needed}"
            )));
        }
        if !(1e-6..=limits::METRES).contains(&resolution) {
            return Err(Error::input(format!("the map's resolution is {resolution}; it must be positive and finite")));
        }
        if !origin.iter().all(|value| value.abs() <= limits::METRES) {
            return Err(Error::input(format!("the map's origin is {origin:?}; it must be finite")));
        }
        let pose = Isometry2::new(Vector2::new(origin[0], origin[1]), origin[2]);
        let mut map =
            Map { frame: Frame { width, height, resolution, pose }, cells: Arc::new(cells), warnings: Vec::new() };
        if map.frame.is_rotated() {
            let yaw = origin[2];
            let message =
                format!("the map's origin is rotated by {yaw} rad; plans honour that, but Nav2's costmaps ignore it");
            map.warnings.push(Diagnostic::new(None, message));
        }
        Ok(map)
    }

    /// The map with a rectangle of cells replaced.
    pub(crate) fn patched(&self, (x, y): Cell, [width, height]: [usize; 2], cells: &[i8]) -> Result<Map> {
        let fits = |from: i32, size: usize, side: usize| {
            usize::try_from(from).is_ok_and(|from| size <= side && from + size <= side)
        };
        if !fits(x, width, self.frame.width) || !fits(y, height, self.frame.height) || cells.len() != width * height {
            let length = cells.len();
            return Err(Error::input(format!(
                "a patch of {width} x {height} cells at ({x}, {y}), with data of length {length}, does not fit the map"
            )));
        }
        let mut map = self.clone();
        for (row, values) in (y..).zip(cells.chunks(width.max(1))) {
            Arc::make_mut(&mut map.cells)[self.frame.index((x, row))..][..width].copy_from_slice(values);
        }
        Ok(map)
    }

    /// The value under a point, if the map reaches there.
    pub(crate) fn sample(&self, point: [f64; 2]) -> Option<i8> {
        self.frame.cell_at(point).map(|cell| self.cells[self.frame.index(cell)])
    }
}

pub(super) fn check_size(width: usize, height: usize) -> Result<()> {
    let problem = if width == 0 || height == 0 {
        "it is empty".to_owned()
    } else if width.max(height) > limits::MAP_SIDE || width * height > limits::MAP_CELLS {
        format!("the limit is {} to a side and {} in all", limits::MAP_SIDE, limits::MAP_CELLS)
    } else {
        return Ok(());
    };
    Err(Error::input(format!("the map has {width} x {height} cells: {problem}")))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub width: usize,
    pub height: usize,
    pub resolution: f64,
    pose: Isometry2<f64>,
}

impl Frame {
    pub fn is_rotated(&self) -> bool {
        self.pose.rotation.angle().abs() > 1e-9
    }

    /// From the map frame to cells: the first cell covers 0 to 1 on both axes.
    pub fn to_grid(self, [x, y]: [f64; 2]) -> [f64; 2] {
        (self.pose.inverse_transform_point(&Point2::new(x, y)) / self.resolution).into()
    }

    pub fn to_map(self, [x, y]: [f64; 2]) -> [f64; 2] {
        (self.pose * (Point2::new(x, y) * self.resolution)).into()
    }

    /// A point on a boundary belongs to the upper cell.
    pub fn cell_at(&self, point: [f64; 2]) -> Option<Cell> {
        let [x, y] = self.to_grid(point).map(|value| (value + 1e-9).floor());
        ((0.0..self.width as f64).contains(&x) && (0.0..self.height as f64).contains(&y))
            .then_some((x as i32, y as i32))
    }

    /// Rounded to a nanometre, so that 1.025 prints as such.
    pub fn centre(&self, (x, y): Cell) -> [f64; 2] {
        self.to_map([f64::from(x) + 0.5, f64::from(y) + 0.5]).map(|value| (value * 1e9).round() / 1e9 + 0.0)
    }

    pub fn index(&self, (x, y): Cell) -> usize {
        y as usize * self.width + x as usize
    }

    pub fn cell(&self, index: usize) -> Cell {
        ((index % self.width) as i32, (index / self.width) as i32)
    }

    /// The least and the greatest coordinates in the map frame.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let (width, height) = (self.width as f64, self.height as f64);
        extent([[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]].map(|corner| self.to_map(corner)))
    }
}

pub(crate) fn extent(points: impl IntoIterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    let grow = |[low, high]: [[f64; 2]; 2], [x, y]: [f64; 2]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    };
    points.into_iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], grow)
}

pub(crate) fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// A Nav2 speed mask. Where its value is not 0, the speed limit is `base + multiplier * value`.
#[derive(Clone, Debug, PartialEq)]
pub struct SpeedMask {
    pub(crate) mask: Map,
    base: f64,
    multiplier: f64,
    percent: bool,
}

impl SpeedMask {
    /// Limits in percent of the robot's speed. Nav2's examples have base 100 and multiplier -1.
    pub fn percent(mask: Map, base: f64, multiplier: f64) -> SpeedMask {
        SpeedMask { mask, base, multiplier, percent: true }
    }

    /// Limits in metres a second.
    pub fn absolute(mask: Map, base: f64, multiplier: f64) -> SpeedMask {
        SpeedMask { mask, base, multiplier, percent: false }
    }

    /// As in Nav2, a result that is 0 or out of range is no limit.
    pub(super) fn limit(&self, value: i8, full_speed: f64) -> Option<f64> {
        let limit =
            (self.base + self.multiplier * f64::from(value)) * if self.percent { full_speed / 100.0 } else { 1.0 };
        (value > 0 && limit > 1e-6 && limit < full_speed).then_some(limit)
    }
}
