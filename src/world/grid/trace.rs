//! Turns a way's subgoals into cells, choosing among equally quick paths one with long straight segments.

use crate::map::cell::{Cell, Offset};
use crate::sets::Regions;
use crate::world::cost::Cost;
use crate::world::grid::cells::Grid;

/// Some moves in one direction.
#[derive(Clone, Copy)]
struct Segment {
    offset: Offset,
    moves: i32,
}

#[derive(Clone, Copy)]
struct PlacedSegment {
    from: Cell,
    segment: Segment,
}

pub(crate) fn cells(grid: &Grid, subgoals: &[Cell]) -> Vec<Cell> {
    let mut segments: Vec<Segment> = Vec::new();
    for pair in subgoals.windows(2) {
        let mut both = segments_between(pair[0], pair[1], grid.rules.diagonals);
        if segments.last().is_some_and(|last| last.offset == both[1].offset) {
            both.reverse();
        }
        segments.extend(both.into_iter().filter(|segment| segment.moves > 0));
    }
    let mut here = subgoals[0];
    let mut cells = vec![here];
    for segment in straightened(grid, here, segments) {
        for _ in 0..segment.moves {
            here = here.moved(segment.offset, 1);
            cells.push(here);
        }
    }
    cells
}

/// The cost between two cells at full speed, with nothing in the way.
pub(crate) fn unobstructed_cost(grid: &Grid, from: Cell, to: Cell) -> Cost {
    let seconds_a_cell = grid.lattice().resolution / grid.rules.speed;
    let cost = |segment: Segment| Cost::of(seconds_a_cell * segment.offset.length()).times(segment.moves);
    let [first, second] = segments_between(from, to, grid.rules.diagonals);
    cost(first) + cost(second)
}

/// An edge's parallelogram holds no subgoal, so these two segments may come in either order.
fn segments_between(from: Cell, to: Cell, diagonals: bool) -> [Segment; 2] {
    let dx = to.x - from.x;
    let dy = to.y - from.y;
    let horizontal = Segment { offset: Offset::new(dx.signum(), 0), moves: dx.abs() };
    let vertical = Segment { offset: Offset::new(0, dy.signum()), moves: dy.abs() };
    if !diagonals {
        return [horizontal, vertical];
    }
    let diagonal = Segment { offset: Offset::new(dx.signum(), dy.signum()), moves: dx.abs().min(dy.abs()) };
    let longer = if horizontal.moves >= vertical.moves { horizontal } else { vertical };
    [diagonal, Segment { offset: longer.offset, moves: longer.moves - diagonal.moves }]
}

/// Joins segments for as long as that makes them fewer.
fn straightened(grid: &Grid, start: Cell, mut segments: Vec<Segment>) -> Vec<Segment> {
    loop {
        let mut path = Vec::new();
        let mut here = start;
        for &segment in &segments {
            path.push(PlacedSegment { from: here, segment });
            here = here.moved(segment.offset, segment.moves);
            while join_last(grid, &mut path) {}
        }
        let is_settled = path.len() == segments.len();
        segments = path.into_iter().map(|placed| placed.segment).collect();
        if is_settled {
            return segments;
        }
    }
}

/// Joins the last segment to an earlier one, and says whether it could. Where the path goes A, B, A, it swaps two of the
/// segments for that, if this changes neither its time nor its regions.
fn join_last(grid: &Grid, path: &mut Vec<PlacedSegment>) -> bool {
    let joined = |first: Segment, last: Segment| Segment { offset: first.offset, moves: first.moves + last.moves };
    match path[..] {
        [.., first, last] if first.segment.offset == last.segment.offset => {
            path.truncate(path.len() - 2);
            path.push(PlacedSegment { from: first.from, segment: joined(first.segment, last.segment) });
            true
        }
        [.., first, middle, last] if first.segment.offset == last.segment.offset => {
            let long = joined(first.segment, last.segment);
            let [one, other] = if may_swap(grid, middle, last.segment) {
                [long, middle.segment]
            } else if may_swap(grid, first, middle.segment) {
                [middle.segment, long]
            } else {
                return false;
            };
            path.truncate(path.len() - 3);
            path.push(PlacedSegment { from: first.from, segment: one });
            while join_last(grid, path) {}
            path.push(PlacedSegment { from: first.from.moved(one.offset, one.moves), segment: other });
            true
        }
        _ => false,
    }
}

fn may_swap(grid: &Grid, first: PlacedSegment, second: Segment) -> bool {
    let swapped = walk(grid, first.from, [second, first.segment]);
    swapped.is_some() && swapped == walk(grid, first.from, [first.segment, second])
}

#[derive(PartialEq)]
struct Walked {
    cost: Cost,
    regions: Regions,
}

/// `None` if the robot may not make these moves.
fn walk(grid: &Grid, mut here: Cell, segments: [Segment; 2]) -> Option<Walked> {
    let mut walked = Walked { cost: Cost::ZERO, regions: grid.regions(here) };
    for Segment { offset, moves } in segments {
        for _ in 0..moves {
            if !grid.can_move(here, offset) {
                return None;
            }
            let next = here.moved(offset, 1);
            walked.cost = walked.cost + grid.move_cost(here, next, offset);
            walked.regions |= grid.regions(next);
            here = next;
        }
    }
    Some(walked)
}
