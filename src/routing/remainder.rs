//! What a task still asks for, given what has happened so far. Time 0 is now.

use std::borrow::Cow;

use crate::routing::cargo::Cargo;
use crate::routing::prize::OpenChoice;
use crate::routing::timing::{Closure, PointBound};
use crate::sets::{Regions, Set, close_transitively};
use crate::task::formula::{Formula, Polarity};
use crate::task::load::Amounts;
use crate::task::worth::Worth;
use crate::time::Time;
use crate::world::pace::Pace;
use crate::world::state::State;

/// An event that is not yet done.
#[derive(Clone, Debug)]
pub(crate) struct Pending {
    /// Its index in the task. `None` for a stand-in, such as one that keeps a group in progress unbroken.
    pub event: Option<usize>,
    pub states: Vec<State>,
    pub duration: Time,
    /// That of an optional event asks that it be [taken](Formula::Taken).
    pub when: Formula,
    pub worth: Worth,
    /// Empty if no load is limited.
    pub load: Amounts,
}

impl Pending {
    pub fn stand_in(states: Vec<State>, when: Formula) -> Pending {
        Pending { event: None, states, duration: Time::ZERO, when, worth: 0, load: Amounts::new() }
    }
}

/// All its sets and bounds are over indices into `pending`.
#[derive(Clone, Debug)]
pub(crate) struct Remainder {
    pub start: State,
    /// The route ends at one of these: home, the task's `end` places, or [anywhere](crate::world::state::ANYWHERE).
    pub ends: Vec<State>,
    /// The latest makespan.
    pub finish_by: Time,
    pub pace: Pace,
    pub pending: Vec<Pending>,
    pub before: Vec<Set>,
    pub groups: Vec<Set>,
    pub bounds: Vec<PointBound>,
    pub closures: Vec<Closure>,
    pub cargo: Cargo,
    pub choices: Vec<OpenChoice>,
    /// Those that the past has made true.
    pub chosen: Regions,
    /// Legs are used as given, so a route may be the quicker for one more stop.
    pub is_on_a_matrix: bool,
    /// False if no choice has a worth and no event [may help](Remainder::may_help).
    pub may_have_offers: bool,
    /// Formulas that must end up false.
    pub nogoods: Vec<Formula>,
}

impl Remainder {
    /// Whether a plan may be the better for doing the pending event. If not, leaving it out of a route does no harm.
    pub fn may_help(&self, pending: usize) -> bool {
        let Pending { worth, load, event, .. } = &self.pending[pending];
        *worth > 0 || !load.is_empty() || self.is_on_a_matrix && event.is_some()
    }

    /// It has a plan exactly if this one has, and is often far easier to solve.
    pub fn without_worth(mut self) -> Remainder {
        for pending in &mut self.pending {
            pending.worth = 0;
        }
        for choice in &mut self.choices {
            choice.worth = 0;
        }
        self
    }

    /// With only the pending events that `keep` accepts. No bound may name the others, and none of them may help.
    pub fn only(&self, keep: impl Fn(usize) -> bool) -> Remainder {
        let mut fewer = self.clone();
        for (index, pending) in fewer.pending.iter_mut().enumerate() {
            if !keep(index) {
                pending.when = Formula::NEVER;
            }
        }
        fewer
    }

    /// Adds to the order that these events of the task come one after the other, and leaves out all other optional ones.
    pub fn keep_order(&mut self, events: &[usize]) {
        let points: Vec<usize> = events.iter().filter_map(|&event| self.point_of(event)).collect();
        for pair in points.windows(2) {
            self.before[pair[1]].insert(pair[0]);
        }
        close_transitively(&mut self.before, |_| true);
        for (point, pending) in self.pending.iter_mut().enumerate() {
            if pending.when.is_optional() && !points.contains(&point) {
                pending.when = Formula::NEVER;
            }
        }
    }

    /// The index of one of the task's events among the pending ones, which are in the task's order.
    pub fn point_of(&self, event: usize) -> Option<usize> {
        self.pending.binary_search_by_key(&event, |pending| pending.event.unwrap_or(usize::MAX)).ok()
    }

    /// The formulas that can only make it harder to find a good plan by being true.
    pub fn conditions(&self) -> impl Iterator<Item = Cow<'_, Formula>> {
        let due = self.pending.iter().map(|pending| &pending.when).filter(|when| !when.is_optional());
        let plain = due.chain(self.bounds.iter().map(|bound| &bound.when)).chain(&self.nogoods);
        let helpful = (0..self.pending.len()).filter(|&pending| self.may_help(pending));
        let not_due = helpful.map(|pending| self.pending[pending].when.if_taken().negated());
        plain.map(Cow::Borrowed).chain(not_due.map(Cow::Owned))
    }

    /// How regions and choices bear on what a plan must do.
    pub fn polarity_with_choices(&self) -> Polarity {
        let conditions: Vec<Cow<'_, Formula>> = self.conditions().collect();
        Polarity::of(conditions.iter().map(Cow::as_ref))
    }

    /// How regions do.
    pub fn polarity(&self) -> Polarity {
        self.polarity_with_choices().without(self.open_choices())
    }

    pub fn open_choices(&self) -> Regions {
        self.choices.iter().map(|choice| choice.number).collect()
    }

    /// Whether some plans do other events than others.
    pub fn has_alternatives(&self) -> bool {
        self.pending.iter().any(|pending| !pending.when.is_always() && !pending.when.is_never())
    }

    /// Every state that a route may stop at.
    pub fn states(&self) -> impl Iterator<Item = State> + '_ {
        self.pending
            .iter()
            .flat_map(|pending| &pending.states)
            .copied()
            .chain([self.start])
            .chain(self.ends.iter().copied())
    }
}
