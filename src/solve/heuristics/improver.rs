//! Finds a first plan and ever better ones, in short turns between those of the exact methods.
//!
//! Where the task has conditions, it also searches over the regions that the route is to touch, changing one at a time.

use std::sync::Arc;

use crate::budget::Halt;
use crate::routing::prize::Score;
use crate::sets::Regions;
use crate::solve::heuristics::commitments::{Commitments, ProblemMaker, choices_left_to_walkers};
use crate::solve::heuristics::pacing::Pacing;
use crate::solve::heuristics::team::{Errand, Team};
use crate::solve::itinerary::Itinerary;
use crate::solve::request::Request;
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};

/// Each plan is handed over after no more than this.
const LONGEST_TURN: Work = 20 * MILLISECOND_OF_WORK;
const SHORTEST_TURN: Work = MILLISECOND_OF_WORK;
/// A turn, and the pause between rounds of changes to the regions, take one part in so many of its work so far.
const PARTS_OF_ITS_PAST: Work = 4;
const WORK_PER_TURN: Work = 100_000;
/// What a change to the regions gets to show its worth, for each event.
const TRIAL_PER_EVENT: Work = 20_000;

#[derive(Clone)]
pub(crate) struct Improver<'a> {
    request: &'a Request<'a>,
    /// `None` until its first turn.
    maker: Option<Arc<ProblemMaker<'a>>>,
    team: Option<Team>,
    /// That of the team's own best plan.
    best_of_team: Score,
    /// The regions and choices that commitments decide.
    changeable: Regions,
    /// The regions that it has yet to try changing, the most promising last.
    untried: Vec<usize>,
    next_trials_at: Work,
    pub pacing: Pacing,
}

