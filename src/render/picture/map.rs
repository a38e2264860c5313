//! The map, its regions and the numbered route.

use crate::geometry::{Extent, Point, distance};
use crate::plan::timed_route::Plan;
use crate::render::labels::{LabelPlacer, text_width};
use crate::render::palette::{hex, leg_colour};
use crate::render::picture::animation::{add_moving, frames_of_route};
use crate::render::picture::canvas::{Anchor, Canvas, DIM, FONT, INK, Viewport, WIDTH, round_step};
use crate::render::picture::cells::draw_cells;
use crate::render::polyline::samples;
use crate::render::scene::{Role, Scene, SceneEvent, SceneRegion, Standing};

/// With more events than this, the map shows only their numbers; the timeline has the names.
const MOST_NAMED: usize = 32;
/// Labels are set a little tighter than the generous guess at their width.
const TEXT_NARROWING: f64 = 0.92;

const MOST_HEIGHT: f64 = 760.0;
const SPACE_BELOW: f64 = 30.0;
const ARROW_SPACING: f64 = 85.0;
const ROUTE_SAMPLE_SPACING: f64 = 5.0;
const DOT_SIZE: f64 = 9.0;
const LABEL_PADDING: [f64; 2] = [8.0, 5.0];
const LABEL_GAP: f64 = 3.0;
const LABEL_RING_SPACING: f64 = 9.0;
/// How near labels may come to the page's sides, and how far they may stand above and below the map.
const LABEL_SIDE_MARGIN: f64 = 2.0;
const LABEL_REACH_ABOVE: f64 = 4.0;
const LABEL_REACH_BELOW: f64 = 20.0;
const SHORTEST_SCALE: f64 = 60.0;

const UNTOUCHED_REGION: &str = "#2e7d32";
const TOUCHED_REGION: &str = "#c24e00";
const IN_CONFLICT: &str = "#cd1414";
const OPEN_LANE: &str = "#b8bec8";
const ROBOT: &str = r##"<circle r="7" fill="#ffc400" stroke="#222" stroke-width="1.5"/>"##;

/// A robot drives the plan, if there is one.
pub(super) fn draw_map(canvas: &mut Canvas, scene: &Scene, plan: Option<&Plan>) {
    let viewport = Viewport::fitting(scene.extent, canvas.top, MOST_HEIGHT);
    let limits = Extent {
        low: [LABEL_SIDE_MARGIN, canvas.top - LABEL_REACH_ABOVE],
        high: [WIDTH - LABEL_SIDE_MARGIN, viewport.bottom() + LABEL_REACH_BELOW],
    };
    canvas.top += viewport.size[1] + SPACE_BELOW;
    let mut painter = MapPainter { canvas, scene, viewport, placer: LabelPlacer::new(limits, LABEL_RING_SPACING) };
    painter.draw_ground();
    painter.draw_lanes();
    painter.draw_route();
    painter.draw_scale();
    painter.draw_labels();
    if let Some(plan) = plan {
        let on_page = |leg: &Vec<Point>| leg.iter().map(|&point| painter.viewport.on_page(point)).collect();
        let frames = frames_of_route(plan, &scene.legs.iter().map(on_page).collect::<Vec<_>>());
        add_moving(canvas, ROBOT, &frames, plan.makespan);
    }
}

fn colour_of(region: &SceneRegion) -> &'static str {
    if region.is_touched { TOUCHED_REGION } else { UNTOUCHED_REGION }
}

/// A label, before it has found its place.
struct Caption {
    anchor: Point,
    text: String,
    colour: String,
    /// White on its colour, and not its colour on white.
    is_solid: bool,
    /// Where on the page its region is. Any other label has a dot.
    region: Option<Extent>,
}

impl Caption {
    fn size(&self) -> [f64; 2] {
        [text_width(&self.text) * FONT * TEXT_NARROWING + LABEL_PADDING[0], FONT + LABEL_PADDING[1]]
    }
}

struct MapPainter<'a> {
    canvas: &'a mut Canvas,
    scene: &'a Scene,
    viewport: Viewport,
    placer: LabelPlacer,
}

