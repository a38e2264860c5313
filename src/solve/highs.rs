//! A linear model on HiGHS that can be interrupted, and extended between solves. The only unsafe code is here.

use std::ffi::{c_char, c_int, c_void};
use std::time::{Duration, Instant};

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense, SolvedModel};
use highs_sys::{self as sys, HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use crate::budget::{Budget, Halt};

const SIMPLEX_INTERRUPT: c_int = 1;
const MIP_IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;
const WEIGHING_PERIOD: Duration = Duration::from_millis(10);

/// A sum of columns with weights, plus a constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl Linear {
    pub fn constant(constant: f64) -> Linear {
        Linear { terms: Vec::new(), constant }
    }

    pub fn of(terms: impl IntoIterator<Item = (usize, f64)>) -> Linear {
        Linear { terms: terms.into_iter().collect(), constant: 0.0 }
    }

    pub fn column(column: usize) -> Linear {
        Linear::of([(column, 1.0)])
    }

    pub fn sum(columns: impl IntoIterator<Item = usize>) -> Linear {
        Linear::of(columns.into_iter().map(|column| (column, 1.0)))
    }

    pub fn plus(mut self, factor: f64, other: &Linear) -> Linear {
        self.terms.extend(other.terms.iter().map(|&(column, weight)| (column, factor * weight)));
        self.constant += factor * other.constant;
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.plus(-1.0, other)
    }

    pub fn complement(&self) -> Linear {
        Linear::constant(1.0).minus(self)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == 0.0
    }

    pub fn value(&self, columns: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, weight)| weight * columns[column]).sum::<f64>() + self.constant
    }
}

/// Columns and rows that HiGHS has not been given yet.
#[derive(Default)]
struct Pending {
    costs: Vec<f64>,
    column_bounds: [Vec<f64>; 2],
    row_bounds: [Vec<f64>; 2],
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    weights: Vec<f64>,
}

#[derive(Default)]
pub(super) struct Program {
    model: Option<Model>,
    pending: Pending,
    integer: Vec<HighsInt>,
    pub nonzeros: usize,
}

pub(super) struct Optimum {
    pub objective: f64,
    pub columns: Vec<f64>,
    pub duals: Vec<f64>,
    pub iterations: u64,
}

pub(super) struct Limits {
    pub cutoff: f64,
    /// A solution this close to the bound counts as optimal.
    pub gap: f64,
    /// Any solution will do.
    pub first: bool,
}

/// What the branch and bound reports as it goes.
pub(super) enum News<'a> {
    Solution(&'a [f64]),
    Progress { bound: f64, iterations: u64 },
}

struct Listener<'a> {
    budget: &'a Budget,
    hear: &'a mut dyn FnMut(News<'_>),
    resident_limit: usize,
    weighed: Instant,
    halt: Option<Halt>,
}

impl Program {
    pub fn column(&mut self, cost: f64, low: f64, high: f64) -> usize {
        self.pending.costs.push(cost);
        self.pending.column_bounds[0].push(low);
        self.pending.column_bounds[1].push(high);
        self.integer.push(sys::VAR_TYPE_CONTINUOUS);
        self.integer.len() - 1
    }

    /// It is only held to whole values by [`Program::solve_integer`].
    pub fn binary(&mut self, cost: f64) -> usize {
        let column = self.column(cost, 0.0, 1.0);
        self.integer[column] = sys::VAR_TYPE_INTEGER;
        column
    }

    pub fn row(&mut self, low: f64, mut sum: Linear, high: f64) {
        let pending = &mut self.pending;
        pending.starts.push(pending.columns.len() as HighsInt);
        pending.row_bounds[0].push(low - sum.constant);
        pending.row_bounds[1].push(high - sum.constant);
        sum.terms.sort_unstable_by_key(|&(column, _)| column);
        for same in sum.terms.chunk_by(|a, b| a.0 == b.0) {
            let weight: f64 = same.iter().map(|(_, weight)| weight).sum();
            if weight.abs() > 1e-9 {
                pending.columns.push(same[0].0 as HighsInt);
                pending.weights.push(weight);
                self.nonzeros += 1;
            }
        }
    }

