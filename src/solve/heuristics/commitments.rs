//! What a route must do about the regions so that a given set of events, and no other, falls due.

use std::borrow::Cow;
use std::sync::Arc;

use crate::budget::Halt;
use crate::limits;
use crate::routing::offers::Offers;
use crate::routing::problem::Problem;
use crate::routing::reduction::reduce_to_offers;
use crate::routing::remainder::{Pending, Remainder};
use crate::sets::{Regions, Set};
use crate::solve::request::Request;
use crate::task::formula::{Assignment, Formula, Polarity};
use crate::time::Time;
use crate::world::leg_finder::LegFinder;
use crate::world::state::State;
use crate::world::way::WayQuery;

/// Every formula that is false for a route that touches `planned` is false for any route that keeps out of `forbidden`
/// and enters `sought`, and makes the planned choices. So every tour of the problem is a plan, though it may pass an event that turns out not to be due.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Commitments {
    pub planned: Regions,
    pub forbidden: Regions,
    pub sought: Regions,
}

/// The choices that the walkers make by taking an offer or leaving it: those that stand only as the whole of a `when`.
pub(super) fn choices_left_to_walkers(remainder: &Remainder) -> Regions {
    let of_events = remainder.pending.iter().map(|pending| &pending.when);
    let others = of_events.filter(|when| !matches!(when, Formula::Region(_))).chain(&remainder.nogoods);
    remainder.open_choices() - Polarity::of(others).all()
}

impl Commitments {
    /// As few as will do. `None` if a nogood holds for `planned`.
    pub fn for_touching(planned: Regions, remainder: &Remainder) -> Option<Commitments> {
        if remainder.nogoods.iter().any(|nogood| nogood.holds(planned)) {
            return None;
        }
        let planned = planned - choices_left_to_walkers(remainder);
        let polarity = remainder.polarity_with_choices();
        let mut known = Assignment { touched: polarity.seek & planned, untouched: polarity.avoid - planned };
        let conditions = remainder.conditions().filter(|formula| !formula.is_never() && !formula.holds(planned));
        let must_stay_false: Vec<Cow<'_, Formula>> = conditions.collect();
        for region in (known.touched | known.untouched).iter().map(Regions::only) {
            let fewer = Assignment { touched: known.touched - region, untouched: known.untouched - region };
            if must_stay_false.iter().all(|formula| formula.is_ruled_out(fewer)) {
                known = fewer;
            }
        }
        let choices = remainder.open_choices();
        Some(Commitments { planned, forbidden: known.untouched - choices, sought: known.touched - choices })
    }

    /// The stays of the events that fall due.
    pub fn stays(&self, remainder: &Remainder) -> Time {
        remainder
            .pending
            .iter()
            .filter(|pending| pending.when.holds(self.planned))
            .map(|pending| pending.duration)
            .sum()
    }
}

/// Makes the problems for commitments. A region is entered by one more job, whose places lie in it.
pub(super) struct ProblemMaker<'a> {
    /// For each region that it may pay to enter, a few states on its edge.
    entrances: Vec<(usize, Vec<State>)>,
    /// `None` if there are none, so that the request's own will do.
    finder: Option<LegFinder<'a>>,
}

impl<'a> ProblemMaker<'a> {
    pub fn new(request: &Request<'a>) -> ProblemMaker<'a> {
        let Request { remainder, finder, .. } = request;
        let world = finder.world();
        let regions = remainder.polarity().seek;
        let entrances: Vec<_> =
            regions.iter().map(|region| (region, world.entrances(region, remainder.start))).collect();
        let states = remainder.states().chain(entrances.iter().flat_map(|(_, states)| states.iter().copied()));
        ProblemMaker { finder: (!regions.is_empty()).then(|| LegFinder::new(world, states)), entrances }
    }

    pub fn finder<'b>(&'b self, request: &'b Request<'a>) -> &'b LegFinder<'a> {
        self.finder.as_ref().unwrap_or(request.finder)
    }

    /// Its pending events are the remainder's, and then one for each region that it may pay to enter.
    pub fn problem(&self, request: &Request<'a>, commitments: Commitments) -> Result<Arc<Problem>, Halt> {
        let mut remainder = Cow::Borrowed(request.remainder);
        for (region, states) in &self.entrances {
            let when = Formula::Constant(commitments.sought.has(*region) && !states.is_empty());
            let remainder = remainder.to_mut();
            remainder.pending.push(Pending::stand_in(states.clone(), when));
            remainder.before.push(Set::default());
        }
        let query = WayQuery { forbidden: commitments.forbidden, ..WayQuery::default() };
        let decide = |formula: &Formula| Formula::Constant(formula.holds(commitments.planned));
        let all: Regions = (0..limits::REGIONS).collect();
        let untouched = all - commitments.planned - choices_left_to_walkers(&remainder);
        let offers = Offers::new(&remainder, Assignment { touched: commitments.planned, untouched });
        Ok(Arc::new(reduce_to_offers(&remainder, offers, decide, |stops| {
            self.finder(request).legs(stops, query, request.budget)
        })?))
    }
}
