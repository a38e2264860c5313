//! Seeded random tasks and their optima by brute force. It shares no code with the planner.
#![allow(dead_code, reason = "each test binary uses a part")]

mod brute_force;
mod generate;
mod margins;
mod tours;

use std::fmt::Write;

#[allow(unused_imports, reason = "each test binary uses a part")]
pub use tours::Tour;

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
}

#[derive(Clone)]
struct Event {
    places: Vec<usize>,
    duration: f64,
    /// Alternatives, each a list of regions with the value that they must have. Empty for always.
    when: Vec<Vec<(usize, bool)>>,
    resets: bool,
    confirm: bool,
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
        let Case { leg_overhead, region_margin, .. } = self;
        let moves = self.neighbours.unwrap_or(8);
        let robot =
            format!("{{moves: {moves}, leg_overhead: {leg_overhead}, region_margin: {region_margin}, tolerance: 0}}");
        let mut text = format!("{}robot: {robot}\nstart: {}\nevents:\n", self.world, self.names[self.start]);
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
        section(&mut text, "", &|rule| matches!(rule, Rule::Return).then(|| "return_to_start: true".to_owned()));
        (text, lines)
    }

    /// The event's keys that are no rules.
    fn event_text(&self, index: usize, event: &Event) -> String {
        let places: Vec<&str> = event.places.iter().map(|&place| &*self.names[place]).collect();
        let mut text = format!("  e{index}:\n    at: [{}]\n", places.join(", "));
        writeln!(text, "    duration: {}\n    confirm: {}", event.duration, event.confirm).unwrap();
        let literal = |&(region, value): &(usize, bool)| format!("{}r{region}", if value { "" } else { "not " });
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
