//! Answers and tasks as text and pictures.
//!
//! | For | Use |
//! | --- | --- |
//! | A terminal | [`timetable`], its parts [`headline`] and [`conflict_text`], and [`rehearsal_table`] |
//! | A picture | [`svg`] for a plan, and [`mission_svg`] for a mission as it was driven |
//! | A viewer such as RViz | A [`Scene`], and its [`Figure`]s |
//! | A diagram of a task | [`dot`] or [`mermaid`] |
//!
//! Names in a task may hold any character. All of these show them as text, and none lets one act as markup.

// Inside: `scene` says what a picture of a plan holds, and `picture` (SVG) and `overlay` (figures) each lay that out,
// with `labels` to keep text apart. `live` brings a scene up to date with a mission. `diagram` draws a task.

pub(crate) mod diagram;
pub(crate) mod figure;
pub(crate) mod labels;
pub(crate) mod live;
pub(crate) mod overlay;
pub(crate) mod palette;
pub(crate) mod picture;
pub(crate) mod polyline;
pub(crate) mod scene;
pub(crate) mod tables;

pub use diagram::graphviz::dot;
pub use diagram::markdown::mermaid;
pub use figure::{Figure, Form};
pub use picture::page::{mission_svg, svg};
pub use scene::Scene;
pub use tables::{conflict_text, headline, rehearsal_table, time_of_day, timetable};
