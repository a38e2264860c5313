//! Branch and bound over the regions, so that only those which turn out to matter are ever decided.
//!
//! A scenario forbids some regions and assumes others touched. Its problem has the events, bounds and taboos that are
//! then certain, and the quickest legs that avoid the forbidden regions. Any plan of the scenario is a route of that
//! problem once its other events are left out, so the problem's optimum is a lower bound. If that optimum neglects
//! something that its regions ask for, one of those regions is decided next.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::decompose::{self, Answer, Part};
use super::itinerary::{self, Verdict};
use super::search::{MILLISECOND_OF_WORK, Search};
use super::{Request, milp, race};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Problem, Route};
use crate::sets::Regions;
use crate::task::{Formula, Polarity};
use crate::world::Query;

/// How far the branch and bound goes, and with which engines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// Narrow beams only, for a plan to start the MILP from. It proves nothing.
    Greedy,
    Search,
    /// The search, joined by decomposition into stages and by the MILP once it proves hard.
    Everything,
}

const GREEDY_WORK: u64 = 30 * MILLISECOND_OF_WORK;
/// A scenario is branched on after this much work at the latest; a better route makes for a better choice of region.
const BRANCH_AFTER: u64 = 3 * MILLISECOND_OF_WORK;
const STAGES_AFTER: u64 = 100 * MILLISECOND_OF_WORK;
/// The MILP takes a core from the search, so it joins early only where its bound is promising.
const RACE_AFTER: [u64; 2] = [60 * MILLISECOND_OF_WORK, 8_000 * MILLISECOND_OF_WORK];

#[derive(Clone, Copy, Default)]
struct Choices {
    forbidden: Regions,
    assumed: Regions,
    /// Assumed regions that the route is made to touch. It only has to where that spares it something.
    enforced: Regions,
}

impl Choices {
    fn known(&self) -> impl Fn(usize) -> Option<bool> + '_ {
        |region| if self.assumed.has(region) { Some(true) } else { self.forbidden.has(region).then_some(false) }
    }

    /// The scenarios that replace this one because `formula` came true unforeseen; first the one that agrees with the route.
    fn split(self, formula: &Formula, touched: Regions) -> Result<Vec<Choices>, Halt> {
        let open = Polarity::of([&formula.given(&self.known())]);
        let to_blame =
            (open.avoid & touched).iter().chain((open.seek - touched).iter()).chain(open.all().iter()).next();
        let missed = ((Polarity::of([formula]).seek & self.assumed) - touched).iter().next();
        match (to_blame.map(Regions::only), missed.map(Regions::only)) {
            (Some(region), _) => {
                let (inside, outside) = (
                    Choices { assumed: self.assumed | region, ..self },
                    Choices { forbidden: self.forbidden | region, ..self },
                );
                Ok(if touched.meets(region) { vec![inside, outside] } else { vec![outside, inside] })
            }
            (None, Some(region)) if !self.enforced.meets(region) => {
                Ok(vec![Choices { enforced: self.enforced | region, ..self }])
            }
            _ => Err(Halt::Fault("a route neglects a condition that was already decided".into())),
        }
    }
}

#[derive(Default)]
struct Scenario {
    choices: Choices,
    lower: Time,
    turns: u32,
    search: Option<Box<Search>>,
    parts: Vec<Part>,
    staged: bool,
}

impl Scenario {
    fn bytes(&self) -> usize {
        2 * size_of::<Scenario>()
            + self.search.as_ref().map_or(0, |search| search.problem.depot().pow(2) * 160 + search.problem.legs.bytes())
    }
}

struct Tree<'a> {
    request: &'a Request<'a>,
    effort: Effort,
    /// By the turns that each has had, so that none starves, then by its parent's makespan, then newest first.
    open: BTreeMap<(u32, Time, Reverse<u64>), Scenario>,
    /// How many of the open scenarios have each lower bound.
    bounds: BTreeMap<Time, usize>,
    /// The least bound of the scenarios that were given up for lack of memory.
    abandoned: Time,
    created: u64,
    bytes: usize,
    work: u64,
}

