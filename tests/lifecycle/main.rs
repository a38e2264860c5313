//! The life cycle of the node's mission, without ROS.

mod cases;
mod model;
mod node;
mod sequences;
mod stored;
#[path = "../support/mod.rs"]
mod support;
