//! Scenarios: the nodes of the branch and bound over the regions and the choices.
//!
//! A scenario forbids some regions and assumes others touched, and a choice counts as a region. Its problem has the events,
//! bounds and nogoods that are then certain, and the quickest legs that avoid the forbidden regions. Any plan of the scenario
//! is a route of that problem once its other events are left out, so no plan beats the problem's optimum. Leaving a stop out
//! never makes a route longer, as legs are quickest paths. The events for which that is not so, or that have a load or a
//! worth, stay in the problem as [offers](crate::routing::offers).

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::offers::Offers;
use crate::routing::problem::Problem;
use crate::routing::reduction::reduce_to_offers;
use crate::sets::Regions;
use crate::solve::auto::method::Method;
use crate::solve::decompose::rounds::collapse_groups;
use crate::solve::decompose::table::SubTpoRecord;
use crate::solve::incumbent::Target;
use crate::solve::request::Request;
use crate::solve::search::anytime::Search;
use crate::solve::selection::anytime::Selection;
use crate::task::formula::{Assignment, Formula, Polarity};
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::way::WayQuery;

/// Roughly what a search's networks and tables take for each pair of nodes.
const SEARCH_BYTES_PER_ARC: usize = 160;

#[derive(Clone, Copy, Default)]
pub(super) struct Decisions {
    /// The legs keep out of these.
    forbidden: Regions,
    /// Formulas take these for touched, but the route need not touch them.
    assumed: Regions,
    /// Assumed regions that the route is made to touch, which costs the search more. A region is added only once a route
    /// has been spared an event on its account, as by `when: not gate`, without going there.
    required: Regions,
}

impl Decisions {
    pub fn known(self) -> Assignment {
        Assignment { touched: self.assumed, untouched: self.forbidden }
    }

    /// What replaces these decisions because a route that touches `touched` made `formula` true unforeseen. The branch
    /// that agrees with the route comes first.
    pub fn branches(self, formula: &Formula, touched: Regions) -> Result<Vec<Decisions>, Halt> {
        let open = formula.given(self.known()).polarity();
        let entered_in_vain = (open.avoid & touched).first();
        let missed_in_vain = (open.seek - touched).first();
        // Any open region would be right. Those that made the formula true come first, as deciding them changes the route.
        if let Some(region) = entered_in_vain.or(missed_in_vain).or(open.all().first()) {
            let inside = Decisions { assumed: self.assumed | Regions::only(region), ..self };
            let outside = Decisions { forbidden: self.forbidden | Regions::only(region), ..self };
            return Ok(if touched.has(region) { vec![inside, outside] } else { vec![outside, inside] });
        }
        // All its regions are decided, so the route has left out one that it was assumed to touch.
        match ((formula.polarity().seek & self.assumed) - touched).first() {
            Some(region) if !self.required.has(region) => {
                Ok(vec![Decisions { required: self.required | Regions::only(region), ..self }])
            }
            _ => Err(Halt::Fault("a route neglects a condition that was already decided".into())),
        }
    }
}

pub(super) struct Scenario {
    pub decisions: Decisions,
    /// None of its plans is worth more.
    pub most_worth: Worth,
    /// For those of its plans that are worth as much as the incumbent.
    pub lower_bound: Time,
    /// How often it has been worked on and put back.
    pub turns: u32,
    /// Kept between its turns.
    pub method: Option<Method>,
    pub sub_tpos: Vec<SubTpoRecord>,
    pub has_tried_stages: bool,
}

impl Scenario {
    pub fn new(decisions: Decisions, most_worth: Worth, lower_bound: Time) -> Scenario {
        Scenario {
            decisions,
            most_worth,
            lower_bound,
            turns: 0,
            method: None,
            sub_tpos: Vec::new(),
            has_tried_stages: false,
        }
    }

    /// Whether it is proven to have no plan that reaches the target.
    pub fn is_beaten_by(&self, target: Target) -> bool {
        self.lower_bound > target.cutoff_for(self.most_worth)
    }

    pub fn begin(&mut self, request: &Request<'_>) -> Result<Method, Halt> {
        let Request { remainder, finder, budget, incumbent, .. } = request;
        let Decisions { forbidden, required, .. } = self.decisions;
        let known = self.decisions.known();
        let target = incumbent.target();
        let mut offers = Offers::new(remainder, known);
        self.most_worth = offers.whole_worth();
        // It is of no use to look at routes that leave an offer out, if those are all worth too little.
        let most_without_one = offers.least_worth().map(|least| self.most_worth - least);
        let most_without_one = most_without_one.filter(|&worth| worth >= target.worth);
        if most_without_one.is_none() {
            offers.take_all();
        }
        let tracked = Polarity { avoid: Regions::NONE, seek: required };
        let query = WayQuery { forbidden: forbidden - remainder.open_choices(), tracked };
        let decide = |formula: &Formula| Formula::Constant(formula.is_certain(known));
        let problem = reduce_to_offers(remainder, offers, decide, |stops| finder.legs(stops, query, budget))?;
        let problem = Problem { required, tracked, ..problem };
        if let Some(most_without_one) = most_without_one {
            return Ok(Method::Selection {
                selection: Box::new(Selection::new(Arc::new(problem), target)),
                most_without_one,
            });
        }
        let problem = collapse_groups(problem, &mut self.sub_tpos, budget)?;
        Ok(Method::Search(Box::new(Search::new(Arc::new(problem), target.cutoff_for(self.most_worth), budget)?)))
    }

    fn bytes(&self) -> usize {
        let of_method = |method: &Method| {
            method.problem().nodes.len().pow(2) * SEARCH_BYTES_PER_ARC
                + method.problem().legs.bytes()
                + method.table_bytes()
        };
        // The queue's nodes may be half empty.
        2 * size_of::<Scenario>() + self.method.as_ref().map_or(0, of_method)
    }
}

/// The least comes first: by turns, so that none starves, then by its worth and its estimate, and then the newest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    turns: u32,
    most_worth_first: Reverse<Worth>,
    estimate: Time,
    newest_first: Reverse<u64>,
}

/// The scenarios that are waiting for a turn.
#[derive(Default)]
pub(super) struct ScenarioQueue {
    waiting: BTreeMap<Priority, Scenario>,
    /// How many of them have each lower bound.
    bound_counts: BTreeMap<Time, usize>,
    pushed: u64,
    pub bytes: usize,
}

impl ScenarioQueue {
    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    pub fn least_bound(&self) -> Time {
        self.bound_counts.keys().next().copied().unwrap_or(Time::NEVER)
    }

    /// `estimate` is a guess at its best makespan.
    pub fn push(&mut self, scenario: Scenario, estimate: Time) {
        self.pushed += 1;
        self.bytes += scenario.bytes();
        *self.bound_counts.entry(scenario.lower_bound).or_default() += 1;
        self.waiting.insert(
            Priority {
                turns: scenario.turns,
                most_worth_first: Reverse(scenario.most_worth),
                estimate,
                newest_first: Reverse(self.pushed),
            },
            scenario,
        );
    }

    pub fn pop(&mut self) -> Option<Scenario> {
        let (_, scenario) = self.waiting.pop_first()?;
        self.bytes -= scenario.bytes();
        match self.bound_counts.get_mut(&scenario.lower_bound) {
            Some(count) if *count > 1 => *count -= 1,
            _ => {
                self.bound_counts.remove(&scenario.lower_bound);
            }
        }
        Some(scenario)
    }
}

#[cfg(test)]
mod tests;
