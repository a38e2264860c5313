//! A task in its world.

use std::sync::Arc;

use crate::error::{Diagnostic, Error};
use crate::task::handle::Task;
use crate::task::spec::Spec;
use crate::world::dts::World;
use crate::world::pace::Pace;
use crate::world::state::State;

#[derive(Clone)]
pub(crate) struct Instance {
    pub task: Task,
    pub world: Arc<World>,
    pub pace: Pace,
    /// Where `return_to_start` leads.
    pub home: State,
    /// Where the robot is now.
    pub start: State,
    /// For each event, the state of each of its places.
    pub places: Vec<Vec<State>>,
    /// Those of these states that are blocked. There are none unless a mission is under way.
    pub obstructions: Vec<Obstruction>,
    pub warnings: Vec<Diagnostic>,
}

/// A place that has no free cell.
#[derive(Clone)]
pub(crate) struct Obstruction {
    /// `None` for the place that `return_to_start` leads to.
    pub event: Option<usize>,
    pub state: State,
    pub error: Error,
}

impl Instance {
    pub fn spec(&self) -> &Spec {
        self.task.spec()
    }

    pub fn free_places(&self, event: usize) -> impl Iterator<Item = State> + '_ {
        let is_obstructed = move |state: State| {
            self.obstructions.iter().any(|obstruction| obstruction.event == Some(event) && obstruction.state == state)
        };
        self.places[event].iter().copied().filter(move |&state| !is_obstructed(state))
    }

    /// The obstructions that may stand in a plan's way: of the home, and of pending events that have no other place.
    pub fn hindrances(&self, is_pending: impl Fn(usize) -> bool) -> impl Iterator<Item = &Obstruction> {
        let matters = move |event: usize| {
            is_pending(event) && !self.spec().events[event].when.is_never() && self.free_places(event).next().is_none()
        };
        self.obstructions.iter().filter(move |obstruction| obstruction.event.is_none_or(&matters))
    }
}
