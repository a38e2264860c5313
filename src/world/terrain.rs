//! The grid transition system: free cells, the regions that they lie in, and the time of each move.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::bitmap::Bitmap;
use super::floor::{Floor, resample};
use super::map::SpeedMask;
use super::roadmap::Cost;
use super::{Cell, State, shapes};
use crate::error::{Error, Result};
use crate::sets::Regions;
use crate::task::{Polarity, Shape};

/// All that the moves depend on, besides the floor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Zoning {
    pub regions: Vec<Vec<Shape>>,
    pub polarity: Polarity,
    pub speed: f64,
    pub speed_mask: Option<SpeedMask>,
    pub diagonals: bool,
    pub margin: f64,
}

impl Zoning {
    /// Each region that has a margin, with the index of an extra region that covers it and its margin.
    pub fn halos(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.polarity.avoid.iter().filter(|_| self.margin > 0.0).zip(self.regions.len()..)
    }
}

/// Cells that are alike in their regions and their speed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zone {
    pub regions: Regions,
    pub speed: f64,
}

#[derive(Debug)]
pub(crate) struct Terrain {
    pub floor: Arc<Floor>,
    pub zoning: Zoning,
    /// An index into `zones` for each cell; empty while all are alike.
    pub(super) zone_of: Vec<u16>,
    zones: Vec<Zone>,
    /// Regions that hold no free cell.
    pub vacant: Regions,
    /// The whole margin of each region that has one, and the stops near which it was lifted.
    halos: Vec<Bitmap>,
    exempt: Vec<Cell>,
}

impl Terrain {
    pub fn new(floor: Arc<Floor>, zoning: Zoning, stops: &[Cell]) -> Result<Terrain> {
        let zones = vec![Zone { regions: Regions::NONE, speed: zoning.speed }];
        let (frame, halos, exempt) = (floor.frame, Vec::new(), Vec::new());
        let mut terrain =
            Terrain { floor, zoning: zoning.clone(), zone_of: Vec::new(), zones, vacant: Regions::NONE, halos, exempt };
        if let Some(mask) = &zoning.speed_mask {
            let zone_of_value: [u16; 256] = std::array::from_fn(|value| {
                mask.limit(value as i8, zoning.speed).map_or(0, |speed| {
                    terrain.zones.push(Zone { regions: Regions::NONE, speed });
                    terrain.zones.len() as u16 - 1
                })
            });
            terrain.zone_of =
                resample(&mask.mask, frame).into_iter().map(|value| zone_of_value[value as u8 as usize]).collect();
        }
        for (index, shapes) in zoning.regions.iter().enumerate() {
            let mut cells = shapes::cells_of(shapes, frame);
            terrain.paint(&cells, index)?;
            cells.combine(&terrain.floor.blocked, |inside, blocked| inside & !blocked);
            if cells.cells().next().is_none() {
                terrain.vacant |= Regions::only(index);
            }
            if let Some((_, halo)) = zoning.halos().find(|(region, _)| *region == index) {
                let covered = terrain.halo(&cells, stops);
                terrain.paint(&covered, halo)?;
            }
        }
        terrain.exempt = terrain.stops_in_margins(stops);
        Ok(terrain)
    }

    /// A region with its margin, which does not reach through walls, and leaves a way to each stop that lies in it.
    fn halo(&mut self, region: &Bitmap, stops: &[Cell]) -> Bitmap {
        let reach = self.zoning.margin / self.floor.frame.resolution + 1e-9;
        let mut margin = region.clone();
        for _ in 0..(reach * std::f64::consts::SQRT_2).ceil() as usize {
            margin = margin.inflated(1.0);
            margin.combine(&self.floor.walls, |near, wall| near & !wall);
        }
        margin.combine(&region.inflated(reach), |joined, near| joined & near);
        margin.combine(region, |near, inside| near & !inside);
        let mut lifted = margin.blank();
        stops.iter().filter(|&&stop| margin.get(stop)).for_each(|&stop| lifted.set(stop));
        let mut covered = lifted.inflated(reach + 1.0);
        covered.combine(&margin, |lifted, near| near & !lifted);
        covered.combine(region, |near, inside| near | inside);
        self.halos.push(margin);
        covered
    }

    fn stops_in_margins(&self, stops: &[Cell]) -> Vec<Cell> {
        let mut inside: Vec<Cell> =
            stops.iter().copied().filter(|&stop| self.halos.iter().any(|halo| halo.get(stop))).collect();
        inside.sort_unstable();
        inside.dedup();
        inside
    }

    /// Whether building anew for these stops would give the same terrain.
    pub fn suits(&self, stops: &[Cell]) -> bool {
        self.stops_in_margins(stops) == self.exempt
    }

    fn paint(&mut self, cells: &Bitmap, region: usize) -> Result<()> {
        let frame = self.floor.frame;
        if self.zone_of.is_empty() {
            self.zone_of = vec![0; frame.width * frame.height];
        }
        let mut painted = FxHashMap::default();
        for cell in cells.cells() {
            let zone = &mut self.zone_of[frame.index(cell)];
            let next = u16::try_from(self.zones.len());
            let next = next.map_err(|_| Error::input("the regions overlap in more than the limit of 65535 ways"))?;
            let old = self.zones[usize::from(*zone)];
            *zone = *painted.entry(*zone).or_insert_with(|| {
                self.zones.push(Zone { regions: old.regions | Regions::only(region), ..old });
                next
            });
        }
        Ok(())
    }

    pub fn state(&self, cell: Cell) -> State {
        self.floor.frame.index(cell) as State
    }

    pub fn cell(&self, state: State) -> Cell {
        self.floor.frame.cell(state as usize)
    }

    pub fn zone(&self, cell: Cell) -> &Zone {
        &self.zones[self.zone_of.get(self.floor.frame.index(cell)).map_or(0, |&zone| usize::from(zone))]
    }

    pub fn slowest_speed(&self) -> f64 {
        self.zones.iter().map(|zone| zone.speed).fold(f64::INFINITY, f64::min)
    }

    /// Whether the robot may move from a free cell to its neighbour in `direction`.
    pub(super) fn can_move(&self, (x, y): Cell, (dx, dy): Cell) -> bool {
        let to = (x + dx, y + dy);
        let passable = |side: Cell| {
            self.floor.is_free(side)
                && (self.zone_of.is_empty()
                    || self.zone(side).regions.within(self.zone((x, y)).regions | self.zone(to).regions))
        };
        self.floor.is_free(to) && (dx == 0 || dy == 0 || passable((x + dx, y)) && passable((x, y + dy)))
    }

    /// The cost of one move in `direction`, half of it at the speed of each of the two cells.
    pub(super) fn move_cost(&self, from: Cell, to: Cell, (dx, dy): Cell) -> Cost {
        let cells = if dx != 0 && dy != 0 { std::f64::consts::SQRT_2 } else { 1.0 };
        let pace = (self.zone(from).speed.recip() + self.zone(to).speed.recip()) / 2.0;
        Cost::of(cells * self.floor.frame.resolution * pace)
    }
}
