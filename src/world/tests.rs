//! The corner graph against a search over every cell, on seeded random maps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use super::*;
use crate::budget::Budget;
use crate::plan::Replay;
use crate::support::seeds;
use crate::task::Polarity;
use crate::{Options, Planner, Task, Waypoint};

fn blocks(
    random: &mut SmallRng,
    [width, height]: [usize; 2],
    count: usize,
    value: impl Fn(&mut SmallRng) -> i8,
) -> Map {
    let mut cells = vec![0; width * height];
    for _ in 0..count {
        let (left, bottom, size, value) =
            (random.random_range(0..width), random.random_range(0..height), random.random_range(1..9), value(random));
        let (right, top) =
            (width.min(left + random.random_range(1..=size)), height.min(bottom + random.random_range(1..=size)));
        (bottom..top).for_each(|row| cells[row * width..][left..right].fill(value));
    }
    Map::new(width, height, 1.0, [0.0; 3], cells).unwrap()
}

/// A site with three regions of different shapes, the last of which it may pay to enter, and five free states.
fn random_site(seed: u64) -> Option<(Site, Vec<State>)> {
    let random = &mut SmallRng::seed_from_u64(seed);
    let size = [random.random_range(8..80), random.random_range(8..40)];
    let mut planner = Planner::new();
    let count = random.random_range(0..size[0] * size[1] / 25);
    planner.set_map(blocks(random, size, count, |_| 100));
    planner.set_speed_mask(
        seed.is_multiple_of(3)
            .then(|| SpeedMask::percent(blocks(random, size, 12, |random| random.random_range(20..80)), 100.0, -1.0)),
    );
    let mut point = || size.map(|side| random.random_range(0.0..side as f64));
    let ([x, y], [left, bottom], corners, start) = (point(), point(), [point(), point(), point(), point()], point());
    let text = format!(
        "robot: {{radius: {}, moves: {}, tolerance: 20}}\nstart: {start:?}\nevents: {{e: {{at: {start:?}, when: a or b or not c}}}}
regions: {{a: {{polygon: {corners:?}}}, b: {{rect: [{left}, {bottom}, {}, {}]}}, c: {{circle: [{x}, {y}, 4.2]}}}}",
        [0.0, 1.5][seed as usize % 2],
        [4, 8, 8, 8, 8][seed as usize % 5],
        left + 9.0,
        bottom + 3.0,
    );
    let site = planner.site(&Task::from_text(&text).unwrap(), None).ok()?;
    let replay = Replay::new(&site);
    let stops = std::iter::repeat_with(point)
        .take(200)
        .filter_map(|point| replay.state(&Waypoint::Point(point)))
        .take(5)
        .collect();
    Some((site.clone(), stops))
}

/// The quickest time to each state with each exact set of regions, in microseconds.
fn sweep(site: &Site, source: State) -> FxHashMap<(State, Regions), i64> {
    let (replay, terrain) = (Replay::new(site), site.world.terrain().unwrap());
    let (mut best, mut queue) =
        (FxHashMap::default(), BinaryHeap::from([Reverse((0, source, replay.regions(source)))]));
    while let Some(Reverse((picoseconds, state, regions))) = queue.pop() {
        if best.contains_key(&(state, regions)) {
            continue;
        }
        best.insert((state, regions), picoseconds / 1_000_000);
        let (x, y) = terrain.cell(state);
        for next in
            (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (x + dx, y + dy))).filter(|&cell| terrain.floor.is_free(cell))
        {
            let next = terrain.state(next);
            queue.extend(
                replay.seconds(state, next).map(|seconds| {
                    Reverse((picoseconds + (seconds * 1e12) as i64, next, regions | replay.regions(next)))
                }),
            );
        }
    }
    best
}

