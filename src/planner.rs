//! The way in: a planner that holds the map, and runs each request on a thread that it can stop waiting for.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::Time;
use crate::budget::{Budget, Cancel, Halt};
use crate::error::{Diagnostic, Error, Result};
use crate::plan::{self, Answer, Conflict, ConflictMember, Miss, MissionState, Outcome, Plan, Replay, Stop, SubTpo};
use crate::routing::{Demands, Easing, Past};
use crate::sets::Regions;
use crate::solve::conflict::{Explainer, Explanation};
use crate::solve::{self, Board, Itinerary, Part, Request, Solver, Standing};
use crate::task::{Task, WorldSpec};
use crate::world::{Atlas, Floor, Map, Robot, Site, SpeedMask, Surroundings, Wayfinder, lock};

/// How a request is solved, and what it may spend.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// The method.
    pub solver: Solver,
    /// For the whole request, loading the map included. 30 s by default.
    pub time_limit: Duration,
    /// `None` for all cores.
    pub threads: Option<NonZeroUsize>,
    /// Bytes that the solvers may hold. 1 GiB by default.
    pub memory_limit: usize,
    /// Ends the request early, like the time limit.
    pub cancel: Cancel,
    /// Called on the requesting thread, about ten times a second.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Options {
        let time_limit = Duration::from_secs(30);
        Options {
            solver: Solver::Auto,
            time_limit,
            threads: None,
            memory_limit: 1 << 30,
            cancel: Cancel::new(),
            on_progress: None,
        }
    }
}

/// How a solve is going.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The best makespan so far.
    pub best: Option<Time>,
    /// No valid plan is shorter.
    pub lower_bound: Time,
    /// Since the request began.
    pub elapsed: Duration,
}

/// Plans tasks. It keeps what depends only on the map, so later requests on that map are quicker; clones share this.
#[derive(Clone, Default)]
pub struct Planner {
    pub(crate) surroundings: Surroundings,
    atlas: Arc<Atlas>,
}

/// How one world differs from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    /// In nothing that a plan depends on.
    None,
    /// Cells have been blocked, and none freed.
    Narrower,
    /// In any other way.
    Other,
}

/// What the worker has found so far.
#[derive(Default)]
struct Findings {
    site: Mutex<Option<Site>>,
    board: Board,
    proven: Mutex<bool>,
    explanation: Mutex<Explanation>,
}

impl Planner {
    /// A planner that takes each task's own map.
    pub fn new() -> Planner {
        Planner::default()
    }

    /// Replaces the `map` of every task. A task with a grid, graph or matrix keeps that.
    pub fn set_map(&mut self, map: Map) {
        (self.surroundings.map, self.surroundings.costmap) = (Some(map), false);
    }

    /// Like [`Planner::set_map`], for a Nav2 costmap: cells are blocked from 99 up, and not inflated again.
    pub fn set_costmap(&mut self, costmap: Map) {
        (self.surroundings.map, self.surroundings.costmap) = (Some(costmap), true);
    }

    /// The value from which a map's cell counts as occupied; 65 at first.
    pub fn set_occupied_threshold(&mut self, value: u8) {
        self.surroundings.occupied_from = value.clamp(1, 100) as i8;
    }

    /// A Nav2 keepout mask: the robot's centre stays out of cells of value 100.
    pub fn set_keepout_mask(&mut self, mask: Option<Map>) {
        self.surroundings.keepout = mask;
    }

    /// A Nav2 speed mask.
    pub fn set_speed_mask(&mut self, mask: Option<SpeedMask>) {
        self.surroundings.speed_mask = mask;
    }

    /// The robot, wherever a task does not describe it.
    pub fn set_robot(&mut self, robot: Robot) {
        self.surroundings.robot = robot;
    }

    /// Plans a task from its `start`.
    pub fn plan(&self, task: &Task, options: &Options) -> Result<Answer> {
        self.request(task, None, options)
    }

    /// Plans the rest of a mission. The plan holds only what is still to do, and its times count from the mission's start.
    /// If no valid continuation is left, the conflict has the one that is least late.
    pub fn replan(&self, task: &Task, state: &MissionState, options: &Options) -> Result<Answer> {
        self.request(task, Some(state.clone()), options)
    }

    /// Checks a task against its map without solving it, and gives its likely mistakes.
    pub fn check(&self, task: &Task) -> Result<Vec<Diagnostic>> {
        let spec = &*task.0;
        if matches!(spec.world, WorldSpec::Map(None)) && self.surroundings.map.is_none() {
            let unchecked = spec.source.warning(1, "the task has no map, so its places were not checked");
            return Ok([spec.warnings.clone(), vec![unchecked], plan::lint(spec, None, Regions::NONE)].concat());
        }
        let site = self.site_anywhere(task)?;
        let certain = if spec.start.is_some() { site.world.regions_at(site.start) } else { Regions::NONE };
        let startless = spec
            .start
            .is_none()
            .then(|| spec.source.warning(1, "the task has no 'start', so only the node can plan it"));
        Ok(startless
            .into_iter()
            .chain(site.warnings.clone())
            .chain(plan::lint(spec, site.world.terrain(), certain))
            .collect())
    }

