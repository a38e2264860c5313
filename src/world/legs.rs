//! The ways between a request's stops, found when first needed and kept for later requests.

use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::corners::Corners;
use super::roadmap::{Cost, Roadmap, Way};
use super::{ANYWHERE, Cell, Space, State, World, lock, trace};
use crate::Time;
use crate::budget::{Budget, Halt};
use crate::sets::Regions;
use crate::task::Polarity;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Query {
    pub forbidden: Regions,
    /// A leg gets a way for each trade between its time and these regions. With none it gets only its quickest.
    pub tracked: Polarity,
}

/// The ways between all pairs of some stops.
#[derive(Debug)]
pub(crate) struct Legs {
    pub stops: Vec<State>,
    quickest: Vec<Time>,
    /// Empty where the times were given and not found.
    ways: Vec<Arc<[Way]>>,
    /// Going through a third stop is never quicker.
    pub metric: bool,
}

impl Legs {
    /// [`Time::NEVER`] if there is no way.
    pub fn quickest(&self, from: usize, to: usize) -> Time {
        self.quickest[from * self.stops.len() + to]
    }

    /// The time and the regions of each way, quickest first.
    pub fn options(&self, from: usize, to: usize) -> impl Iterator<Item = (Time, Regions)> + '_ {
        let found = self.ways.get(from * self.stops.len() + to);
        let given = self.quickest(from, to).finite().filter(|_| found.is_none()).map(|time| (time, Regions::NONE));
        found.into_iter().flat_map(|ways| ways.iter()).map(|way| (way.time, way.regions)).chain(given)
    }

    pub fn time(&self, from: usize, to: usize, way: usize) -> Time {
        if way == 0 { self.quickest(from, to) } else { self.ways[from * self.stops.len() + to][way].time }
    }

    pub fn way(&self, from: usize, to: usize, way: usize) -> Way {
        match self.ways.get(from * self.stops.len() + to) {
            Some(ways) => ways[way].clone(),
            None => Way::direct(self.quickest(from, to), self.stops[from], self.stops[to]),
        }
    }

    pub fn times(&self) -> impl Iterator<Item = Time> + '_ {
        let slower = self.ways.iter().flat_map(|ways| ways.iter().skip(1)).map(|way| way.time);
        self.quickest.iter().copied().filter(|time| time.is_finite()).chain(slower)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.quickest[..]) + size_of_val(&self.ways[..])
    }

    fn given(stops: &[State], metric: bool, time: impl Fn(State, State) -> Option<Time>) -> Legs {
        let between = |from: State, to: State| match () {
            () if from == to || to == ANYWHERE => Time::ZERO,
            () if from == ANYWHERE => Time::NEVER,
            () => time(from, to).unwrap_or(Time::NEVER),
        };
        let mut quickest = Vec::with_capacity(stops.len().pow(2));
        stops.iter().for_each(|&from| quickest.extend(stops.iter().map(|&to| between(from, to))));
        Legs { stops: stops.to_vec(), quickest, ways: Vec::new(), metric }
    }
}

/// What a world remembers between requests.
#[derive(Default)]
pub(super) struct Memory {
    /// Without, and with, the edges of the regions that it may pay to enter.
    corners: [Mutex<Option<Arc<Corners>>>; 2],
    ways: Mutex<KnownWays>,
}

/// For each pair of states, the ways found under each set of forbidden regions.
#[derive(Default)]
struct KnownWays {
    found: FxHashMap<Polarity, FxHashMap<(State, State), Findings>>,
    count: usize,
}

type Findings = SmallVec<[(Regions, Arc<[Way]>); 1]>;

/// Roughly what a way takes, with its share of a tree and its place in the tables.
const WAY_BYTES: usize = 320;

pub(crate) struct Wayfinder<'a> {
    pub world: &'a World,
    stops: Vec<State>,
    sought: Regions,
    roadmaps: [OnceLock<Result<Arc<Roadmap>, Halt>>; 2],
}

