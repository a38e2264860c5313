//! Reads a waypoint from each record, and settles the unit of their headings.

use std::f64::consts::TAU;

use crate::error::{Diagnostic, Error, Line, Result, Within};
use crate::formats::waypoints::columns::{AngleUnit, Column};
use crate::formats::waypoints::units::Units;
use crate::geometry::Point;
use crate::task::quantity::{parse_number, parse_seconds};
use crate::wording::quoted;

/// A quaternion that was rounded to two decimals is still this near to length 1.
const ROUNDING_OF_A_QUATERNION: f64 = 0.05;
/// Its x and y are no greater than this for a robot that stands on a ramp.
const MOST_TILT: f64 = 0.3;
/// Headings in radians may be summed to more than a turn, but hardly to more than two.
const MOST_RADIANS: f64 = 2.0 * TAU;

/// Lengths that are converted are rounded to this many parts of a metre, so that the task reads well.
const METRE_PARTS: f64 = 1e6;
const CENTIMETRE: f64 = 1e-2;

/// One waypoint as it is written.
pub(super) struct Record {
    pub line: Line,
    pub cells: Vec<(Column, String)>,
    pub units: Units,
}

pub(super) struct Stop {
    pub line: Line,
    pub name: Option<String>,
    pub point: Point,
    pub heading: Option<Heading>,
    pub duration: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct Heading {
    pub value: f64,
    /// `None` if the file does not say.
    pub unit: Option<AngleUnit>,
}

impl Record {
    /// `None` also if the cell is empty.
    fn text(&self, column: &Column) -> Result<Option<&str>> {
        let mut cells = self.cells.iter().filter(|(other, _)| other == column);
        let first = cells.next().map(|(_, text)| text.as_str());
        if cells.next().is_some() {
            return Err(Error::at(self.line, "it is given twice"));
        }
        Ok(first.filter(|text| !text.is_empty()))
    }

    /// A comma that is left inside a cell is a decimal one.
    fn parsed(&self, column: &Column, parse: fn(&str) -> Result<f64, String>) -> Result<Option<f64>> {
        let Some(text) = self.text(column)? else { return Ok(None) };
        let number = parse(&text.replacen(',', ".", 1)).or_else(|_| parse(text));
        number.map(Some).map_err(|problem| Error::at(self.line, problem))
    }

    fn coordinate(&self, column: &Column) -> Result<f64> {
        let number = self.parsed(column, parse_number)?;
        let number = number.ok_or_else(|| Error::at(self.line, "expected a number, found nothing"))?;
        let is_converted = self.units.metres != Units::PLAIN.metres;
        Ok(if is_converted { (number * self.units.metres * METRE_PARTS).round() / METRE_PARTS } else { number })
    }

    /// A cell's own unit counts before its column's.
    fn duration(&self) -> Result<Option<f64>> {
        let is_bare = self.parsed(&Column::Duration, parse_number).is_ok();
        let seconds = self.parsed(&Column::Duration, parse_seconds)?;
        Ok(seconds.map(|seconds| if is_bare { seconds * self.units.seconds } else { seconds }))
    }

    fn heading(&self) -> Result<Option<Heading>> {
        for unit in [Some(AngleUnit::Radians), Some(AngleUnit::Degrees), None] {
            let column = Column::Yaw(unit);
            if let Some(degrees) = self.text(&column)?.and_then(|text| text.strip_suffix('°')) {
                let value = parse_number(degrees).map_err(|problem| Error::at(self.line, problem))?;
                return Ok(Some(Heading { value, unit: Some(AngleUnit::Degrees) }));
            }
            if let Some(value) = self.parsed(&column, parse_number)? {
                return Ok(Some(Heading { value, unit }));
            }
        }
        Ok(self.yaw_of_quaternion()?.map(|value| Heading { value, unit: Some(AngleUnit::Radians) }))
    }

