//! What a partial route's times mean for the rest of it. The word is from timed automata.
//!
//! With open lags, being earlier is not always better. Bounds are edges "at least so much later than", and a route is
//! feasible if they have no positive cycle. The future sees the past only through the longest paths from the points
//! that it can push (rows) to the points that push it (columns), so a zone keeps just those, row by row. Where one
//! zone's paths are all no longer than another's, every ending that suits the other suits it too, and ends no later.

use smallvec::{SmallVec, smallvec};

use crate::routing::coverage::prunes;
use crate::routing::job::{Milestone, Mode};
use crate::routing::problem::Problem;
use crate::routing::timing::Window;
use crate::sets::Set;
use crate::time::Time;

const NO_PATH: Time = Time::from_micros(-Time::NEVER.micros());

/// Stand-ins for points: time 0, the end of the route so far, and the arrival at a sub-TPO.
const ORIGIN: usize = usize::MAX;
const NOW: usize = usize::MAX - 1;
const ARRIVAL: usize = usize::MAX - 2;

/// Where the stand-ins are in every zone. Real points follow them.
const ORIGIN_ROW: usize = 0;
const ARRIVAL_ROW: usize = 1;
const NOW_COLUMN: usize = 0;
const ORIGIN_COLUMN: usize = 1;

type Points = SmallVec<[usize; 16]>;

/// The points of a zone's rows and columns. They depend only on which jobs are done.
#[derive(Clone, Debug, Default)]
pub(crate) struct Axes {
    rows: Points,
    columns: Points,
}

#[derive(Clone, Copy)]
pub(crate) struct Zone<'a> {
    pub axes: &'a Axes,
    pub paths: &'a [Time],
}

/// A point that is done, and the least time that has passed since.
pub(crate) struct Elapsed {
    pub point: usize,
    pub time: Time,
}

impl Axes {
    /// The paths of a route that has not begun.
    pub fn initial_paths(&self) -> Vec<Time> {
        let mut paths = Vec::new();
        for &row in &self.rows {
            for &column in &self.columns {
                paths.push(if column == NOW || row == column { Time::ZERO } else { NO_PATH });
            }
        }
        paths
    }
}

impl Zone<'_> {
    /// The earliest that the route so far can end.
    pub fn now(&self) -> Time {
        self.path(ORIGIN_ROW, NOW_COLUMN)
    }

    /// Inside a sub-TPO: the least time since it was entered.
    pub fn time_since_arrival(&self) -> Time {
        self.path(ARRIVAL_ROW, NOW_COLUMN)
    }

    /// Outside a sub-TPO: each point that the future can still push.
    pub fn pushable_points(&self) -> impl Iterator<Item = Elapsed> {
        let rows = self.axes.rows.iter().zip(self.paths.chunks_exact(self.axes.columns.len()));
        rows.skip(ORIGIN_ROW + 1).map(|(&point, row)| Elapsed { point, time: row[NOW_COLUMN] })
    }

    fn path(&self, row: usize, column: usize) -> Time {
        self.paths[row * self.axes.columns.len() + column]
    }
}

/// Whether one zone dominates another with the same axes.
pub(crate) fn is_no_tighter(paths: &[Time], other_paths: &[Time]) -> bool {
    paths.iter().zip(other_paths).all(|(path, other)| path <= other)
}

/// A lag, as seen from one of its ends.
#[derive(Clone, Copy)]
pub(crate) struct LagEnd {
    pub other_point: usize,
    pub least: Time,
}

/// A problem's lags, by the points that they join.
pub(crate) struct LagGraph {
    pub incoming: Vec<Vec<LagEnd>>,
    outgoing: Vec<Vec<LagEnd>>,
    /// The points that lags or sums name.
    linked_points: Vec<usize>,
    /// General sums are only judged at the end, so their points stay in the zone.
    is_summed: Vec<bool>,
    pub job_of_point: Vec<usize>,
    deadlines: Vec<Time>,
}

impl LagGraph {
    pub fn new(problem: &Problem) -> LagGraph {
        LagGraph::keeping(problem, problem.timing.summed_points())
    }

    /// For a caller that sees to the sums itself.
    pub fn without_sums(problem: &Problem) -> LagGraph {
        LagGraph::keeping(problem, std::iter::empty())
    }