impl MapPainter<'_> {
    /// The cells and the regions, cut off at the map's frame.
    fn draw_ground(&mut self) {
        let Viewport { corner: [x, y], size: [width, height], .. } = self.viewport;
        let frame = format!(r#"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/>"#);
        self.canvas.add(&format!(r#"<clipPath id="map">{frame}</clipPath><g clip-path="url(#map)">"#));
        draw_cells(self.canvas, &self.viewport, &self.scene.instance.world);
        for region in &self.scene.regions {
            let colour = colour_of(region);
            let dashes = if region.is_touched { "none" } else { "5 3" };
            let fill = format!(r#"fill="{colour}" fill-opacity="0.18" fill-rule="evenodd""#);
            for outline in &region.outlines {
                let points = self.viewport.points(outline);
                self.canvas.add(&format!(
                    r#"<polygon points="{points}" {fill} stroke="{colour}" stroke-dasharray="{dashes}"/>"#
                ));
            }
        }
        self.canvas.add("</g>");
        self.canvas.rectangle([x, y], [width, height], r##"fill="none" stroke="#bbb""##);
    }

    fn draw_lanes(&mut self) {
        for ([from, to], is_open) in self.scene.lanes() {
            let colour = if is_open { OPEN_LANE } else { IN_CONFLICT };
            self.canvas.line(self.viewport.on_page(from), self.viewport.on_page(to), colour, 1.0);
        }
    }

    fn draw_route(&mut self) {
        let MapPainter { canvas, scene, viewport, placer } = self;
        for (index, leg) in scene.legs.iter().enumerate() {
            let colour = hex(leg_colour(index, scene.legs.len()));
            let stroke = format!(r#"stroke="{colour}" stroke-width="2.5" stroke-linejoin="round""#);
            canvas.add(&format!(r#"<polyline points="{}" fill="none" {stroke}/>"#, viewport.points(leg)));
            for sample in samples(leg, ROUTE_SAMPLE_SPACING / viewport.pixels_a_metre) {
                placer.avoid(viewport.on_page(sample.point));
            }
            for arrow in samples(leg, ARROW_SPACING / viewport.pixels_a_metre) {
                let [x, y] = viewport.on_page(arrow.point);
                let transform = format!("translate({x:.1} {y:.1}) rotate({:.0})", -arrow.heading.to_degrees());
                canvas.add(&format!(r#"<path d="M6 0L-4 4.5V-4.5Z" fill="{colour}" transform="{transform}"/>"#));
            }
        }
    }

    /// A bar under the map, with its length beside it.
    fn draw_scale(&mut self) {
        const BELOW_THE_MAP: f64 = 12.0;
        const TEXT_GAP: f64 = 6.0;
        const TEXT_SIZE: [f64; 2] = [50.0, 16.0];
        const CLEARANCE: f64 = 10.0;
        let metres = round_step(SHORTEST_SCALE / self.viewport.pixels_a_metre);
        let length = metres * self.viewport.pixels_a_metre;
        let left = self.viewport.corner[0];
        let y = self.viewport.bottom() + BELOW_THE_MAP;
        self.canvas.line([left, y], [left + length, y], DIM, 2.0);
        self.canvas.text([left + length + TEXT_GAP, y], Anchor::Start, DIM, &format!("{metres} m"));
        let width = length + TEXT_SIZE[0];
        self.placer.reserve([left + width / 2.0, y], [width + CLEARANCE, TEXT_SIZE[1]]);
    }

    fn captions(&self) -> Vec<Caption> {
        let anchor = self.viewport.on_page(self.scene.start);
        let mut captions =
            vec![Caption { anchor, text: "start".into(), colour: INK.into(), is_solid: true, region: None }];
        captions.extend(self.scene.events.iter().map(|event| self.caption_of(event)));
        for region in &self.scene.regions {
            let on_page =
                Extent::of([region.extent.low, region.extent.high].map(|corner| self.viewport.on_page(corner)));
            captions.push(Caption {
                anchor: on_page.centre(),
                text: region.caption.clone(),
                colour: colour_of(region).into(),
                is_solid: false,
                region: Some(on_page),
            });
        }
        captions
    }

    fn caption_of(&self, event: &SceneEvent) -> Caption {
        let (text, colour) = match event.role {
            Role::Planned { index, .. } => {
                let number = index + 1;
                let text = if self.scene.events.len() <= MOST_NAMED {
                    format!("{number} {}", event.name)
                } else {
                    number.to_string()
                };
                (text, hex(leg_colour(index, self.scene.legs.len())))
            }
            Role::Skipped => (format!("{} (skipped)", event.name), DIM.to_owned()),
            Role::Done | Role::Unplanned => (event.name.clone(), INK.to_owned()),
        };
        Caption {
            anchor: self.viewport.on_page(event.point),
            text,
            colour: if event.standing == Standing::InConflict { IN_CONFLICT.to_owned() } else { colour },
            is_solid: event.role != Role::Skipped,
            region: None,
        }
    }

    /// The dots and leader lines go first, so that none is drawn over a label. A label with no free place is left out.
    fn draw_labels(&mut self) {
        let captions = self.captions();
        for caption in &captions {
            match caption.region {
                Some(region) => self.placer.protect(region, caption.size()[1]),
                None => self.placer.reserve(caption.anchor, [DOT_SIZE; 2]),
            }
        }
        let mut placed = Vec::new();
        for caption in &captions {
            let size = caption.size().map(|side| side + LABEL_GAP);
            let place = match caption.region {
                Some(region) => self.placer.place_for(region, size),
                None => self.placer.place(caption.anchor, size),
            };
            if let Some(centre) = place {
                if distance(caption.anchor, centre) > 1.0 {
                    self.canvas.line(caption.anchor, centre, &caption.colour, 1.0);
                }
                placed.push((caption, centre));
            }
            if caption.region.is_none() {
                self.draw_dot(caption);
            }
        }
        for (caption, centre) in placed {
            self.draw_label(caption, centre);
        }
    }

    fn draw_dot(&mut self, caption: &Caption) {
        let Caption { anchor: [x, y], colour, .. } = caption;
        let fill = if caption.is_solid { colour } else { "#fff" };
        self.canvas.add(&format!(
            r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>"#
        ));
    }

    fn draw_label(&mut self, caption: &Caption, centre: Point) {
        let size = caption.size();
        let corner = [centre[0] - size[0] / 2.0, centre[1] - size[1] / 2.0];
        if caption.is_solid {
            self.canvas.rectangle(corner, size, &format!(r#"rx="4" fill="{}""#, caption.colour));
            self.canvas.text(centre, Anchor::Middle, "#fff", &caption.text);
        } else {
            self.canvas.rectangle(corner, size, r##"rx="4" fill="#fff" fill-opacity="0.9""##);
            self.canvas.text(centre, Anchor::Middle, &caption.colour, &caption.text);
        }
    }
}
