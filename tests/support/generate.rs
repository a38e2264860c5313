use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use super::{Case, Event, Rule};

fn whole(random: &mut SmallRng, range: std::ops::RangeInclusive<i32>) -> f64 {
    random.random_range(range).into()
}

impl Case {
    /// Two to five events with every feature of the format. About a third have no plan.
    pub fn tiny(seed: u64) -> Case {
        let random = &mut SmallRng::seed_from_u64(seed);
        let regions = random.random_range(1..=3);
        let mut case = match random.random_range(0..10) {
            0 => Case::matrix(random, 6),
            1..=3 => Case::graph(random, regions),
            _ => Case::grid(random, regions),
        };
        let count = random.random_range(2..=5);
        let spots: Vec<usize> = (0..6).map(|_| case.free_state(random)).collect();
        for index in 0..count {
            case.add_event(random, &spots, 0.4);
            case.rules.extend(random.random_bool(0.2).then(|| Rule::Earliest(index, whole(random, 3..=20))));
            case.rules.extend(random.random_bool(0.2).then(|| Rule::Deadline(index, whole(random, 8..=35))));
            case.rules.extend(
                (index > 0 && random.random_bool(0.4)).then(|| Rule::After(random.random_range(0..index), index)),
            );
        }
        for _ in 0..random.random_range(0..=3) {
            case.add_timing(random, 14, 0.2);
        }
        let mut events: Vec<usize> = (0..count).collect();
        events.shuffle(random);
        if count > 2 && random.random_bool(0.3) {
            events[..3].sort_unstable();
            let a = events[0];
            let b = events[1];
            let c = events[2];
            let limit = Some(whole(random, 5..=18));
            case.events[a].resets = true;
            case.events[b].resets = true;
            case.rules.extend([Rule::After(a, b), Rule::After(b, c)]);
            case.rules.push(if random.random() { Rule::Guard(c, limit, None) } else { Rule::Guard(c, None, limit) });
        }
        for _ in 0..2 {
            events.shuffle(random);
            case.rules.extend(
                random.random_bool(0.25).then(|| Rule::Group(events[..random.random_range(2..=count.min(3))].to_vec())),
            );
        }
        case.rules.extend(random.random_bool(0.4).then_some(Rule::Return));
        case
    }

    /// Six to eight events in stages and nested groups, with bounds inside and across them.
    pub fn structured(seed: u64, regions: usize) -> Case {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut case = if regions == 0 && random.random_bool(0.4) {
            Case::matrix(random, 10)
        } else {
            Case::grid(random, regions)
        };
        let spots: Vec<usize> = (0..12).map(|_| case.free_state(random)).collect();
        let count = random.random_range(6..=8 - regions.min(1));
        let mut gate = 0..0;
        while case.events.len() < count {
            let first = case.events.len();
            let job = first..count.min(first + random.random_range(1..=4));
            for index in job.clone() {
                case.add_event(random, &spots, 0.4);
                case.events[index].when = case.events[first].when.clone();
                case.rules.extend(gate.clone().map(|earlier| Rule::After(earlier, index)));
                case.rules.extend((index > first && random.random_bool(0.5)).then_some(Rule::After(first, index)));
            }
            for group in [job.clone(), job.start + 1..job.end].into_iter().filter(|group| group.len() > 1) {
                case.rules.extend(random.random_bool(0.55).then(|| Rule::Group(group.collect())));
            }
            if job.len() > 1 && random.random_bool(0.4) {
                case.rules.push(Rule::Timing(
                    vec![(job.end - 1, false, 1.0), (first, false, -1.0)],
                    None,
                    Some(whole(random, 4..=20)),
                ));
            }
            gate = if random.random_bool(0.35) { 0..job.end } else { gate };
        }
        let event = random.random_range(0..count);
        case.rules.extend(random.random_bool(0.4).then(|| Rule::Earliest(event, whole(random, 5..=40))));
        let event = random.random_range(0..count);
        case.rules.extend(random.random_bool(0.4).then(|| Rule::Deadline(event, whole(random, 20..=60))));
        for _ in 0..random.random_range(0..=2) {
            case.add_timing(random, 25, 0.05);
        }
        case.rules.extend(random.random_bool(0.5).then_some(Rule::Return));
        case
    }

