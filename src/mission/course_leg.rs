//! One leg of a course, timed move by move in the world as it is now.

use crate::error::{Error, Result};
use crate::geometry::Point;
use crate::map::cell::Cell;
use crate::mission::easing::line::Line;
use crate::mission::lane_steps::{Step, steps_of};
use crate::plan::moves::Moves;
use crate::plan::timed_route::Plan;
use crate::plan::waypoint::Waypoint;
use crate::sets::Regions;
use crate::time::Time;
use crate::wording::quoted;
use crate::world::instance::Instance;
use crate::world::lanes::joining::can_go_straight;
use crate::world::lanes::network::Lanes;
use crate::world::way::Travel;

pub(super) struct CourseLeg {
    pub event: Option<usize>,
    pub heading: Option<f64>,
    /// It is never empty.
    pub path: Vec<Waypoint>,
    /// For each waypoint, the moves that are left after it.
    left: Vec<Travel>,
    /// The waypoints from which the next move cannot be made, in order.
    blocked_moves: Vec<usize>,
    /// For a real robot on a route graph: the move from each waypoint.
    lane_steps: Option<Vec<Step>>,
}

impl CourseLeg {
    /// Refuses a leg that cannot be one of this task.
    pub fn new(instance: &Instance, plan: &Plan, index: usize, robot: &Waypoint) -> Result<CourseLeg> {
        let spec = instance.spec();
        let planned = &plan.legs[index];
        let refuse = |problem: String| Error::input(format!("leg {} of the plan {problem}", index + 1));
        if planned.path.is_empty() {
            return Err(refuse("has no path".into()));
        }
        let find = |name: &String| {
            spec.event_index(name)
                .ok_or_else(|| refuse(format!("leads to {}, which is no event of the task", quoted(name))))
        };
        let last_state = planned.path.last().and_then(|last| Moves::new(instance).state(last));
        let end =
            spec.end.iter().zip(&instance.ends).find(|(_, state)| Some(**state) == last_state).map(|(end, _)| end);
        let heading_at_the_end =
            end.or(spec.start.as_ref().filter(|_| spec.returns_to_start())).and_then(|place| place.heading);
        let in_steps = instance.world.lanes().filter(|_| robot.point().is_some());
        let (path, lane_steps) = in_steps.map(|lanes| steps_of(planned, lanes, &Moves::new(instance))).unzip();
        let path = path.unwrap_or_else(|| planned.path.clone());
        if path.is_empty() {
            return Err(refuse("is not on this route graph".into()));
        }
        let mut leg = CourseLeg {
            event: planned.to.as_ref().map(find).transpose()?,
            heading: plan.events.get(index).map_or(heading_at_the_end, |event| event.heading),
            left: vec![Travel::default(); path.len()],
            path,
            lane_steps,
            blocked_moves: Vec::new(),
        };
        leg.survey(instance);
        Ok(leg)
    }

    /// A move that is blocked is timed as if it were not, as it may be clear by the time that the robot gets there.
    pub fn survey(&mut self, instance: &Instance) {
        let moves = Moves::new(instance);
        let mut seconds = 0.0;
        let mut regions = Regions::NONE;
        self.blocked_moves.clear();
        for from in (0..self.path.len() - 1).rev() {
            let (step, is_possible) = self.move_from(from, instance, &moves);
            if !is_possible {
                self.blocked_moves.push(from);
            }
            seconds += step.seconds;
            regions |= step.regions;
            self.left[from] = Travel { time: Time::rounded_down(seconds), regions };
        }
        self.blocked_moves.reverse();
    }

    /// The move, and whether it can be made.
    fn move_from(&self, index: usize, instance: &Instance, moves: &Moves<'_>) -> (Step, bool) {
        if let (Some(steps), Some(lanes)) = (&self.lane_steps, instance.world.lanes()) {
            return (steps[index], self.cells_blocking_step(index, lanes).is_empty());
        }
        let [from, to] = [&self.path[index], &self.path[index + 1]];
        let seconds = moves.seconds_between(from, to);
        let unblocked = || instance.world.grid().map_or(0.0, |grid| from.distance_to(to) / grid.rules.speed);
        (
            Step { seconds: seconds.unwrap_or_else(unblocked), regions: moves.regions_of_move(from, to) },
            seconds.is_some(),
        )
    }

