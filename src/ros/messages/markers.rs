//! A scene's figures as markers for RViz. Stamps and lifetimes are zero, as a latched marker must suit any time.

use std::time::Duration;

use ctpo_planner::render::{Figure, Form, Scene};
use r2r::geometry_msgs::msg::{Point, Vector3};
use r2r::std_msgs::msg::ColorRGBA;
use r2r::visualization_msgs::msg::{Marker, MarkerArray};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::messages::common::{header, pose, ros_text};

/// RViz's shapes are solid, and it warns of one with no height. In metres.
const DISC_THICKNESS: f64 = 0.02;
const PLATE_THICKNESS: f64 = 0.002;
/// As a part of the text's height. RViz takes it from `scale.x`, and does not shrink it with the text.
const SPACE_WIDTH: f64 = 0.4;

/// Every array begins by clearing the display, in the one namespace that nothing else uses.
pub fn cleared(frame: &str) -> MarkerArray {
    let clear =
        Marker { header: header(frame, Duration::ZERO), action: Marker::DELETEALL as i32, ..Default::default() };
    MarkerArray { markers: vec![clear] }
}

pub fn of_scene(scene: &Scene, frame: &str) -> MarkerArray {
    let mut array = cleared(frame);
    for figure in scene.figures() {
        if let Some(mut marker) = geometry(&figure.form) {
            marker.header = header(frame, Duration::ZERO);
            marker.ns = figure.layer.to_owned();
            marker.id = array.markers.len() as i32;
            marker.pose.position.z = figure.elevation;
            marker.color = colour(&figure);
            array.markers.push(marker);
        }
    }
    array
}

fn geometry(form: &Form) -> Option<Marker> {
    match form {
        Form::Line { points, width, .. } => Some(lines(Marker::LINE_STRIP as i32, points, *width)),
        Form::Segments { ends, width, .. } => Some(lines(Marker::LINE_LIST as i32, ends.as_flattened(), *width)),
        Form::Disc { centre, diameter, .. } => {
            Some(shape(Marker::CYLINDER as i32, *centre, Vector3 { x: *diameter, y: *diameter, z: DISC_THICKNESS }))
        }
        Form::Plate { centre, size: [width, height], .. } => {
            Some(shape(Marker::CUBE as i32, *centre, Vector3 { x: *width, y: *height, z: PLATE_THICKNESS }))
        }
        Form::Text { centre, height, text, .. } => {
            let scale = Vector3 { x: SPACE_WIDTH * height, y: 0.0, z: *height };
            Some(Marker { text: ros_text(&in_ascii(text)), ..shape(Marker::TEXT_VIEW_FACING as i32, *centre, scale) })
        }
        _ => None,
    }
}

/// RViz draws text byte by byte, and leaves all but ASCII blank. So accents are dropped, and other scripts are `?`.
fn in_ascii(text: &str) -> String {
    text.nfkd().filter(|&c| !is_combining_mark(c)).map(|c| if c.is_ascii() { c } else { '?' }).collect()
}

fn shape(kind: i32, [x, y]: [f64; 2], scale: Vector3) -> Marker {
    Marker { type_: kind, pose: pose([x, y, 0.0]), scale, ..Default::default() }
}

fn lines(kind: i32, points: &[[f64; 2]], width: f64) -> Marker {
    let points = points.iter().map(|&[x, y]| Point { x, y, z: 0.0 }).collect();
    Marker { points, ..shape(kind, [0.0, 0.0], Vector3 { x: width, y: 0.0, z: 0.0 }) }
}

fn colour(figure: &Figure) -> ColorRGBA {
    let [r, g, b] = figure.colour.map(|channel| f32::from(channel) / f32::from(u8::MAX));
    ColorRGBA { r, g, b, a: figure.opacity }
}
