//! The elements of a document: scalars, lists and mappings.

use crate::error::{Error, Line, Result, Within};
use crate::task::names::check_name;
use crate::task::stated::Stated;
use crate::wording::{quoted, unknown};

#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub line: Line,
    pub(super) content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Scalar {
        text: Box<str>,
        /// It has no quotes and no tag.
        is_plain: bool,
        /// Only a comma parts it from the scalar before, as in `1,5`.
        is_glued: bool,
    },
    List(Vec<Element>),
    Mapping(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub key: Element,
    pub value: Element,
}

impl Element {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(self.line, message)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match &self.content {
            Content::Scalar { text, .. } if text.is_empty() => "nothing".to_owned(),
            Content::Scalar { text, .. } => quoted(text),
            Content::List(items) => format!("a list of {}", items.len()),
            Content::Mapping(_) => "keys with values".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    /// A value that was read from it, with its line.
    pub fn stated<T>(&self, value: T) -> Stated<T> {
        Stated { value, line: self.line }
    }

    pub fn scalar(&self) -> Option<&str> {
        match &self.content {
            Content::Scalar { text, .. } => Some(text),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        self.scalar().is_some()
    }

    /// Whether it is a list, or a mapping with a list or a mapping in it.
    pub fn has_structure(&self) -> bool {
        self.items().is_some()
            || self.entries().is_ok_and(|entries| entries.iter().any(|entry| !entry.value.is_scalar()))
    }

    pub fn is_plain(&self) -> bool {
        matches!(self.content, Content::Scalar { is_plain: true, .. })
    }

    pub fn is_glued(&self) -> bool {
        matches!(self.content, Content::Scalar { is_glued: true, .. })
    }

    pub fn is_null(&self) -> bool {
        self.is_plain() && matches!(self.scalar(), Some("" | "~" | "null" | "Null" | "NULL"))
    }

    /// Refuses anything but a scalar with some text. `what` says what was expected.
    pub fn text(&self, what: &str) -> Result<&str> {
        self.scalar().map(str::trim).filter(|text| !text.is_empty()).ok_or_else(|| self.expected(what))
    }

    pub fn name(&self) -> Result<&str> {
        check_name(self.text("a name")?).map_err(|message| self.error(message))
    }

    /// Refuses what is left of a number with a decimal comma, which YAML has split in two.
    pub fn check_not_stray_decimals(&self) -> Result<()> {
        match self.scalar().map(str::trim) {
            Some(text) if self.is_glued() && text.starts_with(|c: char| c.is_ascii_digit()) => {
                Err(self.error(format!("a stray ',{text}': write decimals with a point, as in 1.5")))
            }
            _ => Ok(()),
        }
    }

    /// Its items, if it is written as a list.
    pub fn items(&self) -> Option<&[Element]> {
        match &self.content {
            Content::List(items) => Some(items),
            _ => None,
        }
    }

    /// As a list, of which one item may be written bare.
    pub fn as_list(&self) -> &[Element] {
        match &self.content {
            Content::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entries(&self) -> Result<&[Entry]> {
        match &self.content {
            Content::Mapping(entries) => Ok(entries),
            _ if self.as_list().is_empty() => Ok(&[]),
            _ => Err(self.expected("keys with values")),
        }
    }

    /// `None` also if it is no mapping.
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries().ok()?.iter().find(|entry| entry.key.scalar() == Some(key))
    }

    /// For files that other programs or their users write.
    pub fn entry_in_any_case(&self, key: &str) -> Option<&Entry> {
        let is_it = |entry: &&Entry| entry.key.scalar().is_some_and(|name| name.eq_ignore_ascii_case(key));
        self.entry(key).or_else(|| self.entries().ok()?.iter().find(is_it))
    }

    /// As a mapping that may have only the `known` keys.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'_>> {
        for Entry { key, value } in self.entries()? {
            let name = key.name()?;
            if value.is_null() {
                key.check_not_stray_decimals()?;
            }
            if !known.contains(&name) {
                return Err(key.error(unknown("key", name, known.iter().copied())));
            }
        }
        Ok(Fields { owner: self })
    }

    /// For text that no user wrote, and whose lines would mean nothing to them.
    pub fn forget_lines(&mut self) {
        self.line = None;
        match &mut self.content {
            Content::Scalar { .. } => {}
            Content::List(items) => {
                for item in items {
                    item.forget_lines();
                }
            }
            Content::Mapping(entries) => {
                for entry in entries {
                    entry.key.forget_lines();
                    entry.value.forget_lines();
                }
            }
        }
    }
}

/// A mapping's values by their keys. An error in reading one says which key it is about.
pub(crate) struct Fields<'a> {
    owner: &'a Element,
}

impl<'a> Fields<'a> {
    pub fn entry(&self, key: &str) -> Option<&'a Entry> {
        self.owner.entry(key)
    }

    pub fn get(&self, key: &str) -> Option<&'a Element> {
        self.entry(key).map(|entry| &entry.value)
    }

    pub fn optional<T>(&self, key: &str, read: impl FnOnce(&'a Element) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose().within(key)
    }

    pub fn required<T>(&self, key: &str, read: impl FnOnce(&'a Element) -> Result<T>) -> Result<T> {
        self.optional(key, read)?.ok_or_else(|| self.missing(key))
    }

    /// Reads each item of a list that need not be there.
    pub fn each<T>(&self, key: &str, read: impl FnMut(&'a Element) -> Result<T>) -> Result<Vec<T>> {
        self.get(key).map_or(&[][..], Element::as_list).iter().map(read).collect::<Result<_>>().within(key)
    }

    pub fn missing(&self, key: &str) -> Error {
        self.owner.error(format!("the key '{key}' is missing"))
    }
}
