//! How far a tour's loads lie outside their limits, as a cost.
//!
//! Taking a job out of a tour may break the limits, and so may placing the first of a pair. So tours are allowed to, at a
//! price that outweighs any detour.

use smallvec::SmallVec;

use crate::solve::heuristics::tables::Tables;
use crate::task::load::Amount;
use crate::time::Time;

/// The price of one position with the smallest change too much aboard, or too little. A greater excess costs more, up to
/// so many times that.
const PRICE: Time = Time::from_micros(100_000_000_000);
const MOST_STEPS: f64 = 100.0;

fn price(tables: &Tables, kind: usize, excess: Amount) -> Time {
    if excess == Amount::ZERO {
        return Time::ZERO;
    }
    PRICE * (excess.precisely() / tables.least_change[kind].precisely()).ceil().min(MOST_STEPS) as i64
}

/// What is aboard after each of these jobs.
fn levels<'a>(
    tables: &'a Tables,
    kind: usize,
    jobs: impl Iterator<Item = usize> + 'a,
) -> impl Iterator<Item = Amount> + 'a {
    jobs.scan(tables.problem.cargo.aboard[kind], move |aboard, job| {
        *aboard += tables.change(job, kind);
        Some(*aboard)
    })
}

/// Of a tour with these jobs.
pub(super) fn overload(tables: &Tables, jobs: impl Iterator<Item = usize> + Clone) -> Time {
    let cargo = &tables.problem.cargo;
    let of_kind = |kind: usize| {
        levels(tables, kind, jobs.clone()).map(|level| price(tables, kind, cargo.excess(kind, level))).sum::<Time>()
    };
    (0..cargo.aboard.len()).map(of_kind).sum()
}

/// Fills in, for each gap of a tour with these jobs, what `job` would add to its overload there. The jobs `to_come` will be
/// placed after it, and are taken to do all the good that they can.
pub(super) fn rises(
    tables: &Tables,
    jobs: impl Iterator<Item = usize> + Clone,
    job: usize,
    to_come: &[usize],
    rises: &mut [Time],
) {
    let cargo = &tables.problem.cargo;
    rises.fill(Time::ZERO);
    for kind in 0..cargo.aboard.len() {
        let changes = || to_come.iter().map(|&later| tables.change(later, kind));
        let most_unloaded = changes().fold(Amount::ZERO, |sum, change| sum + change.min(Amount::ZERO));
        let most_loaded = changes().fold(Amount::ZERO, |sum, change| sum + change.max(Amount::ZERO));
        let at_best = |level: Amount| {
            let excess = (level + most_unloaded - cargo.most[kind]).max(cargo.least[kind] - level - most_loaded);
            price(tables, kind, excess.max(Amount::ZERO))
        };
        let as_it_is = |level: Amount| price(tables, kind, cargo.excess(kind, level));
        let levels: SmallVec<[Amount; 64]> = levels(tables, kind, jobs.clone()).collect();
        let change = tables.change(job, kind);
        let mut after_the_gap = Time::ZERO;
        for (gap, rise) in rises.iter_mut().enumerate().rev() {
            after_the_gap += at_best(levels[gap + 1] + change) - as_it_is(levels[gap + 1]);
            *rise += as_it_is(levels[gap] + change) + after_the_gap;
        }
    }
}
