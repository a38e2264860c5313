//! A task's diagram as a Mermaid flowchart.

use crate::error::Result;
use crate::planner::handle::Planner;
use crate::render::diagram::content::{Diagram, Nesting, TIMING_COLOUR};
use crate::task::handle::Task;
use crate::wording::printable;

/// The same diagram as [`dot`](crate::render::dot) gives, in Mermaid, which Markdown viewers draw.
pub fn mermaid(planner: &Planner, task: &Task) -> Result<String> {
    let diagram = Diagram::new(planner, task)?;
    let mut chart = Flowchart::default();
    chart.add_events(&diagram);
    for (index, sum) in diagram.sums.iter().enumerate() {
        chart.nodes += &format!("  t{index}[\"{}\"]\n", escape(&sum.text));
    }
    for &arrow in &diagram.order {
        chart.add_link(&format!("e{} --> e{}", arrow.from, arrow.to), diagram.colour_of(arrow));
    }
    for lag in &diagram.lags {
        chart.add_link(&format!("e{} -.-|\"{}\"| e{}", lag.from, escape(&lag.text), lag.to), Some(TIMING_COLOUR));
    }
    for (index, sum) in diagram.sums.iter().enumerate() {
        for event in &sum.events {
            chart.add_link(&format!("e{event} -.- t{index}"), Some(TIMING_COLOUR));
        }
    }
    Ok(format!("flowchart LR\n{}{}{}", chart.nodes, chart.links, chart.styles))
}

#[derive(Default)]
struct Flowchart {
    nodes: String,
    links: String,
    /// A link is styled by its number.
    link_count: usize,
    styles: String,
}

impl Flowchart {
    fn add_events(&mut self, diagram: &Diagram) {
        for item in diagram.nesting() {
            match item {
                Nesting::OpenSubTpo(index) => {
                    self.nodes += &format!("  subgraph s{index} [\"sub-TPO\"]\n");
                    self.styles += &format!("  style s{index} fill:none,stroke:#737373,stroke-dasharray:4\n");
                }
                Nesting::Event(index) => {
                    let event = &diagram.events[index];
                    let lines: Vec<String> = event.lines.iter().map(|line| escape(line)).collect();
                    let colour = event.colour.unwrap_or("#222");
                    self.nodes += &format!("  e{index}(\"{}\")\n", lines.join("<br>"));
                    self.styles += &format!("  style e{index} fill:#fff,stroke:{colour},color:{colour}\n");
                }
                Nesting::CloseSubTpo => self.nodes += "  end\n",
            }
        }
    }

    fn add_link(&mut self, link: &str, colour: Option<&str>) {
        self.links += &format!("  {link}\n");
        if let Some(colour) = colour {
            self.styles += &format!("  linkStyle {} stroke:{colour}\n", self.link_count);
        }
        self.link_count += 1;
    }
}

/// Mermaid reads HTML, Markdown and its own icon syntax in labels, so nearly all punctuation goes in as a number.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        if c.is_ascii_punctuation() && !",=()".contains(c) {
            escaped += &format!("#{};", u32::from(c));
        } else {
            escaped.push(c);
        }
    }
    escaped
}
