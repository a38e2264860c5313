//! Finds rules that cannot hold together and have none to spare, and what would mend them.

use crate::budget::Halt;
use crate::explain::further::look_further;
use crate::explain::overload::note_overloads;
use crate::explain::prober::{EFFORTS, Prober};
use crate::explain::remedy::{OverrunSearch, RemedySearch};
use crate::explain::suspects::Suspects;
use crate::explain::unreachable::{blame_places, note_dead_ends, note_one_way_streets};
use crate::routing::relaxation::Relaxation;
use crate::sync::lock;

/// For a task that is proven infeasible.
pub(crate) fn find_conflict(prober: &Prober<'_>) -> Result<(), Halt> {
    let as_written = Relaxation::none(prober.instance.spec());
    let mut suspects = Suspects::new(prober, as_written.clone());
    suspects.grow()?;
    let mut overrun = OverrunSearch::default();
    let mut remedies = None;
    for effort in EFFORTS {
        if suspects.are_many() {
            overrun.narrow(prober, effort)?;
        }
        if !suspects.shrink(effort)? {
            continue;
        }
        if suspects.rules().is_empty() {
            let without_rules = prober.remainder(&suspects.relaxations);
            blame_places(prober, &without_rules)?;
            return note_one_way_streets(prober, &without_rules);
        }
        lock(prober.findings).is_minimal = true;
        let remedies =
            remedies.get_or_insert_with(|| RemedySearch::new(prober, &suspects.relaxations, as_written.clone()));
        remedies.narrow(prober, effort)?;
        if !remedies.has_any() {
            overrun.narrow(prober, effort)?;
        }
    }
    let conflict = prober.remainder(&suspects.relaxations);
    note_dead_ends(prober, &conflict)?;
    note_one_way_streets(prober, &conflict)?;
    if !suspects.are_many() && !remedies.is_some_and(|remedies| remedies.has_any()) {
        look_further(prober, &suspects.relaxations)?;
    }
    note_overloads(prober, &suspects.relaxations)
}
