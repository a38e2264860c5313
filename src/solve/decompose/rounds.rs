//! Collapses sub-TPOs in rounds, innermost first, until none is left that is worth it.
//!
//! `tried` gains a record for each candidate, which the answer reports. One that has a record is not tried again, even by
//! another method; leaving a sub-TPO whole never costs a plan.

use std::sync::Arc;

use crate::budget::{Budget, Halt};
use crate::routing::horizon::safe_horizon;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::sets::Set;
use crate::solve::decompose::collapse::{Tabulated, collapse};
use crate::solve::decompose::detect::forced_sub_tpos;
use crate::solve::decompose::enumerate::by_enumeration;
use crate::solve::decompose::optimise::{SolveSubProblem, by_optimisation};
use crate::solve::decompose::table::{SubTpoRecord, Table};
use crate::solve::decompose::ties::is_separable;

/// A sub-TPO with no more jobs than this is quick to solve however often.
pub(crate) const SMALL_SUB_TPO: usize = 8;
/// A larger one that leaves fewer jobs outside than this is nearly the whole problem, which would then be solved
/// several times over, and without the cutoff.
const FEWEST_JOBS_OUTSIDE: usize = 3;
/// A table with more than this many times the nodes of its jobs would make the outer problem harder.
const MOST_NODE_GROWTH: usize = 3;

/// The groups, and the sub-TPOs that are forced in every plan, without solving any.
pub(crate) fn list_sub_tpos(problem: &Arc<Problem>, budget: &Budget) -> Result<Vec<SubTpoRecord>, Halt> {
    let network = network_of(problem.clone(), safe_horizon(problem), budget)?;
    let forced = network.as_ref().map(forced_sub_tpos).unwrap_or_default();
    let mut records = Vec::new();
    for jobs in problem.groups.iter().chain(&forced) {
        let record = SubTpoRecord::left_whole(problem, jobs);
        if !records.contains(&record) {
            records.push(record);
        }
    }
    Ok(records)
}

/// Collapses the uninterrupted groups that are small enough to enumerate.
pub(crate) fn collapse_groups(
    mut problem: Problem,
    tried: &mut Vec<SubTpoRecord>,
    budget: &Budget,
) -> Result<Problem, Halt> {
    loop {
        let mut tabulate = |jobs: &Set| by_enumeration(&problem, jobs, budget);
        match round(&problem, problem.groups.clone(), tried, &mut tabulate)? {
            Some(smaller) => problem = smaller,
            None => return Ok(problem),
        }
    }
}

/// Collapses groups and forced sub-TPOs, keeping all plans that end by the network's horizon. `None` if there are none.
pub(crate) fn collapse_sub_tpos(
    mut network: Network,
    tried: &mut Vec<SubTpoRecord>,
    budget: &Budget,
    solve: SolveSubProblem<'_>,
) -> Result<Option<Network>, Halt> {
    loop {
        let problem = &network.problem;
        let mut tabulate = |jobs: &Set| {
            let is_nearly_all = jobs.len() > SMALL_SUB_TPO && problem.jobs.len() - jobs.len() < FEWEST_JOBS_OUTSIDE;
            if is_nearly_all { Ok(None) } else { by_optimisation(&network, jobs, solve) }
        };
        let mut smaller = round(problem, problem.groups.clone(), tried, &mut tabulate)?;
        if smaller.is_none() {
            smaller = round(problem, forced_sub_tpos(&network), tried, &mut tabulate)?;
        }
        let Some(smaller) = smaller else { return Ok(Some(network)) };
        let Some(next) = network_of(Arc::new(smaller), network.horizon, budget)? else { return Ok(None) };
        network = next;
    }
}

type Tabulate<'a> = &'a mut dyn FnMut(&Set) -> Result<Option<Table>, Halt>;

/// Collapses as many disjoint candidates as it can, smallest first. `None` if that is none.
fn round(
    problem: &Problem,
    mut candidates: Vec<Set>,
    tried: &mut Vec<SubTpoRecord>,
    tabulate: Tabulate<'_>,
) -> Result<Option<Problem>, Halt> {
    candidates.sort_by_cached_key(Set::len);
    let mut tabulated: Vec<Tabulated> = Vec::new();
    for jobs in candidates {
        let mut record = SubTpoRecord::left_whole(problem, &jobs);
        if tabulated.iter().any(|other| other.jobs.meets(&jobs))
            || tried.iter().any(|other| other.pending == record.pending)
        {
            continue;
        }
        let node_count: usize = jobs.iter().map(|job| problem.nodes_of(job).len()).sum();
        if is_separable(problem, &jobs)
            && let Some(table) = tabulate(&jobs)?
            && table.node_count() <= MOST_NODE_GROWTH * node_count
        {
            record.rows = Some(table.rows.len());
            tabulated.push(Tabulated { jobs, table });
        }
        tried.push(record);
    }
    Ok((!tabulated.is_empty()).then(|| collapse(problem, &tabulated)))
}
