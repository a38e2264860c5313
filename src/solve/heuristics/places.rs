//! Where in a tour a job may go, and what that would cost. A place that passes here may still break a cycle of lags.

use std::ops::Range;

use crate::routing::timing::next_open;
use crate::solve::heuristics::overload;
use crate::solve::heuristics::tables::Tables;
use crate::solve::heuristics::times::{OwnTimes, Pass, TimedTour, shortest};
use crate::solve::heuristics::tour::{Call, Tour};
use crate::solve::work::Work;
use crate::time::Time;

/// With more gaps than this, it may look only beside so many near jobs.
const LONG_TOUR: usize = 100;
const NEAR_JOBS: usize = 12;

const WORK_PER_JOB: Work = 250;
const WORK_PER_GAP: Work = 10;
const WORK_PER_TIMED_GAP: Work = 10;

/// A place for a job, as far as can be told without timing the tour anew.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub gap: usize,
    pub call: Call,
    /// What it adds to the tour's cost, with a guess at what the bundle's next job will.
    pub cost: Time,
    pub times: OwnTimes,
}

/// With scratch space, which spares the walker allocations.
#[derive(Clone, Default)]
pub(super) struct Places {
    pub found: Vec<Place>,
    pub work: Work,
    gaps: Vec<usize>,
    /// For each gap: the longest detour that the spans across it allow, and the least detour of a follower there.
    room: Vec<Time>,
    follower_detours: Vec<Time>,
    /// For each gap, what the job would add to the overload there.
    overloads: Vec<Time>,
}

impl Places {
    /// In the order of their gaps. The jobs `to_come` will be placed next.
    pub fn list(&mut self, tables: &Tables, timed: &TimedTour, job: usize, to_come: &[usize]) {
        let tour = &timed.tour;
        self.list_gaps(tables, tour, job);
        let follower = to_come.first().copied().filter(|&follower| tables.before[follower].has(job));
        self.work += WORK_PER_JOB + WORK_PER_GAP * (self.gaps.len() * tables.stops[job].len()) as Work;
        self.found.clear();
        for &gap in self.gaps.iter().filter(|&&gap| keeps_the_groups(tables, tour, gap, job)) {
            for &stop in &tables.stops[job] {
                let call = Call { job, stop };
                self.found.push(Place { gap, call, cost: tour.detour(tables, gap, call), times: OwnTimes::default() });
            }
        }
        if tables.is_timed {
            self.time_places(tables, timed, job);
        } else {
            for place in &mut self.found {
                place.cost += place.cost;
            }
        }
        if let Some(follower) = follower {
            self.add_follower(tables, timed, job, follower);
        }
        if tables.problem.cargo.is_limited() {
            self.work += 2 * WORK_PER_GAP * (tour.gaps() * tables.least_change.len()) as Work;
            self.overloads.resize(tour.gaps(), Time::ZERO);
            overload::rises(tables, tour.jobs(), job, to_come, &mut self.overloads);
            for place in &mut self.found {
                place.cost += self.overloads[place.gap];
            }
        }
    }

    /// In a long tour that only its length constrains, the best gap nearly always lies beside a near job.
    fn list_gaps(&mut self, tables: &Tables, tour: &Tour, job: usize) {
        self.gaps.clear();
        if tables.is_unconstrained() && tour.gaps() > LONG_TOUR {
            for position in tables.neighbours[job].iter().filter_map(|&near| tour.position(near)).take(NEAR_JOBS) {
                self.gaps.extend(position.saturating_sub(1)..tour.gaps().min(position + 1));
            }
            self.gaps.sort_unstable();
            self.gaps.dedup();
            self.work += WORK_PER_JOB;
        }
        if self.gaps.is_empty() {
            self.gaps.extend(gaps_in_order(tables, tour, job));
        }
    }

    /// Drops the places that plainly break a bound, and adds to the others' costs what they add to the makespan.
    fn time_places(&mut self, tables: &Tables, timed: &TimedTour, job: usize) {
        let TimedTour { tour, times } = timed;
        let spans = self.find_room(tables, timed, job);
        let window = tables.windows[job];
        let mut tied = OwnTimes { earliest: window.earliest, tail: tables.least_tail[job], urgency: -window.latest };
        for tie in tables.ties.backwards[job].iter().filter(|tie| tour.position(tie.other).is_some()) {
            tied.earliest = tied.earliest.max(times.earliest[tie.other] + tie.least);
        }
        for tie in tables.ties.forwards[job].iter().filter(|tie| tour.position(tie.other).is_some()) {
            tied.tail = tied.tail.max(times.tail[tie.other] + tie.least);
            tied.urgency = tied.urgency.max(times.urgency[tie.other] + tie.least);
        }
        let makespan = timed.makespan(tables);
        let closures = tables.closures(job);
        self.work += WORK_PER_TIMED_GAP * self.found.len() as Work;
        self.found.retain_mut(|place| {
            let previous = tour.calls[place.gap];
            let next = tour.calls[place.gap + 1];
            let step_in = tables.travel(previous.stop, place.call.stop) + tables.stay[job];
            let step_out = tables.travel(place.call.stop, next.stop) + tables.stay[next.job];
            let fits_the_spans = tables.limits.is_empty()
                || place.cost <= self.room[place.gap]
                    && times.unhindered[previous.job] + step_in <= spans.latest_end
                    && times.unhindered[next.job] - step_out >= spans.earliest_end;
            place.times = OwnTimes {
                earliest: next_open(closures, tied.earliest.max(times.earliest[previous.job] + step_in)),
                tail: tied.tail.max(times.tail[next.job] + step_out),
                urgency: tied.urgency.max(times.urgency[next.job] + step_out),
            };
            place.cost += (place.times.earliest + place.times.tail - makespan).max(Time::ZERO);
            fits_the_spans && place.times.earliest <= -place.times.urgency
        });
    }

