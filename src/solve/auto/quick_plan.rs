//! A first plan for when finding all the legs takes long: order the events as the crow flies, then find only those legs.

use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::reduction::reduce;
use crate::solve::decompose::rounds::collapse_groups;
use crate::solve::itinerary::{self, Hop};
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
    // Every event that may be due is visited; those that are not are passed over afterwards.
    let assume_true = |formula: &Formula| Formula::Constant(!formula.is_never());
    let mut problem = reduce(remainder, assume_true, |stops| Ok(finder.unobstructed_legs(stops)))?;
    problem.nogoods.clear();
    let problem = collapse_groups(problem, &mut Vec::new(), budget)?;
    let mut search = Search::new(Arc::new(problem), Time::NEVER, budget)?;
    let best = search.run_greedily(budget)?;
    // Without conditions, this problem differs from the real one only in having shorter legs.
    if remainder.polarity().is_empty() && !search.is_settled() {
        incumbent.raise_lower_bound(search.lower_bound);
    }
    if let Some(best) = best
        && let Some(hops) = with_real_ways(request, itinerary::hops(&search.problem, &best.route))?
        && let Some(itinerary) = itinerary::judge(remainder, hops, budget)?.itinerary
    {
        incumbent.offer(itinerary, &[]);
    }
    Ok(())
}

/// `None` if some hop has no way.
fn with_real_ways(request: &Request<'_>, mut hops: Vec<Hop>) -> Result<Option<Vec<Hop>>, Halt> {
    let ends = |index: usize| Ends {
        from: hops[index].from,
        to: hops.get(index + 1).map_or(request.remainder.finish, |next| next.from),
    };
    let found = request.finder.between((0..hops.len()).map(ends), WayQuery::default(), request.budget)?;
    for (hop, ways) in hops.iter_mut().zip(found) {
        let Some(quickest) = ways.first() else { return Ok(None) };
        hop.way = quickest.clone();
    }
    Ok(Some(hops))
}
