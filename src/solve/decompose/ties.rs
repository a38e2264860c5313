//! What ties a set of jobs to the rest of the problem.

use crate::routing::prize::Prize;
use crate::routing::problem::Problem;
use crate::routing::timing::Lag;
use crate::sets::Set;

/// Whether the jobs are active together, with no outsider ordered among them and no group or foreign condition across them.
pub(super) fn is_separable(problem: &Problem, jobs: &Set) -> bool {
    let Some(first) = jobs.first() else { return false };
    let when = &problem.jobs[first].when;
    let comes_between = |outsider: usize| {
        problem.before[outsider].meets(jobs) && jobs.iter().any(|member| problem.before[member].has(outsider))
    };
    let is_nested_or_apart = |group: &Set| !group.meets(jobs) || group.within(jobs) || jobs.within(group);
    // A table knows neither what is aboard as it is entered, nor which window comes next, nor what it earns. Loads outside it
    // are no matter, as all its rows leave them alone.
    let is_plain = |job: usize| {
        problem.jobs[job].load.is_empty()
            && problem.closures_of(job).is_empty()
            && problem.jobs[job].prize == Prize::default()
    };
    jobs.iter().all(|job| problem.jobs[job].when == *when && is_plain(job))
        && !(0..problem.jobs.len()).any(|job| !jobs.has(job) && comes_between(job))
        && problem.groups.iter().all(is_nested_or_apart)
        && inner_lags(problem, jobs).all(|lag| lag.when == *when || lag.when.is_always())
}

pub(super) fn is_inner(lag: &Lag, problem: &Problem, jobs: &Set) -> bool {
    problem.is_point_of(lag.from, jobs) && problem.is_point_of(lag.to, jobs)
}

/// The lags with both ends among the jobs.
pub(super) fn inner_lags<'a>(problem: &'a Problem, jobs: &'a Set) -> impl Iterator<Item = &'a Lag> {
    problem.timing.lags.iter().filter(|lag| is_inner(lag, problem, jobs))
}

/// The jobs' points that a window, a sum or a lag to the outside names.
pub(super) fn tied_points(problem: &Problem, jobs: &Set) -> Vec<usize> {
    let timing = &problem.timing;
    let crossing = timing.lags.iter().filter(|lag| !is_inner(lag, problem, jobs)).flat_map(|lag| [lag.from, lag.to]);
    let windowed = (0..timing.windows.len()).filter(|&point| !timing.windows[point].is_open());
    crossing.chain(windowed).chain(timing.summed_points()).filter(|&point| problem.is_point_of(point, jobs)).collect()
}
