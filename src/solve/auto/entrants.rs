//! The side that races the MILP: the search and the improver, taking turns.
//!
//! How far they get before the MILP has an answer depends on the clock. So what they find is only kept in reserve until
//! they are known to have won, and the improver works on a copy of itself that is dropped if they lose.

use crate::budget::{Budget, Halt};
use crate::routing::route::Solution;
use crate::solve::auto::race::{HearBound, Winner, race};
use crate::solve::heuristics::improver::Improver;
use crate::solve::itinerary::{self, Itinerary};
use crate::solve::request::Request;
use crate::solve::search::anytime::Search;
use crate::solve::work::Work;

pub(crate) struct Entrants<'e, 'a> {
    pub search: &'e mut Search,
    pub improver: &'e mut Improver<'a>,
    /// What the exact methods have had so far.
    pub proof_work: Work,
}

enum Find {
    Route(Solution),
    Plan(Itinerary),
}

/// The search's or the MILP's better route. `None` if the search is settled, or the improver has posted a better plan.
pub(crate) fn race_against_the_milp(
    request: &Request<'_>,
    entrants: Entrants<'_, '_>,
    hear_bound: HearBound<'_>,
) -> Result<Option<Solution>, Halt> {
    let Request { remainder, budget, incumbent, .. } = request;
    let mut improver = entrants.improver.clone();
    let mut proof_work = entrants.proof_work;
    // With regions it finds new ways, which the cache would keep even if it lost.
    let may_improve = remainder.polarity().is_empty();
    let mut step = |search: &mut Search, share: &Budget| {
        if may_improve && improver.is_due(proof_work, search.expected_work()) {
            let work_before = improver.pacing.work;
            let found = improver.take_turn()?;
            search.work += improver.pacing.work - work_before;
            let Some(plan) = found else { return Ok(None) };
            incumbent.keep_in_reserve(plan.clone());
            return Ok(Some(Find::Plan(plan)));
        }
        let work_before = search.work;
        let found = search.advance(share)?;
        proof_work += search.work - work_before;
        let Some(found) = found else { return Ok(None) };
        if let Some(plan) =
            itinerary::judge(remainder, itinerary::trail(&search.problem, &found.route), budget)?.itinerary
        {
            incumbent.keep_in_reserve(plan);
        }
        Ok(Some(Find::Route(found)))
    };
    let find = match race(entrants.search, &mut step, budget, hear_bound)? {
        Winner::Milp(found) => return Ok(found),
        Winner::Own(find) => find,
    };
    *entrants.improver = improver;
    match find {
        Find::Route(found) => Ok(Some(found)),
        Find::Plan(plan) => {
            incumbent.offer(plan, &[]);
            Ok(None)
        }
    }
}
