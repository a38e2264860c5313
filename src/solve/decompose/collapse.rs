//! Makes each tabulated sub-TPO one job of a smaller problem.

use crate::routing::job::{Job, Node};
use crate::routing::problem::Problem;
use crate::sets::Set;
use crate::solve::decompose::table::Table;
use crate::solve::decompose::ties::is_inner;

pub(super) struct Tabulated {
    pub jobs: Set,
    pub table: Table,
}

/// The sub-TPOs must be disjoint. Each takes the place of its first job.
pub(super) fn collapse(problem: &Problem, sub_tpos: &[Tabulated]) -> Problem {
    let mut jobs: Vec<Job> = Vec::new();
    let mut nodes = Vec::new();
    let mut new_index = vec![0; problem.jobs.len()];
    for (old, job) in problem.jobs.iter().enumerate() {
        let sub_tpo = sub_tpos.iter().find(|sub_tpo| sub_tpo.jobs.has(old));
        if let Some(first) = sub_tpo.and_then(|sub_tpo| sub_tpo.jobs.first())
            && first != old
        {
            new_index[old] = new_index[first];
            jobs[new_index[old]].pending.extend_from_slice(&job.pending);
            continue;
        }
        let first_node = nodes.len();
        match sub_tpo {
            Some(sub_tpo) => nodes.extend(sub_tpo.table.nodes(jobs.len(), problem)),
            None => nodes
                .extend(problem.nodes[job.nodes.clone()].iter().map(|node| Node { job: jobs.len(), ..node.clone() })),
        }
        new_index[old] = jobs.len();
        jobs.push(Job { nodes: first_node..nodes.len(), ..job.clone() });
    }

    let renumbered = |set: &Set| Set::of(jobs.len() + 1, set.iter().map(|job| new_index[job]));
    let mut before = vec![Set::empty(jobs.len() + 1); jobs.len()];
    for (earlier, &job) in problem.before.iter().zip(&new_index) {
        before[job].add_all(&renumbered(earlier));
        before[job].remove(job);
    }
    let mut timing = problem.timing.clone();
    for sub_tpo in sub_tpos.iter().filter(|sub_tpo| !sub_tpo.table.keeps_lags) {
        timing.lags.retain(|lag| !is_inner(lag, problem, &sub_tpo.jobs));
    }
    Problem {
        groups: problem.groups.iter().map(renumbered).filter(|group| group.len() > 1).collect(),
        job_of_point: problem.job_of_point.iter().map(|job| job.map(|job| new_index[job])).collect(),
        nogoods: problem.nogoods.clone(),
        cargo: problem.cargo.clone(),
        stakes: problem.stakes.clone(),
        legs: problem.legs.clone(),
        jobs,
        nodes,
        before,
        timing,
        ..*problem
    }
}