    /// Six or seven events without regions, in the patterns that users' tasks have.
    pub fn patterned(seed: u64) -> Case {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut case = if seed % 7 == 6 { Case::matrix(random, 10) } else { Case::grid(random, 0) };
        let spots: Vec<usize> = (0..12).map(|_| case.free_state(random)).collect();
        for _ in 0..random.random_range(6..=7) {
            case.add_event(random, &spots, 0.0);
        }
        let span = |from: usize, to: usize| vec![(to, false, 1.0), (from, false, -1.0)];
        let pairs = [[0, 1], [2, 3], [4, 5]];
        let last = case.events.len() - 1;
        match seed % 5 {
            // One limit on all rides, and at times a wait or a deadline as well. A lag may stand in for their order.
            0 | 1 => {
                case.rules.extend(pairs.map(|[from, to]| match seed % 3 {
                    0 => Rule::Timing(span(from, to), Some(whole(random, -1..=0)), None),
                    _ => Rule::After(from, to),
                }));
                let terms = pairs.into_iter().flat_map(|[from, to]| span(from, to));
                let from_the_start = random.random_bool(0.3).then_some((last, true, 1.0));
                let terms = terms.chain(from_the_start).collect();
                case.rules.push(Rule::Timing(terms, None, Some(whole(random, 12..=36))));
                case.rules.extend((seed % 5 == 1).then(|| Rule::Earliest(3, whole(random, 5..=25))));
                case.rules.extend(random.random_bool(0.3).then(|| Rule::Deadline(4, whole(random, 5..=25))));
            }
            // Waits between two steps.
            2 => {
                for [from, to] in pairs {
                    let wait = whole(random, 6..=16);
                    case.rules
                        .extend([Rule::After(from, to), Rule::Timing(span(from, to), Some(wait), Some(wait + 6.0))]);
                }
            }
            // A battery that lasts from the start to a recharge, and from there to the last event.
            3 => {
                let range = whole(random, 11..=22);
                case.rules.extend((0..last).map(|event| Rule::After(event, last)));
                case.rules.extend([Rule::Deadline(0, range), Rule::Timing(span(0, last), None, Some(range))]);
            }
            // Two urgent events.
            _ => {
                let deadline = whole(random, 8..=16);
                case.rules.extend([Rule::Deadline(0, deadline), Rule::Deadline(1, deadline)]);
            }
        }
        for event in case.events.iter_mut().filter(|_| seed.is_multiple_of(2)) {
            event.places.truncate(1);
        }
        case.rules.extend(random.random_bool(0.5).then_some(Rule::Return));
        case
    }

    /// As `structured`, but each event has one place and each group has one order, so a collapsed group has one entry and
    /// one exit. Every other case has stages and no groups, and every third has no time bounds.
    pub fn carrying(seed: u64) -> Case {
        let mut case = Case::structured(!seed, 0);
        for event in &mut case.events {
            event.places.truncate(1);
        }
        for rule in std::mem::take(&mut case.rules) {
            match &rule {
                Rule::Group(_) if seed.is_multiple_of(2) => continue,
                Rule::Timing(..) | Rule::Earliest(..) | Rule::Deadline(..) if seed.is_multiple_of(3) => continue,
                Rule::Group(members) => case.rules.extend(members.windows(2).map(|pair| Rule::After(pair[0], pair[1]))),
                _ => {}
            }
            case.rules.push(rule);
        }
        case
    }

    /// Six events, of which the middle four are a group with a fixed first and last one. Bounds tie those two to the outside.
    /// Every other case is on a graph, where the way back takes another time.
    pub fn tied(seed: u64, regions: usize) -> Case {
        let random = &mut SmallRng::seed_from_u64(seed);
        let mut case = if seed.is_multiple_of(2) { Case::graph(random, regions) } else { Case::grid(random, regions) };
        let spots: Vec<usize> = (0..12).map(|_| case.free_state(random)).collect();
        for conditional in [0.0, 0.0, 0.0, 0.0, 0.0, 1.0] {
            case.add_event(random, &spots, conditional);
        }
        if random.random() {
            case.events[1].places.push(spots[0]);
        }
        case.rules.extend([Rule::After(1, 2), Rule::After(1, 3), Rule::After(2, 4), Rule::After(3, 4)]);
        case.rules.push(Rule::Group(vec![1, 2, 3, 4]));
        let span = |from: usize, to: usize| vec![(to, false, 1.0), (from, false, -1.0)];
        let possible = [
            Rule::After(4, 0),
            Rule::After(4, 5),
            Rule::Earliest(1, whole(random, 5..=25)),
            Rule::Deadline(1, whole(random, 5..=20)),
            Rule::Earliest(4, whole(random, 20..=50)),
            Rule::Timing(span(1, 4), None, Some(whole(random, 10..=30))),
            Rule::Timing(span(1, 0), Some(whole(random, 15..=40)), None),
            Rule::Return,
        ];
        case.rules.extend(possible.into_iter().filter(|_| random.random_bool(0.4)));
        case
    }

