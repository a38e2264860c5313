//! Finds rules that cannot hold together and have none to spare, and the least that would mend each.

use crate::budget::Halt;
use crate::explain::bisection::{least_amount, refused_items};
use crate::explain::findings::BlamedRule;
use crate::explain::prober::Prober;
use crate::explain::unreachable::blame_places;
use crate::routing::relaxation::Relaxation;
use crate::sync::lock;
use crate::task::rule::RuleKind;
use crate::time::Time;

/// For a task that is proven infeasible. It drops every rule that the task stays infeasible without.
pub(crate) fn find_conflict(prober: &Prober<'_>) -> Result<(), Halt> {
    let spec = prober.instance.spec();
    let mut relaxations = Relaxation::none(spec);
    blame_kept_rules(prober, &relaxations);

    // The order and the groups go last, as they keep the proofs short.
    let mut rules: Vec<usize> = (0..spec.rules.len()).collect();
    rules.sort_by_key(|&rule| matches!(spec.rules[rule].kind, RuleKind::After { .. } | RuleKind::Group(_)));
    let mut needed = refused_items(&rules, &mut |batch| {
        let mut fewer_rules = relaxations.clone();
        for &rule in batch {
            fewer_rules[rule] = Relaxation::DROPPED;
        }
        let is_still_infeasible = prober.any_plan(&fewer_rules)?.is_none();
        if is_still_infeasible {
            relaxations = fewer_rules;
            blame_kept_rules(prober, &relaxations);
        }
        Ok(is_still_infeasible)
    })?;
    if needed.is_empty() {
        return blame_places(prober, &prober.remainder(&relaxations));
    }

    lock(prober.findings).is_minimal = true;
    needed.sort_unstable();
    for (index, rule) in needed.into_iter().enumerate() {
        let remedy = least_remedy(prober, rule)?;
        lock(prober.findings).rules[index].remedy = remedy;
    }
    Ok(())
}

fn blame_kept_rules(prober: &Prober<'_>, relaxations: &[Relaxation]) {
    let kept = (0..relaxations.len()).filter(|&rule| !relaxations[rule].dropped);
    lock(prober.findings).rules = kept.map(|rule| BlamedRule { rule, remedy: None }).collect();
}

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

/// The least relaxation of one side of a rule that makes the whole task feasible.
fn least_remedy(prober: &Prober<'_>, rule: usize) -> Result<Option<Relaxation>, Halt> {
    let spec = prober.instance.spec();
    let Some(bound) = spec.bound_of(rule) else { return Ok(None) };
    let sides: &[Side] = match (bound.comparison.low, bound.comparison.high) {
        _ if spec.rules[rule].notation.absolute => &[Side::Both],
        (Some(_), Some(_)) => &[Side::Upper, Side::Lower],
        (None, _) => &[Side::Upper],
        (_, None) => &[Side::Lower],
    };
    let mut relaxations = Relaxation::none(spec);
    let mut remedies = Vec::new();
    for side in sides {
        let least = least_amount(|amount| {
            relaxations[rule] = side.moved_by(amount);
            Ok(prober.any_plan(&relaxations)?.is_some())
        })?;
        if let Some(amount) = least {
            remedies.push(side.moved_by(amount));
        }
    }
    Ok(remedies.into_iter().min_by_key(Relaxation::amount))
}
