//! The map, its regions and the numbered route.

use std::fmt::Write;

use super::super::labels::{Labeller, text_width};
use super::super::scene::{Role, Scene, along};
use super::super::{REGION_COLOURS, route_colour};
use super::{Canvas, DIM, FONT, INK, MARGIN, WIDTH};
use crate::world::{Terrain, distance};

const TALLEST: f64 = 760.0;
/// With more stops than this, the map shows only their numbers; the timeline has the names.
const MOST_NAMED: usize = 32;

struct View {
    /// The top left corner, on the page and in the map frame.
    corner: [f64; 2],
    origin: [f64; 2],
    scale: f64,
    size: [f64; 2],
}

impl View {
    fn at(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.corner[0] + (x - self.origin[0]) * self.scale, self.corner[1] + (self.origin[1] - y) * self.scale]
    }

    fn points(&self, line: &[[f64; 2]]) -> String {
        line.iter().map(|&point| self.at(point)).map(|[x, y]| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
    }
}

pub(super) fn draw(canvas: &mut Canvas, scene: &Scene) {
    let [low, high] = scene.extent;
    let scale = ((WIDTH - 2.0 * MARGIN) / (high[0] - low[0])).min(TALLEST / (high[1] - low[1]));
    let size = [0, 1].map(|axis| (high[axis] - low[axis]) * scale);
    let view = View { corner: [(WIDTH - size[0]) / 2.0, canvas.top], origin: [low[0], high[1]], scale, size };
    let ([x, y], [width, height]) = (view.corner, size);
    canvas.add(format_args!(r#"<clipPath id="map"><rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}"/></clipPath><g clip-path="url(#map)">"#));
    scene.site.world.terrain().into_iter().for_each(|terrain| draw_cells(canvas, &view, terrain));
    for region in &scene.regions {
        let (colour, dashes) =
            (REGION_COLOURS[usize::from(region.touched)], if region.touched { "none" } else { "5 3" });
        for points in region.outlines.iter().map(|outline| view.points(outline)) {
            canvas.add(format_args!(r#"<polygon points="{points}" fill="{colour}" fill-opacity="0.18" fill-rule="evenodd" stroke="{colour}" stroke-dasharray="{dashes}"/>"#));
        }
    }
    canvas.add(format_args!("</g>"));
    canvas.rectangle(view.corner, size, r##"fill="none" stroke="#bbb""##);

    let mut labeller = Labeller::new([[2.0, y - 4.0], [WIDTH - 2.0, y + height + 20.0]], 9.0);
    for (index, leg) in scene.legs.iter().enumerate() {
        let colour = route_colour(index, scene.legs.len());
        canvas.add(format_args!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2.5" stroke-linejoin="round"/>"#,
            view.points(leg)
        ));
        labeller.shun(along(leg, 5.0 / scale).into_iter().map(|(point, _)| view.at(point)));
        for (point, heading) in along(leg, 85.0 / scale) {
            let ([x, y], degrees) = (view.at(point), -heading.to_degrees());
            canvas.add(format_args!(r#"<path d="M6 0L-4 4.5V-4.5Z" fill="{colour}" transform="translate({x:.1} {y:.1}) rotate({degrees:.0})"/>"#));
        }
    }
    draw_scale(canvas, &view, &mut labeller);
    draw_stops(canvas, &view, scene, &mut labeller);
    canvas.top += height + 30.0;
}

/// Walls, unknown cells, keepout zones and slow zones, as runs of pixels. A pixel shows the weightiest of its cells.
fn draw_cells(canvas: &mut Canvas, view: &View, terrain: &Terrain) {
    const FILLS: [&str; 4] = ["#fdf3d0", "#e6e6e6", "#f3c6c6", "#3d4450"];
    let (floor, frame) = (&terrain.floor, terrain.floor.frame);
    let block = ((1.0 / (frame.resolution * view.scale)).round() as usize).max(1);
    let shade = |cell| match floor.layout.map.cells[frame.index(cell)] {
        value if value >= floor.layout.occupied_from => 4,
        value if value < 0 => 2,
        _ if floor.is_wall(cell) => 3,
        _ => u8::from(terrain.zone(cell).speed < terrain.zoning.speed),
    };
    let mut paths: [String; 4] = Default::default();
    for row in (0..frame.height).step_by(block) {
        let mut shades = vec![0; frame.width.div_ceil(block)];
        for (x, y) in (row..frame.height.min(row + block)).flat_map(|y| (0..frame.width).map(move |x| (x, y))) {
            shades[x / block] = shades[x / block].max(shade((x as i32, y as i32)));
        }
        let mut column = 0;
        for run in shades.chunk_by(|a, b| a == b) {
            if let Some(index) = usize::from(run[0]).checked_sub(1) {
                let _ = write!(paths[index], "M{column} {}h{}v1h-{1}z", row / block, run.len());
            }
            column += run.len();
        }
    }
    let [[x, y], across, up] =
        [[0.0, 0.0], [block as f64, 0.0], [0.0, block as f64]].map(|corner| view.at(frame.to_map(corner)));
    let matrix = format!("{:.5} {:.5} {:.5} {:.5} {x:.2} {y:.2}", across[0] - x, across[1] - y, up[0] - x, up[1] - y);
    for (path, fill) in paths.iter().zip(FILLS).filter(|(path, _)| !path.is_empty()) {
        canvas.add(format_args!(r#"<path transform="matrix({matrix})" fill="{fill}" d="{path}"/>"#));
    }
}

fn draw_scale(canvas: &mut Canvas, view: &View, labeller: &mut Labeller) {
    let metres = super::timeline::round_step(60.0 / view.scale);
    let (left, y, length) = (view.corner[0], view.corner[1] + view.size[1] + 12.0, metres * view.scale);
    canvas.line([left, y], [left + length, y], DIM, 2.0);
    canvas.text([left + length + 6.0, y], "start", DIM, &format!("{metres} m"));
    labeller.reserve([left + length / 2.0 + 25.0, y], [length + 60.0, 16.0]);
}

fn draw_stops(canvas: &mut Canvas, view: &View, scene: &Scene, labeller: &mut Labeller) {
    let named = scene.stops.len() <= MOST_NAMED;
    let mut labels = vec![(view.at(scene.start), "start".to_owned(), INK.to_owned(), true)];
    for stop in &scene.stops {
        let (text, colour) = match stop.role {
            Role::Planned(index) if named => {
                (format!("{} {}", index + 1, stop.name), route_colour(index, scene.legs.len()))
            }
            Role::Planned(index) => ((index + 1).to_string(), route_colour(index, scene.legs.len())),
            Role::Skipped => (format!("{} (skipped)", stop.name), DIM.to_owned()),
            Role::Done | Role::Unplanned => (stop.name.clone(), INK.to_owned()),
        };
        labels.push((view.at(stop.point), text, colour, stop.role != Role::Skipped));
    }
    labels.iter().for_each(|(point, ..)| labeller.reserve(*point, [9.0; 2]));
    let captions = scene.regions.iter().map(|region| {
        (view.at(region.centre), region.caption(), REGION_COLOURS[usize::from(region.touched)].to_owned(), false)
    });
    let (points, mut boxes) = (labels.len(), Vec::new());
    for (index, (anchor, text, colour, solid)) in labels.into_iter().chain(captions).enumerate() {
        let size = [text_width(&text) * FONT * 0.92 + 8.0, FONT + 5.0];
        if let Some(centre) = labeller.place(anchor, size.map(|side| side + 3.0), 14) {
            if distance(anchor, centre) > 1.0 {
                canvas.line(anchor, centre, &colour, 1.0);
            }
            boxes.push((centre, size, text, colour.clone(), solid));
        }
        let ([x, y], fill) = (anchor, if solid { &*colour } else { "#fff" });
        if index < points {
            canvas.add(format_args!(
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>"#
            ));
        }
    }
    for (centre, size, text, colour, solid) in boxes {
        let style = if solid {
            format!(r#"rx="4" fill="{colour}""#)
        } else {
            r##"rx="4" fill="#fff" fill-opacity="0.9""##.to_owned()
        };
        canvas.rectangle([0, 1].map(|axis| centre[axis] - size[axis] / 2.0), size, &style);
        canvas.text(centre, "middle", if solid { "#fff" } else { &colour }, &text);
    }
}