    /// What is wrong with a plan for a task; nothing if it is valid. It does not judge whether the plan is the shortest.
    pub fn verify(&self, task: &Task, plan: &Plan) -> Result<Vec<Miss>> {
        let first = plan.legs.first().and_then(|leg| leg.path.first()).filter(|_| task.0.start.is_none());
        let site = self.site(task, first.cloned().map(MissionState::at).as_ref())?;
        Ok(Replay::new(&site)
            .run(&Past::default(), plan, false)
            .unwrap_or_else(|text| vec![Miss { text, line: None, by: None, rule: None }]))
    }

    pub(crate) fn site(&self, task: &Task, state: Option<&MissionState>) -> Result<Site> {
        let home = state.and_then(|state| state.home.as_ref()).map(|home| home.location(&task.0)).transpose()?;
        let here = state.map(|state| state.position.location(&task.0)).transpose()?;
        self.atlas.site(task, &self.surroundings, home, here)
    }

    /// The task's site, with the first event's place standing in for a missing start.
    fn site_anywhere(&self, task: &Task) -> Result<Site> {
        let stand_in = task.0.events.first().filter(|_| task.0.start.is_none()).map(|event| event.at[0].location);
        self.atlas.site(task, &self.surroundings, None, stand_in)
    }

    /// The events of each stretch that must run unbroken. Without a map, only the groups are known.
    pub(crate) fn stretches(&self, task: &Task) -> Result<Vec<Vec<usize>>> {
        let groups = || task.0.groups().map(|(_, members)| members.to_vec()).collect();
        if matches!(task.0.world, WorldSpec::Map(None)) && self.surroundings.map.is_none() {
            return Ok(groups());
        }
        let site = self.site_anywhere(task)?;
        let demands = Demands::new(&site, &Past::default(), &vec![Easing::default(); task.0.rules.len()]);
        let finder = Wayfinder::new(&site.world, demands.states());
        Ok(solve::stretches(&demands, &finder, &Options::default().budget(Cancel::new())).unwrap_or_else(|_| groups()))
    }

    pub(crate) fn floor(&self, task: &Task) -> Result<Option<Arc<Floor>>> {
        self.atlas.floor(&task.0, &self.surroundings)
    }

    /// How the world differs, for the task's robot, from that of `earlier`.
    pub(crate) fn change_since(&self, earlier: &Planner, task: &Task) -> Change {
        let (old, new) = (&earlier.surroundings, &self.surroundings);
        let same_moves = (&old.speed_mask, &old.robot) == (&new.speed_mask, &new.robot);
        match [earlier.floor(task), self.floor(task)] {
            [Ok(None), Ok(None)] => Change::None,
            [Err(old), Err(new)] if old == new => Change::None,
            [Ok(Some(old)), Ok(Some(new))] if same_moves && new.same_cells(&old) => Change::None,
            [Ok(Some(old)), Ok(Some(new))] if same_moves && new.is_within(&old) => Change::Narrower,
            _ => Change::Other,
        }
    }

    fn request(&self, task: &Task, state: Option<MissionState>, options: &Options) -> Result<Answer> {
        let began = Instant::now();
        let past = state.as_ref().map_or(Ok(Past::default()), |state| state.past(&task.0))?;
        let (findings, stop) = (Arc::new(Findings::default()), Cancel::new());
        let (sender, receiver) = mpsc::channel();
        let worker = Worker {
            planner: self.clone(),
            task: task.clone(),
            past: past.clone(),
            solver: options.solver,
            budget: options.budget(stop.clone()),
            findings: findings.clone(),
            state,
        };
        std::thread::Builder::new()
            .name("ctpo-solver".into())
            .spawn(move || worker.run(&sender))
            .map_err(Error::internal)?;

        // The worker is never joined: HiGHS may be slow to notice a stop, and freeing memory takes time too.
        let mut reported = began;
        let ending = loop {
            let left = options.time_limit.saturating_sub(began.elapsed());
            match receiver.recv_timeout(left.min(Duration::from_millis(10))) {
                Ok(ending) => break ending?.map_err(|halt| (Stop::of(&halt), halt)),
                Err(RecvTimeoutError::Disconnected) => {
                    break Err((Stop::Fault, Halt::Fault("the solver panicked".into())));
                }
                Err(_) if options.cancel.is_cancelled() => break Err((Stop::Cancelled, Halt::Stopped)),
                Err(_) if began.elapsed() >= options.time_limit => break Err((Stop::TimeLimit, Halt::Stopped)),
                Err(_) => {}
            }
            if let Some(listener) =
                options.on_progress.as_ref().filter(|_| reported.elapsed() >= Duration::from_millis(100))
            {
                let (best, lower) = findings.board.gap();
                let lower_bound = past.now + lower.finite().unwrap_or_default();
                listener(Progress { best: best.map(|best| past.now + best), lower_bound, elapsed: began.elapsed() });
                reported = Instant::now();
            }
        };
        stop.cancel();
        findings.answer(task, &past, ending.err())
    }
}

