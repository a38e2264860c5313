//! The MILP's columns, and how a route is read off them.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::budget::{Budget, Halt};
use crate::routing::network::Network;
use crate::routing::problem::Problem;
use crate::routing::route::{Route, Step, Traversal};
use crate::solve::lp::cut::{Cut, JobPair};
use crate::solve::lp::linear::Linear;
use crate::solve::lp::program::Program;
use crate::task::formula::Formula;
use crate::world::way::Travel;

/// Roughly what an arc's column and its rows come to, here and in HiGHS.
const BYTES_PER_ARC: usize = 2_000;

/// Whether one way along one arc is used.
pub(super) struct ArcVariable {
    pub from: usize,
    pub to: usize,
    way: usize,
    pub travel: Travel,
    pub column: usize,
}

impl ArcVariable {
    pub fn traversal(&self) -> Traversal {
        Traversal { from: self.from, to: self.to, way: self.way }
    }
}

pub(super) struct Model<'a> {
    pub network: &'a Network,
    pub problem: &'a Problem,
    pub program: Program,
    /// The column that is minimised.
    pub makespan: usize,
    pub arcs: Vec<ArcVariable>,
    /// For each pair of jobs, the indices of the arcs between them.
    pub arcs_between: BTreeMap<JobPair, Vec<usize>>,
    /// Whether each mode of each node is used.
    pub modes: Vec<Vec<Linear>>,
    /// Whether each job is done.
    pub active: Vec<Linear>,
    /// Whether each of the problem's open choices is true.
    pub chosen: Vec<Linear>,
    truths: FxHashMap<Formula, Linear>,
}

fn is_one(value: f64) -> bool {
    value > 0.5
}

