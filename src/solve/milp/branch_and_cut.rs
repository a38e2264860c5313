//! Solves the MILP: cuts at the root, then HiGHS. Every route that it gives is timed again exactly.

use crate::budget::{Budget, Halt};
use crate::routing::horizon::grain;
use crate::routing::network::Network;
use crate::routing::route::{Route, Solution};
use crate::solve::lp::cut::JobPair;
use crate::solve::lp::highs::{BranchingLimits, News, Optimum};
use crate::solve::lp::max_flow::Flow;
use crate::solve::lp::separation::{recent_gain, separate};
use crate::solve::milp::load_rows::add_load_rows;
use crate::solve::milp::model::Model;
use crate::solve::milp::rank_rows::add_rank_rows;
use crate::solve::milp::routing_rows::add_routing_rows;
use crate::solve::milp::time_rows::add_time_rows;
use crate::solve::request::Aim;
use crate::solve::schedule::{self, least_improvement};
use crate::time::Time;

/// Cutting stops once a few rounds have raised the bound by less than this share of it.
const STALLED_GAIN: f64 = 1e-4;
/// It also stops once the model has grown this many times, and by this many nonzeros more, as dense rows are slow.
const MOST_GROWTH: usize = 6;
const NONZEROS_ALWAYS_ALLOWED: usize = 200_000;
/// HiGHS's bounds are trusted to this share.
const RELATIVE_ERROR: f64 = 1e-7;
/// In units of the least improvement: how far off HiGHS's objective may be, and the gap at which it may stop. Together
/// they stay below 1, so no better route is overlooked.
const OBJECTIVE_ERROR: f64 = 0.25;
const CLOSED_GAP: f64 = 0.7;

pub(crate) enum Report {
    /// A valid route within the horizon.
    Found(Route),
    /// No route within the horizon ends sooner.
    Bound(Time),
    /// Simplex iterations of the branch and bound so far, which are the same on every run.
    Iterations(u64),
}

/// The best route within the network's horizon, or any such route. `None` proves that there is none.
pub(crate) fn solve_milp(
    network: &Network,
    aim: Aim,
    budget: &Budget,
    report: &mut dyn FnMut(Report),
) -> Result<Option<Solution>, Halt> {
    let model = model_of(network, None, budget)?;
    let improvement = least_improvement(grain(&network.problem));
    BranchAndCut { model, aim, improvement, budget, accept: &mut |_| Ok(true), report, iterations: 0 }.run()
}

/// Puts ever better routes to `accept`, until none is left that beats the best that it has accepted. Only routes that
/// are valid in `slowed` too are tried, which differs from `network` only in how long the legs take.
pub(crate) fn solve_milp_for_two_paces(
    network: &Network,
    slowed: &Network,
    accept: Accept<'_>,
    budget: &Budget,
    report: &mut dyn FnMut(Report),
) -> Result<(), Halt> {
    let mut model = model_of(network, Some(slowed), budget)?;
    let slowed_makespan = model.program.add_column(0.0, slowed.earliest_finish().seconds(), slowed.horizon.seconds());
    add_time_rows(&mut model, slowed, slowed_makespan);
    let improvement = least_improvement(grain(&network.problem));
    BranchAndCut { model, aim: Aim::Optimum, improvement, budget, accept, report, iterations: 0 }.run()?;
    Ok(())
}

/// Says whether a route that is valid in the network counts as a solution.
pub(crate) type Accept<'a> = &'a mut dyn FnMut(&Route) -> Result<bool, Halt>;

fn model_of<'a>(network: &'a Network, slowed: Option<&Network>, budget: &Budget) -> Result<Model<'a>, Halt> {
    let mut model = Model::new(network, slowed, budget)?;
    add_routing_rows(&mut model);
    add_rank_rows(&mut model);
    add_load_rows(&mut model);
    let makespan = model.makespan;
    add_time_rows(&mut model, network, makespan);
    Ok(model)
}

struct BranchAndCut<'a> {
    model: Model<'a>,
    aim: Aim,
    /// By how much a route must beat another.
    improvement: Time,
    budget: &'a Budget,
    accept: Accept<'a>,
    report: &'a mut dyn FnMut(Report),
    /// Of the branchings that have ended.
    iterations: u64,
}

