//! The paper's two methods: the monolithic MILP, and the MILP over a decomposition into sub-TPOs.

use std::sync::Arc;

use super::decompose::{self, Answer, Part};
use super::milp::{self, Report};
use super::search::Search;
use super::{Request, improvement, itinerary};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Network, Problem, Route};
use crate::sets::Regions;
use crate::task::Formula;
use crate::world::Query;

/// A sub-TPO with more jobs than this is decomposed again, and gets a greedy plan to start from.
const SMALL_PART: usize = 8;

/// Improves on the board's plan, if there is one, or proves that nothing can.
pub(super) fn solve(request: &Request<'_>, decomposed: bool) -> Result<(), Halt> {
    let Request { demands, finder, budget, board, .. } = request;
    let tracked = demands.polarity();
    let problem = Problem::new(demands, Formula::clone, |stops| {
        finder.legs(stops, Query { forbidden: Regions::NONE, tracked }, budget)
    })?;
    let problem = Arc::new(Problem { tracked, ..problem });
    let cutoff = board.cutoff().round_down(problem.grain());
    let mut parts = Vec::new();
    // Big-M rows are weak enough with the usual horizon, so the one that general sums may need comes second.
    let mut horizons = vec![cutoff.min(problem.horizon(false)), cutoff.min(problem.horizon(true))];
    horizons.dedup();
    for horizon in horizons {
        parts.clear();
        let Some(network) = prepare(problem.clone(), horizon, decomposed, &mut parts, budget)? else {
            if decomposed && parts.is_empty() && board.has_plan() {
                // Propagation alone has proven the first plan, so the sub-TPOs are reported without being solved.
                parts = decompose::unsolved_parts(problem.clone(), budget)?;
            }
            continue;
        };
        let offer = |route: &Route| {
            let verdict = itinerary::judge(demands, itinerary::hops(&network.problem, route), budget)?;
            let itinerary =
                verdict.itinerary.ok_or_else(|| Halt::Fault("the MILP's route is not a valid plan".into()))?;
            board.offer(itinerary, &parts);
            Ok(())
        };
        board.set_parts(&parts);
        let found = milp::solve(&network, false, budget, &mut |report| match report {
            Report::Found(route) => _ = offer(&route),
            Report::Bound(lower) => board.raise(lower.min(horizon)),
            Report::Effort(_) => {}
        })?;
        if let Some((route, _)) = found {
            return offer(&route);
        }
    }
    board.set_parts(&parts);
    Ok(())
}

fn prepare(
    problem: Arc<Problem>,
    horizon: Time,
    decomposed: bool,
    parts: &mut Vec<Part>,
    budget: &Budget,
) -> Result<Option<Network>, Halt> {
    match Network::new(problem, horizon, budget)? {
        Some(network) if decomposed => {
            decompose::stretches(network, parts, budget, &mut |part| solve_part(part, budget))
        }
        network => Ok(network),
    }
}

fn solve_part(part: Arc<Problem>, budget: &Budget) -> Result<Answer, Halt> {
    let large = part.jobs.len() > SMALL_PART;
    let mut best = None;
    if large && part.tracked.all().is_empty() {
        let mut greedy = Search::new(part.clone(), Time::NEVER, budget)?;
        while greedy.is_greedy() && !greedy.is_settled() {
            best = greedy.advance(budget)?.or(best);
        }
    }
    let horizon = best.as_ref().map_or(part.horizon(false), |(_, makespan)| *makespan - improvement(part.grain()));
    if let Some(network) = prepare(part.clone(), horizon, large, &mut Vec::new(), budget)?
        && let Some((route, makespan)) = milp::solve(&network, false, budget, &mut |_| {})?
    {
        return Ok(Answer::Optimal(network.problem, route, makespan));
    }
    Ok(best.map_or(Answer::Infeasible, |(route, makespan)| Answer::Optimal(part, route, makespan)))
}
