//! Tasks from and to text.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Line, Result};
use crate::formats::encoding::decode;
use crate::formats::files::{check_size, read_file, read_stream, resolve};
use crate::formats::map_yaml::lazy_map;
use crate::formats::route_graph::lazy_route_graph;
use crate::formats::task::read::read_task;
use crate::formats::task::write::write_task;
use crate::formats::yaml::parse::parse;
use crate::limits;
use crate::task::builder::parts::StatedFile;
use crate::task::builder::task::TaskBuilder;
use crate::task::handle::Task;
use crate::task::lazy_file::LazyFile;
use crate::task::source::Source;
use crate::task::spec::WorldSpec;
use crate::task::stated::Stated;

/// # Files and text
impl Task {
    /// The JSON Schema of task files, for editors.
    pub const SCHEMA: &str = include_str!("../../../config/task.schema.json");

    /// Reads a YAML or JSON task file. Its `map` is relative to the file, and is read when first needed.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Task> {
        let path = &resolve(Path::new(""), path.as_ref());
        from_bytes(&read_file(path, limits::TEXT_BYTES)?, Some(path), path.parent())
    }

    /// Reads a task from a stream, which messages call `name`. Its `map` is relative to the working directory.
    pub fn from_reader(stream: impl Read, name: &str) -> Result<Task> {
        let name = Path::new(name);
        from_bytes(&read_stream(stream, name, limits::TEXT_BYTES)?, Some(name), Some(Path::new("")))
    }

    /// Reads a task from text. Such a task never opens a file: its map must come from
    /// [`Planner::set_map`](crate::Planner::set_map), and likewise its route graph.
    pub fn from_text(text: &str) -> Result<Task> {
        check_size(text.len(), limits::TEXT_BYTES)?;
        from_bytes(text.as_bytes(), None, None)
    }

    /// The task as YAML, which reads back as the same task. Comments and layout are not kept, and `map` stays as it was
    /// given, so it may be relative to where the task came from.
    pub fn to_text(&self) -> String {
        write_task(self.stated())
    }

    /// Whether it can be planned only once the planner is given a map: it has no world of its own, may not open its
    /// `map`, or that file does not exist.
    pub fn lacks_world(&self) -> bool {
        match &self.spec().world {
            WorldSpec::Map(own) => !own.as_ref().is_some_and(|map| map.path.exists()),
            _ => false,
        }
    }
}

/// # Files
impl TaskBuilder {
    /// The key `map`: a Nav2 map YAML file, relative to the working directory. It is read when first needed.
    pub fn map_file(mut self, path: impl AsRef<Path>) -> TaskBuilder {
        self.map = Some(named_file(path.as_ref(), lazy_map));
        self
    }

    /// The key `graph` with a file: a Nav2 route graph, relative to the working directory. It is read when first needed.
    pub fn route_graph_file(mut self, path: impl AsRef<Path>) -> TaskBuilder {
        self.route_graph = Some(named_file(path.as_ref(), lazy_route_graph));
        self
    }
}

fn named_file<T>(path: &Path, lazy: fn(PathBuf, Line) -> LazyFile<T>) -> Stated<StatedFile<T>> {
    let file = Some(lazy(resolve(Path::new(""), path), None));
    Stated::new(StatedFile { written: path.to_string_lossy().into_owned(), file })
}

/// `map_folder` is where the task's map is looked for; without one it is never opened.
fn from_bytes(bytes: &[u8], file: Option<&Path>, map_folder: Option<&Path>) -> Result<Task> {
    let mut source = Source { file: file.map(Path::to_owned), text: None };
    let decoded = decode(bytes).map_err(|error| source.locate(error))?;
    let builder = parse(&decoded.text).and_then(|document| read_task(&document, map_folder));
    let warning = decoded.warning();
    source.text = Some(decoded.text);
    let builder = builder.map_err(|error| source.locate(error))?;
    let warnings = Vec::from_iter(warning.map(|warning| source.warning(warning.line, warning.message)));
    builder.build_from(source, warnings)
}

/// Reads back the text that a built task was stored as. Its messages then give no lines, as they did not before.
pub(crate) fn rebuild(text: &str) -> Result<Task> {
    let mut document = parse(&decode(text.as_bytes())?.text)?;
    document.forget_lines();
    read_task(&document, None)?.build()
}
