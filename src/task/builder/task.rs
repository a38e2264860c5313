//! A task that is being built.

use crate::map::occupancy::Map;
use crate::map::route_graph::RouteGraph;
use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::{
    Connection, NamedPlace, StatedChoice, StatedFile, StatedGraph, StatedGrid, StatedGroup, StatedLoad, StatedMatrix,
    StatedRegion, Text, WrittenTime, stated_location,
};
use crate::task::place::Location;
use crate::task::robot::RobotOverrides;
use crate::task::shape::Shape;
use crate::task::stated::Stated;

/// Builds a [`Task`](crate::Task). Each method is the task format's key of the same name.
///
/// Lengths are metres, angles radians and times seconds. Nothing is checked until [`TaskBuilder::build`], which refuses
/// whatever a task file would be refused for, so the methods may come in any order. A task has at most one world: a
/// map file, a grid, a graph, a route graph or a matrix. With none, it is planned on the map that the planner is given.
///
/// ```
/// use ctpo_planner::{EventBuilder, Task};
///
/// let task = Task::builder()
///     .edge("dock", "store", 40.0)
///     .edge("store", "ward", 25.0)
///     .start("dock")
///     .event(EventBuilder::new("fetch").at("store").duration(10.0))
///     .event(EventBuilder::new("deliver").at("ward").after("fetch"))
///     .timing("deliver - fetch <= 1min")
///     .build()?;
/// assert!(task.to_text().contains("deliver: {at: [ward], after: [fetch]}"));
/// # Ok::<(), ctpo_planner::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct TaskBuilder {
    pub(crate) name: Option<Text>,
    pub(crate) map: Option<Stated<StatedFile<Map>>>,
    pub(crate) route_graph: Option<Stated<StatedFile<RouteGraph>>>,
    pub(crate) grid: Option<Stated<StatedGrid>>,
    pub(crate) graph: Option<Stated<StatedGraph>>,
    pub(crate) matrix: Option<Stated<StatedMatrix>>,
    pub(crate) robot: RobotOverrides,
    pub(crate) start: Option<Stated<Location>>,
    pub(crate) return_to_start: Option<Stated<bool>>,
    pub(crate) places: Vec<NamedPlace>,
    pub(crate) regions: Vec<StatedRegion>,
    pub(crate) events: Vec<EventBuilder>,
    pub(crate) timing: Vec<Text>,
    pub(crate) groups: Vec<StatedGroup>,
    pub(crate) end: Vec<Stated<Location>>,
    pub(crate) deadline: Option<Stated<WrittenTime>>,
    pub(crate) starts_at: Option<Text>,
    pub(crate) choices: Vec<StatedChoice>,
}

