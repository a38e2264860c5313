//! Task files, in YAML or JSON. `docs/task-format.md` describes them, and `config/task.schema.json` does for editors.
//!
//! [`api`] has the public methods. [`read`] and [`read_world`] fill a task builder from a document: they only judge how
//! values are written, and leave what the values mean to the builder's own checks. [`write`](mod@write) goes the other way.

pub(crate) mod api;
pub(crate) mod read;
pub(crate) mod read_world;
pub(crate) mod write;
