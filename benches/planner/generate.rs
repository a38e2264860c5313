//! Seeded tasks and maps of the kinds that the planner is meant for.

use ctpo_planner::Map;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

pub struct Instance {
    pub task: Value,
    pub map: Option<Map>,
}

type Point = [f64; 2];

/// A map, and points on it that can all reach each other.
pub struct Floor {
    pub map: Map,
    pub points: Vec<Point>,
    side: f64,
    robot: Value,
}

/// Single cells are blocked at random, on even columns only, so that the odd ones and the bottom row stay joined.
fn cluttered(random: &mut SmallRng, side: usize) -> Floor {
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
    let (random, mut cells) = (&mut SmallRng::seed_from_u64(seed), vec![0; side * side]);
    let bays = || (0..side / 100).flat_map(|row| (0..side / 100).map(move |column| (100 * column, 100 * row)));
    for (left, bottom) in bays() {
        let (width, height) = *[(70, 20), (20, 70), (8, 8), (24, 24), (0, 0)].choose(random).unwrap();
        let (left, bottom) =
            (left + random.random_range(20..=90 - width), bottom + random.random_range(20..=90 - height));
        (bottom..bottom + height).for_each(|row| cells[row * side + left..][..width].fill(100));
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

/// Stages of parallel jobs, each job an entry, some events in any order, and an exit.
pub struct Shape {
    pub events: usize,
    pub stages: usize,
    pub regions: usize,
    /// The share of literals that are negated, and the number of time bounds for each event.
    pub negation: f64,
    pub bounds: f64,
    /// Every job is uninterrupted, and no bound reaches into one.
    pub isolated: bool,
}

pub fn mission(random: &mut SmallRng, floor: &Floor, shape: &Shape) -> Instance {
    let anywhere = |random: &mut SmallRng| *floor.points.choose(random).unwrap();
    let apart = |a: Point, b: Point| (a[0] - b[0]).abs() + (a[1] - b[1]).abs();
    let start = anywhere(random);
    let mut task = json!({"robot": floor.robot, "start": start, "return_to_start": true, "regions": {}, "events": {}});
    for region in 0..shape.regions {
        let ([x, y], [width, height]) =
            (anywhere(random), [(); 2].map(|()| floor.side * random.random_range(0.02..0.09)));
        task["regions"][format!("r{region}")] = json!({"rect": [x - width, y - height, x + width, y + height]});
    }
    // Bounds are fitted round a leisurely run in the order of writing, so that most tasks have a plan.
    let (mut run, mut groups, mut gate) = (Vec::<(Point, f64, usize)>::new(), Vec::new(), Vec::new());
    for stage in 1..=shape.stages {
        let mut exits = Vec::new();
        while run.len() < shape.events * stage / shape.stages {
            let (first, centre, is_gate) = (run.len(), anywhere(random), exits.is_empty());
            let size = if is_gate {
                1
            } else {
                (*[1, 1, 2, 3, 5, 7].choose(random).unwrap()).min(shape.events * stage / shape.stages - first)
            };
            let literal = |random: &mut SmallRng| {
                format!(
                    "{}r{}",
                    if random.random_bool(shape.negation) { "not " } else { "" },
                    random.random_range(0..shape.regions)
                )
            };
            let when = (shape.regions > 0 && !is_gate && random.random_bool(0.6))
                .then(|| format!("{} {} {}", literal(random), ["and", "or"].choose(random).unwrap(), literal(random)));
            for index in first..first + size {
                let place = (0..500)
                    .map(|_| anywhere(random))
                    .find(|&point| apart(point, centre) < floor.side / 5.0)
                    .unwrap_or(centre);
                let after = match index - first {
                    0 => gate.clone(),
                    last if last + 1 == size => (first..index).collect(),
                    _ => vec![first],
                };
                let (duration, (from, time)) =
                    (random.random_range(1..=5), run.last().map_or((start, 0.0), |last| (last.0, last.1)));
                run.push((
                    place,
                    (time + 1.4 * apart(from, place)).round() + f64::from(duration + 2),
                    if size > 1 { first } else { usize::MAX },
                ));
                let at = if random.random_bool(0.1) { json!([place, anywhere(random)]) } else { json!(place) };
                let event = &mut task["events"][format!("e{index}")];
                *event = json!({"at": at, "duration": duration, "after": names(after)});
                when.iter().for_each(|when| event["when"] = json!(when));
            }
            groups
                .extend((size > 1 && (shape.isolated || random.random_bool(0.8))).then(|| names(first..first + size)));
            exits.push(first + size - 1);
            gate = if is_gate { vec![first] } else { gate };
        }
        gate = exits;
    }
    let mut timing = Vec::new();
    for _ in 0..(shape.bounds * shape.events as f64) as usize {
        let a = random.random_range(0..run.len() - 1);
        let b = random.random_range(a + 1..run.len().min(a + 5));
        let gap = run[b].1 - run[a].1;
        match random.random_range(0..4) {
            _ if shape.isolated && run[a].2 != run[b].2 => {}
            0 if !shape.isolated || run[b].2 == usize::MAX => {
                task["events"][format!("e{b}")]["deadline"] = json!(run[b].1)
            }
            1 => timing.push(format!("{} <= e{b} - e{a} <= {gap}", (gap / 2.0).floor())),
            _ => timing.push(format!("abs(e{b} - e{a}) <= {gap}")),
        }
    }
    (task["timing"], task["uninterrupted"]) = (json!(timing), json!(groups));
    Instance { task, map: Some(floor.map.clone()) }
}

fn names(events: impl IntoIterator<Item = usize>) -> Vec<String> {
    events.into_iter().map(|event| format!("e{event}")).collect()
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
    mission(random, &floor, &shape)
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
    let (size, width) = (*[21, 41, 61, 101, 151].choose(random).unwrap(), *[40.0, 80.0, 120.0].choose(random).unwrap());
    let mut points: Vec<Point> = (0..size).map(|_| [(); 2].map(|()| random.random_range(0.0..50.0))).collect();
    points.sort_by(|a, b| (a[1] - 25.0).atan2(a[0] - 25.0).total_cmp(&(b[1] - 25.0).atan2(b[0] - 25.0)));
    points.chunks_mut(4).for_each(|near| near.shuffle(random));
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
    let (size, density) = (random.random_range(20..=50), *[0.02, 0.1, 0.3].choose(random).unwrap());
    let times: Vec<Vec<Option<f64>>> =
        (0..size).map(|_| (0..size).map(|_| Some(f64::from(random.random_range(0..1000)))).collect()).collect();
    on_matrix(&times, false, |place| after((1..place).filter(|_| random.random_bool(density))))
}
