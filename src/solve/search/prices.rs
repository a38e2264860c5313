//! Dual prices: a lower bound on the travel and work that a partial route has left.
//!
//! An arc's cost is its prices plus a reduced cost. Every ending pays the price of each job left and of each cut still
//! ahead, the potentials along it cancel, and the search adds a bound on the reduced costs. That holds for any prices
//! (with none negative on a cut that may be crossed twice), so the LP's rounding errors can only weaken the bound.

use super::super::cuts::{self, Cut};
use super::super::highs::{Linear, Program};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::Network;

#[derive(Clone, Debug)]
pub(super) struct Prices {
    /// For entering and for leaving each job, the depot last.
    pub enter: Vec<Time>,
    pub leave: Vec<Time>,
    /// Paid on leaving a node and refunded on entering it.
    pub potential: Vec<Time>,
    pub cuts: Vec<(Cut, Time)>,
    /// The effort that finding them took.
    pub work: u64,
}

/// Cutting stops here, as dense rows make the LP slow.
const MOST_NONZEROS: usize = 1_500_000;

impl Prices {
    /// The cheapest arc into each job, and then the cheapest of what is left out of it.
    pub fn simple(network: &Network) -> Prices {
        let problem = &network.problem;
        let (mut enter, mut leave) =
            (vec![Time::NEVER; problem.jobs.len() + 1], vec![Time::NEVER; problem.jobs.len() + 1]);
        let lower = |price: &mut Time, cost: Time| *price = cost.min(*price);
        network.arcs().for_each(|(_, to, cost)| lower(&mut enter[problem.job_of(to)], cost));
        network
            .arcs()
            .for_each(|(from, to, cost)| lower(&mut leave[problem.job_of(from)], cost - enter[problem.job_of(to)]));
        enter.iter_mut().chain(&mut leave).for_each(|price| *price = price.finite().unwrap_or_default());
        Prices { enter, leave, potential: vec![Time::ZERO; problem.depot() + 1], cuts: Vec::new(), work: 0 }
    }

    /// From the assignment LP with as many subtour and precedence cuts as `effort` pays for. `None` if it is infeasible.
    pub fn from_lp(network: &Network, effort: u64, budget: &Budget) -> Result<Option<Prices>, Halt> {
        let (problem, jobs) = (&network.problem, network.problem.jobs.len() + 1);
        let mut program = Program::default();
        let mut sums = vec![Vec::new(); 2 * jobs + problem.depot()];
        let mut arcs = Vec::new();
        for (from, to, cost) in network.arcs() {
            let column = program.column(cost.seconds(), 0.0, f64::INFINITY);
            arcs.push((problem.job_of(from), problem.job_of(to)));
            sums[problem.job_of(to)].push((column, 1.0));
            sums[jobs + problem.job_of(from)].push((column, 1.0));
            for (node, sign) in [(from, 1.0), (to, -1.0)] {
                if problem.nodes.get(node).is_some_and(|node| problem.jobs[node.job].nodes.len() > 1) {
                    sums[2 * jobs + node].push((column, sign));
                }
            }
        }
        if arcs.is_empty() {
            return Ok(None);
        }
        let first_cut = sums.len();
        sums.into_iter()
            .enumerate()
            .for_each(|(row, terms)| program.equal(Linear::of(terms), f64::from(row < 2 * jobs)));
        let crossing = |cut: &Cut| {
            let row = cut.row(&arcs);
            Linear::constant(row.jobs().count() as f64).plus(row.weight, &Linear::sum(row.arcs))
        };
        let mut cuts: Vec<Cut> = problem.groups.iter().map(|group| Cut::of_group(network, group)).collect();
        cuts.iter().for_each(|cut| program.equal(crossing(cut), 1.0));

        let (activity, mut history, mut work) = (vec![1.0; jobs], Vec::new(), 0);
        let optimum = loop {
            let Some(optimum) = program.solve_linear(budget)? else { return Ok(None) };
            history.push(optimum.objective);
            work += (optimum.iterations + 40) * (program.nonzeros as u64 + 5_000);
            let gap = network.horizon.seconds() - optimum.objective;
            let stalled = history.len() > 8
                && optimum.objective - history[history.len() - 9] < 0.01 * gap.min(optimum.objective * 0.05);
            if gap < 0.0 || stalled || work > effort || program.nonzeros > MOST_NONZEROS.min(budget.memory / 400) {
                break optimum;
            }
            let flow: Vec<_> =
                arcs.iter().zip(&optimum.columns).map(|(&(from, to), &value)| (from, to, value)).collect();
            let found = cuts::separate(network, &flow, &activity, budget)?;
            if found.is_empty() {
                break optimum;
            }
            found.iter().for_each(|cut| program.at_least(crossing(cut), 1.0));
            cuts.extend(found);
        };

        let duals: Vec<Time> = optimum.duals.into_iter().map(Time::from_seconds).collect();
        let (mut enter, mut leave, mut priced) = (duals[..jobs].to_vec(), duals[jobs..2 * jobs].to_vec(), Vec::new());
        for (index, (cut, &price)) in cuts.into_iter().zip(&duals[first_cut..]).enumerate() {
            if price > Time::ZERO || index < problem.groups.len() {
                // A row that was written through entries or exits has taken its price from theirs.
                let row = cut.row(&arcs);
                let prices = if row.entered.is_some() { &mut enter } else { &mut leave };
                row.jobs().for_each(|job| prices[job] -= price);
                priced.push((cut, price));
            }
        }
        let potential = duals[2 * jobs..first_cut].iter().copied().chain([Time::ZERO]).collect();
        Ok(Some(Prices { enter, leave, potential, cuts: priced, work }))
    }

    /// The same prices for the mirrored network, where an arc's cost holds the stay at its other end.
    pub fn mirrored(&self, network: &Network) -> Prices {
        let stays = (0..).map(|node| network.problem.shortest_stay(node));
        Prices {
            enter: self.leave.clone(),
            leave: self.enter.clone(),
            potential: self.potential.iter().zip(stays).map(|(&potential, stay)| -potential - stay).collect(),
            cuts: self.cuts.iter().map(|(cut, price)| (cut.clone().reversed(), *price)).collect(),
            work: self.work,
        }
    }

    /// What a whole route pays at least.
    pub fn total(&self) -> Time {
        self.enter.iter().chain(&self.leave).chain(self.cuts.iter().map(|(_, price)| price)).copied().sum()
    }

    /// Each arc with its reduced cost.
    pub fn reduced<'a>(&'a self, network: &'a Network) -> impl Iterator<Item = (usize, usize, Time)> + 'a {
        let problem = &network.problem;
        (0..=problem.depot()).flat_map(move |from| {
            let source = problem.job_of(from);
            let mut paid = self.enter.clone();
            for (cut, price) in self.cuts.iter().filter(|(cut, _)| cut.from.has(source)) {
                cut.to.iter().for_each(|job| paid[job] += *price);
            }
            let leaving = self.leave[source] + self.potential[from];
            network.targets(from).map(move |(to, travel)| {
                (from, to, travel + problem.shortest_stay(to) + self.potential[to] - leaving - paid[problem.job_of(to)])
            })
        })
    }
}
