//! Reads symbols and declared names out of a formula or a comparison.

use crate::limits;
use crate::task::names::Names;
use crate::task::units::number_length;
use crate::wording::quoted;

/// Refuses a formula or a comparison that is empty or too long. `what` says which it is.
pub(crate) fn check_expression(text: &str, what: &str) -> Result<(), String> {
    if text.is_empty() {
        return Err(format!("expected {what}, found nothing"));
    }
    if text.len() > limits::EXPRESSION_BYTES {
        return Err(format!("{what} longer than the limit of {} bytes", limits::EXPRESSION_BYTES));
    }
    Ok(())
}

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    rest: &'a str,
}

/// A declared name that the rest of the text starts with.
#[derive(Clone, Copy)]
struct Prefix {
    bytes: usize,
    index: usize,
}

fn is_boundary(c: char) -> bool {
    c.is_whitespace() || "+-()!&|.".contains(c)
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { rest: text.trim() }
    }

    pub fn is_done(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn expected(&self, what: &str) -> String {
        let found = if self.is_done() { "the end".to_owned() } else { quoted(self.rest) };
        format!("expected {what}, found {found}")
    }

    /// Takes the symbol if it comes next, and says whether it did.
    pub fn take_symbol(&mut self, symbol: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(symbol) else { return false };
        self.rest = rest.trim_start();
        true
    }

    pub fn require_symbol(&mut self, symbol: &str) -> Result<(), String> {
        if self.take_symbol(symbol) { Ok(()) } else { Err(self.expected(&quoted(symbol))) }
    }

    /// Like [`Lexer::take_symbol`], but not if the word goes on.
    pub fn take_word(&mut self, word: &str) -> bool {
        let is_whole =
            self.rest.strip_prefix(word).is_some_and(|rest| rest.is_empty() || rest.starts_with(is_boundary));
        is_whole && self.take_symbol(word)
    }

    /// If a number comes next: takes it, with all that follows up to the next sign or bracket.
    pub fn take_quantity(&mut self) -> Option<&'a str> {
        let number = Some(number_length(self.rest)).filter(|&length| length > 0)?;
        let unit = self.rest[number..].find(['+', '-', '(', ')']).unwrap_or(self.rest.len() - number);
        let (quantity, rest) = self.rest.split_at(number + unit);
        self.rest = rest;
        Some(quantity)
    }

    pub fn is_at_name(&self, names: &Names) -> bool {
        !self.prefixes(names).is_empty()
    }

    /// Takes the longest of `names` that comes next, and gives its index.
    pub fn take_name(&mut self, names: &Names) -> Result<usize, String> {
        let prefixes = self.prefixes(names);
        let Some((longest, shorter)) = prefixes.split_last() else {
            return match self.rest.split(is_boundary).next() {
                Some(word) if !word.is_empty() => names.find(word),
                _ => Err(self.expected("a name")),
            };
        };
        let name = &self.rest[..longest.bytes];
        for prefix in shorter {
            let second_term = name[prefix.bytes..].trim_start().strip_prefix(['-', '+']);
            if second_term.is_some_and(|term| names.get(term.trim()).is_some()) {
                return Err(format!("{} could be one name or two; rename it", quoted(name)));
            }
        }
        self.rest = self.rest[longest.bytes..].trim_start();
        Ok(longest.index)
    }

    /// Shortest first. There may be several, as a name may hold spaces, hyphens and dots.
    fn prefixes(&self, names: &Names) -> Vec<Prefix> {
        let within_limit = self.rest.char_indices().take_while(|(bytes, _)| *bytes <= limits::NAME_BYTES);
        let boundaries = within_limit.filter(|(_, c)| is_boundary(*c)).map(|(bytes, _)| bytes);
        let mut prefixes = Vec::new();
        for bytes in boundaries.chain([self.rest.len()]) {
            if let Some(index) = names.get(&self.rest[..bytes]) {
                prefixes.push(Prefix { bytes, index });
            }
        }
        prefixes
    }
}
