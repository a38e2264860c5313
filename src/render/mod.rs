//! Answers and tasks as text and pictures.

mod graph;
mod labels;
mod scene;
mod svg;
mod timetable;

pub use graph::{dot, mermaid};
pub use labels::{Labeller, text_width};
pub use scene::{Role, Scene, along};
pub use svg::svg;
pub use timetable::{conflict_text, headline, run_table, timetable};

/// For conditions; all are dark enough for text.
const COLOURS: [&str; 6] = ["#d1490b", "#00796b", "#1565c0", "#ad1457", "#827717", "#5d4037"];
/// For a region that is not entered, and one that is.
const REGION_COLOURS: [&str; 2] = ["#2e7d32", "#c24e00"];

/// The route goes from blue through purple to crimson, so its order can be read without the numbers.
pub fn route_rgb(leg: usize, legs: usize) -> [u8; 3] {
    let share = leg as f64 / (legs.max(2) - 1) as f64;
    [(21.0, 190.0), (101.0, 24.0), (192.0, 93.0)]
        .map(|(first, last): (f64, f64)| (first + (last - first) * share) as u8)
}

fn route_colour(leg: usize, legs: usize) -> String {
    let [red, green, blue] = route_rgb(leg, legs);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
