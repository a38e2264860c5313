//! Exchanges two or three of a complete tour's arcs for shorter ones (2-opt and 3-opt), or moves a job to another stop.

use rand::Rng;
use rand::rngs::SmallRng;

use crate::solve::heuristics::tables::Tables;
use crate::solve::heuristics::times::TimedTour;
use crate::solve::heuristics::tour::{Call, Tour};
use crate::solve::work::Work;
use crate::time::Time;

/// A new arc must lead to one of this many nearest jobs. Nearly all the arcs of a good tour do.
const NEAREST: usize = 8;
/// A random swap stays within this many positions, so that it is quickly mended.
const WIDEST_SWAP: usize = 50;
const MOST_TRIES_TO_SWAP: usize = 10;

const WORK_PER_JOB: Work = 120;
const WORK_PER_SECOND_CUT: Work = 50;
const WORK_PER_CANDIDATE: Work = 12;
const WORK_PER_PAIR_IN_ORDER: Work = 4;
const WORK_PER_CALL_MOVED: Work = 2;

/// It cuts the tour at three gaps, in order, and joins the two segments between them anew. The second may be empty.
#[derive(Clone, Copy)]
struct Exchange {
    gaps: [usize; 3],
    joining: Joining,
}

#[derive(Clone, Copy)]
struct Joining {
    swaps: bool,
    reverses_first: bool,
    reverses_second: bool,
}

const SWAP: Joining = Joining { swaps: true, reverses_first: false, reverses_second: false };
const REVERSAL: Joining = Joining { swaps: false, reverses_first: true, reverses_second: false };
/// Those that replace all three arcs. Only the first keeps the direction of both segments.
const JOININGS: [Joining; 4] = [
    SWAP,
    Joining { reverses_first: true, ..SWAP },
    Joining { reverses_second: true, ..SWAP },
    Joining { reverses_second: true, ..REVERSAL },
];

impl Exchange {
    /// The travel that it saves.
    fn gain(self, tables: &Tables, tour: &Tour) -> Time {
        let [low, middle, high] = self.gaps;
        let travel = |from: usize, to: usize| tour.travel(tables, from, to);
        if middle == high {
            return travel(low, low + 1) + travel(high, high + 1) - travel(low, high) - travel(low + 1, high + 1);
        }
        let first = if self.joining.reverses_first { [middle, low + 1] } else { [low + 1, middle] };
        let second = if self.joining.reverses_second { [high, middle + 1] } else { [middle + 1, high] };
        let [earlier, later] = if self.joining.swaps { [second, first] } else { [first, second] };
        let removed = travel(low, low + 1) + travel(middle, middle + 1) + travel(high, high + 1);
        removed - travel(low, earlier[0]) - travel(earlier[1], later[0]) - travel(later[1], high + 1)
    }

    fn new_position(self, position: usize) -> usize {
        let [low, middle, high] = self.gaps;
        let Joining { swaps, reverses_first, reverses_second } = self.joining;
        if position <= low || position > high {
            position
        } else if position <= middle {
            let turned = if reverses_first { low + 1 + middle - position } else { position };
            if swaps { turned + (high - middle) } else { turned }
        } else {
            let turned = if reverses_second { middle + 1 + high - position } else { position };
            if swaps { turned - (middle - low) } else { turned }
        }
    }

    fn keeps_the_order(self, tables: &Tables, tour: &Tour, work: &mut Work) -> bool {
        let [low, _, high] = self.gaps;
        (low + 1..=high).rev().all(|position| {
            *work += WORK_PER_PAIR_IN_ORDER * (1 + tables.directly_before[tour.calls[position].job].len() as Work);
            let mut earlier =
                tables.directly_before[tour.calls[position].job].iter().filter_map(|&job| tour.position(job));
            earlier.all(|earlier| self.new_position(earlier) < self.new_position(position))
        })
    }

