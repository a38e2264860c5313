//! One pass of dynamic programming over (jobs done, node, zone), keeping at most a given number of labels to a layer.

use std::sync::Mutex;

use crate::budget::{Budget, Halt};
use crate::routing::direction::Direction;
use crate::routing::network::Network;
use crate::routing::route::{Route, Solution, Step};
use crate::sets::{Regions, Set};
use crate::solve::schedule;
use crate::solve::search::extension::{Extender, empty_key, region_bits};
use crate::solve::search::layer::{BackPointer, Layer};
use crate::solve::search::pruning::Pruner;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::time::Time;

/// A layer with more labels than this is sorted, as labels that have done the same jobs touch the same memory next.
const LABELS_BEYOND_THE_CACHE: usize = 30_000;
const LABELS_PER_CANCEL_CHECK: usize = 256;
/// A growing layer is trimmed once it holds twice the width and this many labels more, so that trimming stays rare.
const SPARE_LABELS: usize = 32;
/// The memory that is left for back pointers is divided among at most this many layers, as few layers are the widest.
const MOST_LAYERS_SHARING: usize = 8;

pub(super) struct BeamResult {
    /// The best route found, as a route of the forward problem. It ends by the horizon.
    pub found: Option<Solution>,
    /// Every route that was passed over ends no sooner than this, in the direction searched.
    pub least_dropped: Time,
    /// Memory, not the width, limited a layer.
    pub hit_memory_limit: bool,
    pub work: Work,
}

impl BeamResult {
    /// What a beam on a network without routes would give.
    pub const EMPTY: BeamResult =
        BeamResult { found: None, least_dropped: Time::NEVER, hit_memory_limit: false, work: 0 };

    /// Whether it dropped nothing, so that no route was overlooked.
    pub fn is_complete(&self) -> bool {
        !self.least_dropped.is_finite()
    }

    pub fn makespan(&self) -> Option<Time> {
        self.found.as_ref().map(|found| found.makespan)
    }
}

/// Builds routes job by job. Each layer holds the extensions of the one before, cut down to the `width` best bounds.
pub(super) fn run_beam(pruner: &Pruner, width: usize, budget: &Budget) -> Result<BeamResult, Halt> {
    run_beam_in_parts(pruner, width, 1, budget)
}

/// Each part of a layer has the labels that end in its share of the jobs. Only labels at one node are ever compared, so
/// the parts can be made side by side.
pub(super) fn run_beam_in_parts(
    pruner: &Pruner,
    width: usize,
    count: usize,
    budget: &Budget,
) -> Result<BeamResult, Halt> {
    let problem = &*pruner.network.problem;
    let new_part = |first: usize| {
        let extender = Extender::new(pruner, problem.set_of((first..problem.jobs.len()).step_by(count)));
        Mutex::new(Part { extender, width: width.div_ceil(count), hit_memory_limit: false })
    };
    let parts: Vec<Mutex<Part<'_>>> = (0..count).map(new_part).collect();
    let mut layers: Vec<Layer> = parts.iter().map(|part| lock(part).extender.first_layer()).collect();
    for layer in &mut layers[1..] {
        layer.clear();
    }
    let mut history: Vec<Vec<BackPointer>> = Vec::new();
    let mut history_bytes = 0;
    let mut result = BeamResult::EMPTY;
    for layers_left in (1..=problem.jobs.len()).rev() {
        let room = Room::for_layer(budget, history_bytes, layers_left, count);
        for outcome in budget.map(true, &parts, |part| lock(part).fill(&layers, &room, pruner, budget)) {
            outcome?;
        }
        for (part, layer) in parts.iter().zip(&mut layers) {
            let next = &mut lock(part).extender.next;
            result.least_dropped = result.least_dropped.min(next.threshold);
            if next.len() > LABELS_BEYOND_THE_CACHE {
                next.sort_into(layer);
            } else {
                std::mem::swap(layer, next);
            }
            next.clear();
        }
        let mut pointers = Vec::with_capacity(layers.iter().map(Layer::len).sum());
        pointers.extend(labels(&layers).map(|(layer, label)| layer.label(label).back));
        history_bytes += size_of_val(&pointers[..]);
        history.push(pointers);
    }
    result.work = parts.iter().map(|part| lock(part).extender.work).sum();
    result.hit_memory_limit = parts.iter().any(|part| lock(part).hit_memory_limit);
    result.found = best_route(pruner, &layers, &history, budget)?;
    Ok(result)
}

/// Each label of each part, in the order in which back pointers number them.
fn labels(parts: &[Layer]) -> impl Iterator<Item = (&Layer, usize)> {
    parts.iter().flat_map(|layer| (0..layer.len()).map(move |label| (layer, label)))
}

