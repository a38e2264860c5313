//! The monolithic MILP: cuts at the root, then HiGHS. Every route that it gives is timed again exactly.

mod model;
mod times;

use model::Model;

use super::highs::{News, Optimum};
use super::{cuts, improvement, schedule};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Network, Route};

pub(super) enum Report {
    /// A valid route within the horizon.
    Found(Route),
    /// No route within the horizon ends sooner.
    Bound(Time),
    /// Simplex iterations of the branch and bound so far, which are the same on every run.
    Effort(u64),
}

/// The best route within the network's horizon or, with `first`, any such route. `None` proves that there is none.
pub(super) fn solve(
    network: &Network,
    first: bool,
    budget: &Budget,
    report: &mut dyn FnMut(Report),
) -> Result<Option<(Route, Time)>, Halt> {
    let mut model = Model::new(network, budget)?;
    let step = improvement(network.problem.grain());
    let timed = |model: &Model<'_>, columns: &[f64]| {
        let route = model.route(columns);
        Ok::<_, Halt>(
            schedule::makespan(&network.problem, &route, budget)?
                .filter(|&end| end <= network.horizon)
                .map(|end| (route, end)),
        )
    };
    let agrees = |optimum: &Optimum, end: Time| {
        end <= Time::from_seconds(optimum.objective) + Time(step.0 / 4).min(Time::TOLERANCE)
    };
    let Some(root) = cut_root(&mut model, budget, report)? else { return Ok(None) };
    if model.program.is_integral(&root.columns)
        && let Some(found) = timed(&model, &root.columns)?.filter(|(_, end)| agrees(&root, *end))
    {
        return Ok(Some(found));
    }

    let (mut best, mut earlier_effort) = (None::<(Route, Time)>, 0);
    loop {
        let cutoff = best.as_ref().map_or(network.horizon, |(_, end)| *end - step);
        let (mut program, mut effort) = (std::mem::take(&mut model.program), 0);
        let limits =
            super::highs::Limits { cutoff: cutoff.seconds() + step.seconds() / 4.0, gap: step.seconds() * 0.7, first };
        let solved = program.solve_integer(limits, budget, &mut |news| match news {
            News::Solution(columns) => {
                timed(&model, columns).into_iter().flatten().for_each(|(route, _)| report(Report::Found(route)))
            }
            News::Progress { bound, iterations } => {
                effort = iterations;
                report(Report::Effort(earlier_effort + iterations));
                report(Report::Bound(safely_below(bound).min(cutoff)));
            }
        });
        (model.program, earlier_effort) = (program, earlier_effort + effort);
        let Some(optimum) = solved? else { return Ok(best) };
        if let Some(found) = timed(&model, &optimum.columns)?.filter(|(_, end)| *end <= cutoff) {
            if first || agrees(&optimum, found.1) {
                return Ok(Some(found));
            }
            best = Some(found);
        }
        // HiGHS's tolerances leak through big-M rows, so its route may be worse than it says, or no route at all.
        model.exclude(&optimum.columns);
    }
}

fn safely_below(bound: f64) -> Time {
    Time::from_seconds(bound.max(0.0) * (1.0 - 1e-7)) - Time::TOLERANCE
}

/// Adds cuts until the relaxation breaks none or stops gaining from them. `None` if it becomes infeasible.
fn cut_root(model: &mut Model<'_>, budget: &Budget, report: &mut dyn FnMut(Report)) -> Result<Option<Optimum>, Halt> {
    let most_nonzeros = model.program.nonzeros * 6 + 200_000;
    let mut history = Vec::new();
    loop {
        let Some(optimum) = model.program.solve_linear(budget)? else { return Ok(None) };
        report(Report::Bound(safely_below(optimum.objective)));
        history.push(optimum.objective);
        let stalled = history.len() > 8 && optimum.objective - history[history.len() - 9] < 1e-4 * optimum.objective;
        if stalled || model.program.nonzeros > most_nonzeros {
            return Ok(Some(optimum));
        }
        let flow: Vec<_> = model
            .between
            .iter()
            .map(|(&(from, to), choices)| (from, to, model.used(choices).value(&optimum.columns)))
            .collect();
        let activity: Vec<f64> = model.active.iter().map(|active| active.value(&optimum.columns)).collect();
        let cuts = cuts::separate(model.network, &flow, &activity, budget)?;
        if cuts.is_empty() {
            return Ok(Some(optimum));
        }
        for cut in cuts {
            let row = model.crossing(&cut).minus(&model.active[cut.witness]);
            model.program.at_least(row, 0.0);
        }
    }
}
