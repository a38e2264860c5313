//! An SVG page that is filled from the top down.

use crate::geometry::{Extent, Point};
use crate::wording::printable;

/// About the width of a README, so that text keeps its size there.
pub(super) const WIDTH: f64 = 880.0;
pub(super) const MARGIN: f64 = 16.0;
pub(super) const FONT: f64 = 13.0;
pub(super) const INK: &str = "#222";
pub(super) const DIM: &str = "#707070";
/// How far a line's baseline is below its middle.
const BASELINE: f64 = 0.35 * FONT;

pub(super) struct Canvas {
    body: String,
    /// Where the next part goes.
    pub top: f64,
}

/// Which part of a text is at its point.
#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

pub(super) fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// The least of 1, 2, 5, 10, 20 and so on that is at least `rough`, for axes and scales.
pub(super) fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
    // Rounding keeps 0.2 from printing with seventeen digits.
    (step * 1e9).round() / 1e9
}

impl Canvas {
    pub fn new(top: f64) -> Canvas {
        Canvas { body: String::new(), top }
    }

    pub fn add(&mut self, element: &str) {
        self.body += element;
        self.body.push('\n');
    }

    /// `y` is the middle of the line.
    pub fn text(&mut self, [x, y]: Point, anchor: Anchor, colour: &str, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        let baseline = y + BASELINE;
        let text = escape(text);
        self.add(&format!(
            r#"<text x="{x:.1}" y="{baseline:.1}" text-anchor="{anchor}" fill="{colour}">{text}</text>"#
        ));
    }

    /// From its top left corner.
    pub fn rectangle(&mut self, [x, y]: Point, [width, height]: [f64; 2], style: &str) {
        self.add(&format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" {style}/>"#));
    }

    pub fn line(&mut self, [x1, y1]: Point, [x2, y2]: Point, colour: &str, width: f64) {
        self.add(&format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" stroke="{colour}" stroke-width="{width}"/>"#));
    }

    pub fn finish(self) -> String {
        let height = (self.top + MARGIN / 2.0).ceil();
        let size = format!(r#"viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}""#);
        let font = format!(r#"font-family="Helvetica, Arial, sans-serif" font-size="{FONT}""#);
        let background = r##"<rect width="100%" height="100%" fill="#fff"/>"##;
        format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size} {font}>\n{background}\n{}</svg>\n", self.body)
    }
}

/// Where a part of the map frame is on the page.
pub(super) struct Viewport {
    /// Its top left corner, on the page and in the map frame.
    pub corner: Point,
    map_corner: Point,
    pub pixels_a_metre: f64,
    pub size: [f64; 2],
}

impl Viewport {
    /// As large as fits between the margins and within `most_height`, centred, from `top` down.
    pub fn fitting(extent: Extent, top: f64, most_height: f64) -> Viewport {
        let pixels_a_metre = ((WIDTH - 2.0 * MARGIN) / extent.width()).min(most_height / extent.height());
        let size = [extent.width() * pixels_a_metre, extent.height() * pixels_a_metre];
        Viewport {
            corner: [(WIDTH - size[0]) / 2.0, top],
            map_corner: [extent.low[0], extent.high[1]],
            pixels_a_metre,
            size,
        }
    }

    pub fn on_page(&self, [x, y]: Point) -> Point {
        [
            self.corner[0] + (x - self.map_corner[0]) * self.pixels_a_metre,
            self.corner[1] + (self.map_corner[1] - y) * self.pixels_a_metre,
        ]
    }

    pub fn bottom(&self) -> f64 {
        self.corner[1] + self.size[1]
    }

    /// As the `points` of a polyline or polygon.
    pub fn points(&self, line: &[Point]) -> String {
        let pairs: Vec<String> =
            line.iter().map(|&point| self.on_page(point)).map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        pairs.join(" ")
    }
}
