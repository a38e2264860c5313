//! Seeded maps.

use ctpo_planner::Map;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

pub type Point = [f64; 2];

/// A map, and points on it that can all reach each other.
pub struct Floor {
    pub map: Map,
    pub points: Vec<Point>,
    /// In metres.
    pub side: f64,
    pub robot: Value,
}

/// Single cells are blocked at random, on even columns only, so that the odd ones and the bottom row stay joined.
pub fn cluttered(random: &mut SmallRng, side: usize) -> Floor {
    let cells: Vec<i8> = (0..side * side)
        .map(|cell| if (cell % side).is_multiple_of(2) && cell >= side && random.random_bool(0.3) { 100 } else { 0 })
        .collect();
    let points = (0..cells.len())
        .filter(|&cell| cells[cell] == 0)
        .map(|cell| [(cell % side) as f64 + 0.5, (cell / side) as f64 + 0.5])
        .collect();
    Floor {
        map: Map::new(side, side, 1.0, [0.0; 3], cells).unwrap(),
        points,
        side: side as f64,
        robot: json!({"moves": 4}),
    }
}

/// A hall at 5 cm a cell, with a rack, a pillar or a pallet in most of its 5 m bays.
pub fn hall(seed: u64, side: usize) -> Floor {
    let random = &mut SmallRng::seed_from_u64(seed);
    let mut cells = vec![0; side * side];
    let bays = || (0..side / 100).flat_map(|row| (0..side / 100).map(move |column| (100 * column, 100 * row)));
    for (left, bottom) in bays() {
        let (width, height) = *[(70, 20), (20, 70), (8, 8), (24, 24), (0, 0)].choose(random).unwrap();
        let left = left + random.random_range(20..=90 - width);
        let bottom = bottom + random.random_range(20..=90 - height);
        for row in bottom..bottom + height {
            cells[row * side + left..][..width].fill(100);
        }
    }
    let mut aisle = |(left, bottom): (usize, usize)| {
        [
            (left + random.random_range(0..100)) as f64 * 0.05 + 0.025,
            (bottom + random.random_range(0..12)) as f64 * 0.05 + 0.025,
        ]
    };
    let points = (0..8).flat_map(|_| bays()).map(&mut aisle).collect();
    Floor {
        map: Map::new(side, side, 0.05, [0.0; 3], cells).unwrap(),
        points,
        side: side as f64 * 0.05,
        robot: json!({"speed": 1.0, "radius": 0.25}),
    }
}
