//! A task's own map, which is loaded only if it is needed, and then only once.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::{Line, Result};
use crate::map::occupancy::Map;

/// Loads the map at a path, which the task names at a line. `formats/` supplies it, so a task opens no file itself.
pub(crate) type LoadMap = fn(&Path, Line) -> Result<Map>;

#[derive(Clone, Debug)]
pub(crate) struct LazyMap {
    pub path: PathBuf,
    line: Line,
    load: LoadMap,
    loaded: OnceLock<Result<Map>>,
}

impl LazyMap {
    pub fn new(path: PathBuf, line: Line, load: LoadMap) -> LazyMap {
        LazyMap { path, line, load, loaded: OnceLock::new() }
    }

    pub fn get(&self) -> Result<Map> {
        self.loaded.get_or_init(|| (self.load)(&self.path, self.line)).clone()
    }
}
