//! Among the schedules with the least makespan, one that leaves the bounds the most room.
//!
//! Only a limit that a delay can break needs room, as waiting meets the others. All such limits are tightened together
//! as far as can be. Those that can then give no more stay as they are, and the rest are tightened further. So the
//! tightest limit gets the most room, then the next tightest, and so on. No event is put off unless that makes room.

use crate::budget::{Budget, Halt};
use crate::routing::timing::{ChainEntry, Timing, Window, openings};
use crate::sets::Regions;
use crate::solve::fixed_order::order::FixedOrder;
use crate::solve::schedule;
use crate::time::Time;

/// Room is given in whole steps of this.
const STEP: Time = Time::MILLISECOND;
/// The tightest limit always gets its room. The others share this much work, where a trial costs the size squared.
const MOST_WORK: usize = 20_000_000;

/// A limit that a delay can break, by its index among its kind.
#[derive(Clone, Copy)]
enum Limit {
    Latest(usize),
    Lag(usize),
    SumAbove(usize),
    SumBelow(usize),
}

impl FixedOrder {
    /// A time for each entry. `None` if no times meet the bounds.
    pub fn roomiest(&self, budget: &Budget) -> Result<Option<Vec<Time>>, Halt> {
        let Some(earliest) = self.earliest(budget)? else { return Ok(None) };
        let makespan = earliest[earliest.len() - 1];
        let has_free_time = makespan > self.chain.iter().map(|entry| entry.gap).sum();
        let timing = self.timing_with_implied_deadlines(&earliest);
        let limits = self.limits_of(&timing);
        // A deadline has the most room when all is as early as can be.
        if !has_free_time || limits.iter().all(|limit| matches!(limit, Limit::Latest(_))) {
            return Ok(Some(earliest));
        }
        let mut trials = Trials { chain: &self.chain, makespan, best: earliest, count: 0, budget };
        trials.tighten_in_rounds(timing, limits)?;
        Ok(Some(trials.best))
    }

    /// A deadline limits the events before it too. With room for those, a lag cannot take all the free time that would
    /// have let the robot be late on its way to the deadline.
    /// Each event stays in the window that its `earliest` time lies in.
    fn timing_with_implied_deadlines(&self, earliest: &[Time]) -> Timing {
        let mut timing = Timing { closures: Vec::new(), ..self.timing.clone() };
        let mut latest = timing.finish_by;
        for (entry, &time) in self.chain.iter().zip(earliest).rev() {
            if let Some(point) = entry.point {
                let opening = openings(self.timing.closures_of(point)).find(|opening| time <= opening.latest);
                timing.windows[point] = timing.windows[point].common(opening.unwrap_or(Window::OPEN));
                latest = latest.min(timing.windows[point].latest);
                timing.windows[point].latest = latest;
            }
            if latest.is_finite() {
                latest -= entry.gap;
            }
        }
        timing
    }

    /// The last event that a bound names can wait, and so a delay breaks the limit that this event moves towards.
    fn limits_of(&self, timing: &Timing) -> Vec<Limit> {
        let position = self.positions();
        let mut limits = Vec::new();
        for point in self.chain.iter().filter_map(|entry| entry.point) {
            if timing.windows[point].latest.is_finite() {
                limits.push(Limit::Latest(point));
            }
        }
        for (index, lag) in timing.lags.iter().enumerate() {
            if position[lag.from] > position[lag.to] {
                limits.push(Limit::Lag(index));
            }
        }
        for (index, sum) in timing.sums.iter().enumerate() {
            let last = sum.comparison.terms.iter().max_by_key(|term| position[term.variable]);
            if last.is_some_and(|last| last.weight > 0) {
                limits.extend(sum.comparison.high.map(|_| Limit::SumAbove(index)));
            } else {
                limits.extend(sum.comparison.low.map(|_| Limit::SumBelow(index)));
            }
        }
        limits
    }
}

impl Limit {
    /// Under these times, each of which belongs to the point at that `position`.
    fn room(self, timing: &Timing, times: &[Time], position: &[usize]) -> Time {
        let time = |point: usize| times[position[point]];
        let sum = |index: usize| &timing.sums[index].comparison;
        match self {
            Limit::Latest(point) => timing.windows[point].latest - time(point),
            Limit::Lag(index) => time(timing.lags[index].to) - time(timing.lags[index].from) - timing.lags[index].least,
            Limit::SumAbove(index) => sum(index).room_above(sum(index).value(time)),
            Limit::SumBelow(index) => sum(index).room_below(sum(index).value(time)),
        }
    }

    fn tighten(self, timing: &mut Timing, by: Time) {
        match self {
            Limit::Latest(point) => timing.windows[point].latest -= by,
            Limit::Lag(index) => timing.lags[index].least += by,
            Limit::SumAbove(index) => {
                let sum = &mut timing.sums[index].comparison;
                sum.high = sum.high.map(|high| high - by);
            }
            Limit::SumBelow(index) => {
                let sum = &mut timing.sums[index].comparison;
                sum.low = sum.low.map(|low| low + by);
            }
        }
    }
}

fn tightened(timing: &Timing, limits: &[Limit], by: Time) -> Timing {
    let mut timing = timing.clone();
    for limit in limits {
        limit.tighten(&mut timing, by);
    }
    timing
}

/// Tries tighter and tighter bounds on one chain.
struct Trials<'a> {
    chain: &'a [ChainEntry],
    makespan: Time,
    /// The times for the tightest bounds that have been accepted.
    best: Vec<Time>,
    count: usize,
    budget: &'a Budget,
}

impl Trials<'_> {
    fn tighten_in_rounds(&mut self, mut timing: Timing, mut open: Vec<Limit>) -> Result<(), Halt> {
        let most_trials = MOST_WORK / (self.chain.len() + timing.lags.len() + timing.sums.len()).pow(2);
        while !open.is_empty() {
            timing = tightened(&timing, &open, self.most_room(&timing, &open)?);
            let Some(times) = self.times_under(&timing)? else { return Ok(()) };
            self.best = times;
            // They cannot all give another step, so the list gets shorter.
            let mut may_give_more = Vec::new();
            for limit in open {
                if self.count > most_trials {
                    return Ok(());
                }
                may_give_more.push(limit);
                if self.times_under(&tightened(&timing, &may_give_more, STEP))?.is_none() {
                    may_give_more.pop();
                }
            }
            open = may_give_more;
        }
        Ok(())
    }

    /// By how much all these limits can be tightened together.
    fn most_room(&mut self, timing: &Timing, limits: &[Limit]) -> Result<Time, Halt> {
        let position = schedule::positions(timing, self.chain);
        let present = limits.iter().map(|limit| limit.room(timing, &self.best, &position)).min();
        let mut possible = present.unwrap_or_default().max(Time::ZERO).round_down(STEP);
        // The step doubles until it is too long, and is then halved.
        let mut step = STEP;
        while self.times_under(&tightened(timing, limits, possible + step))?.is_some() {
            possible += step;
            step = step * 2;
        }
        while step > STEP {
            step = step / 2;
            if self.times_under(&tightened(timing, limits, possible + step))?.is_some() {
                possible += step;
            }
        }
        Ok(possible)
    }

    /// `None` unless the makespan stays as it is.
    fn times_under(&mut self, timing: &Timing) -> Result<Option<Vec<Time>>, Halt> {
        self.count += 1;
        let times = schedule::earliest(timing, self.chain, Regions::NONE, self.budget)?;
        Ok(times.filter(|times| times[times.len() - 1] <= self.makespan))
    }
}
