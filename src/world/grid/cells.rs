//! The grid transition system: free cells, the regions that they lie in, and the time of each move.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::limits;
use crate::map::cell::{Cell, Offset};
use crate::map::lattice::Lattice;
use crate::sets::Regions;
use crate::world::cost::Cost;
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::margin::{Barred, DueStop, Margin, MarginPart};
use crate::world::grid::raster;
use crate::world::grid::rules::MoveRules;
use crate::world::state::State;

/// What cells that are alike share. There are few of these, so each cell holds only a small index.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellClass {
    pub regions: Regions,
    pub speed: f64,
}

#[derive(Debug)]
pub(crate) struct Grid {
    pub free_space: Arc<FreeSpace>,
    pub rules: MoveRules,
    /// The first is that of a cell in no region and under no limit.
    classes: Vec<CellClass>,
    /// For each cell, an index into `classes`; empty while all are of the first.
    pub(super) class_of: Vec<u16>,
    /// Regions that hold no free cell.
    pub vacant: Regions,
    margins: Vec<Margin>,
    pub margin_parts: Vec<MarginPart>,
    /// The stops for which the margins give way.
    stops_in_margins: Vec<DueStop>,
    /// The task's own regions, without their margins.
    pub declared: Regions,
}

impl Grid {
    pub fn new(free_space: Arc<FreeSpace>, rules: MoveRules, stops: &[DueStop]) -> Result<Grid> {
        let mut grid = Grid {
            classes: vec![CellClass { regions: Regions::NONE, speed: rules.speed }],
            class_of: Vec::new(),
            vacant: Regions::NONE,
            margins: Vec::new(),
            margin_parts: Vec::new(),
            stops_in_margins: Vec::new(),
            declared: (0..rules.regions.len()).collect(),
            free_space,
            rules,
        };
        grid.paint_speed_limits();
        for region in 0..grid.rules.regions.len() {
            grid.paint_region(region)?;
        }
        grid.stops_in_margins = grid.those_in_margins(stops);
        grid.paint_margins()?;
        grid.check_crossing_time()?;
        Ok(grid)
    }

    /// Whether building anew from these would give the same grid.
    pub fn is_same_as(&self, free_space: &FreeSpace, rules: &MoveRules, stops: &[DueStop]) -> bool {
        self.free_space.has_same_cells_as(free_space)
            && self.rules == *rules
            && self.those_in_margins(stops) == self.stops_in_margins
    }

    pub fn lattice(&self) -> &Lattice {
        &self.free_space.lattice
    }

    pub fn state(&self, cell: Cell) -> State {
        self.lattice().index(cell) as State
    }

    pub fn cell(&self, state: State) -> Cell {
        self.lattice().cell(state as usize)
    }

    pub fn centre(&self, state: State) -> Point {
        self.lattice().centre(self.cell(state))
    }

    pub fn is_free(&self, cell: Cell) -> bool {
        self.free_space.is_free(cell)
    }

    pub fn class(&self, cell: Cell) -> &CellClass {
        let index = self.class_of.get(self.lattice().index(cell)).copied().unwrap_or(0);
        &self.classes[usize::from(index)]
    }

    pub fn regions(&self, cell: Cell) -> Regions {
        self.class(cell).regions
    }

    /// Of the region's cells that are joined to `start`, the furthest in each diagonal direction.
    pub fn extremes_of(&self, region: usize, start: Cell) -> Vec<Cell> {
        let islands = self.free_space.islands();
        let inside = raster::cells_of(&self.rules.regions[region], *self.lattice());
        let cells: Vec<Cell> = inside.cells().filter(|&cell| islands.at(cell) == islands.at(start)).collect();
        let furthest = |[dx, dy]: [i32; 2]| cells.iter().copied().max_by_key(|cell| dx * cell.x + dy * cell.y);
        [[1, 1], [1, -1], [-1, 1], [-1, -1]].into_iter().filter_map(furthest).collect()
    }

    /// The regions that a formula negates, and those that may lift a margin.
    pub fn worth_entering(&self) -> Regions {
        self.rules.polarity.seek | self.margin_parts.iter().map(|part| part.lifted_if.polarity().avoid).collect()
    }

