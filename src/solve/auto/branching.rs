//! Branch and bound over the regions, so that only those which turn out to matter are ever decided.
//!
//! It starts from the scenario that decides nothing. If a scenario's best route neglects something that its regions ask
//! for, one of those regions is decided next, both ways. If not, that route is a plan.

use crate::budget::Halt;
use crate::routing::problem::Problem;
use crate::routing::route::Solution;
use crate::solve::auto::race::race;
use crate::solve::auto::scenario::{Decisions, Scenario, ScenarioQueue};
use crate::solve::auto::stages::collapse_stages;
use crate::solve::itinerary::{self, Judgement};
use crate::solve::milp::branch_and_cut::solve_milp;
use crate::solve::request::{Aim, Request};
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::solve::search::anytime::Search;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::task::formula::Formula;
use crate::time::Time;

/// All that [`Methods::Greedy`] may spend.
const GREEDY_WORK: Work = 30 * MILLISECOND_OF_WORK;
/// A scenario is branched on after this much work at the latest; a better route makes for a better choice of region.
const FIRST_TURN: Work = 3 * MILLISECOND_OF_WORK;
/// Each further turn lasts until the scenario has had this many times the work, so the turns are few.
const TURN_GROWTH: Work = 4;
/// A search that has not settled after this much work is hard enough for the other methods to be worth their start.
const HARD_AFTER: Work = 100 * MILLISECOND_OF_WORK;
/// The MILP takes a core from the search, so it joins early only where its bound is promising.
const RACE_AFTER_IF_PROMISING: Work = 60 * MILLISECOND_OF_WORK;
const RACE_AFTER: Work = 8_000 * MILLISECOND_OF_WORK;
/// The waiting scenarios may take one part in this many of the memory.
const QUEUE_MEMORY_PARTS: usize = 4;

/// What works on each scenario.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Methods {
    /// Narrow beams only, for a plan to start the MILP from. It proves nothing.
    Greedy,
    Search,
    /// The search, joined by decomposition into stages and by the MILP once it proves hard.
    All,
}

pub(super) fn branch_on_regions(request: &Request<'_>, methods: Methods) -> Result<(), Halt> {
    let mut tree = Tree { request, methods, queue: ScenarioQueue::default(), least_abandoned: Time::NEVER, work: 0 };
    let mut dive = Some(Scenario::default());
    while let Some(mut scenario) = dive.take().or_else(|| tree.queue.pop()) {
        if request.is_satisfied() || methods == Methods::Greedy && tree.work > GREEDY_WORK {
            return Ok(());
        }
        request.budget.check_room(tree.queue.bytes * QUEUE_MEMORY_PARTS)?;
        if scenario.lower_bound > request.incumbent.cutoff() {
            continue;
        }
        match tree.take_turn(&mut scenario) {
            Ok(Turn::Finished) => {}
            Ok(Turn::Unfinished(search)) => tree.put_back(scenario, search),
            Ok(Turn::Branch(branch)) => dive = tree.branch(&scenario, branch),
            // The other scenarios may still fit, and may hold a plan that makes this one needless.
            Err(Halt::Memory) => tree.least_abandoned = tree.least_abandoned.min(scenario.lower_bound),
            Err(halt) => return Err(halt),
        }
    }
    tree.publish_lower_bound(Time::NEVER);
    let may_have_lost_a_plan = tree.least_abandoned.is_finite() && tree.least_abandoned <= request.incumbent.cutoff();
    if may_have_lost_a_plan && !request.is_satisfied() { Err(Halt::Memory) } else { Ok(()) }
}

struct Tree<'a> {
    request: &'a Request<'a>,
    methods: Methods,
    queue: ScenarioQueue,
    /// The least bound of the scenarios that were given up for lack of memory.
    least_abandoned: Time,
    work: Work,
}

/// How a scenario's turn ends.
enum Turn {
    Finished,
    Unfinished(Box<Search>),
    Branch(Branch),
}

/// What to do about a route that is no plan as it stands.
struct Branch {
    /// The child that agrees with the route comes first.
    children: Vec<Decisions>,
    /// The route's.
    makespan: Time,
}

