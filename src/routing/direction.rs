//! Which way time runs.

use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forwards,
    /// From a horizon back to time 0, with every route reversed.
    Backwards,
}

impl Direction {
    pub const BOTH: [Direction; 2] = [Direction::Forwards, Direction::Backwards];

    pub fn opposite(self) -> Direction {
        match self {
            Direction::Forwards => Direction::Backwards,
            Direction::Backwards => Direction::Forwards,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct PerDirection<T> {
    pub forwards: T,
    pub backwards: T,
}

impl<T> Index<Direction> for PerDirection<T> {
    type Output = T;
    fn index(&self, direction: Direction) -> &T {
        match direction {
            Direction::Forwards => &self.forwards,
            Direction::Backwards => &self.backwards,
        }
    }
}

impl<T> IndexMut<Direction> for PerDirection<T> {
    fn index_mut(&mut self, direction: Direction) -> &mut T {
        match direction {
            Direction::Forwards => &mut self.forwards,
            Direction::Backwards => &mut self.backwards,
        }
    }
}
