//! The way on for a task or a mission that cannot meet every bound.

use crate::budget::Halt;
use crate::explain::bisection::{LeastAmount, refused_items};
use crate::explain::prober::{EFFORTS, Prober, Verdict};
use crate::plan::miss::{Miss, misses};
use crate::plan::past::Past;
use crate::routing::relaxation::{Limits, Relaxation};
use crate::routing::remainder::Remainder;
use crate::solve::itinerary::Itinerary;
use crate::solve::request::Aim;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::task::rule::RuleKind;
use crate::time::Time;

/// Finds the continuation whose worst miss is least, which then misses no bound needlessly, and then ends soonest.
/// False if being late does not help.
pub(crate) fn find_least_late(prober: &Prober<'_>) -> Result<bool, Halt> {
    // Cutting a wait short, or breaking the order, is worse than any lateness, so it is the last resort.
    for limits in [Limits::Urgent, Limits::All] {
        let Some(worst_miss) = least_worst_miss(prober, limits)? else { continue };
        let relaxations = without_needless(prober, late_by(prober, worst_miss, limits))?;
        let Some(best) = prober.solve(&prober.remainder(&relaxations), Aim::Optimum)? else { return Ok(false) };
        lock(prober.findings).least_late = Some(best.clone());
        if prober.instance.spec().whole_worth() > 0 {
            add_optional_work(prober, relaxations, &best)?;
        }
        return Ok(true);
    }
    Ok(false)
}

/// It takes on the greatest worth that makes no miss worse than it is without.
fn add_optional_work(prober: &Prober<'_>, mut relaxations: Vec<Relaxation>, without: &Itinerary) -> Result<(), Halt> {
    let Prober { instance, past, .. } = prober;
    let missed = misses_of(prober, without);
    for (rule, relaxation) in relaxations.iter_mut().enumerate() {
        let by = missed.iter().find(|miss| miss.rule == Some(rule)).and_then(|miss| miss.by).unwrap_or_default();
        relaxation.low = relaxation.low.min(by);
        relaxation.high = relaxation.high.min(by);
    }
    if let Some(best) = prober.solve(&Remainder::relaxed(instance, past, &relaxations), Aim::Optimum)? {
        lock(prober.findings).least_late = Some(best);
    }
    Ok(())
}

/// Of the rules as they are written.
pub(super) fn misses_of(Prober { instance, past, .. }: &Prober<'_>, itinerary: &Itinerary) -> Vec<Miss> {
    let spec = instance.spec();
    let mut occurrences = past.done_and_due(spec, past.touched | itinerary.touched());
    occurrences.extend(itinerary.occurrences(spec, past.now));
    misses(spec, &occurrences, past.now + itinerary.makespan)
}

/// `None` if no lateness will do.
fn least_worst_miss(prober: &Prober<'_>, limits: Limits) -> Result<Option<Time>, Halt> {
    let mut least = LeastAmount::default();
    let mut is_on_time = None;
    for effort in EFFORTS {
        let suffices = |amount: Time| has_plan(prober, &late_by(prober, amount, limits), effort);
        if is_on_time.is_none() {
            is_on_time = suffices(Time::ZERO)?;
        }
        if is_on_time == Some(true) {
            return Ok(Some(Time::ZERO));
        }
        least.narrow(suffices)?;
    }
    Ok(least.enough)
}

/// Each plan that it finds is less late than the one before, so it is posted in case time runs out.
fn has_plan(prober: &Prober<'_>, relaxations: &[Relaxation], effort: Work) -> Result<Option<bool>, Halt> {
    let verdict = prober.probe(relaxations, effort)?;
    let has_plan = verdict.has_plan();
    if let Verdict::Plan(found) = verdict {
        lock(prober.findings).least_late = Some(found);
    }
    Ok(has_plan)
}

/// Puts back as written every rule that there is still a plan with.
fn without_needless(prober: &Prober<'_>, mut relaxations: Vec<Relaxation>) -> Result<Vec<Relaxation>, Halt> {
    let relaxed: Vec<usize> =
        (0..relaxations.len()).filter(|&rule| relaxations[rule] != Relaxation::default()).collect();
    refused_items(&relaxed, &mut |batch| {
        let mut stricter = relaxations.clone();
        for &rule in batch {
            stricter[rule] = Relaxation::default();
        }
        let still_has_plan = has_plan(prober, &stricter, Work::MAX)? == Some(true);
        if still_has_plan {
            relaxations = stricter;
        }
        Ok(still_has_plan)
    })?;
    Ok(relaxations)
}

/// Lets each of these limits be missed by `amount`, and drops the rules that the past has settled.
fn late_by(prober: &Prober<'_>, amount: Time, limits: Limits) -> Vec<Relaxation> {
    let spec = prober.instance.spec();
    let mut relaxations = Relaxation::for_lateness(spec, limits, |_| amount);
    for (relaxation, rule) in relaxations.iter_mut().zip(&spec.rules) {
        relaxation.dropped = is_settled(&rule.kind, prober.past, limits);
    }
    relaxations
}

/// A bound is settled if it lies wholly in the past. As a last resort, so is any order or group that the past has a part in.
fn is_settled(rule: &RuleKind, past: &Past, limits: Limits) -> bool {
    match rule {
        RuleKind::Earliest { event, .. }
        | RuleKind::Deadline { event, .. }
        | RuleKind::Guard { event, .. }
        | RuleKind::Windows { event, .. } => past.has_done(*event),
        RuleKind::Timing(comparison) => comparison.variables().all(|moment| past.has_done(moment.event())),
        RuleKind::After { later, .. } => limits == Limits::All && past.has_done(*later),
        RuleKind::Group(members) => limits == Limits::All && members.iter().any(|&member| past.has_done(member)),
        RuleKind::ReturnToStart | RuleKind::End | RuleKind::FinishBy(_) => false,
        RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => false,
    }
}
