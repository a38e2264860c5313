//! A Nav2 route graph, as data.

use std::sync::Arc;

use crate::error::Diagnostic;
use crate::geometry::{Point, distance};

/// The lanes that a robot may drive, as `nav2_route` has them: nodes in the map frame, and straight one-way edges. Clones
/// are cheap.
#[derive(Clone, Debug, PartialEq)]
pub struct RouteGraph {
    /// It is never empty.
    pub(crate) nodes: Arc<[RouteNode]>,
    pub(crate) edges: Arc<[RouteEdge]>,
    pub(crate) frame: Option<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RouteNode {
    pub id: u32,
    pub point: Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct RouteEdge {
    /// Indices of nodes.
    pub from: u32,
    pub to: u32,
    /// The time that it takes, if the graph says so.
    pub seconds: Option<f64>,
    /// Its limits: in metres a second, which may be infinite, and as a share of the robot's speed.
    pub top_speed: f64,
    pub speed_share: f64,
}

impl RouteGraph {
    /// The one that its nodes name, if any. Plans take it to be the map's.
    pub fn frame(&self) -> Option<&str> {
        self.frame.as_deref()
    }

    pub(crate) fn ends_of(&self, edge: &RouteEdge) -> [Point; 2] {
        [edge.from, edge.to].map(|node| self.nodes[node as usize].point)
    }

    /// For a robot of this speed.
    pub(crate) fn seconds_of(&self, edge: &RouteEdge, speed: f64) -> f64 {
        let [from, to] = self.ends_of(edge);
        edge.seconds.unwrap_or(distance(from, to) / edge.top_speed.min(speed * edge.speed_share))
    }
}
