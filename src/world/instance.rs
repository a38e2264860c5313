//! A task in its world.

use std::sync::Arc;

use crate::error::Diagnostic;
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
    pub warnings: Vec<Diagnostic>,
}

impl Instance {
    pub fn spec(&self) -> &Spec {
        self.task.spec()
    }
}