pub(super) fn solve(request: &Request<'_>, effort: Effort) -> Result<(), Halt> {
    let mut tree = Tree {
        request,
        effort,
        open: BTreeMap::new(),
        bounds: BTreeMap::new(),
        abandoned: Time::NEVER,
        created: 0,
        bytes: 0,
        work: 0,
    };
    let mut next = Some(Scenario::default());
    while let Some(mut scenario) = next.take().or_else(|| tree.pop()) {
        if request.is_satisfied() || effort == Effort::Greedy && tree.work > GREEDY_WORK {
            return Ok(());
        }
        request.budget.check_room(tree.bytes * 4)?;
        if scenario.lower <= request.board.cutoff() {
            match tree.work_on(&mut scenario) {
                Ok(dive) => next = dive,
                Err(Halt::Memory) => tree.abandoned = tree.abandoned.min(scenario.lower),
                Err(halt) => return Err(halt),
            }
        }
    }
    tree.publish(Time::NEVER);
    if tree.abandoned.is_finite() && tree.abandoned <= request.board.cutoff() && !request.is_satisfied() {
        Err(Halt::Memory)
    } else {
        Ok(())
    }
}

impl Tree<'_> {
    fn push(&mut self, scenario: Scenario, estimate: Time) {
        self.created += 1;
        self.bytes += scenario.bytes();
        *self.bounds.entry(scenario.lower).or_default() += 1;
        self.open.insert((scenario.turns, estimate, Reverse(self.created)), scenario);
    }

    fn pop(&mut self) -> Option<Scenario> {
        let (_, scenario) = self.open.pop_first()?;
        self.bytes -= scenario.bytes();
        if self.bounds.get_mut(&scenario.lower).is_some_and(|count| std::mem::replace(count, *count - 1) == 1) {
            self.bounds.remove(&scenario.lower);
        }
        Some(scenario)
    }

    /// Publishes the lower bound, given that of the scenario in hand.
    fn publish(&self, lower: Time) {
        if self.effort != Effort::Greedy {
            self.request
                .board
                .raise(self.bounds.keys().next().map_or(lower, |&other| other.min(lower)).min(self.abandoned));
        }
    }

    fn open_search(&self, scenario: &mut Scenario) -> Result<Search, Halt> {
        let Request { demands, finder, budget, board, .. } = self.request;
        let Choices { forbidden, enforced, .. } = scenario.choices;
        let tracked = Polarity { avoid: Regions::NONE, seek: enforced };
        let certain = |formula: &Formula| Formula::Constant(formula.settle(&scenario.choices.known()) == Some(true));
        let problem = Problem::new(demands, certain, |stops| finder.legs(stops, Query { forbidden, tracked }, budget))?;
        let problem = decompose::groups(
            Arc::new(Problem { required: enforced, tracked, ..problem }),
            &mut scenario.parts,
            budget,
        )?;
        Search::new(problem, board.cutoff(), budget)
    }

    /// Gives the scenario a turn. If it branches, the result is the child to dive into.
    fn work_on(&mut self, scenario: &mut Scenario) -> Result<Option<Scenario>, Halt> {
        let request = self.request;
        let (began, mut search) = match scenario.search.take() {
            Some(search) => (search.work, *search),
            None => (0, self.open_search(scenario)?),
        };
        // What to branch into, for the best route so far, if that route is no plan as it stands.
        let mut pending: Option<(Vec<Choices>, Time)> = None;
        loop {
            search.restrict(request.board.cutoff());
            let ceiling = pending.as_ref().map_or(Time::NEVER, |(_, makespan)| *makespan);
            scenario.lower = scenario.lower.max(if search.is_settled() { ceiling } else { search.lower });
            self.publish(scenario.lower);
            let greedy_done = self.effort == Effort::Greedy && !search.is_greedy();
            let turn_over = !self.open.is_empty() && search.work > 4 * began + BRANCH_AFTER;
            if search.is_settled()
                || greedy_done
                || turn_over
                || request.is_satisfied()
                || pending.is_some() && search.work > BRANCH_AFTER
            {
                break;
            }
            let found = match self.advance(scenario, &mut search) {
                Err(Halt::Memory) if pending.is_some() => break,
                found => found?,
            };
            if let Some((route, makespan)) = found {
                pending = self.offer(scenario, &search.problem, &route, makespan)?.map(|children| (children, makespan));
            }
        }
        self.work += search.work - began;
        let Some((mut children, makespan)) = pending else {
            if !search.is_settled() && self.effort != Effort::Greedy {
                (scenario.search, scenario.turns) = (Some(Box::new(search)), scenario.turns + 1);
                let lower = scenario.lower;
                self.push(std::mem::take(scenario), lower);
            }
            return Ok(None);
        };
        // Going along with the route finds a first plan soonest; after that, changing it finds the better ones.
        if !request.board.has_plan() {
            children.reverse();
        }
        let mut children: Vec<Scenario> = children
            .into_iter()
            .map(|choices| Scenario { choices, lower: scenario.lower, ..Scenario::default() })
            .collect();
        let dive = children.pop();
        children.into_iter().for_each(|child| self.push(child, makespan));
        Ok(dive)
    }

    fn advance(&self, scenario: &mut Scenario, search: &mut Search) -> Result<Option<(Route, Time)>, Halt> {
        let budget = self.request.budget;
        if self.effort != Effort::Everything {
            return search.advance(budget);
        }
        if search.work > STAGES_AFTER
            && search.problem.required.is_empty()
            && !std::mem::replace(&mut scenario.staged, true)
        {
            collapse_stages(search, &mut scenario.parts, budget)?;
        }
        // The search applies general sums only to whole routes, so they are the MILP's to solve.
        let has_sums = !search.problem.timing.sums.is_empty() && search.work > STAGES_AFTER;
        if budget.threads > 1
            && (has_sums || search.work > RACE_AFTER[usize::from(!search.suits_milp())] && self.open.is_empty())
        {
            return race::run(search, budget, &|lower| self.publish(lower.max(scenario.lower)));
        }
        if let Some(network) = search.network(budget)?.filter(|_| has_sums) {
            let found = milp::solve(&network, true, budget, &mut |_| {})?;
            match &found {
                Some(found) => search.accept(found.clone()),
                None => search.raise(Time::NEVER),
            }
            return Ok(found);
        }
        search.advance(budget)
    }

    /// Offers the route as a plan. Unless it is one with this makespan, gives the scenarios to branch into.
    fn offer(
        &self,
        scenario: &Scenario,
        problem: &Problem,
        route: &Route,
        makespan: Time,
    ) -> Result<Option<Vec<Choices>>, Halt> {
        let Request { demands, budget, board, .. } = self.request;
        let Verdict { touched, neglected, itinerary } =
            itinerary::judge(demands, itinerary::hops(problem, route), budget)?;
        let as_planned =
            itinerary.as_ref().is_some_and(|itinerary| itinerary.makespan <= makespan + super::LEAST_IMPROVEMENT);
        itinerary.into_iter().for_each(|itinerary| board.offer(itinerary, &scenario.parts));
        if as_planned {
            return Ok(None);
        }
        let unforeseen = |when: &&Formula| when.holds(touched) && when.settle(&scenario.choices.known()) != Some(true);
        let culprit = neglected.into_iter().chain(demands.bounds.iter().map(|(_, when)| when)).find(unforeseen);
        scenario.choices.split(culprit.unwrap_or(&Formula::ALWAYS), touched).map(Some)
    }
}

