//! Builds a document's tree from the YAML parser's events, within the limits on size and nesting.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, StrInput, Tag};
use unicode_normalization::UnicodeNormalization;

use crate::error::{Diagnostic, Error, Line, Result};
use crate::formats::yaml::json::{join_surrogates, looks_like_json, without_comments};
use crate::formats::yaml::tree::{Content, Element, Entry};
use crate::limits;
use crate::wording::quoted;

/// What the parser gives as the anchor of an element that has none.
const NO_ANCHOR: usize = 0;

/// A document in which a key may be repeated.
pub(crate) struct Lenient {
    pub document: Element,
    /// One for each repeat.
    pub warnings: Vec<Diagnostic>,
}

pub(crate) fn parse(text: &str) -> Result<Element> {
    only_one(documents(text, None)?)
}

/// Several mappings, as `ros2 topic echo` writes them, are taken as one list.
pub(crate) fn parse_all(text: &str) -> Result<Element> {
    let all = documents(text, None)?;
    if all.len() > 1 && all.iter().all(|document| document.entries().is_ok()) {
        return Ok(Element { line: all[0].line, content: Content::List(all) });
    }
    only_one(all)
}

/// For files that Nav2 reads in spite of a repeated key. As in its maps, the first value counts.
pub(crate) fn parse_leniently(text: &str) -> Result<Lenient> {
    let mut warnings = Vec::new();
    Ok(Lenient { document: only_one(documents(text, Some(&mut warnings))?)?, warnings })
}

fn only_one(mut documents: Vec<Element>) -> Result<Element> {
    if let Some(second) = documents.get(1) {
        return Err(second.error("a second document starts here; keep one to a file"));
    }
    documents.pop().ok_or_else(|| Error::at(Some(1), "the text is empty"))
}

/// Those that are not empty. Without a list for them, repeats are refused.
fn documents(text: &str, repeats: Option<&mut Vec<Diagnostic>>) -> Result<Vec<Element>> {
    let text = without_comments(text);
    let text = join_surrogates(&text);
    let mut builder = TreeBuilder {
        parser: Parser::new_from_str(&text),
        text: &text,
        anchors: FxHashMap::default(),
        element_count: 0,
        bytes_copied: 0,
        last_scalar_end: 0,
        repeats,
    };
    let mut documents = Vec::new();
    loop {
        let element = match builder.next_event()? {
            (Event::StreamEnd, _) => return Ok(documents),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd | Event::Nothing, _) => continue,
            (event, span) => builder.element(event, span, 0)?,
        };
        if !element.is_null() {
            documents.push(element);
        }
    }
}

struct TreeBuilder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    anchors: FxHashMap<usize, Element>,
    element_count: usize,
    /// For anchors and aliases.
    bytes_copied: usize,
    last_scalar_end: usize,
    repeats: Option<&'a mut Vec<Diagnostic>>,
}

impl<'a> TreeBuilder<'a> {
    fn next_event(&mut self) -> Result<(Event<'a>, Span)> {
        let next = self.parser.next_event().ok_or_else(|| Error::input("the text ends too soon"))?;
        next.map_err(|error| self.syntax_error(&error))
    }

    fn syntax_error(&self, error: &ScanError) -> Error {
        let line = error.marker().line().min(self.text.lines().count()).max(1) as u32;
        let from_there = || self.text.lines().skip(line as usize - 1);
        // The parser blames either the line with a tab or the one before it.
        let tabbed = from_there().take(2).position(|text| text.trim_start_matches(' ').starts_with('\t'));
        if let Some(lines_on) = tabbed
            && !looks_like_json(self.text)
        {
            return Error::at(Some(line + lines_on as u32), "a tab is used for indentation; YAML allows only spaces");
        }
        let has_negation = from_there().next().is_some_and(|text| text.contains(": !"));
        let has_comment = self.text.lines().any(|text| text.trim_start().starts_with("//"));
        let hint = if has_negation {
            "; put a formula that starts with '!' in quotes"
        } else if has_comment {
            "; '//' begins a comment only in JSON that is otherwise valid, and '#' does in YAML"
        } else {
            ""
        };
        Error::at(Some(line), format!("not valid YAML or JSON: {}{hint}", error.info()))
    }