    fn apply(self, tour: &mut Tour, gain: Time) {
        let [low, middle, high] = self.gaps;
        if self.joining.reverses_first {
            tour.calls[low + 1..=middle].reverse();
        }
        if self.joining.reverses_second {
            tour.calls[middle + 1..=high].reverse();
        }
        if self.joining.swaps {
            tour.calls[low + 1..=high].rotate_left(middle - low);
        }
        tour.renumber(low + 1..=high);
        tour.busy -= gain;
    }
}

#[derive(Clone, Default)]
pub(super) struct Exchanger {
    pub work: Work,
    /// Jobs whose arcs have changed since they were last looked at.
    changed: Vec<usize>,
    trial: TimedTour,
}

impl Exchanger {
    fn note_change(&mut self, job: usize) {
        if !self.changed.contains(&job) {
            self.changed.push(job);
        }
    }

    /// Swaps two neighbouring segments at random, whatever that costs. False if it finds no swap that is allowed.
    pub fn swap_at_random(&mut self, tables: &Tables, timed: &mut TimedTour, random: &mut SmallRng) -> bool {
        let gaps = timed.tour.gaps();
        (0..MOST_TRIES_TO_SWAP).take_while(|_| gaps > 2).any(|_| {
            let width = random.random_range(2..gaps.min(WIDEST_SWAP));
            let low = random.random_range(0..gaps - width);
            let exchange = Exchange { gaps: [low, low + random.random_range(1..width), low + width], joining: SWAP };
            self.attempt(tables, timed, exchange, Time::NEVER)
        })
    }

    /// Makes improving moves around these jobs and those of its last swap, until there are none.
    pub fn descend(&mut self, tables: &Tables, timed: &mut TimedTour, jobs: impl Iterator<Item = usize>) {
        self.changed.extend(jobs);
        while let Some(job) = self.changed.pop() {
            self.work += WORK_PER_JOB;
            let Some(position) = timed.tour.position(job) else { continue };
            let has_moved = self.change_stop(tables, timed, position)
                || position < timed.tour.gaps() && self.replace_arc(tables, timed, position, position)
                || tables.is_symmetric && position > 0 && self.replace_arc(tables, timed, position, position - 1);
            if has_moved {
                self.note_change(job);
            }
        }
    }

    /// Looks for an exchange that gives the call at `position` a shorter arc than the one across `gap`. As in Lin and
    /// Kernighan's search, each arc that is added must leave some of the gain so far.
    fn replace_arc(&mut self, tables: &Tables, timed: &mut TimedTour, position: usize, gap: usize) -> bool {
        let removed = timed.tour.travel(tables, gap, gap + 1);
        for &near in tables.neighbours[timed.tour.calls[position].job].iter().take(NEAREST) {
            let Some(target) = timed.tour.position(near) else { continue };
            let gain = removed - timed.tour.travel(tables, position, target);
            if gain <= Time::ZERO {
                continue;
            }
            for Cut { gap: second_gap, freed } in cuts_at(tables, timed.tour.gaps(), target) {
                if second_gap == gap {
                    continue;
                }
                let [low, high] = [gap.min(second_gap), gap.max(second_gap)];
                let reversal = Exchange { gaps: [low, high, high], joining: REVERSAL };
                let gain = gain + timed.tour.travel(tables, second_gap, second_gap + 1);
                if tables.is_symmetric && self.improve(tables, timed, reversal)
                    || self.cut_a_third_arc(tables, timed, [low, high], freed, gain)
                {
                    return true;
                }
            }
        }
        false
    }

    fn cut_a_third_arc(
        &mut self,
        tables: &Tables,
        timed: &mut TimedTour,
        gaps: [usize; 2],
        freed: usize,
        gain: Time,
    ) -> bool {
        self.work += WORK_PER_SECOND_CUT;
        let joinings = if tables.is_symmetric { &JOININGS[..] } else { &JOININGS[..1] };
        for &near in tables.neighbours[timed.tour.calls[freed].job].iter().take(NEAREST) {
            let Some(target) = timed.tour.position(near) else { continue };
            if timed.tour.travel(tables, freed, target) >= gain {
                break;
            }
            for third in cuts_at(tables, timed.tour.gaps(), target).filter(|cut| !gaps.contains(&cut.gap)) {
                let [low, high] = gaps;
                let gaps = [low.min(third.gap), third.gap.clamp(low, high), high.max(third.gap)];
                if joinings.iter().any(|&joining| self.improve(tables, timed, Exchange { gaps, joining })) {
                    return true;
                }
            }
        }
        false
    }