/// Solves the stages that the order forces one by one, where that is quick, and goes on with the smaller problem.
fn collapse_stages(search: &mut Search, parts: &mut Vec<Part>, budget: &Budget) -> Result<(), Halt> {
    let Some(network) = search.network(budget)? else { return Ok(()) };
    let mut solve = |part: Arc<Problem>| {
        let (mut search, mut best) = (Search::new(part, Time::NEVER, budget)?, Answer::Infeasible);
        while !search.is_settled() {
            if search.work > STAGES_AFTER {
                return Ok(Answer::TooHard);
            }
            best = search
                .advance(budget)?
                .map_or(best, |(route, makespan)| Answer::Optimal(search.problem.clone(), route, makespan));
        }
        Ok(best)
    };
    match decompose::stretches((*network).clone(), parts, budget, &mut solve)? {
        // Starting afresh loses the search's own best route, so it has to be for a much smaller problem.
        Some(smaller) if smaller.problem.jobs.len() * 4 <= search.problem.jobs.len() * 3 => {
            let (lower, work) = (search.lower, search.work);
            *search = Search::new(smaller.problem, search.cutoff(), budget)?;
            search.raise(lower);
            search.work += work;
        }
        Some(_) => {}
        None => search.raise(Time::NEVER),
    }
    Ok(())
}