impl BranchAndCut<'_> {
    fn run(&mut self) -> Result<Option<Solution>, Halt> {
        let Some(root) = self.cut_at_the_root()? else { return Ok(None) };
        if self.model.program.is_integral(&root.columns)
            && let Some(solution) = self.timed(&root.columns)?
            && self.is_as_good_as_claimed(&solution, &root)
        {
            return Ok(Some(solution));
        }
        let mut best: Option<Solution> = None;
        loop {
            let cutoff = best.as_ref().map_or(self.model.network.horizon, |best| best.makespan - self.improvement);
            let Some(optimum) = self.branch(cutoff)? else { return Ok(best) };
            if let Some(solution) = self.timed(&optimum.columns)?
                && solution.makespan <= cutoff
            {
                if self.aim == Aim::AnyPlan || self.is_as_good_as_claimed(&solution, &optimum) {
                    return Ok(Some(solution));
                }
                best = Some(solution);
            }
            // HiGHS's tolerances leak through big-M rows, so its route may be worse than it says, or no route at all.
            self.model.exclude(&optimum.columns);
        }
    }

    /// Adds cuts until the relaxation breaks none or stops gaining from them. `None` if it becomes infeasible.
    fn cut_at_the_root(&mut self) -> Result<Option<Optimum>, Halt> {
        let most_nonzeros = self.model.program.nonzeros * MOST_GROWTH + NONZEROS_ALWAYS_ALLOWED;
        let mut bounds = Vec::new();
        loop {
            let Some(optimum) = self.model.program.solve_linear(self.budget)? else { return Ok(None) };
            (self.report)(Report::Bound(safely_below(optimum.objective)));
            bounds.push(optimum.objective);
            let has_stalled = recent_gain(&bounds).is_some_and(|gain| gain < STALLED_GAIN * optimum.objective);
            if has_stalled || self.model.program.nonzeros > most_nonzeros || !self.add_cuts(&optimum.columns)? {
                return Ok(Some(optimum));
            }
        }
    }

    /// False if the fractional solution breaks none.
    fn add_cuts(&mut self, columns: &[f64]) -> Result<bool, Halt> {
        let model = &mut self.model;
        let mut flows = Vec::new();
        for (&JobPair { from, to }, arcs) in &model.arcs_between {
            flows.push(Flow { from, to, amount: model.used(arcs).value(columns) });
        }
        let activity: Vec<f64> = model.active.iter().map(|active| active.value(columns)).collect();
        let cuts = separate(model.network, &flows, &activity, self.budget)?;
        for cut in &cuts {
            let row = model.crossings(cut).minus(&model.active[cut.witness]);
            model.program.at_least(row, 0.0);
        }
        Ok(!cuts.is_empty())
    }

    /// HiGHS's branch and bound. `None` if it finds nothing that ends by `cutoff`.
    fn branch(&mut self, cutoff: Time) -> Result<Option<Optimum>, Halt> {
        let limits = BranchingLimits {
            cutoff: cutoff.seconds() + self.improvement.seconds() * OBJECTIVE_ERROR,
            gap: self.improvement.seconds() * CLOSED_GAP,
            stop_at_first_solution: self.aim == Aim::AnyPlan,
        };
        let earlier_iterations = self.iterations;
        // The program is taken out of the model, so that routes can be read off the rest while it is being solved.
        let mut program = std::mem::take(&mut self.model.program);
        let optimum = program.solve_integer(limits, self.budget, &mut |news| match news {
            News::Solution(columns) => {
                if let Ok(Some(solution)) = self.timed(columns) {
                    (self.report)(Report::Found(solution.route));
                }
            }
            News::Progress { bound, iterations } => {
                self.iterations = earlier_iterations + iterations;
                (self.report)(Report::Iterations(self.iterations));
                (self.report)(Report::Bound(safely_below(bound).min(cutoff)));
            }
        });
        self.model.program = program;
        optimum
    }

    /// The route that the columns hold, with its exact makespan, if it is valid and within the horizon.
    fn timed(&mut self, columns: &[f64]) -> Result<Option<Solution>, Halt> {
        let route = self.model.route(columns);
        match schedule::makespan(self.model.problem, &route, self.budget)? {
            Some(makespan) if makespan <= self.model.network.horizon && (self.accept)(&route)? => {
                Ok(Some(Solution { route, makespan }))
            }
            _ => Ok(None),
        }
    }

    fn is_as_good_as_claimed(&self, solution: &Solution, optimum: &Optimum) -> bool {
        let error = self.improvement.scaled(OBJECTIVE_ERROR).min(Time::TOLERANCE);
        solution.makespan <= Time::from_seconds(optimum.objective) + error
    }
}

fn safely_below(bound: f64) -> Time {
    Time::from_seconds(bound.max(0.0) * (1.0 - RELATIVE_ERROR)) - Time::TOLERANCE
}
