//! The names that a task declares.

use rustc_hash::FxHashMap;

use crate::limits;
use crate::wording::{quoted, unknown};

pub(crate) fn check_name(name: &str) -> Result<&str, String> {
    if name.is_empty() {
        return Err("expected a name, found nothing".into());
    }
    if name.len() > limits::NAME_BYTES {
        return Err(format!("{} is longer than the limit of {} bytes", quoted(name), limits::NAME_BYTES));
    }
    Ok(name)
}

/// The names of one kind, numbered in the order in which they were first given.
pub(crate) struct Names {
    /// What messages call one of them.
    kind: &'static str,
    /// Added to the message about a name that is not known.
    hint: &'static str,
    indices: FxHashMap<String, usize>,
}

impl Names {
    pub fn new(kind: &'static str) -> Names {
        Names::with_hint(kind, "")
    }

    pub fn with_hint(kind: &'static str, hint: &'static str) -> Names {
        Names { kind, hint, indices: FxHashMap::default() }
    }

    /// The name's index, which is the next free one if the name is new.
    pub fn add(&mut self, name: &str) -> Result<usize, String> {
        if let Some(index) = self.get(name) {
            return Ok(index);
        }
        let index = self.indices.len();
        self.indices.insert(check_name(name)?.to_owned(), index);
        Ok(index)
    }

    /// Like [`Names::add`], for a name that must be new.
    pub fn declare(&mut self, name: &str) -> Result<usize, String> {
        if self.get(name).is_some() {
            return Err(format!("the {} {} is repeated", self.kind, quoted(name)));
        }
        self.add(name)
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.get(name).ok_or_else(|| unknown(self.kind, name, self.indices.keys().map(String::as_str)) + self.hint)
    }

    pub fn in_order(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.indices.len()];
        for (name, &index) in &self.indices {
            names[index].clone_from(name);
        }
        names
    }
}
