//! A sparse graph whose edges know the regions that they touch.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::sets::Regions;
use crate::world::cost::Cost;
use crate::world::state::State;

pub(crate) struct Roadmap {
    /// The state of each vertex.
    pub states: Vec<State>,
    /// The vertex of each state that a way may start or end at.
    pub vertices: FxHashMap<State, u32>,
    /// The edges that are kept between requests.
    pub lasting: Arc<Adjacency>,
    /// The edges that join this request's stops to those.
    pub to_stops: Adjacency,
}

impl Roadmap {
    pub fn edge_count(&self) -> usize {
        self.lasting.neighbours.len() + self.to_stops.neighbours.len()
    }

    pub fn adjacencies(&self) -> [&Adjacency; 2] {
        [&self.lasting, &self.to_stops]
    }
}

/// It goes one way.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub from: u32,
    pub to: u32,
    pub cost: Cost,
    pub regions: Regions,
}

impl Edge {
    pub fn both_ways(&self) -> [Edge; 2] {
        [*self, Edge { from: self.to, to: self.from, ..*self }]
    }
}

/// An edge as it is stored: small, as the search's speed depends on how many fit the processor's cache.
#[derive(Clone, Copy, Default)]
pub(crate) struct Neighbour {
    pub vertex: u32,
    region_set: u32,
    pub cost: Cost,
}

/// Edges grouped by the vertex that they leave (compressed sparse rows).
#[derive(Default)]
pub(crate) struct Adjacency {
    /// Where each vertex's neighbours begin, and then where the last one's end.
    starts: Vec<u32>,
    neighbours: Vec<Neighbour>,
    /// The few different sets of regions that edges touch.
    region_sets: Vec<Regions>,
}

impl Adjacency {
    pub fn new(vertex_count: usize, edges: impl Iterator<Item = Edge> + Clone) -> Adjacency {
        // Each entry first marks the end of its vertex's share, and moves to its start as that is filled.
        let mut starts = vec![0u32; vertex_count + 1];
        for edge in edges.clone() {
            starts[edge.from as usize] += 1;
        }
        for vertex in 1..=vertex_count {
            starts[vertex] += starts[vertex - 1];
        }
        let mut neighbours = vec![Neighbour::default(); starts[vertex_count] as usize];
        let mut region_sets = vec![Regions::NONE];
        let mut index_of_set = FxHashMap::from_iter([(Regions::NONE, 0)]);
        for edge in edges {
            let region_set = *index_of_set.entry(edge.regions).or_insert_with(|| {
                region_sets.push(edge.regions);
                region_sets.len() as u32 - 1
            });
            let start = &mut starts[edge.from as usize];
            *start -= 1;
            neighbours[*start as usize] = Neighbour { vertex: edge.to, region_set, cost: edge.cost };
        }
        Adjacency { starts, neighbours, region_sets }
    }

    pub fn neighbours(&self, vertex: u32) -> &[Neighbour] {
        let vertex = vertex as usize;
        match self.starts.get(vertex..vertex + 2) {
            Some(&[start, end]) => &self.neighbours[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Those that the edge to a neighbour touches.
    pub fn regions(&self, neighbour: &Neighbour) -> Regions {
        self.region_sets[neighbour.region_set as usize]
    }
}
