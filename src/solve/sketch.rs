//! A first plan for when finding all the legs takes long: order the events as the crow flies, then find only those legs.

use std::sync::Arc;

use super::itinerary::{self, Hop};
use super::search::Search;
use super::{Request, decompose};
use crate::Time;
use crate::budget::Halt;
use crate::routing::Problem;
use crate::task::Formula;
use crate::world::{Query, State};

pub(super) fn offer(request: &Request<'_>) -> Result<(), Halt> {
    let Request { demands, finder, budget, board, .. } = request;
    if !finder.is_slow(budget)? {
        return Ok(());
    }
    // Every event that may be due is visited; those that are not are passed over afterwards.
    let gate = |formula: &Formula| Formula::Constant(*formula != Formula::Constant(false));
    let problem = Problem { taboos: Vec::new(), ..Problem::new(demands, gate, |stops| Ok(finder.estimates(stops)))? };
    let mut search = Search::new(decompose::groups(Arc::new(problem), &mut Vec::new(), budget)?, Time::NEVER, budget)?;
    let mut best = None;
    while search.is_greedy() && !search.is_settled() {
        best = search.advance(budget)?.or(best);
    }
    if demands.polarity().all().is_empty() && !search.is_settled() {
        board.raise(search.lower);
    }
    let Some((route, _)) = best else { return Ok(()) };
    let sketched = itinerary::hops(&search.problem, &route);
    let states: Vec<State> = sketched.iter().map(|hop| hop.from).chain([demands.finish]).collect();
    let ways = finder.between(states.windows(2).map(|pair| (pair[0], pair[1])), Query::default(), budget)?;
    let hops: Option<Vec<Hop>> =
        sketched.into_iter().zip(ways).map(|(hop, ways)| Some(Hop { way: ways.first()?.clone(), ..hop })).collect();
    if let Some(hops) = hops {
        itinerary::judge(demands, hops, budget)?
            .itinerary
            .into_iter()
            .for_each(|itinerary| board.offer(itinerary, &[]));
    }
    Ok(())
}
