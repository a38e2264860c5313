//! What can go wrong, and what merely looks wrong.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::wording::printable;

/// A line of a text, counted from 1. What a program or a message built has none.
pub(crate) type Line = Option<u32>;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The task, map or plan was refused.
    Input,
    /// A fault in the planner, such as a plan that its own verifier rejects.
    Internal,
}

/// A remark on some input, with the place that it is about.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong and, where known, how to mend it.
    pub message: String,
    /// The file, if the input came from one.
    #[serde(skip)]
    pub file: Option<PathBuf>,
    /// The line, counted from 1.
    pub line: Option<u32>,
    /// The text of that line.
    #[serde(skip)]
    pub excerpt: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(line: Line, message: impl Into<String>) -> Diagnostic {
        Diagnostic { message: message.into(), line, ..Diagnostic::default() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map(|file| printable(&file.to_string_lossy()));
        match (file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&printable(&self.message))?;
        match (self.line, &self.excerpt) {
            (Some(line), Some(excerpt)) => write!(f, "\n{line:>5} | {}", printable(excerpt)),
            _ => Ok(()),
        }
    }
}

/// Why a request was refused.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    diagnostic: Box<Diagnostic>,
}

impl Error {
    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::at(None, message)
    }

    pub(crate) fn at(line: Line, message: impl Into<String>) -> Error {
        Error { kind: ErrorKind::Input, diagnostic: Box::new(Diagnostic::new(line, message)) }
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Error {
        Error { kind: ErrorKind::Internal, ..Error::input(format!("internal error: {message}")) }
    }

    pub(crate) fn in_file(mut self, file: &Path) -> Error {
        self.diagnostic.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Says which part of the input the message is about.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Error {
        self.diagnostic.message = format!("{part}: {}", self.diagnostic.message);
        self
    }

    pub(crate) fn advising(mut self, advice: &str) -> Error {
        self.diagnostic.message += &format!("; {advice}");
        self
    }

    pub(crate) fn diagnostic_mut(&mut self) -> &mut Diagnostic {
        &mut self.diagnostic
    }

    /// Whose fault it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause and its place.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.diagnostic
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic.fmt(f)
    }
}

impl std::error::Error for Error {}

/// [`Error::within`] for results.
pub(crate) trait Within {
    fn within(self, part: impl fmt::Display) -> Self;
}

impl<T> Within for Result<T> {
    fn within(self, part: impl fmt::Display) -> Result<T> {
        self.map_err(|error| error.within(part))
    }
}
