//! Plays a plan over and over. A viewer that knows no animation shows time 0.

use crate::geometry::{Point, distance};
use crate::plan::timed_route::Plan;
use crate::render::picture::canvas::Canvas;
use crate::time::Time;

/// In seconds: how long any plan takes to play, and how long its end then stays.
const PLAYING: f64 = 18.0;
const RESTING: f64 = 2.0;

/// Where on the page something is at a time of the plan. It moves evenly from one of these to the next.
#[derive(Clone, Copy)]
pub(super) struct KeyFrame {
    pub time: Time,
    pub point: Point,
}

/// Of a robot that drives each leg of the plan evenly along its line.
pub(super) fn frames_of_route(plan: &Plan, lines: &[Vec<Point>]) -> Vec<KeyFrame> {
    let mut frames = Vec::new();
    for (leg, line) in plan.legs.iter().zip(lines) {
        let length: f64 = line.windows(2).map(|pair| distance(pair[0], pair[1])).sum();
        let mut driven = 0.0;
        for (index, &point) in line.iter().enumerate() {
            driven += distance(line[index.saturating_sub(1)], point);
            let share = if length > 0.0 { driven / length } else { 0.0 };
            frames.push(KeyFrame {
                time: leg.depart + Time::from_seconds(share * (leg.arrive - leg.depart).seconds()),
                point,
            });
        }
    }
    frames
}

/// Draws `figure`, whose own origin follows the frames.
pub(super) fn add_moving(canvas: &mut Canvas, figure: &str, frames: &[KeyFrame], makespan: Time) {
    let (Some(first), Some(last), true) = (frames.first(), frames.last(), makespan > Time::ZERO) else { return };
    let whole = PLAYING + RESTING;
    let share = |frame: &KeyFrame| (frame.time.seconds() / makespan.seconds()).clamp(0.0, 1.0) * PLAYING / whole;
    let times: Vec<String> = frames.iter().map(|frame| format!("{:.4}", share(frame))).collect();
    let place = |frame: &KeyFrame| format!("{:.1} {:.1}", frame.point[0], frame.point[1]);
    let places: Vec<String> = [first].into_iter().chain(frames).chain([last]).map(place).collect();
    let timing = format!(r#"dur="{whole}s" repeatCount="indefinite" keyTimes="0;{};1""#, times.join(";"));
    let motion = format!(
        r#"<animateTransform attributeName="transform" type="translate" {timing} values="{}"/>"#,
        places.join(";")
    );
    canvas.add(&format!(r#"<g transform="translate({})">{figure}{motion}</g>"#, place(first)));
}
