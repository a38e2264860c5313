//! The units of length and time that the names of a waypoint list's columns give.

use crate::error::{Error, Line, Result};
use crate::formats::waypoints::columns::{Column, LENGTHS, TIMES};

/// What a bare number is multiplied by.
#[derive(Clone, Copy)]
pub(super) struct Units {
    pub metres: f64,
    pub seconds: f64,
}

impl Units {
    pub const PLAIN: Units = Units { metres: 1.0, seconds: 1.0 };

    /// The names are on `line`.
    pub fn of(names: &[String], line: Line) -> Result<Units> {
        let unit_of = |column: Column, units: &[(f64, &[&str])]| {
            let name = names.iter().find(|name| Column::named(name) == column)?.to_lowercase();
            let last_word = name.split(|c: char| !c.is_alphanumeric()).rfind(|word| !word.is_empty())?;
            units.iter().find(|(_, words)| words.contains(&last_word)).map(|&(size, _)| size)
        };
        let [metres, of_y] = [Column::X, Column::Y].map(|axis| unit_of(axis, &LENGTHS).unwrap_or(1.0));
        if metres != of_y {
            return Err(Error::at(line, "x and y are in different units"));
        }
        Ok(Units { metres, seconds: unit_of(Column::Duration, &TIMES).unwrap_or(1.0) })
    }
}
