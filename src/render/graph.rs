//! The task as the paper draws it: the order as a DAG, with clocks, guards, conditions in colour and sub-TPOs boxed.

use std::fmt::Write;

use super::COLOURS;
use crate::error::Result;
use crate::task::{Formula, RuleKind, Spec};
use crate::text::printable;
use crate::{Planner, Task};

const TIMING_COLOUR: &str = "#7b3fa0";

struct Drawing {
    /// Each event's lines of text, and its colour if it is conditional.
    nodes: Vec<(Vec<String>, Option<&'static str>)>,
    order: Vec<(usize, usize)>,
    /// Timing lines between two events, and those over more.
    lags: Vec<(usize, usize, String)>,
    sums: Vec<(Vec<usize>, String)>,
    /// Nested or disjoint, largest first.
    boxes: Vec<Vec<usize>>,
}

enum Item {
    Open(usize),
    Event(usize),
    Close,
}

impl Drawing {
    fn new(planner: &Planner, task: &Task) -> Result<Drawing> {
        let spec = &*task.0;
        let mut conditions: Vec<&Formula> = Vec::new();
        let mut drawing =
            Drawing { nodes: Vec::new(), order: covers(spec), lags: Vec::new(), sums: Vec::new(), boxes: Vec::new() };
        for event in &spec.events {
            let mut lines = vec![event.name.clone()];
            lines.extend(event.condition.iter().map(|condition| format!("when {condition}")));
            lines.extend((event.duration > crate::Time::ZERO).then(|| format!("takes {}", event.duration)));
            if !event.when.is_always() && !conditions.contains(&&event.when) {
                conditions.push(&event.when);
            }
            let colour =
                conditions.iter().position(|&known| *known == event.when).map(|index| COLOURS[index % COLOURS.len()]);
            drawing.nodes.push((lines, colour));
        }
        for rule in &spec.rules {
            let text = rule.written.replace("<=", "≤").replace(">=", "≥");
            match &rule.kind {
                RuleKind::Earliest { event, .. } => drawing.nodes[*event].0.push(format!("start ≥ {text}")),
                RuleKind::Deadline { event, .. } => drawing.nodes[*event].0.push(format!("end ≤ {text}")),
                RuleKind::Guard { event, .. } => drawing.nodes[*event].0.push(text),
                RuleKind::Timing(comparison) => {
                    let mut events: Vec<usize> = comparison.terms.iter().map(|(moment, _)| moment.event).collect();
                    events.sort_unstable();
                    events.dedup();
                    match events[..] {
                        [only] => drawing.nodes[only].0.push(text),
                        [a, b] if spec.before[a].has(b) => drawing.lags.push((b, a, text)),
                        [a, b] => drawing.lags.push((a, b, text)),
                        _ => drawing.sums.push((events, text)),
                    }
                }
                RuleKind::After { .. } | RuleKind::Group(_) | RuleKind::Return => {}
            }
        }
        for (event, (lines, _)) in spec.events.iter().zip(&mut drawing.nodes) {
            lines.extend(event.resets.iter().map(|&clock| format!("{} := 0", spec.clocks[clock])));
        }
        for mut stretch in planner.stretches(task)? {
            stretch.sort_unstable();
            let shared = |other: &Vec<usize>| stretch.iter().filter(|event| other.contains(event)).count();
            if drawing
                .boxes
                .iter()
                .all(|other| *other != stretch && [0, stretch.len(), other.len()].contains(&shared(other)))
            {
                drawing.boxes.push(stretch);
            }
        }
        drawing.boxes.sort_by_key(|events| std::cmp::Reverse(events.len()));
        Ok(drawing)
    }

    /// The events in an order in which each box's are together.
    fn items(&self) -> Vec<Item> {
        let boxes_of = |event: usize| -> Vec<usize> {
            (0..self.boxes.len()).filter(|&index| self.boxes[index].contains(&event)).collect()
        };
        let mut events: Vec<(Vec<usize>, usize)> =
            (0..self.nodes.len()).map(|event| (boxes_of(event), event)).collect();
        events.sort();
        let (mut items, mut open) = (Vec::new(), Vec::new());
        for (boxes, event) in events {
            let shared = open.iter().zip(&boxes).take_while(|(a, b)| a == b).count();
            items.extend(
                open[shared..]
                    .iter()
                    .map(|_| Item::Close)
                    .chain(boxes[shared..].iter().map(|&index| Item::Open(index))),
            );
            items.push(Item::Event(event));
            open = boxes;
        }
        items.into_iter().chain(open.iter().map(|_| Item::Close)).collect()
    }

    fn colour_of(&self, (from, to): (usize, usize)) -> Option<&'static str> {
        self.nodes[to].1.or(self.nodes[from].1)
    }
}

