//! What an eased line must keep out of, and how far away that is. Points and lengths here are in cells.

use nalgebra::Vector2;
use rustc_hash::FxHashMap;

use crate::map::cell::Cell;
use crate::map::lattice::EPSILON;
use crate::sets::Regions;
use crate::world::grid::cells::Grid;

pub(super) type Vector = Vector2<f64>;

/// Distances are measured on a lattice of this spacing, in metres, whatever the map's resolution.
const SAMPLE_SPACING: f64 = 0.05;

/// What is wrong with a cell. The greater is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Hazard {
    None,
    /// Within the robot's radius of an obstacle, or in a region's margin.
    TooNear,
    Wall,
    Region,
}

pub(super) struct Terrain<'a> {
    grid: &'a Grid,
    /// The task's own regions, without their margins.
    declared: Regions,
    /// The regions and margins that the line may be in.
    allowed: Regions,
    spacing: f64,
    /// No distance is measured further than this.
    reach: f64,
    /// From a sample to those within reach, nearest first.
    offsets: Vec<[i32; 2]>,
    distances: FxHashMap<[i32; 2], f64>,
}

fn cell_under(point: Vector) -> Cell {
    Cell::new((point.x + EPSILON).floor() as i32, (point.y + EPSILON).floor() as i32)
}

fn length([x, y]: [i32; 2]) -> f64 {
    f64::from(x).hypot(f64::from(y))
}

impl<'a> Terrain<'a> {
    /// Entering a region lifts its margin.
    pub fn new(grid: &'a Grid, mut allowed: Regions, clearance: f64) -> Terrain<'a> {
        for part in &grid.margin_parts {
            if allowed.has(part.around) {
                allowed |= Regions::only(part.painted_as);
            }
        }
        let spacing = SAMPLE_SPACING / grid.lattice().resolution;
        let most = (clearance / spacing).ceil() as i32 + 2;
        let mut offsets: Vec<[i32; 2]> = (-most..=most).flat_map(|x| (-most..=most).map(move |y| [x, y])).collect();
        offsets.retain(|&offset| length(offset) <= f64::from(most));
        offsets.sort_by(|&a, &b| length(a).total_cmp(&length(b)));
        let declared = (0..grid.rules.regions.len()).collect();
        let reach = f64::from(most) * spacing;
        Terrain { grid, declared, allowed, spacing, reach, offsets, distances: FxHashMap::default() }
    }

    /// The task's own regions at a point.
    pub fn regions(&self, point: Vector) -> Regions {
        self.on_the_map(point).map_or(Regions::NONE, |cell| self.grid.regions(cell) & self.declared)
    }

    pub fn speed(&self, point: Vector) -> f64 {
        self.on_the_map(point).map_or(0.0, |cell| self.grid.class(cell).speed)
    }

    pub fn is_free(&self, point: Vector) -> bool {
        self.on_the_map(point).is_some_and(|cell| self.grid.is_free(cell))
    }

    /// Whether the straight way from one point to another enters a wall, other than one that it begins in.
    pub fn is_behind_a_wall(&self, from: Vector, to: Vector) -> bool {
        let pieces = (2.0 * (to - from).norm()).ceil();
        let is_wall = |piece: &u32| {
            let point = from.lerp(&to, f64::from(*piece) / pieces.max(1.0));
            self.on_the_map(point).is_none_or(|cell| self.grid.free_space.is_wall(cell))
        };
        (0..=pieces as u32).skip_while(is_wall).any(|piece| is_wall(&piece))
    }

    fn on_the_map(&self, point: Vector) -> Option<Cell> {
        Some(cell_under(point)).filter(|&cell| self.grid.free_space.walls.is_inside(cell))
    }

    fn hazard(&self, cell: Cell) -> Hazard {
        if !self.grid.free_space.walls.is_inside(cell) {
            return Hazard::Wall;
        }
        let forbidden = self.grid.regions(cell) - self.allowed;
        if forbidden.meets(self.declared) {
            Hazard::Region
        } else if self.grid.free_space.is_wall(cell) {
            Hazard::Wall
        } else if !forbidden.is_empty() || !self.grid.is_free(cell) {
            Hazard::TooNear
        } else {
            Hazard::None
        }
    }

    /// The worst that a straight line may meet. As with a diagonal move, it cuts no corner.
    pub fn hazard_between(&self, from: Vector, to: Vector) -> Hazard {
        let pieces = (to - from).abs().max().ceil().max(1.0);
        let mut last = cell_under(from);
        let mut worst = self.hazard(last);
        for piece in 1..=pieces as u32 {
            let next = cell_under(from.lerp(&to, f64::from(piece) / pieces));
            for cell in [next, Cell::new(last.x, next.y), Cell::new(next.x, last.y)] {
                worst = worst.max(self.hazard(cell));
            }
            last = next;
        }
        worst
    }

    /// How far the nearest hazard is, interpolated between the four samples around the point.
    pub fn distance(&mut self, point: Vector) -> f64 {
        let in_samples = point / self.spacing - Vector::repeat(0.5);
        let corner = in_samples.map(f64::floor);
        let share = in_samples - corner;
        let mut distance = 0.0;
        for (dx, weight_x) in [(0, 1.0 - share.x), (1, share.x)] {
            for (dy, weight_y) in [(0, 1.0 - share.y), (1, share.y)] {
                distance += weight_x * weight_y * self.distance_of_sample([corner.x as i32 + dx, corner.y as i32 + dy]);
            }
        }
        distance
    }

    /// The way in which that distance grows. It fades to nothing in the middle of a passage.
    pub fn slope(&mut self, point: Vector) -> Vector {
        let step = self.spacing;
        let mut along = |axis: Vector| self.distance(point + axis * step) - self.distance(point - axis * step);
        Vector::new(along(Vector::x()), along(Vector::y())) / (2.0 * step)
    }

    fn distance_of_sample(&mut self, [x, y]: [i32; 2]) -> f64 {
        if let Some(&known) = self.distances.get(&[x, y]) {
            return known;
        }
        let is_hazard = |[dx, dy]: &&[i32; 2]| {
            let sample = Vector::new(f64::from(x + dx) + 0.5, f64::from(y + dy) + 0.5) * self.spacing;
            self.hazard(cell_under(sample)) != Hazard::None
        };
        let distance = self.offsets.iter().find(is_hazard).map_or(self.reach, |&offset| length(offset) * self.spacing);
        self.distances.insert([x, y], distance);
        distance
    }
}
