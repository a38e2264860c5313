//! Which free cells are joined to each other.

use std::ops::Range;

use petgraph::unionfind::UnionFind;

use crate::map::cell::Cell;
use crate::world::grid::bitmap::Bitmap;

/// Free cells between any two of which the robot can move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Island(u32);

/// It works on runs of free cells in a row, which are far fewer than the cells. A diagonal move cuts no corner, so it
/// joins nothing that straight moves do not.
#[derive(Debug)]
pub(crate) struct Islands {
    /// Row by row, from left to right.
    runs: Vec<Range<i32>>,
    /// The runs of each row.
    rows: Vec<Range<usize>>,
    island_of_run: Vec<u32>,
}

impl Islands {
    pub fn new(blocked: &Bitmap, height: usize) -> Islands {
        let mut runs = Vec::new();
        let mut rows = Vec::new();
        for row in 0..height {
            let first = runs.len();
            runs.extend(blocked.clear_runs(row));
            rows.push(first..runs.len());
        }
        let mut joined = UnionFind::<u32>::new(runs.len());
        for pair in rows.windows(2) {
            let mut lower = pair[0].start;
            let mut upper = pair[1].start;
            while lower < pair[0].end && upper < pair[1].end {
                if runs[lower].start < runs[upper].end && runs[upper].start < runs[lower].end {
                    joined.union(lower as u32, upper as u32);
                }
                if runs[lower].end < runs[upper].end {
                    lower += 1;
                } else {
                    upper += 1;
                }
            }
        }
        Islands { runs, rows, island_of_run: joined.into_labeling() }
    }

    /// `None` for a blocked cell.
    pub fn at(&self, cell: Cell) -> Option<Island> {
        let row = self.rows[cell.y as usize].clone();
        let run = row.start + self.runs[row.clone()].partition_point(|run| run.end <= cell.x);
        (run < row.end && self.runs[run].contains(&cell.x)).then(|| Island(self.island_of_run[run]))
    }

    pub fn cell_count(&self, island: Island) -> usize {
        let runs = self.runs.iter().zip(&self.island_of_run);
        runs.filter(|&(_, &other)| Island(other) == island).map(|(run, _)| run.len()).sum()
    }
}
