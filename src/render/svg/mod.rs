//! A picture of a plan: the map with its regions and the numbered route, and a timeline.

mod map;
mod timeline;

use std::fmt::{Arguments, Write};

use super::scene::Scene;
use super::{conflict_text, headline};
use crate::error::Result;
use crate::text::{printable, shorten};
use crate::{Answer, Planner, Task};

/// About the width of a README, so that text keeps its size there.
const WIDTH: f64 = 880.0;
const MARGIN: f64 = 16.0;
const FONT: f64 = 13.0;
const INK: &str = "#222";
const DIM: &str = "#707070";

struct Canvas {
    body: String,
    /// Where the next part goes.
    top: f64,
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Canvas {
    fn add(&mut self, element: Arguments<'_>) {
        let _ = writeln!(self.body, "{element}");
    }

    /// `y` is the middle of the line.
    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, colour: &str, text: &str) {
        self.add(format_args!(
            r#"<text x="{x:.1}" y="{:.1}" text-anchor="{anchor}" fill="{colour}">{}</text>"#,
            y + 0.35 * FONT,
            escape(text)
        ));
    }

    fn rectangle(&mut self, [x, y]: [f64; 2], [width, height]: [f64; 2], style: &str) {
        self.add(format_args!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {style}/>"#));
    }

    fn line(&mut self, [x1, y1]: [f64; 2], [x2, y2]: [f64; 2], colour: &str, width: f64) {
        self.add(format_args!(
            r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width}"/>"#
        ));
    }

    fn paragraph(&mut self, colour: &str, text: &str) {
        self.text([MARGIN, self.top + 9.0], "start", colour, &shorten(text, 115));
        self.top += 19.0;
    }
}

pub fn svg(planner: &Planner, task: &Task, answer: &Answer) -> Result<String> {
    let mut canvas = Canvas { body: String::new(), top: 42.0 };
    let title = escape(&shorten(&headline(answer), 88));
    canvas.add(format_args!(
        r#"<text x="{MARGIN}" y="27" font-size="16" font-weight="bold" fill="{INK}">{title}</text>"#
    ));
    if let Some(scene) = Scene::new(planner, task, None, answer.plan())? {
        map::draw(&mut canvas, &scene);
    }
    if let Some(plan) = answer.plan() {
        timeline::draw(&mut canvas, &task.0, plan);
        for alike in plan.skipped.chunk_by(|a, b| a.reason == b.reason) {
            let names: Vec<&str> = alike.iter().map(|event| &*event.name).collect();
            canvas.paragraph(DIM, &format!("Skipped {}: {}", shorten(&names.join(", "), 60), alike[0].reason));
        }
    }
    answer
        .conflict()
        .map(conflict_text)
        .iter()
        .flat_map(|text| text.lines())
        .take(40)
        .for_each(|line| canvas.paragraph(INK, line));
    let (height, body) = ((canvas.top + MARGIN / 2.0).ceil(), canvas.body);
    Ok(format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" height=\"{height}\" \
         font-family=\"Helvetica, Arial, sans-serif\" font-size=\"{FONT}\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n{body}</svg>\n"
    ))
}
