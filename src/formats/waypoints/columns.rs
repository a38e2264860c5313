//! What a column of a waypoint list holds, going by its name or by its place.

use crate::error::{Error, Line, Result};
use crate::wording::quoted;

/// The unit of a waypoint list's headings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AngleUnit {
    /// As in tasks, and in ROS.
    Radians,
    /// 360 to a turn.
    Degrees,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Name,
    /// It names a waypoint that has no name.
    Id,
    X,
    Y,
    Height,
    Yaw(Option<AngleUnit>),
    /// One of `x`, `y`, `z` and `w`.
    Quaternion(char),
    Duration,
    Other(String),
}

/// Each in metres, and each in seconds.
pub(super) const LENGTHS: [(f64, &[&str]); 5] = [
    (1.0, &["m", "metres", "meters"]),
    (1e-3, &["mm", "millimetres", "millimeters"]),
    (1e-2, &["cm", "centimetres", "centimeters"]),
    (0.0254, &["in", "inch", "inches"]),
    (0.3048, &["ft", "feet"]),
];
pub(super) const TIMES: [(f64, &[&str]); 4] = [
    (1e-3, &["ms"]),
    (1.0, &["s", "sec", "secs", "seconds"]),
    (60.0, &["m", "min", "mins", "minutes"]),
    (3600.0, &["h", "hours"]),
];

/// Words that say nothing of what a column holds, as in `pose.position.x` and `X (m)`.
const FILLERS: [&str; 12] =
    ["field", "pose", "position", "pos", "point", "map", "goal", "waypoint", "wp", "coord", "coordinate", "in"];
pub(super) const ASK_FOR_COLUMNS: &str = "add a header, or name them as in --columns name,x,y,yaw";

impl Column {
    pub fn named(name: &str) -> Column {
        let lower = name.to_lowercase().replace('°', " deg");
        let all: Vec<&str> = lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let is_a_time = all.iter().any(|word| matches!(*word, "duration" | "wait" | "dwell"));
        let units = if is_a_time { &TIMES[..] } else { &LENGTHS };
        let is_a_unit = |word: &&str| units.iter().any(|(_, spellings)| spellings.contains(word));
        let words: Vec<&str> = all.iter().copied().filter(|word| !FILLERS.contains(word) && !is_a_unit(word)).collect();
        let is_yaw =
            |word: &str| matches!(word, "yaw" | "theta" | "θ" | "th" | "heading" | "angle" | "psi" | "orientation");
        let part = |axis: &str| Column::Quaternion(axis.chars().last().unwrap_or_default());
        match words[..] {
            ["x" | "px" | "posx"] => Column::X,
            ["y" | "py" | "posy"] => Column::Y,
            ["z" | "pz" | "posz"] => Column::Height,
            [axis @ ("qx" | "qy" | "qz" | "qw" | "ox" | "oy" | "oz" | "ow" | "w")]
            | [
                "orientation" | "ori" | "quaternion" | "quat" | "q" | "rotation" | "rot",
                axis @ ("x" | "y" | "z" | "w"),
            ] => part(axis),
            [yaw] | ["orientation", yaw] if is_yaw(yaw) => Column::Yaw(None),
            [yaw, "deg" | "degree" | "degrees"] if is_yaw(yaw) => Column::Yaw(Some(AngleUnit::Degrees)),
            [yaw, "rad" | "radian" | "radians"] if is_yaw(yaw) => Column::Yaw(Some(AngleUnit::Radians)),
            ["name" | "label" | "location" | "place"] => Column::Name,
            ["id" | "index" | "no" | "nr" | "number"] => Column::Id,
            [] if matches!(all[..], ["waypoint" | "wp" | "point" | "goal"]) => Column::Id,
            ["duration" | "wait" | "dwell"] | ["wait" | "dwell", "time"] => Column::Duration,
            _ => Column::Other(name.trim().to_owned()),
        }
    }
}

/// `None` unless there is an x and a y among them.
pub(super) fn named_columns(names: &[impl AsRef<str>]) -> Option<Vec<Column>> {
    let mut columns: Vec<Column> = names.iter().map(|name| Column::named(name.as_ref())).collect();
    // Beside a `w`, the last of each bare axis is the quaternion's: `x, y, z, w`, or `x, y, z, x, y, z, w`.
    if columns.contains(&Column::Quaternion('w')) && !columns.contains(&Column::Quaternion('z')) {
        for (bare, axis, others) in [(Column::X, 'x', 1), (Column::Y, 'y', 1), (Column::Height, 'z', 0)] {
            if let Some(last) = columns.iter_mut().filter(|column| **column == bare).skip(others).last() {
                *last = Column::Quaternion(axis);
            }
        }
    }
    (columns.contains(&Column::X) && columns.contains(&Column::Y)).then_some(columns)
}

/// Those that the user has named. `_` leaves one out.
pub(super) fn given_columns(names: &[String]) -> Result<Vec<Column>> {
    let is_unknown = |name: &&String| *name != "_" && matches!(Column::named(name), Column::Other(_));
    if let Some(name) = names.iter().find(is_unknown) {
        let known = "name, id, x, y, z, yaw, qx, qy, qz, qw, duration, or _ to leave one out";
        return Err(Error::input(format!("--columns: unknown column {}; expected {known}", quoted(name))));
    }
    named_columns(names).ok_or_else(|| Error::input("--columns must name an x and a y"))
}

/// For rows without a header, where there is only one likely reading. The first row is on `line`.
pub(super) fn columns_by_place(rows: &[Vec<String>], line: Line) -> Result<Vec<Column>> {
    let number = |cell: &String| cell.replace(',', ".").parse::<f64>().ok();
    let column = |index: usize| rows.iter().filter_map(move |row| row.get(index));
    let width = rows.iter().map(Vec::len).max().unwrap_or(0);
    let is_names = |index: usize| column(index).all(|cell| number(cell).is_none());
    let name_at = [0, width.saturating_sub(1)].into_iter().find(|&index| is_names(index));
    let whole: Option<Vec<i64>> = column(0).map(|cell| cell.parse().ok()).collect();
    let counts_the_rows = whole.is_some_and(|first| {
        first.len() > 1 && first.iter().copied().eq(first[0]..first[0].saturating_add(first.len() as i64))
    });
    let mut names = match width.saturating_sub(name_at.iter().len()) {
        2 => vec!["x", "y"],
        3 if counts_the_rows => {
            let problem = "the columns could be id, x, y or x, y, yaw";
            return Err(Error::at(line, format!("{problem}; {ASK_FOR_COLUMNS}")));
        }
        3 => {
            let third = usize::from(name_at == Some(0)) + 2;
            vec!["x", "y", if column(third).all(|cell| number(cell) == Some(0.0)) { "z" } else { "yaw" }]
        }
        7 => vec!["x", "y", "z", "qx", "qy", "qz", "qw"],
        count => {
            return Err(Error::at(
                line,
                format!("it is not clear what {count} columns of numbers hold; {ASK_FOR_COLUMNS}"),
            ));
        }
    };
    if let Some(index) = name_at {
        names.insert(index, "name");
    }
    Ok(names.into_iter().map(Column::named).collect())
}