impl Options {
    fn budget(&self, stop: Cancel) -> Budget {
        let threads = self.threads.or_else(|| std::thread::available_parallelism().ok());
        Budget::new(stop, threads.map_or(1, NonZeroUsize::get), self.memory_limit)
    }
}

impl Stop {
    fn of(halt: &Halt) -> Stop {
        match halt {
            Halt::Stopped => Stop::Cancelled,
            Halt::Memory => Stop::MemoryLimit,
            Halt::Fault(_) => Stop::Fault,
        }
    }
}

struct Worker {
    planner: Planner,
    task: Task,
    state: Option<MissionState>,
    past: Past,
    solver: Solver,
    budget: Budget,
    findings: Arc<Findings>,
}

impl Worker {
    fn run(self, sender: &Sender<Result<Result<(), Halt>>>) {
        let ending = self.planner.site(&self.task, self.state.as_ref()).map(|site| self.solve(&site));
        // Nobody listens once the request has been stopped.
        sender.send(ending).ok();
    }

    fn solve(&self, site: &Site) -> Result<(), Halt> {
        let Worker { past, budget, findings, .. } = self;
        *lock(&findings.site) = Some(site.clone());
        let demands = Demands::new(site, past, &vec![Easing::default(); site.task.0.rules.len()]);
        let finder = Wayfinder::new(&site.world, demands.states());
        Request { demands: &demands, finder: &finder, budget, board: &findings.board, any: false }
            .solve(self.solver)?;
        *lock(&findings.proven) = true;
        let explainer = Explainer { site, past, finder: &finder, budget, explanation: &findings.explanation };
        let under_way = past.now > Time::ZERO || !past.done.is_empty();
        if findings.board.has_plan() || under_way && explainer.least_lateness()? {
            Ok(())
        } else {
            explainer.conflict()
        }
    }
}

impl Findings {
    fn answer(&self, task: &Task, past: &Past, halted: Option<(Stop, Halt)>) -> Result<Answer> {
        let (spec, proven) = (&*task.0, *lock(&self.proven));
        let Standing { best, lower, parts } = self.board.standing();
        let site = lock(&self.site).clone();
        let mut warnings = site.as_ref().map_or_else(|| spec.warnings.clone(), |site| site.warnings.clone());
        let stop = halted.as_ref().map_or(Stop::Fault, |(stop, _)| *stop);
        match halted {
            Some((_, Halt::Fault(fault))) if best.is_none() && !proven => return Err(Error::internal(fault)),
            Some((_, Halt::Fault(fault))) => warnings.push(Error::internal(fault).diagnostic().clone()),
            _ => {}
        }
        let lower_bound = past.now + lower.finite().unwrap_or_default();
        let outcome = match (site, best) {
            (Some(site), Some(best)) => match verified(&site, past, &best)? {
                (_, missed) if !missed.is_empty() => {
                    return Err(Error::internal(format!("the verifier refused a plan: {}", missed[0])));
                }
                (plan, _) if proven => Outcome::Optimal(plan),
                (plan, _) => Outcome::Feasible { lower_bound: lower_bound.min(plan.makespan), plan, stop },
            },
            (Some(site), None) if proven => {
                Outcome::Infeasible(conflict(&site, past, &lock(&self.explanation).clone())?)
            }
            _ => Outcome::Unknown { lower_bound, stop },
        };
        let remaining: Vec<&str> = (0..spec.events.len())
            .filter(|&event| past.done.iter().all(|done| done.event != event))
            .map(|event| &*spec.events[event].name)
            .collect();
        let sub_tpo = |part: &Part| SubTpo {
            events: part.demands.iter().filter_map(|&demand| Some(remaining.get(demand)?.to_string())).collect(),
            rows: part.rows,
        };
        Ok(Answer { task: spec.name.clone(), outcome, sub_tpos: parts.iter().map(sub_tpo).collect(), warnings })
    }
}

/// No plan leaves the library without having been replayed.
fn verified(site: &Site, past: &Past, itinerary: &Itinerary) -> Result<(Plan, Vec<Miss>)> {
    let plan = plan::build(site, past, itinerary);
    let missed = Replay::new(site)
        .run(past, &plan, false)
        .map_err(|fault| Error::internal(format!("the verifier refused a plan: {fault}")))?;
    Ok((plan, missed))
}

fn conflict(site: &Site, past: &Past, explanation: &Explanation) -> Result<Conflict> {
    let Some(late) = &explanation.late else { return Ok(Conflict::new(site, explanation)) };
    let (plan, missed) = verified(site, past, late)?;
    let member = |miss: &Miss| ConflictMember {
        text: miss.text.clone(),
        line: miss.line,
        loosen_by: None,
        suggestion: miss.by.map(|by| format!("missed by {by}")),
    };
    Ok(Conflict { members: missed.iter().map(member).collect(), minimal: false, least_late: Some(plan), missed })
}