    fn keeping(problem: &Problem, summed_points: impl Iterator<Item = usize>) -> LagGraph {
        let timing = &problem.timing;
        let count = problem.job_of_point.len();
        let mut incoming = vec![Vec::new(); count];
        let mut outgoing = vec![Vec::new(); count];
        for lag in &timing.lags {
            incoming[lag.to].push(LagEnd { other_point: lag.from, least: lag.least });
            outgoing[lag.from].push(LagEnd { other_point: lag.to, least: lag.least });
        }
        let mut is_summed = vec![false; count];
        for point in summed_points {
            is_summed[point] = true;
        }
        let is_linked = |&point: &usize| is_summed[point] || !incoming[point].is_empty() || !outgoing[point].is_empty();
        LagGraph {
            linked_points: (0..count).filter(is_linked).collect(),
            job_of_point: problem.job_of_point.iter().map(|job| job.unwrap_or(problem.depot_job())).collect(),
            deadlines: timing.windows.iter().map(|window| window.latest).collect(),
            incoming,
            outgoing,
            is_summed,
        }
    }

    /// Then earlier is always better, and no zones are needed.
    pub fn is_empty(&self) -> bool {
        self.linked_points.is_empty()
    }

    /// `sub_tpo` is the one being tabulated, if any: the jobs outside it may lie in the past as well as the future.
    pub fn axes(&self, done: &Set, sub_tpo: Option<&Set>) -> Axes {
        let mut axes = Axes { rows: smallvec![ORIGIN], columns: smallvec![NOW, ORIGIN] };
        if sub_tpo.is_some() {
            axes.rows.push(ARRIVAL);
        }
        let is_done = |&point: &usize| done.has(self.job_of_point[point]);
        self.add_points_that_matter(&mut axes, self.linked_points.iter().copied().filter(is_done), done, sub_tpo);
        axes
    }

    /// The axes for `done`, given those from before `mode`. It is quicker, as a point that has ceased to matter never
    /// does again.
    pub fn axes_after(&self, earlier: &Axes, mode: &Mode, done: &Set) -> Axes {
        let mut points = Points::from_slice(&earlier.rows[ORIGIN_ROW + 1..]);
        points.extend_from_slice(&earlier.columns[ORIGIN_COLUMN + 1..]);
        points.extend(mode.milestones.iter().map(|milestone| milestone.point));
        points.sort_unstable();
        points.dedup();
        let mut axes = Axes { rows: smallvec![ORIGIN], columns: smallvec![NOW, ORIGIN] };
        self.add_points_that_matter(&mut axes, points.iter().copied(), done, None);
        axes
    }

    fn add_points_that_matter(
        &self,
        axes: &mut Axes,
        points: impl Iterator<Item = usize>,
        done: &Set,
        sub_tpo: Option<&Set>,
    ) {
        let is_open = |point: usize| !done.has(self.job_of_point[point]);
        let may_be_past = |point: usize| sub_tpo.is_some_and(|jobs| !jobs.has(self.job_of_point[point]));
        // A lag that is not positive is met by anything that comes later.
        let pushes =
            |lag: &LagEnd| is_open(lag.other_point) && (lag.least > Time::ZERO || may_be_past(lag.other_point));
        for point in points {
            if self.is_summed[point] || self.incoming[point].iter().any(|lag| is_open(lag.other_point)) {
                axes.rows.push(point);
            }
            if self.is_summed[point] || self.outgoing[point].iter().any(pushes) {
                axes.columns.push(point);
            }
        }
    }

    /// Forgets paths to points whose lags have run out, which would only keep equal zones apart.
    pub fn forget_spent_lags(&self, axes: &Axes, paths: &mut [Time]) {
        for (column, &point) in axes.columns.iter().enumerate().skip(ORIGIN_COLUMN + 1) {
            if self.is_summed[point] {
                continue;
            }
            let longest = self.outgoing[point].iter().map(|lag| lag.least).max().unwrap_or_default();
            for row in paths.chunks_exact_mut(axes.columns.len()) {
                if prunes(row[column] + longest <= row[NOW_COLUMN]) {
                    row[column] = NO_PATH;
                }
            }
        }
    }
}

/// Scratch space in which a zone is carried through a leg and a mode. Reusing it spares the search allocations.
#[derive(Default)]
pub(crate) struct ZoneBuffer {
    axes: Axes,
    /// The length of a row, which has room for a column for each of the mode's milestones.
    stride: usize,
    paths: Vec<Time>,
    /// For the point being added: the longest path to it from each row, and from it to each column.
    paths_in: Vec<Time>,
    paths_out: Vec<Time>,
}

