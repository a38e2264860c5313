//! A value as the user gave it, before it is checked.

use crate::error::{Error, Line, Result};
use crate::wording::normalised;

#[derive(Clone, Debug)]
pub(crate) struct Stated<T> {
    pub value: T,
    pub line: Line,
}

impl<T> Stated<T> {
    /// From a program, and so without a line.
    pub fn new(value: T) -> Stated<T> {
        Stated { value, line: None }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.line, message)
    }

    /// Runs a check on the value, and points its complaint at the line.
    pub fn check<'a, U>(&'a self, check: impl FnOnce(&'a T) -> Result<U, String>) -> Result<U> {
        check(&self.value).map_err(|message| self.error(message))
    }
}

impl Stated<String> {
    /// A program's text, spelt as it would be if it were read from a file.
    pub fn text(text: &str) -> Stated<String> {
        Stated::new(normalised(text).trim().to_owned())
    }
}
