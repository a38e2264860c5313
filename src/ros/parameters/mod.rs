//! The node's parameters, each of which `config/params.yaml` documents.
//!
//! [`values`] names them and gives their defaults. It gets each through the [`reader`], which checks its type and range.

pub mod reader;
pub mod values;