    /// Fills in the room of each gap, and gives what the job's own spans allow.
    fn find_room(&mut self, tables: &Tables, timed: &TimedTour, job: usize) -> UnhinderedWindow {
        let TimedTour { tour, times } = timed;
        let mut own = UnhinderedWindow { earliest_end: -Time::NEVER, latest_end: Time::NEVER };
        self.room.clear();
        self.room.resize(tour.gaps(), Time::NEVER);
        for limit in &tables.limits {
            let slack = times.slack(&mut Pass { tables, tour, work: &mut self.work }, limit);
            for span in &limit.spans {
                let from = span.from.unwrap_or(tables.start());
                let share = |slack: Time| if span.weight == 1 { slack } else { slack / span.weight };
                let longest =
                    || if limit.spans.len() > 1 { share(slack) + shortest(tables, span) } else { share(limit.most) };
                match (tour.position(from), tour.position(span.to)) {
                    (Some(first), Some(last)) if first < last => {
                        self.work += (last - first) as Work;
                        for room in &mut self.room[first..last] {
                            *room = share(slack).min(*room);
                        }
                    }
                    (Some(_), None) if span.to == job => {
                        own.latest_end = own.latest_end.min(times.unhindered[from] + longest());
                    }
                    (None, Some(_)) if from == job => {
                        own.earliest_end = own.earliest_end.max(times.unhindered[span.to] - longest());
                    }
                    _ => {}
                }
            }
        }
        own
    }

    /// Adds to each place the least detour of the follower after it, within the longest time between the two.
    fn add_follower(&mut self, tables: &Tables, timed: &TimedTour, job: usize, follower: usize) {
        let TimedTour { tour, times } = timed;
        let Some(first_gap) = self.found.first().map(|place| place.gap) else { return };
        let ties_back = tables.ties.forwards[follower].iter().filter(|tie| tie.other == job && tie.least <= Time::ZERO);
        let longest = ties_back.map(|tie| -tie.least).min();
        let calls = || tables.stops[follower].iter().map(|&stop| Call { job: follower, stop });
        self.work += 2 * WORK_PER_GAP * ((tour.gaps() - first_gap) * tables.stops[follower].len()) as Work;
        let detours = &mut self.follower_detours;
        detours.clear();
        detours.resize(tour.gaps() + 1, Time::NEVER);
        for gap in (first_gap..tour.gaps()).rev() {
            let here = calls().map(|call| tour.detour(tables, gap, call)).min().unwrap_or(Time::NEVER);
            // Without a limit, each entry stands for all later gaps too.
            detours[gap] = if longest.is_some() { here } else { here.min(detours[gap + 1]) };
        }
        for place in &mut self.found {
            let next = tour.calls[place.gap + 1];
            let by_way_of =
                |call: Call| tables.travel(place.call.stop, call.stop) + tables.travel(call.stop, next.stop);
            let directly = calls().map(by_way_of).min().unwrap_or(Time::NEVER) + tables.stay[follower];
            let mut least = directly - tables.travel(place.call.stop, next.stop);
            match longest {
                None => least = least.min(detours[place.gap + 1]),
                Some(longest) => {
                    let closes = times.unhindered[next.job] + longest - tables.stay[follower] - tables.stay[next.job];
                    let is_in_reach = |&gap: &usize| times.unhindered[tour.calls[gap].job] <= closes;
                    for gap in (place.gap + 1..tour.gaps()).take_while(is_in_reach) {
                        self.work += WORK_PER_GAP / 2;
                        least = least.min(detours[gap]);
                    }
                }
            }
            place.cost += if tables.may_wait { least } else { least + least };
        }
    }
}

/// When a job may end, on the clock of a robot that never waits.
struct UnhinderedWindow {
    earliest_end: Time,
    latest_end: Time,
}

/// The gaps after all the job's predecessors, and before all its successors.
fn gaps_in_order(tables: &Tables, tour: &Tour, job: usize) -> Range<usize> {
    let first = tables.before[job].iter().filter_map(|earlier| tour.position(earlier)).max();
    let end = tables.after[job].iter().filter_map(|later| tour.position(later)).min();
    first.unwrap_or(0)..end.unwrap_or(tour.gaps())
}

/// A member must join those of its group that are placed, and an outsider must not part them.
fn keeps_the_groups(tables: &Tables, tour: &Tour, gap: usize, job: usize) -> bool {
    let groups = &tables.problem.groups;
    let previous = tour.calls[gap].job;
    let next = tour.calls[gap + 1].job;
    let joins = |group: &usize| {
        tables.groups_of[previous].contains(group)
            || tables.groups_of[next].contains(group)
            || groups[*group].iter().all(|member| tour.position(member).is_none())
    };
    let parts = |group: &usize| tables.groups_of[next].contains(group) && !tables.groups_of[job].contains(group);
    groups.is_empty() || tables.groups_of[job].iter().all(joins) && !tables.groups_of[previous].iter().any(parts)
}