    /// `None` if it has none, or one that was never set.
    fn yaw_of_quaternion(&self) -> Result<Option<f64>> {
        let part = |axis: char| Ok::<_, Error>(self.parsed(&Column::Quaternion(axis), parse_number)?.unwrap_or(0.0));
        let [x, y, z, w] = [part('x')?, part('y')?, part('z')?, part('w')?];
        let length = x.hypot(y).hypot(z).hypot(w);
        if length == 0.0 {
            return Ok(None);
        }
        if (length - 1.0).abs() > ROUNDING_OF_A_QUATERNION || x.hypot(y) > MOST_TILT {
            let problem = format!("the quaternion with x {x}, y {y}, z {z} and w {w} is no turn about the vertical");
            return Err(Error::at(self.line, format!("{problem}; check the order of its parts")));
        }
        Ok(Some((2.0 * (w * z + x * y)).atan2(w * w + x * x - y * y - z * z)))
    }

    pub fn stop(&self) -> Result<Stop> {
        let name = self.text(&Column::Name).within("name")?.or(self.text(&Column::Id).within("id")?);
        Ok(Stop {
            line: self.line,
            name: name.map(str::to_owned),
            point: [self.coordinate(&Column::X).within("x")?, self.coordinate(&Column::Y).within("y")?],
            heading: self.heading().within("the heading")?,
            duration: self.duration().within("duration")?,
        })
    }
}

/// Refuses coordinates that have decimal points in some places and commas in others: those may part thousands.
pub(super) fn check_one_decimal_sign(records: &[Record]) -> Result<()> {
    let with = |sign: char| {
        let has_it =
            |(column, text): &&(Column, String)| matches!(column, Column::X | Column::Y) && text.contains(sign);
        records.iter().find_map(|record| Some((record.line, &record.cells.iter().find(has_it)?.1)))
    };
    match (with(','), with('.')) {
        (Some((line, text)), Some(_)) => {
            Err(Error::at(line, format!("{} has a comma, but other coordinates have a decimal point", quoted(text))))
        }
        _ => Ok(()),
    }
}

/// Nobody measures a place to a thousandth of a millimetre or centimetre, so `1.500` may well be 1500 of them.
pub(super) fn doubt_about_thousands(records: &[Record]) -> Option<Diagnostic> {
    let in_small_units = records.iter().filter(|record| record.units.metres <= CENTIMETRE);
    for record in in_small_units {
        for (column, text) in &record.cells {
            let has_three_decimals = text.split_once(['.', ',']).is_some_and(|(_, decimals)| decimals.len() == 3);
            if matches!(column, Column::X | Column::Y) && has_three_decimals {
                let advice = "if the sign parts thousands, save the list without it";
                let message = format!("{} is read as a number with three decimals; {advice}", quoted(text));
                return Some(Diagnostic::new(record.line, message));
            }
        }
    }
    None
}

/// The unit of the headings that the file gives without one. Radians lie within a turn, and are seldom whole numbers.
pub(super) fn likely_unit(stops: &[Stop], warnings: &mut Vec<Diagnostic>) -> Result<AngleUnit> {
    let unlabelled =
        stops.iter().filter_map(|stop| Some((stop.line, stop.heading.filter(|it| it.unit.is_none())?.value)));
    let Some((line, greatest)) = unlabelled.clone().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) else {
        return Ok(AngleUnit::Radians);
    };
    if greatest.abs() > MOST_RADIANS {
        let message = format!("the heading {greatest} is far beyond a full turn, so all are taken as degrees");
        warnings.push(Diagnostic::new(line, message));
        return Ok(AngleUnit::Degrees);
    }
    let are_whole = unlabelled.clone().all(|(_, value)| value.fract() == 0.0);
    if greatest != 0.0 && (are_whole || greatest.abs() > TAU) {
        return Err(Error::at(
            line,
            format!("the heading {greatest} may be degrees or radians; say --degrees or --radians"),
        ));
    }
    Ok(AngleUnit::Radians)
}