#[test]
fn ways_are_as_quick_as_any_path_that_is_no_better_in_its_regions() {
    let all = Regions::from_iter(0..3);
    for (site, mut stops) in seeds(150).filter_map(random_site) {
        let (finder, replay) = (Wayfinder::new(&site.world, stops.clone()), Replay::new(&site));
        let sweeps: Vec<_> = stops.iter().map(|&stop| sweep(&site, stop)).collect();
        stops.push(ANYWHERE);
        let mut forbidden: Vec<Regions> = all.subsets().collect();
        forbidden.reverse();
        let plain = forbidden.into_iter().map(|forbidden| Query { forbidden, ..Query::default() });
        let tracking =
            [Regions::only(2), Regions::NONE].map(|avoid| Polarity { avoid: all - avoid, seek: Regions::only(2) });
        for query in plain.chain(tracking.map(|tracked| Query { tracked, ..Query::default() })) {
            let legs = finder.legs(&stops, query, &Budget::unlimited()).unwrap();
            for (from, to) in (0..sweeps.len()).flat_map(|from| (0..stops.len()).map(move |to| (from, to))) {
                let paths = sweeps[from].iter().filter(|((state, regions), _)| {
                    [*state, ANYWHERE].contains(&stops[to]) && !regions.meets(query.forbidden)
                });
                for ((_, regions), &time) in paths {
                    let covered = legs
                        .options(from, to)
                        .any(|way| way.0.0 <= time + 2 && query.tracked.no_worse(way.1, *regions));
                    assert!(covered, "no way from {from} to {to} for {query:?} in\n{}", site.task.0.source.text);
                }
                for (index, (time, regions)) in legs.options(from, to).enumerate() {
                    let path = site.world.trace(&legs.way(from, to, index), stops[from]);
                    let seconds: f64 =
                        path.windows(2).map(|pair| replay.seconds(pair[0], pair[1]).expect("a legal move")).sum();
                    assert!(path[0] == stops[from] && [path[path.len() - 1], ANYWHERE].contains(&stops[to]));
                    assert!((seconds - time.seconds()).abs() < 1e-5 && !regions.meets(query.forbidden));
                    assert_eq!(path.iter().map(|&state| replay.regions(state)).collect::<Regions>(), regions);
                }
            }
        }
    }
}

#[test]
fn inflation_blocks_exactly_the_cells_within_the_radius() {
    for seed in seeds(40) {
        let random = &mut SmallRng::seed_from_u64(seed);
        let size = [random.random_range(1..200), random.random_range(1..70)];
        let (map, radius) = (
            blocks(random, size, 6, |random| [100, 65, 64, -1][random.random_range(0..4)]),
            f64::from(random.random_range(0..24)) / 2.0,
        );
        let floor = Floor::new(floor::Layout {
            map: map.clone(),
            keepout: None,
            occupied_from: 65,
            radius,
            allow_unknown: false,
        });
        let cells = || (0..map.cells.len()).map(|index| (map.frame.cell(index), map.cells[index]));
        let occupied: Vec<Cell> = cells().filter(|(_, value)| *value >= 65).map(|(cell, _)| cell).collect();
        let transposed = floor.blocked.transposed();
        for ((x, y), value) in cells() {
            let near = occupied.iter().any(|(u, v)| f64::from((x - u).pow(2) + (y - v).pow(2)) <= radius * radius);
            assert_eq!(
                [!floor.is_free((x, y)), transposed.get((y, x))],
                [near || value < 0; 2],
                "seed {seed} at {x}, {y}"
            );
        }
    }
}

#[test]
fn a_path_along_a_ragged_wall_has_no_staircase() {
    let rows: Vec<String> =
        (0..30).rev().map(|y| (0..90).map(|x| if y < x / 4 - 1 { '#' } else { '.' }).collect()).collect();
    let task =
        Task::from_text(&format!("grid: {{rows: {rows:?}}}\nstart: [0, 0]\nevents: {{e: {{at: [89, 22]}}}}")).unwrap();
    let answer = Planner::new().plan(&task, &Options::default()).unwrap();
    let points: Vec<[f64; 2]> = answer.plan().unwrap().legs[0].path.iter().filter_map(Waypoint::point).collect();
    let turns = points.windows(3).filter(|three| three[0][1] + three[2][1] != 2.0 * three[1][1]).count();
    assert!(turns <= 2, "{turns} turns");
}
