//! The linear relaxation of a tour, with the cuts that are in use and the decisions of the branch in hand.

use std::collections::BTreeMap;

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::routing::route::{Route, Step};
use crate::solve::circuit::blossoms::{Edge, broken_blossoms};
use crate::solve::lp::cut::{Cut, JobPair};
use crate::solve::lp::highs::Optimum;
use crate::solve::lp::linear::Linear;
use crate::solve::lp::max_flow::Flow;
use crate::solve::lp::program::Program;
use crate::solve::lp::separation::separate;
use crate::solve::work::Work;

/// Less of an arc than this is the LP's rounding.
pub(super) const LEAST_AMOUNT: f64 = 1e-6;
/// A cut is dropped once it has had no dual value in so many solves running.
const MOST_IDLE_SOLVES: u32 = 12;
const ITERATIONS_TO_START: Work = 20;
const WORK_PER_ITERATION: Work = 5_000;

/// What a row is there for.
#[derive(Clone, Copy, PartialEq)]
enum Row {
    Lasting,
    Cut { idle_solves: u32 },
    Decision,
}

/// That exactly one of some arcs is used, or none.
#[derive(Clone)]
pub(super) struct Decision {
    pub arcs: Vec<usize>,
    pub is_used: bool,
}

pub(super) struct Relaxation<'a> {
    network: &'a Network,
    program: Program,
    /// One for each column. Jobs and nodes have the same numbers.
    arcs: Vec<JobPair>,
    rows: Vec<Row>,
    pub work: Work,
}

fn ends_of(arc: JobPair) -> [usize; 2] {
    [arc.from.min(arc.to), arc.from.max(arc.to)]
}

impl<'a> Relaxation<'a> {
    pub fn new(network: &'a Network) -> Relaxation<'a> {
        let problem = &network.problem;
        let mut relaxation =
            Relaxation { network, program: Program::default(), arcs: Vec::new(), rows: Vec::new(), work: 0 };
        let mut entering = vec![Vec::new(); problem.depot() + 1];
        let mut leaving = entering.clone();
        for arc in network.arcs() {
            let column = relaxation.program.add_column(arc.cost.seconds(), 0.0, 1.0);
            relaxation.arcs.push(JobPair { from: arc.from, to: arc.to });
            entering[arc.to].push(column);
            leaving[arc.from].push(column);
        }
        let once: Vec<Linear> =
            problem.groups.iter().map(|group| relaxation.crossings(&Cut::of_group(problem, group))).collect();
        for sum in entering.into_iter().chain(leaving).map(Linear::sum).chain(once) {
            relaxation.program.equal(sum, 1.0);
            relaxation.rows.push(Row::Lasting);
        }
        relaxation
    }

    fn crossings(&self, cut: &Cut) -> Linear {
        let row = cut.row(&self.arcs);
        Linear::constant(row.jobs.len() as f64).plus_scaled(row.weight, &Linear::sum(row.arcs))
    }

    /// `None` if it is infeasible.
    pub fn solve(&mut self, budget: &Budget) -> Result<Option<Optimum>, Halt> {
        let optimum = self.program.solve_linear(budget)?;
        let iterations = optimum.as_ref().map_or(0, |optimum| optimum.iterations) + ITERATIONS_TO_START;
        self.work += iterations * (self.arcs.len() as Work * 4 + WORK_PER_ITERATION);
        Ok(optimum)
    }

    /// Drops the cuts that have long been idle, and adds those that the optimum breaks. False if it breaks none.
    pub fn cut(&mut self, optimum: &Optimum, budget: &Budget) -> Result<bool, Halt> {
        for (row, &dual) in self.rows.iter_mut().zip(&optimum.duals) {
            if let Row::Cut { idle_solves } = row {
                *idle_solves = if dual.abs() < LEAST_AMOUNT { *idle_solves + 1 } else { 0 };
            }
        }
        let size = self.network.problem.depot() + 1;
        let flows: Vec<Flow> =
            self.used(optimum).map(|(arc, amount)| Flow { from: arc.from, to: arc.to, amount }).collect();
        let cuts = separate(self.network, &flows, &vec![1.0; size], budget)?;
        let blossoms = broken_blossoms(size, &self.edges(optimum));
        for cut in &cuts {
            self.program.at_least(self.crossings(cut), 1.0);
        }
        for blossom in &blossoms {
            let counted = (0..self.arcs.len()).filter(|&arc| blossom.counts(ends_of(self.arcs[arc])));
            self.program.between(f64::NEG_INFINITY, Linear::sum(counted), blossom.most() as f64);
        }
        let added = cuts.len() + blossoms.len();
        self.rows.extend(std::iter::repeat_n(Row::Cut { idle_solves: 0 }, added));
        Ok(added > 0)
    }

    pub fn drop_idle_cuts(&mut self, budget: &Budget) -> Result<(), Halt> {
        let is_idle = |row: Row| matches!(row, Row::Cut { idle_solves } if idle_solves >= MOST_IDLE_SOLVES);
        let idle: Vec<usize> = (0..self.rows.len()).filter(|&row| is_idle(self.rows[row])).collect();
        self.rows.retain(|&row| !is_idle(row));
        self.program.remove_rows(&idle, budget)
    }

    pub fn decide(&mut self, decision: &Decision) {
        self.program.equal(Linear::sum(decision.arcs.iter().copied()), f64::from(decision.is_used));
        self.rows.push(Row::Decision);
    }

    /// The last decision becomes a row that says nothing, and is dropped with the idle cuts. That keeps HiGHS's basis.
    pub fn undo_decision(&mut self, budget: &Budget) -> Result<(), Halt> {
        let Some(row) = self.rows.iter().rposition(|&row| row == Row::Decision) else { return Ok(()) };
        self.rows[row] = Row::Cut { idle_solves: MOST_IDLE_SOLVES - 1 };
        self.program.free_row(row, budget)
    }

    fn used(&self, optimum: &Optimum) -> impl Iterator<Item = (JobPair, f64)> {
        self.arcs.iter().copied().zip(optimum.columns.iter().copied()).filter(|&(_, amount)| amount > LEAST_AMOUNT)
    }

    pub fn edges(&self, optimum: &Optimum) -> Vec<Edge> {
        let mut amounts = BTreeMap::new();
        for (arc, amount) in self.used(optimum) {
            *amounts.entry(ends_of(arc)).or_default() += amount;
        }
        amounts.into_iter().map(|(ends, amount)| Edge { ends, amount }).collect()
    }

    pub fn arcs_of(&self, edge: &Edge) -> Vec<usize> {
        (0..self.arcs.len()).filter(|&arc| ends_of(self.arcs[arc]) == edge.ends).collect()
    }

    /// For an optimum in whole numbers that has no subtour.
    pub fn route(&self, optimum: &Optimum) -> Route {
        let depot = self.network.problem.depot();
        let mut next = vec![depot; depot + 1];
        for (arc, _) in self.used(optimum).filter(|&(_, amount)| amount > 0.5) {
            next[arc.from] = arc.to;
        }
        let nodes = std::iter::successors(Some(next[depot]), |&node| Some(next[node]));
        Route::new(nodes.take_while(|&node| node != depot).take(depot).map(Step::quickest).collect(), 0)
    }
}
