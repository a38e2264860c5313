//! Tabulates a small sub-TPO by dynamic programming. Unlike a table of optima, it can keep the ties to the outside.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use super::super::search::zone::{Wiring, Zone, no_longer};
use super::{Table, tied_points};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Problem, Route, Run, Step};
use crate::sets::{Regions, Set};

/// Past these sizes the sub-TPO is better left to the search, which has bounds.
const MOST_EXTENSIONS: usize = 30_000;
const MOST_ROWS: usize = 600;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct State {
    done: Set,
    entry: usize,
    exit: usize,
    regions: Regions,
}

struct Partial {
    zone: Vec<Time>,
    steps: SmallVec<[Step; 8]>,
}

/// A row is dropped only for one with the same ends and required regions whose zone, over the arrival, the departure
/// and the points tied to the outside, is no tighter. The rest of the plan sees nothing else of it.
pub(in crate::solve) fn by_enumeration(problem: &Problem, part: &Set, budget: &Budget) -> Result<Option<Table>, Halt> {
    let (wiring, after) = (Wiring::new(problem), problem.after(&problem.before));
    let start = State { done: problem.set_of([]), entry: 0, exit: 0, regions: Regions::NONE };
    let blank = Partial { zone: wiring.layout(&start.done, Some(part)).blank(), steps: SmallVec::new() };
    let mut layer = BTreeMap::from([(start, vec![blank])]);
    let (mut scratch, mut zone, mut extensions) = (Zone::default(), Vec::new(), 0);
    for _ in part.iter() {
        budget.check()?;
        let mut next = BTreeMap::<State, Vec<Partial>>::new();
        for (state, partials) in &layer {
            let layout = wiring.layout(&state.done, Some(part));
            let open = problem
                .groups
                .iter()
                .filter(|group| group.meets(&state.done) && group.within(part) && !group.within(&state.done));
            let ready = |&job: &usize| {
                problem.before[job].common(part).all(|other| state.done.has(other)) && !after[job].meets(&state.done)
            };
            for job in part
                .iter()
                .filter(|&job| !state.done.has(job) && open.clone().all(|group| group.has(job)))
                .filter(ready)
            {
                let mut done = state.done.clone();
                done.insert(job);
                let onward = wiring.layout(&done, Some(part));
                for (step, travel, regions) in
                    steps_into(problem, job, Some(state.exit).filter(|_| !state.done.is_empty()))
                {
                    let (node, run) = (&problem.nodes[step.node], problem.run(step));
                    let entry = if state.done.is_empty() { node.entry } else { state.entry };
                    let regions = (state.regions | regions | run.regions) & problem.required;
                    let kept = next.entry(State { done: done.clone(), entry, exit: node.exit, regions }).or_default();
                    extensions += partials.len();
                    for partial in partials {
                        if !scratch.advance(&wiring, &problem.timing.windows, (&layout, &partial.zone), travel, run) {
                            continue;
                        }
                        scratch.project(&onward, &mut zone);
                        if !kept.iter().any(|other| no_longer(&other.zone, &zone)) {
                            kept.retain(|other| !no_longer(&zone, &other.zone));
                            kept.push(Partial {
                                zone: zone.clone(),
                                steps: partial.steps.iter().copied().chain([step]).collect(),
                            });
                        }
                    }
                    if extensions > MOST_EXTENSIONS || kept.len() > MOST_ROWS {
                        return Ok(None);
                    }
                }
            }
        }
        next.retain(|_, partials| !partials.is_empty());
        layer = next;
    }

    let tied = !tied_points(problem, part).is_empty();
    let columns = wiring.layout(part, Some(part)).columns.len();
    let mut table = Table { rows: Vec::new(), keeps_lags: tied };
    for (state, partials) in layer {
        for Partial { zone, steps } in partials {
            // The second row of the zone holds the paths from the arrival.
            let duration = zone[columns];
            let run = super::join(problem, &Route { steps: steps.into_vec(), last_way: 0 });
            let run = if tied {
                Run { duration, ..run }
            } else {
                Run { duration, marks: SmallVec::new(), tail: duration, ..run }
            };
            table.rows.push((state.entry, state.exit, run));
        }
    }
    Ok((table.rows.len() <= MOST_ROWS).then_some(table))
}

/// Each way of doing `job` next after leaving a stop, with the time and the regions of the leg.
fn steps_into(problem: &Problem, job: usize, from: Option<usize>) -> Vec<(Step, Time, Regions)> {
    let mut steps = Vec::new();
    for node in problem.jobs[job].nodes.clone() {
        let ways = from.into_iter().flat_map(|from| problem.legs.options(from, problem.nodes[node].entry));
        for (way, (travel, regions)) in ways.chain(from.is_none().then_some((Time::ZERO, Regions::NONE))).enumerate() {
            steps.extend((0..problem.nodes[node].runs.len()).map(|run| (Step { node, run, way }, travel, regions)));
        }
    }
    steps
}
