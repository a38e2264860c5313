//! The paper's two methods: the monolithic MILP, and the MILP over a decomposition into sub-TPOs.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::horizon::{grain, safe_horizon, usual_horizon};
use crate::routing::network::Network;
use crate::routing::prize::Stakes;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::route::Route;
use crate::sets::Regions;
use crate::solve::decompose::optimise::SubResult;
use crate::solve::decompose::rounds::{SMALL_SUB_TPO, collapse_sub_tpos, list_sub_tpos};
use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::incumbent::Target;
use crate::solve::itinerary;
use crate::solve::milp::branch_and_cut::{Report, solve_milp};
use crate::solve::request::{Aim, Request};
use crate::solve::schedule::least_improvement;
use crate::solve::search::anytime::Search;
use crate::task::formula::Formula;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::way::WayQuery;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Formulation {
    Monolithic,
    Decomposed,
}

/// Improves on the incumbent, if there is one, or proves that nothing can.
pub(crate) fn solve_as_in_the_paper(request: &Request<'_>, formulation: Formulation) -> Result<(), Halt> {
    let Request { remainder, incumbent, .. } = request;
    let query = WayQuery { forbidden: Regions::NONE, tracked: remainder.polarity() };
    let problem = request.problem(query, Formula::clone)?;
    let of_choices = problem.stakes.choices.iter().map(|choice| choice.worth);
    let whole_worth: Worth = problem.jobs.iter().map(|job| job.prize.worth).chain(of_choices).sum();
    // Worth and time would not share one objective within HiGHS's tolerances. So worth is a row, which is raised until no
    // route meets it.
    loop {
        let target = incumbent.target();
        if target.worth >= whole_worth || request.is_satisfied() {
            break;
        }
        let more = Target { worth: target.worth + 1, cutoff: Time::NEVER };
        reach(&Request { aim: Aim::AnyPlan, ..*request }, &problem, more, formulation)?;
        if incumbent.target().worth == target.worth {
            break;
        }
    }
    reach(&Request { aim: Aim::Optimum, ..*request }, &problem, incumbent.target(), formulation)
}

/// Offers a route of at least the target's worth that ends by its cutoff, if there is one: the quickest if that is the aim.
fn reach(request: &Request<'_>, problem: &Problem, target: Target, formulation: Formulation) -> Result<(), Halt> {
    let Request { budget, incumbent, .. } = request;
    let stakes = Stakes { least_worth: target.worth, ..problem.stakes.clone() };
    let problem = Arc::new(Problem { stakes, ..problem.clone() });
    let cutoff = target.cutoff.round_down(grain(&problem));
    // Big-M rows are weak enough with the usual horizon, so the one that general sums may need comes second.
    let mut horizons = vec![cutoff.min(usual_horizon(&problem)), cutoff.min(safe_horizon(&problem))];
    horizons.dedup();
    for horizon in horizons {
        let mut sub_tpos = Vec::new();
        let network = prepare(problem.clone(), horizon, formulation, &mut sub_tpos, budget)?;
        if network.is_none() && formulation == Formulation::Decomposed && sub_tpos.is_empty() && incumbent.has_plan() {
            // Propagation alone has proven the first plan, so the sub-TPOs are reported without being solved.
            sub_tpos = list_sub_tpos(&problem, budget)?;
        }
        incumbent.set_sub_tpos(&sub_tpos);
        if let Some(network) = network
            && find_optimum(request, &network, &sub_tpos)?
        {
            break;
        }
    }
    Ok(())
}

/// Solves the MILP and offers its routes. False if it has none within the network's horizon.
fn find_optimum(request: &Request<'_>, network: &Network, sub_tpos: &[SubTpoRecord]) -> Result<bool, Halt> {
    let Request { remainder, budget, incumbent, .. } = request;
    let offer = |route: &Route| -> Result<(), Halt> {
        let judgement = itinerary::judge(remainder, itinerary::trail(&network.problem, route), budget)?;
        let itinerary =
            judgement.itinerary.ok_or_else(|| Halt::Fault("the MILP's route is not a valid plan".into()))?;
        incumbent.offer(itinerary, sub_tpos);
        Ok(())
    };
    let optimum = solve_milp(network, request.aim, budget, &mut |report| match report {
        Report::Found(route) => {
            // No proof rests on a route along the way, so one that fails is only passed over.
            offer(&route).ok();
        }
        // A bound on routes of a greater worth says nothing of those that are as good as the incumbent.
        Report::Bound(bound) if request.aim == Aim::Optimum => incumbent.raise_lower_bound(bound.min(network.horizon)),
        Report::Bound(_) | Report::Iterations(_) => {}
    })?;
    let Some(optimum) = optimum else { return Ok(false) };
    offer(&optimum.route)?;
    Ok(true)
}

/// The network for the MILP. `None` if it is already clear that no plan ends by `horizon`.
fn prepare(
    problem: Arc<Problem>,
    horizon: Time,
    formulation: Formulation,
    found: &mut Vec<SubTpoRecord>,
    budget: &Budget,
) -> Result<Option<Network>, Halt> {
    let Some(network) = network_of(problem, horizon, budget)? else { return Ok(None) };
    match formulation {
        Formulation::Monolithic => Ok(Some(network)),
        Formulation::Decomposed => collapse_sub_tpos(network, found, budget, &mut |inner| solve_sub_tpo(inner, budget)),
    }
}

/// One that is not small gets a greedy route to start from, and is decomposed again.
fn solve_sub_tpo(problem: Arc<Problem>, budget: &Budget) -> Result<SubResult, Halt> {
    let is_small = problem.jobs.len() <= SMALL_SUB_TPO;
    let mut greedy = None;
    if !is_small && problem.tracked.is_empty() {
        greedy = Search::new(problem.clone(), Time::NEVER, budget)?.run_greedily(budget)?;
    }
    let horizon = match &greedy {
        Some(solution) => solution.makespan - least_improvement(grain(&problem)),
        None => usual_horizon(&problem),
    };
    let formulation = if is_small { Formulation::Monolithic } else { Formulation::Decomposed };
    if let Some(network) = prepare(problem.clone(), horizon, formulation, &mut Vec::new(), budget)?
        && let Some(solution) = solve_milp(&network, Aim::Optimum, budget, &mut |_| {})?
    {
        return Ok(SubResult::Optimal(network.problem, solution));
    }
    Ok(greedy.map_or(SubResult::Infeasible, |solution| SubResult::Optimal(problem, solution)))
}
