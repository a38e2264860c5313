//! What a task still asks for, given what has happened so far. Time 0 is now.

use crate::plan::past::{Occurrence, Past, Sequence};
use crate::routing::relaxation::Relaxation;
use crate::routing::timing::PointBound;
use crate::sets::{Regions, Set, close_transitively};
use crate::task::comparison::Comparison;
use crate::task::formula::{Assignment, Formula, Polarity};
use crate::task::order;
use crate::task::rule::{Bound, Moment, RuleKind};
use crate::task::spec::Spec;
use crate::time::Time;
use crate::world::instance::Instance;
use crate::world::pace::Pace;
use crate::world::state::{ANYWHERE, State};

/// The time now is rounded, which must not cost a plan that meets a bound exactly.
const ROUNDING_OF_NOW: Time = Time::from_micros(10);

/// An event that is not yet done.
#[derive(Clone, Debug)]
pub(crate) struct Pending {
    /// Its index in the task. `None` for a stand-in that keeps a group in progress unbroken.
    pub event: Option<usize>,
    pub states: Vec<State>,
    pub duration: Time,
    pub when: Formula,
}

/// All its sets and bounds are over indices into `pending`.
#[derive(Clone, Debug)]
pub(crate) struct Remainder {
    pub start: State,
    /// Home, or [`ANYWHERE`].
    pub finish: State,
    pub pace: Pace,
    pub pending: Vec<Pending>,
    pub before: Vec<Set>,
    pub groups: Vec<Set>,
    pub bounds: Vec<PointBound>,
    /// Formulas that must end up false.
    pub nogoods: Vec<Formula>,
}

impl Remainder {
    pub fn as_written(instance: &Instance, past: &Past) -> Remainder {
        Remainder::relaxed(instance, past, &Relaxation::none(instance.spec()))
    }

    /// `relaxations` has one for each rule.
    pub fn relaxed(instance: &Instance, past: &Past, relaxations: &[Relaxation]) -> Remainder {
        let spec = instance.spec();
        let is_kept = |rule: usize| !relaxations[rule].dropped;
        let mut draft = Draft::new(instance, past);

        let drops_any = relaxations.iter().any(|relaxation| relaxation.dropped);
        let relaxed_order = if drops_any { order::predecessors(spec, is_kept).ok() } else { None };
        draft.add_order(relaxed_order.as_ref().unwrap_or(&spec.before));
        for (index, rule) in spec.rules.iter().enumerate() {
            match &rule.kind {
                RuleKind::Group(members) if is_kept(index) => draft.add_group(members),
                RuleKind::ReturnToStart if is_kept(index) => draft.remainder.finish = instance.home,
                _ => {}
            }
        }
        draft.add_stand_ins_if_needed();
        for bound in spec.bounds.iter().filter(|bound| is_kept(bound.rule)) {
            draft.add_bound(bound, relaxations[bound.rule]);
        }
        for part in instance.world.grid().iter().flat_map(|grid| &grid.margin_parts) {
            draft.add_nogood(&Formula::all([Formula::Region(part.painted_as), part.lifted_if.clone().negated()]));
        }
        draft.remainder
    }

    /// With only the pending events that `keep` accepts. No bound may name the others.
    pub fn only(&self, keep: impl Fn(usize) -> bool) -> Remainder {
        let mut fewer = self.clone();
        for (index, pending) in fewer.pending.iter_mut().enumerate() {
            if !keep(index) {
                pending.when = Formula::NEVER;
            }
        }
        fewer
    }

    /// Adds to the order that these events of the task come one after the other.
    pub fn keep_order(&mut self, events: &[usize]) {
        let points: Vec<usize> = events.iter().filter_map(|&event| self.point_of(event)).collect();
        for pair in points.windows(2) {
            self.before[pair[1]].insert(pair[0]);
        }
        close_transitively(&mut self.before, |_| true);
    }

