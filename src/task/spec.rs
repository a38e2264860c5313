//! A task after checking: every name is an index, and every rule is compiled.

use std::sync::Arc;

use crate::error::{Diagnostic, Line};
use crate::map::occupancy::Map;
use crate::sets::{Regions, Set};
use crate::task::formula::{Formula, Polarity};
use crate::task::lazy_map::LazyMap;
use crate::task::place::Place;
use crate::task::robot::RobotOverrides;
use crate::task::rule::{Bound, Rule, RuleKind};
use crate::task::shape::Shape;
use crate::task::source::Source;
use crate::time::Time;

#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub name: String,
    pub source: Source,
    pub world: WorldSpec,
    pub robot: RobotOverrides,
    pub start: Option<Place>,
    pub regions: Vec<Region>,
    pub events: Vec<Event>,
    pub clocks: Vec<String>,
    /// The user's constraints as written.
    pub rules: Vec<Rule>,
    /// The rules on time, with clocks compiled away.
    pub bounds: Vec<Bound>,
    /// For each event, all that come before it.
    pub before: Vec<Set>,
    pub warnings: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Event {
    pub name: String,
    pub line: Line,
    /// A plan picks one of these.
    pub at: Vec<Place>,
    pub duration: Time,
    /// The duration as written is longer by no more than this.
    pub duration_rounding: Time,
    pub when: Formula,
    /// `when` as written, if it was.
    pub written_when: Option<String>,
    /// Clocks.
    pub resets: Vec<usize>,
    /// It ends when the application says so.
    pub confirm: bool,
    /// An operator has left it out of a mission, so its `when` never holds.
    pub is_skipped: bool,
}

/// It has shapes on a map or grid, and states in a graph.
#[derive(Clone, Debug)]
pub(crate) struct Region {
    pub name: String,
    pub line: Line,
    pub shapes: Vec<Shape>,
    pub states: Vec<u32>,
}

#[derive(Clone, Debug)]
pub(crate) enum WorldSpec {
    /// `None` if the task names no map, or may not open it.
    Map(Option<LazyMap>),
    Grid(Map),
    Graph {
        states: Vec<String>,
        arcs: Vec<GraphArc>,
    },
    Matrix {
        places: Vec<String>,
        times: TravelMatrix,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct GraphArc {
    pub from: u32,
    pub to: u32,
    pub seconds: f64,
}

/// The user's own travel times. Clones are cheap.
#[derive(Clone, Debug)]
pub(crate) struct TravelMatrix {
    pub size: usize,
    /// Row by row; `None` where there is no way.
    pub times: Arc<[Option<Time>]>,
}

impl TravelMatrix {
    pub fn time(&self, from: u32, to: u32) -> Option<Time> {
        self.times[from as usize * self.size + to as usize]
    }
}

impl WorldSpec {
    pub fn has_geometry(&self) -> bool {
        matches!(self, WorldSpec::Map(_) | WorldSpec::Grid(_))
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, WorldSpec::Matrix { .. })
    }

    /// The cells of a map or grid have no names.
    pub fn state_names(&self) -> &[String] {
        match self {
            WorldSpec::Graph { states, .. } => states,
            WorldSpec::Matrix { places, .. } => places,
            WorldSpec::Map(_) | WorldSpec::Grid(_) => &[],
        }
    }
}

impl Spec {
    pub fn event_index(&self, name: &str) -> Option<usize> {
        self.events.iter().position(|event| event.name == name)
    }

    pub fn returns_to_start(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.kind, RuleKind::ReturnToStart))
    }

    /// Margins, which are numbered after the task's own regions, are left out.
    pub fn region_names(&self, regions: Regions) -> Vec<String> {
        regions.iter().filter_map(|index| self.regions.get(index)).map(|region| region.name.clone()).collect()
    }

    /// How regions bear on the task's events and bounds.
    pub fn polarity(&self) -> Polarity {
        let of_events = self.events.iter().map(|event| &event.when);
        let of_bounds = self.bounds.iter().map(|bound| &bound.when);
        Polarity::of(of_events.chain(of_bounds))
    }

    /// The first bound that a rule was compiled to. All its bounds have the same limits.
    pub fn bound_of(&self, rule: usize) -> Option<&Bound> {
        self.bounds.iter().find(|bound| bound.rule == rule)
    }

    /// The rule in the user's words, with the event that it belongs to.
    pub fn describe(&self, rule: usize) -> String {
        let Rule { written, kind, .. } = &self.rules[rule];
        let name = |event: usize| &self.events[event].name;
        match *kind {
            RuleKind::Earliest { event, .. } => format!("{}: {{earliest: {written}}}", name(event)),
            RuleKind::Deadline { event, .. } => format!("{}: {{deadline: {written}}}", name(event)),
            RuleKind::After { earlier, later } => format!("{}: {{after: {}}}", name(later), name(earlier)),
            RuleKind::Guard { event, .. } => format!("{}: {{guard: {written}}}", name(event)),
            RuleKind::Timing(_) => written.clone(),
            RuleKind::Group(_) => format!("uninterrupted: [{written}]"),
            RuleKind::ReturnToStart => "return_to_start: true".to_owned(),
        }
    }
}
