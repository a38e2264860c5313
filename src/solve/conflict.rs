//! Why a task has no plan, and the least that would give it one. Both come from solving it with its rules eased.

use std::sync::Mutex;

use super::{Board, Itinerary, Request, Solver};
use crate::budget::{Budget, Halt};
use crate::routing::{Demands, Easing, Past};
use crate::task::{Formula, RuleKind, Spec};
use crate::world::{Query, Site, Wayfinder, lock};
use crate::{Time, limits};

/// What is known so far; it is true at every moment, so the caller may stop waiting.
#[derive(Clone, Default)]
pub(crate) struct Explanation {
    /// Rules that cannot hold together, each with the easing of it alone that makes the whole task feasible, if known.
    pub rules: Vec<(usize, Option<Easing>)>,
    /// Events that cannot be reached, and events that cannot all be done even without any rule.
    pub unreachable: Vec<usize>,
    pub incompatible: Vec<usize>,
    pub minimal: bool,
    /// For a mission under way: the continuation that is least late.
    pub late: Option<Itinerary>,
}

pub(crate) struct Explainer<'a> {
    pub site: &'a Site,
    pub past: &'a Past,
    pub finder: &'a Wayfinder<'a>,
    pub budget: &'a Budget,
    pub explanation: &'a Mutex<Explanation>,
}

/// Applies as many of `items` as `accept` allows, halving a batch that it refuses. It returns those that it refused.
/// `accept` must keep a batch that it agrees to, and never agree later to what it once refused.
fn refused<T: Copy>(items: &[T], accept: &mut impl FnMut(&[T]) -> Result<bool, Halt>) -> Result<Vec<T>, Halt> {
    if items.is_empty() || accept(items)? {
        return Ok(Vec::new());
    }
    let (first, second) = items.split_at(items.len() / 2);
    Ok(if first.is_empty() { items.to_vec() } else { [refused(first, accept)?, refused(second, accept)?].concat() })
}

/// The least whole number of milliseconds that is `enough`, if any amount is. 0 is known not to be.
fn least_amount(mut enough: impl FnMut(Time) -> Result<bool, Halt>) -> Result<Option<Time>, Halt> {
    let (mut low, mut high) = (Time::ZERO, Time::from_seconds(limits::PLAN_SECONDS));
    if !enough(high)? {
        return Ok(None);
    }
    while high - low > Time::MILLISECOND {
        let middle = Time((low.0 + high.0) / 2).round_down(Time::MILLISECOND).min(Time::SECOND.max(low * 4));
        *(if enough(middle)? { &mut high } else { &mut low }) = middle;
    }
    Ok(Some(high))
}

