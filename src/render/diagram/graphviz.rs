//! A task's diagram in the DOT language.

use crate::error::Result;
use crate::planner::handle::Planner;
use crate::render::diagram::content::{Diagram, LagLine, Nesting, TIMING_COLOUR};
use crate::task::handle::Task;
use crate::wording::printable;

const PREAMBLE: &str = "digraph task {
  rankdir=LR; newrank=true; fontname=Helvetica;
  node [shape=box, style=rounded, fontname=Helvetica]; edge [fontname=Helvetica, fontsize=12];
";
const SUB_TPO_STYLE: &str = r#"label="sub-TPO"; style=dashed; color=gray45; fontcolor=gray35; fontsize=12;"#;

/// The task's order, clocks, guards, conditions and sub-TPOs, for Graphviz. Without a map, the only sub-TPOs shown are
/// its `uninterrupted` groups.
pub fn dot(planner: &Planner, task: &Task) -> Result<String> {
    let diagram = Diagram::new(planner, task)?;
    let mut text = PREAMBLE.to_owned();
    for item in diagram.nesting() {
        text += &match item {
            Nesting::OpenSubTpo(index) => format!("  subgraph cluster_{index} {{ {SUB_TPO_STYLE}\n"),
            Nesting::Event(index) => {
                let event = &diagram.events[index];
                let lines: Vec<String> = event.lines.iter().map(|line| escape(line)).collect();
                format!("  e{index} [label=\"{}\" {}];\n", lines.join("\\n"), paint(event.colour))
            }
            Nesting::CloseSubTpo => "  }\n".to_owned(),
        };
    }
    for &arrow in &diagram.order {
        text += &format!("  e{} -> e{} [{}];\n", arrow.from, arrow.to, paint(diagram.colour_of(arrow)));
    }
    let timing = format!("style=dashed, {}", paint(Some(TIMING_COLOUR)));
    for LagLine { from, to, text: label, is_ordered } in &diagram.lags {
        text += &format!(
            "  e{from} -> e{to} [label=\"{}\", dir=none, constraint={is_ordered}, {timing}];\n",
            escape(label)
        );
    }
    for (index, sum) in diagram.sums.iter().enumerate() {
        text += &format!("  t{index} [label=\"{}\", {timing}];\n", escape(&sum.text));
        for event in &sum.events {
            text += &format!("  e{event} -> t{index} [dir=none, {timing}];\n");
        }
    }
    Ok(text + "}\n")
}

fn escape(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn paint(colour: Option<&str>) -> String {
    colour.map(|colour| format!("color=\"{colour}\", fontcolor=\"{colour}\"")).unwrap_or_default()
}
