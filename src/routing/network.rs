//! A problem's arcs, order and windows, narrowed to what plans within a horizon can use.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::{Problem, Window, propagate};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::sets::Set;

/// A time for each pair of nodes, the depot included.
#[derive(Clone, Debug)]
pub(crate) struct Square {
    size: usize,
    times: Vec<Time>,
}

impl Square {
    fn from_fn(size: usize, time: impl Fn(usize, usize) -> Time) -> Square {
        let mut times = Vec::with_capacity(size * size);
        (0..size).for_each(|from| times.extend((0..size).map(|to| time(from, to))));
        Square { size, times }
    }

    fn transpose(&mut self) {
        for row in 0..self.size {
            (0..row).for_each(|column| self.times.swap(row * self.size + column, column * self.size + row));
        }
    }
}

impl Index<usize> for Square {
    type Output = [Time];
    fn index(&self, row: usize) -> &[Time] {
        &self.times[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for Square {
    fn index_mut(&mut self, row: usize) -> &mut [Time] {
        &mut self.times[row * self.size..][..self.size]
    }
}

/// All that it says holds for every plan that ends by `horizon`, of the jobs that the plan does.
#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub problem: Arc<Problem>,
    twin: Arc<Problem>,
    pub horizon: Time,
    /// The quickest way on each arc; [`Time::NEVER`] where the arc is removed.
    pub travel: Square,
    /// The least time from leaving one node to reaching another, whatever comes between; and the same transposed.
    pub reach: Arc<Square>,
    reach_back: Arc<Square>,
    pub before: Vec<Set>,
    pub after: Vec<Set>,
    /// Implied, unlike those of the problem.
    pub windows: Vec<Window>,
    /// For each node the earliest departure and the latest arrival.
    pub leave: Vec<Time>,
    pub due: Vec<Time>,
}

/// Beyond this many nodes, shortest paths through a matrix cost more than their bounds save.
const CLOSURE_NODES: usize = 320;

impl Network {
    /// `None` if propagation alone shows that no plan ends by `horizon`.
    pub fn new(problem: Arc<Problem>, horizon: Time, budget: &Budget) -> Result<Option<Network>, Halt> {
        let (depot, size) = (problem.depot(), problem.depot() + 1);
        // A search keeps a few networks and their sorted arcs.
        budget.check_room(size * size * 20 * size_of::<Time>())?;
        if horizon < Time::ZERO || problem.taboos.iter().any(|taboo| taboo.is_always()) {
            return Ok(None);
        }
        let quickest = Square::from_fn(size, |from, to| {
            let (from, to) = problem.stops(from, to);
            problem.legs.quickest(from, to)
        });
        let mut travel = quickest.clone();
        for (index, node) in problem.nodes.iter().enumerate() {
            travel[index][problem.jobs[node.job].nodes.clone()].fill(Time::NEVER);
            if problem.start.fixed && node.entry != problem.start.stop {
                travel[depot][index] = Time::NEVER;
            }
            if problem.finish.fixed && node.exit != problem.finish.stop {
                travel[index][depot] = Time::NEVER;
            }
        }
        let reach = if problem.legs.metric { quickest } else { least_times(&problem, travel.clone(), budget)? };
        let mut reach_back = reach.clone();
        reach_back.transpose();
        let network = Network {
            twin: problem.clone(),
            horizon,
            travel,
            reach: Arc::new(reach),
            reach_back: Arc::new(reach_back),
            before: problem.before.clone(),
            after: problem.after(&problem.before),
            windows: problem.timing.windows.clone(),
            leave: vec![Time::ZERO; size],
            due: vec![horizon; size],
            problem,
        };
        network.within(horizon, budget)
    }

    /// Narrows the network further, to an earlier horizon.
    pub fn within(mut self, horizon: Time, budget: &Budget) -> Result<Option<Network>, Halt> {
        self.horizon = horizon;
        self.twin = Arc::new(self.problem.mirror(horizon));
        self.due.iter_mut().for_each(|due| *due = horizon.min(*due));
        self.windows.iter_mut().for_each(|window| window.latest = window.latest.min(horizon));
        let sweeps = if self.problem.timing.is_empty() { 2 } else { 4 };
        for _ in 0..sweeps {
            budget.check()?;
            if !propagate::forward(&mut self) {
                return Ok(None);
            }
            self = self.mirror();
        }
        Ok(Some(self))
    }

    /// With time running back from the horizon, so that each rule and the search need to know only one direction.
    pub fn mirror(mut self) -> Network {
        let horizon = self.horizon;
        self.travel.transpose();
        std::mem::swap(&mut self.problem, &mut self.twin);
        std::mem::swap(&mut self.reach, &mut self.reach_back);
        std::mem::swap(&mut self.before, &mut self.after);
        std::mem::swap(&mut self.leave, &mut self.due);
        self.leave.iter_mut().chain(&mut self.due).for_each(|time| *time = horizon - *time);
        for window in &mut self.windows {
            *window = Window { earliest: horizon - window.latest, latest: horizon - window.earliest };
        }
        self
    }

    /// The problem with time running forwards.
    pub fn original(&self) -> &Arc<Problem> {
        if self.problem.mirrored { &self.twin } else { &self.problem }
    }

    pub fn targets(&self, from: usize) -> impl Iterator<Item = (usize, Time)> + '_ {
        self.travel[from].iter().copied().enumerate().filter(|(_, travel)| *travel < Time::NEVER)
    }

    /// Each arc with its least cost: the travel and the stay at its end.
    pub fn arcs(&self) -> impl Iterator<Item = (usize, usize, Time)> + '_ {
        let of_node =
            move |from| self.targets(from).map(move |(to, travel)| (from, to, travel + self.problem.shortest_stay(to)));
        (0..=self.problem.depot()).flat_map(of_node)
    }

