//! Branch and bound over the regions and choices, so that only those which turn out to matter are ever decided.
//!
//! It starts from the scenario that decides nothing. If a scenario's best route neglects something that its regions ask
//! for, one of those regions is decided next, both ways. If not, that route is a plan. Between the pieces of that work the
//! improver takes its turns, and its plans lower every scenario's cutoff.

use crate::budget::Halt;
use crate::routing::offers::Offers;
use crate::routing::prize::Score;
use crate::routing::problem::Problem;
use crate::routing::route::Solution;
use crate::solve::auto::entrants::{Entrants, race_against_the_milp};
use crate::solve::auto::method::Method;
use crate::solve::auto::scenario::{Decisions, Scenario, ScenarioQueue};
use crate::solve::auto::stages::collapse_stages;
use crate::solve::heuristics::improver::Improver;
use crate::solve::itinerary::{self, Judgement};
use crate::solve::milp::branch_and_cut::solve_milp;
use crate::solve::request::{Aim, Request};
use crate::solve::schedule::LEAST_IMPROVEMENT;
use crate::solve::search::anytime::Search;
use crate::solve::work::{MILLISECOND_OF_WORK, Work};
use crate::task::formula::{Assignment, Formula};
use crate::task::worth::Worth;
use crate::time::Time;

/// All that [`Methods::Greedy`] may spend.
const GREEDY_WORK: Work = 30 * MILLISECOND_OF_WORK;
/// For the cube of the events, what the improver may spend on a better plan for the MILP to start from.
const IMPROVING_BEFORE_THE_MILP: Work = 50;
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
    /// Narrow beams and the improver only, for a plan to start the MILP from. It proves nothing.
    Greedy,
    Search,
    /// The search, joined by decomposition into stages and by the MILP once it proves hard.
    All,
}

pub(super) fn branch_on_regions(request: &Request<'_>, methods: Methods) -> Result<(), Halt> {
    let mut tree = Tree {
        request,
        methods,
        improver: Improver::new(request),
        queue: ScenarioQueue::default(),
        whole_worth: Offers::new(request.remainder, Assignment::default()).whole_worth(),
        least_abandoned: Time::NEVER,
        most_worth_abandoned: 0,
        work: 0,
    };
    let result = tree.explore();
    // Where the search ends without a proof, the improver goes on alone.
    let may_have_lost_a_plan = tree.least_abandoned.is_finite()
        && tree.least_abandoned <= request.incumbent.target().cutoff_for(tree.most_worth_abandoned);
    let is_unproven = result == Err(Halt::Memory) || result.is_ok() && may_have_lost_a_plan;
    if !is_unproven {
        return result;
    }
    if methods == Methods::Greedy {
        let events = request.remainder.pending.len() as Work;
        let allowance = IMPROVING_BEFORE_THE_MILP * events.pow(3);
        return tree.improve_while(|improver| {
            !improver.pacing.is_stale() && (improver.pacing.work < allowance || !request.incumbent.has_plan())
        });
    }
    tree.improve_while(|improver| !improver.pacing.is_stale())?;
    if request.is_satisfied() { Ok(()) } else { Err(Halt::Memory) }
}

struct Tree<'a> {
    request: &'a Request<'a>,
    methods: Methods,
    improver: Improver<'a>,
    queue: ScenarioQueue,
    /// No plan is worth more.
    whole_worth: Worth,
    /// The least bound of the scenarios that were given up: for lack of memory, or as only greedy work was wanted.
    least_abandoned: Time,
    most_worth_abandoned: Worth,
    /// Of the turns that are over, without the improver's.
    work: Work,
}

