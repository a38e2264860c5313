//! From text to a checked task: events, their order, conditions and time bounds.

mod clocks;
mod comparison;
mod formula;
mod lexer;
mod order;
mod read;
mod read_world;
mod rule;

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub(crate) use comparison::Comparison;
pub(crate) use formula::{Formula, Polarity};
pub(crate) use rule::{Bound, Moment, Rule, RuleKind};

use crate::error::{Diagnostic, Error, Result};
use crate::sets::{Regions, Set};
use crate::text::{self, Rows, Source};
use crate::{Map, Time, files, limits};

/// A checked mission: what to do, where, in what order and when. Clones are cheap.
#[derive(Clone, Debug)]
pub struct Task(pub(crate) Arc<Spec>);

impl Task {
    /// Reads a YAML or JSON task file. Its `map` is relative to the file, and is read when first needed.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Task> {
        let path = path.as_ref();
        let source = Source { file: Some(path.to_owned()), ..Source::default() };
        Task::read(&files::read(path, limits::TEXT_BYTES)?, source, path.parent())
    }

    /// Reads a task from text. Such a task never opens a file: its map must come from [`crate::Planner::set_map`].
    pub fn from_text(text: &str) -> Result<Task> {
        Task::read(text.as_bytes(), Source::default(), None)
    }

    /// The task's `name`, which may be empty.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// `folder` is where the map is looked for; without one it is never opened.
    pub(crate) fn read(bytes: &[u8], mut source: Source, folder: Option<&Path>) -> Result<Task> {
        let decoded = text::decode(bytes).map_err(|error| source.locate(error))?;
        source.text = decoded.text;
        let read = |text: &str, rows: &mut Rows| text::parse(text).and_then(|root| read::read(&root, folder, rows));
        let quickly = Rows::lift(&source.text)
            .and_then(|(mut rows, text)| read(&text, &mut rows).ok().filter(|_| rows.all_taken()));
        let spec = quickly.map_or_else(|| read(&source.text, &mut Rows::default()), Ok);
        let mut spec = spec.map_err(|error| source.locate(error))?;
        let guess = "the text is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong";
        spec.warnings.extend(decoded.guessed_at.map(|line| source.warning(line, guess)));
        spec.source = source;
        Ok(Task(Arc::new(spec)))
    }
}

#[derive(Debug, Default)]
pub(crate) struct Spec {
    pub name: String,
    pub source: Source,
    pub world: WorldSpec,
    pub robot: RobotSpec,
    pub start: Option<Spot>,
    pub regions: Vec<Region>,
    pub events: Vec<Event>,
    pub clocks: Vec<String>,
    /// The user's constraints as written.
    pub rules: Vec<Rule>,
    /// The timing rules, with clocks compiled away.
    pub bounds: Vec<Bound>,
    /// For each event, all that come before it.
    pub before: Vec<Set>,
    pub warnings: Vec<Diagnostic>,
}

impl Spec {
    pub fn error(&self, line: u32, message: impl Into<String>) -> Error {
        self.source.locate(Error::at(Some(line), message))
    }

    pub fn event_index(&self, name: &str) -> Option<usize> {
        self.events.iter().position(|event| event.name == name)
    }

    pub fn returns(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule.kind, RuleKind::Return))
    }

    pub fn region_names(&self, regions: Regions) -> Vec<String> {
        regions.iter().filter_map(|index| Some(self.regions.get(index)?.name.clone())).collect()
    }

    pub fn groups(&self) -> impl Iterator<Item = (usize, &[usize])> {
        self.rules.iter().enumerate().filter_map(|(index, rule)| match &rule.kind {
            RuleKind::Group(members) => Some((index, &members[..])),
            _ => None,
        })
    }

    /// How regions bear on the task's events and bounds.
    pub fn polarity(&self) -> Polarity {
        Polarity::of(self.events.iter().map(|event| &event.when).chain(self.bounds.iter().map(|bound| &bound.when)))
    }
}

#[derive(Debug)]
pub(crate) enum WorldSpec {
    /// The file is `None` if the task names none, or may not open it.
    Map(Option<MapFile>),
    Grid(Map),
    Graph {
        states: Vec<String>,
        arcs: Vec<(u32, u32, f64)>,
    },
    Matrix {
        places: Vec<String>,
        times: Arc<[Option<Time>]>,
    },
}

/// A map that is read only if it is needed, and then only once.
#[derive(Debug)]
pub(crate) struct MapFile {
    path: PathBuf,
    line: u32,
    loaded: OnceLock<Result<Map>>,
}

impl MapFile {
    pub fn exists(&self) -> bool {
        self.path.exists()
    }

    pub fn map(&self) -> Result<Map> {
        let load = || match self.path.metadata() {
            Ok(_) => Map::from_file(&self.path),
            Err(error) => {
                Err(Error::at(Some(self.line), format!("map: {} cannot be read: {error}", self.path.display())))
            }
        };
        self.loaded.get_or_init(load).clone()
    }
}

impl Default for WorldSpec {
    fn default() -> WorldSpec {
        WorldSpec::Map(None)
    }
}

impl WorldSpec {
    /// The names of the states, in a world that has no geometry.
    pub fn names(&self) -> Option<&[String]> {
        match self {
            WorldSpec::Graph { states: names, .. } | WorldSpec::Matrix { places: names, .. } => Some(names),
            _ => None,
        }
    }
}

/// What the task says of the robot; the planner's defaults fill the rest.
#[derive(Debug, Default)]
pub(crate) struct RobotSpec {
    pub line: Option<u32>,
    pub speed: Option<f64>,
    pub radius: Option<f64>,
    pub moves: Option<u8>,
    pub allow_unknown: Option<bool>,
    pub tolerance: Option<f64>,
    pub region_margin: Option<f64>,
}

/// A place as the user gave it.
#[derive(Clone, Debug)]
pub(crate) struct Spot {
    pub location: Location,
    pub name: Option<String>,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Location {
    Point { at: [f64; 2], heading: Option<f64> },
    State(u32),
}

impl Spot {
    pub fn heading(&self) -> Option<f64> {
        match self.location {
            Location::Point { heading, .. } => heading,
            Location::State(_) => None,
        }
    }
}

impl std::fmt::Display for Spot {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let name = self.name.as_deref().map(text::quoted);
        match (name, self.location) {
            (Some(name), Location::Point { at: [x, y], .. }) => write!(f, "{name} [{x}, {y}]"),
            (None, Location::Point { at: [x, y], .. }) => write!(f, "[{x}, {y}]"),
            (name, Location::State(_)) => f.write_str(&name.unwrap_or_default()),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Region {
    pub name: String,
    pub line: u32,
    pub shapes: Vec<Shape>,
    pub states: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Circle { centre: [f64; 2], radius: f64 },
    Polygon(Vec<[f64; 2]>),
}

impl Shape {
    /// The corners in order; a circle gets enough of them to look round.
    pub fn outline(&self) -> Vec<[f64; 2]> {
        match *self {
            Shape::Polygon(ref corners) => corners.clone(),
            Shape::Circle { centre: [x, y], radius } => (0..48)
                .map(|step| (f64::from(step) * std::f64::consts::TAU / 48.0).sin_cos())
                .map(|(sin, cos)| [x + radius * cos, y + radius * sin])
                .collect(),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Event {
    pub name: String,
    pub line: u32,
    pub at: Vec<Spot>,
    pub duration: Time,
    pub when: Formula,
    /// The condition as written, if there is one.
    pub condition: Option<String>,
    pub resets: Vec<usize>,
    /// It ends when the application says so.
    pub confirm: bool,
}
