//! Places labels near their points so that none covers another.

use unicode_width::UnicodeWidthStr;

use crate::world::distance;

/// A generous guess at a line's width in a sans-serif face, in units of its height.
pub fn text_width(text: &str) -> f64 {
    let wide = text.chars().filter(|c| c.is_uppercase() || matches!(c, 'm' | 'w' | '@')).count();
    0.6 * text.width() as f64 + 0.25 * wide as f64
}

#[derive(Clone, Copy)]
struct Area {
    centre: [f64; 2],
    size: [f64; 2],
}

impl Area {
    fn overlaps(&self, other: &Area) -> bool {
        [0, 1]
            .iter()
            .all(|&axis| 2.0 * (self.centre[axis] - other.centre[axis]).abs() < self.size[axis] + other.size[axis])
    }
}

pub struct Labeller {
    limits: [[f64; 2]; 2],
    /// The distance between the places tried.
    step: f64,
    taken: Vec<Area>,
    /// Points that a label should rather not hide.
    shunned: Vec<[f64; 2]>,
}

impl Labeller {
    /// Labels stay between the two corners of `limits`.
    pub fn new(limits: [[f64; 2]; 2], step: f64) -> Labeller {
        Labeller { limits, step, taken: Vec::new(), shunned: Vec::new() }
    }

    pub fn reserve(&mut self, centre: [f64; 2], size: [f64; 2]) {
        self.taken.push(Area { centre, size });
    }

    pub fn shun(&mut self, line: impl IntoIterator<Item = [f64; 2]>) {
        for point in line {
            if self.shunned.last().is_none_or(|&last| distance(last, point) > self.step / 2.0)
                && self.shunned.len() < 5_000
            {
                self.shunned.push(point);
            }
        }
    }

    /// The centre of a free area of `size` near `anchor`, if there is one within `reach` steps.
    pub fn place(&mut self, anchor: [f64; 2], size: [f64; 2], reach: u32) -> Option<[f64; 2]> {
        let around = |ring: u32| {
            (0..12)
                .map(move |hour| (f64::from(hour) * std::f64::consts::TAU / 12.0).sin_cos())
                .map(move |(sin, cos)| (ring, [cos, sin]))
        };
        let area = |(ring, direction): (u32, [f64; 2])| {
            let clear =
                |axis: usize| (1.6 * direction[axis]).clamp(-1.0, 1.0) * size[axis] / 2.0 * f64::from(ring.min(1));
            (
                ring,
                Area {
                    centre: [0, 1]
                        .map(|axis| anchor[axis] + clear(axis) + direction[axis] * f64::from(ring) * self.step),
                    size,
                },
            )
        };
        let inside = |area: &Area| {
            [0, 1].iter().all(|&axis| {
                area.centre[axis] - size[axis] / 2.0 >= self.limits[0][axis]
                    && area.centre[axis] + size[axis] / 2.0 <= self.limits[1][axis]
            })
        };
        let free = (0..=reach)
            .flat_map(around)
            .map(area)
            .filter(|(_, area)| inside(area) && !self.taken.iter().any(|other| other.overlaps(area)));
        let cost = |(ring, area): &(u32, Area)| {
            2 * *ring as usize
                + self.shunned.iter().filter(|&&centre| area.overlaps(&Area { centre, size: [0.0; 2] })).count().min(7)
        };
        let (_, best) = free.take(48).min_by_key(cost)?;
        self.taken.push(best);
        Some(best.centre)
    }
}
