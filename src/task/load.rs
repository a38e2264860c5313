//! What the robot carries.

use std::fmt;
use std::ops::{Add, AddAssign, Neg, Sub};

use smallvec::SmallVec;

use crate::wording::quoted;

/// So many parts make 1.
const PARTS: f64 = 1e9;

/// Of one kind of load, in whole parts, so that adding is exact in any order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Amount(i64);

impl Amount {
    pub const ZERO: Amount = Amount(0);
    /// Limits hold to this. It is more than the rounding of all a task's loads comes to.
    pub const TOLERANCE: Amount = Amount(1_000);
    /// More than all a task's loads together.
    pub const ENDLESS: Amount = Amount(i64::MAX / 4);

    pub fn of(number: f64) -> Amount {
        Amount((number * PARTS).round() as i64)
    }

    /// To six decimals, which is all that counts.
    pub fn number(self) -> f64 {
        let steps = self.0 as f64 / Amount::TOLERANCE.0 as f64;
        // Adding zero turns -0 into 0.
        steps.round() / (PARTS / Amount::TOLERANCE.0 as f64) + 0.0
    }

    pub fn halfway_to(self, other: Amount) -> Amount {
        Amount(self.0.midpoint(other.0))
    }

    /// Without that rounding.
    pub fn precisely(self) -> f64 {
        self.0 as f64 / PARTS
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl Add for Amount {
    type Output = Amount;

    fn add(self, other: Amount) -> Amount {
        Amount(self.0 + other.0)
    }
}

impl AddAssign for Amount {
    fn add_assign(&mut self, other: Amount) {
        self.0 += other.0;
    }
}

impl Sub for Amount {
    type Output = Amount;

    fn sub(self, other: Amount) -> Amount {
        Amount(self.0 - other.0)
    }
}

impl Neg for Amount {
    type Output = Amount;

    fn neg(self) -> Amount {
        Amount(-self.0)
    }
}

/// An amount for each of the task's kinds. As a change, it is empty if it changes nothing.
pub(crate) type Amounts = SmallVec<[Amount; 2]>;

pub(crate) fn add_to(aboard: &mut Amounts, change: &Amounts) {
    for (amount, &more) in aboard.iter_mut().zip(change) {
        *amount += more;
    }
}

#[derive(Clone, Debug)]
pub(crate) struct LoadKind {
    /// Empty if the task gives its loads as bare numbers.
    pub name: String,
    pub capacity: Option<Amount>,
    /// What the robot starts with.
    pub initial: Amount,
}

impl LoadKind {
    /// Whether the robot can have this much aboard.
    pub fn allows(&self, aboard: Amount) -> bool {
        aboard >= -Amount::TOLERANCE && self.capacity.is_none_or(|capacity| aboard <= capacity + Amount::TOLERANCE)
    }

    /// What messages call it.
    pub fn described(&self) -> String {
        if self.name.is_empty() { "the load".to_owned() } else { format!("the load of {}", quoted(&self.name)) }
    }
}
