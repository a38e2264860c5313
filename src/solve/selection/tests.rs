//! The selection on its own against brute force, with the tables that only hard problems would otherwise get.

use std::sync::Arc;

use crate::budget::Budget;
use crate::routing::horizon::safe_horizon;
use crate::routing::offers::Offers;
use crate::routing::problem::Problem;
use crate::routing::propagate::network_of;
use crate::routing::reduction::reduce_to_offers;
use crate::routing::route::Solution;
use crate::solve::incumbent::Target;
use crate::solve::selection::anytime::Selection;
use crate::solve::selection::beam::{Beam, Wish};
use crate::solve::selection::menu::Menu;
use crate::solve::selection::prices::PricedWalks;
use crate::solve::selection::prospects::Appraiser;
use crate::solve::selection::walks::{MOST_REMEMBERED, Walks};
use crate::solve::tests::with_request;
use crate::support::{Best, Case, seeds};
use crate::task::formula::{Assignment, Formula};
use crate::time::Time;
use crate::world::state::State;
use crate::world::way::WayQuery;

/// Cases whose only conditions are offers.
fn problems() -> impl Iterator<Item = (Case, Arc<Problem>, Option<Best>)> {
    let small = seeds(1500).map(Case::everyday).filter(|case| !case.text().contains("when:") && !case.has_clock());
    seeds(150).map(Case::shift).chain(small).filter_map(|case| {
        let problem = with_request(&case, |request| {
            let offers = Offers::new(request.remainder, Assignment::default());
            let legs = |stops: &[State]| request.finder.legs(stops, WayQuery::default(), request.budget);
            let problem = reduce_to_offers(request.remainder, offers, Formula::clone, legs).unwrap();
            let has_hidden_choices = request.remainder.choices.len() > usize::from(case.text().contains("when: k0"));
            (!has_hidden_choices).then_some(problem)
        })?;
        let best = case.best();
        Some((case, Arc::new(problem), best))
    })
}

fn best_of(problem: &Problem, found: &Solution) -> Best {
    Best { worth: problem.prize(&found.route).worth, makespan: found.makespan.seconds() }
}

#[test]
fn it_finds_the_best_route_from_nothing_and_its_bound_holds() {
    for (case, problem, best) in problems() {
        let mut selection = Selection::new(problem.clone(), Target { worth: 0, cutoff: Time::NEVER });
        let mut found = None;
        while !selection.is_settled() {
            found = selection.advance(&Budget::unlimited()).unwrap().or(found);
        }
        case.assert_best(best, found.map(|found| best_of(&problem, &found)), "the selection");
        assert!(best.is_none_or(|best| selection.lower_bound.seconds() <= best.makespan + 1e-4), "{}", case.text());
    }
}

#[test]
fn no_prices_or_memories_cut_off_the_best_route_however_tight_the_horizon() {
    let budget = Budget::unlimited();
    for (index, (case, problem, best)) in problems().enumerate() {
        let Some(best) = best else { continue };
        let tight = Time::from_seconds(best.makespan) + Time::TOLERANCE;
        for horizon in [tight, safe_horizon(&problem)] {
            let menu = Menu::new(network_of(problem.clone(), horizon, &budget).unwrap().unwrap());
            let walks = Walks::new(&menu, index % (MOST_REMEMBERED + 1));
            let needed = menu.points_needed_for(best.worth);
            let priced = PricedWalks::tuned(&menu, walks, None, needed, [0, 3, 30][index % 3], &budget).unwrap();
            let beam = Beam::new(Appraiser::new(&menu, Some(&priced)), best.worth, Wish::EndSooner);
            let harvest = beam.run(1 << 30, &budget).unwrap();
            assert!(harvest.is_complete);
            case.assert_best(Some(best), harvest.found.map(|found| best_of(&problem, &found)), "a priced beam");
        }
    }
}
