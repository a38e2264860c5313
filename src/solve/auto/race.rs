//! Runs the search and the MILP side by side, until one of them improves the plan or shows that nothing can.
//!
//! Which of two improvements counts is decided by the work that each took, never by which came first on the clock.
//! So the plan is the same on every run. Both then start again from it. For a plain tour, our own branch and cut stands in
//! for HiGHS's.

use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use crate::budget::{Budget, Cancel, Halt};
use crate::routing::network::Network;
use crate::routing::route::Solution;
use crate::solve::circuit::tree::{find_tour, is_a_plain_tour};
use crate::solve::milp::branch_and_cut::{Report, solve_milp};
use crate::solve::request::Aim;
use crate::solve::search::anytime::Search;
use crate::solve::work::Work;
use crate::sync::lock;
use crate::time::Time;

/// The search's work that counts as one simplex iteration.
const WORK_PER_ITERATION: Work = 400_000;
/// How often the search looks whether the MILP has caught up.
const WAITING_PERIOD: Duration = Duration::from_millis(1);

/// Hears each new lower bound, from either thread.
pub(crate) type HearBound<'a> = &'a (dyn Fn(Time) + Sync);

/// One piece of work on the search's side, which it adds to the search's. It gives an improvement, if it finds one.
type Step<'a, T> = &'a mut dyn FnMut(&mut Search, &Budget) -> Result<Option<T>, Halt>;

pub(crate) enum Winner<T> {
    Own(T),
    /// A better route, which the search has taken over; `None` if it is settled, by either side.
    Milp(Option<Solution>),
}

pub(crate) fn race<T>(
    search: &mut Search,
    step: Step<'_, T>,
    budget: &Budget,
    hear_bound: HearBound<'_>,
) -> Result<Winner<T>, Halt> {
    let Some(network) = search.narrow_to_cutoff(budget)? else { return Ok(Winner::Milp(None)) };
    let over = Cancel::new();
    let race = Race { milp: Mutex::default(), budget, share: budget.share(&over), over, hear_bound };
    let winner = thread::scope(|scope| {
        thread::Builder::new().spawn_scoped(scope, || race.run_milp(&network)).map_err(|_| Halt::Memory)?;
        let winner = race.run_search(search, step);
        race.over.cancel();
        winner
    });
    hear_bound(lock(&race.milp).lower_bound);
    winner
}

#[derive(Default)]
struct MilpProgress {
    work: Work,
    lower_bound: Time,
    status: MilpStatus,
}

#[derive(Default)]
enum MilpStatus {
    #[default]
    Running,
    Found(Solution),
    NoRoute,
    Halted,
}

/// The search as it stood after some work in this race.
struct Checkpoint {
    work: Work,
    search: Search,
}

struct Race<'a> {
    milp: Mutex<MilpProgress>,
    budget: &'a Budget,
    /// Each side's part of the budget. It ends when `over` is raised.
    share: Budget,
    over: Cancel,
    hear_bound: HearBound<'a>,
}

impl Race<'_> {
    fn run_milp(&self, network: &Network) {
        let mut hear = |report: Report| match report {
            Report::Iterations(iterations) => lock(&self.milp).work = iterations * WORK_PER_ITERATION,
            Report::Bound(bound) if bound > lock(&self.milp).lower_bound => {
                lock(&self.milp).lower_bound = bound;
                (self.hear_bound)(bound);
            }
            Report::Bound(_) | Report::Found(_) => {}
        };
        let result = if is_a_plain_tour(&network.problem) {
            find_tour(network, &self.share, &mut |work| lock(&self.milp).work = work)
        } else {
            solve_milp(network, Aim::AnyPlan, &self.share, &mut hear)
        };
        let is_proof = matches!(result, Ok(None));
        lock(&self.milp).status = match result {
            Ok(Some(solution)) => MilpStatus::Found(solution),
            Ok(None) => MilpStatus::NoRoute,
            Err(_) => MilpStatus::Halted,
        };
        // The search could only come to the same proof, so it need not go on.
        if is_proof {
            self.over.cancel();
        }
    }

    fn run_search<T>(&self, search: &mut Search, step: Step<'_, T>) -> Result<Winner<T>, Halt> {
        let work_at_start = search.work;
        let mut checkpoints = Vec::new();
        loop {
            let work = search.work - work_at_start;
            checkpoints.push(Checkpoint { work, search: search.clone() });
            let own = if self.milp_has_route_within(work) { Ok(None) } else { step(search, &self.share) };
            (self.hear_bound)(search.lower_bound);
            let work_to_beat = match &own {
                Ok(None) if search.is_settled() => return Ok(Winner::Milp(None)),
                Ok(None) if !self.milp_has_route_within(work) => continue,
                Ok(_) => work,
                Err(_) => Work::MAX,
            };
            if self.milp_wins(work_to_beat)? {
                return Ok(Winner::Milp(self.hand_over(search, &checkpoints)));
            }
            return Ok(own?.map_or(Winner::Milp(None), Winner::Own));
        }
    }

    fn milp_has_route_within(&self, work: Work) -> bool {
        let milp = lock(&self.milp);
        matches!(milp.status, MilpStatus::Found(_)) && milp.work < work
    }

    /// Waits until it is known whether the MILP has a proof, or a route for less than `work`.
    fn milp_wins(&self, work: Work) -> Result<bool, Halt> {
        loop {
            let milp = lock(&self.milp);
            match milp.status {
                MilpStatus::NoRoute => return Ok(true),
                MilpStatus::Found(_) => return Ok(milp.work < work),
                MilpStatus::Running if milp.work < work => drop(milp),
                MilpStatus::Running | MilpStatus::Halted => return Ok(false),
            }
            self.budget.check()?;
            thread::sleep(WAITING_PERIOD);
        }
    }

    /// Gives the search the MILP's result, after taking it back to where it stood when it had spent as much.
    fn hand_over(&self, search: &mut Search, checkpoints: &[Checkpoint]) -> Option<Solution> {
        let milp = lock(&self.milp);
        if let Some(checkpoint) = checkpoints.iter().find(|checkpoint| checkpoint.work > milp.work) {
            search.clone_from(&checkpoint.search);
        }
        let found = match &milp.status {
            MilpStatus::Found(solution) => Some(solution.clone()),
            _ => None,
        };
        search.take_over(found.as_ref());
        found
    }
}
