//! The linear program whose duals bound the search: an assignment of arcs, with cuts against subtours.
//!
//! Its rows say that each job is entered once, that each is left once, that each node is left as often as it is entered,
//! and then that each cut is crossed. Few arcs ever matter, so it starts with the cheapest and prices the others in.

use crate::budget::{Budget, Halt};
use crate::routing::network::{CostedArc, Network};
use crate::solve::lp::cut::{Counting, Cut, JobPair, NodeCut};
use crate::solve::lp::highs::Optimum;
use crate::solve::lp::linear::Linear;
use crate::solve::lp::max_flow::Flow;
use crate::solve::lp::program::Program;
use crate::solve::lp::separation::{recent_gain, separate, separate_by_nodes};
use crate::solve::search::duals::{CutDual, Duals};
use crate::solve::work::Work;
use crate::time::Time;

/// It starts with so many arcs out of each node and as many into it, and a round of pricing adds up to so many more.
pub(super) const FIRST_ARCS_PER_NODE: usize = 8;
const PRICED_ARCS_PER_NODE: usize = 3;
/// Duals are poor until pricing is done, so it may go on to this many times the allowance for cuts.
const PRICING_ALLOWANCE: Work = 3;
/// A reduced cost this little below 0 is the rounding of the duals.
const ROUNDING: Time = Time::from_micros(20);
/// Cutting stops here, as dense rows make the LP slow; or sooner, if they would not fit the memory limit.
const MOST_NONZEROS: usize = 1_500_000;
const BYTES_PER_NONZERO: usize = 400;
/// It also stops once a few rounds have closed less than this share of the gap to the horizon. A loose horizon says
/// little, so the gap counts as no more than a share of the bound.
const STALLED_SHARE_OF_GAP: f64 = 0.01;
const WIDEST_GAP: f64 = 0.05;
/// A cut is dropped once it has had no dual value for longer than this.
const MOST_IDLE_ROUNDS: u32 = 8;
/// A simplex iteration costs about one unit of work for each nonzero. Starting a solve, and each iteration, add these.
const ITERATIONS_TO_START: Work = 40;
const WORK_PER_ITERATION: Work = 5_000;
const WORK_PER_ARC_TO_PRICE: Work = 10;

/// With as many cuts as `allowance` pays for, beyond those of `earlier` duals. `None` if the network has no arcs.
pub(super) fn duals_from_lp(
    network: &Network,
    earlier: &Duals,
    allowance: Work,
    budget: &Budget,
) -> Result<Option<Duals>, Halt> {
    if network.arcs().next().is_none() {
        return Ok(None);
    }
    let mut lp = AssignmentLp::new(network, earlier);
    let mut bounds = Vec::new();
    loop {
        let optimum = lp.solve(budget)?;
        bounds.push(optimum.objective);
        let is_cutting = lp.work < allowance && lp.is_worth_cutting(&bounds, budget);
        let is_beyond_the_horizon = optimum.objective > network.horizon.seconds();
        if is_cutting && !is_beyond_the_horizon && lp.add_cuts(&optimum, budget)? {
            continue;
        }
        let mut duals = lp.duals(&optimum);
        let arcs = duals.reduced_costs(network);
        lp.work += WORK_PER_ARC_TO_PRICE * arcs.len() as Work;
        let promising = arcs.iter().filter(|arc| arc.cost < -ROUNDING && !lp.has_arc(arc)).copied();
        let priced = cheapest_by(promising.collect(), PRICED_ARCS_PER_NODE, |arc| arc.from);
        if priced.is_empty() || lp.work / PRICING_ALLOWANCE > allowance {
            duals.make_feasible(network, &arcs);
            return Ok(Some(Duals { work: lp.work, ..duals }));
        }
        lp.add_arcs(&priced);
        bounds.clear();
    }
}

/// Of the arcs with each value of `end`, the `count` cheapest.
fn cheapest_by<K: Ord>(mut arcs: Vec<CostedArc>, count: usize, end: impl Fn(&CostedArc) -> K) -> Vec<CostedArc> {
    arcs.sort_by_key(&end);
    let mut cheapest = Vec::new();
    for of_one_node in arcs.chunk_by_mut(|a, b| end(a) == end(b)) {
        if of_one_node.len() > count {
            // Among equals the nodes take turns, or all would choose the same few.
            of_one_node.select_nth_unstable_by_key(count, |arc| (arc.cost, arc.from ^ arc.to));
        }
        cheapest.extend(of_one_node.iter().take(count));
    }
    cheapest
}

enum CutRow {
    /// `is_exact` if the cut is crossed exactly once, as a group's is.
    OfJobs {
        cut: Cut,
        counting: Counting,
        is_exact: bool,
    },
    OfNodes(NodeCut),
}

/// An arc that is in the program.
struct Column {
    from: usize,
    to: usize,
    index: usize,
}