    pub fn at_least(&mut self, sum: Linear, low: f64) {
        self.row(low, sum, f64::INFINITY);
    }

    pub fn equal(&mut self, sum: Linear, value: f64) {
        self.row(value, sum, value);
    }

    /// Roughly what HiGHS needs for this model before it branches.
    pub fn bytes(&self) -> usize {
        self.nonzeros * 250 + self.integer.len() * 1_000
    }

    pub fn is_integral(&self, columns: &[f64]) -> bool {
        self.integer
            .iter()
            .zip(columns)
            .all(|(&kind, value)| kind == sys::VAR_TYPE_CONTINUOUS || (value - value.round()).abs() < 1e-7)
    }

    /// The linear relaxation's optimum; `None` if it is infeasible.
    pub fn solve_linear(&mut self, budget: &Budget) -> Result<Option<Optimum>, Halt> {
        let model = self.flush(budget)?;
        self.run(model, SIMPLEX_INTERRUPT, budget, &mut |_| {})
    }

    /// `None` if there is no solution within the cutoff.
    pub fn solve_integer(
        &mut self,
        limits: Limits,
        budget: &Budget,
        hear: &mut dyn FnMut(News<'_>),
    ) -> Result<Option<Optimum>, Halt> {
        // HiGHS copies the model several times before it first asks whether to go on.
        budget.check_room(self.bytes() / 2 * 5)?;
        let mut model = self.flush(budget)?;
        model.try_set_option("objective_bound", limits.cutoff).map_err(fault)?;
        model.try_set_option("mip_abs_gap", limits.gap).map_err(fault)?;
        model.try_set_option("mip_max_improving_sols", if limits.first { 1 } else { i32::MAX }).map_err(fault)?;
        let last = self.integer.len() as HighsInt - 1;
        // SAFETY: the model is live, and `integer` has an entry for each of its columns.
        let status = unsafe {
            sys::Highs_clearSolver(model.as_mut_ptr());
            sys::Highs_changeColsIntegralityByRange(model.as_mut_ptr(), 0, last, self.integer.as_ptr())
        };
        checked(status)?;
        self.run(model, MIP_INTERRUPT, budget, hear)
    }

    fn flush(&mut self, budget: &Budget) -> Result<Model, Halt> {
        budget.check_room(self.bytes())?;
        let mut model = self.model.take().map_or_else(empty_model, Ok)?;
        let Pending { costs, column_bounds: [low, high], row_bounds: [least, most], starts, columns, weights } =
            std::mem::take(&mut self.pending);
        let (highs, none) = (model.as_mut_ptr(), std::ptr::null());
        let [column_count, row_count, nonzeros] =
            [costs.len(), starts.len(), weights.len()].map(|count| count as HighsInt);
        // SAFETY: the model is live, and each array is as long as the count given for it.
        unsafe {
            checked(sys::Highs_addCols(
                highs,
                column_count,
                costs.as_ptr(),
                low.as_ptr(),
                high.as_ptr(),
                0,
                none,
                none,
                std::ptr::null(),
            ))?;
            checked(sys::Highs_addRows(
                highs,
                row_count,
                least.as_ptr(),
                most.as_ptr(),
                nonzeros,
                starts.as_ptr(),
                columns.as_ptr(),
                weights.as_ptr(),
            ))?;
        }
        Ok(model)
    }

    fn run(
        &mut self,
        mut model: Model,
        interrupt: c_int,
        budget: &Budget,
        hear: &mut dyn FnMut(News<'_>),
    ) -> Result<Option<Optimum>, Halt> {
        let room = budget.memory.saturating_sub(self.bytes()) / 4 * 3;
        let resident_limit =
            if interrupt == MIP_INTERRUPT { resident_bytes().saturating_add(room) } else { usize::MAX };
        let mut listener = Listener { budget, hear, resident_limit, weighed: Instant::now(), halt: None };
        // SAFETY: HiGHS calls back only from this thread, during the solve below, which `listener` outlives.
        unsafe {
            checked(sys::Highs_setCallback(model.as_mut_ptr(), Some(listen), (&raw mut listener).cast()))?;
            checked(sys::Highs_startCallback(model.as_mut_ptr(), interrupt))?;
            checked(sys::Highs_startCallback(model.as_mut_ptr(), MIP_IMPROVING_SOLUTION))?;
        }
        let solved = model.try_solve().map_err(fault)?;
        if let Some(halt) = listener.halt {
            return Err(halt);
        }
        let optimum = verdict(&solved);
        self.model = Some(solved.into());
        optimum
    }
}

fn empty_model() -> Result<Model, Halt> {
    let mut model = RowProblem::default().try_optimise(Sense::Minimise).map_err(fault)?;
    model.make_quiet();
    // Presolve has given wrong verdicts on big-M models, and the default relative gap is not a proof.
    model.try_set_option("presolve", "off").map_err(fault)?;
    model.try_set_option("mip_rel_gap", 0.0).map_err(fault)?;
    model.try_set_option("threads", 1).map_err(fault)?;
    // These solve smaller MIPs, with presolve, and do not poll for an interrupt.
    for heuristic in ["feasibility_jump", "rins", "rens", "root_reduced_cost"] {
        model.try_set_option(format!("mip_heuristic_run_{heuristic}"), false).map_err(fault)?;
    }
    Ok(model)
}

fn verdict(solved: &SolvedModel) -> Result<Option<Optimum>, Halt> {
    match solved.status() {
        // Every model here is bounded.
        HighsModelStatus::Infeasible | HighsModelStatus::UnboundedOrInfeasible => Ok(None),
        HighsModelStatus::Optimal | HighsModelStatus::ReachedSolutionLimit
            if solved.primal_solution_status() != HighsSolutionStatus::None =>
        {
            let solution = solved.get_solution();
            Ok(Some(Optimum {
                objective: solved.objective_value(),
                columns: solution.columns().to_vec(),
                duals: solution.dual_rows().to_vec(),
                iterations: solved.simplex_iteration_count().max(0) as u64,
            }))
        }
        HighsModelStatus::ReachedMemoryLimit => Err(Halt::Memory),
        other => Err(fault(other)),
    }
}

fn fault(status: impl std::fmt::Debug) -> Halt {
    Halt::Fault(format!("HiGHS answered {status:?}"))
}

fn checked(status: HighsInt) -> Result<(), Halt> {
    if status == sys::STATUS_ERROR { Err(Halt::Fault("HiGHS refused the model".into())) } else { Ok(()) }
}

/// HiGHS has no memory limit of its own, so the process's growth is watched instead. 0 where it cannot be read.
fn resident_bytes() -> usize {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next()?.parse::<usize>().ok());
    kibibytes.unwrap_or(0) << 10
}

unsafe extern "C" fn listen(
    kind: c_int,
    _: *const c_char,
    out: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    data: *mut c_void,
) {
    // SAFETY: `data` is the listener that `run` registered, and HiGHS passes valid or null pointers.
    let (Some(listener), Some(out), reply) =
        (unsafe { (data.cast::<Listener<'_>>().as_mut(), out.as_ref(), reply.as_mut()) })
    else {
        return;
    };
    if kind == MIP_IMPROVING_SOLUTION {
        if !out.mip_solution.is_null() {
            // SAFETY: HiGHS gives the length of the solution with it.
            (listener.hear)(News::Solution(unsafe {
                std::slice::from_raw_parts(out.mip_solution, out.mip_solution_size as usize)
            }));
        }
        return;
    }
    if kind == MIP_INTERRUPT {
        (listener.hear)(News::Progress {
            bound: out.mip_dual_bound,
            iterations: out.mip_total_lp_iterations.max(0) as u64,
        });
        if listener.weighed.elapsed() > WEIGHING_PERIOD {
            listener.weighed = Instant::now();
            if resident_bytes() > listener.resident_limit {
                listener.halt.get_or_insert(Halt::Memory);
            }
        }
    }
    listener.halt = listener.halt.take().or(listener.budget.check().err());
    if let Some(reply) = reply {
        reply.user_interrupt = c_int::from(listener.halt.is_some());
    }
}
