//! Works out what a task still asks for, from its rules and the past.

use crate::plan::past::{Occurrence, Past, Sequence};
use crate::routing::cargo::Cargo;
use crate::routing::prize::OpenChoice;
use crate::routing::relaxation::Relaxation;
use crate::routing::remainder::{Pending, Remainder};
use crate::routing::timing::{Closure, PointBound, Window};
use crate::sets::Set;
use crate::task::comparison::Comparison;
use crate::task::formula::{Assignment, Formula};
use crate::task::load::{Amount, Amounts};
use crate::task::order;
use crate::task::rule::{Bound, Moment, Opening, RuleKind};
use crate::task::spec::Spec;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::instance::Instance;
use crate::world::state::{ANYWHERE, State};

/// The time now is rounded, which must not cost a plan that meets a bound exactly.
const ROUNDING_OF_NOW: Time = Time::from_micros(10);
/// A window that no time lies in.
const NO_TIME: Window = Window { earliest: Time::SECOND, latest: Time::ZERO };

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
        for (_, rule) in spec.rules.iter().enumerate().filter(|&(index, _)| is_kept(index)) {
            match &rule.kind {
                RuleKind::Group(members) => draft.add_group(members),
                RuleKind::ReturnToStart => draft.remainder.ends = vec![instance.home],
                RuleKind::End => draft.add_ends(instance.free_ends().collect()),
                RuleKind::Capacity(kind) => {
                    let capacity = spec.load_kinds[*kind].capacity.unwrap_or(Amount::ENDLESS);
                    draft.limited_cargo(past).most[*kind] = capacity + Amount::TOLERANCE;
                }
                RuleKind::OnlyWhatIsAboard(kind) => draft.limited_cargo(past).least[*kind] = -Amount::TOLERANCE,
                _ => {}
            }
        }
        draft.add_stand_ins_if_needed();
        for demand in past.demands_on_choices(spec) {
            draft.add_nogood(&demand.negated());
        }
        for bound in spec.bounds.iter().filter(|bound| is_kept(bound.rule)) {
            let relaxation = relaxations[bound.rule];
            match spec.rules[bound.rule].kind {
                RuleKind::Windows { event, ref windows } => draft.add_windows(event, windows, relaxation),
                RuleKind::FinishBy(time) => draft.remainder.finish_by = draft.counted_from_now(time + relaxation.high),
                _ => draft.add_bound(bound, relaxation),
            }
        }
        for part in instance.world.grid().iter().flat_map(|grid| &grid.margin_parts) {
            draft.add_nogood(&Formula::all([Formula::Region(part.painted_as), part.lifted_if.clone().negated()]));
        }
        let mut remainder = draft.remainder;
        remainder.may_have_offers =
            !remainder.choices.is_empty() || (0..remainder.pending.len()).any(|pending| remainder.may_help(pending));
        remainder
    }

    /// With the demand that each event which has loaded or unloaded something turns out to be due. Other work may become
    /// needless at no harm, but a plan should not count on a load that the task no longer gives it. `None` if no such event
    /// is in doubt.
    pub fn with_loaded_work_due(&self, instance: &Instance, past: &Past) -> Option<Remainder> {
        let loaded = past.events().map(|event| &instance.spec().events[event]).filter(|event| !event.load.is_empty());
        let needless_if = loaded.map(|event| event.when.given(known(instance, past)).negated());
        let in_doubt: Vec<Formula> =
            needless_if.filter(|formula| !formula.is_always() && !formula.is_never()).collect();
        (!in_doubt.is_empty()).then(|| Remainder { nogoods: [self.nogoods.clone(), in_doubt].concat(), ..self.clone() })
    }
}

/// The regions that have been touched, those that cannot be, and the choices that the past has settled.
fn known(instance: &Instance, past: &Past) -> Assignment {
    Assignment {
        touched: past.touched | instance.world.regions_at(instance.start),
        untouched: instance.world.vacant() | past.settled_choices(instance.spec()).untouched,
    }
}

