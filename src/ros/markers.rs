//! A plan for RViz: the route in its order, the events with their times, and the regions with what they do.

use std::time::Duration;

use ctpo_planner::Plan;
use ctpo_planner::internal::{Labeller, Role, Scene, along, route_rgb, text_width};
use r2r::geometry_msgs::msg::{Point, Vector3};
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};

use crate::plan_message::{header, pose};

type Rgb = [u8; 3];

const INK: Rgb = [20, 20, 20];
const DIM: Rgb = [120, 120, 120];
/// For a region that is not entered, and one that is.
const REGION: [Rgb; 2] = [[30, 125, 50], [210, 85, 0]];

struct Sheet<'a> {
    markers: Vec<Marker>,
    frame: &'a str,
    /// The height of a line of text in metres. All sizes follow it, so the whole map reads well on one screen.
    unit: f64,
    labeller: Labeller,
}

/// Every array begins by clearing the display, in the one namespace that nothing else uses.
pub fn cleared(frame: &str) -> MarkerArray {
    MarkerArray {
        markers: vec![Marker {
            header: header(frame, Duration::ZERO),
            action: Marker::DELETEALL as i32,
            ..Default::default()
        }],
    }
}

pub fn of_scene(scene: &Scene, plan: Option<&Plan>, title: &str, frame: &str) -> MarkerArray {
    let [low, high] = scene.extent;
    let unit = ((high[0] - low[0]) / 64.0).max((high[1] - low[1]) / 44.0);
    let mut sheet =
        Sheet { markers: cleared(frame).markers, frame, unit, labeller: Labeller::new([low, high], 0.7 * unit) };
    sheet.text("title", [(low[0] + high[0]) / 2.0, high[1] + 1.3 * unit], title, INK, 1.2);
    for region in &scene.regions {
        for outline in &region.outlines {
            let (colour, closed) = (REGION[usize::from(region.touched)], outline.iter().chain(&outline[..1]).copied());
            sheet.lines("regions", Marker::LINE_STRIP as i32, closed, (colour, 1.0), 0.14, 0.01);
            sheet.lines("regions", Marker::LINE_LIST as i32, hatching(outline, 0.6 * unit), (colour, 0.35), 0.14, 0.01);
        }
    }
    for (index, leg) in scene.legs.iter().enumerate() {
        let colour = (route_rgb(index, scene.legs.len()), 1.0);
        sheet.lines("route", Marker::LINE_STRIP as i32, leg.iter().copied(), colour, 0.2, 0.03);
        let barbs = |([x, y], heading): ([f64; 2], f64)| {
            [2.6, 0.0, 0.0, -2.6].map(|turn: f64| {
                let length = if turn == 0.0 { 0.0 } else { 0.7 * unit };
                [x + length * (heading + turn).cos(), y + length * (heading + turn).sin()]
            })
        };
        sheet.lines(
            "route",
            Marker::LINE_LIST as i32,
            along(leg, 5.0 * unit).into_iter().flat_map(barbs),
            colour,
            0.2,
            0.03,
        );
        sheet.labeller.shun(along(leg, 0.4 * unit).into_iter().map(|(point, _)| point));
    }
    let mut stops = vec![("start", scene.start, "start".to_owned(), (INK, 1.0))];
    for stop in &scene.stops {
        let (space, text, colour) = match (stop.role, plan) {
            (Role::Planned(index), Some(plan)) => {
                let [start, end] = [plan.events[index].start, plan.events[index].end].map(|time| time.seconds());
                let times = if end > start { format!("{start:.1}-{end:.1} s") } else { format!("{start:.1} s") };
                ("events", format!("{}. {}\n{times}", index + 1, stop.name), (route_rgb(index, scene.legs.len()), 1.0))
            }
            (Role::Skipped, _) => ("skipped", format!("{}\n(skipped)", stop.name), (DIM, 0.5)),
            (Role::Done, _) => ("done", format!("{}\n(done)", stop.name), (DIM, 1.0)),
            _ => ("events", stop.name.clone(), (INK, 1.0)),
        };
        stops.push((space, stop.point, text, colour));
    }
    stops.iter().for_each(|(_, point, ..)| sheet.labeller.reserve(*point, [unit; 2]));
    for (space, point, text, colour) in stops {
        sheet.add(space, Marker::CYLINDER as i32, [point[0], point[1], 0.05], [0.8 * unit, 0.8 * unit, 0.02], colour);
        sheet.label(space, point, &text, colour.0);
    }
    scene.regions.iter().for_each(|region| {
        sheet.label("regions", region.centre, &region.caption(), REGION[usize::from(region.touched)])
    });
    MarkerArray { markers: sheet.markers }
}