struct Part<'a> {
    extender: Extender<'a>,
    width: usize,
    hit_memory_limit: bool,
}

impl Part<'_> {
    fn fill(&mut self, parents: &[Layer], room: &Room, pruner: &Pruner, budget: &Budget) -> Result<(), Halt> {
        let mut done = empty_key(&pruner.network.problem);
        for (index, (layer, label)) in labels(parents).enumerate() {
            if index % LABELS_PER_CANCEL_CHECK == 0 {
                budget.check()?;
            }
            self.extender.extend_label(layer, label, index, &mut done);
            let next = &mut self.extender.next;
            if !room.holds(next, self.width) {
                self.width = self.width.min(next.len() / 2).max(1);
                self.hit_memory_limit = true;
            }
            if next.len() >= 2 * self.width + SPARE_LABELS {
                next.trim(self.width);
            }
        }
        self.extender.next.close(self.width);
        Ok(())
    }
}

/// What each part of the layer that is being made may take.
pub(crate) struct Room {
    bytes: usize,
    labels_kept: usize,
}

impl Room {
    /// Each of the two layers may take a quarter of the memory, and the back pointers of all layers the other half.
    pub fn for_layer(budget: &Budget, history_bytes: usize, layers_left: usize, parts: usize) -> Room {
        let for_pointers = (budget.memory / 2).saturating_sub(history_bytes) / layers_left.min(MOST_LAYERS_SHARING);
        Room { bytes: budget.memory / 4 / parts, labels_kept: (for_pointers / parts / size_of::<BackPointer>()).max(1) }
    }

    pub fn holds(&self, layer: &Layer, width: usize) -> bool {
        layer.bytes() <= self.bytes && layer.len().min(width) <= self.labels_kept
    }
}

/// A label of the last layer, with the way that takes it to the depot. Sorting puts the earliest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Ending {
    time: Time,
    label: usize,
    last_way: usize,
}

/// The best valid route among the labels of the last layer.
fn best_route(
    pruner: &Pruner,
    last: &[Layer],
    history: &[Vec<BackPointer>],
    budget: &Budget,
) -> Result<Option<Solution>, Halt> {
    let network = &pruner.network;
    let mut endings: Vec<Ending> =
        labels(last).enumerate().filter_map(|(index, (layer, label))| ending(pruner, layer, label, index)).collect();
    endings.sort_unstable();
    let mut best: Option<Solution> = None;
    for ending in endings {
        let limit = best.as_ref().map_or(network.horizon, |best| best.makespan - Time::MICROSECOND);
        // Only general sums, which the zones do not apply, can make a route later than its label.
        if ending.time > limit || best.is_some() && !network.problem.timing.has_sums() {
            break;
        }
        budget.check()?;
        let route = trace_back(history, &ending, network.problem.direction);
        if let Some(makespan) = schedule::makespan(network.forward_problem(), &route, budget)?
            && makespan <= limit
        {
            best = Some(Solution { route, makespan });
        }
    }
    Ok(best)
}

fn ending(pruner: &Pruner, last: &Layer, label: usize, index: usize) -> Option<Ending> {
    let mut key = empty_key(&pruner.network.problem);
    key.copy_from(last.key(label));
    let (last_way, travel) = last_way(&pruner.network, &key, last.label(label).back.node.into())?;
    Some(Ending { time: last.label(label).now + travel, label: index, last_way })
}

/// The quickest way from a node to the depot that touches the required regions which a label's key has not, and its time.
pub(crate) fn last_way(network: &Network, key: &Set, node: usize) -> Option<(usize, Time)> {
    let problem = &network.problem;
    network.travel[node][problem.depot()].finite()?;
    let missing: Regions = region_bits(problem).filter(|(bit, _)| !key.has(*bit)).map(|(_, region)| region).collect();
    let mut travels = problem.travels(node, problem.depot()).enumerate();
    travels.find(|(_, travel)| missing.within(travel.regions)).map(|(way, travel)| (way, travel.time))
}

/// Those of a label of the last layer.
pub(crate) fn steps_to(history: &[Vec<BackPointer>], mut label: usize) -> Vec<Step> {
    let mut steps = Vec::with_capacity(history.len());
    for layer in history.iter().rev() {
        let back = layer[label];
        steps.push(Step { node: back.node.into(), mode: back.mode.into(), way: back.way as usize });
        label = back.parent as usize;
    }
    steps.reverse();
    steps
}

/// The ending's route in the forward problem.
fn trace_back(history: &[Vec<BackPointer>], ending: &Ending, direction: Direction) -> Route {
    let route = Route::new(steps_to(history, ending.label), ending.last_way);
    match direction {
        Direction::Forwards => route,
        Direction::Backwards => route.reversed(),
    }
}
