//! Where some input came from, kept so that later messages can quote it.

use std::path::PathBuf;

use crate::error::{Diagnostic, Error, Line};
use crate::wording::shorten;

/// Characters of a line that a message shows.
const LONGEST_EXCERPT: usize = 160;

#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub file: Option<PathBuf>,
    /// `None` for a task that a program or a message built.
    pub text: Option<String>,
}

impl Source {
    /// Where a remark on the input as a whole points.
    pub fn first_line(&self) -> Line {
        self.text.as_ref().map(|_| 1)
    }

    pub fn warning(&self, line: Line, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::new(line, message);
        self.quote(&mut warning);
        warning
    }

    pub fn error(&self, line: Line, message: impl Into<String>) -> Error {
        self.locate(Error::at(line, message))
    }

    /// Adds the file and the offending line, unless the error is about another file.
    pub fn locate(&self, mut error: Error) -> Error {
        if error.diagnostic().file.is_none() {
            self.quote(error.diagnostic_mut());
        }
        error
    }

    fn quote(&self, diagnostic: &mut Diagnostic) {
        diagnostic.file.clone_from(&self.file);
        diagnostic.excerpt = self.excerpt(diagnostic.line);
    }

    fn excerpt(&self, line: Line) -> Option<String> {
        let index = (line? as usize).checked_sub(1)?;
        let text = self.text.as_ref()?.lines().nth(index)?.trim_end();
        (!text.is_empty()).then(|| shorten(text, LONGEST_EXCERPT))
    }
}