    fn improve(&mut self, tables: &Tables, timed: &mut TimedTour, exchange: Exchange) -> bool {
        self.work += WORK_PER_CANDIDATE;
        exchange.gain(tables, &timed.tour) > Time::ZERO && self.attempt(tables, timed, exchange, timed.cost(tables))
    }

    /// Makes the exchange if the tour stays valid and costs less than `limit`, and says whether it did.
    fn attempt(&mut self, tables: &Tables, timed: &mut TimedTour, exchange: Exchange, limit: Time) -> bool {
        if tables.is_ordered && !exchange.keeps_the_order(tables, &timed.tour, &mut self.work) {
            return false;
        }
        let gain = exchange.gain(tables, &timed.tour);
        let ends = exchange.gaps.map(|gap| [gap, gap + 1].map(|position| timed.tour.calls[position].job));
        self.work += WORK_PER_CALL_MOVED * (exchange.gaps[2] - exchange.gaps[0]) as Work;
        let is_made = self.make(tables, timed, limit, |tour| exchange.apply(tour, gain));
        for &job in ends.as_flattened().iter().filter(|_| is_made) {
            self.note_change(job);
        }
        is_made
    }

    fn change_stop(&mut self, tables: &Tables, timed: &mut TimedTour, position: usize) -> bool {
        let tour = &timed.tour;
        let Call { job, stop: old } = tour.calls[position];
        if tables.stops[job].len() == 1 {
            return false;
        }
        let [previous, next] = [tour.calls[position - 1], tour.calls[position + 1]];
        let by_way_of = |stop: usize| tables.travel(previous.stop, stop) + tables.travel(stop, next.stop);
        let stop = tables.stops[job].iter().copied().min_by_key(|&stop| by_way_of(stop)).unwrap_or(old);
        let gain = by_way_of(old) - by_way_of(stop);
        let change = |tour: &mut Tour| {
            tour.calls[position].stop = stop;
            tour.busy -= gain;
        };
        let is_made = gain > Time::ZERO && self.make(tables, timed, timed.cost(tables), change);
        if is_made {
            self.note_change(previous.job);
            self.note_change(next.job);
        }
        is_made
    }

    /// Where groups, loads or time bounds may forbid a change, it is first made to a copy.
    fn make(&mut self, tables: &Tables, timed: &mut TimedTour, limit: Time, change: impl FnOnce(&mut Tour)) -> bool {
        if !tables.is_timed && tables.problem.groups.is_empty() && !tables.problem.cargo.is_limited() {
            change(&mut timed.tour);
            return true;
        }
        let trial = &mut self.trial;
        self.work += WORK_PER_CALL_MOVED * timed.tour.calls.len() as Work;
        trial.tour.copy_from(&timed.tour);
        change(&mut trial.tour);
        trial.tour.weigh(tables);
        let is_valid = trial.tour.overload <= timed.tour.overload
            && trial.tour.keeps_the_groups(tables)
            && trial.retime(tables, limit - trial.tour.busy - trial.tour.overload - Time::MICROSECOND, &mut self.work);
        if is_valid {
            std::mem::swap(timed, trial);
        }
        is_valid
    }
}

/// An arc that is removed to make way for one into a call, and the position at its other end.
struct Cut {
    gap: usize,
    freed: usize,
}

/// Where legs differ by direction, no segment is reversed, so only the arc into the call can make way.
fn cuts_at(tables: &Tables, gaps: usize, position: usize) -> impl Iterator<Item = Cut> + use<> {
    let before = position.checked_sub(1).map(|gap| Cut { gap, freed: gap });
    let after = (tables.is_symmetric && position < gaps).then_some(Cut { gap: position, freed: position + 1 });
    before.into_iter().chain(after)
}