impl Tree<'_> {
    /// Advances the scenario's search, offering each route that it finds, until there is a reason to stop.
    fn take_turn(&mut self, scenario: &mut Scenario) -> Result<Turn, Halt> {
        let (work_before, mut search) = match scenario.search.take() {
            Some(search) => (search.work, search),
            None => (0, Box::new(scenario.begin_search(self.request)?)),
        };
        // It is `None` while the best route so far is a plan, or there is no route yet.
        let mut branch_for_best_route: Option<Branch> = None;
        loop {
            search.lower_cutoff(self.request.incumbent.cutoff());
            self.update_lower_bound(scenario, &search, branch_for_best_route.as_ref());
            if self.is_turn_over(&search, work_before, branch_for_best_route.as_ref()) {
                break;
            }
            match self.advance(scenario, &mut search) {
                Ok(Some(found)) => branch_for_best_route = self.offer(scenario, &search.problem, &found)?,
                Ok(None) => {}
                // The children may fit where their parent does not.
                Err(Halt::Memory) if branch_for_best_route.is_some() => break,
                Err(halt) => return Err(halt),
            }
        }
        self.work += search.work - work_before;
        Ok(match branch_for_best_route {
            Some(branch) => Turn::Branch(branch),
            None if search.is_settled() || self.methods == Methods::Greedy => Turn::Finished,
            None => Turn::Unfinished(search),
        })
    }

    fn update_lower_bound(&self, scenario: &mut Scenario, search: &Search, branch: Option<&Branch>) {
        // A settled search has nothing better than its best route, which either was a plan or is branched on.
        let best_unresolved = branch.map_or(Time::NEVER, |branch| branch.makespan);
        let lower_bound = if search.is_settled() { best_unresolved } else { search.lower_bound };
        scenario.lower_bound = scenario.lower_bound.max(lower_bound);
        self.publish_lower_bound(scenario.lower_bound);
    }

    fn is_turn_over(&self, search: &Search, work_before: Work, branch: Option<&Branch>) -> bool {
        let is_time_to_branch = branch.is_some() && search.work > FIRST_TURN;
        let others_are_due = !self.queue.is_empty() && search.work > TURN_GROWTH * work_before + FIRST_TURN;
        let is_past_greedy = self.methods == Methods::Greedy && !search.is_greedy();
        search.is_settled() || is_time_to_branch || others_are_due || is_past_greedy || self.request.is_satisfied()
    }

    /// One more piece of work, by whichever method suits the scenario by now.
    fn advance(&self, scenario: &mut Scenario, search: &mut Search) -> Result<Option<Solution>, Halt> {
        let budget = self.request.budget;
        if self.methods != Methods::All {
            return search.advance(budget);
        }
        if search.work > HARD_AFTER && search.problem.required.is_empty() && !scenario.has_tried_stages {
            scenario.has_tried_stages = true;
            collapse_stages(search, &mut scenario.sub_tpos, budget)?;
        }
        // The search applies general sums only to whole routes, so they are the MILP's to solve.
        let needs_milp = search.problem.timing.has_sums() && search.work > HARD_AFTER;
        let race_after = if search.suits_milp() { RACE_AFTER_IF_PROMISING } else { RACE_AFTER };
        if budget.threads > 1 && (needs_milp || search.work > race_after && self.queue.is_empty()) {
            return race(search, budget, &|bound| self.publish_lower_bound(bound.max(scenario.lower_bound)));
        }
        // Narrowing may settle the search, and then neither method has anything left to do.
        let network = search.narrow_to_cutoff(budget)?;
        if needs_milp && let Some(network) = network {
            let found = solve_milp(&network, Aim::AnyPlan, budget, &mut |_| {})?;
            search.take_over(found.as_ref());
            return Ok(found);
        }
        search.advance(budget)
    }

    /// Offers the route as a plan, and gives `None` if it is one with its own makespan. Otherwise it has neglected an
    /// event, or a conditional bound has made it late or impossible, and this gives what to branch on.
    fn offer(&self, scenario: &Scenario, problem: &Problem, found: &Solution) -> Result<Option<Branch>, Halt> {
        let Request { remainder, budget, incumbent, .. } = self.request;
        let Judgement { touched, neglected, itinerary } =
            itinerary::judge(remainder, itinerary::hops(problem, &found.route), budget)?;
        if let Some(itinerary) = itinerary {
            let is_as_expected = itinerary.makespan <= found.makespan + LEAST_IMPROVEMENT;
            incumbent.offer(itinerary, &scenario.sub_tpos);
            if is_as_expected {
                return Ok(None);
            }
        }
        let is_unforeseen = |when: &&Formula| when.holds(touched) && !when.is_certain(scenario.decisions.known());
        let of_bounds = remainder.bounds.iter().map(|bound| &bound.when);
        let Some(cause) = neglected.into_iter().chain(of_bounds).find(is_unforeseen) else {
            return Err(Halt::Fault("a route is no plan, though its scenario foresaw all that it asks for".into()));
        };
        Ok(Some(Branch { children: scenario.decisions.branches(cause, touched)?, makespan: found.makespan }))
    }

    /// Queues all children but one, and gives that one to dive into.
    fn branch(&mut self, parent: &Scenario, mut branch: Branch) -> Option<Scenario> {
        // Going along with the route finds a first plan soonest; after that, changing it finds the better ones.
        if self.request.incumbent.has_plan() {
            branch.children.reverse();
        }
        let child = |decisions| Scenario { decisions, lower_bound: parent.lower_bound, ..Scenario::default() };
        let mut children = branch.children.into_iter().map(child);
        let dive = children.next();
        for child in children {
            self.queue.push(child, branch.makespan);
        }
        dive
    }

    fn put_back(&mut self, mut scenario: Scenario, search: Box<Search>) {
        scenario.search = Some(search);
        scenario.turns += 1;
        let estimate = scenario.lower_bound;
        self.queue.push(scenario, estimate);
    }

    /// Publishes the least bound of all scenarios, given that of the one in hand.
    fn publish_lower_bound(&self, in_hand: Time) {
        if self.methods != Methods::Greedy {
            self.request.incumbent.raise_lower_bound(in_hand.min(self.queue.least_bound()).min(self.least_abandoned));
        }
    }
}
