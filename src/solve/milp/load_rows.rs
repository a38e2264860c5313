//! What is aboard after each job, carried along the arcs that are used.

use crate::routing::problem::Problem;
use crate::solve::lp::linear::Linear;
use crate::solve::milp::model::Model;
use crate::task::load::Amount;

/// The limits are this share of the largest change too wide, as HiGHS misjudges ranges that are as narrow as its tolerances.
/// Each route is judged exactly afterwards.
const ROOM: f64 = 1e-3;

pub(super) fn add_load_rows(model: &mut Model<'_>) {
    for kind in 0..model.problem.cargo.aboard.len() {
        add_kind(model, kind);
    }
}

fn add_kind(model: &mut Model<'_>, kind: usize) {
    let Problem { jobs, cargo, .. } = model.problem;
    let amounts = || jobs.iter().map(|job| job.load.get(kind).map_or(0.0, |amount| amount.precisely()));
    // The largest change counts as 1, which keeps the rows well scaled in any unit.
    let unit = amounts().map(f64::abs).fold(0.0, f64::max);
    if unit == 0.0 {
        return;
    }
    let changes: Vec<f64> = amounts().map(|amount| amount / unit).collect();
    // Amounts count from what is aboard at the start.
    let scaled = |limit: Amount| (limit - cargo.aboard[kind]).precisely() / unit;
    let least = scaled(cargo.least[kind]).max(changes.iter().map(|change| change.min(0.0)).sum()) - ROOM;
    let most = scaled(cargo.most[kind]).min(changes.iter().map(|change| change.max(0.0)).sum()) + ROOM;
    let mut aboard: Vec<Linear> =
        jobs.iter().map(|_| Linear::column(model.program.add_column(0.0, least, most))).collect();
    aboard.push(Linear::constant(0.0));

    let big_m = most - least + 1.0;
    for (pair, arcs) in model.arcs_between.iter().filter(|(pair, _)| pair.to < jobs.len()) {
        let unused = model.used(arcs).complement();
        let rise = aboard[pair.to].clone().minus(&aboard[pair.from]);
        model.program.at_least(rise.clone().plus_scaled(big_m, &unused), changes[pair.to]);
        model.program.between(f64::NEG_INFINITY, rise.plus_scaled(-big_m, &unused), changes[pair.to]);
    }
    // This row is implied, but has no big-M.
    let mut at_the_end = Linear::default();
    for (&change, active) in changes.iter().zip(&model.active) {
        at_the_end.add_scaled(change, active);
    }
    model.program.between(least, at_the_end, most);
}
