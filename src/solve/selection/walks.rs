//! The most that a walk can collect from each job and time on, if each job pays its price whenever it is visited.
//!
//! A walk is a relaxed route. It keeps the windows and the horizon, but no other bound, and may repeat a job unless it
//! remembers it. At each job it remembers only those of a few near ones that it remembered before or has just left (the
//! ng-routes of Baldacci, Mingozzi and Roberti). Its times are rounded down to whole steps, and its legs are the least by any
//! way. So the rest of any route is a walk, even without the jobs that the table leaves out.

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::routing::timing::next_open;
use crate::sets::Set;
use crate::solve::selection::menu::{Menu, Points};
use crate::solve::work::Work;
use crate::time::Time;

/// Memories are bytes, and this one stands for an arc that the memory bars.
pub(super) const MOST_REMEMBERED: usize = 7;
const BARRED: u8 = u8::MAX;
/// No price lies further from 0, so the sum over all steps fits 32 bits.
pub(super) const MOST_PRICE: Points = 1 << 19;
/// From where the end cannot be reached. It stays below half of this, whatever prices are added.
const DEAD: i32 = -(1 << 30) - (1 << 29);
const STEPS_PER_CANCEL_CHECK: usize = 16;

/// An arc to the job in this slot, after which the walk remembers the same whatever it did before.
#[derive(Clone, Copy)]
struct FarArc {
    to: u32,
    steps: u32,
    memory: u8,
}

/// Any other arc. It has the memory after it for each memory before.
struct NearArc {
    to: usize,
    steps: usize,
    memories: Vec<u8>,
}

struct Slot {
    job: usize,
    /// The jobs that it may remember, each by a bit.
    near: Vec<usize>,
    far_arcs: Vec<FarArc>,
    near_arcs: Vec<NearArc>,
    /// For each step, whether the job can end within it.
    is_open: Vec<bool>,
    /// It can reach the end from steps before this.
    too_late: usize,
}

pub(super) struct Walks {
    slots: Vec<Slot>,
    slot_of: Vec<Option<usize>>,
    step: Time,
    step_count: usize,
    memory_count: usize,
    /// By step, slot and memory: what a walk collects after it has ended that job.
    table: Vec<i32>,
    pub work_per_fill: Work,
}

impl Walks {
    /// The table is not filled yet.
    pub fn new(menu: &Menu, remembered: usize) -> Walks {
        let step = menu.step;
        let step_count = (menu.network.horizon.micros() / step.micros()) as usize + 1;
        let jobs = jobs_a_step_apart(menu, step);
        let remembered = remembered.min(jobs.len().saturating_sub(1));
        let mut walks = Walks {
            slots: jobs.iter().map(|&job| Slot::new(menu, job, nearest(menu, &jobs, job, remembered), step)).collect(),
            slot_of: (0..menu.problem().jobs.len()).map(|job| jobs.binary_search(&job).ok()).collect(),
            memory_count: 1 << remembered,
            table: vec![DEAD; (step_count * jobs.len()) << remembered],
            work_per_fill: 0,
            step,
            step_count,
        };
        for from in 0..jobs.len() {
            for to in (0..jobs.len()).filter(|&to| to != from && !menu.network.before[jobs[from]].has(jobs[to])) {
                walks.add_arc(from, to, walks.steps_in(least_cost(menu, jobs[from], jobs[to])));
            }
            let slot = &mut walks.slots[from];
            slot.far_arcs.sort_by_key(|arc| arc.steps);
            let open_steps = slot.is_open.iter().filter(|&&is_open| is_open).count();
            walks.work_per_fill +=
                (open_steps * (slot.far_arcs.len() + ((slot.near_arcs.len() + 2) << remembered))) as Work;
        }
        walks
    }

