//! For a conflict with a limit on a load: how far beyond that limit the load must go.

use crate::budget::Halt;
use crate::explain::prober::{EFFORTS, Prober, Verdict};
use crate::routing::relaxation::Relaxation;
use crate::routing::remainder::Remainder;
use crate::sets::Set;
use crate::solve::itinerary::Itinerary;
use crate::sync::lock;
use crate::task::load::Amount;
use crate::task::rule::RuleKind;

/// The conflict is the rules that `conflict` does not drop. An amount is the whole task's, unless that has other faults too.
pub(super) fn note_overloads(prober: &Prober<'_>, conflict: &[Relaxation]) -> Result<(), Halt> {
    let spec = prober.instance.spec();
    let blamed = lock(prober.findings).rules.clone();
    for (member, blamed) in blamed.iter().enumerate() {
        let limit = match spec.rules[blamed.rule].kind {
            RuleKind::Capacity(kind) => Limit { kind, is_upper: true },
            RuleKind::OnlyWhatIsAboard(kind) => Limit { kind, is_upper: false },
            _ => continue,
        };
        for among in [&Relaxation::none(spec)[..], conflict] {
            if let Some(peak) = limit.least_peak(prober, prober.remainder(among))? {
                lock(prober.findings).rules[member].load = Some(limit.outwards(peak));
                break;
            }
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Limit {
    kind: usize,
    is_upper: bool,
}

impl Limit {
    /// Turns an amount so that more is worse, or back.
    fn outwards(self, amount: Amount) -> Amount {
        if self.is_upper { amount } else { -amount }
    }

    /// The furthest outwards that the load goes, on the plan where that is least. `None` if that is hard to tell.
    fn least_peak(self, prober: &Prober<'_>, mut remainder: Remainder) -> Result<Option<Amount>, Halt> {
        let all = Set::of(remainder.pending.len(), 0..remainder.pending.len());
        let Some(&mut as_written) = self.of(&mut remainder) else { return Ok(None) };
        let mut too_little = self.outwards(as_written);
        let mut enough = None;
        let mut tried = Amount::ENDLESS;
        // By turns it asks for any better plan, which may end the search at once, and halves what is in doubt.
        for halves in [false, true].into_iter().cycle() {
            if let Some(limit) = self.of(&mut remainder) {
                *limit = self.outwards(tried);
            }
            match prober.probe_suspects_first(&remainder, &all, EFFORTS[1])? {
                Verdict::Plan(found) => enough = Some(self.peak(prober, &remainder, &found)),
                Verdict::Infeasible => too_little = tried,
                Verdict::Unknown => return Ok(None),
            }
            let Some(enough) = enough.filter(|&enough| enough - too_little > Amount::TOLERANCE) else { break };
            tried = if halves { too_little.halfway_to(enough) } else { enough - Amount::TOLERANCE };
        }
        Ok(enough)
    }

    fn of(self, remainder: &mut Remainder) -> Option<&mut Amount> {
        let limits = if self.is_upper { &mut remainder.cargo.most } else { &mut remainder.cargo.least };
        limits.get_mut(self.kind)
    }

    fn peak(self, prober: &Prober<'_>, remainder: &Remainder, itinerary: &Itinerary) -> Amount {
        let mut aboard = remainder.cargo.aboard[self.kind];
        let mut peak = self.outwards(aboard);
        for event in itinerary.legs.iter().filter_map(|leg| leg.event) {
            aboard += prober.instance.spec().events[event].load.get(self.kind).copied().unwrap_or_default();
            peak = peak.max(self.outwards(aboard));
        }
        peak
    }
}
