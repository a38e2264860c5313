//! Finds the ways between a request's stops when they are first needed, and keeps them for later requests.

use std::sync::{Arc, OnceLock};

use crate::budget::{Budget, Halt};
use crate::map::cell::Cell;
use crate::sets::Regions;
use crate::sync::lock;
use crate::world::dts::{Dts, PlainAndSeeking, World};
use crate::world::grid::cells::Grid;
use crate::world::grid::subgoals::SubgoalGraph;
use crate::world::grid::trace;
use crate::world::legs::Legs;
use crate::world::roadmap::Roadmap;
use crate::world::state::{ANYWHERE, State};
use crate::world::way::{Way, WayQuery};
use crate::world::way_cache::{Ends, WAY_BYTES};
use crate::world::way_search::WaySearch;

/// Searches that scan more edges than this in all take longer than starting a thread does.
const EDGES_WORTH_THREADS: usize = 50_000;
/// With more stops than this, and more edges to scan than that, the user would wait noticeably for the legs.
const MANY_STOPS: usize = 16;
const MANY_EDGES: usize = 30_000_000;

pub(crate) struct LegFinder<'a> {
    world: &'a World,
    stops: Vec<State>,
    roadmaps: PlainAndSeeking<OnceLock<Result<Arc<Roadmap>, Halt>>>,
}

/// A leg that the cache does not have, with its position among those that were asked for.
struct Missing {
    position: usize,
    ends: Ends,
}

impl<'a> LegFinder<'a> {
    /// Every later call must name only states among `stops`.
    pub fn new(world: &'a World, stops: impl IntoIterator<Item = State>) -> LegFinder<'a> {
        let stops = stops.into_iter().filter(|&stop| stop != ANYWHERE).collect();
        LegFinder { world, stops, roadmaps: PlainAndSeeking::default() }
    }

    pub fn world(&self) -> &'a World {
        self.world
    }

    /// The legs between all pairs of `stops`.
    pub fn legs(&self, stops: &[State], query: WayQuery, budget: &Budget) -> Result<Legs, Halt> {
        if let Dts::Matrix(matrix) = &self.world.dts {
            return Ok(Legs::given(stops, |from, to| matrix.time(from, to)));
        }
        let size = stops.len();
        let serves_both_directions = |to: usize| self.is_symmetric() && stops[to] != ANYWHERE;
        let mut pairs = Vec::new();
        for from in (0..size).filter(|&from| stops[from] != ANYWHERE) {
            pairs.extend((0..size).filter(|&to| to >= from || !serves_both_directions(to)).map(|to| (from, to)));
        }
        let wanted = pairs.iter().map(|&(from, to)| Ends { from: stops[from], to: stops[to] });
        let found = self.between(wanted, query, budget)?;
        let mut ways: Vec<Arc<[Way]>> = vec![Arc::default(); size * size];
        for ((from, to), found) in pairs.into_iter().zip(found) {
            if serves_both_directions(to) {
                ways[to * size + from] = found.clone();
            }
            ways[from * size + to] = found;
        }
        Ok(Legs::found(stops, ways))
    }

    /// The ways of each leg. Neighbouring legs from one state share a search.
    pub fn between(
        &self,
        legs: impl Iterator<Item = Ends>,
        query: WayQuery,
        budget: &Budget,
    ) -> Result<Vec<Arc<[Way]>>, Halt> {
        let mut answers = Vec::new();
        let mut missing = Vec::new();
        let mut cache = lock(&self.world.known_ways);
        cache.clear_if_full(budget);
        for (position, ends) in legs.enumerate() {
            let known = cache.get(self.cache_key(ends), query);
            if known.is_none() {
                missing.push(Missing { position, ends });
            }
            answers.push(known.unwrap_or_default());
        }
        drop(cache);
        if missing.is_empty() {
            return Ok(answers);
        }

        budget.check_room(answers.len() * WAY_BYTES)?;
        let found = self.search(&missing, query, budget)?;
        let mut cache = lock(&self.world.known_ways);
        cache.reserve(query, missing.len());
        for (leg, ways) in missing.iter().zip(found) {
            answers[leg.position] = ways.into();
            cache.insert(self.cache_key(leg.ends), query, answers[leg.position].clone());
        }
        Ok(answers)
    }

    /// Whether finding the legs between all the stops takes long enough to be worth a first plan without them.
    pub fn is_slow(&self, budget: &Budget) -> Result<bool, Halt> {
        if self.world.grid().is_none() || self.stops.len() <= MANY_STOPS {
            return Ok(false);
        }
        Ok(self.roadmap(WayQuery::default(), budget)?.edge_count() * self.stops.len() > MANY_EDGES)
    }

    /// The legs on a grid if nothing were in the way, which no real leg beats.
    pub fn unobstructed_legs(&self, stops: &[State]) -> Legs {
        let mut legs = Legs::given(stops, |from, to| {
            let grid = self.world.grid()?;
            Some(trace::unobstructed_cost(grid, grid.cell(from), grid.cell(to)).time())
        });
        legs.is_metric = true;
        legs
    }

    /// On a grid, a way is as good backwards as forwards.
    fn is_symmetric(&self) -> bool {
        self.world.grid().is_some()
    }

    fn cache_key(&self, ends: Ends) -> Ends {
        if self.is_symmetric() && ends.from > ends.to { Ends { from: ends.to, to: ends.from } } else { ends }
    }

    fn search(&self, legs: &[Missing], query: WayQuery, budget: &Budget) -> Result<Vec<Vec<Way>>, Halt> {
        let roadmap = self.roadmap(query, budget)?;
        let search = WaySearch { roadmap: &roadmap, query, budget };
        let by_source: Vec<&[Missing]> = legs.chunk_by(|a, b| a.ends.from == b.ends.from).collect();
        let in_parallel = by_source.len() * roadmap.edge_count() > EDGES_WORTH_THREADS;
        let results = budget.map(in_parallel, &by_source, |legs| {
            budget.check()?;
            let source = legs[0].ends.from;
            let targets: Vec<State> = legs.iter().map(|leg| leg.ends.to).collect();
            search.ways(source, self.world.regions_at(source), &targets)
        });
        let mut found = Vec::with_capacity(legs.len());
        for result in results {
            found.extend(result?);
        }
        Ok(found)
    }

    fn roadmap(&self, query: WayQuery, budget: &Budget) -> Result<Arc<Roadmap>, Halt> {
        let build = || match &self.world.dts {
            Dts::Grid(grid) => {
                let stops: Vec<Cell> = self.stops.iter().map(|&stop| grid.cell(stop)).collect();
                Ok(Arc::new(self.subgoal_graph(grid, query, budget)?.roadmap(grid, &stops)))
            }
            Dts::Graph { roadmap, .. } => Ok(roadmap.clone()),
            Dts::Matrix(_) => Err(Halt::Fault("a matrix has no roadmap".into())),
        };
        self.roadmaps.for_query(query).get_or_init(build).clone()
    }

    fn subgoal_graph(&self, grid: &Grid, query: WayQuery, budget: &Budget) -> Result<Arc<SubgoalGraph>, Halt> {
        let mut kept = lock(self.world.subgoal_graphs.for_query(query));
        if let Some(graph) = &*kept {
            return Ok(graph.clone());
        }
        let sought = if query.tracked.seek.is_empty() { Regions::NONE } else { grid.worth_entering() };
        Ok(kept.insert(Arc::new(SubgoalGraph::new(grid, sought, budget)?)).clone())
    }
}
