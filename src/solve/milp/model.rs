//! The routing half of the paper's MILP: arcs with their ways, region tracking and conditional activation.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::super::cuts::Cut;
use super::super::highs::{Linear, Program};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Network, Route, Step};
use crate::sets::Regions;
use crate::task::Formula;

/// One way along one arc.
pub(super) struct Choice {
    pub from: usize,
    pub to: usize,
    way: usize,
    pub travel: Time,
    regions: Regions,
    pub column: usize,
}

pub(super) struct Model<'a> {
    pub network: &'a Network,
    pub program: Program,
    pub makespan: usize,
    pub choices: Vec<Choice>,
    /// The choices between each pair of jobs.
    pub between: BTreeMap<(usize, usize), Vec<usize>>,
    /// Whether each run of each node is used, and whether each job is done.
    pub runs: Vec<Vec<Linear>>,
    pub active: Vec<Linear>,
    truths: FxHashMap<Formula, Linear>,
}

impl<'a> Model<'a> {
    pub fn new(network: &'a Network, budget: &Budget) -> Result<Model<'a>, Halt> {
        let problem = &*network.problem;
        let mut program = Program::default();
        let makespan = program.column(1.0, network.earliest_finish().seconds(), network.horizon.seconds());
        let (mut choices, mut between) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (from, to, _) in network.arcs() {
            budget.check_room(choices.len() * 2_000)?;
            let in_time =
                |(_, (travel, _)): &(usize, (Time, Regions))| network.leave[from] + *travel <= network.due[to];
            for (way, (travel, regions)) in problem.ways(from, to).enumerate().filter(in_time) {
                between.entry((problem.job_of(from), problem.job_of(to))).or_default().push(choices.len());
                choices.push(Choice { from, to, way, travel, regions, column: program.binary(0.0) });
            }
        }
        let mut model = Model {
            network,
            program,
            makespan,
            choices,
            between,
            runs: Vec::new(),
            active: Vec::new(),
            truths: FxHashMap::default(),
        };
        model.active = problem.jobs.iter().map(|job| model.truth(&job.when)).collect();
        model.add_flow();
        model.add_regions();
        model.add_order_and_times();
        Ok(model)
    }

    /// An expression that is 1 if the formula holds and 0 if not, as in the paper's table of linearisations.
    pub fn truth(&mut self, formula: &Formula) -> Linear {
        if let Some(known) = self.truths.get(formula) {
            return known.clone();
        }
        let truth = match formula {
            Formula::Constant(value) => Linear::constant(f64::from(*value)),
            Formula::Region(_) => Linear::column(self.program.binary(0.0)),
            Formula::Not(inner) => self.truth(inner).complement(),
            Formula::All(parts) => self.conjunction(parts, Linear::clone),
            Formula::Any(parts) => self.conjunction(parts, Linear::complement).complement(),
        };
        self.truths.insert(formula.clone(), truth.clone());
        truth
    }

    fn conjunction(&mut self, parts: &[Formula], literal: fn(&Linear) -> Linear) -> Linear {
        let all = Linear::column(self.program.binary(0.0));
        let mut some_fails = all.clone();
        for part in parts {
            let part = literal(&self.truth(part));
            some_fails = some_fails.plus(1.0, &part.complement());
            self.program.at_least(part.minus(&all), 0.0);
        }
        self.program.at_least(some_fails, 1.0);
        all
    }

    /// Each active job is entered and left once, through one of its runs.
    fn add_flow(&mut self) {
        let problem = &*self.network.problem;
        let (mut entering, mut leaving) =
            (vec![Vec::new(); problem.depot() + 1], vec![Vec::new(); problem.depot() + 1]);
        for choice in &self.choices {
            entering[choice.to].push(choice.column);
            leaving[choice.from].push(choice.column);
        }
        let mut work = Linear::of(self.choices.iter().map(|choice| (choice.column, choice.travel.seconds())));
        for (job, active) in problem.jobs.iter().zip(&self.active) {
            let mut done = Linear::default();
            for (node, runs) in job.nodes.clone().map(|node| (node, &problem.nodes[node].runs)) {
                let only = job.nodes.len() == 1 && runs.len() == 1;
                let used: Vec<Linear> = runs
                    .iter()
                    .map(|_| if only { active.clone() } else { Linear::column(self.program.binary(0.0)) })
                    .collect();
                let visited = used.iter().fold(Linear::default(), |sum, run| sum.plus(1.0, run));
                for arcs in [&entering[node], &leaving[node]] {
                    self.program.equal(Linear::sum(arcs.iter().copied()).minus(&visited), 0.0);
                }
                work = runs.iter().zip(&used).fold(work, |work, (run, used)| work.plus(run.duration.seconds(), used));
                done = done.plus(1.0, &visited);
                self.runs.push(used);
            }
            self.program.equal(done.minus(active), 0.0);
        }
        for arcs in [&entering[problem.depot()], &leaving[problem.depot()]] {
            self.program.equal(Linear::sum(arcs.iter().copied()), 1.0);
        }
        // Without this row, the big-M rows for time relax to almost nothing.
        self.program.at_least(Linear::column(self.makespan).minus(&work), 0.0);
        for group in &problem.groups {
            let entries = self.crossing(&Cut::of_group(self.network, group));
            self.program.row(0.0, entries, 1.0);
        }
    }

    /// A region is true exactly if a way or a run that is used touches it.
    fn add_regions(&mut self) {
        let problem = &*self.network.problem;
        for region in problem.tracked.all().iter() {
            let touched = self.truth(&Formula::Region(region));
            // A job has one way in, one run and one way out, so each of these sums is 0 or 1.
            let mut sums = vec![[(); 3].map(|()| Linear::default()); problem.jobs.len() + 1];
            let mut add = |job: usize, kind: usize, used: &Linear| {
                sums[job][kind] = std::mem::take(&mut sums[job][kind]).plus(1.0, used)
            };
            for choice in self.choices.iter().filter(|choice| choice.regions.has(region)) {
                add(problem.job_of(choice.to), 0, &Linear::column(choice.column));
                add(problem.job_of(choice.from), 2, &Linear::column(choice.column));
            }
            for (node, used) in problem.nodes.iter().zip(&self.runs) {
                node.runs
                    .iter()
                    .zip(used)
                    .filter(|(run, _)| run.regions.has(region))
                    .for_each(|(_, used)| add(node.job, 1, used));
            }
            let any = sums.iter().flat_map(|sums| &sums[..2]).fold(Linear::default(), |any, sum| any.plus(1.0, sum));
            self.program.at_least(any.minus(&touched), 0.0);
            for sum in sums.iter().flatten().filter(|sum| !sum.is_zero()) {
                self.program.at_least(touched.clone().minus(sum), 0.0);
            }
            if problem.required.has(region) {
                self.program.equal(touched, 1.0);
            }
        }
        for taboo in &problem.taboos {
            let holds = self.truth(taboo);
            self.program.equal(holds, 0.0);
        }
    }

    pub fn used(&self, choices: &[usize]) -> Linear {
        Linear::sum(choices.iter().map(|&choice| self.choices[choice].column))
    }

    pub fn crossing(&self, cut: &Cut) -> Linear {
        let problem = &self.network.problem;
        let arcs: Vec<_> =
            self.choices.iter().map(|choice| (problem.job_of(choice.from), problem.job_of(choice.to))).collect();
        let (row, depot) = (cut.row(&arcs), Linear::constant(1.0));
        let done =
            row.jobs().fold(Linear::default(), |done, job| done.plus(1.0, self.active.get(job).unwrap_or(&depot)));
        done.plus(row.weight, &self.used(&row.arcs))
    }

    /// The route from the depot that a whole-numbered solution holds. Subtours are left out.
    pub fn route(&self, columns: &[f64]) -> Route {
        let depot = self.network.problem.depot();
        let next: FxHashMap<usize, &Choice> = self.chosen(columns).map(|choice| (choice.from, choice)).collect();
        let mut route = Route::default();
        for choice in
            std::iter::successors(next.get(&depot), |choice| next.get(&choice.to).filter(|_| choice.to != depot))
                .take(depot + 1)
        {
            match self.runs.get(choice.to) {
                Some(runs) => {
                    let run = runs.iter().position(|used| used.value(columns) > 0.5).unwrap_or(0);
                    route.steps.push(Step { node: choice.to, run, way: choice.way });
                }
                None => route.last_way = choice.way,
            }
        }
        route
    }

    fn chosen(&self, columns: &[f64]) -> impl Iterator<Item = &Choice> {
        self.choices.iter().filter(|choice| columns[choice.column] > 0.5)
    }

    /// Rules out this one choice of ways and runs.
    pub fn exclude(&mut self, columns: &[f64]) {
        let runs = self.runs.iter().flatten().filter(|used| used.value(columns) > 0.5).cloned();
        let chosen = self.chosen(columns).map(|choice| Linear::column(choice.column)).chain(runs);
        let changed = chosen.fold(Linear::default(), |changed, used| changed.plus(1.0, &used.complement()));
        self.program.at_least(changed, 1.0);
    }
}
