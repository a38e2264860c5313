//! The node's parameters, each of which `config/params.yaml` documents.
//!
//! [`values`] names them and gives their defaults. It gets each [`value`] from the [`store`] through the [`reader`], which
//! checks its type and range. The [`services`] are those of `ros2 param`, with the [`descriptions`] from that file.

pub mod descriptions;
pub mod reader;
pub mod services;
pub mod store;
pub mod value;
pub mod values;
