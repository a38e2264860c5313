//! Finds the states of a task's places, moving a point that is blocked or cut off to a free cell nearby.

use crate::error::{Error, Result};
use crate::geometry::{Extent, Point};
use crate::task::place::{Place, Position};
use crate::task::robot::Robot;
use crate::task::spec::{Event, Spec};
use crate::wording::quoted;
use crate::world::grid::free_space::FreeSpace;
use crate::world::grid::islands::Island;
use crate::world::grid::snapping::{Landing, landings};
use crate::world::state::State;
use crate::world::whereabouts::{Locations, Obstruction, Whereabouts};

/// `free_space` is `None` in a world without geometry.
pub(super) fn locate(
    spec: &Spec,
    free_space: Option<&FreeSpace>,
    robot: Robot,
    whereabouts: Whereabouts,
) -> Result<Locations> {
    let mut locator = Locator { spec, free_space, robot, whereabouts, island: None, found: Locations::default() };
    let nearest = locator.locate_all()?;
    let Some(free_space) = free_space else { return Ok(nearest) };
    let island_of = |state: State| free_space.islands().at(free_space.lattice.cell(state as usize));
    let is_joined = |&state: &State| island_of(state) == island_of(nearest.start);
    if is_joined(&nearest.home) && nearest.places.iter().flatten().chain(&nearest.ends).all(is_joined) {
        return Ok(nearest);
    }
    locator.island = locator.best_island(free_space);
    locator.locate_all()
}

struct Locator<'a> {
    spec: &'a Spec,
    free_space: Option<&'a FreeSpace>,
    robot: Robot,
    whereabouts: Whereabouts,
    /// Every point that can be moved onto this island is. Without one, each takes its nearest free cell.
    island: Option<Island>,
    found: Locations,
}

/// Whose position is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Place,
    /// A real robot often stands a little inside the inflation, so its own position is given that much more room.
    Robot,
}

struct Located {
    state: State,
    /// Why and where to, if the point had to be moved.
    remark: Option<String>,
}

