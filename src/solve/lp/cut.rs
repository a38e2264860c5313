//! Cutting planes that say a route must cross from one set of jobs to another.

use crate::routing::direction::PerDirection;
use crate::routing::problem::Problem;
use crate::sets::Set;

/// The jobs at the ends of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct JobPair {
    pub from: usize,
    pub to: usize,
}

impl JobPair {
    pub fn of_nodes(problem: &Problem, from: usize, to: usize) -> JobPair {
        JobPair { from: problem.job_of(from), to: problem.job_of(to) }
    }
}

/// Every route that does `witness` takes an arc from a job in `from` to one in `to`. The depot counts as a job.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    pub from: Set,
    pub to: Set,
    pub witness: usize,
    pub still_ahead: PerDirection<StillAhead>,
}

/// When a partial route is sure to have a crossing of the cut still ahead of it.
#[derive(Clone, Debug)]
pub(crate) enum StillAhead {
    /// While none of these jobs is done.
    WhileUntouched(Set),
    /// Until all of these jobs are done and left.
    WhileUnfinished(Set),
}

/// Three ways to count a cut's crossings, of which the one with the fewest arcs makes the sparsest row. They agree as
/// each job that is done is entered once and left once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counting {
    Directly,
    /// All entries into `to`, less those from outside `from`.
    ByEntries,
    /// All exits from `from`, less those to outside `to`.
    ByExits,
}

/// The number of crossings: one for each of `jobs` that is done, plus `weight` for each of `arcs` that is used.
pub(crate) struct CutRow {
    pub counting: Counting,
    pub jobs: Vec<usize>,
    pub arcs: Vec<usize>,
    pub weight: f64,
}

impl Cut {
    /// That the route enters `inside` from `from`, at a job in `to`.
    pub(super) fn entering(inside: Set, from: Set, to: Set, witness: usize) -> Cut {
        let forwards = StillAhead::WhileUntouched(inside.clone());
        Cut {
            from,
            to,
            witness,
            still_ahead: PerDirection { forwards, backwards: StillAhead::WhileUnfinished(inside) },
        }
    }

    /// The arc that enters an uninterrupted group; there is exactly one.
    pub fn of_group(problem: &Problem, group: &Set) -> Cut {
        Cut::entering(group.clone(), all_jobs_but(problem, &[group]), group.clone(), group.first().unwrap_or(0))
    }

    /// The same cut in the mirrored problem.
    pub fn reversed(self) -> Cut {
        let PerDirection { forwards, backwards } = self.still_ahead;
        Cut {
            from: self.to,
            to: self.from,
            still_ahead: PerDirection { forwards: backwards, backwards: forwards },
            ..self
        }
    }

    /// The row's arcs are indices into `arcs`.
    pub fn row(&self, arcs: &[JobPair]) -> CutRow {
        let counted =
            |counting: Counting| (0..arcs.len()).filter(move |&arc| self.weight_of(arcs[arc], counting).is_some());
        let countings = [Counting::Directly, Counting::ByEntries, Counting::ByExits];
        let counting =
            countings.into_iter().min_by_key(|&counting| counted(counting).count()).unwrap_or(Counting::Directly);
        let weight = if counting == Counting::Directly { 1.0 } else { -1.0 };
        CutRow { counting, jobs: self.counted_jobs(counting), arcs: counted(counting).collect(), weight }
    }

    /// `None` if the arc is not in the row.
    pub fn weight_of(&self, arc: JobPair, counting: Counting) -> Option<f64> {
        match (counting, self.from.has(arc.from), self.to.has(arc.to)) {
            (Counting::Directly, true, true) => Some(1.0),
            (Counting::ByEntries, false, true) | (Counting::ByExits, true, false) => Some(-1.0),
            _ => None,
        }
    }

    pub fn counted_jobs(&self, counting: Counting) -> Vec<usize> {
        match counting {
            Counting::Directly => Vec::new(),
            Counting::ByEntries => self.to.iter().collect(),
            Counting::ByExits => self.from.iter().collect(),
        }
    }
}

/// A generalised subtour cut (Fischetti, Salazar and Toth). The nodes hold all those of some jobs and not the depot, so
/// a route that stands outside them, with one of those jobs still to do, must enter them.
#[derive(Clone, Debug)]
pub(crate) struct NodeCut {
    pub nodes: Set,
    pub jobs: Set,
}

impl NodeCut {
    pub fn is_entered(&self, from: usize, to: usize) -> bool {
        self.nodes.has(to) && !self.nodes.has(from)
    }
}

/// The jobs and the depot, without those in any of the sets.
pub(super) fn all_jobs_but(problem: &Problem, sets: &[&Set]) -> Set {
    let mut rest = problem.set_of(0..=problem.depot_job());
    for set in sets {
        rest.remove_all(set);
    }
    rest
}