struct AssignmentLp<'a> {
    network: &'a Network,
    program: Program,
    columns: Vec<Column>,
    /// The jobs of each of the columns' arcs.
    pairs: Vec<JobPair>,
    /// For each pair of nodes, whether its arc has a column.
    is_present: Vec<bool>,
    /// Those of the groups come first. For each, the rounds since it last had a dual value.
    cuts: Vec<CutRow>,
    idle_rounds: Vec<u32>,
    /// What it costs to break a row. That keeps the program feasible whichever arcs it lacks, and only weakens the duals.
    penalty: f64,
    work: Work,
}

impl<'a> AssignmentLp<'a> {
    fn new(network: &'a Network, earlier: &Duals) -> AssignmentLp<'a> {
        let problem = &network.problem;
        let arcs = earlier.reduced_costs(network);
        let dearest = network.arcs().map(|arc| arc.cost).max().unwrap_or_default();
        let mut lp = AssignmentLp {
            network,
            program: Program::default(),
            columns: Vec::new(),
            pairs: Vec::new(),
            is_present: vec![false; network.travel.size().pow(2)],
            cuts: Vec::new(),
            idle_rounds: Vec::new(),
            penalty: (dearest * problem.jobs.len() as i64).min(network.horizon).seconds() + 1.0,
            work: 4 * WORK_PER_ARC_TO_PRICE * arcs.len() as Work,
        };
        for _ in 0..lp.first_balance_row() {
            let broken = lp.penalty_column();
            lp.program.equal(broken, 1.0);
        }
        for _ in 0..problem.depot() {
            lp.program.equal(Linear::default(), 0.0);
        }
        // A node's arcs should lead to several jobs, and not to all the nodes of one.
        let out_by_job = cheapest_by(arcs.clone(), 1, |arc| (arc.from, problem.job_of(arc.to)));
        lp.add_arcs(&cheapest_by(out_by_job, FIRST_ARCS_PER_NODE, |arc| arc.from));
        let in_by_job = cheapest_by(arcs, 1, |arc| (arc.to, problem.job_of(arc.from)));
        lp.add_arcs(&cheapest_by(in_by_job, FIRST_ARCS_PER_NODE, |arc| arc.to));
        for group in &problem.groups {
            lp.add_job_cut(Cut::of_group(problem, group), true);
        }
        for dual in earlier.cuts.iter().skip(problem.groups.len()) {
            lp.add_job_cut(dual.cut.clone(), false);
        }
        for dual in &earlier.node_cuts {
            lp.add_node_cut(dual.cut.clone());
        }
        lp
    }

    /// Before it come the rows for entering each job and the depot, and then those for leaving them.
    fn first_balance_row(&self) -> usize {
        2 * (self.network.problem.depot_job() + 1)
    }

    fn first_cut_row(&self) -> usize {
        self.first_balance_row() + self.network.problem.depot()
    }

    fn penalty_column(&mut self) -> Linear {
        Linear::column(self.program.add_column(self.penalty, 0.0, f64::INFINITY))
    }

    fn has_arc(&self, arc: &CostedArc) -> bool {
        self.is_present[arc.from * self.network.travel.size() + arc.to]
    }

    fn add_arcs(&mut self, arcs: &[CostedArc]) {
        let problem = &self.network.problem;
        for arc @ &CostedArc { from, to, .. } in arcs {
            if self.has_arc(arc) {
                continue;
            }
            let jobs = JobPair::of_nodes(problem, from, to);
            let mut rows = vec![(jobs.to, 1.0), (problem.depot_job() + 1 + jobs.from, 1.0)];
            // A job's only node is balanced by the job's own two rows.
            for (job, node, weight) in [(jobs.from, from, 1.0), (jobs.to, to, -1.0)] {
                if problem.nodes_of(job).len() > 1 {
                    rows.push((self.first_balance_row() + node, weight));
                }
            }
            for (row, cut) in (self.first_cut_row()..).zip(&self.cuts) {
                let weight = match cut {
                    CutRow::OfJobs { cut, counting, .. } => cut.weight_of(jobs, *counting),
                    CutRow::OfNodes(cut) => cut.is_entered(from, to).then_some(1.0),
                };
                rows.extend(weight.map(|weight| (row, weight)));
            }
            let index = self.program.add_column_to_rows(self.network.cost(from, to).seconds(), &rows);
            self.columns.push(Column { from, to, index });
            self.pairs.push(jobs);
            self.is_present[from * self.network.travel.size() + to] = true;
        }
    }

    fn add_job_cut(&mut self, cut: Cut, is_exact: bool) {
        let row = cut.row(&self.pairs);
        let arcs = Linear::sum(row.arcs.iter().map(|&arc| self.columns[arc].index));
        let mut crossings = Linear::constant(row.jobs.len() as f64).plus_scaled(row.weight, &arcs);
        crossings.add(&self.penalty_column());
        if is_exact {
            let too_many = self.penalty_column();
            self.program.equal(crossings.minus(&too_many), 1.0);
        } else {
            self.program.at_least(crossings, 1.0);
        }
        self.cuts.push(CutRow::OfJobs { cut, counting: row.counting, is_exact });
    }

    fn add_node_cut(&mut self, cut: NodeCut) {
        let entering = self.columns.iter().filter(|column| cut.is_entered(column.from, column.to));
        let mut crossings = Linear::sum(entering.map(|column| column.index));
        crossings.add(&self.penalty_column());
        self.program.at_least(crossings, 1.0);
        self.cuts.push(CutRow::OfNodes(cut));
    }

    fn solve(&mut self, budget: &Budget) -> Result<Optimum, Halt> {
        let optimum = self.program.solve_linear(budget)?;
        let optimum = optimum.ok_or_else(|| Halt::Fault("an LP that may break its rows is infeasible".into()))?;
        self.work += (optimum.iterations + ITERATIONS_TO_START) * (self.program.nonzeros as Work + WORK_PER_ITERATION);
        Ok(optimum)
    }

    /// `bounds` has the objective after each round of cuts.
    fn is_worth_cutting(&self, bounds: &[f64], budget: &Budget) -> bool {
        let bound = bounds.last().copied().unwrap_or(0.0);
        let gap = self.network.horizon.seconds() - bound;
        let has_stalled =
            recent_gain(bounds).is_some_and(|gain| gain < STALLED_SHARE_OF_GAP * gap.min(bound * WIDEST_GAP));
        !has_stalled && self.program.nonzeros <= MOST_NONZEROS.min(budget.memory / BYTES_PER_NONZERO)
    }

    /// False if the fractional route breaks none.
    fn add_cuts(&mut self, optimum: &Optimum, budget: &Budget) -> Result<bool, Halt> {
        let problem = &self.network.problem;
        let flow = |column: &Column| Flow { from: column.from, to: column.to, amount: optimum.columns[column.index] };
        let between_nodes: Vec<Flow> = self.columns.iter().map(flow).collect();
        let as_jobs = |flow: &Flow| Flow { from: problem.job_of(flow.from), to: problem.job_of(flow.to), ..*flow };
        let between_jobs: Vec<Flow> = between_nodes.iter().map(as_jobs).collect();
        let cuts_before = self.cuts.len();
        for cut in separate(self.network, &between_jobs, &vec![1.0; problem.depot_job() + 1], budget)? {
            self.add_job_cut(cut, false);
        }
        if problem.nodes.len() > problem.jobs.len() {
            for cut in separate_by_nodes(self.network, &between_nodes, budget)? {
                self.add_node_cut(cut);
            }
        }
        let has_added = self.cuts.len() > cuts_before;
        if has_added {
            self.drop_idle_cuts(optimum, budget)?;
        }
        Ok(has_added)
    }

    fn drop_idle_cuts(&mut self, optimum: &Optimum, budget: &Budget) -> Result<(), Halt> {
        let first = self.first_cut_row();
        self.idle_rounds.resize(self.cuts.len(), 0);
        let removable =
            self.idle_rounds.iter_mut().zip(&optimum.duals[first..]).skip(self.network.problem.groups.len());
        for (rounds, &dual) in removable {
            *rounds = if Time::from_seconds(dual) > Time::ZERO { 0 } else { *rounds + 1 };
        }
        let idle: Vec<usize> = (0..self.cuts.len()).filter(|&cut| self.idle_rounds[cut] > MOST_IDLE_ROUNDS).collect();
        for &cut in idle.iter().rev() {
            self.cuts.remove(cut);
            self.idle_rounds.remove(cut);
        }
        self.program.remove_rows(&idle.iter().map(|cut| first + cut).collect::<Vec<_>>(), budget)
    }

    fn duals(&self, optimum: &Optimum) -> Duals {
        let values: Vec<Time> = optimum.duals.iter().copied().map(Time::from_seconds).collect();
        let (enter, leave) = values[..self.first_balance_row()].split_at(self.first_balance_row() / 2);
        let mut duals = Duals { enter: enter.to_vec(), leave: leave.to_vec(), ..Duals::default() };
        duals.potential.extend(&values[self.first_balance_row()..self.first_cut_row()]);
        // The depot has no row for a potential.
        duals.potential.push(Time::ZERO);
        for (row, &value) in self.cuts.iter().zip(&values[self.first_cut_row()..]) {
            match row {
                CutRow::OfJobs { cut, counting, is_exact } if value > Time::ZERO || *is_exact => {
                    // A row that was written through entries or exits has taken its dual from theirs.
                    let of_jobs = if *counting == Counting::ByEntries { &mut duals.enter } else { &mut duals.leave };
                    for job in cut.counted_jobs(*counting) {
                        of_jobs[job] -= value;
                    }
                    duals.cuts.push(CutDual { cut: cut.clone(), value });
                }
                CutRow::OfNodes(cut) if value > Time::ZERO => duals.node_cuts.push(CutDual { cut: cut.clone(), value }),
                CutRow::OfJobs { .. } | CutRow::OfNodes(_) => {}
            }
        }
        duals
    }
}
