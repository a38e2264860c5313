//! A time for each pair of nodes, the depot included.

use std::ops::{Index, IndexMut};

use crate::time::Time;

/// Indexed as `matrix[from][to]`.
#[derive(Clone, Debug)]
pub(crate) struct TimeMatrix {
    size: usize,
    times: Vec<Time>,
}

impl TimeMatrix {
    pub fn from_fn(size: usize, time: impl Fn(usize, usize) -> Time) -> TimeMatrix {
        let mut times = Vec::with_capacity(size * size);
        for from in 0..size {
            times.extend((0..size).map(|to| time(from, to)));
        }
        TimeMatrix { size, times }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Row by row.
    pub fn all(&self) -> &[Time] {
        &self.times
    }

    pub fn transpose(&mut self) {
        for row in 0..self.size {
            for column in 0..row {
                self.times.swap(row * self.size + column, column * self.size + row);
            }
        }
    }
}

impl Index<usize> for TimeMatrix {
    type Output = [Time];
    fn index(&self, row: usize) -> &[Time] {
        &self.times[row * self.size..][..self.size]
    }
}

impl IndexMut<usize> for TimeMatrix {
    fn index_mut(&mut self, row: usize) -> &mut [Time] {
        &mut self.times[row * self.size..][..self.size]
    }
}