    /// The element that begins with `event`.
    fn element(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Element> {
        let line = Some(span.start.line() as u32);
        self.element_count += 1;
        if self.element_count > limits::VALUES {
            return Err(Error::at(line, format!("more than the limit of {} values", limits::VALUES)));
        }
        if depth > limits::NESTING {
            return Err(Error::at(line, format!("nesting deeper than the limit of {}", limits::NESTING)));
        }
        let (content, anchor) = match event {
            Event::Alias(anchor) => return self.alias(anchor, line, depth),
            Event::Scalar(text, style, anchor, tag) => {
                let is_plain = style == ScalarStyle::Plain && tag.is_none();
                let is_glued = span.start.index() == self.last_scalar_end + 1;
                self.last_scalar_end = span.end.index();
                (Content::Scalar { text: scalar_text(text, tag.as_deref(), line)?, is_plain, is_glued }, anchor)
            }
            Event::SequenceStart(anchor, _) => (Content::List(self.children(depth)?), anchor),
            Event::MappingStart(anchor, _) => {
                let keys_and_values = self.children(depth)?;
                self.check_keys(keys_and_values.iter().step_by(2))?;
                (Content::Mapping(entries_of(keys_and_values)?), anchor)
            }
            _ => return Err(Error::at(line, "not valid YAML or JSON")),
        };
        let element = Element { line, content };
        if anchor != NO_ANCHOR {
            self.count_copy(&element, line, depth)?;
            self.anchors.insert(anchor, element.clone());
        }
        Ok(element)
    }

    fn children(&mut self, depth: usize) -> Result<Vec<Element>> {
        let mut children = Vec::new();
        loop {
            match self.next_event()? {
                (Event::SequenceEnd | Event::MappingEnd, _) => return Ok(children),
                (event, span) => children.push(self.element(event, span, depth + 1)?),
            }
        }
    }

    fn check_keys<'b>(&mut self, keys: impl Iterator<Item = &'b Element>) -> Result<()> {
        let mut lines = FxHashMap::default();
        for key in keys {
            let name = key.scalar().ok_or_else(|| key.expected("a name as the key"))?;
            let Some(first_line) = lines.insert(name, key.line) else { continue };
            let elsewhere = match first_line {
                Some(line) if first_line != key.line => format!("; it is first given on line {line}"),
                _ => String::new(),
            };
            let message = format!("the key {} is repeated{elsewhere}", quoted(name));
            let Some(repeats) = &mut self.repeats else { return Err(key.error(message)) };
            repeats.push(Diagnostic::new(key.line, message + ", and the first value is used"));
        }
        Ok(())
    }

    fn alias(&mut self, anchor: usize, line: Line, depth: usize) -> Result<Element> {
        let Some(element) = self.anchors.get(&anchor).cloned() else {
            return Err(Error::at(line, "an alias refers to the value that holds it"));
        };
        self.count_copy(&element, line, depth)?;
        Ok(element)
    }

    /// Aliases of aliases can make a short text expand without bound.
    fn count_copy(&mut self, element: &Element, line: Line, depth: usize) -> Result<()> {
        let size = Size::of(element);
        self.bytes_copied += size.bytes;
        if self.bytes_copied > limits::ALIAS_BYTES {
            return Err(Error::at(
                line,
                format!("aliases expand to more than the limit of {} MiB", limits::ALIAS_BYTES >> 20),
            ));
        }
        if depth + size.depth > limits::NESTING {
            return Err(Error::at(
                line,
                format!("aliases make the nesting deeper than the limit of {}", limits::NESTING),
            ));
        }
        Ok(())
    }
}

/// Roughly what a copy of an element takes, and how deep it nests.
struct Size {
    bytes: usize,
    depth: usize,
}

impl Size {
    /// What each element counts towards the limit, besides its text.
    const ELEMENT_BYTES: usize = 40;

    fn of(element: &Element) -> Size {
        let mut size = Size { bytes: Size::ELEMENT_BYTES, depth: 0 };
        match &element.content {
            Content::Scalar { text, .. } => size.bytes += text.len(),
            Content::List(items) => size.add_children(items.iter()),
            Content::Mapping(entries) => size.add_children(entries.iter().flat_map(|entry| [&entry.key, &entry.value])),
        }
        size
    }

    fn add_children<'a>(&mut self, children: impl Iterator<Item = &'a Element>) {
        for child in children.map(Size::of) {
            self.bytes += child.bytes;
            self.depth = self.depth.max(child.depth + 1);
        }
    }
}

fn scalar_text(text: Cow<'_, str>, tag: Option<&Tag>, line: Line) -> Result<Box<str>> {
    let text = match tag {
        None => text,
        // YAML takes the start of `when: !spill` for a tag. Dropping it would silently invert the formula.
        Some(tag) if !tag.is_yaml_core_schema() => {
            format!("{}{} {text}", tag.handle, tag.suffix).trim_end().to_owned().into()
        }
        Some(tag) if matches!(&*tag.suffix, "str" | "int" | "float" | "bool") => text,
        Some(tag) => {
            return Err(Error::at(line, format!("the YAML tag '!!{}' is not supported; use quotes", tag.suffix)));
        }
    };
    // Escapes may have spelt an accent in parts.
    Ok(if text.is_ascii() { text.as_ref().into() } else { text.nfc().collect::<String>().into() })
}

/// Pairs keys with values, and applies a merge key (`<<`), whose entries give way to the mapping's own.
fn entries_of(keys_and_values: Vec<Element>) -> Result<Vec<Entry>> {
    let mut entries = Vec::with_capacity(keys_and_values.len() / 2);
    let mut merged = None;
    let mut elements = keys_and_values.into_iter();
    while let (Some(key), Some(value)) = (elements.next(), elements.next()) {
        if key.is_plain() && key.scalar() == Some("<<") {
            merged = Some(value);
        } else {
            entries.push(Entry { key, value });
        }
    }
    let Some(merged) = merged else { return Ok(entries) };
    let name = |entry: &Entry| entry.key.scalar().map(str::to_owned);
    let mut taken: FxHashSet<_> = entries.iter().map(name).collect();
    for mapping in merged.as_list() {
        for entry in mapping.entries()? {
            if taken.insert(name(entry)) {
                entries.push(entry.clone());
            }
        }
    }
    Ok(entries)
}
