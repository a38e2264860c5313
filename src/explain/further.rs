//! For a conflict that no single change mends, as the task has other faults too: how far each of its bounds is from
//! holding, and what those other faults are.

use std::sync::Mutex;

use crate::budget::Halt;
use crate::explain::findings::BlamedRule;
use crate::explain::lateness::misses_of;
use crate::explain::prober::{EFFORTS, Prober, Verdict};
use crate::explain::remedy::RemedySearch;
use crate::explain::suspects::Suspects;
use crate::routing::relaxation::Relaxation;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::time::Time;

/// More than these would be a list that nobody reads.
const MOST_FURTHER_CONFLICTS: usize = 4;
/// The conflict itself is known by now, so none of this is worth a long wait.
const EFFORT: Work = EFFORTS[1];

/// The conflict is the rules that `conflict` does not drop.
pub(super) fn look_further(prober: &Prober<'_>, conflict: &[Relaxation]) -> Result<(), Halt> {
    let spec = prober.instance.spec();
    let mut members = with_shortfalls(prober, conflict)?;
    lock(prober.findings).rules.clone_from(&members);
    let mut rest = Relaxation::none(spec);
    for _ in 0..MOST_FURTHER_CONFLICTS {
        let has_a_bound = |member: &&BlamedRule| spec.bound_of(member.rule).is_some();
        let bounds: Vec<usize> = members.iter().filter(has_a_bound).map(|member| member.rule).collect();
        for &rule in &bounds {
            rest[rule] = Relaxation::DROPPED;
        }
        if bounds.is_empty() || prober.probe(&rest, EFFORT)?.has_plan() != Some(false) {
            break;
        }
        let aside = Mutex::default();
        let quiet = Prober { findings: &aside, ..*prober };
        let mut suspects = Suspects::new(&quiet, rest.clone());
        if !suspects.shrink(EFFORT)? || suspects.are_many() || suspects.rules().is_empty() {
            break;
        }
        members = with_shortfalls(prober, &suspects.relaxations)?;
        lock(prober.findings).further.push(members.clone());
    }
    Ok(())
}

fn with_shortfalls(prober: &Prober<'_>, conflict: &[Relaxation]) -> Result<Vec<BlamedRule>, Halt> {
    let aside = Mutex::default();
    let quiet = Prober { findings: &aside, ..*prober };
    let rules = Suspects::new(&quiet, conflict.to_vec()).rules();
    let mut members: Vec<BlamedRule> = rules.into_iter().map(BlamedRule::new).collect();
    // The order, the end and the waits make an event later without being at fault, so the amount counts them if it can.
    let spec = prober.instance.spec();
    let has_no_upper_limit = |rule: usize| spec.bound_of(rule).is_none_or(|bound| bound.comparison.high.is_none());
    let kept = |(rule, &relaxation): (usize, &Relaxation)| {
        if has_no_upper_limit(rule) { Relaxation::default() } else { relaxation }
    };
    for among in [conflict.iter().enumerate().map(kept).collect(), conflict.to_vec()] {
        let mut search = RemedySearch::new(&quiet, conflict, among.clone());
        search.narrow(&quiet, EFFORT)?;
        for member in &mut members {
            let least = search.least(member.rule);
            member.shortfall = least.map(|least| shortfall(prober, &among, member.rule, least)).transpose()?;
        }
        if members.iter().any(|member| member.shortfall.is_some()) {
            break;
        }
    }
    Ok(members)
}

/// The least relaxation is rounded up to a millisecond. A plan that needs it has the amount as its times will show it.
fn shortfall(prober: &Prober<'_>, among: &[Relaxation], rule: usize, least: Relaxation) -> Result<Time, Halt> {
    let mut relaxations = among.to_vec();
    relaxations[rule] = least;
    let Verdict::Plan(found) = prober.probe(&relaxations, EFFORT)? else { return Ok(least.amount()) };
    let miss = misses_of(prober, &found).into_iter().find(|miss| miss.rule == Some(rule));
    Ok(miss.and_then(|miss| miss.by).unwrap_or(least.amount()))
}
