//! Runs the search and the MILP side by side, until one of them improves the plan or shows that nothing can.
//!
//! Which of two improvements counts is decided by the effort that each took, never by which came first on the clock.
//! So the plan is the same on every run. Both then start again from it.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::milp::{self, Report};
use super::search::Search;
use crate::Time;
use crate::budget::{Budget, Cancel, Halt};
use crate::routing::Route;
use crate::world::lock;

/// The search's effort that counts as one simplex iteration.
const WORK_PER_ITERATION: u64 = 400_000;

type Found = Option<(Route, Time)>;

#[derive(Default)]
struct Rival {
    effort: AtomicU64,
    bound: Mutex<Time>,
    result: Mutex<Option<Result<Found, Halt>>>,
}

impl Rival {
    /// Waits until it is known whether the MILP has a route, or a proof, for no more than `effort`.
    fn settles_within(&self, effort: u64, budget: &Budget) -> Result<Option<Found>, Halt> {
        loop {
            let result = lock(&self.result);
            let ahead = self.effort.load(Ordering::Relaxed) < effort;
            match &*result {
                Some(Ok(found)) if ahead || found.is_none() => return Ok(Some(found.clone())),
                None if ahead => drop(result),
                _ => return Ok(None),
            }
            budget.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    fn has_route_within(&self, effort: u64) -> bool {
        matches!(*lock(&self.result), Some(Ok(Some(_)))) && self.effort.load(Ordering::Relaxed) < effort
    }
}

/// The next better route, which `search` has taken over; `None` once it is settled. `bound` hears each new lower bound.
pub(super) fn run(search: &mut Search, budget: &Budget, bound: &(dyn Fn(Time) + Sync)) -> Result<Found, Halt> {
    let Some(network) = search.network(budget)? else { return Ok(None) };
    let (rival, over) = (Rival::default(), Cancel::new());
    let share = budget.half(&over);
    let run_milp = || {
        let result = milp::solve(&network, true, &share, &mut |report| match report {
            Report::Effort(iterations) => rival.effort.store(iterations * WORK_PER_ITERATION, Ordering::Relaxed),
            Report::Bound(lower) if lower > *lock(&rival.bound) => {
                *lock(&rival.bound) = lower;
                bound(lower);
            }
            _ => {}
        });
        let proven = matches!(result, Ok(None));
        *lock(&rival.result) = Some(result);
        if proven {
            over.cancel();
        }
    };
    let (began, mut earlier) = (search.work, Vec::new());
    let outcome = std::thread::scope(|scope| {
        std::thread::Builder::new().spawn_scoped(scope, run_milp).map_err(|_| Halt::Memory)?;
        let outcome = (|| loop {
            let effort = search.work - began;
            earlier.push((effort, search.clone()));
            let own = if rival.has_route_within(effort) { Ok(None) } else { search.advance(&share) };
            bound(search.lower);
            let needed = match &own {
                Ok(None) if search.is_settled() => return Ok(None),
                Ok(None) if !rival.has_route_within(effort) => continue,
                Ok(_) => effort,
                Err(_) => u64::MAX,
            };
            let Some(theirs) = rival.settles_within(needed, budget)? else { return own };
            // The search goes back to where it stood when it had spent as much as the MILP.
            let spent = rival.effort.load(Ordering::Relaxed);
            earlier
                .iter()
                .find(|(effort, _)| *effort > spent)
                .into_iter()
                .for_each(|(_, then)| search.clone_from(then));
            match &theirs {
                Some(found) => search.accept(found.clone()),
                None => search.raise(Time::NEVER),
            }
            return Ok(theirs);
        })();
        over.cancel();
        outcome
    });
    bound(*lock(&rival.bound));
    outcome
}