impl<'a> Wayfinder<'a> {
    /// Every later call must name only states among `stops`.
    pub fn new(world: &'a World, stops: impl IntoIterator<Item = State>) -> Wayfinder<'a> {
        let stops = stops.into_iter().filter(|&stop| stop != ANYWHERE).collect();
        let sought = match &world.space {
            Space::Grid(terrain) => {
                terrain.zoning.polarity.seek | terrain.zoning.halos().map(|(region, _)| region).collect()
            }
            _ => Regions::NONE,
        };
        Wayfinder { world, stops, sought, roadmaps: Default::default() }
    }

    fn roadmap(&self, query: Query, budget: &Budget) -> Result<Arc<Roadmap>, Halt> {
        let seeking = !query.tracked.seek.is_empty();
        let build = || match &self.world.space {
            Space::Grid(terrain) => {
                let mut kept = lock(&self.world.memory.corners[usize::from(seeking)]);
                let sought = if seeking { self.sought } else { Regions::NONE };
                let corners = match &*kept {
                    Some(corners) => corners,
                    None => kept.insert(Arc::new(Corners::new(terrain, sought, budget)?)),
                };
                let stops: Vec<Cell> = self.stops.iter().map(|&stop| terrain.cell(stop)).collect();
                Ok(Arc::new(corners.roadmap(terrain, &stops)))
            }
            Space::Graph { roadmap, .. } => Ok(roadmap.clone()),
            Space::Matrix { .. } => Err(Halt::Fault("a matrix has no roadmap".into())),
        };
        self.roadmaps[usize::from(seeking)].get_or_init(build).clone()
    }

    pub fn legs(&self, stops: &[State], query: Query, budget: &Budget) -> Result<Legs, Halt> {
        if let Space::Matrix { size, times } = &self.world.space {
            return Ok(Legs::given(stops, false, |from, to| times[from as usize * size + to as usize]));
        }
        let size = stops.len();
        let one_way = self.world.terrain().is_none();
        let sources = (0..size).filter(|&from| stops[from] != ANYWHERE);
        let wanted = |from: usize| (0..size).filter(move |&to| one_way || to >= from || stops[to] == ANYWHERE);
        let pairs: Vec<(usize, usize)> = sources.flat_map(|from| wanted(from).map(move |to| (from, to))).collect();
        let found = self.between(pairs.iter().map(|&(from, to)| (stops[from], stops[to])), query, budget)?;
        let mut ways: Vec<Arc<[Way]>> = vec![Arc::default(); size * size];
        for ((from, to), found) in pairs.into_iter().zip(found) {
            if !one_way && stops[to] != ANYWHERE {
                ways[to * size + from] = found.clone();
            }
            ways[from * size + to] = found;
        }
        let quickest = ways.iter().map(|ways| ways.first().map_or(Time::NEVER, |way| way.time)).collect();
        Ok(Legs { stops: stops.to_vec(), quickest, ways, metric: true })
    }

    /// The ways for each pair of states. Neighbouring pairs with one source share a search.
    pub fn between(
        &self,
        pairs: impl Iterator<Item = (State, State)>,
        query: Query,
        budget: &Budget,
    ) -> Result<Vec<Arc<[Way]>>, Halt> {
        let one_way = self.world.terrain().is_none();
        let key = |(from, to): (State, State)| if one_way || from <= to { (from, to) } else { (to, from) };
        let (mut answers, mut missing) = (Vec::<Arc<[Way]>>::new(), Vec::new());
        {
            let mut known = lock(&self.world.memory.ways);
            if known.count * WAY_BYTES > (budget.memory / 8).min(64 << 20) {
                *known = KnownWays::default();
            }
            let known = known.found.entry(query.tracked).or_default();
            // Ways that were best with fewer regions forbidden stay best if they avoid the others anyway.
            let still_best = |(forbidden, ways): &&(Regions, Arc<[Way]>)| {
                forbidden.within(query.forbidden) && ways.iter().all(|way| !way.regions.meets(query.forbidden))
            };
            for (index, pair) in pairs.enumerate() {
                let kept = known.get(&key(pair)).and_then(|findings| findings.iter().find(still_best));
                answers.push(kept.map(|(_, ways)| ways.clone()).unwrap_or_default());
                missing.extend(kept.is_none().then_some((index, pair)));
            }
        }
        if missing.is_empty() {
            return Ok(answers);
        }
        budget.check_room(answers.len() * WAY_BYTES)?;
        let roadmap = self.roadmap(query, budget)?;
        let searches: Vec<&[(usize, (State, State))]> = missing.chunk_by(|(_, a), (_, b)| a.0 == b.0).collect();
        let results = budget.map(searches.len() * roadmap.size() > 50_000, &searches, |search| {
            budget.check()?;
            let (source, targets): (State, Vec<State>) =
                (search[0].1.0, search.iter().map(|(_, pair)| pair.1).collect());
            roadmap.ways(source, self.world.regions_at(source), &targets, query, budget)
        });
        let results = results.into_iter().collect::<Result<Vec<_>, Halt>>()?;
        let known = &mut *lock(&self.world.memory.ways);
        let found = known.found.entry(query.tracked).or_default();
        found.reserve(missing.len());
        for (&(index, pair), ways) in missing.iter().zip(results.into_iter().flatten()) {
            known.count += ways.len().max(1);
            answers[index] = ways.into();
            found.entry(key(pair)).or_default().push((query.forbidden, answers[index].clone()));
        }
        Ok(answers)
    }

    /// Whether finding the legs between all the stops takes long enough to be worth a first plan without them.
    pub fn is_slow(&self, budget: &Budget) -> Result<bool, Halt> {
        let many = self.world.terrain().is_some() && self.stops.len() > 16;
        Ok(many && self.roadmap(Query::default(), budget)?.size() * self.stops.len() > 30_000_000)
    }

    /// The times on a grid if nothing were in the way, which no real leg beats.
    pub fn estimates(&self, stops: &[State]) -> Legs {
        Legs::given(stops, true, |from, to| {
            let terrain = self.world.terrain()?;
            let pace = terrain.floor.frame.resolution / terrain.zoning.speed;
            let runs = trace::runs_between(terrain.cell(from), terrain.cell(to), terrain.zoning.diagonals);
            let [a, b] = runs.map(|((dx, dy), count)| Cost::of(pace * f64::from(dx).hypot(f64::from(dy))).times(count));
            Some((a + b).time())
        })
    }
}
