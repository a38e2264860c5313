//! All that a solver is given.

use crate::budget::{Budget, Halt};
use crate::routing::problem::Problem;
use crate::routing::reduction::reduce;
use crate::routing::remainder::Remainder;
use crate::solve::incumbent::Incumbent;
use crate::task::formula::Formula;
use crate::world::leg_finder::LegFinder;
use crate::world::way::WayQuery;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Aim {
    Optimum,
    /// Only whether there is a plan is of interest.
    AnyPlan,
}

pub(crate) struct Request<'a> {
    pub remainder: &'a Remainder,
    pub finder: &'a LegFinder<'a>,
    pub budget: &'a Budget,
    pub incumbent: &'a Incumbent,
    pub aim: Aim,
}

impl Request<'_> {
    /// Whether the solver may stop without a proof.
    pub fn is_satisfied(&self) -> bool {
        self.aim == Aim::AnyPlan && self.incumbent.has_plan()
    }

    /// The remainder as a problem with the ways that `query` asks for. See [`reduce`] for `decide`.
    pub fn problem(&self, query: WayQuery, decide: impl Fn(&Formula) -> Formula) -> Result<Problem, Halt> {
        let problem = reduce(self.remainder, decide, |stops| self.finder.legs(stops, query, self.budget))?;
        Ok(Problem { tracked: query.tracked, ..problem })
    }
}
