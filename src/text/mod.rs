//! Text as people save it: encodings, YAML with line numbers, and the wording of messages about it.

mod decode;
mod document;
mod rows;
mod scalar;

use std::path::PathBuf;

pub(crate) use decode::{decode, decode_without_limit};
pub(crate) use document::{Fields, Node, parse};
pub(crate) use rows::Rows;
pub(crate) use scalar::{parse_flag, parse_number, parse_time};

use crate::error::{Diagnostic, Error};

/// Where a task came from, kept so that later messages can quote it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    pub file: Option<PathBuf>,
    pub text: String,
    /// The text was made from a message, so its lines mean nothing to the user.
    pub generated: bool,
}

impl Source {
    pub fn line(&self, line: u32) -> Option<u32> {
        (!self.generated).then_some(line)
    }

    pub fn warning(&self, line: u32, message: impl Into<String>) -> Diagnostic {
        let mut warning = Diagnostic::new(Some(line), message);
        self.quote(&mut warning);
        warning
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
        diagnostic.line = diagnostic.line.and_then(|line| self.line(line));
        let text = diagnostic.line.and_then(|line| self.text.lines().nth((line as usize).checked_sub(1)?));
        diagnostic.excerpt = text.map(|text| shorten(text.trim_end(), 160)).filter(|text| !text.is_empty());
    }
}

pub(crate) fn shorten(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub(crate) fn quoted(text: &str) -> String {
    format!("'{}'", shorten(text, 80))
}

/// Spells out the characters that would drive a terminal, reorder its text or make XML ill-formed.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// "unknown event 'x'", with the nearest known name or, if there are few, all of them.
pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let mut known: Vec<&str> = known.into_iter().collect();
    known.sort_unstable();
    let typed = shorten(name, 80).to_lowercase();
    let distance = |other: &str| strsim::osa_distance(&typed, &other.to_lowercase());
    let nearest = known.iter().take(10_000).map(|&other| (distance(other), other)).min();
    let hint = match nearest {
        Some((distance, other)) if distance <= typed.chars().count().div_ceil(3) => {
            format!("did you mean {}?", quoted(other))
        }
        Some(_) if known.len() <= 16 => format!("expected one of: {}", known.join(", ")),
        Some(_) => return format!("unknown {kind} {}", quoted(name)),
        None => format!("the task has no {kind}s"),
    };
    format!("unknown {kind} {}; {hint}", quoted(name))
}
