//! Time bounds in the three forms that the solvers tell apart: windows, lags and general sums.
//!
//! They are over *points*. A point is the time at which a pending event ends, and has that event's index.

use crate::task::comparison::{Comparison, Term};
use crate::task::formula::Formula;
use crate::time::Time;

/// A comparison over points that binds if `when` holds and their events are done.
#[derive(Clone, Debug)]
pub(crate) struct PointBound {
    pub comparison: Comparison<usize>,
    pub when: Formula,
}

impl PointBound {
    /// False for a deadline, which no wait ever helps to meet. An upper limit on a lag counts as one too: where nothing
    /// else makes the robot wait, a wait can only lengthen the stretch between two events.
    pub fn may_call_for_a_wait(&self) -> bool {
        let Comparison { terms, low, high } = &self.comparison;
        let allows_no_time = low.is_none_or(|low| low <= Time::ZERO) && high.is_none_or(|high| high >= Time::ZERO);
        let is_window_or_lag = terms.len() == 1 || terms.len() == 2 && terms[0].weight == -terms[1].weight;
        !(allows_no_time && is_window_or_lag)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub earliest: Time,
    pub latest: Time,
}

impl Window {
    pub const OPEN: Window = Window { earliest: Time::ZERO, latest: Time::NEVER };

    pub fn is_open(&self) -> bool {
        *self == Window::OPEN
    }

    pub fn common(self, other: Window) -> Window {
        Window { earliest: self.earliest.max(other.earliest), latest: self.latest.min(other.latest) }
    }
}

/// The stretch between two of an event's windows: its point is no later than `after`, or no earlier than `before`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Closure {
    pub point: usize,
    pub after: Time,
    pub before: Time,
}

impl Closure {
    pub fn holds(&self, time: Time) -> bool {
        self.after < time && time < self.before
    }
}

/// The first time from `time` on that lies in none of one point's closures.
pub(crate) fn next_open(closures: &[Closure], time: Time) -> Time {
    closures.iter().find(|closure| closure.holds(time)).map_or(time, |closure| closure.before)
}

/// Likewise the last such time up to `time`.
pub(crate) fn last_open(closures: &[Closure], time: Time) -> Time {
    closures.iter().find(|closure| closure.holds(time)).map_or(time, |closure| closure.after)
}

/// What one point's closures leave, earliest first. Without any, that is all time.
pub(crate) fn openings(closures: &[Closure]) -> impl Iterator<Item = Window> + '_ {
    (0..=closures.len()).map(|index| Window {
        earliest: index.checked_sub(1).map_or(Time::ZERO, |previous| closures[previous].before),
        latest: closures.get(index).map_or(Time::NEVER, |closure| closure.after),
    })
}

/// `to` comes at least `least` after `from`; an upper bound is a negative lag the other way.
#[derive(Clone, Debug)]
pub(crate) struct Lag {
    pub from: usize,
    pub to: usize,
    pub least: Time,
    pub when: Formula,
}

/// One moment of a route whose order is fixed: at least `gap` after the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ChainEntry {
    /// `None` for the end of the route.
    pub point: Option<usize>,
    pub gap: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    /// One for each point. It binds if the point's event is done.
    pub windows: Vec<Window>,
    pub lags: Vec<Lag>,
    /// All that is neither a window nor a lag.
    pub sums: Vec<PointBound>,
    /// By point, and then by time. Each lies inside its point's window. A rule that ignores them only relaxes the problem.
    pub closures: Vec<Closure>,
    /// The latest makespan. Solvers see it in their horizon.
    pub finish_by: Time,
}

impl Timing {
    /// With no bounds.
    pub fn open(points: usize) -> Timing {
        let windows = vec![Window::OPEN; points];
        Timing { windows, lags: Vec::new(), sums: Vec::new(), closures: Vec::new(), finish_by: Time::NEVER }
    }

    pub fn closures_of(&self, point: usize) -> &[Closure] {
        let first = self.closures.partition_point(|closure| closure.point < point);
        &self.closures[first..self.closures.partition_point(|closure| closure.point <= point)]
    }

