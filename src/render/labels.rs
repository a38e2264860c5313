//! Places labels near their points so that none covers another.

use std::f64::consts::TAU;

use unicode_width::UnicodeWidthStr;

use crate::geometry::{Extent, Point, distance};
use crate::wording::{printable, shorten};

const LONGEST_NAME: usize = 28;
/// In units of the text's height: a character of a sans-serif face, generously, and what a wide one adds.
const CHARACTER_WIDTH: f64 = 0.6;
const EXTRA_WIDTH: f64 = 0.25;

/// A label is tried on this many rings round its point, in this many directions, and the best of the first few that are
/// free is taken.
const RINGS: u32 = 14;
const DIRECTIONS: u32 = 12;
const CHOICES: usize = 48;
/// A label clears its point on an axis unless its direction is well off that axis.
const CLEARING: f64 = 1.6;
/// One ring further out is as bad as hiding this many points of the route, and hiding more than that many is no worse.
const COST_OF_A_RING: usize = 2;
const MOST_HIDING_COST: usize = 7;
/// A region that is this many labels high and wide still shows its shape round one.
const LINES_OF_A_LARGE_REGION: f64 = 3.0;
/// More points of the route than this would make placing slow.
const MOST_AVOIDED: usize = 5_000;

/// A name as pictures show it.
pub(super) fn short_name(name: &str) -> String {
    shorten(&printable(name), LONGEST_NAME)
}

/// A guess at a line's width, in units of its height.
pub(super) fn text_width(text: &str) -> f64 {
    let wide = text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w' | '@')).count();
    CHARACTER_WIDTH * text.width() as f64 + EXTRA_WIDTH * wide as f64
}

#[derive(Clone, Copy)]
struct Area {
    centre: Point,
    size: [f64; 2],
}

impl Area {
    fn overlaps(&self, other: &Area) -> bool {
        (0..2).all(|axis| 2.0 * (self.centre[axis] - other.centre[axis]).abs() < self.size[axis] + other.size[axis])
    }

    fn is_within(&self, limits: &Extent) -> bool {
        (0..2).all(|axis| {
            let half = self.size[axis] / 2.0;
            self.centre[axis] - half >= limits.low[axis] && self.centre[axis] + half <= limits.high[axis]
        })
    }
}

pub(super) struct LabelPlacer {
    limits: Extent,
    ring_spacing: f64,
    taken: Vec<Area>,
    /// Points that a label should rather not hide.
    avoided: Vec<Point>,
}

impl LabelPlacer {
    pub fn new(limits: Extent, ring_spacing: f64) -> LabelPlacer {
        LabelPlacer { limits, ring_spacing, taken: Vec::new(), avoided: Vec::new() }
    }

    /// Keeps labels off an area.
    pub fn reserve(&mut self, centre: Point, size: [f64; 2]) {
        self.taken.push(Area { centre, size });
    }

    /// Keeps labels off a point where that is easy.
    pub fn avoid(&mut self, point: Point) {
        let is_new = self.avoided.last().is_none_or(|&last| distance(last, point) > self.ring_spacing / 2.0);
        if is_new && self.avoided.len() < MOST_AVOIDED {
            self.avoided.push(point);
        }
    }

    /// Keeps labels off a region, unless it is so large that one as high as `line` cannot hide it.
    pub fn protect(&mut self, region: Extent, line: f64) {
        if region.width().min(region.height()) < LINES_OF_A_LARGE_REGION * line {
            self.reserve(region.centre(), [region.width(), region.height()]);
        }
    }

    /// Like [`LabelPlacer::place`]. The label goes inside the region only if that is large, and about as wide as it.
    pub fn place_for(&mut self, region: Extent, size: [f64; 2]) -> Option<Point> {
        let fits = size[0] <= region.width() + size[1] && LINES_OF_A_LARGE_REGION * size[1] <= region.height();
        let clear_of = if fits { [0.0; 2] } else { [region.width(), region.height()] };
        self.place_clear_of(Area { centre: region.centre(), size: clear_of }, size)
            .or_else(|| self.place(region.centre(), size))
    }

    /// Takes a free area of `size` near `anchor`, if there is one, and gives its centre.
    pub fn place(&mut self, anchor: Point, size: [f64; 2]) -> Option<Point> {
        self.place_clear_of(Area { centre: anchor, size: [0.0; 2] }, size)
    }

    fn place_clear_of(&mut self, anchor: Area, size: [f64; 2]) -> Option<Point> {
        let first_ring = u32::from(anchor.size != [0.0; 2]);
        let positions = (first_ring..=RINGS).flat_map(|ring| (0..DIRECTIONS).map(move |direction| (ring, direction)));
        let areas = positions.map(|(ring, direction)| (ring, self.area_at(anchor, size, ring, direction)));
        let free = areas
            .filter(|(_, area)| area.is_within(&self.limits) && !self.taken.iter().any(|other| other.overlaps(area)));
        let (_, best) =
            free.take(CHOICES).min_by_key(|(ring, area)| COST_OF_A_RING * *ring as usize + self.hiding_cost(area))?;
        self.taken.push(best);
        Some(best.centre)
    }

    /// Ring 0 is the anchor itself.
    fn area_at(&self, anchor: Area, size: [f64; 2], ring: u32, direction: u32) -> Area {
        if ring == 0 {
            return Area { size, ..anchor };
        }
        let angle = f64::from(direction) * TAU / f64::from(DIRECTIONS);
        let outwards = [angle.cos(), angle.sin()];
        let centre = [0, 1].map(|axis| {
            let clearance = (CLEARING * outwards[axis]).clamp(-1.0, 1.0) * (size[axis] + anchor.size[axis]) / 2.0;
            anchor.centre[axis] + clearance + outwards[axis] * f64::from(ring) * self.ring_spacing
        });
        Area { centre, size }
    }

    fn hiding_cost(&self, area: &Area) -> usize {
        let hidden = self.avoided.iter().filter(|&&centre| area.overlaps(&Area { centre, size: [0.0; 2] }));
        hidden.count().min(MOST_HIDING_COST)
    }
}
