//! The work of one request. It leaves all that it finds where the caller can take it at any moment.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use crate::budget::{Budget, Halt};
use crate::error::Error;
use crate::explain::conflict::find_conflict;
use crate::explain::findings::Findings;
use crate::explain::lateness::find_least_late;
use crate::explain::prober::Prober;
use crate::plan::answer::Stop;
use crate::plan::past::Past;
use crate::planner::options::Objective;
use crate::routing::remainder::Remainder;
use crate::solve::auto::dispatch::solve;
use crate::solve::incumbent::Incumbent;
use crate::solve::request::{Aim, Request};
use crate::solve::safest::make_safest;
use crate::solve::solver::Solver;
use crate::task::handle::Task;
use crate::world::environment::Environment;
use crate::world::instance::Instance;
use crate::world::leg_finder::LegFinder;
use crate::world::map_cache::MapCache;
use crate::world::whereabouts::{Obstruction, Whereabouts};

/// What is to be planned, and where.
pub(super) struct WorkerInput {
    pub task: Task,
    pub past: Past,
    pub whereabouts: Whereabouts,
    /// Events that must keep this order; no other optional one is done. There being no plan is then not explained.
    pub kept_order: Option<Vec<usize>>,
    pub ignores_worth: bool,
    pub environment: Environment,
    pub cache: Arc<MapCache>,
}

/// Its input, and what has been found so far. The worker and the caller share it.
pub(super) struct Worker {
    pub input: WorkerInput,
    pub instance: OnceLock<Instance>,
    pub incumbent: Incumbent,
    is_proven: AtomicBool,
    pub findings: Mutex<Findings>,
}

/// What the caller's options ask of it.
#[derive(Clone, Copy)]
pub(super) struct Wishes {
    pub solver: Solver,
    pub objective: Objective,
    pub least_late: bool,
}

/// How the work ended.
pub(super) enum Ending {
    Finished,
    Refused(Error),
    Stopped(Stop),
    Fault(String),
}

impl Worker {
    pub fn new(input: WorkerInput) -> Worker {
        Worker {
            input,
            instance: OnceLock::new(),
            incumbent: Incumbent::default(),
            is_proven: AtomicBool::new(false),
            findings: Mutex::default(),
        }
    }

    /// Whether the incumbent is known to be optimal or, if there is none, the task to be infeasible.
    pub fn is_proven(&self) -> bool {
        self.is_proven.load(Ordering::SeqCst)
    }

    pub fn run(&self, wishes: Wishes, budget: &Budget) -> Ending {
        let WorkerInput { task, whereabouts, environment, cache, .. } = &self.input;
        let instance = match cache.instance(task, environment, *whereabouts) {
            Ok(instance) => self.instance.get_or_init(|| instance),
            Err(error) => return Ending::Refused(error),
        };
        let past = &self.input.past;
        let hindrances: Vec<&Obstruction> = instance.hindrances(|event| !past.has_done(event)).collect();
        let is_certain = |event: usize| instance.spec().events[event].is_certain();
        if let Some(hindrance) = hindrances.iter().find(|hindrance| hindrance.event.is_none_or(is_certain)) {
            return Ending::Refused(hindrance.error.clone());
        }
        match self.solve_and_explain(instance, wishes, budget, hindrances.first().copied()) {
            Ok(ending) => ending,
            Err(Halt::Cancelled) => Ending::Stopped(Stop::Cancelled),
            Err(Halt::Memory) => Ending::Stopped(Stop::MemoryLimit),
            Err(Halt::Work) => Ending::Fault("a probe's limit ended the request".into()),
            Err(Halt::Fault(fault)) => Ending::Fault(fault),
        }
    }

    /// `hindrance` is a blocked place that the route may turn out to need.
    fn solve_and_explain(
        &self,
        instance: &Instance,
        Wishes { solver, objective, least_late }: Wishes,
        budget: &Budget,
        hindrance: Option<&Obstruction>,
    ) -> Result<Ending, Halt> {
        let past = &self.input.past;
        let mut remainder = Remainder::as_written(instance, past);
        if self.input.ignores_worth {
            remainder = remainder.without_worth();
        }
        if let Some(order) = &self.input.kept_order {
            remainder.keep_order(order);
        }
        let finder = LegFinder::new(&instance.world, remainder.states());
        let prober = Prober { instance, past, finder: &finder, budget, findings: &self.findings };
        if let Some(stricter) = remainder.with_loaded_work_due(instance, past)
            && prober.has_plan(&stricter)?
        {
            remainder = stricter;
        }
        let request =
            Request { remainder: &remainder, finder: &finder, budget, incumbent: &self.incumbent, aim: Aim::Optimum };
        solve(&request, solver)?;
        if objective == Objective::Safest {
            make_safest(&request, solver)?;
        }
        self.is_proven.store(true, Ordering::SeqCst);
        if self.incumbent.has_plan() || self.input.kept_order.is_some() {
            return Ok(Ending::Finished);
        }
        if (least_late || past.is_under_way()) && find_least_late(&prober)? {
            return Ok(Ending::Finished);
        }
        if let Some(hindrance) = hindrance {
            return Ok(Ending::Refused(hindrance.error.clone()));
        }
        find_conflict(&prober)?;
        Ok(Ending::Finished)
    }
}
