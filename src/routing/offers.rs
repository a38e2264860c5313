//! Which events a problem has, once some regions and choices are known.
//!
//! An event that is not certain to be due is as a rule left out, as that only shortens a route. But one that may help a
//! plan, by its worth or its load or as a way through a matrix, cannot be. It becomes an *offer*, which a route may take or
//! leave. Events with the same condition are one offer, as no plan does only some of them. If that condition is a choice,
//! the offer earns the choice's worth too. Any other open choice counts as earned. So every plan that agrees with what is
//! known is a route of the problem that is worth as much and is no longer.

use std::collections::BTreeMap;

use crate::routing::prize::{OpenChoice, Prize};
use crate::routing::remainder::Remainder;
use crate::sets::Regions;
use crate::task::formula::{Assignment, Formula};
use crate::task::worth::Worth;

/// On what terms a problem has a pending event.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    pub when: Formula,
    pub prize: Prize,
}

pub(crate) struct Offers {
    /// For each pending event. The `when` of one in an offer is [`Formula::Taken`] of the offer's first event.
    pub terms: Vec<Terms>,
    /// What every route gets.
    pub sure: Prize,
}

impl Offers {
    pub fn new(remainder: &Remainder, known: Assignment) -> Offers {
        let left_out = Terms { when: Formula::NEVER, prize: Prize::default() };
        let mut offers = Offers { terms: vec![left_out; remainder.pending.len()], sure: Prize::default() };
        let mut by_condition: BTreeMap<Formula, Vec<usize>> = BTreeMap::new();
        for (index, pending) in remainder.pending.iter().enumerate() {
            if pending.when.is_certain(known) {
                offers.terms[index].when = Formula::ALWAYS;
                offers.sure.worth += pending.worth;
            } else if remainder.may_have_offers && !pending.when.is_ruled_out(known) {
                by_condition.entry(pending.when.given(known)).or_default().push(index);
            }
        }
        for &OpenChoice { number, worth } in &remainder.choices {
            let prize = Prize { worth, chosen: Regions::only(number) };
            match by_condition.remove(&Formula::Region(number)) {
                Some(events) => offers.add(remainder, &events, prize),
                None if known.touched.has(number) || worth > 0 && !known.untouched.has(number) => offers.sure += prize,
                None => {}
            }
        }
        for events in by_condition.values() {
            offers.add(remainder, events, Prize::default());
        }
        offers
    }

    /// Unless it cannot help.
    fn add(&mut self, remainder: &Remainder, events: &[usize], mut prize: Prize) {
        prize.worth += events.iter().map(|&event| remainder.pending[event].worth).sum::<Worth>();
        if prize.worth > 0 || events.iter().any(|&event| remainder.may_help(event)) {
            for &event in events {
                self.terms[event].when = Formula::Taken(events[0]);
            }
            self.terms[events[0]].prize = prize;
        }
    }

    /// With every offer taken.
    pub fn whole_worth(&self) -> Worth {
        self.sure.worth + self.terms.iter().map(|terms| terms.prize.worth).sum::<Worth>()
    }

    /// The worth of the least offer. `None` if there are none.
    pub fn least_worth(&self) -> Option<Worth> {
        let firsts = self.terms.iter().enumerate().filter(|(index, terms)| terms.when == Formula::Taken(*index));
        firsts.map(|(_, terms)| terms.prize.worth).min()
    }

    /// For when no route is of interest that leaves any out.
    pub fn take_all(&mut self) {
        for terms in self.terms.iter_mut().filter(|terms| terms.when.is_optional()) {
            terms.when = Formula::ALWAYS;
            self.sure += std::mem::take(&mut terms.prize);
        }
    }
}