impl Locator<'_> {
    fn locate_all(&mut self) -> Result<Locations> {
        let current = self.whereabouts.current.map(|position| self.robot_at(position)).transpose()?;
        self.found.home = self.home(current)?;
        self.found.start = current.unwrap_or(self.found.home);
        for (index, event) in self.spec.events.iter().enumerate() {
            let owner = format!("event {}", quoted(&event.name));
            let mut states = Vec::new();
            for place in &event.at {
                let located = self.place(&owner, place);
                states.push(located.or_else(|error| self.note_obstruction(Some(index), place.position, error))?);
            }
            self.found.places.push(states);
        }
        for place in &self.spec.end {
            let located = self.place("the end", place);
            let state = located.or_else(|error| self.note_obstruction(None, place.position, error))?;
            self.found.ends.push(state);
        }
        Ok(std::mem::take(&mut self.found))
    }

    /// Of the islands that the robot can start on, the one that serves the most events, and of those the largest.
    fn best_island(&self, free_space: &FreeSpace) -> Option<Island> {
        let near = |position: Position, subject: Subject| match position {
            Position::Point(point) => self.landings(free_space, point, subject),
            Position::State(_) => Vec::new(),
        };
        let starts = match self.whereabouts.current.or(self.whereabouts.home) {
            Some(position) => near(position, Subject::Robot),
            None => near(self.spec.start.as_ref()?.position, Subject::Place),
        };
        let of_event = |event: &Event| event.at.iter().flat_map(|place| near(place.position, Subject::Place)).collect();
        let by_event: Vec<Vec<Landing>> = self.spec.events.iter().map(of_event).collect();
        let of_ends: Vec<Landing> =
            self.spec.end.iter().flat_map(|place| near(place.position, Subject::Place)).collect();
        starts.into_iter().map(|start| start.island).max_by_key(|&island| {
            let is_served = |landings: &[Landing]| landings.iter().any(|landing| landing.island == island);
            let served = || self.spec.events.iter().zip(&by_event).filter(|(_, landings)| is_served(landings));
            let certain = served().filter(|(event, _)| event.is_certain()).count() + usize::from(is_served(&of_ends));
            (certain, served().count(), free_space.islands().cell_count(island))
        })
    }

    /// Where `return_to_start` leads, given the state that the robot is in now, if that is known.
    fn home(&mut self, current: Option<State>) -> Result<State> {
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
        current.ok_or_else(|| self.spec.missing_start())
    }

    /// Under way, a place that has no free cell keeps the blocked one that is nearest to it.
    fn note_obstruction(&mut self, event: Option<usize>, position: Position, error: Error) -> Result<State> {
        let (Position::Point(point), Some(free_space), true) =
            (position, self.free_space, self.whereabouts.is_under_way)
        else {
            return Err(error);
        };
        let state = free_space.lattice.index(free_space.lattice.nearest_cell(point)) as State;
        self.found.obstructions.push(Obstruction { event, state, error });
        Ok(state)
    }

    fn robot_at(&self, position: Position) -> Result<State> {
        match self.locate(position, Subject::Robot) {
            Ok(located) => Ok(located.state),
            Err(problem) => Err(Error::input(format!("the robot's position {position} {problem}"))),
        }
    }

    fn place(&mut self, owner: &str, place: &Place) -> Result<State> {
        let source = &self.spec.source;
        let located = self.locate(place.position, Subject::Place);
        let located = located.map_err(|problem| source.error(place.line, format!("{owner}: {place} {problem}")))?;
        if let Some(remark) = located.remark {
            self.found.warnings.push(source.warning(place.line, format!("{owner}: {place} {remark}")));
        }
        Ok(located.state)
    }

    fn tolerance(&self, free_space: &FreeSpace, subject: Subject) -> f64 {
        match subject {
            Subject::Place => self.robot.tolerance,
            Subject::Robot => self.robot.tolerance + (self.robot.radius + free_space.lattice.resolution),
        }
    }

    fn landings(&self, free_space: &FreeSpace, point: Point, subject: Subject) -> Vec<Landing> {
        let mut found = landings(free_space, point, self.tolerance(free_space, subject));
        // The robot's extra room gets it out of the inflation. It must not carry it across a gap that is too narrow.
        if let Some(&nearest) = found.first()
            && subject == Subject::Robot
        {
            found.retain(|landing| landing.gap <= nearest.gap + self.robot.tolerance);
        }
        found
    }

    fn locate(&self, position: Position, subject: Subject) -> Result<Located, String> {
        let (point, free_space) = match (position, self.free_space) {
            (Position::State(state), None) => return Ok(Located { state, remark: None }),
            (Position::Point(point), Some(free_space)) => (point, free_space),
            _ => return Err("is not a place in this kind of world".into()),
        };
        let lattice = free_space.lattice;
        let Some(cell) = lattice.cell_at(point) else {
            let Extent { low: [x0, y0], high: [x1, y1] } = lattice.extent();
            let turned = if lattice.is_rotated() { ", turned by its origin's yaw in radians" } else { "" };
            return Err(format!(
                "is outside the map, which spans x {x0:.2} to {x1:.2} and y {y0:.2} to {y1:.2}{turned}"
            ));
        };
        let unmoved = Located { state: lattice.index(cell) as State, remark: None };
        let is_free = free_space.is_free(cell);
        if is_free && self.island.is_none_or(|island| free_space.islands().at(cell) == Some(island)) {
            return Ok(unmoved);
        }
        let why = if is_free { "cut off from the rest of the task".into() } else { free_space.why_blocked(cell) };
        let landings = self.landings(free_space, point, subject);
        match landings.iter().find(|landing| Some(landing.island) == self.island).or(landings.first()) {
            Some(landing) if landing.cell == cell => Ok(unmoved),
            Some(landing) => {
                let remark = format!("is {why}; moved {:.2} m to {:?}", landing.gap, lattice.centre(landing.cell));
                Ok(Located { state: lattice.index(landing.cell) as State, remark: Some(remark) })
            }
            None => {
                let tolerance = self.tolerance(free_space, subject);
                Err(format!("is {why}, and no free cell is within {tolerance:.3} m (robot.tolerance)"))
            }
        }
    }
}
