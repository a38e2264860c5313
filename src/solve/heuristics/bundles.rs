//! Jobs that are taken out of a tour and put back together.
//!
//! Placing a pickup without its delivery opens a lag that may never be closed. A bundle is placed whole or not at all,
//! so a tour never holds half of one, and the end of the tour always has room for the next.

use petgraph::unionfind::UnionFind;

use crate::routing::problem::Problem;
use crate::routing::spans::SpanLimit;
use crate::sets::Set;

/// Longer chains are cut into bundles of this many jobs, which are first placed one after the other.
pub(super) const MOST_JOBS: usize = 8;
/// The order alone makes a bundle only of so few. More are a web, in which each job is best moved by itself.
const MOST_JOBS_BY_ORDER: usize = 4;

#[derive(Default)]
pub(super) struct Bundles {
    /// Each lists its jobs after their predecessors. Those of one chain are together, and in its order.
    pub jobs: Vec<Vec<usize>>,
    pub of_job: Vec<usize>,
    /// For each job, a number that it shares with all that bounds and groups tie it to.
    pub chain_of_job: Vec<usize>,
}

impl Bundles {
    pub fn new(problem: &Problem, before: &[Set], directly_before: &[Vec<usize>], limits: &[SpanLimit]) -> Bundles {
        let count = problem.jobs.len();
        let mut tied = UnionFind::<usize>::new(count);
        let lag_ends =
            problem.timing.lags.iter().map(|lag| [lag.from, lag.to].map(|point| problem.job_of_point[point]));
        let span_ends = limits.iter().flat_map(|limit| &limit.spans).map(|span| [span.from, Some(span.to)]);
        let members = problem.groups.iter().flat_map(|group| group.iter().map(|member| [group.first(), Some(member)]));
        // An offer is placed by itself, and leaves no gap in a bundle when it is not.
        let may_join = |one: usize, other: usize| problem.jobs[one].when == problem.jobs[other].when;
        for ends in lag_ends.chain(span_ends).chain(members) {
            if let [Some(one), Some(other)] = ends
                && may_join(one, other)
            {
                tied.union(one, other);
            }
        }
        let mut ordered = tied.clone();
        for (job, earlier) in directly_before.iter().enumerate() {
            for &first in earlier.iter().filter(|&&first| may_join(first, job)) {
                ordered.union(first, job);
            }
        }
        let mut sizes = vec![0; count];
        for job in 0..count {
            sizes[ordered.find(job)] += 1;
        }
        let chain_of = |job: usize| {
            if sizes[ordered.find(job)] <= MOST_JOBS_BY_ORDER { ordered.find(job) } else { tied.find(job) }
        };
        let chain_of_job: Vec<usize> = (0..count).map(chain_of).collect();

        let mut in_order: Vec<usize> = (0..count).collect();
        in_order.sort_by_cached_key(|&job| (chain_of_job[job], before[job].len()));
        let chains = in_order.chunk_by(|&a, &b| chain_of_job[a] == chain_of_job[b]);
        let jobs: Vec<Vec<usize>> = chains.flat_map(|chain| chain.chunks(MOST_JOBS)).map(<[usize]>::to_vec).collect();
        let mut of_job = vec![0; count];
        for (bundle, members) in jobs.iter().enumerate() {
            for &job in members {
                of_job[job] = bundle;
            }
        }
        Bundles { jobs, of_job, chain_of_job }
    }
}
