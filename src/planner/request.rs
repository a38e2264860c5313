//! Runs one request on a thread that the caller can stop waiting for.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::{Options, Planner, Progress};
use crate::Time;
use crate::budget::{Budget, Cancel, Halt};
use crate::error::{Error, Result};
use crate::plan::{self, Answer, Conflict, ConflictMember, Miss, MissionState, Outcome, Plan, Replay, Stop, SubTpo};
use crate::routing::{Demands, Past};
use crate::solve::conflict::{Explainer, Explanation};
use crate::solve::{Board, Itinerary, Part, Request, Solver, Standing};
use crate::task::Task;
use crate::world::{Site, Wayfinder, lock};

/// What the worker has found so far.
#[derive(Default)]
struct Findings {
    site: Mutex<Option<Site>>,
    board: Board,
    proven: Mutex<bool>,
    explanation: Mutex<Explanation>,
}

impl Planner {
    pub(super) fn request(&self, task: &Task, state: Option<MissionState>, options: &Options) -> Result<Answer> {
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
        let demands = Demands::as_written(site, past);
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
