//! The solvers. Each is exact: when it ends without a [`Halt`], the board holds an optimal plan or there is none.

mod board;
pub(crate) mod conflict;
mod cuts;
mod decompose;
mod highs;
mod itinerary;
mod milp;
mod paper;
mod race;
mod scenario;
mod schedule;
mod search;
mod sketch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use board::{Board, Standing};
pub(crate) use decompose::Part;
pub(crate) use itinerary::{Itinerary, retime};
use scenario::Effort;

use crate::Time;
use crate::budget::{Budget, Halt};
use crate::routing::{Demands, Problem};
use crate::task::Formula;
use crate::world::{Query, Wayfinder};

/// Which method finds the plan. All give the same makespan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Solver {
    /// Decomposes, and runs the search and the MILP where each is best.
    #[default]
    Auto,
    /// The paper's decomposition into sub-TPOs, each solved by MILP.
    Decomposed,
    /// The paper's monolithic MILP.
    Milp,
    /// Exact anytime beam search.
    Search,
}

/// Plans closer than this count as equal. It is more than the rounding of a typical route's legs.
const LEAST_IMPROVEMENT: Time = Time(20);

/// By how much a plan must beat another, if all makespans are multiples of `grain`.
fn improvement(grain: Time) -> Time {
    grain.max(LEAST_IMPROVEMENT)
}

pub(crate) struct Request<'a> {
    pub demands: &'a Demands,
    pub finder: &'a Wayfinder<'a>,
    pub budget: &'a Budget,
    pub board: &'a Board,
    /// Any plan will do.
    pub any: bool,
}

impl Request<'_> {
    fn is_satisfied(&self) -> bool {
        self.any && self.board.has_plan()
    }

    pub fn solve(&self, solver: Solver) -> Result<(), Halt> {
        sketch::offer(self)?;
        match solver {
            Solver::Auto => scenario::solve(self, Effort::Everything),
            Solver::Search => scenario::solve(self, Effort::Search),
            Solver::Milp | Solver::Decomposed => {
                scenario::solve(self, Effort::Greedy)?;
                paper::solve(self, solver == Solver::Decomposed)
            }
        }
    }
}

/// The demands of each stretch that must run unbroken, without solving anything.
pub(crate) fn stretches(demands: &Demands, finder: &Wayfinder<'_>, budget: &Budget) -> Result<Vec<Vec<usize>>, Halt> {
    let problem =
        Arc::new(Problem::new(demands, Formula::clone, |stops| finder.legs(stops, Query::default(), budget))?);
    Ok(decompose::unsolved_parts(problem, budget)?.into_iter().map(|part| part.demands).collect())
}