/// The order without the pairs that follow from others. A conditional event does not hide the pair around it.
fn covers(spec: &Spec) -> Vec<(usize, usize)> {
    let pairs = spec.rules.iter().filter_map(|rule| {
        if let RuleKind::After { earlier, later } = rule.kind { Some((earlier, later)) } else { None }
    });
    let implied = |&(earlier, later): &(usize, usize)| {
        spec.before[later]
            .iter()
            .any(|between| spec.before[between].has(earlier) && spec.events[between].when.is_always())
    };
    let mut pairs: Vec<_> = pairs.filter(|pair| !implied(pair)).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// For Graphviz.
pub fn dot(planner: &Planner, task: &Task) -> Result<String> {
    let drawing = Drawing::new(planner, task)?;
    let escape = |text: &str| printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let paint = |colour: Option<&str>| {
        colour.map(|colour| format!("color=\"{colour}\", fontcolor=\"{colour}\"")).unwrap_or_default()
    };
    let mut text = "digraph task {\n  rankdir=LR; newrank=true; fontname=Helvetica;\n".to_owned();
    text += "  node [shape=box, style=rounded, fontname=Helvetica]; edge [fontname=Helvetica, fontsize=12];\n";
    for item in drawing.items() {
        let _ = match item {
            Item::Open(index) => writeln!(
                text,
                "  subgraph cluster_{index} {{ label=\"sub-TPO\"; style=dashed; color=gray45; fontcolor=gray35; fontsize=12;"
            ),
            Item::Event(event) => {
                let (lines, colour) = &drawing.nodes[event];
                let label = lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\\n");
                writeln!(text, "  e{event} [label=\"{label}\" {}];", paint(*colour))
            }
            Item::Close => writeln!(text, "  }}"),
        };
    }
    for &(from, to) in &drawing.order {
        let _ = writeln!(text, "  e{from} -> e{to} [{}];", paint(drawing.colour_of((from, to))));
    }
    let timing = format!("style=dashed, {}", paint(Some(TIMING_COLOUR)));
    for (from, to, line) in &drawing.lags {
        let ordered = task.0.before[*to].has(*from);
        let _ = writeln!(
            text,
            "  e{from} -> e{to} [label=\"{}\", dir=none, constraint={ordered}, {timing}];",
            escape(line)
        );
    }
    for (index, (events, line)) in drawing.sums.iter().enumerate() {
        let _ = writeln!(text, "  t{index} [label=\"{}\", {timing}];", escape(line));
        events.iter().for_each(|event| _ = writeln!(text, "  e{event} -> t{index} [dir=none, {timing}];"));
    }
    Ok(text + "}\n")
}

/// For Markdown.
pub fn mermaid(planner: &Planner, task: &Task) -> Result<String> {
    let drawing = Drawing::new(planner, task)?;
    // Mermaid reads HTML, Markdown and its own icon syntax in labels, so all other punctuation goes in as a number.
    let entity = |c: char| {
        if c.is_ascii_punctuation() && !",=()".contains(c) { format!("#{};", c as u32) } else { c.to_string() }
    };
    let escape = |text: &str| printable(text).chars().map(entity).collect::<String>();
    let (mut text, mut styles) = ("flowchart LR\n".to_owned(), String::new());
    for item in drawing.items() {
        let _ = match item {
            Item::Open(index) => {
                let _ = writeln!(styles, "  style s{index} fill:none,stroke:#737373,stroke-dasharray:4");
                writeln!(text, "  subgraph s{index} [\"sub-TPO\"]")
            }
            Item::Event(event) => {
                let (lines, colour) = &drawing.nodes[event];
                let _ = writeln!(styles, "  style e{event} fill:#fff,stroke:{0},color:{0}", colour.unwrap_or("#222"));
                writeln!(
                    text,
                    "  e{event}(\"{}\")",
                    lines.iter().map(|line| escape(line)).collect::<Vec<_>>().join("<br>")
                )
            }
            Item::Close => writeln!(text, "  end"),
        };
    }
    let mut links: Vec<(String, Option<&str>)> =
        drawing.order.iter().map(|&(from, to)| (format!("e{from} --> e{to}"), drawing.colour_of((from, to)))).collect();
    links.extend(
        drawing
            .lags
            .iter()
            .map(|(from, to, line)| (format!("e{from} -.-|\"{}\"| e{to}", escape(line)), Some(TIMING_COLOUR))),
    );
    for (index, (events, line)) in drawing.sums.iter().enumerate() {
        let _ = writeln!(text, "  t{index}[\"{}\"]", escape(line));
        links.extend(events.iter().map(|event| (format!("e{event} -.- t{index}"), Some(TIMING_COLOUR))));
    }
    for (index, (link, colour)) in links.iter().enumerate() {
        let _ = writeln!(text, "  {link}");
        colour.inspect(|colour| _ = writeln!(styles, "  linkStyle {index} stroke:{colour}"));
    }
    Ok(text + &styles)
}