    /// Files a bound with at least one term and no zero weight. `active_if` gives the condition of a point's event.
    pub fn add<'a>(&mut self, comparison: &Comparison<usize>, when: Formula, active_if: impl Fn(usize) -> &'a Formula) {
        match comparison.terms[..] {
            [Term { variable: point, weight }] if when.is_always() || when == *active_if(point) => {
                let DividedLimits { low, high } = limits_divided_by(comparison, weight);
                let window = &mut self.windows[point];
                window.earliest = window.earliest.max(low.unwrap_or(Time::ZERO));
                window.latest = window.latest.min(high.unwrap_or(Time::NEVER));
            }
            [first, second] if first.weight == -second.weight => {
                let DividedLimits { low, high } = limits_divided_by(comparison, first.weight);
                if let Some(least) = low {
                    self.lags.push(Lag { from: second.variable, to: first.variable, least, when: when.clone() });
                }
                if let Some(most) = high {
                    self.lags.push(Lag { from: first.variable, to: second.variable, least: -most, when });
                }
            }
            _ => self.sums.push(PointBound { comparison: comparison.clone(), when }),
        }
    }

    /// For each point, whether any bound names it.
    pub fn named_points(&self) -> Vec<bool> {
        let mut is_named: Vec<bool> = self.windows.iter().map(|window| !window.is_open()).collect();
        for lag in &self.lags {
            is_named[lag.from] = true;
            is_named[lag.to] = true;
        }
        for closure in &self.closures {
            is_named[closure.point] = true;
        }
        for point in self.summed_points() {
            is_named[point] = true;
        }
        is_named
    }

    pub fn summed_points(&self) -> impl Iterator<Item = usize> + '_ {
        self.sums.iter().flat_map(|sum| sum.comparison.variables())
    }

    pub fn has_windows(&self) -> bool {
        !self.windows.iter().all(Window::is_open) || !self.closures.is_empty()
    }

    /// False if every order that meets the windows and the lags at all meets them without a wait.
    pub fn may_call_for_a_wait(&self) -> bool {
        self.windows.iter().any(|window| window.earliest > Time::ZERO)
            || self.lags.iter().any(|lag| lag.least > Time::ZERO)
            || !self.closures.is_empty()
    }

    pub fn has_sums(&self) -> bool {
        !self.sums.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.lags.is_empty() && !self.has_sums() && !self.has_windows()
    }

    /// Every finite limit of every bound.
    pub fn constants(&self) -> impl Iterator<Item = Time> + '_ {
        let of_windows = self.windows.iter().flat_map(|window| [window.earliest, window.latest]);
        let of_lags = self.lags.iter().map(|lag| lag.least);
        let of_sums = self.sums.iter().flat_map(|sum| sum.comparison.limits());
        let of_closures = self.closures.iter().flat_map(|closure| [closure.after, closure.before]);
        of_windows.chain(of_lags).chain(of_sums).chain(of_closures).filter(|time| time.is_finite())
    }

    /// The same bounds with time running back from `horizon`.
    pub fn mirrored(&self, horizon: Time) -> Timing {
        let mirror_window = |window: &Window| Window {
            earliest: (horizon - window.latest).max(Time::ZERO),
            latest: if window.earliest > Time::ZERO { horizon - window.earliest } else { Time::NEVER },
        };
        let mirror_sum = |sum: &PointBound| {
            let at_horizon = sum.comparison.value(|_| horizon);
            let comparison = Comparison {
                terms: sum.comparison.terms.clone(),
                low: sum.comparison.high.map(|high| at_horizon - high),
                high: sum.comparison.low.map(|low| at_horizon - low),
            };
            PointBound { comparison, when: sum.when.clone() }
        };
        let mirror_closure = |closure: &Closure| Closure {
            after: horizon - closure.before,
            before: horizon - closure.after,
            ..*closure
        };
        let mut closures: Vec<Closure> = self.closures.iter().map(mirror_closure).collect();
        closures.sort_by_key(|closure| (closure.point, closure.after));
        Timing {
            windows: self.windows.iter().map(mirror_window).collect(),
            closures,
            finish_by: self.finish_by,
            lags: self.lags.iter().map(|lag| Lag { from: lag.to, to: lag.from, ..lag.clone() }).collect(),
            sums: self.sums.iter().map(mirror_sum).collect(),
        }
    }
}

struct DividedLimits {
    low: Option<Time>,
    high: Option<Time>,
}

/// The limits once the comparison is divided through by `weight`, rounded outwards. A negative weight swaps them.
fn limits_divided_by(comparison: &Comparison<usize>, weight: i64) -> DividedLimits {
    let step = Time::MICROSECOND * weight.abs();
    let low = comparison.low.and_then(Time::finite).map(|low| low.round_down(step) / weight);
    let high = comparison.high.and_then(Time::finite).map(|high| high.round_up(step) / weight);
    if weight > 0 { DividedLimits { low, high } } else { DividedLimits { low: high, high: low } }
}