impl ZoneBuffer {
    /// False if no times can meet the bounds. `windows` may be narrower than those declared, if they are implied.
    /// `opening` is the one of several windows that the mode is done in.
    pub fn advance(
        &mut self,
        lags: &LagGraph,
        windows: &[Window],
        from: Zone<'_>,
        travel: Time,
        mode: &Mode,
        opening: Window,
    ) -> bool {
        self.axes.clone_from(from.axes);
        self.stride = from.axes.columns.len() + mode.milestones.len();
        self.paths.clear();
        for row in from.paths.chunks_exact(from.axes.columns.len()) {
            self.paths.extend_from_slice(row);
            self.paths.extend(mode.milestones.iter().map(|_| NO_PATH));
        }
        self.let_time_pass(travel);
        for &milestone in &mode.milestones {
            if !self.add_point(lags, milestone, windows[milestone.point].common(opening), opening.latest) {
                return false;
            }
        }
        self.let_time_pass(mode.tail);
        true
    }

    /// Writes the paths that `axes` keep. Each of their points was kept by the parent or has just been added, so it is here.
    pub fn project(&self, axes: &Axes, paths: &mut Vec<Time>) {
        let find = |points: &Points, point: usize| position(points, point).unwrap_or(0);
        let columns: Points = axes.columns.iter().map(|&point| find(&self.axes.columns, point)).collect();
        paths.clear();
        for &point in &axes.rows {
            let row = &self.paths[find(&self.axes.rows, point) * self.stride..];
            paths.extend(columns.iter().map(|&column| row[column].finite().unwrap_or(NO_PATH)));
        }
    }

    fn let_time_pass(&mut self, time: Time) {
        for row in self.paths.chunks_exact_mut(self.stride) {
            row[NOW_COLUMN] += time;
        }
    }

    /// Gives the point a row and a column, and moves now to it. False if its bounds cannot be met.
    fn add_point(&mut self, lags: &LagGraph, milestone: Milestone, window: Window, closes: Time) -> bool {
        self.find_paths_in(lags, milestone, window);
        if prunes(self.paths_in[ORIGIN_ROW] > window.latest) {
            return false;
        }
        // The paths out of the point go by its lags back to earlier points. A positive cycle cannot be met.
        self.paths_out.clear();
        self.paths_out.resize(self.stride, NO_PATH);
        // A deadline is a lag back to time 0.
        let deadline = lags.deadlines[milestone.point]
            .min(closes)
            .finite()
            .map(|latest| LagEnd { other_point: ORIGIN, least: -latest });
        let mut pushes_the_past = false;
        for lag in lags.outgoing[milestone.point].iter().copied().chain(deadline) {
            let Some(row) = position(&self.axes.rows, lag.other_point) else { continue };
            let cycle = self.paths_in[row] + lag.least;
            if prunes(cycle > Time::ZERO) {
                return false;
            }
            pushes_the_past = true;
            for (path, &onward) in self.paths_out.iter_mut().zip(&self.paths[row * self.stride..]) {
                *path = (lag.least + onward).max(*path);
            }
        }

        // Every old path may now go by way of the point, which is also the new now.
        let own_column = self.axes.columns.len();
        self.paths_out[NOW_COLUMN] = Time::ZERO;
        self.paths_out[own_column] = Time::ZERO;
        for (row, &to_point) in self.paths.chunks_exact_mut(self.stride).zip(&self.paths_in) {
            if pushes_the_past {
                for (path, &onward) in row.iter_mut().zip(&self.paths_out) {
                    *path = (to_point + onward).max(*path);
                }
            }
            row[NOW_COLUMN] = to_point;
            row[own_column] = to_point;
        }
        self.paths.extend_from_slice(&self.paths_out);
        self.axes.rows.push(milestone.point);
        self.axes.columns.push(milestone.point);
        true
    }

    /// A point comes after the route so far, after its window opens, and after each lag into it.
    fn find_paths_in(&mut self, lags: &LagGraph, milestone: Milestone, window: Window) {
        let rows = self.paths.chunks_exact(self.stride);
        self.paths_in.clear();
        self.paths_in.extend(
            rows.clone().map(|row| (row[NOW_COLUMN] + milestone.gap).max(row[ORIGIN_COLUMN] + window.earliest)),
        );
        for lag in &lags.incoming[milestone.point] {
            let Some(column) = position(&self.axes.columns, lag.other_point) else { continue };
            for (path, row) in self.paths_in.iter_mut().zip(rows.clone()) {
                *path = (row[column] + lag.least).max(*path);
            }
        }
    }
}

fn position(points: &[usize], point: usize) -> Option<usize> {
    points.iter().position(|&other| other == point)
}
