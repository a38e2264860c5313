//! Lower bounds on the time from one node to another, where the legs come from a user's matrix.
//!
//! Such a matrix need not obey the triangle inequality, so a path through other nodes may be the quicker.

use crate::budget::{Budget, Halt};
use crate::routing::coverage::prunes;
use crate::routing::horizon::grain;
use crate::routing::problem::Problem;
use crate::routing::time_matrix::TimeMatrix;
use crate::routing::timing::Window;
use crate::time::Time;

/// Beyond this many nodes, shortest paths cost more than their bounds save.
const MOST_NODES_FOR_PATHS: usize = 320;

pub(super) fn least_times(problem: &Problem, mut travel: TimeMatrix, budget: &Budget) -> Result<TimeMatrix, Halt> {
    remove_plainly_impossible_arcs(problem, &mut travel);
    if travel.size() > MOST_NODES_FOR_PATHS {
        Ok(two_arc_bounds(&travel))
    } else {
        shortest_paths(problem, &travel, budget)
    }
}

/// No plan takes an arc against the order or the windows. Without those, the bounds are tighter and quicker to find.
fn remove_plainly_impossible_arcs(problem: &Problem, travel: &mut TimeMatrix) {
    let mut windows = vec![Window::OPEN; problem.nodes.len()];
    for (window, node) in windows.iter_mut().zip(&problem.nodes) {
        if let [mode] = &node.modes[..]
            && let [milestone] = &mode.milestones[..]
        {
            *window = problem.timing.windows[milestone.point];
        }
    }
    for (from, node) in problem.nodes.iter().enumerate() {
        for (to, time) in travel[from][..problem.depot()].iter_mut().enumerate() {
            let is_too_late = prunes(windows[from].earliest > windows[to].latest);
            if is_too_late || prunes(problem.before[node.job].has(problem.nodes[to].job)) {
                *time = Time::NEVER;
            }
        }
    }
}

/// A path is either the direct arc, or has one arc out of its first node and another into its last.
pub(super) fn two_arc_bounds(travel: &TimeMatrix) -> TimeMatrix {
    let mut least_out = vec![Time::NEVER; travel.size()];
    let mut least_in = vec![Time::NEVER; travel.size()];
    for (from, out) in least_out.iter_mut().enumerate() {
        for (&time, into) in travel[from].iter().zip(&mut least_in) {
            *out = time.min(*out);
            *into = time.min(*into);
        }
    }
    TimeMatrix::from_fn(travel.size(), |from, to| travel[from][to].min(least_out[from] + least_in[to]))
}

/// Floyd and Warshall's algorithm. A path arrives at a node's entry and goes on from its exit, so the stay between the two
/// is added once. It counts in 32 bits, so that the inner loop is vectorised.
fn shortest_paths(problem: &Problem, travel: &TimeMatrix, budget: &Budget) -> Result<TimeMatrix, Halt> {
    let size = travel.size();
    let unit = Unit::for_times(travel.all(), grain(problem));
    let mut counts: Vec<i32> = travel.all().iter().map(|&time| unit.count(time)).collect();
    for middle in 0..problem.depot() {
        budget.check()?;
        let onward = counts[middle * size..][..size].to_vec();
        let stay = unit.count(problem.shortest_stay(middle));
        for row in counts.chunks_exact_mut(size).filter(|row| row[middle] < Unit::FAR) {
            let through_middle = (row[middle] + stay).min(Unit::FAR);
            for (count, &more) in row.iter_mut().zip(&onward) {
                *count = (through_middle + more).min(*count);
            }
        }
    }
    Ok(TimeMatrix::from_fn(size, |from, to| unit.length * i64::from(counts[from * size + to])))
}

/// A multiple of the grain in which every time fits 32 bits.
struct Unit {
    length: Time,
    reciprocal: f64,
}

impl Unit {
    /// No way at all. Two of these add without overflow.
    const FAR: i32 = i32::MAX / 2 - 1;
    /// This leaves room for paths of a few of the longest arcs.
    const LONGEST_ARC: i32 = Unit::FAR / 4;

    fn for_times(times: &[Time], grain: Time) -> Unit {
        let longest = times.iter().copied().filter(|time| time.is_finite()).max().unwrap_or_default();
        let length = grain * (longest.micros() / grain.micros() / i64::from(Unit::LONGEST_ARC) + 1);
        Unit { length, reciprocal: 1.0 / length.micros() as f64 }
    }

    /// It rounds down, which keeps the result a lower bound, and multiplies, as dividing is slow.
    fn count(&self, time: Time) -> i32 {
        if !time.is_finite() {
            return Unit::FAR;
        }
        let nearest = (time.micros() as f64 * self.reciprocal + 0.5).min(f64::from(Unit::FAR)) as i32;
        if self.length * i64::from(nearest) > time { nearest - 1 } else { nearest }
    }
}
