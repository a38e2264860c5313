//! Which cells of a map the robot can stand on.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::Cell;
use super::bitmap::Bitmap;
use super::map::{Frame, Map, distance};

/// All that the free cells depend on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub map: Map,
    pub keepout: Option<Map>,
    pub occupied_from: i8,
    pub radius: f64,
    pub allow_unknown: bool,
}

#[derive(Debug)]
pub(crate) struct Floor {
    pub layout: Layout,
    pub frame: Frame,
    /// Blocked whatever the robot's radius.
    pub(super) walls: Bitmap,
    pub(super) blocked: Bitmap,
}

impl Floor {
    pub fn new(layout: Layout) -> Floor {
        let Layout { map, occupied_from, .. } = &layout;
        let frame = map.frame;
        let mut walls = Bitmap::of(frame.width, &map.cells, |value| value >= *occupied_from);
        let mut blocked = walls.inflated((layout.radius + 1e-9) / frame.resolution);
        if !layout.allow_unknown {
            walls.combine(&Bitmap::of(frame.width, &map.cells, |value| value < 0), |a, b| a | b);
        }
        // As in Nav2, only 100 keeps out, and it is not inflated.
        if let Some(mask) = &layout.keepout {
            walls.combine(&Bitmap::of(frame.width, &resample(mask, frame), |value| value >= 100), |a, b| a | b);
        }
        walls.set_rim();
        blocked.combine(&walls, |a, b| a | b);
        Floor { layout, frame, walls, blocked }
    }

    pub fn is_free(&self, cell: Cell) -> bool {
        !self.blocked.get(cell)
    }

    pub fn is_wall(&self, cell: Cell) -> bool {
        self.walls.get(cell)
    }

    pub fn same_cells(&self, other: &Floor) -> bool {
        self.frame == other.frame && self.blocked == other.blocked
    }

    /// Whether every free cell is free on `other` too.
    pub fn is_within(&self, other: &Floor) -> bool {
        let mut freed = other.blocked.clone();
        freed.combine(&self.blocked, |then, now| then & !now);
        self.frame == other.frame && freed.cells().next().is_none()
    }

    pub fn why_blocked(&self, cell: Cell) -> String {
        let value = self.layout.map.cells[self.frame.index(cell)];
        if value >= self.layout.occupied_from {
            "in an occupied cell".into()
        } else if value < 0 && !self.layout.allow_unknown {
            "in an unknown cell (see robot.allow_unknown)".into()
        } else if self.walls.get(cell) {
            "in a keepout zone".into()
        } else {
            format!("within the robot's radius ({} m) of an obstacle", self.layout.radius)
        }
    }

    /// The nearest free cell within `tolerance` of a point in `cell`. From inside a wall it leaves by the nearest face.
    pub fn nearest_free(&self, point: [f64; 2], cell: Cell, tolerance: f64) -> Option<Cell> {
        let gap = |cell: Cell| distance(point, self.frame.centre(cell));
        let near = |cell: Cell| self.walls.contains(cell) && gap(cell) <= tolerance + 1e-9;
        let mut seen = FxHashSet::from_iter([cell]);
        let mut front = vec![cell];
        while !front.is_empty() && front.iter().all(|&cell| self.walls.get(cell)) {
            front = front.into_iter().flat_map(sides).filter(|&cell| near(cell) && seen.insert(cell)).collect();
        }
        let mut queue: VecDeque<Cell> = front.into_iter().filter(|&cell| !self.walls.get(cell)).collect();
        let mut free = Vec::new();
        while let Some(cell) = queue.pop_front() {
            if self.is_free(cell) {
                free.push(cell);
            } else {
                queue.extend(
                    sides(cell).into_iter().filter(|&next| near(next) && !self.walls.get(next) && seen.insert(next)),
                );
            }
        }
        free.into_iter().min_by(|&a, &b| gap(a).total_cmp(&gap(b)))
    }

    /// Whether a robot of no size could get from one cell to the other.
    pub fn joined_for_a_point(&self, from: Cell, to: Cell) -> bool {
        let mut seen = self.walls.clone();
        let mut queue = VecDeque::from([from]);
        while let Some(cell) = queue.pop_front() {
            if cell == to {
                return true;
            }
            for next in sides(cell) {
                if !seen.get(next) {
                    seen.set(next);
                    queue.push_back(next);
                }
            }
        }
        false
    }
}

fn sides((x, y): Cell) -> [Cell; 4] {
    [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
}

/// The mask's value at each cell centre of `frame`; 0 where the mask does not reach.
pub(super) fn resample(mask: &Map, frame: Frame) -> Vec<i8> {
    if mask.frame == frame {
        return mask.cells.to_vec();
    }
    (0..frame.width * frame.height).map(|index| mask.sample(frame.centre(frame.cell(index))).unwrap_or(0)).collect()
}
