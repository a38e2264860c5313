//! Where the robot and a task's places are: as they are given, and as states.

use crate::error::{Diagnostic, Error};
use crate::task::place::Position;
use crate::world::state::State;

/// Where a mission under way puts the robot, in place of the task's `start`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Whereabouts {
    /// Where it was when the mission began.
    pub home: Option<Position>,
    pub current: Option<Position>,
    /// A blocked place is then no error in itself, as the mission may not need it, or not yet.
    pub is_under_way: bool,
}

/// The fields are those of an `Instance`. There is a warning for each place that was moved.
#[derive(Default)]
pub(crate) struct Locations {
    pub home: State,
    pub start: State,
    pub ends: Vec<State>,
    pub places: Vec<Vec<State>>,
    pub obstructions: Vec<Obstruction>,
    pub warnings: Vec<Diagnostic>,
}

/// A place that has no free cell.
#[derive(Clone)]
pub(crate) struct Obstruction {
    /// `None` for a place at which the route is to end.
    pub event: Option<usize>,
    pub state: State,
    pub error: Error,
}
