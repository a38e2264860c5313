//! Limits on input, far above real use. `docs/task-format.md` lists them.

pub(crate) const TEXT_BYTES: usize = 32 << 20;
pub(crate) const MAP_YAML_BYTES: usize = 1 << 20;
pub(crate) const WAYPOINT_BYTES: usize = 4 << 20;
pub(crate) const WAYPOINT_LINES: usize = 50_000;
/// The nodes and edges of a route graph.
pub(crate) const GRAPH_FEATURES: usize = 100_000;
pub(crate) const PLAN_BYTES: usize = 512 << 20;
pub(crate) const IMAGE_BYTES: usize = 512 << 20;
pub(crate) const NESTING: usize = 32;
pub(crate) const VALUES: usize = 5_000_000;
pub(crate) const ALIAS_BYTES: usize = 16 << 20;
pub(crate) const NAME_BYTES: usize = 256;
pub(crate) const EXPRESSION_BYTES: usize = 16 << 10;
pub(crate) const FORMULA_DEPTH: usize = 64;
pub(crate) const EVENTS: usize = 1_000;
pub(crate) const EVENT_PLACES: usize = 10_000;
pub(crate) const BOUNDS: usize = 100_000;
/// With the choices.
pub(crate) const REGIONS: usize = 128;
pub(crate) const ENDS: usize = 100;
/// For one event.
pub(crate) const WINDOWS: usize = 100;
pub(crate) const LOAD_KINDS: usize = 16;
pub(crate) const LOAD: f64 = 1e6;
pub(crate) const WORTH: u64 = 1_000_000;
pub(crate) const SHAPE_CORNERS: usize = 100_000;
pub(crate) const MAP_SIDE: usize = 32_767;
pub(crate) const MAP_CELLS: usize = 100_000_000;
/// For the robot's radius, tolerance and region margin.
pub(crate) const REACH_CELLS: f64 = 1_000.0;
pub(crate) const METRES: f64 = 1e8;
pub(crate) const SECONDS: f64 = 1e8;
/// No plan is longer than this.
pub(crate) const PLAN_SECONDS: f64 = 1e9;