impl<'a> Improver<'a> {
    pub fn new(request: &'a Request<'a>) -> Improver<'a> {
        Improver {
            request,
            maker: None,
            team: None,
            best_of_team: Score::NO_PLAN,
            changeable: request.remainder.polarity_with_choices().all() - choices_left_to_walkers(request.remainder),
            untried: Vec::new(),
            next_trials_at: 0,
            pacing: Pacing::new(request.remainder),
        }
    }

    /// See [`Pacing::is_due`].
    pub fn is_due(&self, proof_work: Work, next_piece: Work) -> bool {
        self.pacing.is_due(proof_work, next_piece, self.request.incumbent.has_plan())
    }

    /// It gives a plan only if that is better than every one that it knows of.
    pub fn take_turn(&mut self) -> Result<Option<Itinerary>, Halt> {
        match self.look_for_a_better_plan() {
            // No proof rests on it, so the exact methods can go on alone.
            Err(Halt::Memory | Halt::Fault(_)) => {
                self.pacing.has_given_up = true;
                Ok(None)
            }
            other => other,
        }
    }

    fn look_for_a_better_plan(&mut self) -> Result<Option<Itinerary>, Halt> {
        self.pacing.work += WORK_PER_TURN;
        self.learn_from_the_incumbent()?;
        let found = match self.team.take() {
            None => self.begin()?,
            Some(team) if !self.untried.is_empty() => self.try_a_change(team)?,
            Some(team) => self.walk(team)?,
        };
        let Some(found) = found else { return Ok(None) };
        self.best_of_team = found.score();
        if found.has_needless_stop {
            self.recommit(found.touched(), &errands_of(&found))?;
        }
        if found.score().later_by(LEAST_IMPROVEMENT) < self.pacing.best_known {
            return Ok(None);
        }
        self.pacing.note_own(found.score());
        Ok(Some(found))
    }

    fn learn_from_the_incumbent(&mut self) -> Result<(), Halt> {
        let Some(best) = self.request.incumbent.best_if_above(self.pacing.best_known) else { return Ok(()) };
        self.pacing.note_others(best.score());
        let order = errands_of(&best);
        match &mut self.team {
            Some(team) if self.changeable.is_empty() => team.learn(&order, self.request),
            _ => self.recommit(best.touched(), &order),
        }
    }

    /// Goes on with a new team, for a route that is to touch these regions.
    fn recommit(&mut self, regions: Regions, order: &[Errand]) -> Result<(), Halt> {
        if let Some(team) = self.new_team(regions, order)? {
            self.team = Some(team);
            self.best_of_team = Score::NO_PLAN;
        }
        Ok(())
    }

    fn new_team(&mut self, regions: Regions, order: &[Errand]) -> Result<Option<Team>, Halt> {
        let Some(commitments) = Commitments::for_touching(regions, self.request.remainder) else { return Ok(None) };
        let maker = self.maker.get_or_insert_with(|| Arc::new(ProblemMaker::new(self.request)));
        let team = Team::new(maker.problem(self.request, commitments)?, commitments, order, self.request)?;
        self.pacing.work += team.work();
        Ok(Some(team))
    }

    /// At first the route is to touch only the regions that nogoods ask for.
    fn begin(&mut self) -> Result<Option<Itinerary>, Halt> {
        let nogoods = &self.request.remainder.nogoods;
        let mut regions = Regions::NONE;
        while let Some(nogood) = nogoods.iter().find(|nogood| nogood.holds(regions))
            && let Some(region) = (nogood.polarity().seek - regions).first()
        {
            regions |= Regions::only(region);
        }
        self.team = self.new_team(regions, &[])?;
        self.pacing.has_given_up = self.team.is_none();
        self.team.as_mut().map_or(Ok(None), |team| team.report(self.request))
    }

    fn walk(&mut self, mut team: Team) -> Result<Option<Itinerary>, Halt> {
        let mut found = team.report(self.request)?;
        if found.is_none() {
            let work_before = team.work();
            team.walk((self.pacing.work / PARTS_OF_ITS_PAST).clamp(SHORTEST_TURN, LONGEST_TURN), self.request)?;
            self.pacing.work += team.work() - work_before;
            found = team.report(self.request)?;
        }
        let is_stuck = found.is_none() && self.best_of_team == Score::NO_PLAN;
        if is_stuck && let Some(wider) = self.with_fewer_regions_forbidden(&team)? {
            team = wider;
        } else if self.pacing.work >= self.next_trials_at {
            self.list_changes(team.commitments);
        }
        self.team = Some(team);
        Ok(found)
    }

    /// Opens all the regions that are in the way at once, and takes on all the events that they ask for.
    fn with_fewer_regions_forbidden(&mut self, team: &Team) -> Result<Option<Team>, Halt> {
        let Commitments { planned: regions, forbidden, .. } = team.commitments;
        let Some(maker) = self.maker.clone().filter(|_| !forbidden.is_empty()) else { return Ok(None) };
        let mut more = regions;
        for region in (team.regions_in_the_way(maker.finder(self.request), self.request)? & forbidden).iter() {
            let with_region = more | Regions::only(region);
            if !self.request.remainder.nogoods.iter().any(|nogood| nogood.holds(with_region)) {
                more = with_region;
            }
        }
        if more == regions { Ok(None) } else { self.new_team(more, &team.order()) }
    }

    /// A change is the more promising, the less time the events that are then due take.
    fn list_changes(&mut self, commitments: Commitments) {
        let remainder = self.request.remainder;
        let stays = |region: usize| {
            Commitments { planned: toggled(commitments.planned, region), ..commitments }.stays(remainder)
        };
        self.untried = self.changeable.iter().collect();
        self.untried.sort_by_cached_key(|&region| -stays(region));
        self.next_trials_at = Work::MAX;
    }

    fn try_a_change(&mut self, team: Team) -> Result<Option<Itinerary>, Halt> {
        let regions =
            self.untried.pop().map_or(team.commitments.planned, |region| toggled(team.commitments.planned, region));
        let rival = self.new_team(regions, &team.order())?;
        let faults = team.faults();
        self.team = Some(team);
        let mut found = None;
        if let Some(mut rival) = rival {
            let trial = TRIAL_PER_EVENT * self.request.remainder.pending.len() as Work;
            rival.walk(trial, self.request)?;
            self.pacing.work += trial;
            found = rival.report(self.request)?.filter(|found| found.score() > self.best_of_team);
            // Without any plan, the search wanders among the changes that do no harm.
            if found.is_some() || self.best_of_team == Score::NO_PLAN && rival.faults() <= faults {
                self.team = Some(rival);
            }
        }
        if self.untried.is_empty() {
            self.next_trials_at = self.pacing.work + self.pacing.work / PARTS_OF_ITS_PAST;
        }
        Ok(found)
    }
}

fn toggled(regions: Regions, region: usize) -> Regions {
    if regions.has(region) { regions - Regions::only(region) } else { regions | Regions::only(region) }
}

fn errands_of(itinerary: &Itinerary) -> Vec<Errand> {
    let hops: Vec<_> = itinerary.legs.iter().flat_map(|leg| &leg.hops).collect();
    hops.windows(2).filter_map(|pair| Some(Errand { pending: pair[0].pending?, state: pair[1].from })).collect()
}
