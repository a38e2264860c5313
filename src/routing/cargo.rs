//! The limits on what the robot carries.
//!
//! What is aboard depends only on which jobs are done, and not on their order. So routes that have done the same jobs
//! still have the same endings, and every rule of dominance between such routes stays safe.

use crate::task::load::{Amount, Amounts, add_to};

/// Each has an entry for each kind. They are all empty if no load is limited.
#[derive(Clone, Debug, Default)]
pub(crate) struct Cargo {
    /// At the start of the route. It is within the limits.
    pub aboard: Amounts,
    pub least: Amounts,
    pub most: Amounts,
}

impl Cargo {
    pub fn is_limited(&self) -> bool {
        !self.aboard.is_empty()
    }

    pub fn after<'a>(&self, changes: impl Iterator<Item = &'a Amounts>) -> Amounts {
        let mut aboard = self.aboard.clone();
        for change in changes {
            add_to(&mut aboard, change);
        }
        aboard
    }

    /// Whether a robot with this aboard may make the change.
    pub fn allows(&self, aboard: &Amounts, change: &Amounts) -> bool {
        (0..change.len()).all(|kind| self.excess(kind, aboard[kind] + change[kind]) == Amount::ZERO)
    }

    /// How far an amount lies outside its limits.
    pub fn excess(&self, kind: usize, amount: Amount) -> Amount {
        (amount - self.most[kind]).max(self.least[kind] - amount).max(Amount::ZERO)
    }

    /// Whether the changes may be made in this order.
    pub fn allows_in_turn<'a>(&self, mut changes: impl Iterator<Item = &'a Amounts>) -> bool {
        let mut aboard = self.aboard.clone();
        changes.all(|change| {
            let is_allowed = self.allows(&aboard, change);
            add_to(&mut aboard, change);
            is_allowed
        })
    }

    /// False if no order will do, for a route that makes all the `certain` changes and any of the `possible` ones: as one
    /// of them is too large for any robot, or as they end outside the limits.
    pub fn may_allow(&self, certain: &[&Amounts], possible: &[&Amounts]) -> bool {
        let at_the_end = self.after(certain.iter().copied());
        (0..self.aboard.len()).all(|kind| {
            let range = self.most[kind] - self.least[kind];
            let fits = |change: &&Amounts| change.get(kind).is_none_or(|&amount| amount.max(-amount) <= range);
            let mut lowest = at_the_end[kind];
            let mut highest = at_the_end[kind];
            for &amount in possible.iter().filter_map(|change| change.get(kind)) {
                lowest += amount.min(Amount::ZERO);
                highest += amount.max(Amount::ZERO);
            }
            certain.iter().all(fits) && lowest <= self.most[kind] && highest >= self.least[kind]
        })
    }
}
