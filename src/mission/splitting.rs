//! Cuts a leg into goals.

use rustc_hash::FxHashSet;

use crate::geometry::Point;
use crate::map::cell::{Cell, Offset};
use crate::mission::goal::Goal;
use crate::plan::moves::Moves;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::world::instance::Instance;

/// Turns are judged over this many moves, so that two right angles in a row count as doubling back.
const TURN_MOVES: usize = 3;
/// Two moves whose dot product is above this are at a right angle or less, up to rounding.
const RIGHT_ANGLE: f64 = -1e-12;

pub(super) struct Splitter<'a> {
    instance: &'a Instance,
    moves: Moves<'a>,
    /// The regions that the plan may rely on entering, and that the robot has not entered yet.
    sought: Regions,
    /// How far to drive into those, in metres.
    overshoot: f64,
}

impl<'a> Splitter<'a> {
    pub fn new(instance: &'a Instance, touched: Regions, overshoot: f64) -> Splitter<'a> {
        // A lane touches its regions by being driven, however the controller goes about that.
        let sought = if overshoot > 0.0 && instance.world.grid().is_some() {
            instance.spec().polarity().seek - touched
        } else {
            Regions::NONE
        };
        Splitter { instance, moves: Moves::new(instance), sought, overshoot }
    }

    /// The first goal of a leg's `path`, at whose end the robot should have `heading`.
    pub fn first_goal(&self, path: &[Waypoint], heading: Option<f64>) -> Goal {
        let end = self.first_break(path);
        let is_whole = end + 1 == path.len();
        let ends_at_an_event = is_whole && self.is_a_place(&path[end]);
        let must_enter = self.is_sought(&path[end]) && !ends_at_an_event;
        Goal {
            path: path[..=end].to_vec(),
            beyond: if must_enter { self.deeper_in(&path[end]) } else { None },
            heading: if is_whole { heading } else { None },
            line: None,
        }
    }

    /// Whether the waypoint lies in a region that the robot has yet to enter.
    pub fn is_sought(&self, waypoint: &Waypoint) -> bool {
        self.moves.regions_under(waypoint).meets(self.sought)
    }

    /// Where the path first doubles back, crosses itself or only grazes a sought region; else its end.
    fn first_break(&self, path: &[Waypoint]) -> usize {
        let mut visited = FxHashSet::from_iter(self.moves.state(&path[0]));
        let mut entered = self.moves.regions_under(&path[0]);
        for index in 1..path.len() - 1 {
            visited.extend(self.moves.state(&path[index]));
            let newly_entered = (self.moves.regions_under(&path[index]) - entered) & self.sought;
            entered |= newly_entered;
            let crosses_itself = self.moves.state(&path[index + 1]).is_some_and(|next| visited.contains(&next));
            if crosses_itself || doubles_back(path, index) || self.only_grazes(&path[index..], newly_entered) {
                return index;
            }
        }
        path.len() - 1
    }

    /// Whether a path that starts in some regions leaves them again so soon that a controller might cut past them.
    fn only_grazes(&self, path: &[Waypoint], regions: Regions) -> bool {
        if regions.is_empty() {
            return false;
        }
        let last_inside = path.iter().take_while(|waypoint| regions.within(self.moves.regions_under(waypoint))).last();
        last_inside.is_some_and(|last| last.distance_to(&path[0]) < 2.0 * self.overshoot)
    }

    fn is_a_place(&self, waypoint: &Waypoint) -> bool {
        self.moves
            .state(waypoint)
            .is_some_and(|state| self.instance.places.iter().any(|places| places.contains(&state)))
    }

    /// The point up to the overshoot on that leads away from the edge of the regions that the waypoint is in.
    fn deeper_in(&self, waypoint: &Waypoint) -> Option<Point> {
        let grid = self.instance.world.grid()?;
        let start = grid.lattice().cell_at(waypoint.point()?)?;
        let is_alike = |cell: Cell| grid.is_free(cell) && grid.regions(cell) == grid.regions(start);
        let most_steps = (self.overshoot / grid.lattice().resolution).ceil() as i32;
        let ray = |offset: Offset| {
            let steps = (1..=most_steps).take_while(|&steps| is_alike(start.moved(offset, steps))).last()?;
            Some(Ray {
                leads_from_the_edge: !is_alike(start.moved(offset, -1)),
                steps,
                end: start.moved(offset, steps),
            })
        };
        let best = Offset::STRAIGHT.into_iter().filter_map(ray).max()?;
        Some(grid.lattice().centre(best.end))
    }
}

/// A straight way further into a region. The greater is the better.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ray {
    leads_from_the_edge: bool,
    steps: i32,
    end: Cell,
}

/// Whether the move from `index` goes against one of the last few.
fn doubles_back(path: &[Waypoint], index: usize) -> bool {
    let move_from = |index: usize| {
        let [x0, y0] = path[index].point()?;
        let [x1, y1] = path[index + 1].point()?;
        Some([x1 - x0, y1 - y0])
    };
    let Some([dx, dy]) = move_from(index) else { return false };
    let mut earlier_moves = (index.saturating_sub(TURN_MOVES)..index).filter_map(move_from);
    earlier_moves.any(|[earlier_dx, earlier_dy]| earlier_dx * dx + earlier_dy * dy < RIGHT_ANGLE)
}