/// How a scenario's turn ends.
enum Turn {
    Finished,
    Unfinished(Method),
    /// It is to begin again, as its offers must now all be taken.
    Outdated,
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
    fn explore(&mut self) -> Result<(), Halt> {
        let request = self.request;
        let mut dive = Some(Scenario::new(Decisions::default(), self.whole_worth, Time::ZERO));
        while let Some(mut scenario) = dive.take().or_else(|| self.queue.pop()) {
            if scenario.is_beaten_by(request.incumbent.target()) {
                continue;
            }
            if self.methods == Methods::Greedy && self.work > GREEDY_WORK {
                self.abandon(&scenario);
                return Ok(());
            }
            self.give_the_improver_its_share(self.work, 0)?;
            if request.is_satisfied() {
                return Ok(());
            }
            request.budget.check_room(self.queue.bytes * QUEUE_MEMORY_PARTS)?;
            match self.take_turn(&mut scenario) {
                Ok(Turn::Finished) => {}
                Ok(Turn::Unfinished(_)) if self.methods == Methods::Greedy => self.abandon(&scenario),
                Ok(Turn::Unfinished(method)) => self.put_back(scenario, method),
                Ok(Turn::Outdated) => dive = Some(scenario),
                Ok(Turn::Branch(branch)) => dive = self.branch(&scenario, branch),
                // The other scenarios may still fit, and may hold a plan that makes this one needless.
                Err(Halt::Memory) => self.abandon(&scenario),
                Err(halt) => return Err(halt),
            }
        }
        self.publish_lower_bound(Time::NEVER);
        Ok(())
    }

    fn abandon(&mut self, scenario: &Scenario) {
        self.least_abandoned = self.least_abandoned.min(scenario.lower_bound);
        self.most_worth_abandoned = self.most_worth_abandoned.max(scenario.most_worth);
    }

    fn give_the_improver_its_share(&mut self, proof_work: Work, next_piece: Work) -> Result<(), Halt> {
        let request = self.request;
        let is_greedy = self.methods == Methods::Greedy;
        let is_affordable = |improver: &Improver<'_>| proof_work + improver.pacing.work <= request.budget.work;
        self.improve_while(|improver| {
            improver.is_due(proof_work, next_piece)
                && is_affordable(improver)
                && !(is_greedy && request.incumbent.has_plan())
        })?;
        let may_go_on = proof_work + next_piece + self.improver.pacing.work <= request.budget.work;
        if may_go_on || request.is_satisfied() { Ok(()) } else { Err(Halt::Work) }
    }

