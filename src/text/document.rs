//! YAML or JSON as a tree that knows its lines. Scalars stay text until the reader knows what they should be.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, StrInput, Tag};
use unicode_normalization::UnicodeNormalization;

use super::{quoted, unknown};
use crate::error::{Error, Result};
use crate::limits;

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub line: u32,
    /// An unquoted scalar.
    pub plain: bool,
    /// Only a comma parts it from the item before, as in `1,5`.
    pub glued: bool,
    value: Value,
}

#[derive(Clone, Debug)]
enum Value {
    Scalar(Box<str>),
    List(Vec<Node>),
    Map(Vec<(Node, Node)>),
}

impl Node {
    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::at(Some(self.line), message)
    }

    pub fn expected(&self, what: &str) -> Error {
        let found = match &self.value {
            Value::Scalar(text) if text.is_empty() => "nothing".to_owned(),
            Value::Scalar(text) => quoted(text),
            Value::List(items) => format!("a list of {}", items.len()),
            Value::Map(_) => "keys with values".to_owned(),
        };
        self.error(format!("expected {what}, found {found}"))
    }

    pub fn scalar(&self) -> Option<&str> {
        match &self.value {
            Value::Scalar(text) => Some(text),
            _ => None,
        }
    }

    pub fn items(&self) -> Option<&[Node]> {
        match &self.value {
            Value::List(items) => Some(items),
            _ => None,
        }
    }

    pub fn is_null(&self) -> bool {
        self.plain && matches!(self.scalar(), Some("" | "~" | "null" | "Null" | "NULL"))
    }

    /// A list, of which one item may be written bare.
    pub fn listed(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ if self.is_null() => &[],
            _ => std::slice::from_ref(self),
        }
    }

    pub fn entries(&self) -> Result<&[(Node, Node)]> {
        match &self.value {
            Value::Map(entries) => Ok(entries),
            Value::List(items) if items.is_empty() => Ok(&[]),
            _ if self.is_null() => Ok(&[]),
            _ => Err(self.expected("keys with values")),
        }
    }

    /// The entries of a mapping that may have only the `known` keys.
    pub fn fields(&self, known: &[&str]) -> Result<Fields<'_>> {
        for (key, value) in self.entries()? {
            let name = key.name()?;
            if key.glued && value.is_null() && name.starts_with(|c: char| c.is_ascii_digit()) {
                return Err(key.error(format!("a stray ',{name}': write decimals with a point, as in 1.5")));
            }
            if !known.contains(&name) {
                return Err(key.error(unknown("key", name, known.iter().copied())));
            }
        }
        Ok(Fields { owner: self, entries: self.entries()? })
    }

    /// Roughly the bytes that a copy takes, and how deep it nests.
    fn measure(&self) -> (usize, usize) {
        let add = |(bytes, depth): (usize, usize), child: &Node| {
            let (more, below) = child.measure();
            (bytes + more, depth.max(below + 1))
        };
        let own = (size_of::<Node>(), 0);
        match &self.value {
            Value::Scalar(text) => (own.0 + text.len(), 0),
            Value::List(items) => items.iter().fold(own, add),
            Value::Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).fold(own, add),
        }
    }
}

pub(crate) struct Fields<'a> {
    owner: &'a Node,
    entries: &'a [(Node, Node)],
}

impl<'a> Fields<'a> {
    pub fn entry(&self, key: &str) -> Option<&'a (Node, Node)> {
        self.entries.iter().find(|(name, _)| name.scalar() == Some(key))
    }

    pub fn get(&self, key: &str) -> Option<&'a Node> {
        self.entry(key).map(|(_, value)| value)
    }

    pub fn list(&self, key: &str) -> &'a [Node] {
        self.get(key).map_or(&[], Node::listed)
    }

    pub fn read<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose().map_err(|error| error.within(key))
    }

    pub fn require<T>(&self, key: &str, read: impl FnOnce(&'a Node) -> Result<T>) -> Result<T> {
        self.read(key, read)?.ok_or_else(|| self.owner.error(format!("the key '{key}' is missing")))
    }
}

pub(crate) fn parse(text: &str) -> Result<Node> {
    let text = join_surrogates(text);
    let mut builder = Builder {
        parser: Parser::new_from_str(&text),
        text: &text,
        anchors: FxHashMap::default(),
        values: 0,
        copied: 0,
        last_end: 0,
    };
    let mut root: Option<Node> = None;
    loop {
        match builder.next()? {
            (Event::StreamEnd, _) => return root.ok_or_else(|| Error::at(Some(1), "the text is empty")),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd | Event::Nothing, _) => {}
            (event, span) => match builder.node(event, span, 0)? {
                node if node.is_null() => {}
                node if root.is_some() => return Err(node.error("a second document starts here; keep one to a file")),
                node => root = Some(node),
            },
        }
    }
}

/// JSON spells a character beyond U+FFFF as two escapes, which YAML refuses.
fn join_surrogates(text: &str) -> Cow<'_, str> {
    if !text.trim_start().starts_with('{') || !text.contains("\\u") {
        return text.into();
    }
    let (mut joined, mut rest) = (String::new(), text);
    while let Some(index) = rest.find('\\') {
        joined.push_str(&rest[..index]);
        rest = &rest[index..];
        let pair = rest.get(..12).and_then(|escapes| serde_json::from_str::<char>(&format!("\"{escapes}\"")).ok());
        let taken = if pair.is_some() { 12 } else { 1 + usize::from(rest.starts_with("\\\\")) };
        match pair {
            Some(character) => joined.push(character),
            None => joined.push_str(&rest[..taken]),
        }
        rest = &rest[taken..];
    }
    (joined + rest).into()
}