impl Sheet<'_> {
    /// The stamp and the lifetime are zero, as a latched marker must suit any time.
    fn add(
        &mut self,
        space: &str,
        kind: i32,
        [x, y, z]: [f64; 3],
        size: [f64; 3],
        ([r, g, b], a): (Rgb, f32),
    ) -> &mut Marker {
        let mut marker = Marker {
            header: header(self.frame, Duration::ZERO),
            ns: space.to_owned(),
            id: self.markers.len() as i32,
            type_: kind,
            pose: pose([x, y, 0.0]),
            scale: Vector3 { x: size[0], y: size[1], z: size[2] },
            color: ColorRGBA { r: f32::from(r) / 255.0, g: f32::from(g) / 255.0, b: f32::from(b) / 255.0, a },
            ..Default::default()
        };
        marker.pose.position.z = z;
        let index = self.markers.len();
        self.markers.push(marker);
        &mut self.markers[index]
    }

    fn lines(
        &mut self,
        space: &str,
        kind: i32,
        points: impl IntoIterator<Item = [f64; 2]>,
        colour: (Rgb, f32),
        width: f64,
        height: f64,
    ) {
        let points: Vec<Point> = points.into_iter().map(|[x, y]| Point { x, y, z: 0.0 }).collect();
        if points.len() >= 2 {
            self.add(space, kind, [0.0, 0.0, height], [width * self.unit, 0.0, 0.0], colour).points = points;
        }
    }

    /// `scale.x` is the width of a space, which RViz does not shrink with the text.
    fn text(&mut self, space: &str, [x, y]: [f64; 2], text: &str, colour: Rgb, size: f64) {
        let height = size * self.unit;
        self.add(space, Marker::TEXT_VIEW_FACING as i32, [x, y, 0.3], [0.4 * height, 0.0, height], (colour, 1.0))
            .text = text.to_owned();
    }

    fn label(&mut self, space: &str, anchor: [f64; 2], text: &str, colour: Rgb) {
        let size = [0.9 * text.lines().map(text_width).fold(0.0, f64::max) + 0.4, text.lines().count() as f64 + 0.3]
            .map(|side| side * self.unit);
        let centre = self.labeller.place(anchor, size, 14).unwrap_or(anchor);
        let edge =
            [0, 1].map(|axis| anchor[axis].clamp(centre[axis] - size[axis] / 2.0, centre[axis] + size[axis] / 2.0));
        self.lines(
            space,
            Marker::LINE_LIST as i32,
            [anchor, edge].into_iter().filter(|_| edge != anchor),
            (colour, 1.0),
            0.07,
            0.04,
        );
        self.add(space, Marker::CUBE as i32, [centre[0], centre[1], 0.07], [size[0], size[1], 0.002], ([255; 3], 0.85));
        self.text(space, centre, text, colour, 1.0);
    }
}

/// The ends of level lines that fill a polygon, which need not be convex.
fn hatching(outline: &[[f64; 2]], spacing: f64) -> Vec<[f64; 2]> {
    let (low, high) = outline
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), point| (low.min(point[1]), high.max(point[1])));
    let mut ends = Vec::new();
    for y in (1..500).map(|line| low + f64::from(line) * spacing).take_while(|&y| y < high) {
        let edges = outline.iter().zip(outline.iter().cycle().skip(1)).filter(|(a, b)| (a[1] > y) != (b[1] > y));
        let mut crossings: Vec<f64> = edges.map(|(a, b)| a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1])).collect();
        crossings.sort_by(f64::total_cmp);
        ends.extend(crossings.into_iter().map(|x| [x, y]));
    }
    ends
}
