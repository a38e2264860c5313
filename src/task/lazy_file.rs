//! A file that a task names, which is loaded only if it is needed, and then only once.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::{Line, Result};

/// Loads the file at a path, which the task names at a line. `formats/` supplies it, so a task opens no file itself.
pub(crate) type LoadFile<T> = fn(&Path, Line) -> Result<T>;

#[derive(Clone, Debug)]
pub(crate) struct LazyFile<T> {
    pub path: PathBuf,
    line: Line,
    load: LoadFile<T>,
    loaded: OnceLock<Result<T>>,
}

impl<T: Clone> LazyFile<T> {
    pub fn new(path: PathBuf, line: Line, load: LoadFile<T>) -> LazyFile<T> {
        LazyFile { path, line, load, loaded: OnceLock::new() }
    }

    pub fn get(&self) -> Result<T> {
        self.loaded.get_or_init(|| (self.load)(&self.path, self.line)).clone()
    }
}
