//! Reads published instances: TSPLIB's sequential ordering files (`.sop`), and the usual plain TSPTW form.

use std::path::Path;

use serde_json::json;

use crate::generate::{Instance, after, on_matrix};

/// `None` if the file is in neither form.
pub fn read(path: &Path) -> Option<Instance> {
    let text = std::fs::read_to_string(path).ok()?;
    let section = text.split_once("EDGE_WEIGHT_SECTION").map(|(_, section)| section);
    let words = section.unwrap_or(&text).lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace);
    let numbers: Vec<f64> = words.map_while(|word| word.parse().ok()).collect();
    let (size, rest) =
        numbers.split_first().map(|(&size, rest)| (size as usize, rest)).filter(|(size, _)| *size > 1)?;
    let (matrix, windows) = rest.split_at_checked(size.checked_mul(size)?)?;
    let times: Vec<Vec<Option<f64>>> =
        matrix.chunks(size).map(|row| row.iter().map(|&time| (time >= 0.0).then_some(time)).collect()).collect();
    match section {
        // There, -1 in row i and column j says that j comes before i.
        Some(_) if path.extension()? == "sop" => {
            Some(on_matrix(&times, false, |place| after((1..size).filter(|&other| times[place][other].is_none()))))
        }
        None if windows.len() == 2 * size => Some(on_matrix(
            &times,
            true,
            |place| json!({"earliest": windows[2 * place], "deadline": windows[2 * place + 1]}),
        )),
        _ => None,
    }
}
