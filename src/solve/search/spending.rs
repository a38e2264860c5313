//! Holds partial routes to the limits on sums of spans.
//!
//! A label carries what it has spent of each limit, counting no waits. Waits and later steps only add to that, so a
//! route that has spent too much is no plan. Where the limits say all that the sums do, the future sees the past through
//! nothing else, so a label that has spent no more may dominate. Elsewhere the summed points stay in the zone as well.

use crate::routing::coverage::prunes;
use crate::routing::job::Mode;
use crate::routing::network::Network;
use crate::routing::spans::{SpanLimit, sums_as_spans};
use crate::sets::Set;
use crate::time::Time;

/// A span, by its jobs.
struct JobSpan {
    from: Option<usize>,
    to: usize,
    weight: i64,
    /// The least time from reaching `to` to the span's end, and the least that the whole span takes.
    last_part: Time,
    shortest: Time,
}

struct Limit {
    spans: Vec<JobSpan>,
    /// For each point, the weight of the spans that it begins, less that of those that it ends.
    opened_by: Vec<i64>,
    most: Time,
}

pub(super) struct Spending {
    limits: Vec<Limit>,
    pub is_exact: bool,
}

/// A partial route that takes one more step.
pub(super) struct Stride<'a> {
    pub done_before: &'a Set,
    pub travel: Time,
    pub mode: &'a Mode,
    pub done_after: &'a Set,
    /// The least time from its new node to each job.
    pub reach: &'a [Time],
}

impl Spending {
    pub fn new(network: &Network) -> Spending {
        let found = sums_as_spans(&network.problem);
        Spending {
            limits: found.limits.iter().map(|limit| Limit::new(network, limit)).collect(),
            is_exact: found.are_exact,
        }
    }

    pub fn limit_count(&self) -> usize {
        self.limits.len()
    }

    /// Appends what is spent of each limit after the stride. False if one of them can then no longer be met.
    pub fn advance(&self, spent_before: &[Time], stride: &Stride<'_>, spent_after: &mut Vec<Time>) -> bool {
        for (limit, &spent) in self.limits.iter().zip(spent_before) {
            let spent = spent + limit.cost_of(stride);
            if prunes(spent + limit.least_to_come(stride) > limit.most) {
                return false;
            }
            spent_after.push(spent);
        }
        true
    }
}

impl Limit {
    fn new(network: &Network, limit: &SpanLimit) -> Limit {
        let problem = &network.problem;
        let offsets = problem.point_offsets();
        let job_of = |point: usize| problem.job_of_point[point].unwrap_or(problem.depot_job());
        let mut opened_by = vec![0; offsets.len()];
        let mut spans = Vec::new();
        for span in &limit.spans {
            opened_by[span.to] -= span.weight;
            let mut first_part = Time::ZERO;
            if let Some(point) = span.from {
                opened_by[point] += span.weight;
                first_part = offsets[point].until_departure;
            }
            let from = span.from.map(job_of);
            let to = job_of(span.to);
            let sources = problem.nodes_of(from.unwrap_or(problem.depot_job()));
            let between = sources.flat_map(|node| &network.reach[node][problem.nodes_of(to)]).min();
            let last_part = offsets[span.to].since_arrival;
            let shortest = first_part + between.copied().unwrap_or_default() + last_part;
            spans.push(JobSpan { from, to, weight: span.weight, last_part, shortest });
        }
        Limit { spans, opened_by, most: limit.most }
    }

    fn cost_of(&self, stride: &Stride<'_>) -> Time {
        let is_open = |span: &&JobSpan| span.has_begun(stride.done_before) && !stride.done_before.has(span.to);
        let mut open: i64 = self.spans.iter().filter(is_open).map(|span| span.weight).sum();
        let mut cost = stride.travel * open;
        for milestone in &stride.mode.milestones {
            cost += milestone.gap * open;
            open += self.opened_by[milestone.point];
        }
        cost + stride.mode.tail * open
    }

    /// A span that is still open, or yet to begin, lasts at least as long as the quickest way to its end.
    fn least_to_come(&self, stride: &Stride<'_>) -> Time {
        let rest_of = |span: &JobSpan| {
            let rest =
                if span.has_begun(stride.done_after) { stride.reach[span.to] + span.last_part } else { span.shortest };
            rest * span.weight
        };
        self.spans.iter().filter(|span| !stride.done_after.has(span.to)).map(rest_of).sum()
    }
}

impl JobSpan {
    fn has_begun(&self, done: &Set) -> bool {
        self.from.is_none_or(|from| done.has(from))
    }
}
