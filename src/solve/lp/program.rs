//! A linear or mixed-integer program that can be interrupted, and extended between solves. It is always minimised.

use crate::budget::{Budget, Halt};
use crate::solve::lp::highs::{Additions, BranchingLimits, Highs, News, Optimum};
use crate::solve::lp::linear::Linear;

/// A weight below this is what rounding left of terms that cancel.
const LEAST_WEIGHT: f64 = 1e-9;
/// A value this near to a whole number is one.
const INTEGRALITY: f64 = 1e-7;
/// Roughly what HiGHS needs for a model before it branches.
const BYTES_PER_NONZERO: usize = 250;
const BYTES_PER_COLUMN: usize = 1_000;
/// HiGHS copies the model about this often before it first asks whether to go on.
const COPIES_BEFORE_BRANCHING: f64 = 2.5;
/// The share of the memory that is left which its tree may take. Memory is measured only now and then.
const SHARE_FOR_THE_TREE: f64 = 0.75;

#[derive(Default)]
pub(crate) struct Program {
    /// `None` until the first solve.
    highs: Option<Highs>,
    /// What HiGHS has not been given yet.
    batches: Vec<Additions>,
    is_binary: Vec<bool>,
    pub nonzeros: usize,
}

impl Program {
    pub fn add_column(&mut self, cost: f64, low: f64, high: f64) -> usize {
        self.last_batch().add_column(cost, low, high);
        self.is_binary.push(false);
        self.is_binary.len() - 1
    }

    /// A column from 0 up, with a weight in each of some rows that there already are.
    pub fn add_column_to_rows(&mut self, cost: f64, rows: &[(usize, f64)]) -> usize {
        // HiGHS takes the columns of a batch before its rows.
        if self.last_batch().has_rows() {
            self.batches.push(Additions::default());
        }
        let column = self.add_column(cost, 0.0, f64::INFINITY);
        for &(row, weight) in rows {
            self.last_batch().add_to_column(row, weight);
        }
        self.nonzeros += rows.len();
        column
    }

    fn last_batch(&mut self) -> &mut Additions {
        if self.batches.is_empty() {
            self.batches.push(Additions::default());
        }
        let last = self.batches.len() - 1;
        &mut self.batches[last]
    }

    /// It costs nothing, and is only held to whole values by [`Program::solve_integer`].
    pub fn add_binary(&mut self) -> usize {
        let column = self.add_column(0.0, 0.0, 1.0);
        self.is_binary[column] = true;
        column
    }

    /// Adds a row. Rows are numbered in the order in which they are added.
    pub fn between(&mut self, low: f64, mut sum: Linear, high: f64) {
        self.last_batch().begin_row(low - sum.constant, high - sum.constant);
        sum.terms.sort_unstable_by_key(|&(column, _)| column);
        for of_one_column in sum.terms.chunk_by(|(a, _), (b, _)| a == b) {
            let (column, _) = of_one_column[0];
            let weight: f64 = of_one_column.iter().map(|(_, weight)| weight).sum();
            if weight.abs() > LEAST_WEIGHT {
                self.last_batch().add_to_row(column, weight);
                self.nonzeros += 1;
            }
        }
    }

    pub fn at_least(&mut self, sum: Linear, low: f64) {
        self.between(low, sum, f64::INFINITY);
    }

    pub fn equal(&mut self, sum: Linear, value: f64) {
        self.between(value, sum, value);
    }

    /// `rows` are in rising order. Later rows move up.
    pub fn remove_rows(&mut self, rows: &[usize], budget: &Budget) -> Result<(), Halt> {
        let highs = self.take_highs(budget)?;
        let highs = self.highs.insert(highs);
        highs.remove_rows(rows)?;
        self.nonzeros = highs.nonzeros();
        Ok(())
    }

    /// Takes away both its limits.
    pub fn free_row(&mut self, row: usize, budget: &Budget) -> Result<(), Halt> {
        let highs = self.take_highs(budget)?;
        self.highs.insert(highs).free_row(row)
    }

    pub fn is_integral(&self, columns: &[f64]) -> bool {
        self.is_binary
            .iter()
            .zip(columns)
            .all(|(&binary, value)| !binary || (value - value.round()).abs() < INTEGRALITY)
    }

    /// The linear relaxation's optimum; `None` if it is infeasible.
    pub fn solve_linear(&mut self, budget: &Budget) -> Result<Option<Optimum>, Halt> {
        let solved = self.take_highs(budget)?.solve_linear(budget)?;
        self.highs = Some(solved.highs);
        Ok(solved.optimum)
    }

    /// `None` if there is no solution within the cutoff.
    pub fn solve_integer(
        &mut self,
        limits: BranchingLimits,
        budget: &Budget,
        hear: &mut dyn FnMut(News<'_>),
    ) -> Result<Option<Optimum>, Halt> {
        budget.check_room((self.bytes() as f64 * COPIES_BEFORE_BRANCHING) as usize)?;
        let room = (budget.memory.saturating_sub(self.bytes()) as f64 * SHARE_FOR_THE_TREE) as usize;
        let mut highs = self.take_highs(budget)?;
        highs.prepare_to_branch(&self.is_binary, limits)?;
        let solved = highs.solve_integer(room, budget, hear)?;
        self.highs = Some(solved.highs);
        Ok(solved.optimum)
    }

    fn bytes(&self) -> usize {
        self.nonzeros * BYTES_PER_NONZERO + self.is_binary.len() * BYTES_PER_COLUMN
    }

    /// HiGHS's model, brought up to date.
    fn take_highs(&mut self, budget: &Budget) -> Result<Highs, Halt> {
        budget.check_room(self.bytes())?;
        let mut highs = match self.highs.take() {
            Some(highs) => highs,
            None => Highs::new()?,
        };
        for batch in std::mem::take(&mut self.batches) {
            highs.add(&batch)?;
        }
        Ok(highs)
    }
}
