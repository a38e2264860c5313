//! The answer to a problem.

use crate::sets::Regions;
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Step {
    pub node: usize,
    pub mode: usize,
    /// The way that leads to the node.
    pub way: usize,
}

impl Step {
    /// To the node by the quickest way, and through it in the shortest mode.
    pub fn quickest(node: usize) -> Step {
        Step { node, mode: 0, way: 0 }
    }
}

/// From the depot through some nodes and back to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Route {
    pub steps: Vec<Step>,
    /// The way from the last node to the depot.
    pub last_way: usize,
    /// Those of the problem's open choices that are true.
    pub chosen: Regions,
}

impl Route {
    /// Of a problem without open choices.
    pub fn new(steps: Vec<Step>, last_way: usize) -> Route {
        Route { steps, last_way, chosen: Regions::NONE }
    }

    /// The same route in the mirrored problem.
    pub fn reversed(mut self) -> Route {
        self.steps.reverse();
        // Each step now takes the way that used to lead away from its node.
        for step in &mut self.steps {
            std::mem::swap(&mut step.way, &mut self.last_way);
        }
        self
    }
}

/// One way from a node to the next.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Traversal {
    pub from: usize,
    pub to: usize,
    pub way: usize,
}

/// A route that meets every constraint of its problem.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Solution {
    pub route: Route,
    pub makespan: Time,
}
