//! Upper limits on stretches of time, in the form in which a route can be held to them before it is timed.
//!
//! Waiting only lengthens a span. So a route whose spans are too long even without any wait is no plan, and where
//! nothing makes the robot wait, that is the whole of what the limit says.

use crate::routing::problem::{PointOffsets, Problem};
use crate::routing::timing::{Lag, PointBound};
use crate::task::comparison::Term;
use crate::time::Time;

/// The time from one point, or from time 0, to a point that comes later.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub from: Option<usize>,
    pub to: usize,
    /// More than 0.
    pub weight: i64,
}

/// The weighted spans come to no more than `most`.
#[derive(Clone, Debug)]
pub(crate) struct SpanLimit {
    pub spans: Vec<Span>,
    pub most: Time,
}

/// What a problem's general sums come to.
#[derive(Clone, Debug, Default)]
pub(crate) struct SumsAsSpans {
    /// Every route meets these.
    pub limits: Vec<SpanLimit>,
    /// A route that meets them, and the windows and lags, at its earliest times also meets the sums.
    pub are_exact: bool,
}

/// For a problem with no conditions left.
pub(crate) fn sums_as_spans(problem: &Problem) -> SumsAsSpans {
    let mut found = SumsAsSpans { limits: Vec::new(), are_exact: !problem.timing.may_call_for_a_wait() };
    for PointBound { comparison, .. } in &problem.timing.sums {
        for (sign, limit) in [(1, comparison.high), (-1, comparison.low)] {
            let Some(limit) = limit else { continue };
            let terms = comparison.terms.iter().map(|term| Term { weight: sign * term.weight, ..*term });
            match paired(problem, terms.collect()) {
                Some(spans) => found.limits.push(SpanLimit { spans, most: limit * sign }),
                None => found.are_exact = false,
            }
        }
    }
    found
}

/// Whether the job of one point comes before that of another in every route, by the order or by a lag.
fn comes_before(problem: &Problem, offsets: &[PointOffsets], from: usize, to: usize) -> Option<bool> {
    let first = problem.job_of_point[from]?;
    let second = problem.job_of_point[to]?;
    // The other way round, `to` would come at least this long before `from`.
    let if_reversed = offsets[to].until_departure + offsets[from].since_arrival;
    let rules_that_out = |lag: &Lag| lag.from == from && lag.to == to && lag.least > -if_reversed;
    Some(problem.before[second].has(first) || first != second && problem.timing.lags.iter().any(rules_that_out))
}

/// Pairs each point that is subtracted with added ones that come after it. `None` if that fails.
fn paired(problem: &Problem, mut terms: Vec<Term<usize>>) -> Option<Vec<Span>> {
    let offsets = problem.point_offsets();
    let mut spans = Vec::new();
    let count = terms.len();
    for first in 0..count {
        // A difference is usually written together, so the terms are tried from the one before.
        for second in (0..count).map(|offset| (first + count - 1 + offset) % count) {
            let weight = terms[second].weight.min(-terms[first].weight);
            let from = terms[first].variable;
            let to = terms[second].variable;
            if weight > 0 && comes_before(problem, &offsets, from, to)? {
                spans.push(Span { from: Some(from), to, weight });
                terms[first].weight += weight;
                terms[second].weight -= weight;
            }
        }
        if terms[first].weight < 0 {
            return None;
        }
    }
    let unpaired = terms.iter().filter(|term| term.weight > 0);
    spans.extend(unpaired.map(|term| Span { from: None, to: term.variable, weight: term.weight }));
    Some(spans)
}
