//! A scene as figures over the map: the route in its order, the events with their times, and the regions with what they do.

use crate::geometry::{Extent, Point, crossings};
use crate::render::figure::{Figure, Form};
use crate::render::labels::{LabelPlacer, text_width};
use crate::render::palette::{Rgb, leg_colour};
use crate::render::polyline::samples;
use crate::render::scene::{Role, Scene, SceneEvent, SceneRegion, Standing};

/// The map is about this many lines of text wide or high, so that all of it reads well on one screen.
const LINES_ACROSS: f64 = 64.0;
const LINES_DOWN: f64 = 44.0;

// Sizes, in lines of text.
const TITLE_HEIGHT: f64 = 1.2;
const TITLE_GAP: f64 = 1.3;
const ROUTE_WIDTH: f64 = 0.2;
const OUTLINE_WIDTH: f64 = 0.14;
const LEADER_WIDTH: f64 = 0.07;
const HATCH_SPACING: f64 = 0.6;
const ARROW_SPACING: f64 = 5.0;
const BARB_LENGTH: f64 = 0.7;
const DISC_DIAMETER: f64 = 0.8;
const LABEL_PADDING: [f64; 2] = [0.4, 0.3];
const LABEL_RING_SPACING: f64 = 0.7;
const ROUTE_SAMPLE_SPACING: f64 = 0.4;

/// A viewer's face is narrower than the generous guess.
const TEXT_NARROWING: f64 = 0.9;
const MOST_HATCH_LINES: u32 = 500;

// Elevations, in metres.
const REGION_LEVEL: f64 = 0.01;
const ROUTE_LEVEL: f64 = 0.03;
const LEADER_LEVEL: f64 = 0.04;
const DISC_LEVEL: f64 = 0.05;
const PLATE_LEVEL: f64 = 0.07;
const TEXT_LEVEL: f64 = 0.3;

const INK: Rgb = [20, 20, 20];
const DIM: Rgb = [120, 120, 120];
const UNDER_WAY: Rgb = [0, 135, 60];
const ALARM: Rgb = [205, 20, 20];
const WHITE: Rgb = [255, 255, 255];
const UNTOUCHED_REGION: Rgb = [30, 125, 50];
const TOUCHED_REGION: Rgb = [210, 85, 0];
const HATCH_OPACITY: f32 = 0.35;
const FAINT_OPACITY: f32 = 0.5;
const PLATE_OPACITY: f32 = 0.85;

impl Scene {
    /// All that it shows, sized so that the whole map reads well on one screen, with no label covering another.
    pub fn figures(&self) -> Vec<Figure> {
        let unit = (self.extent.width() / LINES_ACROSS).max(self.extent.height() / LINES_DOWN);
        let mut overlay =
            Overlay { figures: Vec::new(), unit, placer: LabelPlacer::new(self.extent, LABEL_RING_SPACING * unit) };
        overlay.add_title(&self.title, self.extent);
        overlay.add_lanes(&self.lanes());
        for region in &self.regions {
            overlay.add_region(region);
        }
        for (index, leg) in self.legs.iter().enumerate() {
            let ahead = Pen::solid("route", leg_colour(index, self.legs.len()));
            overlay.add_leg(leg, if index < self.legs_driven { Pen::faint("done", DIM) } else { ahead });
        }
        let mut pins = vec![Pin { point: self.start, text: "start".to_owned(), pen: Pen::solid("start", INK) }];
        pins.extend(self.events.iter().map(|event| Pin::of(event, self.legs.len())));
        overlay.add_pins(&pins);
        for region in &self.regions {
            let size = overlay.size_of(&region.caption);
            let centre = overlay.placer.place_for(region.extent, size);
            overlay.add_plate(region.extent.centre(), centre, &region.caption, Pen::of_region(region));
        }
        for event in &self.events {
            if let Some(reason) = &event.why_skipped {
                overlay.add_label(event.point, &format!("{}: {reason}", event.name), Pen::solid("reasons", DIM));
            }
        }
        overlay.figures
    }
}

#[derive(Clone, Copy)]
struct Pen {
    layer: &'static str,
    colour: Rgb,
    opacity: f32,
}

impl Pen {
    fn solid(layer: &'static str, colour: Rgb) -> Pen {
        Pen { layer, colour, opacity: 1.0 }
    }

    fn faint(layer: &'static str, colour: Rgb) -> Pen {
        Pen { layer, colour, opacity: FAINT_OPACITY }
    }

    fn of_region(region: &SceneRegion) -> Pen {
        Pen::solid("regions", if region.is_touched { TOUCHED_REGION } else { UNTOUCHED_REGION })
    }
}

/// A disc with a label.
struct Pin {
    point: Point,
    text: String,
    pen: Pen,
}

impl Pin {
    fn of(event: &SceneEvent, leg_count: usize) -> Pin {
        let name = &event.name;
        let (title, pen) = match event.role {
            Role::Planned { index } => {
                (format!("{}. {name}", index + 1), Pen::solid("events", leg_colour(index, leg_count)))
            }
            Role::Skipped => (name.clone(), Pen::faint("skipped", DIM)),
            Role::Done => (name.clone(), Pen::solid("done", DIM)),
            Role::Unplanned => (name.clone(), Pen::solid("events", INK)),
        };
        let pen = match event.standing {
            Standing::Plain => pen,
            Standing::UnderWay => Pen::solid("under_way", UNDER_WAY),
            Standing::AtRisk => Pen::solid("at_risk", ALARM),
            Standing::InConflict => Pen::solid("conflict", ALARM),
        };
        Pin { point: event.point, text: [&[title], &event.details[..]].concat().join("\n"), pen }
    }
}

