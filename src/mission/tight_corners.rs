//! Takes a robot round tight corners in straight pieces, for a controller that cuts corners.
//!
//! Pure pursuit aims at a pose some way ahead. Round a door post or a pillar it so comes nearer to the obstacle than its
//! path does, and with an error of localisation on top, it sees a collision ahead.

use crate::geometry::{Point, distance, distance_to_segment, heading, moved};
use crate::mission::footprint::Footprint;
use crate::world::grid::cells::Grid;

/// A controller may cut straight across this many points of a line, which are 5 cm apart.
const CUT_POINTS: usize = 18;
/// A straight piece is no further from the line than this, in metres, unless it would have fewer than these points.
const STRAIGHTNESS: f64 = 0.03;
const LEAST_POINTS: usize = 4;

/// A part of a line that a controller can follow without cutting a tight corner.
pub(super) struct Piece {
    pub points: Vec<Point>,
    /// The direction of the piece, if it is straight.
    pub straight_direction: Option<f64>,
    /// The direction in which the line goes on.
    pub heading: f64,
}

/// The first point of a line from which a controller would cut a corner where the robot has no room for that.
pub(super) struct TightCorner<'a> {
    line: &'a [Point],
    index: usize,
}

impl<'a> TightCorner<'a> {
    pub fn first_of(line: &'a [Point], grid: &Grid, footprint: Option<&Footprint<'_>>) -> Option<TightCorner<'a>> {
        let can_cut_from = |index: usize| {
            let [from, to] = [line[index], ahead(line, index, CUT_POINTS)];
            grid.lattice().cells_along(from, to).into_iter().all(|cell| grid.is_free(cell))
                && footprint.is_none_or(|footprint| footprint.fits_between(from, to))
        };
        let index = (0..line.len().saturating_sub(LEAST_POINTS)).find(|&index| !can_cut_from(index))?;
        Some(TightCorner { line, index })
    }

    pub fn is_at_the_start(&self) -> bool {
        self.index < CUT_POINTS
    }

    /// The line up to the corner or, from there, a straight piece. `None` if that would be the whole line. The piece goes
    /// on for up to `overshoot` metres where it `may_go_straight`, as a controller stops short.
    pub fn piece(&self, overshoot: f64, may_go_straight: impl Fn(Point, Point) -> bool) -> Option<Piece> {
        let line = self.line;
        let is_straight_to = |&end: &usize| {
            line[..end].iter().all(|&point| distance_to_segment(point, line[0], line[end]) <= STRAIGHTNESS)
        };
        let straight = (LEAST_POINTS..line.len()).take_while(is_straight_to).last().unwrap_or(LEAST_POINTS);
        let is_straight = straight >= self.index;
        let end = straight.max(self.index);
        if distance(line[end], line[line.len() - 1]) <= overshoot {
            return None;
        }
        let mut points = if is_straight { vec![line[0], line[end]] } else { line[..=end].to_vec() };
        let direction = heading(points[points.len().saturating_sub(LEAST_POINTS)], line[end]);
        let beyond = [overshoot, overshoot / 2.0].map(|metres| moved(line[end], direction, metres));
        points.extend(beyond.into_iter().find(|&point| may_go_straight(line[end], point)));
        let heading = heading(line[end], ahead(line, end, 2 * LEAST_POINTS));
        Some(Piece { points, straight_direction: is_straight.then_some(direction), heading })
    }
}

fn ahead(line: &[Point], index: usize, points: usize) -> Point {
    line[(index + points).min(line.len() - 1)]
}
