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
use crate::world::locate::Whereabouts;
use crate::world::map_cache::MapCache;

/// What is to be planned, and where.
pub(super) struct WorkerInput {
    pub task: Task,
    pub past: Past,
    pub whereabouts: Whereabouts,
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

    pub fn run(&self, solver: Solver, objective: Objective, budget: &Budget) -> Ending {
        let WorkerInput { task, whereabouts, environment, cache, .. } = &self.input;
        let instance = match cache.instance(task, environment, *whereabouts) {
            Ok(instance) => self.instance.get_or_init(|| instance),
            Err(error) => return Ending::Refused(error),
        };
        match self.solve_and_explain(instance, solver, objective, budget) {
            Ok(()) => Ending::Finished,
            Err(Halt::Cancelled) => Ending::Stopped(Stop::Cancelled),
            Err(Halt::Memory) => Ending::Stopped(Stop::MemoryLimit),
            Err(Halt::Fault(fault)) => Ending::Fault(fault),
        }
    }

    fn solve_and_explain(
        &self,
        instance: &Instance,
        solver: Solver,
        objective: Objective,
        budget: &Budget,
    ) -> Result<(), Halt> {
        let past = &self.input.past;
        let remainder = Remainder::as_written(instance, past);
        let finder = LegFinder::new(&instance.world, remainder.states());
        let request =
            Request { remainder: &remainder, finder: &finder, budget, incumbent: &self.incumbent, aim: Aim::Optimum };
        solve(&request, solver)?;
        if objective == Objective::Safest {
            make_safest(&request, solver)?;
        }
        self.is_proven.store(true, Ordering::SeqCst);
        if self.incumbent.has_plan() {
            return Ok(());
        }
        let prober = Prober { instance, past, finder: &finder, budget, findings: &self.findings };
        if past.is_under_way() && find_least_late(&prober)? {
            return Ok(());
        }
        find_conflict(&prober)
    }
}
