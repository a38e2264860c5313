//! Dual values: a lower bound on the travel and the stays that a partial route has left.
//!
//! An arc's cost is its duals plus a reduced cost. Every ending pays the duals of each job left and of each cut still
//! ahead, the potentials along it cancel, and the search adds a bound on the reduced costs. That holds for any duals
//! (with none negative on a cut that may be crossed twice), so the LP's rounding errors can only weaken the bound.

use std::ops::Range;

use crate::budget::{Budget, Halt};
use crate::routing::network::{CostedArc, Network};
use crate::solve::lp::cut::{Counting, Cut, JobPair};
use crate::solve::lp::highs::Optimum;
use crate::solve::lp::linear::Linear;
use crate::solve::lp::max_flow::Flow;
use crate::solve::lp::program::Program;
use crate::solve::lp::separation::{recent_gain, separate};
use crate::solve::work::Work;
use crate::time::Time;

/// Cutting stops here, as dense rows make the LP slow; or sooner, if they would not fit the memory limit.
const MOST_NONZEROS: usize = 1_500_000;
const BYTES_PER_NONZERO: usize = 400;
/// It also stops once a few rounds have closed less than this share of the gap to the horizon. A loose horizon says
/// little, so the gap counts as no more than a share of the bound.
const STALLED_SHARE_OF_GAP: f64 = 0.01;
const WIDEST_GAP: f64 = 0.05;
/// A simplex iteration costs about one unit of work for each nonzero. Starting a solve, and each iteration, add these.
const ITERATIONS_TO_START: Work = 40;
const WORK_PER_ITERATION: Work = 5_000;

#[derive(Clone, Debug)]
pub(super) struct Duals {
    /// For entering and for leaving each job, the depot last.
    pub enter: Vec<Time>,
    pub leave: Vec<Time>,
    /// Paid on leaving a node and refunded on entering it.
    pub potential: Vec<Time>,
    pub cuts: Vec<CutDual>,
    /// What finding them took.
    pub work: Work,
}

#[derive(Clone, Debug)]
pub(super) struct CutDual {
    pub cut: Cut,
    pub value: Time,
}

impl Duals {
    /// The cheapest arc into each job, and then the cheapest of what is left out of it.
    pub fn greedy(network: &Network) -> Duals {
        let problem = &network.problem;
        let mut enter = vec![Time::NEVER; problem.depot_job() + 1];
        let mut leave = enter.clone();
        for CostedArc { to, cost, .. } in network.arcs() {
            let dual = &mut enter[problem.job_of(to)];
            *dual = cost.min(*dual);
        }
        for CostedArc { from, to, cost } in network.arcs() {
            let dual = &mut leave[problem.job_of(from)];
            *dual = (cost - enter[problem.job_of(to)]).min(*dual);
        }
        for dual in enter.iter_mut().chain(&mut leave) {
            *dual = dual.finite().unwrap_or_default();
        }
        Duals { enter, leave, potential: vec![Time::ZERO; problem.depot() + 1], cuts: Vec::new(), work: 0 }
    }

    /// From the assignment LP with as many subtour and precedence cuts as `allowance` pays for. `None` if it is infeasible.
    pub fn from_lp(network: &Network, allowance: Work, budget: &Budget) -> Result<Option<Duals>, Halt> {
        let mut lp = AssignmentLp::new(network);
        if lp.arcs.is_empty() {
            return Ok(None);
        }
        let Some(optimum) = lp.solve_with_cuts(allowance, budget)? else { return Ok(None) };
        Ok(Some(lp.into_duals(&optimum)))
    }

    /// The same duals for the mirrored network, where an arc's cost holds the stay at its other end.
    pub fn mirrored(&self, network: &Network) -> Duals {
        let mirror_potential = |(node, &potential): (usize, &Time)| -potential - network.problem.shortest_stay(node);
        let mirror_cut = |dual: &CutDual| CutDual { cut: dual.cut.clone().reversed(), value: dual.value };
        Duals {
            enter: self.leave.clone(),
            leave: self.enter.clone(),
            potential: self.potential.iter().enumerate().map(mirror_potential).collect(),
            cuts: self.cuts.iter().map(mirror_cut).collect(),
            work: self.work,
        }
    }

    /// What a whole route pays at least.
    pub fn total(&self) -> Time {
        let of_cuts = self.cuts.iter().map(|dual| dual.value);
        self.enter.iter().chain(&self.leave).copied().chain(of_cuts).sum()
    }

    /// Each arc with its reduced cost.
    pub fn reduced_costs(&self, network: &Network) -> Vec<CostedArc> {
        let problem = &network.problem;
        let mut arcs = Vec::new();
        for from in 0..=problem.depot() {
            let source = problem.job_of(from);
            let mut on_entering = self.enter.clone();
            for dual in self.cuts.iter().filter(|dual| dual.cut.from.has(source)) {
                for job in dual.cut.to.iter() {
                    on_entering[job] += dual.value;
                }
            }
            let on_leaving = self.leave[source] + self.potential[from];
            for to in network.targets(from) {
                let cost = network.cost(from, to) + self.potential[to] - on_leaving - on_entering[problem.job_of(to)];
                arcs.push(CostedArc { from, to, cost });
            }
        }
        arcs
    }

