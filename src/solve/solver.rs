//! The user's choice of method.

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
