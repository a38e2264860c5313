//! What JSON files have that YAML, which is otherwise a superset, refuses.

use std::borrow::Cow;

use serde::de::IgnoredAny;

pub(super) fn looks_like_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// Blanks out `//` and `/* */` comments, if what is left is JSON. Every line keeps its number.
pub(super) fn without_comments(text: &str) -> Cow<'_, str> {
    if !text.trim_start().starts_with(['{', '[', '/']) || !(text.contains("//") || text.contains("/*")) {
        return text.into();
    }
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(['"', '/']) {
        kept.push_str(&rest[..start]);
        rest = &rest[start..];
        let length = comment_length(rest);
        let (piece, after) = rest.split_at(length.unwrap_or_else(|| string_length(rest)));
        kept.extend(piece.chars().filter(|&c| length.is_none() || c == '\n'));
        rest = after;
    }
    kept.push_str(rest);
    if serde_json::from_str::<IgnoredAny>(&kept).is_ok() { kept.into() } else { text.into() }
}

/// `None` if the text does not begin with a comment.
fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(text.find('\n').unwrap_or(text.len()));
    }
    Some(text.strip_prefix("/*")?.find("*/").map_or(text.len(), |inner| inner + "/**/".len()))
}

/// Of the string that the text begins with, or of all the text if that is not closed.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    for (index, c) in text.char_indices().skip(1) {
        if c == '"' && !is_escaped {
            return index + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    text.len()
}

/// JSON spells a character beyond U+FFFF as two escapes.
pub(super) fn join_surrogates(text: &str) -> Cow<'_, str> {
    const PAIR_LENGTH: usize = r"\ud83e\udd16".len();
    if !looks_like_json(text) || !text.contains(r"\u") {
        return text.into();
    }
    let mut joined = String::new();
    let mut rest = text;
    while let Some(index) = rest.find('\\') {
        joined.push_str(&rest[..index]);
        rest = &rest[index..];
        let pair = rest.get(..PAIR_LENGTH).and_then(|escapes| serde_json::from_str(&format!("\"{escapes}\"")).ok());
        if let Some(character) = pair {
            joined.push(character);
            rest = &rest[PAIR_LENGTH..];
        } else {
            // The second of two backslashes starts no escape.
            let backslashes = if rest.starts_with(r"\\") { 2 } else { 1 };
            joined.push_str(&rest[..backslashes]);
            rest = &rest[backslashes..];
        }
    }
    (joined + rest).into()
}