/// With nothing in it yet that a rule asks for.
fn blank_remainder(instance: &Instance, known: Assignment) -> Remainder {
    let spec = instance.spec();
    let open = spec.numbered_choices().filter(|&(number, _)| !(known.touched | known.untouched).has(number));
    Remainder {
        start: instance.start,
        ends: vec![ANYWHERE],
        finish_by: Time::NEVER,
        pace: instance.pace,
        pending: Vec::new(),
        before: Vec::new(),
        groups: Vec::new(),
        bounds: Vec::new(),
        closures: Vec::new(),
        cargo: Cargo::default(),
        choices: open.map(|(number, choice)| OpenChoice { number, worth: choice.worth }).collect(),
        chosen: known.touched & spec.choice_set(),
        is_on_a_matrix: spec.world.is_matrix(),
        may_have_offers: false,
        nogoods: Vec::new(),
    }
}

/// For an event that is done, and that still bears on the rest if it turns out to be due.
struct StandIn {
    event: usize,
    /// It may turn out to be the last one due, so that the route must go on with its groups.
    may_be_last: bool,
    /// What it earns if it is due, where that is still open.
    worth: Worth,
}

fn stand_ins(spec: &Spec, past: &Past, known: Assignment) -> Vec<StandIn> {
    let when = |done: &Occurrence| spec.events[done.event].when.given(known);
    let last_certain = past.done.iter().rposition(|done| when(done).is_always()).unwrap_or(0);
    let mut stand_ins = Vec::new();
    for (position, done) in past.done.iter().enumerate().filter(|(_, done)| !when(done).is_never()) {
        let worth = if when(done).is_always() { 0 } else { spec.events[done.event].worth };
        if position >= last_certain || worth > 0 {
            stand_ins.push(StandIn { event: done.event, may_be_last: position >= last_certain, worth });
        }
    }
    stand_ins
}

/// A remainder that is being filled, and how the task's events map to it.
struct Draft<'a> {
    remainder: Remainder,
    spec: &'a Spec,
    done: Sequence<'a>,
    now: Time,
    known: Assignment,
    /// For each of the task's events, its index among the pending ones.
    index_of: Vec<Option<usize>>,
    /// In order, the events that are done and may need a stand-in.
    stand_ins: Vec<StandIn>,
    /// Their stand-ins, if they get any, are numbered from here on.
    first_stand_in: usize,
}

