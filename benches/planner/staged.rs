//! Seeded tasks in the paper's form: stages of parallel jobs, each job an entry, some events in any order, and an exit.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use crate::floors::{Floor, Point};

const JOB_SIZES: [usize; 6] = [1, 1, 2, 3, 5, 7];
/// The shares of jobs that are conditional and uninterrupted, and of events that have a second place.
const CONDITIONAL: f64 = 0.6;
const UNINTERRUPTED: f64 = 0.8;
const SECOND_PLACE: f64 = 0.1;
const TRIES_FOR_A_NEAR_PLACE: usize = 500;
/// The leisurely run takes this many seconds a metre, and dawdles at each event.
const PACE: f64 = 1.4;
const DAWDLING: i32 = 2;

pub struct Shape {
    pub events: usize,
    pub stages: usize,
    pub regions: usize,
    /// The share of literals that are negated.
    pub negation: f64,
    /// The number of time bounds for each event.
    pub bounds: f64,
    /// Every job is uninterrupted, and no bound reaches into one.
    pub isolated: bool,
}

/// An event in a leisurely run in the order of writing. Bounds are fitted round that run, so that most tasks have a plan.
#[derive(Clone, Copy)]
struct Visit {
    place: Point,
    end: f64,
    /// The first event of its job, unless it is a job by itself.
    job: Option<usize>,
}

struct Writer<'a> {
    random: &'a mut SmallRng,
    floor: &'a Floor,
    shape: &'a Shape,
    task: Value,
    start: Point,
    run: Vec<Visit>,
    groups: Vec<Vec<String>>,
}

pub fn staged_task(random: &mut SmallRng, floor: &Floor, shape: &Shape) -> Value {
    let start = *floor.points.choose(random).unwrap();
    let task = json!({"robot": floor.robot, "start": start, "return_to_start": true, "regions": {}, "events": {}});
    let mut writer = Writer { random, floor, shape, task, start, run: Vec::new(), groups: Vec::new() };
    writer.add_regions();
    let mut exits = Vec::new();
    for stage in 1..=shape.stages {
        exits = writer.add_stage(&exits, shape.events * stage / shape.stages);
    }
    writer.add_bounds();
    writer.task["uninterrupted"] = json!(writer.groups);
    writer.task
}

pub fn names(events: impl IntoIterator<Item = usize>) -> Vec<String> {
    events.into_iter().map(|event| format!("e{event}")).collect()
}

fn apart(a: Point, b: Point) -> f64 {
    (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
}

impl Writer<'_> {
    fn anywhere(&mut self) -> Point {
        *self.floor.points.choose(self.random).unwrap()
    }

    fn near(&mut self, centre: Point) -> Point {
        let reach = self.floor.side / 5.0;
        let mut tries = (0..TRIES_FOR_A_NEAR_PLACE).map(|_| self.anywhere());
        tries.find(|&point| apart(point, centre) < reach).unwrap_or(centre)
    }

    fn add_regions(&mut self) {
        for region in 0..self.shape.regions {
            let [x, y] = self.anywhere();
            let [width, height] = [(); 2].map(|()| self.floor.side * self.random.random_range(0.02..0.09));
            self.task["regions"][format!("r{region}")] =
                json!({"rect": [x - width, y - height, x + width, y + height]});
        }
    }

    /// Adds one event as a gate, and jobs after it until the task has `events`. Gives the last event of each.
    fn add_stage(&mut self, earlier: &[usize], events: usize) -> Vec<usize> {
        let gate = self.run.len();
        let centre = self.anywhere();
        let mut exits = vec![self.add_job(centre, 1, earlier, None)];
        while self.run.len() < events {
            let centre = self.anywhere();
            let size = (events - self.run.len()).min(*JOB_SIZES.choose(self.random).unwrap());
            let is_conditional = self.shape.regions > 0 && self.random.random_bool(CONDITIONAL);
            let when = is_conditional.then(|| self.formula());
            exits.push(self.add_job(centre, size, &[gate], when.as_deref()));
        }
        exits
    }

    fn formula(&mut self) -> String {
        let left = self.literal();
        let operator = ["and", "or"].choose(self.random).unwrap();
        format!("{left} {operator} {}", self.literal())
    }

    fn literal(&mut self) -> String {
        let sign = if self.random.random_bool(self.shape.negation) { "not " } else { "" };
        format!("{sign}r{}", self.random.random_range(0..self.shape.regions))
    }

    /// Gives its last event.
    fn add_job(&mut self, centre: Point, size: usize, earlier: &[usize], when: Option<&str>) -> usize {
        let first = self.run.len();
        let last = first + size - 1;
        for index in first..=last {
            let place = self.near(centre);
            let after = match index {
                _ if index == first => names(earlier.iter().copied()),
                _ if index == last => names(first..last),
                _ => names([first]),
            };
            let duration = self.random.random_range(1..=5);
            let before = self.run.last().copied().unwrap_or(Visit { place: self.start, end: 0.0, job: None });
            let end = (before.end + PACE * apart(before.place, place)).round() + f64::from(duration + DAWDLING);
            self.run.push(Visit { place, end, job: (size > 1).then_some(first) });
            let at = if self.random.random_bool(SECOND_PLACE) { json!([place, self.anywhere()]) } else { json!(place) };
            let event = &mut self.task["events"][format!("e{index}")];
            *event = json!({"at": at, "duration": duration, "after": after});
            if let Some(when) = when {
                event["when"] = json!(when);
            }
        }
        if size > 1 && (self.shape.isolated || self.random.random_bool(UNINTERRUPTED)) {
            self.groups.push(names(first..=last));
        }
        last
    }

    fn add_bounds(&mut self) {
        let Writer { random, shape, run, task, .. } = self;
        let mut timing = Vec::new();
        for _ in 0..(shape.bounds * shape.events as f64) as usize {
            let a = random.random_range(0..run.len() - 1);
            let b = random.random_range(a + 1..run.len().min(a + 5));
            let gap = run[b].end - run[a].end;
            match random.random_range(0..4) {
                _ if shape.isolated && run[a].job != run[b].job => {}
                0 if !shape.isolated || run[b].job.is_none() => {
                    task["events"][format!("e{b}")]["deadline"] = json!(run[b].end);
                }
                1 => timing.push(format!("{} <= e{b} - e{a} <= {gap}", (gap / 2.0).floor())),
                _ => timing.push(format!("abs(e{b} - e{a}) <= {gap}")),
            }
        }
        task["timing"] = json!(timing);
    }
}
