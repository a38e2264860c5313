//! The binding to HiGHS. The only unsafe code is here: the `highs` crate can neither interrupt a solve nor add rows in bulk.
#![expect(unsafe_code, reason = "it calls HiGHS's C interface")]

use std::ffi::{c_char, c_int, c_void};
use std::time::{Duration, Instant};

use highs::{HighsModelStatus, HighsSolutionStatus, Model, RowProblem, Sense, SolvedModel};
use highs_sys::{self as sys, HighsCallbackDataIn, HighsCallbackDataOut, HighsInt};

use crate::budget::{Budget, Halt};

/// HiGHS's numbers for the kinds of callback.
const SIMPLEX_INTERRUPT: c_int = 1;
const MIP_IMPROVING_SOLUTION: c_int = 4;
const MIP_INTERRUPT: c_int = 6;
const MEMORY_CHECK_PERIOD: Duration = Duration::from_millis(10);

pub(crate) struct Optimum {
    pub objective: f64,
    pub columns: Vec<f64>,
    /// One for each row.
    pub duals: Vec<f64>,
    pub iterations: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct BranchingLimits {
    pub cutoff: f64,
    /// A solution this close to the bound counts as optimal.
    pub gap: f64,
    pub stop_at_first_solution: bool,
}

/// What the branch and bound reports as it goes.
pub(crate) enum News<'a> {
    Solution(&'a [f64]),
    Progress { bound: f64, iterations: u64 },
}

/// Columns and rows that HiGHS has not been given yet, in the form that it takes.
#[derive(Default)]
pub(super) struct Additions {
    costs: Vec<f64>,
    column_lows: Vec<f64>,
    column_highs: Vec<f64>,
    /// Where each column begins in `rows` and `column_weights`, which are about rows that HiGHS already has.
    column_starts: Vec<HighsInt>,
    rows: Vec<HighsInt>,
    column_weights: Vec<f64>,
    row_lows: Vec<f64>,
    row_highs: Vec<f64>,
    /// Where each row begins in `columns` and `weights`.
    row_starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    weights: Vec<f64>,
}

impl Additions {
    pub fn add_column(&mut self, cost: f64, low: f64, high: f64) {
        self.costs.push(cost);
        self.column_lows.push(low);
        self.column_highs.push(high);
        self.column_starts.push(self.rows.len() as HighsInt);
    }

    pub fn add_to_column(&mut self, row: usize, weight: f64) {
        self.rows.push(row as HighsInt);
        self.column_weights.push(weight);
    }

    pub fn has_rows(&self) -> bool {
        !self.row_starts.is_empty()
    }

    pub fn begin_row(&mut self, low: f64, high: f64) {
        self.row_starts.push(self.columns.len() as HighsInt);
        self.row_lows.push(low);
        self.row_highs.push(high);
    }

    pub fn add_to_row(&mut self, column: usize, weight: f64) {
        self.columns.push(column as HighsInt);
        self.weights.push(weight);
    }
}

pub(super) struct Highs(Model);

pub(super) struct Solved {
    /// To be extended, and solved again from where it stopped.
    pub highs: Highs,
    /// `None` if the model is infeasible.
    pub optimum: Option<Optimum>,
}

impl Highs {
    pub fn new() -> Result<Highs, Halt> {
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
        Ok(Highs(model))
    }

    pub fn add(&mut self, new: &Additions) -> Result<(), Halt> {
        let model = self.0.as_mut_ptr();
        // SAFETY: the model is live, and `Additions` keeps each array as long as the count that is given for it.
        unsafe {
            checked(sys::Highs_addCols(
                model,
                new.costs.len() as HighsInt,
                new.costs.as_ptr(),
                new.column_lows.as_ptr(),
                new.column_highs.as_ptr(),
                new.rows.len() as HighsInt,
                new.column_starts.as_ptr(),
                new.rows.as_ptr(),
                new.column_weights.as_ptr(),
            ))?;
            checked(sys::Highs_addRows(
                model,
                new.row_starts.len() as HighsInt,
                new.row_lows.as_ptr(),
                new.row_highs.as_ptr(),
                new.weights.len() as HighsInt,
                new.row_starts.as_ptr(),
                new.columns.as_ptr(),
                new.weights.as_ptr(),
            ))
        }
    }

    pub fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Halt> {
        let rows: Vec<HighsInt> = rows.iter().map(|&row| row as HighsInt).collect();
        // SAFETY: the model is live, and the count is that of the array.
        checked(unsafe { sys::Highs_deleteRowsBySet(self.0.as_mut_ptr(), rows.len() as HighsInt, rows.as_ptr()) })
    }

    pub fn free_row(&mut self, row: usize) -> Result<(), Halt> {
        // SAFETY: the model is live, and HiGHS checks the index.
        checked(unsafe {
            sys::Highs_changeRowBounds(self.0.as_mut_ptr(), row as HighsInt, f64::NEG_INFINITY, f64::INFINITY)
        })
    }

    pub fn nonzeros(&mut self) -> usize {
        // SAFETY: the model is live.
        unsafe { sys::Highs_getNumNz(self.0.as_mut_ptr()) as usize }
    }

