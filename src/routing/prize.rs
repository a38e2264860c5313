//! What a route earns, and which of two is the better.

use std::ops::AddAssign;

use crate::sets::Regions;
use crate::task::worth::Worth;
use crate::time::Time;

/// Some worth, and the choices that are true with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Prize {
    pub worth: Worth,
    pub chosen: Regions,
}

impl AddAssign for Prize {
    fn add_assign(&mut self, other: Prize) {
        self.worth += other.worth;
        self.chosen |= other.chosen;
    }
}

/// A choice that the past has not settled, by its number in formulas.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenChoice {
    pub number: usize,
    pub worth: Worth,
}

/// What a problem's routes earn, besides the prizes of their jobs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stakes {
    pub sure: Prize,
    /// Those that a route sets itself. Only the MILP's problems have any.
    pub choices: Vec<OpenChoice>,
    /// A route that is worth less is none.
    pub least_worth: Worth,
}

/// The greater is the better: by its worth, and then by ending sooner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Score {
    pub worth: Worth,
    pub makespan: Time,
}

impl Score {
    /// Every plan is better.
    pub const NO_PLAN: Score = Score { worth: 0, makespan: Time::NEVER };

    pub fn later_by(self, time: Time) -> Score {
        Score { makespan: self.makespan + time, ..self }
    }
}

impl Ord for Score {
    fn cmp(&self, other: &Score) -> std::cmp::Ordering {
        self.worth.cmp(&other.worth).then(other.makespan.cmp(&self.makespan))
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Score) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
