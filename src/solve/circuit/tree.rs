//! Branching, depth first. A branch is left only once its relaxation is infeasible or ends after the horizon.

use crate::budget::{Budget, Halt};
use crate::routing::horizon::grain;
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::route::Solution;
use crate::solve::circuit::relaxation::{Decision, LEAST_AMOUNT, Relaxation};
use crate::solve::lp::highs::Optimum;
use crate::solve::schedule::{self, LEAST_IMPROVEMENT};
use crate::solve::work::Work;
use crate::time::Time;

/// With fewer jobs, a tour may use an edge twice.
const FEWEST_JOBS: usize = 2;
/// Cutting a fractional optimum stops once a round closes less than this share of the gap to the horizon.
const STALLED_SHARE_OF_GAP: f64 = 0.01;
const STALLED_ROUNDS: usize = 2;
/// Both branches of so many edges are solved to choose among them (strong branching).
const EDGES_TRIED: usize = 6;

pub(crate) fn is_a_plain_tour(problem: &Problem) -> bool {
    problem.timing.is_empty()
        && problem.required.is_empty()
        && !problem.cargo.is_limited()
        && problem.jobs.len() >= FEWEST_JOBS
        && problem.nodes.iter().enumerate().all(|(index, node)| node.job == index)
}

/// Any route within the network's horizon. `None` proves that there is none. `hear_work` is told of all the work so far.
pub(crate) fn find_tour(
    network: &Network,
    budget: &Budget,
    hear_work: &mut dyn FnMut(Work),
) -> Result<Option<Solution>, Halt> {
    if network.arcs().next().is_none() {
        return Ok(None);
    }
    // The LP's objective may be off by a little, and no makespan lies that little above the horizon.
    let error = grain(&network.problem).max(LEAST_IMPROVEMENT).min(Time::MILLISECOND) / 4;
    let mut tree =
        Tree { network, relaxation: Relaxation::new(network), limit: (network.horizon + error).seconds(), budget };
    // For each decision that is in force, the other branch, unless that has been taken.
    let mut untried: Vec<Option<Decision>> = Vec::new();
    loop {
        let outcome = tree.examine()?;
        hear_work(tree.relaxation.work);
        let next = match outcome {
            Outcome::Route(solution) => return Ok(Some(solution)),
            Outcome::Branch(decision) => {
                untried.push(Some(Decision { is_used: !decision.is_used, ..decision.clone() }));
                decision
            }
            Outcome::DeadEnd => loop {
                let Some(other) = untried.pop() else { return Ok(None) };
                tree.relaxation.undo_decision(budget)?;
                if let Some(other) = other {
                    untried.push(None);
                    break other;
                }
            },
        };
        tree.relaxation.decide(&next);
    }
}

enum Outcome {
    Route(Solution),
    Branch(Decision),
    DeadEnd,
}

struct Tree<'a> {
    network: &'a Network,
    relaxation: Relaxation<'a>,
    /// In seconds. A relaxation above this holds no route of interest.
    limit: f64,
    budget: &'a Budget,
}

fn is_fractional(amount: f64) -> bool {
    (amount - amount.round()).abs() > LEAST_AMOUNT
}

impl Tree<'_> {
    fn solve(&mut self) -> Result<Option<Optimum>, Halt> {
        Ok(self.relaxation.solve(self.budget)?.filter(|optimum| optimum.objective <= self.limit))
    }

    fn examine(&mut self) -> Result<Outcome, Halt> {
        let mut bounds = Vec::new();
        loop {
            let Some(optimum) = self.solve()? else { return Ok(Outcome::DeadEnd) };
            let gain = bounds.len().checked_sub(STALLED_ROUNDS).map(|round| optimum.objective - bounds[round]);
            bounds.push(optimum.objective);
            let has_stalled = gain.is_some_and(|gain| gain <= STALLED_SHARE_OF_GAP * (self.limit - optimum.objective));
            let is_whole = !optimum.columns.iter().copied().any(is_fractional);
            if (is_whole || !has_stalled) && self.relaxation.cut(&optimum, self.budget)? {
                continue;
            }
            if is_whole {
                return self.route_of(&optimum).map(Outcome::Route);
            }
            self.relaxation.drop_idle_cuts(self.budget)?;
            return self.choose_branch(&optimum).map(Outcome::Branch);
        }
    }

    fn route_of(&self, optimum: &Optimum) -> Result<Solution, Halt> {
        let route = self.relaxation.route(optimum);
        match schedule::makespan(&self.network.problem, &route, self.budget)? {
            Some(makespan) if makespan <= self.network.horizon => Ok(Solution { route, makespan }),
            _ => Err(Halt::Fault("a tour that breaks no cut is no route within the horizon".into())),
        }
    }

    /// It decides edges before arcs: where legs are alike both ways, ruling out one arc only turns the tour round.
    fn choose_branch(&mut self, optimum: &Optimum) -> Result<Decision, Halt> {
        let mut edges = self.relaxation.edges(optimum);
        edges.retain(|edge| is_fractional(edge.amount));
        let promise = |ends: [usize; 2], amount: f64| {
            let [one, other] = ends;
            self.network.travel[one][other].min(self.network.travel[other][one]).seconds() * amount.min(1.0 - amount)
        };
        edges.sort_by(|a, b| promise(b.ends, b.amount).total_cmp(&promise(a.ends, a.amount)));
        let mut best = None;
        for edge in edges.iter().take(EDGES_TRIED) {
            let arcs = self.relaxation.arcs_of(edge);
            let without = self.gain_of(&Decision { arcs: arcs.clone(), is_used: false }, optimum)?;
            let with = self.gain_of(&Decision { arcs: arcs.clone(), is_used: true }, optimum)?;
            let score = without * with;
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((score, Decision { arcs, is_used: with <= without }));
            }
        }
        let arc = optimum.columns.iter().copied().position(is_fractional);
        Ok(best.map_or(Decision { arcs: arc.into_iter().collect(), is_used: true }, |(_, decision)| decision))
    }

    /// By how much it raises the bound, as a share of the gap. It is never quite 0, so that products still compare.
    fn gain_of(&mut self, decision: &Decision, parent: &Optimum) -> Result<f64, Halt> {
        const LEAST_GAIN: f64 = 1e-3;
        self.relaxation.decide(decision);
        let child = self.solve()?;
        self.relaxation.undo_decision(self.budget)?;
        Ok(child
            .map_or(1.0, |child| (child.objective - parent.objective) / (self.limit - parent.objective))
            .max(LEAST_GAIN))
    }
}
