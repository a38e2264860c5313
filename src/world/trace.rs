//! Turns a way's corners into cells, choosing among equally quick paths one with long straight runs.

use super::Cell;
use super::corners::step;
use super::roadmap::Cost;
use super::terrain::Terrain;
use crate::sets::Regions;

/// A direction and a number of moves.
type Run = (Cell, i32);

pub(super) fn cells(terrain: &Terrain, waypoints: &[Cell]) -> Vec<Cell> {
    let mut runs: Vec<Run> = Vec::new();
    for pair in waypoints.windows(2) {
        let mut both = runs_between(pair[0], pair[1], terrain.zoning.diagonals);
        if runs.last().is_some_and(|last| last.0 == both[1].0) {
            both.reverse();
        }
        runs.extend(both.into_iter().filter(|run| run.1 > 0));
    }
    straighten(terrain, waypoints[0], &mut runs);
    let mut cells = vec![waypoints[0]];
    for (direction, count) in runs {
        let from = cells[cells.len() - 1];
        cells.extend((1..=count).map(|moves| step(from, direction, moves)));
    }
    cells
}

/// An edge's parallelogram holds no corner, so these two runs may come in either order.
pub(super) fn runs_between(from: Cell, to: Cell, diagonals: bool) -> [Run; 2] {
    let (dx, dy) = (to.0 - from.0, to.1 - from.1);
    let (across, up) = (((dx.signum(), 0), dx.abs()), ((0, dy.signum()), dy.abs()));
    if !diagonals {
        return [across, up];
    }
    let (long, short) = if across.1 >= up.1 { (across, up) } else { (up, across) };
    [((dx.signum(), dy.signum()), short.1), (long.0, long.1 - short.1)]
}

/// Wherever the path goes A, B, A, swaps two of the runs if that changes neither its time nor its regions.
fn straighten(terrain: &Terrain, start: Cell, runs: &mut Vec<Run>) {
    loop {
        let before = runs.len();
        let (mut done, mut at) = (Vec::<(Cell, Run)>::new(), start);
        for &run in runs.iter() {
            done.push((at, run));
            at = step(at, run.0, run.1);
            while merge_last(terrain, &mut done) {}
        }
        *runs = done.into_iter().map(|(_, run)| run).collect();
        if runs.len() == before {
            return;
        }
    }
}

/// Joins the last run to an earlier one if it can. Each run comes with its first cell.
fn merge_last(terrain: &Terrain, done: &mut Vec<(Cell, Run)>) -> bool {
    match done[..] {
        [.., (from, first), (_, last)] if first.0 == last.0 => {
            done.truncate(done.len() - 2);
            done.push((from, (first.0, first.1 + last.1)));
            true
        }
        [.., (from, first), (turn, middle), (_, last)] if first.0 == last.0 => {
            let swappable = |at: Cell, a: Run, b: Run| {
                walk(terrain, at, [b, a]).is_some_and(|new| Some(new) == walk(terrain, at, [a, b]))
            };
            let joined = (first.0, first.1 + last.1);
            let [one, other] = match () {
                () if swappable(turn, middle, last) => [joined, middle],
                () if swappable(from, first, middle) => [middle, joined],
                () => return false,
            };
            done.truncate(done.len() - 3);
            done.push((from, one));
            while merge_last(terrain, done) {}
            done.push((step(from, one.0, one.1), other));
            true
        }
        _ => false,
    }
}

/// The cost and the regions of two runs, if the robot may make them.
fn walk(terrain: &Terrain, mut at: Cell, runs: [Run; 2]) -> Option<(Cost, Regions)> {
    let (mut cost, mut regions) = (Cost::default(), terrain.zone(at).regions);
    for (direction, count) in runs {
        for _ in 0..count {
            let next = terrain.can_move(at, direction).then(|| step(at, direction, 1))?;
            cost = cost + terrain.move_cost(at, next, direction);
            regions |= terrain.zone(next).regions;
            at = next;
        }
    }
    Some((cost, regions))
}
