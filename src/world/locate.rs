//! Finds the states of a task's places, moving a point that is blocked to a free cell nearby.

use crate::error::{Diagnostic, Error, Result};
use crate::geometry::{Extent, distance};
use crate::task::place::{Place, Position};
use crate::task::robot::Robot;
use crate::task::spec::Spec;
use crate::wording::quoted;
use crate::world::grid::free_space::FreeSpace;
use crate::world::instance::Obstruction;
use crate::world::state::State;

/// Where a mission under way puts the robot, in place of the task's `start`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Whereabouts {
    /// Where it was when the mission began.
    pub home: Option<Position>,
    pub current: Option<Position>,
    /// A blocked place is then no error in itself, as the mission may not need it, or not yet.
    pub is_under_way: bool,
}

pub(super) struct Locator<'a> {
    pub spec: &'a Spec,
    /// `None` in a world without geometry.
    pub free_space: Option<&'a FreeSpace>,
    pub robot: Robot,
    /// It adds one for each place that it moves.
    pub warnings: &'a mut Vec<Diagnostic>,
    pub whereabouts: Whereabouts,
    pub obstructions: Vec<Obstruction>,
}

struct Located {
    state: State,
    /// Why and where to, if the point had to be moved.
    remark: Option<String>,
}

impl Locator<'_> {
    /// Where `return_to_start` leads, given the state that the robot is in now, if that is known.
    pub fn home(&mut self, current: Option<State>) -> Result<State> {
        // A home that the route does not return to must not be refused for having become blocked.
        if let Some(current) = current
            && !self.spec.returns_to_start()
        {
            return Ok(current);
        }
        if let Some(home) = self.whereabouts.home {
            return self.robot_at(home).or_else(|error| self.note_obstruction(None, home, error));
        }
        if let Some(start) = &self.spec.start {
            return self.place("the start", start).or_else(|error| self.note_obstruction(None, start.position, error));
        }
        let message = "the key 'start' is missing, and the robot's pose is not known";
        current.ok_or_else(|| self.spec.source.error(self.spec.source.first_line(), message))
    }

    /// For each event, the state of each of its places.
    pub fn event_places(&mut self) -> Result<Vec<Vec<State>>> {
        let mut places = Vec::with_capacity(self.spec.events.len());
        for (index, event) in self.spec.events.iter().enumerate() {
            let owner = format!("event {}", quoted(&event.name));
            let mut states = Vec::new();
            for place in &event.at {
                let located = self.place(&owner, place);
                states.push(located.or_else(|error| self.note_obstruction(Some(index), place.position, error))?);
            }
            places.push(states);
        }
        Ok(places)
    }

    /// Under way, a place that has no free cell keeps the blocked one that is nearest to it.
    fn note_obstruction(&mut self, event: Option<usize>, position: Position, error: Error) -> Result<State> {
        let (Position::Point(point), Some(free_space), true) =
            (position, self.free_space, self.whereabouts.is_under_way)
        else {
            return Err(error);
        };
        let state = free_space.lattice.index(free_space.lattice.nearest_cell(point)) as State;
        self.obstructions.push(Obstruction { event, state, error });
        Ok(state)
    }

    /// A real robot often stands a little inside the inflation, so its own position is given that much more room.
    pub fn robot_at(&self, position: Position) -> Result<State> {
        let one_cell = self.free_space.map_or(0.0, |free_space| free_space.lattice.resolution);
        match self.locate(position, self.robot.tolerance + (self.robot.radius + one_cell)) {
            Ok(located) => Ok(located.state),
            Err(problem) => Err(Error::input(format!("the robot's position {position} {problem}"))),
        }
    }

    fn place(&mut self, owner: &str, place: &Place) -> Result<State> {
        let source = &self.spec.source;
        let located = self.locate(place.position, self.robot.tolerance);
        let located = located.map_err(|problem| source.error(place.line, format!("{owner}: {place} {problem}")))?;
        if let Some(remark) = located.remark {
            self.warnings.push(source.warning(place.line, format!("{owner}: {place} {remark}")));
        }
        Ok(located.state)
    }

    fn locate(&self, position: Position, tolerance: f64) -> Result<Located, String> {
        let (point, free_space) = match (position, self.free_space) {
            (Position::State(state), None) => return Ok(Located { state, remark: None }),
            (Position::Point(point), Some(free_space)) => (point, free_space),
            _ => return Err("is not a place in this kind of world".into()),
        };
        let lattice = free_space.lattice;
        let Some(cell) = lattice.cell_at(point) else {
            let Extent { low: [x0, y0], high: [x1, y1] } = lattice.extent();
            return Err(format!("is outside the map, which spans x {x0:.2} to {x1:.2} and y {y0:.2} to {y1:.2}"));
        };
        if free_space.is_free(cell) {
            return Ok(Located { state: lattice.index(cell) as State, remark: None });
        }
        let why = free_space.why_blocked(cell);
        let Some(free) = free_space.nearest_free(point, cell, tolerance) else {
            return Err(format!("is {why}, and no free cell is within {tolerance:.3} m (robot.tolerance)"));
        };
        let centre = lattice.centre(free);
        let remark = format!("is {why}; moved {:.2} m to {centre:?}", distance(point, centre));
        Ok(Located { state: lattice.index(free) as State, remark: Some(remark) })
    }
}
