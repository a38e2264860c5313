//! Time bounds in the three forms that the solvers tell apart: windows, lags and general sums.

use crate::Time;
use crate::task::{Comparison, Formula};

/// A moment in a chain: `gap` at least after the one before. `point` indexes [`Timing::windows`] if a bound names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub point: Option<usize>,
    pub gap: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub earliest: Time,
    pub latest: Time,
}

impl Window {
    pub const OPEN: Window = Window { earliest: Time::ZERO, latest: Time::NEVER };
}

/// `to` comes at least `least` after `from`; an upper bound is a negative lag the other way.
#[derive(Clone, Debug)]
pub(crate) struct Lag {
    pub from: usize,
    pub to: usize,
    pub least: Time,
    pub when: Formula,
}

#[derive(Clone, Debug)]
pub(crate) struct Sum {
    pub comparison: Comparison<usize>,
    pub when: Formula,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timing {
    /// One for each point. It binds if the point's event is done.
    pub windows: Vec<Window>,
    pub lags: Vec<Lag>,
    pub sums: Vec<Sum>,
}

impl Timing {
    pub fn open(points: usize) -> Timing {
        Timing { windows: vec![Window::OPEN; points], ..Timing::default() }
    }

    /// Files a bound with at least one term and no zero weight. `active` gives the condition of a point's event.
    pub fn add<'a>(&mut self, comparison: &Comparison<usize>, when: Formula, active: impl Fn(usize) -> &'a Formula) {
        let Comparison { low, high, .. } = *comparison;
        let (low, high) = (low.unwrap_or(-Time::NEVER), high.unwrap_or(Time::NEVER));
        let per_unit = |weight: i64| {
            let (low, high) = if weight < 0 { (-high, -low) } else { (low, high) };
            [low, high].map(|limit| limit.finite().map(|limit| Time(limit.0 / weight.abs())))
        };
        match comparison.terms[..] {
            [(point, weight)] if when.is_always() || when == *active(point) => {
                let ([low, high], window) = (per_unit(weight), &mut self.windows[point]);
                window.earliest = window.earliest.max(low.unwrap_or(Time::ZERO));
                window.latest = window.latest.min(high.unwrap_or(Time::NEVER));
            }
            [(to, weight), (from, opposite)] if weight == -opposite => {
                let [low, high] = per_unit(weight);
                self.lags.extend(low.map(|least| Lag { from, to, least, when: when.clone() }));
                self.lags.extend(high.map(|most| Lag { from: to, to: from, least: -most, when }));
            }
            _ => self.sums.push(Sum { comparison: comparison.clone(), when }),
        }
    }

    /// For each point, whether any bound names it.
    pub fn bound_points(&self) -> Vec<bool> {
        let mut bound: Vec<bool> = self.windows.iter().map(|window| *window != Window::OPEN).collect();
        self.lags
            .iter()
            .flat_map(|lag| [lag.from, lag.to])
            .chain(self.summed_points())
            .for_each(|point| bound[point] = true);
        bound
    }

    pub fn summed_points(&self) -> impl Iterator<Item = usize> + '_ {
        self.sums.iter().flat_map(|sum| &sum.comparison.terms).map(|&(point, _)| point)
    }

    pub fn has_windows(&self) -> bool {
        self.windows.iter().any(|window| *window != Window::OPEN)
    }

    pub fn is_empty(&self) -> bool {
        self.lags.is_empty() && self.sums.is_empty() && !self.has_windows()
    }

    pub fn constants(&self) -> impl Iterator<Item = Time> + '_ {
        let windows = self.windows.iter().flat_map(|window| [window.earliest, window.latest]);
        let sums = self.sums.iter().flat_map(|sum| [sum.comparison.low, sum.comparison.high]).flatten();
        windows.chain(self.lags.iter().map(|lag| lag.least)).chain(sums).filter(|time| time.is_finite())
    }

    /// The same bounds with time running back from `horizon`.
    pub fn mirrored(&self, horizon: Time) -> Timing {
        let window = |window: &Window| Window {
            earliest: (horizon - window.latest).max(Time::ZERO),
            latest: if window.earliest > Time::ZERO { horizon - window.earliest } else { Time::NEVER },
        };
        let sum = |Sum { comparison, when }: &Sum| {
            let total = comparison.value(|_| horizon);
            let (low, high) = (comparison.high.map(|high| total - high), comparison.low.map(|low| total - low));
            Sum { comparison: Comparison { terms: comparison.terms.clone(), low, high }, when: when.clone() }
        };
        Timing {
            windows: self.windows.iter().map(window).collect(),
            lags: self.lags.iter().map(|lag| Lag { from: lag.to, to: lag.from, ..lag.clone() }).collect(),
            sums: self.sums.iter().map(sum).collect(),
        }
    }
}
