//! Finds rules that cannot hold together and have none to spare, and what would mend them.

use crate::budget::Halt;
use crate::explain::further::look_further;
use crate::explain::prober::{EFFORTS, Prober};
use crate::explain::remedy::{OverrunSearch, RemedySearch};
use crate::explain::suspects::Suspects;
use crate::explain::unreachable::{blame_places, note_dead_ends};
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
            return blame_places(prober, &prober.remainder(&suspects.relaxations));
        }
        lock(prober.findings).is_minimal = true;
        let remedies =
            remedies.get_or_insert_with(|| RemedySearch::new(prober, &suspects.relaxations, as_written.clone()));
        remedies.narrow(prober, effort)?;
        if !remedies.has_any() {
            overrun.narrow(prober, effort)?;
        }
    }
    note_dead_ends(prober, &prober.remainder(&suspects.relaxations))?;
    if !suspects.are_many() && !remedies.is_some_and(|remedies| remedies.has_any()) {
        look_further(prober, &suspects.relaxations)?;
    }
    Ok(())
}
