//! Seeded tasks of the kinds that the planner is meant for.

use ctpo_planner::Map;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::floors::{Floor, Point, cluttered, hall};
use crate::staged::{Shape, names, staged_task};

pub struct Instance {
    pub task: Value,
    pub map: Option<Map>,
}

pub const FAMILIES: [&str; 6] = ["tpo", "ctpo", "coupled", "site", "tsptw", "sop"];

pub fn of_family(family: &str, seed: u64) -> Instance {
    let random = &mut SmallRng::seed_from_u64(seed);
    let bounds = [0.05, 0.15, 0.4][seed as usize % 3];
    let base = Shape {
        events: random.random_range(50..=60),
        stages: random.random_range(1..=4),
        regions: 0,
        negation: 0.0,
        bounds,
        isolated: true,
    };
    let (floor, shape) = match family {
        "tpo" => (cluttered(random, 40), base),
        "coupled" => (cluttered(random, 40), Shape { isolated: false, ..base }),
        "ctpo" => (
            cluttered(random, 22),
            Shape {
                events: random.random_range(13..=22),
                stages: 1,
                regions: random.random_range(4..=13),
                negation: 0.15,
                ..base
            },
        ),
        "site" => (
            hall(seed, 1300),
            Shape { events: random.random_range(12..=30), stages: 2, regions: 3, isolated: false, ..base },
        ),
        "tsptw" => return time_windows(random),
        _ => return sequential_ordering(random),
    };
    Instance { task: staged_task(random, &floor, &shape), map: Some(floor.map) }
}

/// Events all over the floor, with no constraint between them. Each of the first `regions` is due only with a region.
pub fn loose(floor: &Floor, events: usize, regions: usize) -> Instance {
    let random = &mut SmallRng::seed_from_u64(0);
    let mut point = || *floor.points.choose(random).unwrap();
    let mut task =
        json!({"robot": floor.robot, "start": point(), "return_to_start": true, "regions": {}, "events": {}});
    for index in 0..events {
        let [x, y] = point();
        task["events"][format!("e{index}")] = json!({"at": [x, y], "duration": 5});
        if index < regions {
            task["regions"][format!("r{index}")] = json!({"circle": [x, y, floor.side / 25.0]});
            task["events"][format!("e{index}")]["when"] = json!(format!("r{index}"));
        }
    }
    Instance { task, map: Some(floor.map.clone()) }
}

/// A task on a matrix whose place 0 is the start, with one event for each other place.
pub fn on_matrix(times: &[Vec<Option<f64>>], returns: bool, mut details: impl FnMut(usize) -> Value) -> Instance {
    let mut task = json!({"matrix": {"places": names(0..times.len()), "times": times}, "start": "e0", "return_to_start": returns, "events": {}});
    for place in 1..times.len() {
        task["events"][format!("e{place}")] = details(place);
        task["events"][format!("e{place}")]["at"] = json!(format!("e{place}"));
    }
    Instance { task, map: None }
}

pub fn after(earlier: impl IntoIterator<Item = usize>) -> Value {
    json!({"after": names(earlier)})
}

/// After Dumas and others: windows round the times of one tour, here a noisy sweep.
fn time_windows(random: &mut SmallRng) -> Instance {
    let size = *[21, 41, 61, 101, 151].choose(random).unwrap();
    let width = *[40.0, 80.0, 120.0].choose(random).unwrap();
    let mut points: Vec<Point> = (0..size).map(|_| [(); 2].map(|()| random.random_range(0.0..50.0))).collect();
    points.sort_by(|a, b| (a[1] - 25.0).atan2(a[0] - 25.0).total_cmp(&(b[1] - 25.0).atan2(b[0] - 25.0)));
    for near in points.chunks_mut(4) {
        near.shuffle(random);
    }
    let times: Vec<Vec<Option<f64>>> = points
        .iter()
        .map(|a| points.iter().map(|b| Some((a[0] - b[0]).hypot(a[1] - b[1]).round())).collect())
        .collect();
    let mut now = 0.0;
    on_matrix(&times, true, |place| {
        now += times[place - 1][place].unwrap();
        json!({"earliest": (now - random.random_range(0.0..width)).max(0.0).round(), "deadline": (now + random.random_range(0.0..width)).round()})
    })
}

fn sequential_ordering(random: &mut SmallRng) -> Instance {
    let size = random.random_range(20..=50);
    let density = *[0.02, 0.1, 0.3].choose(random).unwrap();
    let times: Vec<Vec<Option<f64>>> =
        (0..size).map(|_| (0..size).map(|_| Some(f64::from(random.random_range(0..1000)))).collect()).collect();
    on_matrix(&times, false, |place| after((1..place).filter(|_| random.random_bool(density))))
}
