//! Decomposition for the search: it solves the sub-TPOs that the order forces one by one, where that is quick.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::solve::decompose::optimise::SubResult;
use crate::solve::decompose::rounds::collapse_sub_tpos;
use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::search::anytime::Search;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::time::Time;

/// A sub-problem that takes more than this is hardly easier than the whole.
const MOST_WORK_EACH: Work = 100 * MILLISECOND_OF_WORK;
/// Starting afresh loses the search's own best route, so the problem must shrink to this share of its jobs.
const WORTHWHILE_SHARE: f64 = 0.75;

/// Replaces the search by one on the smaller problem, if that is much smaller.
pub(crate) fn collapse_stages(search: &mut Search, found: &mut Vec<SubTpoRecord>, budget: &Budget) -> Result<(), Halt> {
    let Some(network) = search.narrow_to_cutoff(budget)? else { return Ok(()) };
    let collapsed =
        collapse_sub_tpos(Network::clone(&network), found, budget, &mut |inner| solve_if_quick(inner, budget))?;
    let Some(smaller) = collapsed else {
        search.take_over(None);
        return Ok(());
    };
    if smaller.problem.jobs.len() as f64 <= WORTHWHILE_SHARE * search.problem.jobs.len() as f64 {
        let mut fresh = Search::new(smaller.problem, search.cutoff(), budget)?;
        fresh.raise_lower_bound(search.lower_bound);
        fresh.work += search.work;
        *search = fresh;
    }
    Ok(())
}

pub(crate) fn solve_if_quick(problem: Arc<Problem>, budget: &Budget) -> Result<SubResult, Halt> {
    let mut search = Search::new(problem.clone(), Time::NEVER, budget)?;
    let mut result = SubResult::Infeasible;
    while !search.is_settled() {
        if search.work > MOST_WORK_EACH {
            return Ok(SubResult::TooHard);
        }
        if let Some(solution) = search.advance(budget)? {
            result = SubResult::Optimal(problem.clone(), solution);
        }
    }
    Ok(result)
}
