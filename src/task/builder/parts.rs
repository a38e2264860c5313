//! What a builder holds for the keys that have parts of their own.

use crate::error::Line;
use crate::task::lazy_file::LazyFile;
use crate::task::place::Location;
use crate::task::shape::Shape;
use crate::task::stated::Stated;

pub(crate) type Text = Stated<String>;

/// A program's location, with its name spelt as it would be if it were read from a file.
pub(crate) fn stated_location(location: Location) -> Stated<Location> {
    match location {
        Location::Named(name) => Stated::new(Location::Named(Stated::text(&name).value)),
        coordinates => Stated::new(coordinates),
    }
}

/// A time that conflicts quote, so its spelling is kept.
#[derive(Clone, Debug)]
pub(crate) struct WrittenTime {
    /// `None` for a time of day, which is read from its spelling once the start is known.
    pub seconds: Option<f64>,
    pub written: String,
}

impl WrittenTime {
    pub fn since_the_start(seconds: f64) -> Stated<WrittenTime> {
        Stated::new(WrittenTime { seconds: Some(seconds), written: seconds.to_string() })
    }

    pub fn of_day(text: &str) -> Stated<WrittenTime> {
        Stated::new(WrittenTime { seconds: None, written: Stated::text(text).value })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StatedWindow {
    pub opens: Stated<WrittenTime>,
    pub closes: Stated<WrittenTime>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedLoad {
    /// Empty for a bare number.
    pub kind: String,
    pub amount: Stated<f64>,
}

impl StatedLoad {
    pub fn new(kind: &str, amount: f64) -> StatedLoad {
        StatedLoad { kind: Stated::text(kind).value, amount: Stated::new(amount) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct StatedChoice {
    pub name: Text,
    pub worth: Stated<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedFile<T> {
    /// The file's name, as the task gives it.
    pub written: String,
    /// `None` if the task may not open it.
    pub file: Option<LazyFile<T>>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedGrid {
    pub resolution: Option<Stated<f64>>,
    /// The top row first.
    pub rows: Vec<Text>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct StatedGraph {
    /// These go both ways.
    pub edges: Vec<Connection>,
    pub arcs: Vec<Connection>,
}

#[derive(Clone, Debug)]
pub(crate) struct Connection {
    pub from: Text,
    pub to: Text,
    pub seconds: Stated<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedMatrix {
    pub places: Vec<Text>,
    pub rows: Stated<Vec<MatrixRow>>,
}

/// Seconds; `None` where there is no way.
pub(crate) type MatrixRow = Stated<Vec<Option<f64>>>;

#[derive(Clone, Debug)]
pub(crate) struct NamedPlace {
    pub name: Text,
    pub location: Stated<Location>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedRegion {
    pub name: Text,
    pub shapes: Vec<Stated<Shape>>,
    pub states: Vec<Text>,
}

#[derive(Clone, Debug)]
pub(crate) struct StatedGroup {
    pub members: Vec<Text>,
    pub line: Line,
}
