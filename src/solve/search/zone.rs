//! What a partial route's times mean for the rest of it.
//!
//! With open lags, being earlier is not always better. Bounds are edges "at least so much later than", and a route is
//! feasible if they have no positive cycle. The future sees the past only through the longest paths from the points
//! that it can push (rows) to the points that push it (columns), so a zone keeps just those. Where one zone's paths
//! are all no longer than another's, every ending that suits the other suits it too, and ends no later.

use smallvec::{SmallVec, smallvec};

use crate::Time;
use crate::routing::{Problem, Run, Window};
use crate::sets::Set;

const NO_PATH: Time = Time(-Time::NEVER.0);

/// Stand-ins for points: time 0, the end of the route so far, and the arrival at a sub-TPO.
const ORIGIN: usize = usize::MAX;
const NOW: usize = usize::MAX - 1;
pub(crate) const ARRIVAL: usize = usize::MAX - 2;

/// The rows and the columns of a zone. They depend only on which jobs are done. Cell 0 is the earliest time now.
#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    pub rows: SmallVec<[usize; 16]>,
    pub columns: SmallVec<[usize; 16]>,
}

impl Layout {
    /// The zone of a route that has not begun.
    pub fn blank(&self) -> Vec<Time> {
        let path = |row: usize, column: usize| if column == NOW || row == column { Time::ZERO } else { NO_PATH };
        self.rows.iter().flat_map(|&row| self.columns.iter().map(move |&column| path(row, column))).collect()
    }
}

/// A problem's lags, by the points that they join.
pub(crate) struct Wiring {
    /// Each lag into the point, and each out of it, as the other point and the least time.
    pub into: Vec<Vec<(usize, Time)>>,
    out_of: Vec<Vec<(usize, Time)>>,
    /// The points that lags or sums name.
    wired: Vec<usize>,
    /// General sums are only judged at the end, so their points stay in the zone.
    summed: Vec<bool>,
    pub owner: Vec<usize>,
    deadlines: Vec<Time>,
}

impl Wiring {
    pub fn new(problem: &Problem) -> Wiring {
        let (timing, count) = (&problem.timing, problem.owner.len());
        let (mut into, mut out_of, mut summed) = (vec![Vec::new(); count], vec![Vec::new(); count], vec![false; count]);
        for lag in &timing.lags {
            into[lag.to].push((lag.from, lag.least));
            out_of[lag.from].push((lag.to, lag.least));
        }
        timing.summed_points().for_each(|point| summed[point] = true);
        Wiring {
            wired: (0..count)
                .filter(|&point| summed[point] || !into[point].is_empty() || !out_of[point].is_empty())
                .collect(),
            owner: problem.owner.iter().map(|job| job.unwrap_or(problem.jobs.len())).collect(),
            deadlines: timing.windows.iter().map(|window| window.latest).collect(),
            into,
            out_of,
            summed,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.wired.is_empty()
    }

    /// `part` is the sub-TPO being tabulated, if any: the jobs outside it may lie in the past as well as the future.
    pub fn layout(&self, done: &Set, part: Option<&Set>) -> Layout {
        let mut layout = Layout { rows: smallvec![ORIGIN], columns: smallvec![NOW, ORIGIN] };
        layout.rows.extend(part.map(|_| ARRIVAL));
        let open = |point: usize| !done.has(self.owner[point]);
        // A lag that is not positive is met by anything that comes later.
        let pushes = |&(to, least): &(usize, Time)| {
            open(to) && (least > Time::ZERO || part.is_some_and(|part| !part.has(self.owner[to])))
        };
        for &point in self.wired.iter().filter(|&&point| !open(point)) {
            if self.summed[point] || self.into[point].iter().any(|&(from, _)| open(from)) {
                layout.rows.push(point);
            }
            if self.summed[point] || self.out_of[point].iter().any(pushes) {
                layout.columns.push(point);
            }
        }
        layout
    }

    /// Forgets paths to points whose lags have run out, which would only keep equal zones apart.
    pub fn forget_spent(&self, layout: &Layout, paths: &mut [Time]) {
        for (column, &point) in layout.columns.iter().enumerate().skip(2).filter(|(_, point)| !self.summed[**point]) {
            let longest = self.out_of[point].iter().map(|&(_, least)| least).max().unwrap_or_default();
            for row in paths.chunks_exact_mut(layout.columns.len()).filter(|row| row[column] + longest <= row[0]) {
                row[column] = NO_PATH;
            }
        }
    }
}

pub(crate) fn no_longer(these: &[Time], those: &[Time]) -> bool {
    these.iter().zip(those).all(|(this, that)| this <= that)
}

/// Scratch space in which a zone is carried through a leg and a run.
#[derive(Default)]
pub(crate) struct Zone {
    layout: Layout,
    stride: usize,
    paths: Vec<Time>,
    arriving: Vec<Time>,
    leaving: Vec<Time>,
}

impl Zone {
    /// False if no times can meet the bounds. `windows` may be narrower than those declared, if they are implied.
    pub fn advance(
        &mut self,
        wiring: &Wiring,
        windows: &[Window],
        (layout, paths): (&Layout, &[Time]),
        travel: Time,
        run: &Run,
    ) -> bool {
        self.layout.clone_from(layout);
        self.stride = layout.columns.len() + run.marks.len();
        self.paths.clear();
        for row in paths.chunks_exact(layout.columns.len()) {
            self.paths.extend_from_slice(row);
            self.paths.extend(run.marks.iter().map(|_| NO_PATH));
        }
        self.wait(travel);
        let feasible = run.marks.iter().all(|&(point, gap)| self.place(wiring, point, gap, windows[point]));
        self.wait(run.tail);
        feasible
    }