    /// The index of one of the task's events among the pending ones, which are in the task's order.
    pub fn point_of(&self, event: usize) -> Option<usize> {
        self.pending.binary_search_by_key(&event, |pending| pending.event.unwrap_or(usize::MAX)).ok()
    }

    /// How regions bear on what a plan must do.
    pub fn polarity(&self) -> Polarity {
        let of_events = self.pending.iter().map(|pending| &pending.when);
        let of_bounds = self.bounds.iter().map(|bound| &bound.when);
        Polarity::of(of_events.chain(of_bounds).chain(&self.nogoods))
    }

    /// Every state that a route may stop at.
    pub fn states(&self) -> impl Iterator<Item = State> + '_ {
        self.pending.iter().flat_map(|pending| &pending.states).copied().chain([self.start, self.finish])
    }
}

/// A remainder that is being filled, and how the task's events map to it.
struct Draft<'a> {
    remainder: Remainder,
    spec: &'a Spec,
    done: Sequence<'a>,
    now: Time,
    /// The regions that have been touched, and those that cannot be.
    known: Assignment,
    /// For each of the task's events, its index among the pending ones.
    index_of: Vec<Option<usize>>,
    /// The events that are done and may turn out to be the last one due, in order.
    may_be_last: Vec<usize>,
    /// Their stand-ins, if they get any, are numbered from here on.
    first_stand_in: usize,
}

