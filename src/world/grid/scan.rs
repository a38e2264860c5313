//! Finds the edges of the subgoal graph, by looking out from a subgoal along rows, columns and diagonals.

use crate::map::cell::{Cell, Offset};
use crate::sets::Regions;
use crate::world::cost::Cost;
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::cells::Grid;

const NO_LIMIT: i32 = i32::MAX;

/// A bitmap that can be scanned along columns as quickly as along rows.
#[derive(Clone)]
pub(super) struct TwoWayBitmap {
    rows: Bitmap,
    columns: Bitmap,
}

impl TwoWayBitmap {
    pub fn new(rows: Bitmap) -> TwoWayBitmap {
        TwoWayBitmap { columns: rows.transposed(), rows }
    }

    pub fn set(&mut self, cell: Cell) {
        self.rows.set(cell);
        self.columns.set(cell.transposed());
    }

    /// The moves along a row or column to the next cell that is set; `None` if they are more than `most`.
    fn steps_to_next(&self, from: Cell, offset: Offset, most: i32) -> Option<i32> {
        let (bitmap, from) = if offset.dy == 0 { (&self.rows, from) } else { (&self.columns, from.transposed()) };
        if offset.dx + offset.dy > 0 {
            bitmap.steps_to_next_on_right(from, most)
        } else {
            bitmap.steps_to_next_on_left(from, most)
        }
    }
}

/// Of two cells, each lies in the upper half of the plane as seen from the other, or else in the lower.
#[derive(Clone, Copy)]
pub(super) enum HalfPlane {
    Upper,
    Lower,
}

/// A subgoal that can be reached directly.
pub(super) struct Sighting {
    pub cell: Cell,
    pub cost: Cost,
    pub regions: Regions,
}

/// The subgoal at the end of a straight look.
struct InLine {
    cell: Cell,
    steps: i32,
    regions: Regions,
}

pub(super) struct Scanner<'a> {
    pub grid: &'a Grid,
    /// Subgoals and blocked cells: a look goes no further than the first of these.
    pub barriers: &'a TwoWayBitmap,
    /// Cells where the class may change.
    pub borders: &'a TwoWayBitmap,
}

impl Scanner<'_> {
    /// Reports the subgoals in one half of the plane that an edge from `from` leads to.
    pub fn scan(&self, from: Cell, half: HalfPlane, mut report: impl FnMut(Sighting)) {
        let sign = match half {
            HalfPlane::Upper => 1,
            HalfPlane::Lower => -1,
        };
        let vertical = Offset::new(0, sign);
        self.scan_line(from, Offset::new(sign, 0), &mut report);
        if self.grid.rules.diagonals {
            self.scan_line(from, vertical, &mut report);
            self.sweep(from, Offset::new(1, sign), [Offset::RIGHT, vertical], &mut report);
            self.sweep(from, Offset::new(-1, sign), [Offset::LEFT, vertical], &mut report);
        } else {
            self.sweep(from, vertical, [Offset::RIGHT, Offset::LEFT], &mut report);
        }
    }

    fn scan_line(&self, from: Cell, offset: Offset, report: &mut impl FnMut(Sighting)) {
        let mut clearance = NO_LIMIT;
        if let Some(InLine { cell, steps, regions }) = self.look(from, offset, &mut clearance) {
            report(Sighting { cell, cost: self.grid.move_cost(from, cell, offset).times(steps), regions });
        }
    }

    /// Walks `along` one direction, and at each cell looks out to both `sides`, never further than from the cell before.
    /// So the parallelogram between `from` and whatever it sees holds no barrier.
    fn sweep(&self, from: Cell, along: Offset, sides: [Offset; 2], report: &mut impl FnMut(Sighting)) {
        let grid = self.grid;
        let mut clearances =
            sides.map(|side| self.barriers.steps_to_next(from, side, NO_LIMIT).map_or(0, |steps| steps - 1));
        let mut here = from;
        let mut walked = 0;
        let mut touched = grid.regions(from);
        while grid.can_move(here, along) {
            here = here.moved(along, 1);
            walked += 1;
            touched |= grid.regions(here);
            if self.barriers.rows.get(here) {
                report(Sighting {
                    cell: here,
                    cost: grid.move_cost(from, here, along).times(walked),
                    regions: touched,
                });
                return;
            }
            for (&side, clearance) in sides.iter().zip(&mut clearances) {
                if let Some(InLine { cell, steps, regions }) = self.look(here, side, clearance) {
                    let cost =
                        grid.move_cost(from, cell, along).times(walked) + grid.move_cost(from, cell, side).times(steps);
                    report(Sighting { cell, cost, regions: touched | regions });
                }
            }
        }
    }

    /// The first barrier within `clearance` steps, if it is a subgoal. Lowers `clearance` to stop short of any barrier.
    fn look(&self, from: Cell, offset: Offset, clearance: &mut i32) -> Option<InLine> {
        let steps = self.barriers.steps_to_next(from, offset, *clearance)?;
        *clearance = steps - 1;
        let cell = from.moved(offset, steps);
        if !self.grid.is_free(cell) {
            return None;
        }
        let mut regions = self.grid.regions(from);
        let mut walked = 0;
        while let Some(more) = self.borders.steps_to_next(from.moved(offset, walked), offset, steps - walked) {
            walked += more;
            regions |= self.grid.regions(from.moved(offset, walked));
        }
        Some(InLine { cell, steps, regions })
    }
}
