//! The exact method that works on one scenario.

use crate::routing::problem::Problem;
use crate::solve::incumbent::Target;
use crate::solve::search::anytime::Search;
use crate::solve::selection::anytime::Selection;
use crate::solve::work::Work;
use crate::task::worth::Worth;

pub(super) enum Method {
    /// Every route does all the jobs, and so has the same worth.
    Search(Box<Search>),
    Selection {
        selection: Box<Selection>,
        /// What a route that leaves some offer out is worth at most.
        most_without_one: Worth,
    },
}

impl Method {
    pub fn problem(&self) -> &Problem {
        match self {
            Method::Search(search) => &search.problem,
            Method::Selection { selection, .. } => &selection.problem,
        }
    }

    pub fn work(&self) -> Work {
        match self {
            Method::Search(search) => search.work,
            Method::Selection { selection, .. } => selection.work,
        }
    }

    pub fn expected_work(&self) -> Work {
        match self {
            Method::Search(search) => search.expected_work(),
            Method::Selection { selection, .. } => selection.expected_work(),
        }
    }

    /// What it holds besides its networks.
    pub fn table_bytes(&self) -> usize {
        match self {
            Method::Search(_) => 0,
            Method::Selection { selection, .. } => selection.table_bytes(),
        }
    }

    pub fn is_settled(&self) -> bool {
        match self {
            Method::Search(search) => search.is_settled(),
            Method::Selection { selection, .. } => selection.is_settled(),
        }
    }

    pub fn is_greedy(&self) -> bool {
        match self {
            Method::Search(search) => search.is_greedy(),
            Method::Selection { selection, .. } => selection.is_greedy(),
        }
    }

    pub fn raise_target(&mut self, target: Target) {
        match self {
            Method::Search(search) => search.lower_cutoff(target.cutoff_for(search.problem.stakes.sure.worth)),
            Method::Selection { selection, .. } => selection.raise_target(target),
        }
    }

    /// Whether nothing is left to select, so that the search, with its stronger bounds, can take over.
    pub fn is_outdated_by(&self, target: Target) -> bool {
        matches!(self, Method::Selection { most_without_one, .. } if *most_without_one < target.worth)
    }
}