    /// Whether the robot may move from a free cell to its neighbour.
    pub(super) fn can_move(&self, from: Cell, offset: Offset) -> bool {
        let to = from.moved(offset, 1);
        // A diagonal cuts no corner, be it of an obstacle or of a region that neither of its ends is in.
        // A margin is no region in this sense: it only keeps the cells of the route at a distance.
        let cuts_a_region =
            |beside: Cell| self.declared.meets(self.regions(beside) - self.regions(from) - self.regions(to));
        let may_pass = |beside: Cell| self.is_free(beside) && (self.class_of.is_empty() || !cuts_a_region(beside));
        self.is_free(to)
            && (!offset.is_diagonal() || may_pass(Cell::new(to.x, from.y)) && may_pass(Cell::new(from.x, to.y)))
    }

    /// The cost of one move by `offset`, half of it at the speed of each of the two cells.
    pub(super) fn move_cost(&self, from: Cell, to: Cell, offset: Offset) -> Cost {
        let seconds_a_metre = (self.class(from).speed.recip() + self.class(to).speed.recip()) / 2.0;
        Cost::of(offset.length() * self.lattice().resolution * seconds_a_metre)
    }

    fn paint_speed_limits(&mut self) {
        let Some(speed_mask) = &self.rules.speed_mask else { return };
        let mut class_of_value = [0u16; 256];
        for value in 1..=i8::MAX {
            if let Some(speed) = speed_mask.limit(value, self.rules.speed) {
                class_of_value[value as usize] = self.classes.len() as u16;
                self.classes.push(CellClass { regions: Regions::NONE, speed });
            }
        }
        let values = speed_mask.mask.resampled(self.free_space.lattice);
        self.class_of = values.into_iter().map(|value| class_of_value[usize::from(value as u8)]).collect();
    }

    fn paint_region(&mut self, region: usize) -> Result<()> {
        let mut cells = raster::cells_of(&self.rules.regions[region], *self.lattice());
        self.paint(&cells, region)?;
        cells.remove(&self.free_space.blocked);
        if cells.is_empty() {
            self.vacant |= Regions::only(region);
        }
        if self.rules.has_margin(region) {
            self.margins.push(Margin::around(region, &cells, self.rules.margin, &self.free_space));
        }
        Ok(())
    }

    fn paint_margins(&mut self) -> Result<()> {
        for index in 0..self.margins.len() {
            let around = self.margins[index].region;
            let first = self.rules.first_margin + self.margin_parts.len();
            let Some(parts) = self.margins[index].parts(&self.stops_in_margins, limits::REGIONS - first) else {
                let limit = limits::REGIONS;
                return Err(Error::input(format!(
                    "more than the limit of {limit} regions, as robot.region_margin makes each count twice"
                )));
            };
            for (painted_as, Barred { cells, lifted_if }) in (first..).zip(parts) {
                self.paint(&cells, painted_as)?;
                self.margin_parts.push(MarginPart { around, painted_as, lifted_if });
            }
        }
        Ok(())
    }

    /// Moves each of the cells to a class that is like its own, but in `region` too.
    fn paint(&mut self, cells: &Bitmap, region: usize) -> Result<()> {
        let lattice = *self.lattice();
        if self.class_of.is_empty() {
            self.class_of = vec![0; lattice.cell_count()];
        }
        let mut successors: FxHashMap<u16, u16> = FxHashMap::default();
        for cell in cells.cells() {
            let class = &mut self.class_of[lattice.index(cell)];
            if let Some(&successor) = successors.get(class) {
                *class = successor;
                continue;
            }
            let Ok(successor) = u16::try_from(self.classes.len()) else {
                return Err(Error::input(format!("the regions overlap in more than the limit of {} ways", u16::MAX)));
            };
            let old = self.classes[usize::from(*class)];
            self.classes.push(CellClass { regions: old.regions | Regions::only(region), ..old });
            successors.insert(*class, successor);
            *class = successor;
        }
        Ok(())
    }

    /// Where a stop has a cell outside the margins, the route can keep them by taking that one.
    fn those_in_margins(&self, stops: &[DueStop]) -> Vec<DueStop> {
        let is_in_a_margin = |&cell: &Cell| self.margins.iter().any(|margin| margin.holds(cell));
        stops.iter().filter(|stop| !stop.cells.is_empty() && stop.cells.iter().all(is_in_a_margin)).cloned().collect()
    }

    fn check_crossing_time(&self) -> Result<()> {
        let Lattice { width, height, resolution, .. } = *self.lattice();
        let slowest = self.classes.iter().map(|class| class.speed).fold(f64::INFINITY, f64::min);
        if (width + height) as f64 * resolution / slowest > limits::SECONDS {
            let limit = limits::SECONDS;
            return Err(Error::input(format!(
                "at this speed, crossing the map takes more than the limit of {limit:e} s"
            )));
        }
        Ok(())
    }
}
