//! A task in its world.

use std::sync::Arc;

use crate::error::Diagnostic;
use crate::task::handle::Task;
use crate::task::spec::Spec;
use crate::world::dts::World;
use crate::world::pace::Pace;
use crate::world::state::State;
use crate::world::whereabouts::Obstruction;

#[derive(Clone)]
pub(crate) struct Instance {
    pub task: Task,
    pub world: Arc<World>,
    pub pace: Pace,
    /// Where `return_to_start` leads.
    pub home: State,
    /// Where the robot is now.
    pub start: State,
    /// The state of each of the task's `end` places.
    pub ends: Vec<State>,
    /// For each event, the state of each of its places.
    pub places: Vec<Vec<State>>,
    /// Those of these states that are blocked. There are none unless a mission is under way.
    pub obstructions: Vec<Obstruction>,
    pub warnings: Vec<Diagnostic>,
}

impl Instance {
    pub fn spec(&self) -> &Spec {
        self.task.spec()
    }

    pub fn free_places(&self, event: usize) -> impl Iterator<Item = State> + '_ {
        self.places[event].iter().copied().filter(move |&state| !self.is_obstructed(Some(event), state))
    }

    pub fn free_ends(&self) -> impl Iterator<Item = State> + '_ {
        self.ends.iter().copied().filter(|&state| !self.is_obstructed(None, state))
    }

    fn is_obstructed(&self, event: Option<usize>, state: State) -> bool {
        self.obstructions.iter().any(|obstruction| obstruction.event == event && obstruction.state == state)
    }

    /// The obstructions that may stand in a plan's way: of the route's end and of pending events, where there is no other
    /// place. An optional event can be left out.
    pub fn hindrances(&self, is_pending: impl Fn(usize) -> bool) -> impl Iterator<Item = &Obstruction> {
        let matters = move |event: usize| {
            let declared = &self.spec().events[event];
            is_pending(event)
                && !declared.when.is_never()
                && declared.worth == 0
                && self.free_places(event).next().is_none()
        };
        let has_no_free_end = self.free_ends().next().is_none();
        self.obstructions.iter().filter(move |obstruction| obstruction.event.map_or(has_no_free_end, &matters))
    }
}
