//! Two walkers on the problem of one set of commitments.

use std::cmp::Reverse;
use std::sync::{Arc, Mutex};

use crate::budget::Halt;
use crate::routing::prize::Score;
use crate::routing::problem::Problem;
use crate::sets::Regions;
use crate::solve::heuristics::commitments::Commitments;
use crate::solve::heuristics::tables::{NO_WAY, Tables};
use crate::solve::heuristics::tour::{Call, Tour};
use crate::solve::heuristics::walker::Walker;
use crate::solve::itinerary::{self, Itinerary};
use crate::solve::request::Request;
use crate::solve::schedule;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::sync::lock;
use crate::time::Time;
use crate::world::leg_finder::LegFinder;
use crate::world::state::State;
use crate::world::way::WayQuery;
use crate::world::way_cache::Ends;

/// Their number never depends on the threads, so that the plan does not either.
const WALKERS: u64 = 2;
const WORK_WORTH_A_THREAD: Work = MILLISECOND_OF_WORK / 2;
const WORK_PER_PAIR_OF_NODES: Work = 20;
const WORK_PER_LEG_AROUND_REGIONS: Work = 400;

/// A pending event and where it is done, which means the same in every problem of a request.
#[derive(Clone, Copy)]
pub(super) struct Errand {
    pub pending: usize,
    pub state: State,
}

#[derive(Clone)]
pub(super) struct Team {
    pub commitments: Commitments,
    tables: Arc<Tables>,
    walkers: Vec<Walker>,
    /// That of the last tour that it has given out.
    reported: Score,
    work_to_start: Work,
}

impl Team {
    /// The walkers start from as much of `order` as they can.
    pub fn new(
        problem: Arc<Problem>,
        commitments: Commitments,
        order: &[Errand],
        request: &Request<'_>,
    ) -> Result<Team, Halt> {
        let mut work_to_start = WORK_PER_PAIR_OF_NODES * problem.nodes.len().pow(2) as Work;
        if !commitments.forbidden.is_empty() {
            work_to_start += WORK_PER_LEG_AROUND_REGIONS * problem.legs.stops.len().pow(2) as Work;
        }
        let tables = Arc::new(Tables::new(problem));
        let calls = calls_of(&tables, order);
        let seeds: Vec<u64> = (0..WALKERS).collect();
        let start = |&seed: &u64| Walker::new(&tables, seed, &calls, request.budget);
        let walkers = request.budget.map(work_to_start > WORK_WORTH_A_THREAD, &seeds, start);
        let walkers = walkers.into_iter().collect::<Result<_, _>>()?;
        Ok(Team { commitments, tables, walkers, reported: Score::NO_PLAN, work_to_start })
    }

    /// The walkers run side by side, so this counts one of them.
    pub fn work(&self) -> Work {
        self.work_to_start + self.walkers.iter().map(Walker::work).max().unwrap_or(0)
    }

    pub fn walk(&mut self, allowance: Work, request: &Request<'_>) -> Result<(), Halt> {
        let walkers: Vec<Mutex<&mut Walker>> = self.walkers.iter_mut().map(Mutex::new).collect();
        let walk = |walker: &Mutex<&mut Walker>| lock(walker).walk(&self.tables, allowance, request.budget);
        request.budget.map(allowance > WORK_WORTH_A_THREAD, &walkers, walk).into_iter().collect()
    }

    /// Only one walker learns of it, so that the other stays on a way of its own.
    pub fn learn(&mut self, order: &[Errand], request: &Request<'_>) -> Result<(), Halt> {
        self.walkers[0].learn(&self.tables, &calls_of(&self.tables, order), request.budget)
    }

    /// Its best tour as a plan, if that is new.
    pub fn report(&mut self, request: &Request<'_>) -> Result<Option<Itinerary>, Halt> {
        if self.leader().best_score() <= self.reported {
            return Ok(None);
        }
        self.reported = self.leader().best_score();
        let problem = &self.tables.problem;
        let route = self.leader().tour().route(&self.tables);
        // No plan rests on the walkers' own checks.
        if schedule::makespan(problem, &route, request.budget)?.is_none() {
            return Ok(None);
        }
        let mut trail = itinerary::trail(problem, &route);
        for hop in &mut trail.hops {
            // The others only lead into a region.
            hop.pending = hop.pending.filter(|&pending| pending < request.remainder.pending.len());
        }
        Ok(itinerary::judge(request.remainder, trail, request.budget)?.itinerary)
    }

    /// That of its best tour or, if it has no valid one, of the one in hand.
    pub fn order(&self) -> Vec<Errand> {
        let Problem { jobs, legs, .. } = &*self.tables.problem;
        let errand =
            |call: &Call| Some(Errand { pending: jobs.get(call.job)?.pending[0], state: legs.stops[call.stop] });
        self.leader().tour().calls.iter().filter_map(errand).collect()
    }

    /// How many jobs that tour lacks, how many of its legs have no way, and one more for any overload.
    pub fn faults(&self) -> usize {
        let tables = &self.tables;
        let tour = self.leader().tour();
        tour.unplaced(tables).count()
            + usize::from(tour.overload > Time::ZERO)
            + (0..tour.gaps()).filter(|&gap| tour.travel(tables, gap, gap + 1) == NO_WAY).count()
    }

    /// The regions that the quickest ways would touch: on the legs that the commitments cut or, if there are none, on
    /// all its legs and those to the jobs that it cannot place.
    pub fn regions_in_the_way(&self, finder: &LegFinder<'_>, request: &Request<'_>) -> Result<Regions, Halt> {
        let tables = &self.tables;
        let Tour { calls, .. } = self.leader().tour();
        let mut legs: Vec<[usize; 2]> = calls.windows(2).map(|pair| [pair[0].stop, pair[1].stop]).collect();
        let unplaced = self.leader().tour().unplaced(tables);
        legs.extend(unplaced.map(|job| [calls[0].stop, tables.stops[job][0]]));
        let is_cut = |&[from, to]: &[usize; 2]| tables.travel(from, to) == NO_WAY;
        if legs.iter().any(is_cut) {
            legs.retain(is_cut);
        }
        let states = &tables.problem.legs.stops;
        let ends = legs.iter().map(|&[from, to]| Ends { from: states[from], to: states[to] });
        let ways = finder.between(ends, WayQuery::default(), request.budget)?;
        Ok(ways.iter().filter_map(|ways| ways.first()).map(|way| way.regions).collect())
    }

    fn leader(&self) -> &Walker {
        self.walkers.iter().min_by_key(|walker| Reverse(walker.best_score())).unwrap_or(&self.walkers[0])
    }
}

/// Without the events that the problem does not have.
fn calls_of(tables: &Tables, order: &[Errand]) -> Vec<Call> {
    let call = |errand: &Errand| {
        let job = (*tables.problem.job_of_point.get(errand.pending)?)?;
        let stop = *tables.stops[job].iter().find(|&&stop| tables.problem.legs.stops[stop] == errand.state)?;
        Some(Call { job, stop })
    };
    order.iter().filter_map(call).collect()
}