    /// Roughly what a table takes: in bytes, and in work for each fill.
    pub fn size(menu: &Menu, remembered: usize) -> (usize, Work) {
        let jobs = menu.problem().jobs.len();
        let cells = (menu.network.horizon.micros() / menu.step.micros() + 1) as usize * jobs;
        ((cells << remembered) * size_of::<i32>(), (cells * (jobs + ((2 * remembered) << remembered))) as Work / 2)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.table[..])
    }

    pub fn has(&self, job: usize) -> bool {
        self.slot_of[job].is_some()
    }

    /// `prices` has one for each job.
    pub fn fill(&mut self, prices: &[Points], budget: &Budget) -> Result<(), Halt> {
        let prices: Vec<i32> = self.slots.iter().map(|slot| prices[slot.job] as i32).collect();
        let row_length = self.slots.len() * self.memory_count;
        for step in (0..self.step_count).rev() {
            if step % STEPS_PER_CANCEL_CHECK == 0 {
                budget.check()?;
            }
            let (row, later) = self.table[step * row_length..].split_at_mut(row_length);
            for (index, (slot, cells)) in self.slots.iter().zip(row.chunks_exact_mut(self.memory_count)).enumerate() {
                if slot.is_open[step] {
                    slot.fill(step, cells, &Later { table: later, row_length, prices: &prices });
                } else if let Some(after_a_wait) = later.get(index * self.memory_count..(index + 1) * self.memory_count)
                {
                    cells.copy_from_slice(after_a_wait);
                }
            }
        }
        Ok(())
    }

    /// What a route can still collect once it has ended a job of the table at `now`, if it visits none that are `gone`.
    pub fn after(&self, job: usize, now: Time, gone: &Set) -> Option<Points> {
        let slot = self.slot_of[job]?;
        let memory = bits(self.slots[slot].near.iter().map(|&near| gone.has(near)));
        self.cell(self.steps_in(now), slot, memory)
    }

    /// Likewise from any node. It gives the job that it goes to first, if any, and when that ends.
    pub fn best_from(&self, menu: &Menu, prices: &[Points], node: usize, now: Time, gone: &Set) -> Option<FirstMove> {
        let Network { problem, reach, horizon, .. } = &menu.network;
        let mut best = (now + reach[node][problem.depot()] <= *horizon).then_some(FirstMove { points: 0, to: None });
        for job in self.slots.iter().map(|slot| slot.job).filter(|&job| !gone.has(job)) {
            let end = now + least_cost_from_node(menu, node, job);
            if let Some(points) = self.after(job, end, gone).map(|points| points + prices[job])
                && best.is_none_or(|best| points > best.points)
            {
                best = Some(FirstMove { points, to: Some((job, end)) });
            }
        }
        best
    }

    /// How often the best walk that begins so visits each job.
    pub fn visits(&self, first: FirstMove, prices: &[Points]) -> Vec<u32> {
        let mut visits = vec![0; prices.len()];
        let mut here = first.to.and_then(|(job, end)| Some((self.steps_in(end), self.slot_of[job]?, 0)));
        while let Some((step, index, memory)) = here {
            let slot = &self.slots[index];
            visits[slot.job] += 1;
            let step = (step..self.step_count).find(|&step| slot.is_open[step]).unwrap_or(step);
            let far = slot.far_arcs.iter().map(|arc| (step + arc.steps as usize, arc.to as usize, arc.memory));
            let near = slot.near_arcs.iter().map(|arc| (step + arc.steps, arc.to, arc.memories[usize::from(memory)]));
            let collected = self.cell(step, index, memory);
            here = far.chain(near).find(|&(step, to, memory)| {
                let onward = if memory == BARRED { None } else { self.cell(step, to, memory) };
                onward.is_some() && onward.map(|points| points + prices[self.slots[to].job]) == collected
            });
        }
        visits
    }

    fn cell(&self, step: usize, slot: usize, memory: u8) -> Option<Points> {
        let value = *self.table.get((step * self.slots.len() + slot) * self.memory_count + usize::from(memory))?;
        (value > DEAD / 2).then_some(value.into())
    }

    /// Any time beyond the horizon comes to the step after the last.
    fn steps_in(&self, time: Time) -> usize {
        (time.micros() / self.step.micros()).min(self.step_count as i64) as usize
    }

    fn add_arc(&mut self, from: usize, to: usize, steps: usize) {
        let [source, target] = [&self.slots[from], &self.slots[to]];
        let is_remembered = |memory: usize, job: usize| {
            job == source.job
                || source.near.iter().position(|&near| near == job).is_some_and(|bit| (memory >> bit) & 1 == 1)
        };
        let after = |memory: usize| {
            if is_remembered(memory, target.job) {
                BARRED
            } else {
                bits(target.near.iter().map(|&near| is_remembered(memory, near)))
            }
        };
        if steps == self.step_count {
            return;
        }
        if after(0) == after(self.memory_count - 1) {
            let arc = FarArc { to: to as u32, steps: steps as u32, memory: after(0) };
            self.slots[from].far_arcs.push(arc);
        } else {
            let arc = NearArc { to, steps, memories: (0..self.memory_count).map(after).collect() };
            self.slots[from].near_arcs.push(arc);
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct FirstMove {
    pub points: Points,
    to: Option<(usize, Time)>,
}

/// The rows after the one that is being filled.
struct Later<'a> {
    table: &'a [i32],
    row_length: usize,
    prices: &'a [i32],
}

impl Slot {
    fn new(menu: &Menu, job: usize, near: Vec<usize>, step: Time) -> Slot {
        let Network { problem, horizon, reach, earliest_departure, latest_arrival, .. } = &menu.network;
        let nodes = || problem.nodes_of(job);
        let earliest = nodes().map(|node| earliest_departure[node]).min().unwrap_or_default();
        let last_leg = nodes().map(|node| reach[node][problem.depot()]).min().unwrap_or_default();
        // A route can always be timed so that it reaches each event just as that starts.
        let latest = nodes().map(|node| latest_arrival[node] + problem.shortest_stay(node)).max().unwrap_or_default();
        let is_open = |begins: Time| {
            let end = next_open(problem.closures_of(job), begins.max(earliest));
            end < begins + step && end <= latest
        };
        Slot {
            is_open: (0..=horizon.micros() / step.micros()).map(|count| is_open(step * count)).collect(),
            too_late: ((*horizon - last_leg + step).micros() / step.micros()).max(0) as usize,
            far_arcs: Vec::new(),
            near_arcs: Vec::new(),
            job,
            near,
        }
    }

    /// `cells` has one for each memory.
    fn fill(&self, step: usize, cells: &mut [i32], later: &Later<'_>) {
        let memory_count = cells.len();
        let first_cell = |steps: usize, to: usize| (steps - 1) * later.row_length + to * memory_count;
        let mut best = if step < self.too_late { 0 } else { DEAD };
        for arc in &self.far_arcs {
            let cell = first_cell(arc.steps as usize, arc.to as usize) + usize::from(arc.memory);
            let Some(onward) = later.table.get(cell) else { break };
            best = best.max(onward + later.prices[arc.to as usize]);
        }
        cells.fill(best);
        for arc in &self.near_arcs {
            let first = first_cell(arc.steps, arc.to);
            let Some(onward) = later.table.get(first..first + memory_count) else { continue };
            let price = later.prices[arc.to];
            // Remembering more never collects more.
            if onward[usize::from(arc.memories[0])] + price <= best {
                continue;
            }
            for (cell, &memory) in cells.iter_mut().zip(&arc.memories) {
                if let Some(&onward) = onward.get(usize::from(memory)) {
                    *cell = (onward + price).max(*cell);
                }
            }
        }
    }
}

fn bits(flags: impl Iterator<Item = bool>) -> u8 {
    flags.enumerate().map(|(bit, flag)| u8::from(flag) << bit).sum()
}

/// From leaving a node to the end of a job.
fn least_cost_from_node(menu: &Menu, from: usize, job: usize) -> Time {
    let cost = |node: usize| menu.network.reach[from][node] + menu.problem().shortest_stay(node);
    menu.problem().nodes_of(job).map(cost).min().unwrap_or(Time::NEVER)
}

fn least_cost(menu: &Menu, from: usize, to: usize) -> Time {
    menu.problem().nodes_of(from).map(|node| least_cost_from_node(menu, node, to)).min().unwrap_or(Time::NEVER)
}

/// Every arc must take a step, or a walk could collect for ever. So of two jobs that are closer, one is left out.
fn jobs_a_step_apart(menu: &Menu, step: Time) -> Vec<usize> {
    let mut jobs: Vec<usize> = Vec::new();
    for job in (0..menu.problem().jobs.len()).filter(|&job| menu.least_cost[job].is_finite()) {
        if jobs.iter().all(|&other| least_cost(menu, job, other).min(least_cost(menu, other, job)) >= step) {
            jobs.push(job);
        }
    }
    jobs
}

fn nearest(menu: &Menu, jobs: &[usize], job: usize, count: usize) -> Vec<usize> {
    let mut others: Vec<usize> = jobs.iter().copied().filter(|&other| other != job).collect();
    others.sort_by_cached_key(|&other| least_cost(menu, job, other) + least_cost(menu, other, job));
    others.truncate(count);
    others
}
