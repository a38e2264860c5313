//! How messages show the user's own text.

use unicode_normalization::UnicodeNormalization;

/// Characters of a name or a value that a message quotes.
const LONGEST_QUOTE: usize = 80;
/// A message lists the known names if there are no more than this.
const MOST_NAMES_LISTED: usize = 20;
/// Comparing a misspelt name with more names than this would take noticeably long.
const MOST_NAMES_COMPARED: usize = 10_000;
/// A known name is suggested if about one character in this many is all that differs.
const CHARACTERS_PER_TYPO: usize = 3;

pub(crate) fn shorten(text: &str, most_characters: usize) -> String {
    match text.char_indices().nth(most_characters) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

pub(crate) fn quoted(text: &str) -> String {
    format!("'{}'", shorten(text, LONGEST_QUOTE))
}

/// Whether the character would drive a terminal, reorder its text or make XML ill-formed.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text with its unprintable characters spelt out.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The keyboard's character for a typographic space or minus sign; any other character is its own.
pub(crate) fn plain_character(c: char) -> char {
    match c {
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '\u{2212}' => '-',
        other => other,
    }
}

/// Gives text that looks the same one spelling: accents, spaces and the minus sign.
pub(crate) fn normalised(text: &str) -> String {
    text.nfc().map(plain_character).collect()
}

/// "unknown event 'x'", with the nearest known name or, if there are few, all of them.
pub(crate) fn unknown<'a>(kind: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let mut known: Vec<&str> = known.into_iter().collect();
    known.sort_unstable();
    let typed = shorten(name, LONGEST_QUOTE).to_lowercase();
    let typos = |other: &str| strsim::osa_distance(&typed, &other.to_lowercase());
    let nearest = known.iter().take(MOST_NAMES_COMPARED).min_by_key(|other| typos(other));
    let hint = match nearest {
        Some(other) if typos(other) <= typed.chars().count().div_ceil(CHARACTERS_PER_TYPO) => {
            format!("did you mean {}?", quoted(other))
        }
        Some(_) if known.len() <= MOST_NAMES_LISTED => format!("expected one of: {}", known.join(", ")),
        Some(_) => return format!("unknown {kind} {}", quoted(name)),
        None => format!("the task has no {kind}s"),
    };
    format!("unknown {kind} {}; {hint}", quoted(name))
}

/// Whether a name looks like a slip of the hand for another. Names that differ only in their digits, or that are very
/// short, are alike on purpose.
pub(crate) fn is_a_slip_for(typed: &str, other: &str) -> bool {
    const CHARACTERS_PER_SLIP: usize = 4;
    let letters = |name: &str| name.to_lowercase().replace(char::is_numeric, "");
    let typos = strsim::osa_distance(&letters(typed), &letters(other));
    let longest = letters(typed).chars().count().max(letters(other).chars().count());
    let differs_in_case = typed != other && typed.to_lowercase() == other.to_lowercase();
    differs_in_case || typos > 0 && typos <= (longest + 1) / CHARACTERS_PER_SLIP
}
