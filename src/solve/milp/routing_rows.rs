//! The routing half of the paper's MILP: flow, groups, region tracking and conditional activation.

use crate::routing::problem::Problem;
use crate::solve::lp::cut::Cut;
use crate::solve::lp::linear::Linear;
use crate::solve::milp::model::Model;
use crate::task::formula::Formula;

pub(super) fn add_routing_rows(model: &mut Model<'_>) {
    let problem = model.problem;
    add_flow(model);
    add_total_time(model);
    add_worth(model);
    for group in &problem.groups {
        let entries = model.crossings(&Cut::of_group(problem, group));
        model.program.between(0.0, entries, 1.0);
    }
    for region in problem.tracked.all().iter() {
        track_region(model, region);
    }
    for nogood in &problem.nogoods {
        let holds = model.truth(nogood);
        model.program.equal(holds, 0.0);
    }
}

/// Each active job is entered and left once, through one of its modes.
fn add_flow(model: &mut Model<'_>) {
    let problem = model.problem;
    let mut entering = vec![Linear::default(); problem.depot() + 1];
    let mut leaving = vec![Linear::default(); problem.depot() + 1];
    for arc in &model.arcs {
        entering[arc.to].add(&Linear::column(arc.column));
        leaving[arc.from].add(&Linear::column(arc.column));
    }
    for (job, active) in model.active.iter().enumerate() {
        let mut done = Linear::default();
        for node in problem.nodes_of(job) {
            let mut visited = Linear::default();
            for used in &model.modes[node] {
                visited.add(used);
            }
            model.program.equal(entering[node].clone().minus(&visited), 0.0);
            model.program.equal(leaving[node].clone().minus(&visited), 0.0);
            done.add(&visited);
        }
        model.program.equal(done.minus(active), 0.0);
    }
    model.program.equal(entering[problem.depot()].clone(), 1.0);
    model.program.equal(leaving[problem.depot()].clone(), 1.0);
}

/// The makespan is at least all the travel and all the stays. Without this row, the big-M rows relax to almost nothing.
fn add_total_time(model: &mut Model<'_>) {
    let mut total = Linear::of(model.arcs.iter().map(|arc| (arc.column, arc.travel.time.seconds())));
    for (node, used) in model.problem.nodes.iter().zip(&model.modes) {
        for (mode, used) in node.modes.iter().zip(used) {
            total.add_scaled(mode.duration.seconds(), used);
        }
    }
    model.program.at_least(Linear::column(model.makespan).minus(&total), 0.0);
}

fn add_worth(model: &mut Model<'_>) {
    let Problem { jobs, stakes, .. } = model.problem;
    if stakes.least_worth <= stakes.sure.worth {
        return;
    }
    let of_jobs = jobs.iter().map(|job| job.prize.worth).zip(&model.active);
    let mut total = Linear::default();
    for (worth, is_earned) in of_jobs.chain(stakes.choices.iter().map(|choice| choice.worth).zip(&model.chosen)) {
        total.add_scaled(worth as f64, is_earned);
    }
    // Worths are whole, so half a unit of room loses nothing, and keeps clear of HiGHS's tolerances.
    model.program.at_least(total, (stakes.least_worth - stakes.sure.worth) as f64 - 0.5);
}

/// Whether a job touches a region. It has one way in, one mode and one way out, so each of these is 0 or 1.
#[derive(Clone, Default)]
struct Touches {
    on_the_way_in: Linear,
    inside: Linear,
    on_the_way_out: Linear,
}

/// A region is true exactly if a way or a mode that is used touches it.
fn track_region(model: &mut Model<'_>, region: usize) {
    let problem = model.problem;
    let touched = model.truth(&Formula::Region(region));
    let mut by_job = vec![Touches::default(); problem.depot_job() + 1];
    for arc in model.arcs.iter().filter(|arc| arc.travel.regions.has(region)) {
        by_job[problem.job_of(arc.to)].on_the_way_in.add(&Linear::column(arc.column));
        by_job[problem.job_of(arc.from)].on_the_way_out.add(&Linear::column(arc.column));
    }
    for (node, used) in problem.nodes.iter().zip(&model.modes) {
        for (mode, used) in node.modes.iter().zip(used) {
            if mode.regions.has(region) {
                by_job[node.job].inside.add(used);
            }
        }
    }

    // Every way out is another job's way in, so those are not counted again.
    let mut touch_count = Linear::default();
    for touches in &by_job {
        touch_count.add(&touches.on_the_way_in);
        touch_count.add(&touches.inside);
    }
    model.program.at_least(touch_count.minus(&touched), 0.0);
    for touches in &by_job {
        for touch in [&touches.on_the_way_in, &touches.inside, &touches.on_the_way_out] {
            if !touch.is_zero() {
                model.program.at_least(touched.clone().minus(touch), 0.0);
            }
        }
    }
    if problem.required.has(region) {
        model.program.equal(touched, 1.0);
    }
}
