//! A row for each leg: travel, waiting and work, against the event's window.

use super::super::labels::text_width;
use super::super::route_colour;
use super::super::scene::label;
use super::{Canvas, DIM, FONT, INK, MARGIN, WIDTH};
use crate::task::{RuleKind, Spec};
use crate::{Plan, Time};

const ROW: f64 = 20.0;
const TRAVEL: &str = r##"fill="#aab7c4""##;
const WAITING: &str = r##"fill="#f2c14e""##;
const WINDOW: &str = r##"fill="#dff0df""##;
const LIMIT: &str = "#c62828";

/// The least of 1, 2, 5, 10, 20 and so on that is at least `rough`.
pub(super) fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power;
    (step * 1e9).round() / 1e9
}

/// The earliest start and the deadline of an event, if it has either.
fn window(spec: &Spec, name: &str) -> Option<(Time, Option<Time>)> {
    let (mut earliest, mut deadline) = (None, None);
    let index = spec.event_index(name)?;
    for rule in &spec.rules {
        match rule.kind {
            RuleKind::Earliest { event, time } if event == index => earliest = Some(time),
            RuleKind::Deadline { event, time } if event == index => deadline = Some(time),
            _ => {}
        }
    }
    earliest.or(deadline).map(|_| (earliest.unwrap_or_default(), deadline))
}

pub(super) fn draw(canvas: &mut Canvas, spec: &Spec, plan: &Plan) {
    let name = |index: usize| {
        plan.events
            .get(index)
            .map_or("end of route".to_owned(), |event| format!("{} {}", index + 1, label(&event.name)))
    };
    let names: Vec<String> = (0..plan.legs.len()).map(name).collect();
    let left = MARGIN + 8.0 + names.iter().map(|name| text_width(name) * FONT).fold(0.0, f64::max).min(WIDTH / 2.0);
    let (span, right) = (plan.makespan.seconds().max(1e-3) * 1.04, WIDTH - MARGIN - 12.0);
    let x = |time: Time| left + (right - left) * (time.seconds() / span).clamp(0.0, 1.0);
    let (top, bottom) = (canvas.top, canvas.top + ROW * plan.legs.len() as f64);
    let step = round_step(span / 8.0);
    for tick in (0..).map(|count| Time::from_seconds(f64::from(count) * step)).take_while(|tick| tick.seconds() <= span)
    {
        canvas.line([x(tick), top], [x(tick), bottom + 3.0], "#e2e2e2", 1.0);
        canvas.text([x(tick), bottom + 13.0], "middle", DIM, &tick.to_string());
    }
    for (index, (leg, name)) in plan.legs.iter().zip(&names).enumerate() {
        let y = top + ROW * (index as f64 + 0.5);
        let bar = |canvas: &mut Canvas, from: Time, to: Time, height: f64, style: &str| {
            canvas.rectangle([x(from), y - height / 2.0], [x(to) - x(from), height], style);
        };
        let event = plan.events.get(index);
        if let Some((earliest, deadline)) = event.and_then(|event| window(spec, &event.name)) {
            bar(canvas, earliest, deadline.unwrap_or(Time::NEVER), ROW - 3.0, WINDOW);
        }
        canvas.text([left - 8.0, y], "end", INK, name);
        bar(canvas, leg.depart, leg.arrive, 6.0, TRAVEL);
        let Some(event) = event else { continue };
        bar(canvas, leg.arrive, event.start, 6.0, WAITING);
        let colour = route_colour(index, plan.legs.len());
        canvas.rectangle(
            [x(event.start), y - 6.5],
            [(x(event.end) - x(event.start)).max(2.0), 13.0],
            &format!(r#"fill="{colour}""#),
        );
        if let Some(latest) = event.slack.map(|slack| event.end + slack).filter(|latest| latest.seconds() <= span) {
            canvas.line([x(latest), y - 8.5], [x(latest), y + 8.5], LIMIT, 2.0);
        }
    }
    let work = format!(r#"fill="{}""#, route_colour(0, 1));
    let limit = format!(r#"fill="{LIMIT}""#);
    let keys = [
        (TRAVEL, [22.0, 6.0], "travel"),
        (WAITING, [22.0, 6.0], "waiting"),
        (&work, [22.0, 13.0], "work"),
        (WINDOW, [22.0, 17.0], "window"),
        (&limit, [2.0, 17.0], "latest end that meets every bound"),
    ];
    let (mut x, y) = (MARGIN, bottom + 38.0);
    for (style, size, text) in keys {
        canvas.rectangle([x, y - size[1] / 2.0], size, style);
        canvas.text([x + size[0] + 6.0, y], "start", DIM, text);
        x += size[0] + text_width(text) * FONT + 24.0;
    }
    canvas.top = y + 16.0;
}