struct Overlay {
    figures: Vec<Figure>,
    /// The height of a line of text, in metres.
    unit: f64,
    placer: LabelPlacer,
}

impl Overlay {
    fn add(&mut self, form: Form, Pen { layer, colour, opacity }: Pen, elevation: f64) {
        let is_empty = match &form {
            Form::Line { points, .. } => points.len() < 2,
            Form::Segments { ends, .. } => ends.is_empty(),
            _ => false,
        };
        if !is_empty {
            self.figures.push(Figure { layer, form, colour, opacity, elevation });
        }
    }

    fn add_title(&mut self, title: &str, extent: Extent) {
        let centre = [extent.centre()[0], extent.high[1] + TITLE_GAP * self.unit];
        let form = Form::Text { centre, height: TITLE_HEIGHT * self.unit, text: title.to_owned() };
        self.add(form, Pen::solid("title", INK), TEXT_LEVEL);
    }

    fn add_lanes(&mut self, lanes: &[([Point; 2], bool)]) {
        for (are_open, colour) in [(true, DIM), (false, ALARM)] {
            let ends = lanes.iter().filter(|(_, is_open)| *is_open == are_open).map(|&(ends, _)| ends).collect();
            self.add(
                Form::Segments { ends, width: LEADER_WIDTH * self.unit },
                Pen::faint("lanes", colour),
                REGION_LEVEL,
            );
        }
    }

    fn add_region(&mut self, region: &SceneRegion) {
        self.placer.protect(region.extent, self.unit);
        let pen = Pen::of_region(region);
        let width = OUTLINE_WIDTH * self.unit;
        for outline in &region.outlines {
            let closed = outline.iter().chain(outline.first()).copied().collect();
            self.add(Form::Line { points: closed, width }, pen, REGION_LEVEL);
            let ends = hatching(outline, HATCH_SPACING * self.unit);
            self.add(Form::Segments { ends, width }, Pen { opacity: HATCH_OPACITY, ..pen }, REGION_LEVEL);
        }
    }

    fn add_leg(&mut self, leg: &[Point], pen: Pen) {
        let width = ROUTE_WIDTH * self.unit;
        self.add(Form::Line { points: leg.to_vec(), width }, pen, ROUTE_LEVEL);
        let arrows = samples(leg, ARROW_SPACING * self.unit);
        let barbs = arrows.iter().flat_map(|arrow| arrow.barbs(BARB_LENGTH * self.unit)).collect();
        self.add(Form::Segments { ends: barbs, width }, pen, ROUTE_LEVEL);
        for sample in samples(leg, ROUTE_SAMPLE_SPACING * self.unit) {
            self.placer.avoid(sample.point);
        }
    }

    fn add_pins(&mut self, pins: &[Pin]) {
        for pin in pins {
            self.placer.reserve(pin.point, [self.unit; 2]);
        }
        for pin in pins {
            self.add(Form::Disc { centre: pin.point, diameter: DISC_DIAMETER * self.unit }, pin.pen, DISC_LEVEL);
            self.add_label(pin.point, &pin.text, Pen { opacity: 1.0, ..pin.pen });
        }
    }

    fn size_of(&self, text: &str) -> [f64; 2] {
        let width = TEXT_NARROWING * text.lines().map(text_width).fold(0.0, f64::max);
        let height = text.lines().count() as f64;
        [(width + LABEL_PADDING[0]) * self.unit, (height + LABEL_PADDING[1]) * self.unit]
    }

    fn add_label(&mut self, anchor: Point, text: &str, pen: Pen) {
        let centre = self.placer.place(anchor, self.size_of(text));
        self.add_plate(anchor, centre, text, pen);
    }

    /// Text on a plate, with a leader line from its anchor. With no free place, it lies on its anchor.
    fn add_plate(&mut self, anchor: Point, centre: Option<Point>, text: &str, pen: Pen) {
        let size = self.size_of(text);
        let centre = centre.unwrap_or(anchor);
        let on_the_plate =
            [0, 1].map(|axis| anchor[axis].clamp(centre[axis] - size[axis] / 2.0, centre[axis] + size[axis] / 2.0));
        if on_the_plate != anchor {
            self.add(
                Form::Segments { ends: vec![[anchor, on_the_plate]], width: LEADER_WIDTH * self.unit },
                pen,
                LEADER_LEVEL,
            );
        }
        self.add(Form::Plate { centre, size }, Pen { colour: WHITE, opacity: PLATE_OPACITY, ..pen }, PLATE_LEVEL);
        self.add(Form::Text { centre, height: self.unit, text: text.to_owned() }, pen, TEXT_LEVEL);
    }
}

/// Level lines that fill a polygon, which need not be convex.
fn hatching(outline: &[Point], spacing: f64) -> Vec<[Point; 2]> {
    let Extent { low: [_, bottom], high: [_, top] } = Extent::of(outline.iter().copied());
    let mut lines = Vec::new();
    for y in (1..MOST_HATCH_LINES).map(|line| bottom + f64::from(line) * spacing).take_while(|&y| y < top) {
        for pair in crossings(outline, y).chunks_exact(2) {
            lines.push([[pair[0], y], [pair[1], y]]);
        }
    }
    lines
}