    pub fn solve_linear(self, budget: &Budget) -> Result<Solved, Halt> {
        self.solve(SIMPLEX_INTERRUPT, Listener::new(budget, usize::MAX, &mut |_| {}))
    }

    /// `is_integer` has an entry for each column.
    pub fn prepare_to_branch(&mut self, is_integer: &[bool], limits: BranchingLimits) -> Result<(), Halt> {
        let most_solutions = if limits.stop_at_first_solution { 1 } else { i32::MAX };
        self.0.try_set_option("objective_bound", limits.cutoff).map_err(fault)?;
        self.0.try_set_option("mip_abs_gap", limits.gap).map_err(fault)?;
        self.0.try_set_option("mip_max_improving_sols", most_solutions).map_err(fault)?;
        let kind = |&integer: &bool| if integer { sys::VAR_TYPE_INTEGER } else { sys::VAR_TYPE_CONTINUOUS };
        let kinds: Vec<HighsInt> = is_integer.iter().map(kind).collect();
        let model = self.0.as_mut_ptr();
        // SAFETY: the model is live, and `kinds` has an entry for each column of the range.
        checked(unsafe {
            sys::Highs_clearSolver(model);
            sys::Highs_changeColsIntegralityByRange(model, 0, kinds.len() as HighsInt - 1, kinds.as_ptr())
        })
    }

    /// It gives up once the process has grown by `room` bytes.
    pub fn solve_integer(self, room: usize, budget: &Budget, hear: &mut dyn FnMut(News<'_>)) -> Result<Solved, Halt> {
        self.solve(MIP_INTERRUPT, Listener::new(budget, resident_bytes().saturating_add(room), hear))
    }

    fn solve(mut self, interrupt: c_int, mut listener: Listener<'_>) -> Result<Solved, Halt> {
        let model = self.0.as_mut_ptr();
        // SAFETY: HiGHS calls back only from this thread, during the solve below, which `listener` outlives.
        unsafe {
            checked(sys::Highs_setCallback(model, Some(callback), (&raw mut listener).cast()))?;
            checked(sys::Highs_startCallback(model, interrupt))?;
            checked(sys::Highs_startCallback(model, MIP_IMPROVING_SOLUTION))?;
        }
        let solved = self.0.try_solve().map_err(fault)?;
        match listener.halt {
            Some(halt) => Err(halt),
            None => Ok(Solved { optimum: optimum_of(&solved)?, highs: Highs(solved.into()) }),
        }
    }
}

fn optimum_of(solved: &SolvedModel) -> Result<Option<Optimum>, Halt> {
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
    let amount = status.lines().find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next());
    let kibibytes: usize = amount.and_then(|amount| amount.parse().ok()).unwrap_or(0);
    kibibytes * 1024
}

/// What HiGHS's callback works with.
struct Listener<'a> {
    budget: &'a Budget,
    hear: &'a mut dyn FnMut(News<'_>),
    most_resident_bytes: usize,
    memory_checked: Instant,
    halt: Option<Halt>,
}

impl<'a> Listener<'a> {
    fn new(budget: &'a Budget, most_resident_bytes: usize, hear: &'a mut dyn FnMut(News<'_>)) -> Listener<'a> {
        Listener { budget, hear, most_resident_bytes, memory_checked: Instant::now(), halt: None }
    }

    fn hear_progress(&mut self, data: &HighsCallbackDataOut) {
        (self.hear)(News::Progress {
            bound: data.mip_dual_bound,
            iterations: data.mip_total_lp_iterations.max(0) as u64,
        });
        if self.memory_checked.elapsed() > MEMORY_CHECK_PERIOD {
            self.memory_checked = Instant::now();
            if resident_bytes() > self.most_resident_bytes {
                self.halt.get_or_insert(Halt::Memory);
            }
        }
    }

    fn wants_to_stop(&mut self) -> bool {
        if self.halt.is_none() {
            self.halt = self.budget.check().err();
        }
        self.halt.is_some()
    }
}

unsafe extern "C" fn callback(
    kind: c_int,
    _message: *const c_char,
    data: *const HighsCallbackDataOut,
    reply: *mut HighsCallbackDataIn,
    listener: *mut c_void,
) {
    // SAFETY: `listener` is the one that `solve` registered, and HiGHS passes valid or null pointers.
    let (listener, data, reply) = unsafe { (listener.cast::<Listener<'_>>().as_mut(), data.as_ref(), reply.as_mut()) };
    let (Some(listener), Some(data)) = (listener, data) else { return };
    if kind == MIP_IMPROVING_SOLUTION {
        if !data.mip_solution.is_null() {
            // SAFETY: HiGHS gives the length of the solution with it.
            let columns = unsafe { std::slice::from_raw_parts(data.mip_solution, data.mip_solution_size as usize) };
            (listener.hear)(News::Solution(columns));
        }
        return;
    }
    if kind == MIP_INTERRUPT {
        listener.hear_progress(data);
    }
    let wants_to_stop = listener.wants_to_stop();
    if let Some(reply) = reply {
        reply.user_interrupt = c_int::from(wants_to_stop);
    }
}