    fn wait(&mut self, time: Time) {
        self.paths.iter_mut().step_by(self.stride).for_each(|now| *now += time);
    }

    fn place(&mut self, wiring: &Wiring, point: usize, gap: Time, window: Window) -> bool {
        let Zone { layout, stride, paths, arriving, leaving } = self;
        let (stride, width) = (*stride, layout.columns.len());
        arriving.clear();
        arriving.extend(paths.chunks_exact(stride).map(|row| (row[0] + gap).max(row[1] + window.earliest)));
        for &(from, least) in &wiring.into[point] {
            if let Some(column) = layout.columns.iter().position(|&other| other == from) {
                arriving
                    .iter_mut()
                    .zip(paths.chunks_exact(stride))
                    .for_each(|(path, row)| *path = (row[column] + least).max(*path));
            }
        }
        if arriving[0] > window.latest {
            return false;
        }
        leaving.clear();
        leaving.resize(stride, NO_PATH);
        let deadline = wiring.deadlines[point].finite().map(|latest| (ORIGIN, -latest));
        let mut pushes_back = false;
        for (to, least) in wiring.out_of[point].iter().copied().chain(deadline) {
            let Some(row) = layout.rows.iter().position(|&other| other == to) else { continue };
            if arriving[row] + least > Time::ZERO {
                return false;
            }
            pushes_back = true;
            leaving
                .iter_mut()
                .zip(&paths[row * stride..])
                .for_each(|(path, &onward)| *path = (least + onward).max(*path));
        }
        (leaving[0], leaving[width]) = (Time::ZERO, Time::ZERO);
        for (row, &path) in paths.chunks_exact_mut(stride).zip(&*arriving) {
            if pushes_back {
                row.iter_mut().zip(&*leaving).for_each(|(known, &onward)| *known = (path + onward).max(*known));
            }
            (row[0], row[width]) = (path, path);
        }
        paths.extend_from_slice(leaving);
        layout.rows.push(point);
        layout.columns.push(point);
        true
    }

    /// Writes the paths that `layout` keeps.
    pub fn project(&self, layout: &Layout, paths: &mut Vec<Time>) {
        let find = |list: &[usize], point: &usize| list.iter().position(|other| other == point).unwrap_or(0);
        let columns: SmallVec<[usize; 16]> =
            layout.columns.iter().map(|point| find(&self.layout.columns, point)).collect();
        paths.clear();
        for point in &layout.rows {
            let row = &self.paths[find(&self.layout.rows, point) * self.stride..];
            paths.extend(columns.iter().map(|&column| row[column].finite().unwrap_or(NO_PATH)));
        }
    }
}
