//! Records from a table in text, whatever its separator, and with or without a header.

use csv::{ReaderBuilder, Trim};

use crate::error::{Diagnostic, Error, Line, Result};
use crate::formats::waypoints::columns::{ASK_FOR_COLUMNS, Column, Record, columns_by_place, named_columns};

/// Those come first that are least likely to stand inside a cell.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// What spreadsheets call the row of sums that they put under a table.
const NAMES_OF_SUMS: [&str; 4] = ["total", "totals", "grand total", "sum"];

struct Row {
    line: Line,
    /// Without the empty ones at its end.
    cells: Vec<String>,
}

impl Row {
    fn has_a_point(&self) -> bool {
        !self.is_comment()
            && self.cells.iter().filter(|cell| cell.replace(',', ".").parse::<f64>().is_ok()).count() >= 2
    }

    fn is_comment(&self) -> bool {
        self.cells[0].starts_with('#') || self.cells[0].starts_with("//")
    }

    fn holds_sums(&self) -> bool {
        self.cells.iter().any(|cell| NAMES_OF_SUMS.contains(&cell.trim_end_matches(':').to_lowercase().as_str()))
    }
}

/// `given` are the columns that the user has named, in place of any header.
pub(super) fn records(text: &str, given: Option<Vec<Column>>, warnings: &mut Vec<Diagnostic>) -> Result<Vec<Record>> {
    let rows_with_points = |rows: &Vec<Row>| rows.iter().filter(|row| row.has_a_point()).count();
    let readings = SEPARATORS.into_iter().rev().map(|separator| rows_of(text, separator));
    let rows = readings.max_by_key(rows_with_points).unwrap_or_default();
    let header = rows.iter().position(|row| named_columns(&row.cells).is_some());
    let Some(first) = header.map(|header| header + 1).or_else(|| rows.iter().position(Row::has_a_point)) else {
        return Err(Error::at(Some(1), "no waypoints were found: no row has two numbers"));
    };
    let (head, body) = rows.split_at(first);
    let mut body: Vec<&Row> =
        body.iter().filter(|row| !row.is_comment() && named_columns(&row.cells).is_none()).collect();
    if let Some(sums) = body.pop_if(|last| last.holds_sums()) {
        warnings.push(Diagnostic::new(sums.line, "this last row is taken for the table's sums, and is left out"));
    }
    if let Some(stray) = head.iter().find(|row| row.has_a_point()) {
        warnings.push(Diagnostic::new(stray.line, "this row is above the header, and is left out"));
    }
    let columns = match given.or_else(|| named_columns(&rows[header?].cells)) {
        Some(columns) => columns,
        None => columns_without_a_header(head.iter().rfind(|row| !row.is_comment()), &body, warnings)?,
    };
    body.into_iter().map(|row| record(row, &columns)).collect()
}

fn rows_of(text: &str, separator: u8) -> Vec<Row> {
    let mut reader = ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true).trim(Trim::All);
    let mut rows = Vec::new();
    // Line by line, so that a stray quote cannot swallow the rows after it.
    for (line, text) in (1..).zip(text.lines()) {
        let record = reader.from_reader(text.as_bytes()).into_records().flatten().next().unwrap_or_default();
        let is_kept = |cell: &&str| separator != b' ' || !cell.is_empty();
        let mut cells: Vec<String> =
            record.iter().filter(is_kept).map(|cell| cell.trim_matches('"').to_owned()).collect();
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if !cells.is_empty() {
            rows.push(Row { line: Some(line), cells });
        }
    }
    rows
}

fn columns_without_a_header(above: Option<&Row>, body: &[&Row], warnings: &mut Vec<Diagnostic>) -> Result<Vec<Column>> {
    let line = body.first().and_then(|row| row.line);
    if let Some(above) = above.filter(|above| above.cells.len() > 1) {
        return Err(Error::at(above.line, format!("this row names no columns x and y; {ASK_FOR_COLUMNS}")));
    }
    let rows: Vec<Vec<String>> = body.iter().map(|row| row.cells.clone()).collect();
    let columns = columns_by_place(&rows, line)?;
    if columns.contains(&Column::Yaw(None)) {
        warnings.push(Diagnostic::new(line, "there is no header, so the numbers are taken as x, y and yaw"));
    }
    Ok(columns)
}

fn record(row: &Row, columns: &[Column]) -> Result<Record> {
    if row.cells.len() > columns.len() {
        let counts = format!("this row has {} cells, but there are {} columns", row.cells.len(), columns.len());
        return Err(Error::at(row.line, format!("{counts}; a cell with the separator in it, as in 1,5, needs quotes")));
    }
    Ok(Record { line: row.line, cells: columns.iter().cloned().zip(row.cells.iter().cloned()).collect() })
}
