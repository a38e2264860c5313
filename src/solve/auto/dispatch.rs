//! Runs the solver that the user chose.

use crate::budget::Halt;
use crate::solve::auto::branching::{Methods, branch_on_regions};
use crate::solve::auto::paper::{Formulation, solve_as_in_the_paper};
use crate::solve::auto::quick_plan::offer_quick_plan;
use crate::solve::request::Request;
use crate::solve::solver::Solver;

/// When it returns `Ok`, the request's incumbent is what was aimed for, or is empty as there is no plan.
pub(crate) fn solve(request: &Request<'_>, solver: Solver) -> Result<(), Halt> {
    match offer_quick_plan(request) {
        // The improver needs less memory, and may still find a plan.
        Ok(()) | Err(Halt::Memory) => {}
        Err(halt) => return Err(halt),
    }
    let (methods, formulation) = match solver {
        Solver::Auto => (Methods::All, None),
        Solver::Search => (Methods::Search, None),
        Solver::Milp => (Methods::Greedy, Some(Formulation::Monolithic)),
        Solver::Decomposed => (Methods::Greedy, Some(Formulation::Decomposed)),
    };
    branch_on_regions(request, methods)?;
    if let Some(formulation) = formulation {
        solve_as_in_the_paper(request, formulation)?;
    }
    request.incumbent.drop_reserve();
    Ok(())
}
