//! Seeded random tasks and their optima by brute force. It shares no code with the planner.
#![allow(dead_code, reason = "each test binary uses a part")]

mod brute_force;
mod everyday;
mod generate;
mod margins;
mod tours;

use std::fmt::Write;

#[allow(unused_imports, reason = "each test binary uses a part")]
pub use tours::Tour;

const KINDS: [&str; 2] = ["trays", "kg"];

#[derive(Clone, Copy, Debug)]
pub struct Best {
    pub worth: u64,
    pub makespan: f64,
}

/// What a mission has done: events with their ends, and where that has left the robot.
#[derive(Clone, Default)]
pub struct Past {
    pub done: Vec<(usize, f64)>,
    pub now: f64,
    pub here: usize,
    pub touched: u32,
}

/// A task in the brute force's own terms.
#[derive(Clone)]
pub struct Case {
    /// The world and its regions as YAML, and how each state is written.
    world: String,
    names: Vec<String>,
    moves: Vec<Vec<(usize, f64)>>,
    masks: Vec<u32>,
    regions: usize,
    is_matrix: bool,
    /// `robot.moves`, on a grid.
    neighbours: Option<u8>,
    leg_overhead: f64,
    region_margin: f64,
    /// On a grid, where each state is, and whether it is free.
    cells: Vec<((i32, i32), bool)>,
    start: usize,
    events: Vec<Event>,
    pub rules: Vec<Rule>,
    /// Their worths. Conditions number them after the regions.
    choices: Vec<u64>,
    /// At the start, of each kind.
    aboard: [i32; 2],
}

#[derive(Clone)]
struct Event {
    places: Vec<usize>,
    duration: f64,
    /// Alternatives, each a list of regions with the value that they must have. Empty for always.
    when: Vec<Vec<(usize, bool)>>,
    resets: bool,
    confirm: bool,
    /// It is optional if this is not 0.
    worth: u64,
    load: [i32; 2],
}

#[derive(Clone, Debug)]
pub enum Rule {
    Earliest(usize, f64),
    Deadline(usize, f64),
    After(usize, usize),
    /// Events with whether their start is meant and their sign, and the two limits.
    Timing(Vec<(usize, bool, f64)>, Option<f64>, Option<f64>),
    /// An event, and the limits on the one clock.
    Guard(usize, Option<f64>, Option<f64>),
    Group(Vec<usize>),
    Return,
    Windows(usize, Vec<[f64; 2]>),
    FinishBy(f64),
    End(Vec<usize>),
    /// A kind, and the most of it.
    Capacity(usize, i32),
}

fn by_kind(amounts: impl Iterator<Item = (usize, i32)>) -> String {
    format!("{{{}}}", amounts.map(|(kind, amount)| format!("{}: {amount}", KINDS[kind])).collect::<Vec<_>>().join(", "))
}

fn nonzero(amounts: [i32; 2]) -> impl Iterator<Item = (usize, i32)> {
    amounts.into_iter().enumerate().filter(|&(_, amount)| amount != 0)
}

fn between(low: Option<f64>, sum: &str, high: Option<f64>) -> String {
    match (low, high) {
        (Some(low), Some(high)) => format!("{low} <= {sum} <= {high}"),
        (Some(low), None) => format!("{sum} >= {low}"),
        (None, high) => format!("{sum} <= {}", high.unwrap()),
    }
}

impl Case {
    pub fn text(&self) -> String {
        self.text_and_lines().0
    }

    /// The task's YAML, and the line of each rule.
    pub fn text_and_lines(&self) -> (String, Vec<u32>) {
        let mut text = self.head();
        let mut lines = vec![0; self.rules.len()];
        let mut section = |text: &mut String, heading: &str, write: &dyn Fn(&Rule) -> Option<String>| {
            for (count, (index, line)) in
                self.rules.iter().enumerate().filter_map(|(index, rule)| Some((index, write(rule)?))).enumerate()
            {
                *text += if count == 0 { heading } else { "" };
                writeln!(text, "{line}").unwrap();
                lines[index] = text.lines().count() as u32;
            }
        };
        for (index, event) in self.events.iter().enumerate() {
            text += &self.event_text(index, event);
            section(&mut text, "", &|rule| match *rule {
                Rule::Earliest(event, time) if event == index => Some(format!("    earliest: {time}")),
                Rule::Deadline(event, time) if event == index => Some(format!("    deadline: {time}")),
                Rule::Windows(event, ref windows) if event == index => Some(format!("    windows: {windows:?}")),
                Rule::Guard(event, low, high) if event == index => {
                    Some(format!("    guard: {}", between(low, "c", high)))
                }
                _ => None,
            });
            section(&mut text, "    after:\n", &|rule| match *rule {
                Rule::After(earlier, later) if later == index => Some(format!("      - e{earlier}")),
                _ => None,
            });
        }
        section(&mut text, "timing:\n", &|rule| {
            let Rule::Timing(terms, low, high) = rule else { return None };
            let term = |&(event, start, sign): &(usize, bool, f64)| {
                format!("{} e{event}{} ", if sign > 0.0 { '+' } else { '-' }, if start { ".start" } else { "" })
            };
            Some(format!("  - {}", between(*low, &terms.iter().map(term).collect::<String>()[2..], *high)))
        });
        section(&mut text, "uninterrupted:\n", &|rule| {
            let Rule::Group(members) = rule else { return None };
            Some(format!("  - [{}]", members.iter().map(|member| format!("e{member}")).collect::<Vec<_>>().join(", ")))
        });
        section(&mut text, "", &|rule| self.top_key(rule));
        (text, lines)
    }

