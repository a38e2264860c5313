//! Waits that every plan has on an arc. They count as its travel, so that the bounds on a route's length see them.
//!
//! If one node follows another directly, the point that ends the first and the point that begins the second are at least
//! their lag apart, and as far as their windows are. A node can always be left as early and reached as late as those
//! points allow, so all of that time which the stays do not fill lies on the arc.

use crate::routing::coverage::prunes;
use crate::routing::job::Mode;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::time::Time;

/// The last point of a node.
struct Exit {
    node: usize,
    point: usize,
    tail: Time,
}

/// Time must run forwards, as only the start of a route is fixed in time.
pub(super) fn add_forced_waits(network: &mut Network) {
    let Network { problem, travel, windows, .. } = network;
    let mut lags_into = vec![Vec::new(); problem.job_of_point.len()];
    for lag in problem.timing.lags.iter().filter(|lag| lag.when.is_always() && lag.least > Time::ZERO) {
        lags_into[lag.to].push(lag);
    }
    let exit_of = |node: usize| {
        let mode = only_mode(problem, node)?;
        Some(Exit { node, point: mode.milestones.last()?.point, tail: mode.tail })
    };
    let exits: Vec<Exit> = (0..problem.depot()).filter_map(exit_of).collect();
    for to in 0..problem.depot() {
        let Some(first) = only_mode(problem, to).and_then(|mode| mode.milestones.first()) else { continue };
        let earliest = windows[first.point].earliest;
        let mut raise = |from: usize, apart: Time| {
            if prunes(apart - first.gap > travel[from][to]) {
                travel[from][to] = apart - first.gap;
            }
        };
        raise(problem.depot(), earliest);
        for exit in &exits {
            let by_lags = lags_into[first.point].iter().filter(|lag| lag.from == exit.point).map(|lag| lag.least);
            raise(exit.node, by_lags.fold(earliest - windows[exit.point].latest, Time::max) - exit.tail);
        }
    }
}

fn only_mode(problem: &Problem, node: usize) -> Option<&Mode> {
    match &problem.nodes[node].modes[..] {
        [mode] => Some(mode),
        _ => None,
    }
}
