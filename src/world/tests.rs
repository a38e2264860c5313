//! The subgoal graph against a search over every cell, on seeded random maps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::map::cell::{Cell, Offset};
use crate::map::occupancy::Map;
use crate::map::speed_mask::SpeedMask;
use crate::plan::moves::Moves;
use crate::plan::waypoint::Waypoint;
use crate::planner::handle::Planner;
use crate::planner::options::Options;
use crate::sets::Regions;
use crate::support::seeds;
use crate::task::formula::Polarity;
use crate::task::handle::Task;
use crate::world::grid::free_space::{FreeSpace, Obstacles};
use crate::world::instance::Instance;
use crate::world::leg_finder::LegFinder;
use crate::world::state::{ANYWHERE, State};
use crate::world::way::{Travel, WayQuery};

fn blocks(
    random: &mut SmallRng,
    [width, height]: [usize; 2],
    count: usize,
    value: impl Fn(&mut SmallRng) -> i8,
) -> Map {
    let mut cells = vec![0; width * height];
    for _ in 0..count {
        let left = random.random_range(0..width);
        let bottom = random.random_range(0..height);
        let size = random.random_range(1..9);
        let value = value(random);
        let right = width.min(left + random.random_range(1..=size));
        let top = height.min(bottom + random.random_range(1..=size));
        for row in bottom..top {
            cells[row * width..][left..right].fill(value);
        }
    }
    Map::new(width, height, 1.0, [0.0; 3], cells).unwrap()
}

/// An instance with three regions of different shapes, the last of which it may pay to enter, and five free states.
fn random_instance(seed: u64) -> Option<(Instance, Vec<State>)> {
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
    let [x, y] = point();
    let [left, bottom] = point();
    let corners = [point(), point(), point(), point()];
    let start = point();
    let text = format!(
        "robot: {{radius: {}, moves: {}, tolerance: 20}}\nstart: {start:?}\nevents: {{e: {{at: {start:?}, when: a or b or not c}}}}
regions: {{a: {{polygon: {corners:?}}}, b: {{rect: [{left}, {bottom}, {}, {}]}}, c: {{circle: [{x}, {y}, 4.2]}}}}",
        [0.0, 1.5][seed as usize % 2],
        [4, 8, 8, 8, 8][seed as usize % 5],
        left + 9.0,
        bottom + 3.0,
    );
    let instance = planner.instance(&Task::from_text(&text).unwrap(), None).ok()?;
    let moves = Moves::new(&instance);
    let stops = std::iter::repeat_with(point)
        .take(200)
        .filter_map(|point| moves.state(&Waypoint::Point(point)))
        .take(5)
        .collect();
    Some((instance.clone(), stops))
}

/// The quickest time to each state with each exact set of regions, in microseconds.
fn sweep(instance: &Instance, source: State) -> FxHashMap<(State, Regions), i64> {
    let moves = Moves::new(instance);
    let grid = instance.world.grid().unwrap();
    let mut best = FxHashMap::default();
    let mut queue = BinaryHeap::from([Reverse((0, source, moves.regions(source)))]);
    while let Some(Reverse((picoseconds, state, regions))) = queue.pop() {
        if best.contains_key(&(state, regions)) {
            continue;
        }
        best.insert((state, regions), picoseconds / 1_000_000);
        let offsets = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| Offset::new(dx, dy)));
        for cell in offsets.map(|offset| grid.cell(state).moved(offset, 1)).filter(|&cell| grid.is_free(cell)) {
            let next = grid.state(cell);
            if let Some(seconds) = moves.seconds(state, next) {
                queue.push(Reverse((picoseconds + (seconds * 1e12) as i64, next, regions | moves.regions(next))));
            }
        }
    }
    best
}

