//! What a task still asks for, given what has happened so far. Time 0 is now.

use crate::Time;
use crate::sets::{Regions, Set};
use crate::task::{Comparison, Formula, Moment, Polarity, RuleKind, Spec};
use crate::world::{ANYWHERE, Site, State};

/// The part of a mission that can no longer change. An event in progress counts as done, and `now` is its end.
#[derive(Clone, Debug, Default)]
pub(crate) struct Past {
    pub now: Time,
    pub done: Vec<Performed>,
    pub touched: Regions,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Performed {
    pub event: usize,
    pub start: Time,
    pub end: Time,
}

/// How far a rule's bounds are moved outwards. Rules are eased to explain and to mend an infeasible task.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Easing {
    pub dropped: bool,
    pub low: Time,
    pub high: Time,
}

impl Easing {
    pub const DROPPED: Easing = Easing { dropped: true, low: Time::ZERO, high: Time::ZERO };

    /// Eases each rule by its `amount` on the sides that hurrying helps to meet, or with `waits` on all sides.
    pub fn of_hurry(spec: &Spec, amount: &dyn Fn(usize) -> Time, waits: bool) -> Vec<Easing> {
        let mut easing = vec![Easing::default(); spec.rules.len()];
        for bound in
            spec.bounds.iter().filter(|bound| !matches!(spec.rules[bound.rule].kind, RuleKind::Earliest { .. }))
        {
            let side = |hurries: bool| if hurries || waits { amount(bound.rule) } else { Time::ZERO };
            easing[bound.rule].low = side(bound.comparison.low.is_some_and(|low| low < Time::ZERO));
            easing[bound.rule].high = side(bound.comparison.high.is_some_and(|high| high >= Time::ZERO));
        }
        easing
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Demand {
    /// `None` for the stand-in that keeps a group in progress unbroken.
    pub event: Option<usize>,
    pub states: Vec<State>,
    pub duration: Time,
    pub when: Formula,
}

#[derive(Clone, Debug)]
pub(crate) struct Demands {
    pub start: State,
    /// Home, or [`ANYWHERE`].
    pub finish: State,
    pub list: Vec<Demand>,
    pub before: Vec<Set>,
    pub groups: Vec<Set>,
    /// Over the end times of demands, each with the condition under which it binds.
    pub bounds: Vec<(Comparison<usize>, Formula)>,
    /// Formulas that must end up false.
    pub taboos: Vec<Formula>,
}

impl Demands {
    /// With no rule eased.
    pub fn as_written(site: &Site, past: &Past) -> Demands {
        Demands::new(site, past, &vec![Easing::default(); site.task.0.rules.len()])
    }

    /// `easing` has an entry for each rule.
    pub fn new(site: &Site, past: &Past, easing: &[Easing]) -> Demands {
        let spec = &*site.task.0;
        let kept = |rule: usize| !easing[rule].dropped;
        let returns =
            spec.rules.iter().enumerate().any(|(index, rule)| matches!(rule.kind, RuleKind::Return) && kept(index));
        let terrain = site.world.terrain();
        let touched = past.touched | site.world.regions_at(site.start);
        let vacant = terrain.map_or(Regions::NONE, |terrain| terrain.vacant);
        let known = |region: usize| if touched.has(region) { Some(true) } else { vacant.has(region).then_some(false) };
        let when: Vec<Formula> = spec.events.iter().map(|event| event.when.given(&known)).collect();
        let mut done = vec![None; spec.events.len()];
        past.done.iter().for_each(|performed| done[performed.event] = Some(*performed));

        let events: Vec<usize> = (0..spec.events.len()).filter(|&event| done[event].is_none()).collect();
        let mut index_of = vec![None; spec.events.len()];
        events.iter().enumerate().for_each(|(index, &event)| index_of[event] = Some(index));
        let capacity = events.len() + 1;
        let remaining =
            |members: &mut dyn Iterator<Item = usize>| Set::of(capacity, members.filter_map(|event| index_of[event]));
        let eased_order = easing.iter().any(|easing| easing.dropped).then(|| spec.order(kept).ok()).flatten();
        let order = eased_order.as_ref().unwrap_or(&spec.before);
        let demand = |&event: &usize| Demand {
            event: Some(event),
            states: site.places[event].clone(),
            duration: spec.events[event].duration,
            when: when[event].clone(),
        };
        let mut demands = Demands {
            start: site.start,
            finish: if returns { site.home } else { ANYWHERE },
            list: events.iter().map(demand).collect(),
            before: events.iter().map(|&event| remaining(&mut order[event].iter())).collect(),
            groups: Vec::new(),
            bounds: Vec::new(),
            taboos: Vec::new(),
        };

        // It is too late for an event that had to come before one that is done.
        for later in &past.done {
            let overtaken = order[later.event].iter().filter(|&event| done[event].is_none());
            demands
                .taboos
                .extend(overtaken.map(|event| Formula::all([when[event].clone(), when[later.event].clone()])));
        }
        for (_, members) in spec.groups().filter(|(rule, _)| kept(*rule)) {
            demands.add_group(members, remaining(&mut members.iter().copied()), past, &when);
        }
        if demands.groups.iter().any(|group| group.has(events.len())) {
            demands.before.iter_mut().for_each(|before| before.insert(events.len()));
            demands.before.push(Set::empty(capacity));
            demands.list.push(Demand {
                event: None,
                states: vec![site.start],
                duration: Time::ZERO,
                when: Formula::ALWAYS,
            });
        }
        for bound in spec.bounds.iter().filter(|bound| kept(bound.rule)) {
            let comparison = restate(spec, &bound.comparison, easing[bound.rule], past.now, &done, &index_of);
            if !comparison.terms.is_empty() {
                demands.bounds.push((comparison, bound.when.given(&known)));
            } else if comparison.room(Time::ZERO) < -Time::TOLERANCE {
                demands.taboos.push(bound.when.given(&known));
            }
        }
        // A route keeps out of a region's margin unless it enters the region.
        for (region, halo) in terrain.iter().flat_map(|terrain| terrain.zoning.halos()) {
            demands.taboos.push(Formula::all([Formula::Region(halo), Formula::Region(region).negated()]).given(&known));
        }
        demands.taboos.retain(|taboo| *taboo != Formula::Constant(false));
        demands
    }

    fn add_group(&mut self, members: &[usize], mut remaining: Set, past: &Past, when: &[Formula]) {
        let (mut begun, mut broken, mut open) = (Vec::new(), Vec::new(), false);
        for event in past.done.iter().map(|done| done.event).filter(|&event| when[event] != Formula::Constant(false)) {
            open = members.contains(&event);
            if open {
                begun.push(when[event].clone());
            } else {
                broken.push(Formula::all([Formula::any(begun.clone()), when[event].clone()]));
            }
        }
        let due = Formula::any(remaining.iter().map(|index| self.list[index].when.clone()));
        self.taboos.push(Formula::all([Formula::any(broken), due]));
        if open && !remaining.is_empty() {
            remaining.insert(self.list.len());
        }
        self.groups.push(remaining);
    }

    /// Every formula whose truth adds to what a plan must do.
    pub fn burdens(&self) -> impl Iterator<Item = &Formula> {
        self.list.iter().map(|demand| &demand.when).chain(self.bounds.iter().map(|(_, when)| when)).chain(&self.taboos)
    }

    pub fn polarity(&self) -> Polarity {
        Polarity::of(self.burdens())
    }

    pub fn states(&self) -> impl Iterator<Item = State> + '_ {
        self.list.iter().flat_map(|demand| &demand.states).copied().chain([self.start, self.finish])
    }
}

const ROUNDING: Time = Time(10);

/// A bound over the end times, counted from now, of the events still to do.
fn restate(
    spec: &Spec,
    bound: &Comparison<Moment>,
    easing: Easing,
    now: Time,
    done: &[Option<Performed>],
    index_of: &[Option<usize>],
) -> Comparison<usize> {
    let fixed = bound.value(|Moment { event, start }| match done[event] {
        Some(performed) if start => performed.start,
        Some(performed) => performed.end,
        None if start => now - spec.events[event].duration,
        None => now,
    });
    let (low, high) =
        (bound.low.map(|low| low - easing.low - fixed), bound.high.map(|high| high + easing.high - fixed));
    let mut restated = Comparison::between(low, high);
    for (moment, weight) in &bound.terms {
        index_of[moment.event].inspect(|&index| restated.add(index, *weight));
    }
    restated.terms.retain(|(_, weight)| *weight != 0);
    // The time now is rounded, which must not cost a plan that meets a bound exactly.
    match restated.terms.iter().map(|(_, weight)| weight).sum::<i64>() {
        rate if now == Time::ZERO || rate == 0 => {}
        rate if rate > 0 => restated.high = restated.high.map(|high| high + ROUNDING),
        _ => restated.low = restated.low.map(|low| low - ROUNDING),
    }
    restated
}
