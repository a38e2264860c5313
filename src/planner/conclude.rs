//! Makes an answer of what a worker has found, however far it got.

use std::fmt::Display;

use crate::budget::{Budget, Halt};
use crate::error::{Error, Result};
use crate::explain::lint::lint;
use crate::explain::report::{conflict_of_findings, conflict_of_lateness};
use crate::plan::answer::{Answer, Outcome, Stop, SubTpo};
use crate::plan::conflict::Conflict;
use crate::plan::past::Past;
use crate::plan::timed_route::Plan;
use crate::plan::verify::{Durations, verify};
use crate::planner::assemble::assemble;
use crate::planner::worker::{Ending, Worker};
use crate::routing::remainder::Remainder;
use crate::sets::Regions;
use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::itinerary::Itinerary;
use crate::sync::lock;
use crate::task::spec::Spec;
use crate::world::instance::Instance;

pub(super) fn conclude(worker: &Worker, ending: Ending) -> Result<Answer> {
    let spec = worker.input.task.spec();
    let past = &worker.input.past;
    // The worker may still be running. Read in this order, a proof is never taken for one of an older plan.
    let is_proven = worker.is_proven();
    let snapshot = worker.incumbent.snapshot();
    let instance = worker.instance.get();

    let mut warnings = instance.map_or(&spec.warnings, |instance| &instance.warnings).clone();
    // A mission that is under way has been told.
    if let Some(instance) = instance.filter(|_| !past.is_under_way()) {
        warnings.extend(lint(spec, Some(&instance.world), Regions::NONE));
    }
    let stop = match ending {
        Ending::Refused(error) => return Err(error),
        Ending::Fault(fault) if snapshot.best.is_none() && !is_proven => return Err(Error::internal(fault)),
        Ending::Fault(fault) => {
            warnings.push(Error::internal(fault).diagnostic().clone());
            Stop::Fault
        }
        Ending::Stopped(stop) => stop,
        // Work that finishes has a proof, and then this is not used.
        Ending::Finished => Stop::Fault,
    };
    let lower_bound = past.now + snapshot.lower_bound.finite().unwrap_or_default();
    let outcome = match (instance, &snapshot.best) {
        (Some(instance), Some(best)) if is_proven => Outcome::Optimal(valid_plan(instance, past, best)?),
        (Some(instance), Some(best)) => {
            let plan = valid_plan(instance, past, best)?;
            Outcome::Feasible { lower_bound: lower_bound.min(plan.makespan), plan, stop }
        }
        (Some(instance), None) if is_proven => Outcome::Infeasible(conflict(worker, instance)?),
        _ => Outcome::Unknown { lower_bound, stop },
    };
    Ok(Answer { task: spec.name.clone(), outcome, sub_tpos: named(&snapshot.sub_tpos, spec, past), warnings })
}

/// No plan leaves the library without having been replayed.
fn valid_plan(instance: &Instance, past: &Past, itinerary: &Itinerary) -> Result<Plan> {
    let plan =
        with_room_to_be_late(instance, past, itinerary.clone()).map_err(|halt| Error::internal(format!("{halt:?}")))?;
    match verify(instance, past, &plan, Durations::Exact).map_err(refused)?.first() {
        Some(miss) => Err(refused(miss)),
        None => Ok(plan),
    }
}

/// The solvers give the earliest times. This also serves a request whose own budget is spent, and takes little.
fn with_room_to_be_late(instance: &Instance, past: &Past, mut itinerary: Itinerary) -> Result<Plan, Halt> {
    let budget = Budget::unlimited();
    let order = itinerary.order(&Remainder::as_written(instance, past));
    if let Some(ends) = order.roomiest(&budget)? {
        itinerary.set_ends(&ends);
    }
    Ok(Plan { tolerated_slowdown: order.tolerated_slowdown(&budget)?, ..assemble(instance, past, &itinerary) })
}

fn conflict(worker: &Worker, instance: &Instance) -> Result<Conflict> {
    let past = &worker.input.past;
    let findings = lock(&worker.findings).clone();
    let Some(least_late) = &findings.least_late else { return Ok(conflict_of_findings(instance, &findings)) };
    let plan = with_room_to_be_late(instance, past, least_late.clone())
        .map_err(|halt| Error::internal(format!("{halt:?}")))?;
    let missed = verify(instance, past, &plan, Durations::Exact).map_err(refused)?;
    Ok(conflict_of_lateness(instance.spec(), plan, missed))
}

fn refused(fault: impl Display) -> Error {
    Error::internal(format!("the verifier refused a plan: {fault}"))
}

fn named(sub_tpos: &[SubTpoRecord], spec: &Spec, past: &Past) -> Vec<SubTpo> {
    let pending_events: Vec<usize> = (0..spec.events.len()).filter(|&event| !past.has_done(event)).collect();
    let with_names = |record: &SubTpoRecord| {
        let events = record.pending.iter().filter_map(|&pending| pending_events.get(pending));
        SubTpo { events: events.map(|&event| spec.events[event].name.clone()).collect(), rows: record.rows }
    };
    sub_tpos.iter().map(with_names).collect()
}