fn texts(items: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<Text> {
    items.into_iter().map(|item| Stated::text(item.as_ref())).collect()
}

fn connection(from: &str, to: &str, seconds: f64) -> Connection {
    Connection { from: Stated::text(from), to: Stated::text(to), seconds: Stated::new(seconds) }
}

/// # The mission
impl TaskBuilder {
    /// What answers call the task.
    pub fn name(mut self, name: &str) -> TaskBuilder {
        self.name = Some(Stated::text(name));
        self
    }

    /// Where the robot is at time 0. Without it, the task can only be planned from a
    /// [`MissionState`](crate::MissionState).
    pub fn start(mut self, location: impl Into<Location>) -> TaskBuilder {
        self.start = Some(stated_location(location.into()));
        self
    }

    /// Whether the route ends where it began.
    pub fn return_to_start(mut self, returns: bool) -> TaskBuilder {
        self.return_to_start = Some(Stated::new(returns));
        self
    }

    /// Adds a place at which the route may end. The plan picks one.
    pub fn end(mut self, location: impl Into<Location>) -> TaskBuilder {
        self.end.push(stated_location(location.into()));
        self
    }

    /// All is done no later than this after the mission's start.
    pub fn deadline(mut self, seconds: f64) -> TaskBuilder {
        self.deadline = Some(WrittenTime::since_the_start(seconds));
        self
    }

    /// `deadline` as a time of day, such as `17:00`.
    pub fn deadline_at(mut self, time_of_day: &str) -> TaskBuilder {
        self.deadline = Some(WrittenTime::of_day(time_of_day));
        self
    }

    /// The local time at time 0: a time of day, or `now`.
    pub fn starts_at(mut self, time_of_day: &str) -> TaskBuilder {
        self.starts_at = Some(Stated::text(time_of_day));
        self
    }

    /// Adds a name that `when` can use, and that the planner sets. It earns its worth if it is true.
    pub fn choice(mut self, name: &str, worth: u32) -> TaskBuilder {
        self.choices.push(StatedChoice { name: Stated::text(name), worth: Stated::new(worth.into()) });
        self
    }

    /// Names a point or a pose.
    pub fn place(mut self, name: &str, location: impl Into<Location>) -> TaskBuilder {
        self.places.push(NamedPlace { name: Stated::text(name), location: stated_location(location.into()) });
        self
    }

    /// Adds a region of a map or grid: the union of the shapes.
    pub fn region(mut self, name: &str, shapes: impl IntoIterator<Item = Shape>) -> TaskBuilder {
        let shapes = shapes.into_iter().map(Stated::new).collect();
        self.regions.push(StatedRegion { name: Stated::text(name), shapes, states: Vec::new() });
        self
    }

    /// Adds a region of a graph.
    pub fn region_of_states(mut self, name: &str, states: impl IntoIterator<Item = impl AsRef<str>>) -> TaskBuilder {
        self.regions.push(StatedRegion { name: Stated::text(name), shapes: Vec::new(), states: texts(states) });
        self
    }

    /// Adds an event.
    pub fn event(mut self, event: EventBuilder) -> TaskBuilder {
        self.events.push(event);
        self
    }

    /// Adds a comparison over event times, such as `deliver - pickup <= 15min`.
    pub fn timing(mut self, comparison: &str) -> TaskBuilder {
        self.timing.push(Stated::text(comparison));
        self
    }

    /// Adds a group of events that no other event may come between.
    pub fn uninterrupted(mut self, events: impl IntoIterator<Item = impl AsRef<str>>) -> TaskBuilder {
        self.groups.push(StatedGroup { members: texts(events), line: None });
        self
    }
}

/// # The world
impl TaskBuilder {
    /// A map drawn in text, the top row first: `.` is free, `#` occupied and `?` unknown.
    pub fn grid(mut self, resolution: f64, rows: impl IntoIterator<Item = impl AsRef<str>>) -> TaskBuilder {
        self.grid = Some(Stated::new(StatedGrid { resolution: Some(Stated::new(resolution)), rows: texts(rows) }));
        self
    }

    /// Joins two states of a graph, both ways.
    pub fn edge(mut self, one: &str, other: &str, seconds: f64) -> TaskBuilder {
        self.graph_mut().edges.push(connection(one, other, seconds));
        self
    }

    /// Joins two states of a graph, one way.
    pub fn arc(mut self, from: &str, to: &str, seconds: f64) -> TaskBuilder {
        self.graph_mut().arcs.push(connection(from, to, seconds));
        self
    }

    /// The user's own travel times: a row for each place, with `None` where there is no way.
    pub fn matrix(
        mut self,
        places: impl IntoIterator<Item = impl AsRef<str>>,
        seconds: impl IntoIterator<Item = impl IntoIterator<Item = Option<f64>>>,
    ) -> TaskBuilder {
        let rows = seconds.into_iter().map(|row| Stated::new(row.into_iter().collect())).collect();
        self.matrix = Some(Stated::new(StatedMatrix { places: texts(places), rows: Stated::new(rows) }));
        self
    }

    fn graph_mut(&mut self) -> &mut StatedGraph {
        &mut self.graph.get_or_insert_with(|| Stated::new(StatedGraph::default())).value
    }
}

/// # The robot
///
/// What is not set here comes from the planner's [`Robot`](crate::Robot), which explains each.
impl TaskBuilder {
    /// `robot.speed`.
    pub fn speed(mut self, metres_a_second: f64) -> TaskBuilder {
        self.robot.speed = Some(Stated::new(metres_a_second));
        self
    }

    /// `robot.radius`.
    pub fn radius(mut self, metres: f64) -> TaskBuilder {
        self.robot.radius = Some(Stated::new(metres));
        self
    }

    /// `robot.moves`: 4 or 8.
    pub fn moves(mut self, moves: u8) -> TaskBuilder {
        self.robot.moves = Some(Stated::new(moves));
        self
    }

    /// `robot.allow_unknown`.
    pub fn allow_unknown(mut self, allowed: bool) -> TaskBuilder {
        self.robot.allow_unknown = Some(Stated::new(allowed));
        self
    }

    /// `robot.tolerance`.
    pub fn tolerance(mut self, metres: f64) -> TaskBuilder {
        self.robot.tolerance = Some(Stated::new(metres));
        self
    }

    /// `robot.region_margin`.
    pub fn region_margin(mut self, metres: f64) -> TaskBuilder {
        self.robot.region_margin = Some(Stated::new(metres));
        self
    }

    /// `robot.leg_overhead`.
    pub fn leg_overhead(mut self, seconds: f64) -> TaskBuilder {
        self.robot.leg_overhead = Some(Stated::new(seconds));
        self
    }

    /// Adds to `robot.capacity`: the most of a kind that the robot can carry. See [`EventBuilder::load`] for the kinds.
    pub fn capacity(mut self, kind: &str, amount: f64) -> TaskBuilder {
        self.robot.capacity.push(StatedLoad::new(kind, amount));
        self
    }

    /// Adds to `robot.load`: what it starts with.
    pub fn load(mut self, kind: &str, amount: f64) -> TaskBuilder {
        self.robot.load.push(StatedLoad::new(kind, amount));
        self
    }
}
