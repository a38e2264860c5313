//! Records from a table in text, whatever its separator, and with or without a header.

use std::cmp::Reverse;

use csv::{ReaderBuilder, Trim};

use crate::error::{Diagnostic, Error, Line, Result};
use crate::formats::waypoints::columns::{ASK_FOR_COLUMNS, Column, columns_by_place, named_columns};
use crate::formats::waypoints::stops::Record;
use crate::formats::waypoints::units::Units;

/// Those come first that are least likely to stand inside a cell.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];
/// What spreadsheets call the row of sums that they put under a table.
const NAMES_OF_SUMS: [&str; 4] = ["total", "totals", "grand total", "sum"];

struct Row {
    line: Line,
    /// Without a comment's mark, and without the empty ones at its end.
    cells: Vec<String>,
    is_comment: bool,
    /// Spaces part its cells, so the words of any text are cells too.
    is_spaced: bool,
}

impl Row {
    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()).count()
    }

    fn has_a_point(&self) -> bool {
        !self.is_comment && self.numbers() >= 2
    }

    fn holds_sums(&self) -> bool {
        self.cells.iter().any(|cell| NAMES_OF_SUMS.contains(&cell.trim_end_matches(':').to_lowercase().as_str()))
    }
}

/// `given` are the columns that the user has named, in place of any header.
pub(super) fn records(text: &str, given: Option<Vec<Column>>, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Record>> {
    let readings = SEPARATORS.into_iter().rev().map(|separator| rows_of(text, separator));
    let rows = readings.max_by_key(|rows| plausibility(rows)).unwrap_or_default();
    let header = find_header(&rows);
    let Some(first) = header.map(|header| header + 1).or_else(|| rows.iter().position(Row::has_a_point)) else {
        return Err(Error::at(Some(1), "no waypoints were found: no row has two numbers"));
    };
    let header = header.map(|index| &rows[index]);
    let (head, body) = rows.split_at(first);
    let mut body: Vec<&Row> =
        body.iter().filter(|row| !row.is_comment && named_columns(&row.cells).is_none()).collect();
    if let Some(sums) = body.pop_if(|last| last.holds_sums()) {
        warnings.push(Diagnostic::new(sums.line, "this last row is taken for the table's sums, and is left out"));
    }
    if let Some(stray) = head.iter().find(|row| row.has_a_point()) {
        warnings.push(Diagnostic::new(stray.line, "this row is above the header, and is left out"));
    }
    let columns = match given.or_else(|| named_columns(&header?.cells)) {
        Some(columns) => columns,
        None => columns_without_a_header(head.iter().rfind(|row| !row.is_comment), &body, warnings)?,
    };
    let is_like_a_waypoint = |row: &&Row| row.is_comment && row.numbers() >= 2 && row.cells.len() == columns.len();
    if let Some(comment) = rows.iter().find(is_like_a_waypoint) {
        warnings.push(Diagnostic::new(comment.line, "rows that begin as this one does are comments, and are left out"));
    }
    let units = header.map_or(Ok(Units::PLAIN), |header| Units::of(&header.cells, header.line))?;
    body.into_iter().map(|row| record(row, &columns, units)).collect()
}

/// The right separator gives the most rows with a point, and in those the fewest cells that are no numbers.
fn plausibility(rows: &[Row]) -> (usize, Reverse<usize>) {
    let with_points = || rows.iter().filter(|row| row.has_a_point());
    (with_points().count(), Reverse(with_points().map(|row| row.cells.len() - row.numbers()).sum()))
}

/// A header may be a comment, as NumPy writes it. One that is the last above the points counts before any title or note.
fn find_header(rows: &[Row]) -> Option<usize> {
    let width = rows.iter().filter(|row| row.has_a_point()).map(|row| row.cells.len()).max();
    let is_header = |row: &Row| {
        let may_be_a_sentence = row.is_comment && row.is_spaced && Some(row.cells.len()) != width;
        !may_be_a_sentence && named_columns(&row.cells).is_some()
    };
    let above = &rows[..rows.iter().position(Row::has_a_point).unwrap_or(0)];
    let plain = above.iter().rposition(|row| !row.is_comment && is_header(row));
    plain.or_else(|| above.iter().rposition(is_header)).or_else(|| rows.iter().position(is_header))
}

fn rows_of(text: &str, separator: u8) -> Vec<Row> {
    let mut reader = ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
    let is_spaced = separator == b' ';
    let mut rows = Vec::new();
    // Line by line, so that a stray quote cannot swallow the rows after it.
    for (line, text) in (1..).zip(text.lines()) {
        let comment = COMMENT_MARKS.iter().find_map(|mark| text.trim_start().strip_prefix(mark));
        let bytes = comment.unwrap_or(text).as_bytes();
        let record = reader.from_reader(bytes).into_records().flatten().next().unwrap_or_default();
        let mut cells: Vec<String> = Vec::new();
        for cell in record.iter().filter(|cell| !is_spaced || !cell.is_empty()) {
            // A unit in brackets belongs to the name before it.
            match cells.last_mut().filter(|_| is_spaced && cell.starts_with(['(', '['])) {
                Some(name) => *name = format!("{name} {cell}"),
                None => cells.push(cell.trim_matches('"').to_owned()),
            }
        }
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if !cells.is_empty() {
            rows.push(Row { line: Some(line), cells, is_comment: comment.is_some(), is_spaced });
        }
    }
    rows
}

fn columns_without_a_header(above: Option<&Row>, body: &[&Row], warnings: &mut Vec<Diagnostic>) -> Result<Vec<Column>> {
    let line = body.first().and_then(|row| row.line);
    if let Some(above) = above.filter(|above| above.cells.len() > 1) {
        let problem = "this row names no columns x and y, and has no two numbers either";
        return Err(Error::at(above.line, format!("{problem}; {ASK_FOR_COLUMNS}")));
    }
    let rows: Vec<Vec<String>> = body.iter().map(|row| row.cells.clone()).collect();
    let columns = columns_by_place(&rows, line)?;
    if columns.contains(&Column::Yaw(None)) {
        warnings.push(Diagnostic::new(line, "there is no header, so the numbers are taken as x, y and yaw"));
    }
    Ok(columns)
}

fn record(row: &Row, columns: &[Column], units: Units) -> Result<Record> {
    let counts = || format!("this row has {} cells, but there are {} columns", row.cells.len(), columns.len());
    if row.cells.len() > columns.len() {
        return Err(Error::at(
            row.line,
            format!("{}; a cell with the separator in it, as in 1,5, needs quotes", counts()),
        ));
    }
    // Spaces cannot show which cell is the empty one, nor whether the header has a name of two words.
    let has_unknown_columns = columns.iter().take(row.cells.len()).any(|column| matches!(column, Column::Other(_)));
    if row.is_spaced && row.cells.len() < columns.len() && has_unknown_columns {
        return Err(Error::at(row.line, format!("{}; name them as in --columns name,x,y,yaw", counts())));
    }
    Ok(Record { line: row.line, cells: columns.iter().cloned().zip(row.cells.iter().cloned()).collect(), units })
}
