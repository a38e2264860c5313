//! A first plan for when finding all the legs takes long: order the events as the crow flies, then find only those legs.

use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::reduction::reduce;
use crate::solve::decompose::rounds::collapse_groups;
use crate::solve::itinerary::{self, Trail};
use crate::solve::request::Request;
use crate::solve::search::anytime::Search;
use crate::task::formula::Formula;
use crate::time::Time;
use crate::world::way::WayQuery;
use crate::world::way_cache::Ends;

pub(super) fn offer_quick_plan(request: &Request<'_>) -> Result<(), Halt> {
    let Request { remainder, finder, budget, incumbent, .. } = request;
    if !finder.is_slow(budget)? {
        return Ok(());
    }
    // Every event that may have to be done is visited; those that are not due are passed over afterwards.
    let assume_true = |formula: &Formula| Formula::Constant(!formula.is_never() && !formula.is_optional());
    let mut problem = reduce(remainder, assume_true, |stops| Ok(finder.unobstructed_legs(stops)))?;
    problem.nogoods.clear();
    let problem = collapse_groups(problem, &mut Vec::new(), budget)?;
    let mut search = Search::new(Arc::new(problem), Time::NEVER, budget)?;
    let best = search.run_greedily(budget)?;
    // Without conditions, this problem differs from the real one only in having shorter legs.
    if remainder.polarity_with_choices().is_empty() && !remainder.has_alternatives() && !search.is_settled() {
        incumbent.raise_lower_bound(search.lower_bound);
    }
    if let Some(best) = best
        && let Some(trail) = with_real_ways(request, itinerary::trail(&search.problem, &best.route))?
        && let Some(itinerary) = itinerary::judge(remainder, trail, budget)?.itinerary
    {
        incumbent.offer(itinerary, &[]);
    }
    Ok(())
}

/// `None` if some hop has no way.
fn with_real_ways(request: &Request<'_>, mut trail: Trail) -> Result<Option<Trail>, Halt> {
    let Request { remainder, finder, budget, .. } = request;
    let between_stops = trail.hops.windows(2).map(|pair| Ends { from: pair[0].from, to: pair[1].from });
    let mut found = finder.between(between_stops, WayQuery::default(), budget)?;
    let last_stop = trail.hops.last().map_or(remainder.start, |hop| hop.from);
    let to_the_ends = remainder.ends.iter().map(|&to| Ends { from: last_stop, to });
    let endings = finder.between(to_the_ends, WayQuery::default(), budget)?;
    found.extend(endings.into_iter().min_by_key(|ways| ways.first().map_or(Time::NEVER, |way| way.time)));
    for (hop, ways) in trail.hops.iter_mut().zip(found) {
        let Some(quickest) = ways.first() else { return Ok(None) };
        hop.way = quickest.clone();
    }
    Ok(Some(trail))
}