#[test]
fn ways_are_as_quick_as_any_path_that_is_no_better_in_its_regions() {
    let all = Regions::from_iter(0..3);
    for (instance, mut stops) in seeds(150).filter_map(random_instance) {
        let finder = LegFinder::new(&instance.world, stops.clone());
        let moves = Moves::new(&instance);
        let sweeps: Vec<_> = stops.iter().map(|&stop| sweep(&instance, stop)).collect();
        stops.push(ANYWHERE);
        let mut forbidden: Vec<Regions> = all.subsets().collect();
        forbidden.reverse();
        let plain = forbidden.into_iter().map(|forbidden| WayQuery { forbidden, ..WayQuery::default() });
        let tracking =
            [Regions::only(2), Regions::NONE].map(|avoid| Polarity { avoid: all - avoid, seek: Regions::only(2) });
        for query in plain.chain(tracking.map(|tracked| WayQuery { tracked, ..WayQuery::default() })) {
            let legs = finder.legs(&stops, query, &Budget::unlimited()).unwrap();
            for (from, to) in (0..sweeps.len()).flat_map(|from| (0..stops.len()).map(move |to| (from, to))) {
                let paths = sweeps[from].iter().filter(|((state, regions), _)| {
                    [*state, ANYWHERE].contains(&stops[to]) && !regions.meets(query.forbidden)
                });
                for ((_, regions), &time) in paths {
                    let covered = legs
                        .travels(from, to)
                        .any(|way| way.time.micros() <= time + 2 && query.tracked.no_worse(way.regions, *regions));
                    assert!(covered, "no way from {from} to {to} for {query:?} in\n{}", instance.task.to_text());
                }
                for (index, Travel { time, regions }) in legs.travels(from, to).enumerate() {
                    let path = instance.world.trace(&legs.way(from, to, index), stops[from]);
                    let seconds: f64 =
                        path.windows(2).map(|pair| moves.seconds(pair[0], pair[1]).expect("a legal move")).sum();
                    assert!(path[0] == stops[from] && [path[path.len() - 1], ANYWHERE].contains(&stops[to]));
                    assert!((seconds - time.seconds()).abs() < 1e-5 && !regions.meets(query.forbidden));
                    assert_eq!(path.iter().map(|&state| moves.regions(state)).collect::<Regions>(), regions);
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
        let map = blocks(random, size, 6, |random| [100, 65, 64, -1][random.random_range(0..4)]);
        let radius = f64::from(random.random_range(0..24)) / 2.0;
        let free_space = FreeSpace::new(Obstacles {
            map: map.clone(),
            keepout: Vec::new(),
            keepout_margin: 0.0,
            occupied_from: 65,
            inflated_from: 65,
            radius,
            amendments: Default::default(),
            allow_unknown: false,
        });
        let cells = || (0..map.cells.len()).map(|index| (map.lattice.cell(index), map.cells[index]));
        let occupied: Vec<Cell> = cells().filter(|(_, value)| *value >= 65).map(|(cell, _)| cell).collect();
        let transposed = free_space.blocked.transposed();
        for (cell @ Cell { x, y }, value) in cells() {
            let near =
                occupied.iter().any(|wall| f64::from((x - wall.x).pow(2) + (y - wall.y).pow(2)) <= radius * radius);
            assert_eq!(
                [!free_space.is_free(cell), transposed.get(cell.transposed())],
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

#[test]
fn an_island_holds_exactly_the_cells_that_can_be_reached() {
    for (instance, stops) in seeds(60).filter_map(random_instance) {
        let grid = instance.world.grid().unwrap();
        let islands = grid.free_space.islands();
        for stop in stops.into_iter().map(|stop| grid.cell(stop)) {
            let reached = grid.free_space.reachable_from(stop);
            for cell in (0..grid.lattice().cell_count()).map(|index| grid.lattice().cell(index)) {
                assert_eq!(islands.at(cell) == islands.at(stop), reached.get(cell));
            }
            assert_eq!(islands.cell_count(islands.at(stop).unwrap()), reached.cells().count());
        }
    }
}