struct Builder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    anchors: FxHashMap<usize, Node>,
    values: usize,
    copied: usize,
    /// Where the last scalar ended.
    last_end: usize,
}

impl<'a> Builder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span)> {
        let next = self.parser.next_event().ok_or_else(|| Error::input("the text ends too soon"))?;
        next.map_err(|error| self.syntax_error(&error))
    }

    fn syntax_error(&self, error: &ScanError) -> Error {
        let line = error.marker().line().min(self.text.lines().count()).max(1);
        let nearby = self.text.lines().enumerate().skip(line - 1).take(2);
        let mut tabbed = nearby.filter(|(_, text)| text.trim_start_matches(' ').starts_with('\t'));
        if let Some((index, _)) = tabbed.next().filter(|_| !self.text.trim_start().starts_with('{')) {
            return Error::at(Some(index as u32 + 1), "a tab is used for indentation; YAML allows only spaces");
        }
        let text = self.text.lines().nth(line - 1).unwrap_or_default();
        let hint = if text.contains(": !") { "; put a formula that starts with '!' in quotes" } else { "" };
        Error::at(Some(line as u32), format!("not valid YAML or JSON: {}{hint}", error.info()))
    }

    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Node> {
        let line = span.start.line() as u32;
        let refuse = |message: String| Err(Error::at(Some(line), message));
        self.values += 1;
        if self.values > limits::VALUES {
            return refuse(format!("more than the limit of {} values", limits::VALUES));
        }
        if depth > limits::NESTING {
            return refuse(format!("nesting deeper than the limit of {}", limits::NESTING));
        }
        let (mut plain, mut glued) = (false, false);
        let (value, anchor) = match event {
            Event::Alias(anchor) => {
                let Some(node) = self.anchors.get(&anchor).cloned() else {
                    return refuse("an alias refers to the value that holds it".into());
                };
                return self.count_copy(&node, line, depth).map(|()| node);
            }
            Event::Scalar(text, style, anchor, tag) => {
                plain = style == ScalarStyle::Plain && tag.is_none();
                glued = span.start.index() == self.last_end + 1;
                self.last_end = span.end.index();
                (Value::Scalar(scalar_text(text, tag.as_deref(), line)?), anchor)
            }
            Event::SequenceStart(anchor, _) => (Value::List(self.children(depth)?), anchor),
            Event::MappingStart(anchor, _) => (Value::Map(pair_up(self.children(depth)?)?), anchor),
            _ => return refuse("not valid YAML or JSON".into()),
        };
        let node = Node { line, plain, glued, value };
        if anchor != 0 {
            self.count_copy(&node, line, depth)?;
            self.anchors.insert(anchor, node.clone());
        }
        Ok(node)
    }

    fn count_copy(&mut self, node: &Node, line: u32, depth: usize) -> Result<()> {
        let (bytes, height) = node.measure();
        self.copied += bytes;
        let message = if self.copied > limits::ALIAS_BYTES {
            format!("aliases expand to more than the limit of {} MiB", limits::ALIAS_BYTES >> 20)
        } else if depth + height > limits::NESTING {
            format!("aliases make the nesting deeper than the limit of {}", limits::NESTING)
        } else {
            return Ok(());
        };
        Err(Error::at(Some(line), message))
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut children = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(children),
                (event, span) => children.push(self.node(event, span, depth + 1)?),
            }
        }
    }
}

fn scalar_text(text: Cow<'_, str>, tag: Option<&Tag>, line: u32) -> Result<Box<str>> {
    let text = match tag {
        None => text,
        // YAML takes the start of `when: !spill` for a tag. Dropping it would silently invert the formula.
        Some(tag) if !tag.is_yaml_core_schema() => {
            format!("{}{} {text}", tag.handle, tag.suffix).trim_end().to_owned().into()
        }
        Some(tag) if matches!(&*tag.suffix, "str" | "int" | "float" | "bool") => text,
        Some(tag) => {
            return Err(Error::at(Some(line), format!("the YAML tag '!!{}' is not supported; use quotes", tag.suffix)));
        }
    };
    // Escapes may have spelt an accent in parts.
    Ok(if text.is_ascii() { text.as_ref().into() } else { text.nfc().collect::<String>().into() })
}

/// Pairs keys with values, refusing a repeated key and applying merge keys.
fn pair_up(children: Vec<Node>) -> Result<Vec<(Node, Node)>> {
    let mut lines = FxHashMap::default();
    for key in children.iter().step_by(2) {
        let name = key.scalar().ok_or_else(|| key.expected("a name as the key"))?;
        if let Some(first) = lines.insert(name, key.line) {
            let place = if first == key.line { String::new() } else { format!("; it is first given on line {first}") };
            return Err(key.error(format!("the key {} is repeated{place}", quoted(name))));
        }
    }
    let (mut entries, mut merged) = (Vec::with_capacity(children.len() / 2), None);
    let mut children = children.into_iter();
    while let (Some(key), Some(value)) = (children.next(), children.next()) {
        if key.plain && key.scalar() == Some("<<") {
            merged = Some(value);
        } else {
            entries.push((key, value));
        }
    }
    if let Some(merged) = merged {
        let name = |key: &Node| key.scalar().map(str::to_owned);
        let mut taken: FxHashSet<_> = entries.iter().map(|(key, _)| name(key)).collect();
        for source in merged.listed() {
            entries.extend(source.entries()?.iter().filter(|(key, _)| taken.insert(name(key))).cloned());
        }
    }
    Ok(entries)
}
