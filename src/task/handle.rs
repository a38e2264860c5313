//! The task as its users hold it.

use std::sync::Arc;

use crate::task::builder::task::TaskBuilder;
use crate::task::spec::{Spec, WorldSpec};

/// A checked mission: what to do, where, in what order and when. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Task {
    spec: Arc<Spec>,
    /// What it was built from, so that it can be written back.
    stated: Arc<TaskBuilder>,
}

impl Task {
    /// A builder with nothing in it yet.
    pub fn builder() -> TaskBuilder {
        TaskBuilder::default()
    }

    /// The task's `name`, which may be empty.
    pub fn name(&self) -> &str {
        &self.spec.name
    }

    /// Whether it says where the robot starts.
    pub fn has_start(&self) -> bool {
        self.spec.start.is_some()
    }

    /// Whether it is planned on a map, and not on a grid, graph or matrix of its own.
    pub fn uses_map(&self) -> bool {
        matches!(self.spec.world, WorldSpec::Map(_))
    }

    /// Whether it is planned on a route graph, whose lanes a map may block.
    pub fn uses_route_graph(&self) -> bool {
        self.spec.world.is_route_graph()
    }

    /// Whether its places have coordinates, so that its plans can be drawn and driven.
    pub fn has_geometry(&self) -> bool {
        self.spec.world.has_geometry()
    }

    pub(crate) fn new(spec: Spec, stated: TaskBuilder) -> Task {
        Task { spec: Arc::new(spec), stated: Arc::new(stated) }
    }

    /// It is still written back as it was stated.
    pub(super) fn with_spec(&self, spec: Spec) -> Task {
        Task { spec: Arc::new(spec), stated: self.stated.clone() }
    }

    pub(crate) fn spec(&self) -> &Spec {
        &self.spec
    }

    pub(crate) fn stated(&self) -> &TaskBuilder {
        &self.stated
    }
}
