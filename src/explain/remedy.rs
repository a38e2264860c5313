//! By how much an infeasible task's bounds must give way. Each amount is posted as soon as it is known to be enough.

use crate::budget::Halt;
use crate::explain::bisection::LeastAmount;
use crate::explain::prober::{Prober, named_by_some_rule};
use crate::limits;
use crate::plan::conflict::Overrun;
use crate::routing::relaxation::{Limits, Relaxation};
use crate::sets::Set;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::time::Time;

/// Which of a rule's limits are moved.
#[derive(Clone, Copy)]
enum Side {
    Upper,
    Lower,
    /// For `abs(...)`.
    Both,
}

impl Side {
    fn moved_by(self, amount: Time) -> Relaxation {
        match self {
            Side::Upper => Relaxation { high: amount, ..Relaxation::default() },
            Side::Lower => Relaxation { low: amount, ..Relaxation::default() },
            Side::Both => Relaxation { low: amount, high: amount, dropped: false },
        }
    }
}

struct Remedy {
    /// Its place among the blamed rules, and among the task's.
    member: usize,
    rule: usize,
    side: Side,
    amount: LeastAmount,
}

/// For each rule of a conflict, the least relaxation of one of its sides that gives some rules a plan.
pub(super) struct RemedySearch {
    /// Those rules are the ones that this does not drop.
    among: Vec<Relaxation>,
    remedies: Vec<Remedy>,
    /// The pending events that the conflict names.
    suspects: Set,
}

impl RemedySearch {
    /// The conflict is the rules that `conflict` does not drop.
    pub fn new(prober: &Prober<'_>, conflict: &[Relaxation], among: Vec<Relaxation>) -> RemedySearch {
        let spec = prober.instance.spec();
        let mut remedies = Vec::new();
        for (member, rule) in (0..conflict.len()).filter(|&rule| !conflict[rule].dropped).enumerate() {
            let Some(bound) = spec.bound_of(rule) else { continue };
            let sides: &[Side] = match (bound.comparison.low, bound.comparison.high) {
                _ if spec.rules[rule].notation.absolute => &[Side::Both],
                (Some(_), Some(_)) => &[Side::Upper, Side::Lower],
                (None, _) => &[Side::Upper],
                (_, None) => &[Side::Lower],
            };
            remedies.extend(sides.iter().map(|&side| Remedy { member, rule, side, amount: LeastAmount::default() }));
        }
        let named = named_by_some_rule(&prober.remainder(conflict));
        // With all its rules, a remainder may have a stand-in for each event that is done as well.
        RemedySearch { among, remedies, suspects: Set::of(spec.events.len(), named.iter()) }
    }

    /// The rule's least relaxation, if that is known to the millisecond.
    pub fn least(&self, rule: usize) -> Option<Relaxation> {
        let exact = self.remedies.iter().filter(|remedy| remedy.rule == rule).filter_map(|remedy| {
            let enough =
                remedy.amount.enough.filter(|&enough| enough - remedy.amount.too_little <= Time::MILLISECOND)?;
            Some(remedy.side.moved_by(enough))
        });
        exact.min_by_key(Relaxation::amount)
    }

    pub fn has_any(&self) -> bool {
        self.remedies.iter().any(|remedy| remedy.amount.enough.is_some())
    }

    pub fn narrow(&mut self, prober: &Prober<'_>, effort: Work) -> Result<(), Halt> {
        for remedy in &mut self.remedies {
            let mut relaxations = self.among.clone();
            remedy.amount.narrow(|amount| {
                let relaxation = remedy.side.moved_by(amount);
                relaxations[remedy.rule] = relaxation;
                let verdict = prober.probe_suspects_first(&prober.remainder(&relaxations), &self.suspects, effort)?;
                let posted = &mut lock(prober.findings).rules[remedy.member].remedy;
                if verdict.has_plan() == Some(true) && is_worth_posting(amount, posted.map(|posted| posted.amount())) {
                    *posted = Some(relaxation);
                }
                Ok(verdict.has_plan())
            })?;
        }
        Ok(())
    }
}

/// The least amount by which all deadlines and upper limits together must give way.
#[derive(Default)]
pub(super) struct OverrunSearch(LeastAmount);

impl OverrunSearch {
    pub fn narrow(&mut self, prober: &Prober<'_>, effort: Work) -> Result<(), Halt> {
        let mut too_little = self.0.too_little;
        self.0.narrow(|amount| {
            let relaxations = Relaxation::for_lateness(prober.instance.spec(), Limits::Urgent, |_| amount);
            let has_plan = prober.probe(&relaxations, effort)?.has_plan();
            let posted = &mut lock(prober.findings).overrun;
            match has_plan {
                Some(true) if is_worth_posting(amount, None) => *posted = Some(Overrun { enough: amount, too_little }),
                Some(false) => {
                    too_little = amount;
                    *posted = posted.map(|posted| Overrun { too_little, ..posted });
                }
                _ => {}
            }
            Ok(has_plan)
        })
    }
}

/// The first probe only asks whether any amount will do.
fn is_worth_posting(amount: Time, posted: Option<Time>) -> bool {
    amount < posted.unwrap_or(Time::from_seconds(limits::PLAN_SECONDS))
}