    fn improve_while(&mut self, goes_on: impl Fn(&Improver<'_>) -> bool) -> Result<(), Halt> {
        let incumbent = self.request.incumbent;
        let lower_bound = self.improver.pacing.lower_bound.min(self.least_abandoned);
        let is_proven = || lower_bound > incumbent.target().cutoff_for(self.whole_worth);
        while goes_on(&self.improver) && !self.request.is_satisfied() && !is_proven() {
            if let Some(found) = self.improver.take_turn()? {
                incumbent.offer(found, &[]);
            }
        }
        Ok(())
    }

    /// Advances the scenario's method, offering each route that it finds, until there is a reason to stop.
    fn take_turn(&mut self, scenario: &mut Scenario) -> Result<Turn, Halt> {
        let (work_before, mut method) = match scenario.method.take() {
            Some(method) => (method.work(), method),
            None => (0, scenario.begin(self.request)?),
        };
        // It is `None` while the best route so far is a plan, or there is no route yet.
        let mut branch_for_best_route: Option<Branch> = None;
        loop {
            let target = self.request.incumbent.target();
            method.raise_target(target);
            self.update_lower_bound(scenario, &method, branch_for_best_route.as_ref());
            if method.is_outdated_by(target) || self.is_turn_over(&method, work_before, branch_for_best_route.as_ref())
            {
                break;
            }
            let proof_work = self.work + method.work() - work_before;
            self.improver.pacing.lower_bound = scenario.lower_bound.min(self.queue.least_bound());
            let improver_work = self.improver.pacing.work;
            self.give_the_improver_its_share(proof_work, method.expected_work())?;
            if self.improver.pacing.work > improver_work {
                continue;
            }
            let advanced = match &mut method {
                Method::Search(search) => self.advance(scenario, search, proof_work),
                Method::Selection { selection, .. } => selection.advance(self.request.budget),
            };
            match advanced {
                Ok(Some(found)) => branch_for_best_route = self.offer(scenario, method.problem(), &found)?,
                Ok(None) => {}
                // The children may fit where their parent does not.
                Err(Halt::Memory) if branch_for_best_route.is_some() => break,
                Err(halt) => return Err(halt),
            }
        }
        self.work += method.work() - work_before;
        Ok(match branch_for_best_route {
            Some(branch) => Turn::Branch(branch),
            None if method.is_settled() => Turn::Finished,
            None if method.is_outdated_by(self.request.incumbent.target()) => Turn::Outdated,
            None => Turn::Unfinished(method),
        })
    }

    fn update_lower_bound(&self, scenario: &mut Scenario, method: &Method, branch: Option<&Branch>) {
        // A settled method has nothing better than its best route, which either was a plan or is branched on.
        let lower_bound = match (method, branch) {
            (_, None) if method.is_settled() => Time::NEVER,
            (Method::Search(search), Some(branch)) if search.is_settled() => branch.makespan,
            (Method::Search(search), _) => search.lower_bound,
            (Method::Selection { selection, .. }, None) => selection.lower_bound,
            // Its target has risen to a route that is no plan, and a plan of less worth may well be shorter.
            (Method::Selection { .. }, Some(_)) => Time::ZERO,
        };
        scenario.lower_bound = scenario.lower_bound.max(lower_bound);
        self.publish_lower_bound(scenario.lower_bound);
    }

    fn is_turn_over(&self, method: &Method, work_before: Work, branch: Option<&Branch>) -> bool {
        // A selection that went on would take a route that is no plan for its target.
        let is_time_to_branch =
            branch.is_some() && (method.work() > FIRST_TURN || matches!(method, Method::Selection { .. }));
        let others_are_due = !self.queue.is_empty() && method.work() > TURN_GROWTH * work_before + FIRST_TURN;
        let is_past_greedy = self.methods == Methods::Greedy && !method.is_greedy();
        method.is_settled() || is_time_to_branch || others_are_due || is_past_greedy || self.request.is_satisfied()
    }

    /// One more piece of work, by whichever method suits the scenario by now.
    fn advance(
        &mut self,
        scenario: &mut Scenario,
        search: &mut Search,
        proof_work: Work,
    ) -> Result<Option<Solution>, Halt> {
        let budget = self.request.budget;
        // The MILP cannot be held to a limit on work.
        if self.methods != Methods::All || budget.work < Work::MAX {
            return search.advance(budget);
        }
        if search.work > HARD_AFTER && search.problem.required.is_empty() && !scenario.has_tried_stages {
            scenario.has_tried_stages = true;
            collapse_stages(search, &mut scenario.sub_tpos, budget)?;
        }
        // Some sums can be applied only to whole routes, so they are the MILP's to solve.
        let needs_milp = !search.applies_all_sums && search.work > HARD_AFTER && self.improver.pacing.is_stale();
        let race_after = if search.suits_milp() { RACE_AFTER_IF_PROMISING } else { RACE_AFTER };
        if budget.threads > 1 && (needs_milp || search.work > race_after && self.queue.is_empty()) {
            let others = self.queue.least_bound().min(self.least_abandoned);
            let incumbent = self.request.incumbent;
            let hear_bound = |bound: Time| incumbent.raise_lower_bound(bound.max(scenario.lower_bound).min(others));
            let entrants = Entrants { search, improver: &mut self.improver, proof_work };
            return race_against_the_milp(self.request, entrants, &hear_bound);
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

    /// Offers the route as a plan, and gives `None` if it is one with its own worth and makespan. Otherwise it has neglected
    /// an event or counted on one that is not due, or a conditional bound has made it late or impossible. This then gives
    /// what to branch on.
    fn offer(&self, scenario: &Scenario, problem: &Problem, found: &Solution) -> Result<Option<Branch>, Halt> {
        let Request { remainder, budget, incumbent, .. } = self.request;
        let Judgement { touched, neglected, presumed, itinerary } =
            itinerary::judge(remainder, itinerary::trail(problem, &found.route), budget)?;
        if let Some(itinerary) = itinerary {
            let expected = Score { worth: problem.prize(&found.route).worth, makespan: found.makespan };
            let is_as_expected = itinerary.score() >= expected.later_by(LEAST_IMPROVEMENT);
            incumbent.offer(itinerary, &scenario.sub_tpos);
            if is_as_expected {
                return Ok(None);
            }
        }
        let is_unforeseen = |when: &&Formula| when.holds(touched) && !when.is_certain(scenario.decisions.known());
        let of_bounds = remainder.bounds.iter().map(|bound| &bound.when);
        let Some(cause) = neglected.iter().chain(&presumed).chain(of_bounds).find(is_unforeseen) else {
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
        let child = |decisions| Scenario::new(decisions, parent.most_worth, parent.lower_bound);
        let mut children = branch.children.into_iter().map(child);
        let dive = children.next();
        for child in children {
            self.queue.push(child, branch.makespan);
        }
        dive
    }

    fn put_back(&mut self, mut scenario: Scenario, method: Method) {
        scenario.method = Some(method);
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
