//! How much later each event could end, and which bounds have no room left.

use crate::plan::past::{Occurrence, Sequence};
use crate::sets::Regions;
use crate::task::comparison::{Comparison, Term};
use crate::task::rule::{Opening, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;

/// A mission's events in order, done and planned, on a route that touches some regions.
pub(crate) struct Timetable<'a> {
    pub spec: &'a Spec,
    pub occurrences: &'a [Occurrence],
    /// The planned events are the last. For each, how long the robot waits at its place before it starts.
    pub waits: &'a [Time],
    /// With the choices that are true.
    pub touched: Regions,
    pub makespan: Time,
}

/// A bound that binds, over positions in the timetable, with how far its sum may fall and rise.
struct Room {
    rule: usize,
    terms: Vec<Term<usize>>,
    below: Time,
    above: Time,
}

impl Room {
    /// How far a term may be delayed, all else being equal. `None` if there is no limit.
    fn for_delay_of(&self, term: Term<usize>) -> Option<Time> {
        let room = if term.weight > 0 { self.above } else { self.below };
        Some(room.finite()? / term.weight.abs())
    }

    /// How far the terms from position `first` on may be delayed. No event is pushed by more than the delay, so this
    /// much is safe, if not always all there is.
    fn for_delay_from(&self, first: usize) -> Time {
        let weights = || self.terms.iter().filter(|term| term.variable >= first).map(|term| term.weight);
        let rising: i64 = weights().filter(|&weight| weight > 0).sum();
        let falling: i64 = weights().filter(|&weight| weight < 0).map(i64::abs).sum();
        let shared = |room: Time, rate: i64| if room.is_finite() && rate > 0 { room / rate } else { Time::NEVER };
        shared(self.above, rising).min(shared(self.below, falling))
    }
}

impl Timetable<'_> {
    /// For each planned event, the delay that it can take while those before it keep their times and those after it give
    /// way. It is negative if a bound is missed already, and `None` if there is no limit.
    pub fn slacks(&self) -> Vec<Option<Time>> {
        let graph = DelayGraph::new(self);
        let rounded = |slack: Time| if slack.abs() <= Time::TOLERANCE { Time::ZERO } else { slack };
        (self.first_planned()..self.occurrences.len())
            .map(|position| graph.slack(position).finite().map(rounded))
            .collect()
    }

    /// For each planned event, the rules on it that have no room left.
    pub fn binding_rules(&self) -> Vec<Vec<usize>> {
        let mut rules = vec![Vec::new(); self.waits.len()];
        for room in self.rooms().into_iter().filter(|room| room.below.min(room.above) <= Time::TOLERANCE) {
            for planned in room.terms.iter().filter_map(|term| term.variable.checked_sub(self.first_planned())) {
                rules[planned].push(room.rule);
            }
        }
        rules
    }

    fn first_planned(&self) -> usize {
        self.occurrences.len() - self.waits.len()
    }

    fn rooms(&self) -> Vec<Room> {
        let sequence = Sequence::new(self.spec, self.occurrences);
        let mut rooms = Vec::new();
        for bound in self.spec.bounds.iter().filter(|bound| bound.when.holds(self.touched)) {
            let comparison = &bound.comparison;
            if !comparison.variables().all(|moment| sequence.has(moment.event())) {
                continue;
            }
            // A delay moves an event's start and its end alike, so the two count as one.
            let mut by_position = Comparison::between(None, None);
            for term in &comparison.terms {
                by_position.add(sequence.position(term.variable.event()).unwrap_or_default(), term.weight);
            }
            by_position.drop_cancelled_terms();
            let value = comparison.value(|moment| sequence.time(moment).unwrap_or_default());
            let below = comparison.room_below(value);
            let room = Room { rule: bound.rule, terms: by_position.terms, below, above: comparison.room_above(value) };
            rooms.extend(self.for_its_kind(room));
        }
        rooms
    }

    /// Of several windows, only the one that the event lies in counts. The mission's deadline binds its last event.
    fn for_its_kind(&self, room: Room) -> Option<Room> {
        match &self.spec.rules[room.rule].kind {
            RuleKind::Windows { windows, .. } => {
                let Occurrence { start, end, .. } = self.occurrences[room.terms[0].variable];
                let window = Opening::for_start(windows, start)?;
                Some(Room { below: start - window.opens, above: window.closes - end, ..room })
            }
            RuleKind::FinishBy(deadline) => {
                let last = Term { variable: self.occurrences.len().checked_sub(1)?, weight: 1 };
                Some(Room { terms: vec![last], above: *deadline - self.makespan, ..room })
            }
            _ => Some(room),
        }
    }
}

/// A delay passes from one event to the event at position `to`, less `room`.
#[derive(Clone, Copy)]
struct Push {
    to: usize,
    room: Time,
}

/// How a delay spreads through a timetable.
struct DelayGraph {
    pushes: Vec<Vec<Push>>,
    /// The delay that the bounds on each event alone allow.
    own_room: Vec<Time>,
    general_sums: Vec<Room>,
}

impl DelayGraph {
    fn new(timetable: &Timetable<'_>) -> DelayGraph {
        let count = timetable.occurrences.len();
        let mut graph = DelayGraph {
            pushes: vec![Vec::new(); count],
            own_room: vec![Time::NEVER; count],
            general_sums: Vec::new(),
        };
        for (position, wait) in (timetable.first_planned()..).zip(timetable.waits).skip(1) {
            graph.pushes[position - 1].push(Push { to: position, room: Time::ZERO.max(*wait) });
        }
        for room in timetable.rooms() {
            match room.terms[..] {
                [term] => {
                    let own_room = &mut graph.own_room[term.variable];
                    *own_room = room.for_delay_of(term).unwrap_or(Time::NEVER).min(*own_room);
                }
                [one, other] if one.weight == -other.weight => {
                    graph.add_push(one, other, &room);
                    graph.add_push(other, one, &room);
                }
                _ => graph.general_sums.push(room),
            }
        }
        graph
    }

    fn add_push(&mut self, from: Term<usize>, to: Term<usize>, room: &Room) {
        if let Some(room) = room.for_delay_of(from) {
            self.pushes[from.variable].push(Push { to: to.variable, room });
        }
    }

    /// The shortest path from the delayed event to something that cannot give way: a bound of its own, an earlier event,
    /// or a bound that is missed already.
    fn slack(&self, delayed: usize) -> Time {
        // For each event, how much of the delay is taken up before it is reached.
        let mut absorbed = vec![Time::NEVER; self.pushes.len()];
        absorbed[delayed] = Time::ZERO;
        let mut slack = Time::NEVER;
        let mut position = delayed;
        while position < self.pushes.len() {
            slack = slack.min(absorbed[position] + self.own_room[position]);
            let mut next = position + 1;
            for push in &self.pushes[position] {
                let through_here = absorbed[position] + push.room;
                if push.to < delayed || push.room < Time::ZERO {
                    slack = slack.min(through_here);
                } else if through_here < absorbed[push.to] {
                    absorbed[push.to] = through_here;
                    // A push backwards means that the events from there on must be gone through again.
                    next = next.min(push.to);
                }
            }
            position = next;
        }
        self.general_sums.iter().map(|sum| sum.for_delay_from(delayed)).fold(slack, Time::min)
    }
}
