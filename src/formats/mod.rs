//! Every file in and out. The models know no files, so `Task::from_file` and its kin are implemented here.
//!
//! | What | Where |
//! | --- | --- |
//! | Tasks | [`task`] |
//! | Nav2 maps | [`map_yaml`] and [`map_image`] |
//! | Nav2 route graphs | [`route_graph`] |
//! | Waypoint lists | [`waypoints`] |
//! | Answers, plans and rehearsals | [`plan_json`] |
//! | Mission state | [`mission_json`] |
//!
//! Underneath, [`files`] bounds what is read and replaces what is written whole, [`encoding`] makes bytes into text, and
//! [`yaml`] makes text into a tree that knows its lines.

pub(crate) mod encoding;
pub(crate) mod files;
pub(crate) mod map_image;
pub(crate) mod map_yaml;
pub(crate) mod mission_json;
pub(crate) mod plan_json;
pub(crate) mod route_graph;
pub(crate) mod task;
pub(crate) mod waypoints;
pub(crate) mod yaml;