    /// Reduced-cost fixing. A route costs at least the duals and the reduced costs of its arcs, so one that ends by
    /// `cutoff` cannot afford an arc whose reduced cost is above the gap.
    pub fn remove_dear_arcs(&self, network: &mut Network, cutoff: Time) {
        let arcs = self.reduced_costs(network);
        // Rounding may leave reduced costs a little below 0, which each of the route's other arcs could then save.
        let most_negative = arcs.iter().map(|arc| arc.cost).fold(Time::ZERO, Time::min);
        let gap = cutoff - self.total() - most_negative * network.problem.jobs.len() as i64;
        for arc in arcs.into_iter().filter(|arc| arc.cost > gap) {
            network.remove_arc(arc.from, arc.to);
        }
    }
}

/// Its rows say that each job is entered once, that each is left once, that each node is left as often as it is entered,
/// and then that each cut is crossed.
struct AssignmentLp<'a> {
    network: &'a Network,
    program: Program,
    /// One for each column.
    arcs: Vec<JobPair>,
    /// Those of the groups come first.
    cuts: Vec<Cut>,
    work: Work,
}

impl<'a> AssignmentLp<'a> {
    fn new(network: &'a Network) -> AssignmentLp<'a> {
        let problem = &network.problem;
        let mut lp = AssignmentLp { network, program: Program::default(), arcs: Vec::new(), cuts: Vec::new(), work: 0 };
        let mut entering = vec![Vec::new(); problem.depot_job() + 1];
        let mut leaving = entering.clone();
        let mut balances = vec![Vec::new(); problem.depot()];
        for CostedArc { from, to, cost } in network.arcs() {
            let column = lp.program.add_column(cost.seconds(), 0.0, f64::INFINITY);
            let jobs = JobPair::of_nodes(problem, from, to);
            lp.arcs.push(jobs);
            entering[jobs.to].push(column);
            leaving[jobs.from].push(column);
            // A job's only node is balanced by the job's own two rows.
            if problem.nodes_of(jobs.from).len() > 1 {
                balances[from].push((column, 1.0));
            }
            if problem.nodes_of(jobs.to).len() > 1 {
                balances[to].push((column, -1.0));
            }
        }
        for columns in entering.into_iter().chain(leaving) {
            lp.program.equal(Linear::sum(columns), 1.0);
        }
        for terms in balances {
            lp.program.equal(Linear::of(terms), 0.0);
        }
        for group in &problem.groups {
            let cut = Cut::of_group(problem, group);
            lp.program.equal(lp.crossings(&cut), 1.0);
            lp.cuts.push(cut);
        }
        lp
    }

    fn crossings(&self, cut: &Cut) -> Linear {
        let row = cut.row(&self.arcs);
        Linear::constant(row.jobs.len() as f64).plus_scaled(row.weight, &Linear::sum(row.arcs))
    }

    fn solve_with_cuts(&mut self, allowance: Work, budget: &Budget) -> Result<Option<Optimum>, Halt> {
        let every_job_is_done = vec![1.0; self.network.problem.depot_job() + 1];
        let most_nonzeros = MOST_NONZEROS.min(budget.memory / BYTES_PER_NONZERO);
        let mut bounds = Vec::new();
        loop {
            let Some(optimum) = self.program.solve_linear(budget)? else { return Ok(None) };
            self.work +=
                (optimum.iterations + ITERATIONS_TO_START) * (self.program.nonzeros as Work + WORK_PER_ITERATION);
            bounds.push(optimum.objective);
            let gap = self.network.horizon.seconds() - optimum.objective;
            let worthwhile_gain = STALLED_SHARE_OF_GAP * gap.min(optimum.objective * WIDEST_GAP);
            let has_stalled = recent_gain(&bounds).is_some_and(|gain| gain < worthwhile_gain);
            if gap < 0.0 || has_stalled || self.work > allowance || self.program.nonzeros > most_nonzeros {
                return Ok(Some(optimum));
            }
            let flow = |(arc, &amount): (&JobPair, &f64)| Flow { from: arc.from, to: arc.to, amount };
            let flows: Vec<Flow> = self.arcs.iter().zip(&optimum.columns).map(flow).collect();
            let cuts = separate(self.network, &flows, &every_job_is_done, budget)?;
            if cuts.is_empty() {
                return Ok(Some(optimum));
            }
            for cut in cuts {
                self.program.at_least(self.crossings(&cut), 1.0);
                self.cuts.push(cut);
            }
        }
    }

    fn into_duals(self, optimum: &Optimum) -> Duals {
        let problem = &self.network.problem;
        let of_rows =
            |rows: Range<usize>| -> Vec<Time> { optimum.duals[rows].iter().copied().map(Time::from_seconds).collect() };
        let jobs = problem.depot_job() + 1;
        let first_cut = 2 * jobs + problem.depot();
        let mut duals = Duals {
            enter: of_rows(0..jobs),
            leave: of_rows(jobs..2 * jobs),
            potential: of_rows(2 * jobs..first_cut),
            cuts: Vec::new(),
            work: self.work,
        };
        // The depot has no row for a potential.
        duals.potential.push(Time::ZERO);
        for (index, (cut, value)) in self.cuts.into_iter().zip(of_rows(first_cut..optimum.duals.len())).enumerate() {
            let is_crossed_exactly_once = index < problem.groups.len();
            if value <= Time::ZERO && !is_crossed_exactly_once {
                continue;
            }
            // A row that was written through entries or exits has taken its dual from theirs.
            let row = cut.row(&self.arcs);
            let of_jobs = if row.counting == Counting::ByEntries { &mut duals.enter } else { &mut duals.leave };
            for job in row.jobs {
                of_jobs[job] -= value;
            }
            duals.cuts.push(CutDual { cut, value });
        }
        duals
    }
}
