//! A task after checking: every name is an index, and every rule is compiled.

use std::sync::Arc;

use crate::error::{Diagnostic, Error, Line};
use crate::map::occupancy::Map;
use crate::map::route_graph::RouteGraph;
use crate::sets::{Regions, Set};
use crate::task::formula::{Formula, Polarity};
use crate::task::lazy_file::LazyFile;
use crate::task::load::{Amounts, LoadKind, add_to};
use crate::task::place::Place;
use crate::task::robot::RobotOverrides;
use crate::task::rule::{Bound, Rule, RuleKind};
use crate::task::shape::Shape;
use crate::task::source::Source;
use crate::task::worth::{Choice, Worth};
use crate::time::Time;

#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub name: String,
    pub source: Source,
    pub world: WorldSpec,
    pub robot: RobotOverrides,
    pub start: Option<Place>,
    /// The route ends at one of these, if there are any.
    pub end: Vec<Place>,
    /// The time of day at time 0.
    pub starts_at: Option<Time>,
    pub regions: Vec<Region>,
    pub choices: Vec<Choice>,
    pub load_kinds: Vec<LoadKind>,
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
    /// It may be left out though `when` holds. That is not so if a choice stands for it, as `when` then names that.
    pub is_optional: bool,
    /// What doing it earns. It is more than 0 exactly if the task calls it optional.
    pub worth: Worth,
    pub load: Amounts,
}

impl Event {
    /// Whether every plan does it.
    pub fn is_certain(&self) -> bool {
        self.when.is_always() && !self.is_optional
    }
}

/// It has shapes on a map or grid, and states in a graph. On a route graph it may have both, and its states are ids.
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
    Map(Option<LazyFile<Map>>),
    Grid(Map),
    /// Each file is `None` if the task may not open it. A map only blocks lanes, so there need not be one.
    RouteGraph {
        graph: Option<LazyFile<RouteGraph>>,
        map: Option<LazyFile<Map>>,
    },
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
        !matches!(self, WorldSpec::Graph { .. } | WorldSpec::Matrix { .. })
    }

    pub fn is_route_graph(&self) -> bool {
        matches!(self, WorldSpec::RouteGraph { .. })
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, WorldSpec::Matrix { .. })
    }

    /// The cells of a map or grid have no names, and those of a route graph's nodes are not known until it is loaded.
    pub fn state_names(&self) -> &[String] {
        match self {
            WorldSpec::Graph { states, .. } => states,
            WorldSpec::Matrix { places, .. } => places,
            WorldSpec::Map(_) | WorldSpec::Grid(_) | WorldSpec::RouteGraph { .. } => &[],
        }
    }
}

impl Spec {
    pub fn event_index(&self, name: &str) -> Option<usize> {
        self.events.iter().position(|event| event.name == name)
    }

    /// Why it cannot be planned without the robot's pose.
    pub fn missing_start(&self) -> Error {
        self.source.error(self.source.first_line(), "the key 'start' is missing, and the robot's pose is not known")
    }

    pub fn returns_to_start(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.kind, RuleKind::ReturnToStart))
    }

    /// Margins, which are numbered after the task's own regions, are left out.
    pub fn region_names(&self, regions: Regions) -> Vec<String> {
        regions.iter().filter_map(|index| self.regions.get(index)).map(|region| region.name.clone()).collect()
    }

    /// The regions, and then the choices.
    pub fn proposition_count(&self) -> usize {
        self.regions.len() + self.choices.len()
    }

    /// Each choice, after its number in formulas.
    pub fn numbered_choices(&self) -> impl Iterator<Item = (usize, &Choice)> {
        (self.regions.len()..).zip(&self.choices)
    }

    pub fn choice_set(&self) -> Regions {
        (self.regions.len()..self.proposition_count()).collect()
    }

    /// Those that the task declares.
    pub fn choice_names(&self, chosen: Regions) -> Vec<String> {
        let declared = self.numbered_choices().filter(|(_, choice)| choice.stands_for.is_none());
        declared.filter(|&(number, _)| chosen.has(number)).map(|(_, choice)| choice.name.clone()).collect()
    }

    /// The choices that are true for a plan with these declared ones, which does the events that `is_done` accepts.
    pub fn chosen(&self, names: &[String], is_done: impl Fn(usize) -> bool) -> Regions {
        let is_true = |choice: &Choice| choice.stands_for.map_or_else(|| names.contains(&choice.name), &is_done);
        self.numbered_choices().filter(|(_, choice)| is_true(choice)).map(|(number, _)| number).collect()
    }

    /// What a route with these regions and choices earns by doing these events. One that is not due earns nothing.
    pub fn worth_of(&self, truths: Regions, events: impl Iterator<Item = usize>) -> Worth {
        let chosen = self.numbered_choices().filter(|&(number, _)| truths.has(number));
        let due = events.map(|event| &self.events[event]).filter(|event| event.when.holds(truths));
        chosen.map(|(_, choice)| choice.worth).chain(due.map(|event| event.worth)).sum()
    }

    /// What a plan would earn if it could have everything.
    pub fn whole_worth(&self) -> Worth {
        self.choices.iter().map(|choice| choice.worth).chain(self.events.iter().map(|event| event.worth)).sum()
    }

    /// What the robot has aboard after these events.
    pub fn aboard_after(&self, events: impl Iterator<Item = usize>) -> Amounts {
        let mut aboard = self.load_kinds.iter().map(|kind| kind.initial).collect();
        for event in events {
            add_to(&mut aboard, &self.events[event].load);
        }
        aboard
    }

    /// How regions bear on the task's events and bounds. It may pay to make an event due if it has a worth or a load.
    pub fn polarity(&self) -> Polarity {
        let of_events = self.events.iter().map(|event| &event.when);
        let of_bounds = self.bounds.iter().map(|bound| &bound.when);
        let may_help = self.events.iter().filter(|event| event.worth > 0 || !event.load.is_empty());
        let negations: Vec<Formula> = may_help.map(|event| event.when.clone().negated()).collect();
        Polarity::of(of_events.chain(of_bounds).chain(&negations)).without(self.choice_set())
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
            RuleKind::Windows { event, .. } => format!("{}: {{windows: [{written}]}}", name(event)),
            RuleKind::FinishBy(_) => format!("deadline: {written}"),
            RuleKind::End => format!("end: {written}"),
            RuleKind::Capacity(kind) => {
                let kind = &self.load_kinds[kind];
                format!(
                    "{} stays within robot.capacity, which is {}",
                    kind.described(),
                    kind.capacity.unwrap_or_default()
                )
            }
            RuleKind::OnlyWhatIsAboard(kind) => {
                let kind = &self.load_kinds[kind];
                format!("{}, which is {} at first, never falls below 0", kind.described(), kind.initial)
            }
        }
    }
}