impl Explainer<'_> {
    fn spec(&self) -> &Spec {
        &self.site.task.0
    }

    fn solve(&self, demands: &Demands, any: bool) -> Result<Option<Itinerary>, Halt> {
        let board = Board::default();
        Request { demands, finder: self.finder, budget: self.budget, board: &board, any }.solve(Solver::Auto)?;
        Ok(board.standing().best)
    }

    fn is_metric(&self) -> bool {
        !matches!(self.spec().world, crate::task::WorldSpec::Matrix { .. })
    }

    fn any_plan(&self, easing: &[Easing]) -> Result<Option<Itinerary>, Halt> {
        let demands = Demands::new(self.site, self.past, easing);
        // Where no detour is a short cut, leaving events out only relaxes a task. Without the events that no rule names,
        // a proof does not have to try all their orders.
        if self.is_metric() {
            let mut named: Vec<bool> = demands.before.iter().map(|before| !before.is_empty()).collect();
            let bounded =
                demands.bounds.iter().flat_map(|(comparison, _)| &comparison.terms).map(|&(demand, _)| demand);
            demands
                .before
                .iter()
                .chain(&demands.groups)
                .flat_map(|set| set.iter())
                .chain(bounded)
                .for_each(|demand| named[demand] = true);
            if named.contains(&false) && self.solve(&demands.only(|demand| named[demand]), true)?.is_none() {
                return Ok(None);
            }
        }
        self.solve(&demands, true)
    }

    pub fn conflict(&self) -> Result<(), Halt> {
        let rules = &self.spec().rules;
        let mut easing = vec![Easing::default(); rules.len()];
        let post = |easing: &[Easing]| {
            lock(self.explanation).rules =
                (0..rules.len()).filter(|&rule| !easing[rule].dropped).map(|rule| (rule, None)).collect()
        };
        post(&easing);
        // The order and the groups go last, as they keep the proofs short.
        let mut order: Vec<usize> = (0..rules.len()).collect();
        order.sort_by_key(|&rule| matches!(rules[rule].kind, RuleKind::After { .. } | RuleKind::Group(_)));
        let mut drop = |batch: &[usize]| {
            batch.iter().for_each(|&rule| easing[rule] = Easing::DROPPED);
            let infeasible = self.any_plan(&easing)?.is_none();
            batch.iter().for_each(|&rule| easing[rule].dropped = infeasible);
            post(&easing);
            Ok(infeasible)
        };
        let mut needed = refused(&order, &mut drop)?;
        if needed.is_empty() {
            return self.blame_places(&Demands::new(self.site, self.past, &easing));
        }
        needed.sort_unstable();
        lock(self.explanation).minimal = true;
        for (index, &rule) in needed.iter().enumerate() {
            let remedy = self.remedy(rule)?;
            lock(self.explanation).rules[index].1 = remedy;
        }
        Ok(())
    }

    /// The least easing of one side of a rule that makes the whole task feasible.
    fn remedy(&self, rule: usize) -> Result<Option<Easing>, Halt> {
        let spec = self.spec();
        let Some(bound) = spec.bounds.iter().find(|bound| bound.rule == rule) else { return Ok(None) };
        let (has_low, has_high) = (bound.comparison.low.is_some(), bound.comparison.high.is_some());
        let sides = if spec.rules[rule].style.absolute {
            vec![(true, true)]
        } else {
            vec![(false, has_high), (has_low, false)]
        };
        let (mut easing, mut remedies) = (vec![Easing::default(); spec.rules.len()], Vec::new());
        for (low, high) in sides.into_iter().filter(|&(low, high)| low || high) {
            let eased =
                |amount: Time| Easing { dropped: false, low: amount * i64::from(low), high: amount * i64::from(high) };
            let least = least_amount(|amount| {
                easing[rule] = eased(amount);
                Ok(self.any_plan(&easing)?.is_some())
            })?;
            remedies.extend(least.map(eased));
        }
        Ok(remedies.into_iter().min_by_key(|easing| easing.low.max(easing.high)))
    }

    /// Explains a task that has no plan even without its rules.
    fn blame_places(&self, demands: &Demands) -> Result<(), Halt> {
        let mut states: Vec<_> = demands.states().collect();
        states.sort_unstable();
        states.dedup();
        let legs = self.finder.legs(&states, Query::default(), self.budget)?;
        let mut reached: Vec<bool> = states.iter().map(|&state| state == demands.start).collect();
        let mut pending: Vec<usize> = states.binary_search(&demands.start).into_iter().collect();
        while let Some(from) = pending.pop() {
            pending.extend(
                (0..states.len())
                    .filter(|&to| legs.quickest(from, to).is_finite() && !std::mem::replace(&mut reached[to], true)),
            );
        }
        let is_cut_off = |&demand: &usize| {
            !demands.list[demand].states.iter().any(|state| states.binary_search(state).is_ok_and(|stop| reached[stop]))
        };
        let all: Vec<usize> = (0..demands.list.len()).collect();
        let certain = all.iter().copied().filter(is_cut_off).find(|&demand| demands.list[demand].when.is_always());
        let mut kept = vec![true; all.len()];
        let mut leave_out = |batch: &[usize]| {
            let infeasible =
                self.solve(&demands.only(|demand| kept[demand] && !batch.contains(&demand)), true)?.is_none();
            batch.iter().for_each(|&demand| kept[demand] = !infeasible);
            Ok(infeasible)
        };
        let needed = match certain {
            Some(demand) => vec![demand],
            None if self.is_metric() => refused(&all, &mut leave_out)?,
            None => all,
        };
        let events =
            |demands_of: Vec<usize>| demands_of.into_iter().filter_map(|demand| demands.list[demand].event).collect();
        let (unreachable, incompatible) = needed.into_iter().partition(is_cut_off);
        let minimal = certain.is_some() || self.is_metric();
        *lock(self.explanation) = Explanation {
            unreachable: events(unreachable),
            incompatible: events(incompatible),
            minimal,
            ..Explanation::default()
        };
        Ok(())
    }

    /// Finds the continuation whose worst miss is least, which then misses no bound needlessly, and then ends soonest.
    /// False if being late does not help.
    pub fn least_lateness(&self) -> Result<bool, Halt> {
        for at_any_cost in [false, true] {
            let eased = |amount: Time| -> Vec<Easing> { self.lateness(amount, at_any_cost) };
            let works = |easing: &[Easing]| {
                let found = self.any_plan(easing)?;
                Ok(found.map(|found| lock(self.explanation).late = Some(found)).is_some())
            };
            let amount = if works(&eased(Time::ZERO))? {
                Some(Time::ZERO)
            } else {
                least_amount(|amount| works(&eased(amount)))?
            };
            let Some(mut easing) = amount.map(eased) else { continue };
            let loose: Vec<usize> = (0..easing.len()).filter(|&rule| easing[rule] != Easing::default()).collect();
            refused(&loose, &mut |batch| {
                let mut stricter = easing.clone();
                batch.iter().for_each(|&rule| stricter[rule] = Easing::default());
                Ok(works(&stricter)? && (easing = stricter, true).1)
            })?;
            let best = self.solve(&Demands::new(self.site, self.past, &easing), false)?;
            lock(self.explanation).late = best;
            return Ok(true);
        }
        Ok(false)
    }

    /// Eases each bound that hurrying helps to meet, and drops those that lie wholly in the past. `at_any_cost` also
    /// eases those that ask for a wait, and drops the order and the groups that the past has a part in.
    fn lateness(&self, amount: Time, at_any_cost: bool) -> Vec<Easing> {
        let spec = self.spec();
        let done = |event: usize| self.past.done.iter().any(|performed| performed.event == event);
        let is_past = |kind: &RuleKind| match kind {
            RuleKind::After { later, .. } => at_any_cost && done(*later),
            RuleKind::Group(members) => at_any_cost && members.iter().any(|&member| done(member)),
            RuleKind::Earliest { event, .. } | RuleKind::Deadline { event, .. } | RuleKind::Guard { event, .. } => {
                done(*event)
            }
            RuleKind::Timing(comparison) => comparison.terms.iter().all(|(moment, _)| done(moment.event)),
            RuleKind::Return => false,
        };
        let mut easing = Easing::of_hurry(spec, &|_| amount, at_any_cost);
        easing.iter_mut().zip(&spec.rules).for_each(|(easing, rule)| easing.dropped = is_past(&rule.kind));
        easing
    }
}

impl Demands {
    /// Without the demands that `keep` refuses. No bound may name them.
    fn only(&self, keep: impl Fn(usize) -> bool) -> Demands {
        let mut fewer = self.clone();
        fewer
            .list
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| !keep(*index))
            .for_each(|(_, demand)| demand.when = Formula::Constant(false));
        fewer
    }
}