impl<'a> Draft<'a> {
    fn new(instance: &'a Instance, past: &'a Past) -> Draft<'a> {
        let spec = instance.spec();
        let done = Sequence::new(spec, &past.done);
        let known = Assignment {
            touched: past.touched | instance.world.regions_at(instance.start),
            untouched: instance.world.grid().map_or(Regions::NONE, |grid| grid.vacant),
        };
        let mut pending = Vec::new();
        let mut nogoods = Vec::new();
        let mut index_of = vec![None; spec.events.len()];
        for (index, event) in spec.events.iter().enumerate().filter(|(index, _)| !done.has(*index)) {
            index_of[index] = Some(pending.len());
            let mut states: Vec<State> = instance.free_places(index).collect();
            let mut when = event.when.given(known);
            // An event that has no place left must not fall due.
            if states.is_empty() {
                states.push(instance.start);
                nogoods.push(std::mem::replace(&mut when, Formula::NEVER));
            }
            pending.push(Pending { event: Some(index), states, duration: event.duration, when });
        }
        let first_stand_in = pending.len();
        let when = |done: &Occurrence| spec.events[done.event].when.given(known);
        let since_last_certain = &past.done[past.done.iter().rposition(|done| when(done).is_always()).unwrap_or(0)..];
        let may_be_last =
            since_last_certain.iter().filter(|done| !when(done).is_never()).map(|done| done.event).collect();
        let remainder = Remainder {
            start: instance.start,
            finish: ANYWHERE,
            pace: instance.pace,
            pending,
            before: Vec::new(),
            groups: Vec::new(),
            bounds: Vec::new(),
            nogoods,
        };
        Draft { remainder, spec, done, now: past.now, known, index_of, may_be_last, first_stand_in }
    }

    fn when(&self, event: usize) -> Formula {
        self.spec.events[event].when.given(self.known)
    }

    fn pending_among(&self, events: impl Iterator<Item = usize>) -> Set {
        Set::of(self.first_stand_in + self.may_be_last.len(), events.filter_map(|event| self.index_of[event]))
    }

    fn add_nogood(&mut self, formula: &Formula) {
        let open = formula.given(self.known);
        if !open.is_never() {
            self.remainder.nogoods.push(open);
        }
    }

    fn add_order(&mut self, before: &[Set]) {
        for (event, earlier) in before.iter().enumerate() {
            if !self.done.has(event) {
                self.remainder.before.push(self.pending_among(earlier.iter()));
            }
        }
        // It is too late for an event that had to come before one that is done, so the two must not both be due.
        for done in self.done.occurrences {
            for overtaken in before[done.event].iter() {
                if !self.done.has(overtaken) {
                    self.add_nogood(&Formula::all([self.when(overtaken), self.when(done.event)]));
                }
            }
        }
    }

    fn add_group(&mut self, members: &[usize]) {
        let mut begun_if = Vec::new();
        let mut interrupted_if = Vec::new();
        for done in self.done.occurrences {
            let when = self.when(done.event);
            if members.contains(&done.event) {
                self.add_nogood(&Formula::all([Formula::any(interrupted_if.clone()), when.clone()]));
                begun_if.push(when);
            } else {
                interrupted_if.push(Formula::all([Formula::any(begun_if.clone()), when]));
            }
        }
        // A group that an outsider has interrupted must have no member left to do.
        let mut group = self.pending_among(members.iter().copied());
        let goes_on_if = Formula::any(group.iter().map(|member| self.remainder.pending[member].when.clone()));
        self.add_nogood(&Formula::all([Formula::any(interrupted_if), goes_on_if]));
        if !group.is_empty() {
            for (stand_in, event) in (self.first_stand_in..).zip(&self.may_be_last) {
                if members.contains(event) {
                    group.insert(stand_in);
                }
            }
        }
        self.remainder.groups.push(group);
    }

    /// Whether a group is in progress depends on which of the events that are done is the last one due. Each that may be
    /// gets a stand-in, where the robot is and before all else, so that the route goes on with that event's groups.
    fn add_stand_ins_if_needed(&mut self) {
        let has_a_stand_in = |group: &Set| group.iter().any(|member| member >= self.first_stand_in);
        if !self.remainder.groups.iter().any(has_a_stand_in) {
            return;
        }
        let mut earlier = self.pending_among(std::iter::empty());
        for (stand_in, &event) in (self.first_stand_in..).zip(&self.may_be_last) {
            let states = vec![self.remainder.start];
            let when = self.when(event);
            self.remainder.pending.push(Pending { event: None, states, duration: Time::ZERO, when });
            self.remainder.before.push(earlier.clone());
            earlier.insert(stand_in);
        }
        for before in &mut self.remainder.before[..self.first_stand_in] {
            before.add_all(&earlier);
        }
    }

    fn add_bound(&mut self, bound: &Bound, relaxation: Relaxation) {
        let comparison = self.restated(&bound.comparison, relaxation);
        if !comparison.terms.is_empty() {
            self.remainder.bounds.push(PointBound { comparison, when: bound.when.given(self.known) });
        } else if comparison.room(Time::ZERO) < -Time::TOLERANCE {
            self.add_nogood(&bound.when);
        }
    }

    /// The comparison over the end times, counted from now, of the pending events.
    fn restated(&self, comparison: &Comparison<Moment>, relaxation: Relaxation) -> Comparison<usize> {
        let constant = comparison.value(|moment| match (self.done.time(moment), moment) {
            (Some(time), _) => time,
            (None, Moment::Start(event)) => self.now - self.spec.events[event].duration,
            (None, Moment::End(_)) => self.now,
        });
        let mut restated = Comparison::between(
            comparison.low.map(|low| low - relaxation.low - constant),
            comparison.high.map(|high| high + relaxation.high - constant),
        );
        for term in &comparison.terms {
            if let Some(index) = self.index_of[term.variable.event()] {
                restated.add(index, term.weight);
            }
        }
        restated.drop_cancelled_terms();

        let weight_of_now: i64 = restated.terms.iter().map(|term| term.weight).sum();
        if self.now != Time::ZERO && weight_of_now > 0 {
            restated.high = restated.high.map(|high| high + ROUNDING_OF_NOW);
        } else if self.now != Time::ZERO && weight_of_now < 0 {
            restated.low = restated.low.map(|low| low - ROUNDING_OF_NOW);
        }
        restated
    }
}
