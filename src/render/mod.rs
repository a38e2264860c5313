//! Answers and tasks as text and pictures.

mod timetable;

pub use timetable::{conflict_text, headline, timetable};
