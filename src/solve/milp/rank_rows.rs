//! Positions in the route (Miller, Tucker and Zemlin), which rule out subtours where times do not.

use crate::solve::lp::linear::Linear;
use crate::solve::milp::model::Model;
use crate::time::Time;

/// HiGHS's tolerance, passed through a big-M row, lets a time be off by about this share of the horizon.
const TOLERANCE_IN_HORIZONS: f64 = 1e-5;

pub(super) fn add_rank_rows(model: &mut Model<'_>) {
    let problem = model.problem;
    let job_count = problem.jobs.len();
    // Times cannot order jobs that follow each other more closely than this, and without bounds there are no times.
    let too_quick = if problem.timing.is_empty() {
        Time::NEVER
    } else {
        Time::MILLISECOND.max(model.network.horizon.scaled(TOLERANCE_IN_HORIZONS))
    };
    let is_quick = |&arc: &usize| model.arcs[arc].travel.time + problem.shortest_stay(model.arcs[arc].to) < too_quick;
    let mut in_turn_unless = Vec::new();
    for (&pair, arcs) in &model.arcs_between {
        if pair.from != problem.depot_job() && pair.to != problem.depot_job() && arcs.iter().any(is_quick) {
            in_turn_unless.push((pair, model.used(arcs).complement()));
        }
    }
    if in_turn_unless.is_empty() {
        return;
    }
    let ordered_unless: Vec<_> =
        model.ordered_pairs().into_iter().map(|pair| (pair, model.either_is_idle(pair))).collect();
    let ranks: Vec<usize> =
        (0..job_count).map(|_| model.program.add_column(0.0, 0.0, job_count as f64 - 1.0)).collect();
    for (pair, excused) in ordered_unless.into_iter().chain(in_turn_unless) {
        let rise = Linear::column(ranks[pair.to]).minus(&Linear::column(ranks[pair.from]));
        model.program.at_least(rise.plus_scaled(job_count as f64, &excused), 1.0);
    }
}