    fn cells_blocking_step(&self, index: usize, lanes: &Lanes) -> Vec<Cell> {
        let ends = self.path[index].point().zip(self.path[index + 1].point());
        ends.map_or(Vec::new(), |(from, to)| lanes.cells_blocking(from, to))
    }

    /// On a route graph: those of the lanes up to a waypoint, which count even if the robot has cut a corner.
    pub fn regions_up_to(&self, waypoint: usize) -> Regions {
        self.lane_steps.iter().flatten().take(waypoint).map(|step| step.regions).collect()
    }

    /// As far as an eased line goes, it is what the robot drives, and so what must be clear. The route itself grazes
    /// walls, and on a live map some cell of it is often blocked.
    pub fn judge_by_line(&mut self, line: &Line, instance: &Instance) {
        let (Some(&first), Some(&end)) = (line.origins.first(), line.origins.last()) else { return };
        // On a route graph the line leaves the lanes only to join them.
        if let (Some(lanes), &[robot, joint, ..]) = (instance.world.lanes(), &line.points[..])
            && !can_go_straight(lanes, robot, joint)
        {
            self.blocked_moves.push(first);
            self.blocked_moves.sort_unstable();
        }
        let Some(grid) = instance.world.grid() else { return };
        self.blocked_moves.retain(|&from| from >= end && from > first);
        for (&point, &origin) in line.points.iter().zip(&line.origins).skip(line.way_out) {
            if grid.lattice().cell_at(point).is_none_or(|cell| !grid.is_free(cell)) {
                self.blocked_moves.push(origin.min(end.saturating_sub(1)).max(first));
            }
        }
        self.blocked_moves.sort_unstable();
    }

    /// The moves that are left after a waypoint.
    pub fn left(&self, waypoint: usize) -> Travel {
        self.left[waypoint]
    }

    pub fn first_blocked_move(&self, from: usize) -> Option<usize> {
        self.blocked_moves.get(self.blocked_moves.partition_point(|&blocked| blocked < from)).copied()
    }

    /// Along the path.
    pub fn metres_between(&self, from: usize, to: usize) -> f64 {
        self.path[from..=to].windows(2).map(|pair| pair[0].distance_to(&pair[1])).sum()
    }

    /// The first waypoint of the stretch at its end in which every move is blocked.
    pub fn start_of_blocked_end(&self, instance: &Instance) -> usize {
        let moves = Moves::new(instance);
        self.path.iter().rposition(|waypoint| moves.state(waypoint).is_some()).unwrap_or(0)
    }

    /// The centres of the blocked cells that its moves from a waypoint on need, those beside a diagonal among them.
    pub fn blocked_cells(&self, instance: &Instance, first: usize) -> Vec<Point> {
        if let (Some(lanes), Some(free_space)) = (instance.world.lanes(), instance.world.free_space()) {
            let cells = (first..self.path.len() - 1).flat_map(|index| self.cells_blocking_step(index, lanes));
            return cells.map(|cell| free_space.lattice.centre(cell)).collect();
        }
        let Some(grid) = instance.world.grid() else { return Vec::new() };
        let cells: Vec<Cell> =
            self.path[first..].iter().filter_map(|waypoint| grid.lattice().cell_at(waypoint.point()?)).collect();
        let mut blocked = Vec::new();
        for (from, to) in cells.iter().zip(cells.iter().skip(1)) {
            for cell in [*from, *to, Cell::new(from.x, to.y), Cell::new(to.x, from.y)] {
                if !grid.is_free(cell) {
                    blocked.push(grid.lattice().centre(cell));
                }
            }
        }
        blocked
    }
}
