//! Loads, optional events, choices, windows, an end and a deadline, on top of the other seeded cases.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::{Case, Rule};

impl Case {
    /// Two to five events with every feature of the format.
    pub fn everyday(seed: u64) -> Case {
        let case = if seed.is_multiple_of(3) { Case::tiny(seed).with_overhead() } else { Case::tiny(seed) };
        case.with_everyday_keys(seed)
    }

    /// Six or seven events, most of them optional, and too little time for all.
    pub fn shift(seed: u64) -> Case {
        let random = &mut SmallRng::seed_from_u64(!seed);
        let mut case = if seed.is_multiple_of(2) { Case::patterned(seed / 2) } else { Case::structured(seed, 0) };
        for index in 0..case.events.len() {
            case.events[index].worth = *[0, 1, 1, 2, 5].choose(random).unwrap();
        }
        if seed.is_multiple_of(3) {
            case.choices.push(random.random_range(0..=4));
            for event in &mut case.events[..2] {
                event.when = vec![vec![(case.regions, true)]];
                event.worth = 0;
            }
        }
        case.add_windows(random);
        case.rules.push(Rule::FinishBy(random.random_range(18..=45).into()));
        case
    }

    pub fn with_everyday_keys(mut self, seed: u64) -> Case {
        let random = &mut SmallRng::seed_from_u64(!seed);
        if random.random_bool(0.5) && !self.rules.iter().any(|rule| matches!(rule, Rule::Return)) {
            self.rules.push(Rule::End((0..random.random_range(1..=3)).map(|_| self.free_state(random)).collect()));
        }
        self.rules.extend(random.random_bool(0.4).then(|| Rule::FinishBy(random.random_range(12..=50).into())));
        for _ in 0..random.random_range(0..=2) {
            self.add_choice(random);
        }
        for kind in 0..random.random_range(0..=2) {
            self.add_loads(random, kind);
        }
        for event in &mut self.events {
            event.worth = if random.random_bool(0.4) { random.random_range(1..=3) } else { 0 };
        }
        self.add_windows(random);
        self
    }

    fn add_choice(&mut self, random: &mut SmallRng) {
        let choice = self.regions + self.choices.len();
        self.choices.push(random.random_range(0..=3));
        for _ in 0..2 {
            let index = random.random_range(0..self.events.len());
            let when = &mut self.events[index].when;
            let literal = (choice, random.random_bool(0.7));
            if when.is_empty() || random.random() {
                when.push(vec![literal]);
            } else {
                when[0].push(literal);
            }
        }
    }

    fn add_loads(&mut self, random: &mut SmallRng, kind: usize) {
        self.aboard[kind] = random.random_range(0..=2);
        self.rules.extend(random.random_bool(0.8).then(|| Rule::Capacity(kind, random.random_range(2..=3))));
        for event in &mut self.events {
            event.load[kind] = *[0, 0, 0, 1, 1, -1, -1, 2, -2].choose(random).unwrap();
        }
    }

    /// They come in any order, and may overlap or be too short.
    fn add_windows(&mut self, random: &mut SmallRng) {
        let first = random.random_range(0..self.events.len());
        for event in (first..self.events.len()).take(random.random_range(0..=2)) {
            let count = random.random_range(1..=3);
            let mut window = |_| {
                let opens = random.random_range(0..=30);
                [opens, opens + random.random_range(2..=9)].map(f64::from)
            };
            self.rules.push(Rule::Windows(event, (0..count).map(&mut window).collect()));
        }
    }

    pub fn has_loads(&self) -> bool {
        self.events.iter().any(|event| event.load != [0; 2])
    }

    /// The state that a plan's JSON names so.
    pub fn state_named(&self, name: &str) -> usize {
        self.names.iter().position(|known| known.replace(' ', "") == name.trim_matches('"')).unwrap()
    }
}