impl<'a> Draft<'a> {
    fn new(instance: &'a Instance, past: &'a Past) -> Draft<'a> {
        let spec = instance.spec();
        let done = Sequence::new(spec, &past.done);
        let known = known(instance, past);
        let mut remainder = blank_remainder(instance, known);
        let mut index_of = vec![None; spec.events.len()];
        for (index, event) in spec.events.iter().enumerate().filter(|(index, _)| !done.has(*index)) {
            let point = remainder.pending.len();
            index_of[index] = Some(point);
            let is_taken = if event.is_optional { Formula::Taken(point) } else { Formula::ALWAYS };
            let when = Formula::all([event.when.given(known), is_taken]);
            let pending = Pending::stand_in(instance.free_places(index).collect(), when);
            remainder.pending.push(Pending {
                event: Some(index),
                duration: event.duration,
                worth: event.worth,
                ..pending
            });
        }
        let first_stand_in = remainder.pending.len();
        let stand_ins = stand_ins(spec, past, known);
        let mut draft = Draft { remainder, spec, done, now: past.now, known, index_of, stand_ins, first_stand_in };
        for point in 0..first_stand_in {
            // An event that has no place left must not fall due.
            if draft.remainder.pending[point].states.is_empty() {
                draft.forbid(point, Formula::ALWAYS);
                draft.remainder.pending[point].states.push(instance.start);
                draft.remainder.pending[point].when = Formula::NEVER;
            }
        }
        draft
    }

    /// If the condition holds, a pending event must not be done: it is left out if it can be, and else must not fall due.
    fn forbid(&mut self, point: usize, condition: Formula) {
        let when = &mut self.remainder.pending[point].when;
        if when.is_optional() {
            *when = Formula::all([when.clone(), condition.given(self.known).negated()]);
        } else {
            let nogood = Formula::all([when.clone(), condition]);
            self.add_nogood(&nogood);
        }
    }

    fn add_ends(&mut self, mut ends: Vec<State>) {
        ends.sort_unstable();
        ends.dedup();
        if ends.is_empty() {
            self.add_nogood(&Formula::ALWAYS);
        } else {
            self.remainder.ends = ends;
        }
    }

    /// Loads count from when the first limit is set.
    fn limited_cargo(&mut self, past: &Past) -> &mut Cargo {
        if !self.remainder.cargo.is_limited() {
            let aboard = self.spec.aboard_after(past.events());
            let each = |amount: Amount| Amounts::from_elem(amount, aboard.len());
            self.remainder.cargo = Cargo { least: each(-Amount::ENDLESS), most: each(Amount::ENDLESS), aboard };
            for pending in &mut self.remainder.pending {
                pending.load = pending.event.map(|event| self.spec.events[event].load.clone()).unwrap_or_default();
            }
        }
        &mut self.remainder.cargo
    }

    /// For an upper limit.
    fn counted_from_now(&self, time: Time) -> Time {
        if self.now == Time::ZERO { time } else { time - self.now + ROUNDING_OF_NOW }
    }

    /// The event's end gets one window round them all, and a closure for each stretch between two.
    fn add_windows(&mut self, event: usize, windows: &[Opening], relaxation: Relaxation) {
        let relaxed = windows
            .iter()
            .map(|window| Opening { opens: window.opens - relaxation.low, closes: window.closes + relaxation.high });
        let Some(point) = self.index_of[event] else {
            let times = self.done.time(Moment::Start(event)).zip(self.done.time(Moment::End(event)));
            if times
                .is_some_and(|(start, end)| relaxed.clone().all(|window| window.room(start, end) < -Time::TOLERANCE))
            {
                self.add_nogood(&self.when(event));
            }
            return;
        };
        let duration = self.spec.events[event].duration;
        let of_the_end = |window: Opening| Window {
            earliest: window.opens + duration - self.now,
            latest: self.counted_from_now(window.closes),
        };
        let mut ends: Vec<Window> =
            relaxed.map(of_the_end).filter(|end| end.earliest.max(duration) <= end.latest).collect();
        ends.sort_by_key(|end| end.earliest);
        if ends.is_empty() {
            self.forbid(point, Formula::ALWAYS);
        }
        // With no window left it is still bounded, so that a route which has it all the same is given no times.
        let Window { earliest, mut latest } = ends.first().copied().unwrap_or(NO_TIME);
        for end in ends {
            if end.earliest > latest {
                self.remainder.closures.push(Closure { point, after: latest, before: end.earliest });
            }
            latest = latest.max(end.latest);
        }
        let mut comparison = Comparison::between(Some(earliest), Some(latest));
        comparison.add(point, 1);
        self.remainder.bounds.push(PointBound { comparison, when: self.when(event) });
    }

    fn when(&self, event: usize) -> Formula {
        self.spec.events[event].when.given(self.known)
    }

    fn pending_among(&self, events: impl Iterator<Item = usize>) -> Set {
        Set::of(self.first_stand_in + self.stand_ins.len(), events.filter_map(|event| self.index_of[event]))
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
                if let Some(point) = self.index_of[overtaken] {
                    self.forbid(point, self.when(done.event));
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
        let interrupted_if = Formula::any(interrupted_if);
        for member in group.iter() {
            self.forbid(member, interrupted_if.clone());
        }
        if !group.is_empty() {
            for (point, stand_in) in (self.first_stand_in..).zip(&self.stand_ins) {
                if stand_in.may_be_last && members.contains(&stand_in.event) {
                    group.insert(point);
                }
            }
        }
        self.remainder.groups.push(group);
    }

    /// A stand-in is done where the robot is, and before all else.
    fn add_stand_ins_if_needed(&mut self) {
        let has_a_stand_in = |group: &Set| group.iter().any(|member| member >= self.first_stand_in);
        if !self.remainder.groups.iter().any(has_a_stand_in)
            && self.stand_ins.iter().all(|stand_in| stand_in.worth == 0)
        {
            return;
        }
        let mut earlier = self.pending_among(std::iter::empty());
        for (point, &StandIn { event, worth, .. }) in (self.first_stand_in..).zip(&self.stand_ins) {
            let states = vec![self.remainder.start];
            let when = self.when(event);
            self.remainder.pending.push(Pending { worth, ..Pending::stand_in(states, when) });
            self.remainder.before.push(earlier.clone());
            earlier.insert(point);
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
