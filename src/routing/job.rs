//! What a route must do: jobs, the nodes at which each may be done, and the modes of each node.

use std::ops::Range;

use smallvec::SmallVec;

use crate::routing::prize::Prize;
use crate::sets::Regions;
use crate::task::formula::Formula;
use crate::task::load::Amounts;
use crate::time::Time;

/// One pending event, or a sub-TPO that has been summed up in a table. It is a cluster of the GTSP.
#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub when: Formula,
    pub nodes: Range<usize>,
    /// The pending events that it stands for.
    pub pending: SmallVec<[usize; 2]>,
    /// What doing it earns, beyond what is sure. An offer's is all with its first job.
    pub prize: Prize,
    pub load: Amounts,
}

/// A job that is entered at one stop and left at another. For a single event the two are the same.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub job: usize,
    pub entry: usize,
    pub exit: usize,
    /// Shortest first. A single event has just one.
    pub modes: SmallVec<[Mode; 1]>,
}

/// What happens between entering a node and leaving it: one event, or a row of a sub-TPO's table.
#[derive(Clone, Debug)]
pub(crate) struct Mode {
    /// The least time from arriving to leaving. In a sub-TPO it includes the travel and the waits between the events.
    pub duration: Time,
    /// The points that bounds name, in order.
    pub milestones: SmallVec<[Milestone; 1]>,
    /// The time from the last milestone, or from arriving if there is none, to leaving.
    pub tail: Time,
    pub regions: Regions,
    pub visits: SmallVec<[Visit; 1]>,
}

/// A point that comes at least `gap` after the milestone before it, or after arriving.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Milestone {
    pub point: usize,
    pub gap: Time,
}

/// A pending event done at a stop, with the index of the way that leads there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Visit {
    pub pending: usize,
    pub stop: usize,
    pub way: usize,
}

impl Mode {
    /// The time from arriving to leaving if the robot never waits.
    pub fn time_without_waiting(&self) -> Time {
        self.milestones.iter().map(|milestone| milestone.gap).sum::<Time>() + self.tail
    }

    pub fn position_of(&self, point: usize) -> Option<usize> {
        self.milestones.iter().position(|milestone| milestone.point == point)
    }

    /// The least time from arriving to a point, if that is one of its milestones.
    pub fn time_to(&self, point: usize) -> Option<Time> {
        Some(self.milestones[..=self.position_of(point)?].iter().map(|milestone| milestone.gap).sum())
    }

    /// The same from leaving back to arriving. Routes are read off the forward problem, so it needs no visits.
    pub fn mirrored(&self) -> Mode {
        let mut milestones = SmallVec::new();
        let mut gap = self.tail;
        for milestone in self.milestones.iter().rev() {
            milestones.push(Milestone { point: milestone.point, gap });
            gap = milestone.gap;
        }
        Mode { milestones, tail: gap, visits: SmallVec::new(), ..*self }
    }
}