    /// The earliest that any plan can end, as far as propagation tells.
    pub fn earliest_finish(&self) -> Time {
        let (problem, depot) = (&self.problem, self.problem.depot());
        let through =
            |nodes: std::ops::Range<usize>| nodes.map(|node| self.leave[node] + self.reach[node][depot]).min();
        let certain = problem.jobs.iter().filter(|job| job.when.is_always());
        certain.filter_map(|job| through(job.nodes.clone())).max().unwrap_or_default()
    }
}

/// A matrix need not obey the triangle inequality, so a path through other nodes may be the quicker.
fn least_times(problem: &Problem, mut times: Square, budget: &Budget) -> Result<Square, Halt> {
    let (depot, size) = (problem.depot(), problem.depot() + 1);
    // Leaving out arcs that plainly run against the order or the windows makes the bounds tighter, and quicker to find.
    let window = |node: usize| match problem.nodes[node].runs[..] {
        [super::Run { ref marks, .. }] if marks.len() == 1 => problem.timing.windows[marks[0].0],
        _ => Window::OPEN,
    };
    let windows: Vec<Window> = (0..depot).map(window).collect();
    for (from, node) in problem.nodes.iter().enumerate() {
        for (to, time) in times[from][..depot].iter_mut().enumerate() {
            if windows[from].earliest > windows[to].latest || problem.before[node.job].has(problem.nodes[to].job) {
                *time = Time::NEVER;
            }
        }
    }
    if size > CLOSURE_NODES {
        let least = |time: &dyn Fn(usize) -> Time| (0..size).map(time).min().unwrap_or(Time::NEVER);
        let out: Vec<Time> = (0..size).map(|from| least(&|to| times[from][to])).collect();
        let into: Vec<Time> = (0..size).map(|to| least(&|from| times[from][to])).collect();
        return Ok(Square::from_fn(size, |from, to| times[from][to].min(out[from] + into[to])));
    }
    // In 32 bits the inner loop is vectorised. Rounding down keeps the result a lower bound.
    const FAR: i32 = i32::MAX / 2 - 1;
    let grain = problem.grain();
    let longest = times.times.iter().filter(|time| time.is_finite()).max().map_or(0, |time| time.0);
    let unit = grain.0 * (longest / grain.0 / i64::from(FAR / 4) + 1);
    let scale = 1.0 / unit as f64;
    let in_units = |time: Time| {
        let guess = (time.0 as f64 * scale + 0.5).min(f64::from(FAR)) as i32;
        guess - i32::from(i64::from(guess).saturating_mul(unit) > time.0)
    };
    let mut units: Vec<i32> =
        times.times.iter().map(|&time| if time.is_finite() { in_units(time) } else { FAR }).collect();
    for middle in 0..depot {
        budget.check()?;
        let (onward, stay) = (units[middle * size..][..size].to_vec(), in_units(problem.shortest_stay(middle)));
        for row in units.chunks_exact_mut(size).filter(|row| row[middle] < FAR) {
            let there = (row[middle] + stay).min(FAR);
            row.iter_mut().zip(&onward).for_each(|(time, &more)| *time = (there + more).min(*time));
        }
    }
    Ok(Square { size, times: units.into_iter().map(|count| Time(unit) * i64::from(count)).collect() })
}