    /// With half of the events ending only when they are confirmed.
    pub fn with_confirmations(mut self) -> Case {
        for event in self.events.iter_mut().step_by(2) {
            event.confirm = true;
        }
        self
    }

    /// With an overhead on each leg that moves, of half a second to two and a half.
    pub fn with_overhead(mut self) -> Case {
        self.leg_overhead = 0.5 + (self.start % 3) as f64;
        self
    }

    /// With every time divided by `divisor`, which few microseconds then come out even in. Only for a graph.
    pub fn in_fractions(mut self, divisor: f64) -> Option<Case> {
        let (_, regions) = self.world.strip_prefix("graph")?.split_once('\n')?;
        let mut arcs = Vec::new();
        for (from, moves) in self.moves.iter_mut().enumerate() {
            for (to, time) in moves {
                *time /= divisor;
                arcs.push(format!("[s{from}, s{to}, {time}]"));
            }
        }
        self.world = format!("graph: {{arcs: [{}]}}\n{regions}", arcs.join(", "));
        self.leg_overhead /= divisor;
        for event in &mut self.events {
            event.duration /= divisor;
        }
        for rule in &mut self.rules {
            match rule {
                Rule::Earliest(_, time) | Rule::Deadline(_, time) => *time /= divisor,
                Rule::Timing(_, low, high) | Rule::Guard(_, low, high) => {
                    for limit in [low, high].into_iter().flatten() {
                        *limit /= divisor;
                    }
                }
                Rule::After(..) | Rule::Group(_) | Rule::Return => {}
                Rule::Windows(..) | Rule::FinishBy(_) | Rule::End(_) | Rule::Capacity(..) => unreachable!(),
            }
        }
        Some(self)
    }

    pub(super) fn free_state(&self, random: &mut SmallRng) -> usize {
        (0..).map(|_| random.random_range(0..self.names.len())).find(|&state| !self.moves[state].is_empty()).unwrap()
    }

    fn add_event(&mut self, random: &mut SmallRng, spots: &[usize], conditional: f64) {
        let term = |random: &mut SmallRng| {
            (0..random.random_range(1..=2))
                .map(|_| (random.random_range(0..self.regions), random.random_bool(0.7)))
                .collect()
        };
        let terms = if self.regions > 0 && random.random_bool(conditional) { random.random_range(1..=2) } else { 0 };
        let event = Event {
            when: (0..terms).map(|_| term(random)).collect(),
            places: (0..1 + usize::from(random.random_bool(0.25))).map(|_| *spots.choose(random).unwrap()).collect(),
            duration: if random.random() { whole(random, 1..=4) } else { 0.0 },
            resets: false,
            confirm: false,
            worth: 0,
            load: [0; 2],
        };
        self.events.push(event);
    }

    fn add_timing(&mut self, random: &mut SmallRng, most: i32, sums: f64) {
        let count = self.events.len();
        let difference = |random: &mut SmallRng| {
            let a = random.random_range(0..count);
            vec![(a, random.random_bool(0.2), 1.0), ((a + random.random_range(1..count)) % count, false, -1.0)]
        };
        let terms = difference(random);
        let limit = whole(random, 2..=most);
        self.rules.push(match random.random_range(0..4) {
            _ if random.random_bool(sums) => Rule::Timing(
                [terms, difference(random)].concat(),
                Some(limit),
                random.random_bool(0.3).then_some(limit + 3.0),
            ),
            0 => Rule::Timing(terms, None, Some(limit)),
            1 => Rule::Timing(terms, Some(-limit), Some(limit)),
            2 => Rule::Timing(terms, Some(limit), None),
            _ => Rule::Timing(terms, Some(limit), Some(limit + 4.0)),
        });
    }

    fn world(
        random: &mut SmallRng,
        world: String,
        names: Vec<String>,
        moves: Vec<Vec<(usize, f64)>>,
        masks: Vec<u32>,
        regions: usize,
    ) -> Case {
        let mut case = Case {
            world,
            names,
            moves,
            masks,
            regions,
            is_matrix: false,
            neighbours: None,
            leg_overhead: 0.0,
            region_margin: 0.0,
            cells: Vec::new(),
            start: 0,
            events: Vec::new(),
            rules: Vec::new(),
            choices: Vec::new(),
            aboard: [0; 2],
        };
        case.start = case.free_state(random);
        case
    }

