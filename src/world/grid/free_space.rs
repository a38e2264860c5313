//! Which cells of a map the robot can stand on.

use std::collections::VecDeque;
use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::map::cell::Cell;
use crate::map::lattice::{EPSILON, Lattice};
use crate::map::occupancy::{Map, OCCUPIED};
use crate::task::shape::Shape;
use crate::world::amendments::{Amendments, Spot};
use crate::world::grid::bitmap::Bitmap;
use crate::world::grid::islands::Islands;
use crate::world::grid::raster;

/// All that the free cells depend on.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Obstacles {
    pub map: Map,
    pub keepout: Vec<Map>,
    /// The distance to keep from keepout zones, in metres.
    pub keepout_margin: f64,
    pub occupied_from: i8,
    /// The cells from this value up are inflated by the radius, in metres. In a costmap those are the lethal ones alone.
    pub inflated_from: i8,
    pub radius: f64,
    pub amendments: Amendments,
    pub allow_unknown: bool,
}

impl Obstacles {
    pub fn has_keepout_margin(&self) -> bool {
        self.keepout_margin > 0.0 && !self.keepout.is_empty()
    }
}

#[derive(Debug)]
pub(crate) struct FreeSpace {
    pub obstacles: Obstacles,
    pub lattice: Lattice,
    /// Blocked whatever the robot's radius. The rim is a wall too.
    pub walls: Bitmap,
    /// The walls, and the cells that are too near an occupied one.
    pub blocked: Bitmap,
    /// The walls that are known to be there: occupied, or kept out.
    solid: Bitmap,
    islands: OnceLock<Islands>,
}

impl FreeSpace {
    pub fn new(obstacles: Obstacles) -> FreeSpace {
        let map = &obstacles.map;
        let lattice = map.lattice;
        let mut walls = Bitmap::of(lattice.width, &map.cells, |value| value >= obstacles.occupied_from);
        let reach = (obstacles.radius + EPSILON) / lattice.resolution;
        let mut blocked = if obstacles.inflated_from == obstacles.occupied_from {
            walls.inflated(reach)
        } else {
            Bitmap::of(lattice.width, &map.cells, |value| value >= obstacles.inflated_from).inflated(reach)
        };
        // As in Nav2, only 100 keeps out, and it is not inflated by the radius.
        for mask in &obstacles.keepout {
            let zones = Bitmap::of(lattice.width, &mask.resampled(lattice), |value| value >= OCCUPIED);
            blocked.add(&zones.inflated((obstacles.keepout_margin + EPSILON) / lattice.resolution));
            walls.add(&zones);
        }
        walls.set_rim();
        let solid = walls.clone();
        if !obstacles.allow_unknown {
            walls.add(&Bitmap::of(lattice.width, &map.cells, |value| value < 0));
        }
        blocked.add(&walls);
        let mut free_space = FreeSpace { obstacles, lattice, walls, blocked, solid, islands: OnceLock::new() };
        free_space.amend();
        free_space
    }

    fn amend(&mut self) {
        let Amendments { clear, blocked } = &self.obstacles.amendments;
        for cell in clear.iter().filter_map(|&point| self.lattice.cell_at(point)) {
            self.solid.clear(cell);
            self.walls.clear(cell);
            self.blocked.clear(cell);
        }
        for &Spot { centre: [x, y], radius } in blocked {
            self.blocked.add(&raster::cells_of(&[Shape::Circle([x, y, radius])], self.lattice));
        }
    }

    pub fn is_free(&self, cell: Cell) -> bool {
        !self.blocked.get(cell)
    }

    pub fn is_wall(&self, cell: Cell) -> bool {
        self.walls.get(cell)
    }

    pub fn is_solid(&self, cell: Cell) -> bool {
        self.solid.get(cell)
    }

    pub fn islands(&self) -> &Islands {
        self.islands.get_or_init(|| Islands::new(&self.blocked, self.lattice.height))
    }

    pub fn has_same_cells_as(&self, other: &FreeSpace) -> bool {
        self.lattice == other.lattice && self.blocked == other.blocked
    }

    /// Whether every free cell is free in `other` too.
    pub fn is_within(&self, other: &FreeSpace) -> bool {
        if self.lattice != other.lattice {
            return false;
        }
        let mut free_only_here = other.blocked.clone();
        free_only_here.remove(&self.blocked);
        free_only_here.is_empty()
    }

    pub fn why_blocked(&self, cell: Cell) -> String {
        let value = self.obstacles.map.value(cell);
        if value >= self.obstacles.occupied_from {
            "in an occupied cell".into()
        } else if value < 0 && !self.obstacles.allow_unknown {
            "in an unknown cell (see robot.allow_unknown)".into()
        } else if self.is_wall(cell) {
            "in a keepout zone".into()
        } else {
            let Obstacles { radius, keepout_margin, .. } = self.obstacles;
            let mut why = format!("within the robot's radius ({radius} m) of an obstacle");
            if self.obstacles.has_keepout_margin() {
                why += &format!(", or within the margin ({keepout_margin} m) of a keepout zone");
            }
            why
        }
    }

    /// Few blocked cells that, were they free, would join a cell to one that `is_goal`. Empty if that is far.
    pub fn cells_in_the_way(&self, from: Cell, is_goal: impl Fn(Cell) -> bool) -> Vec<Cell> {
        /// A hall of 35 m by 35, on a map of 5 cm cells.
        const MOST_CELLS: usize = 500_000;
        let mut came_from = FxHashMap::from_iter([(from, None)]);
        let mut queue = VecDeque::from([from]);
        while let Some(cell) = queue.pop_front().filter(|_| came_from.len() < MOST_CELLS) {
            if is_goal(cell) {
                let way = std::iter::successors(Some(cell), |cell| came_from[cell]);
                return way.filter(|&cell| !self.is_free(cell)).collect();
            }
            for next in cell.sides() {
                if !self.walls.is_inside(next) || came_from.contains_key(&next) {
                    continue;
                }
                came_from.insert(next, Some(cell));
                // Free cells cost nothing, and so go first.
                if self.is_free(next) {
                    queue.push_front(next);
                } else {
                    queue.push_back(next);
                }
            }
        }
        Vec::new()
    }

    /// Whether a robot of no size could get from one cell to the other.
    pub fn is_joined_for_a_point(&self, from: Cell, to: Cell) -> bool {
        reached_from(from, &self.walls).get(to)
    }

    /// The cells that the robot can get to. A diagonal move cuts no corner, so it leads nowhere that straight ones do not.
    pub fn reachable_from(&self, from: Cell) -> Bitmap {
        reached_from(from, &self.blocked)
    }
}

fn reached_from(from: Cell, barriers: &Bitmap) -> Bitmap {
    let mut reached = barriers.blank();
    reached.set(from);
    let mut queue = VecDeque::from([from]);
    while let Some(cell) = queue.pop_front() {
        for next in cell.sides() {
            if !barriers.get(next) && !reached.get(next) {
                reached.set(next);
                queue.push_back(next);
            }
        }
    }
    reached
}