    /// All that comes before the first event.
    fn head(&self) -> String {
        let Case { world, leg_overhead, region_margin, .. } = self;
        let moves = self.neighbours.unwrap_or(8);
        let capacity = |rule: &Rule| if let Rule::Capacity(kind, most) = *rule { Some((kind, most)) } else { None };
        let loads = format!(
            "capacity: {}, load: {}",
            by_kind(self.rules.iter().filter_map(capacity)),
            by_kind(nonzero(self.aboard))
        );
        let robot = format!(
            "{{moves: {moves}, leg_overhead: {leg_overhead}, region_margin: {region_margin}, tolerance: 0, {loads}}}"
        );
        let choices: Vec<String> =
            self.choices.iter().enumerate().map(|(index, worth)| format!("k{index}: {worth}")).collect();
        format!(
            "{world}robot: {robot}\nchoices: {{{}}}\nstart: {}\nevents:\n",
            choices.join(", "),
            self.names[self.start]
        )
    }

    fn top_key(&self, rule: &Rule) -> Option<String> {
        match rule {
            Rule::Return => Some("return_to_start: true".to_owned()),
            Rule::FinishBy(time) => Some(format!("deadline: {time}")),
            Rule::End(ends) => {
                Some(format!("end: [{}]", ends.iter().map(|&end| &*self.names[end]).collect::<Vec<_>>().join(", ")))
            }
            _ => None,
        }
    }

    /// The event's keys that are no rules.
    fn event_text(&self, index: usize, event: &Event) -> String {
        let places: Vec<&str> = event.places.iter().map(|&place| &*self.names[place]).collect();
        let mut text = format!("  e{index}:\n    at: [{}]\n", places.join(", "));
        writeln!(text, "    duration: {}\n    confirm: {}", event.duration, event.confirm).unwrap();
        let name =
            |index: usize| index.checked_sub(self.regions).map_or(format!("r{index}"), |choice| format!("k{choice}"));
        let literal = |&(index, value): &(usize, bool)| format!("{}{}", if value { "" } else { "not " }, name(index));
        if event.worth > 0 {
            writeln!(text, "    optional: {}", event.worth).unwrap();
        }
        if event.load != [0; 2] {
            writeln!(text, "    load: {}", by_kind(nonzero(event.load))).unwrap();
        }
        let terms: Vec<String> =
            event.when.iter().map(|term| term.iter().map(literal).collect::<Vec<_>>().join(" and ")).collect();
        if !terms.is_empty() {
            writeln!(text, "    when: {}", terms.join(" or ")).unwrap();
        }
        if event.resets {
            text += "    reset: c\n";
        }
        text
    }

    pub fn has_clock(&self) -> bool {
        self.events.iter().any(|event| event.resets)
    }

    pub fn whole_worth(&self) -> u64 {
        self.choices.iter().copied().chain(self.events.iter().map(|event| event.worth)).sum()
    }

    pub fn regions_of(&self, states: &[usize]) -> u32 {
        states.iter().fold(0, |touched, &state| touched | self.masks[state])
    }

    /// Panics, showing the task, unless `found` is the best.
    pub fn assert_best(&self, best: Option<Best>, found: Option<Best>, what: &str) {
        let is_worth_the_same = best.map(|best| best.worth) == found.map(|found| found.worth);
        assert!(is_worth_the_same, "{what} gives {found:?}, but brute force gives {best:?}, for\n{}", self.text());
        self.assert_optimum(best.map(|best| best.makespan), found.map(|found| found.makespan), what);
    }

    /// Panics, showing the task, unless `makespan` is the optimum.
    pub fn assert_optimum(&self, optimum: Option<f64>, makespan: Option<f64>, what: &str) {
        let agree =
            optimum.zip(makespan).map_or(optimum == makespan, |(optimum, makespan)| (optimum - makespan).abs() < 2e-4);
        assert!(agree, "{what} gives {makespan:?}, but brute force gives {optimum:?}, for\n{}", self.text());
    }
}

/// The seeds to try: `count` of them, times `CTPO_TEST_SCALE` if that is set.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("CTPO_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap())
}