    fn matrix(random: &mut SmallRng, size: usize) -> Case {
        let names: Vec<String> = (0..size).map(|state| format!("s{state}")).collect();
        let mut time = |from: usize, to: usize| (from != to && random.random_bool(0.92)).then(|| whole(random, 0..=12));
        let times: Vec<Vec<Option<f64>>> = (0..size).map(|from| (0..size).map(|to| time(from, to)).collect()).collect();
        let world =
            format!("matrix: {{places: [{}], times: {}}}\n", names.join(", "), serde_json::to_string(&times).unwrap());
        let moves = times
            .iter()
            .map(|row| row.iter().enumerate().filter_map(|(to, time)| Some((to, (*time)?))).collect())
            .collect();
        Case { is_matrix: true, ..Case::world(random, world, names, moves, vec![0; size], 0) }
    }

    fn graph(random: &mut SmallRng, regions: usize) -> Case {
        let mut moves = vec![Vec::new(); 8];
        let mut masks = vec![0; 8];
        let mut arcs = Vec::new();
        for arc in 0..14 {
            let (from, to) =
                if arc < 8 { (arc, (arc + 1) % 8) } else { (random.random_range(0..8), random.random_range(0..8)) };
            let time = whole(random, 0..=7);
            moves[from].push((to, time));
            arcs.push(format!("[s{from}, s{to}, {time}]"));
        }
        let mut world = format!("graph: {{arcs: [{}]}}\nregions:\n", arcs.join(", "));
        for region in 0..regions {
            let [a, b] = [(); 2].map(|()| random.random_range(0..8));
            for state in [a, b] {
                masks[state] |= 1 << region;
            }
            world += &format!("  r{region}: {{states: [s{a}, s{b}]}}\n");
        }
        Case::world(random, world, (0..8).map(|state| format!("s{state}")).collect(), moves, masks, regions)
    }

    fn grid(random: &mut SmallRng, regions: usize) -> Case {
        let width: i32 = random.random_range(5..=9);
        let height: i32 = random.random_range(4..=7);
        let diagonals: bool = random.random();
        let cells: Vec<(i32, i32)> = (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).collect();
        let free: Vec<bool> = cells.iter().map(|_| random.random_bool(0.86)).collect();
        let rows: Vec<String> = free
            .chunks(width as usize)
            .rev()
            .map(|row| row.iter().map(|&free| if free { '.' } else { '#' }).collect())
            .collect();
        let mut world = format!("grid: {{rows: {rows:?}}}\nregions:\n");
        let mut masks = vec![0u32; cells.len()];
        for region in 0..regions {
            let (right, top) = *cells.choose(random).unwrap();
            let left = right - random.random_range(0..4);
            let bottom = top - random.random_range(0..4);
            world += &format!("  r{region}: {{rect: [{left}, {bottom}, {}, {}]}}\n", right + 1, top + 1);
            for (mask, (x, y)) in masks.iter_mut().zip(&cells) {
                *mask |= u32::from((left..=right).contains(x) && (bottom..=top).contains(y)) << region;
            }
        }
        let state = |x: i32, y: i32| cells.iter().position(|&cell| cell == (x, y)).filter(|&state| free[state]);
        let step = |(x, y): (i32, i32), (dx, dy): (i32, i32)| {
            let from = state(x, y)?;
            let to = state(x + dx, y + dy)?;
            let uncut = |side: Option<usize>| side.is_some_and(|side| masks[side] & !(masks[from] | masks[to]) == 0);
            (dx * dy == 0 || diagonals && uncut(state(x + dx, y)) && uncut(state(x, y + dy)))
                .then(|| (to, f64::from(dx).hypot(dy.into())))
        };
        let directions = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (1, -1), (-1, 1), (-1, -1)];
        let moves = cells
            .iter()
            .map(|&cell| directions.iter().filter_map(|&direction| step(cell, direction)).collect())
            .collect();
        let names = cells.iter().map(|(x, y)| format!("[{x}.5, {y}.5]")).collect();
        let neighbours = Some(if diagonals { 8 } else { 4 });
        let cells = cells.into_iter().zip(free).collect();
        Case { neighbours, cells, ..Case::world(random, world, names, moves, masks, regions) }
    }
}