impl<'a> Model<'a> {
    /// With its binaries, and no rows yet but those that define formulas. It has only the ways that `slowed` allows too.
    pub fn new(network: &'a Network, slowed: Option<&Network>, budget: &Budget) -> Result<Model<'a>, Halt> {
        let problem = &*network.problem;
        let mut program = Program::default();
        let makespan = program.add_column(1.0, network.earliest_finish().seconds(), network.horizon.seconds());
        let mut model = Model {
            network,
            problem,
            program,
            makespan,
            arcs: Vec::new(),
            arcs_between: BTreeMap::new(),
            modes: Vec::new(),
            active: Vec::new(),
            chosen: Vec::new(),
            truths: FxHashMap::default(),
        };
        for arc in network.arcs() {
            budget.check_room(model.arcs.len() * BYTES_PER_ARC)?;
            model.add_ways(arc.from, arc.to, slowed);
        }
        model.active = problem.jobs.iter().map(|job| model.truth(&job.when)).collect();
        model.chosen =
            problem.stakes.choices.iter().map(|choice| model.truth(&Formula::Region(choice.number))).collect();
        model.add_modes();
        Ok(model)
    }

    fn add_ways(&mut self, from: usize, to: usize, slowed: Option<&Network>) {
        for (way, travel) in self.problem.travels(from, to).enumerate() {
            let allows = |network: &Network| network.allows(Traversal { from, to, way });
            if allows(self.network) && slowed.is_none_or(allows) {
                self.arcs_between.entry(JobPair::of_nodes(self.problem, from, to)).or_default().push(self.arcs.len());
                self.arcs.push(ArcVariable { from, to, way, travel, column: self.program.add_binary() });
            }
        }
    }

    fn add_modes(&mut self) {
        for node in &self.problem.nodes {
            let is_the_only_mode = self.problem.nodes_of(node.job).len() == 1 && node.modes.len() == 1;
            if is_the_only_mode {
                self.modes.push(vec![self.active[node.job].clone()]);
            } else {
                self.modes.push(node.modes.iter().map(|_| Linear::column(self.program.add_binary())).collect());
            }
        }
    }

    /// An expression that is 1 if the formula holds and 0 if not, as in the paper's table of linearisations.
    pub fn truth(&mut self, formula: &Formula) -> Linear {
        if let Some(known) = self.truths.get(formula) {
            return known.clone();
        }
        let truth = match formula {
            Formula::Constant(value) => Linear::constant(f64::from(*value)),
            Formula::Region(_) | Formula::Taken(_) => Linear::column(self.program.add_binary()),
            Formula::Not(inner) => self.truth(inner).complement(),
            Formula::All(parts) => self.conjunction(parts, Linear::clone),
            // By De Morgan's law.
            Formula::Any(parts) => self.conjunction(parts, Linear::complement).complement(),
        };
        self.truths.insert(formula.clone(), truth.clone());
        truth
    }

    /// A binary that is 1 exactly if the `literal` of each part's truth is.
    fn conjunction(&mut self, parts: &[Formula], literal: fn(&Linear) -> Linear) -> Linear {
        let all = Linear::column(self.program.add_binary());
        let mut all_or_some_fails = all.clone();
        for part in parts {
            let part = literal(&self.truth(part));
            all_or_some_fails.add(&part.complement());
            self.program.at_least(part.minus(&all), 0.0);
        }
        self.program.at_least(all_or_some_fails, 1.0);
        all
    }

    /// How many of these arcs are used.
    pub fn used(&self, arcs: &[usize]) -> Linear {
        Linear::sum(arcs.iter().map(|&arc| self.arcs[arc].column))
    }

    /// How often the route crosses the cut.
    pub fn crossings(&self, cut: &Cut) -> Linear {
        let pairs: Vec<JobPair> =
            self.arcs.iter().map(|arc| JobPair::of_nodes(self.problem, arc.from, arc.to)).collect();
        let row = cut.row(&pairs);
        let depot_is_done = Linear::constant(1.0);
        let mut crossings = Linear::default();
        for &job in &row.jobs {
            crossings.add(self.active.get(job).unwrap_or(&depot_is_done));
        }
        crossings.plus_scaled(row.weight, &self.used(&row.arcs))
    }

    /// How many of the two jobs are not done. The depot always is.
    pub fn either_is_idle(&self, pair: JobPair) -> Linear {
        let mut idle = Linear::default();
        for job in [pair.from, pair.to] {
            if let Some(active) = self.active.get(job) {
                idle.add(&active.complement());
            }
        }
        idle
    }

    /// The order, without the pairs that follow from a job between them that is always done.
    pub fn ordered_pairs(&self) -> Vec<JobPair> {
        let Network { before, after, .. } = self.network;
        let mut pairs = Vec::new();
        for (to, earlier) in before.iter().enumerate() {
            for from in earlier.iter() {
                if !after[from].common(earlier).any(|between| self.problem.is_certain(between)) {
                    pairs.push(JobPair { from, to });
                }
            }
        }
        pairs
    }

    /// The route from the depot that a whole-numbered solution holds. Subtours are left out.
    pub fn route(&self, columns: &[f64]) -> Route {
        let depot = self.problem.depot();
        let arc_leaving: FxHashMap<usize, &ArcVariable> = self.used_arcs(columns).map(|arc| (arc.from, arc)).collect();
        let chosen =
            self.problem.stakes.choices.iter().zip(&self.chosen).filter(|(_, chosen)| is_one(chosen.value(columns)));
        let mut route = Route { chosen: chosen.map(|(choice, _)| choice.number).collect(), ..Route::default() };
        let mut here = depot;
        // A solution that HiGHS's tolerances have spoilt might never come back to the depot.
        while route.steps.len() <= depot
            && let Some(arc) = arc_leaving.get(&here)
        {
            if arc.to == depot {
                route.last_way = arc.way;
                break;
            }
            let mode = self.modes[arc.to].iter().position(|used| is_one(used.value(columns))).unwrap_or(0);
            route.steps.push(Step { node: arc.to, mode, way: arc.way });
            here = arc.to;
        }
        route
    }

    fn used_arcs(&self, columns: &[f64]) -> impl Iterator<Item = &ArcVariable> {
        self.arcs.iter().filter(|arc| is_one(columns[arc.column]))
    }

    /// Rules out just these ways, modes and choices.
    pub fn exclude(&mut self, columns: &[f64]) {
        let mut changes = Linear::default();
        for arc in self.used_arcs(columns) {
            changes.add(&Linear::column(arc.column).complement());
        }
        for mode in self.modes.iter().flatten().filter(|used| is_one(used.value(columns))) {
            changes.add(&mode.complement());
        }
        for chosen in &self.chosen {
            changes.add(&if is_one(chosen.value(columns)) { chosen.complement() } else { chosen.clone() });
        }
        self.program.at_least(changes, 1.0);
    }
}
