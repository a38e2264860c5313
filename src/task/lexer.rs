//! Reads symbols and declared names out of a formula or a comparison.

use rustc_hash::FxHashMap;

use crate::limits;
use crate::text::{quoted, unknown};

/// The declared names of one kind, with their indices.
pub(super) struct Names {
    kind: &'static str,
    indices: FxHashMap<String, usize>,
}

impl Names {
    pub fn new(kind: &'static str) -> Names {
        Names { kind, indices: FxHashMap::default() }
    }

    /// The name's index, which is the next free one if the name is new.
    pub fn add(&mut self, name: &str) -> usize {
        let next = self.indices.len();
        self.get(name).unwrap_or_else(|| *self.indices.entry(name.to_owned()).or_insert(next))
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.get(name).ok_or_else(|| unknown(self.kind, name, self.indices.keys().map(String::as_str)))
    }

    pub fn in_order(&self) -> Vec<String> {
        let mut names: Vec<_> = self.indices.iter().collect();
        names.sort_by_key(|(_, index)| **index);
        names.into_iter().map(|(name, _)| name.clone()).collect()
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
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

    pub fn symbol(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    pub fn word(&mut self, word: &str) -> bool {
        self.rest.strip_prefix(word).is_some_and(|rest| rest.is_empty() || rest.starts_with(is_boundary))
            && self.symbol(word)
    }

    /// The declared names that the text starts with, shortest first. A name may hold spaces, hyphens and dots.
    fn matches(&self, names: &Names) -> Vec<(usize, usize)> {
        let reach = self.rest.char_indices().take_while(|(end, _)| *end <= limits::NAME_BYTES);
        let ends = reach.filter(|(_, c)| is_boundary(*c)).map(|(end, _)| end).chain([self.rest.len()]);
        ends.filter_map(|end| Some((end, names.get(&self.rest[..end])?))).collect()
    }

    pub fn at_name(&self, names: &Names) -> bool {
        !self.matches(names).is_empty()
    }

    pub fn name(&mut self, names: &Names) -> Result<usize, String> {
        let matches = self.matches(names);
        let Some((&(end, index), shorter)) = matches.split_last() else {
            return match self.rest.split(is_boundary).next().filter(|word| !word.is_empty()) {
                Some(word) => names.find(word),
                None => Err(self.expected("a name")),
            };
        };
        let whole = &self.rest[..end];
        let is_sum = |&(cut, _): &(usize, usize)| {
            whole[cut..].trim_start().strip_prefix(['-', '+']).is_some_and(|tail| names.get(tail.trim()).is_some())
        };
        if shorter.iter().any(is_sum) {
            return Err(format!("{} could be one name or two; rename it", quoted(whole)));
        }
        self.rest = self.rest[end..].trim_start();
        Ok(index)
    }
}
