//! Linear expressions over the columns of a program.

/// A sum of columns with weights, plus a constant.
#[derive(Clone, Debug, Default)]
pub(crate) struct Linear {
    /// Each column with its weight. A column may stand more than once.
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) constant: f64,
}

impl Linear {
    pub fn constant(constant: f64) -> Linear {
        Linear { terms: Vec::new(), constant }
    }

    pub fn of(columns_and_weights: impl IntoIterator<Item = (usize, f64)>) -> Linear {
        Linear { terms: columns_and_weights.into_iter().collect(), constant: 0.0 }
    }

    pub fn column(column: usize) -> Linear {
        Linear::of([(column, 1.0)])
    }

    pub fn sum(columns: impl IntoIterator<Item = usize>) -> Linear {
        Linear::of(columns.into_iter().map(|column| (column, 1.0)))
    }

    pub fn add_scaled(&mut self, factor: f64, other: &Linear) {
        self.terms.extend(other.terms.iter().map(|&(column, weight)| (column, factor * weight)));
        self.constant += factor * other.constant;
    }

    pub fn add(&mut self, other: &Linear) {
        self.add_scaled(1.0, other);
    }

    pub fn plus_scaled(mut self, factor: f64, other: &Linear) -> Linear {
        self.add_scaled(factor, other);
        self
    }

    pub fn minus(self, other: &Linear) -> Linear {
        self.plus_scaled(-1.0, other)
    }

    /// One minus it: "not", for an expression that is 0 or 1.
    pub fn complement(&self) -> Linear {
        Linear::constant(1.0).minus(self)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant == 0.0
    }

    /// Given the value of each column.
    pub fn value(&self, columns: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, weight)| weight * columns[column]).sum::<f64>() + self.constant
    }
}
