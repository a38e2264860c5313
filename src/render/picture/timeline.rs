//! A row for each leg: travel, waiting and work, against the event's window.

use crate::plan::timed_route::{Leg, Plan, PlannedEvent};
use crate::render::labels::{short_name, text_width};
use crate::render::palette::{hex, leg_colour};
use crate::render::picture::animation::{KeyFrame, add_moving};
use crate::render::picture::canvas::{Anchor, Canvas, DIM, FONT, INK, MARGIN, WIDTH, round_step};
use crate::render::tables::aboard_text;
use crate::routing::timing::Window;
use crate::task::rule::RuleKind;
use crate::task::spec::Spec;
use crate::time::Time;

const ROW_HEIGHT: f64 = 20.0;
const NAME_GAP: f64 = 8.0;
/// Room on the right for half of the last tick's text.
const RIGHT_EDGE: f64 = WIDTH - MARGIN - 12.0;
const TICK_LENGTH: f64 = 3.0;
/// Below the last row.
const TICK_TEXT_MIDDLE: f64 = 13.0;
const KEY_MIDDLE: f64 = 38.0;
const SPACE_BELOW_THE_KEY: f64 = 16.0;
/// The axis has about this many ticks, and goes this many times as far as the plan.
const TICKS: f64 = 8.0;
/// In seconds, for an axis with times of day.
const CLOCK_STEPS: [f64; 11] = [1.0, 5.0, 15.0, 30.0, 60.0, 120.0, 300.0, 900.0, 1800.0, 3600.0, 10_800.0];
const OVERHANG: f64 = 1.04;
const SHORTEST_AXIS: Time = Time::MILLISECOND;

/// A kind of bar.
#[derive(Clone, Copy)]
struct Bar<'a> {
    colour: &'a str,
    height: f64,
}

const TRAVEL: Bar<'static> = Bar { colour: "#aab7c4", height: 6.0 };
const WAITING: Bar<'static> = Bar { colour: "#f2c14e", height: 6.0 };
const WINDOW: Bar<'static> = Bar { colour: "#dff0df", height: 17.0 };
const LATEST_END: Bar<'static> = Bar { colour: "#c62828", height: 17.0 };
const WORK_HEIGHT: f64 = 13.0;
/// Of the mark for the latest end, and of work that takes no time.
const THIN: f64 = 2.0;

pub(super) fn draw_timeline(canvas: &mut Canvas, spec: &Spec, plan: &Plan) {
    let row_name = |index: usize| match plan.events.get(index) {
        Some(event) if event.aboard.is_empty() => format!("{} {}", index + 1, short_name(&event.name)),
        Some(event) => {
            format!("{} {} (then aboard: {})", index + 1, short_name(&event.name), short_name(&aboard_text(event)))
        }
        None => "end of route".to_owned(),
    };
    let names: Vec<String> = (0..plan.legs.len()).map(row_name).collect();
    let widest_name = names.iter().map(|name| text_width(name) * FONT).fold(0.0, f64::max);
    let top = canvas.top;
    let bottom = top + ROW_HEIGHT * plan.legs.len() as f64;
    let mut timeline = Timeline {
        canvas,
        left: MARGIN + NAME_GAP + widest_name.min(WIDTH / 2.0),
        seconds: plan.makespan.max(SHORTEST_AXIS).seconds() * OVERHANG,
    };
    timeline.draw_ticks(plan, top, bottom);
    for (index, leg) in plan.legs.iter().enumerate() {
        let y = top + ROW_HEIGHT * (index as f64 + 0.5);
        let event = plan.events.get(index);
        for window in event.map_or(Vec::new(), |event| windows_of(spec, &event.name)) {
            timeline.draw_bar(WINDOW, y, window.earliest, window.latest);
        }
        timeline.canvas.text([timeline.left - NAME_GAP, y], Anchor::End, INK, &names[index]);
        timeline.draw_bar(TRAVEL, y, leg.depart, leg.arrive);
        if let Some(event) = event {
            timeline.draw_event(y, leg, event, &hex(leg_colour(index, plan.legs.len())));
        }
    }
    let cursor = format!(r#"<path d="M0 0V{:.1}" stroke="{INK}" stroke-opacity="0.6"/>"#, bottom - top);
    let frames = [Time::ZERO, plan.makespan].map(|time| KeyFrame { time, point: [timeline.x(time), top] });
    add_moving(canvas, &cursor, &frames, plan.makespan);
    draw_key(canvas, bottom + KEY_MIDDLE);
}

/// Each of an event's windows, from its earliest start to its deadline. None if it has no such rule.
fn windows_of(spec: &Spec, name: &str) -> Vec<Window> {
    let index = spec.event_index(name);
    let mut outer = None;
    let mut several = Vec::new();
    for rule in &spec.rules {
        match rule.kind {
            RuleKind::Earliest { event, time } if Some(event) == index => {
                outer.get_or_insert(Window::OPEN).earliest = time;
            }
            RuleKind::Deadline { event, time } if Some(event) == index => {
                outer.get_or_insert(Window::OPEN).latest = time;
            }
            RuleKind::Windows { event, ref windows } if Some(event) == index => {
                several.extend(windows.iter().map(|window| Window { earliest: window.opens, latest: window.closes }));
            }
            // Named one by one, so that a new kind of window cannot be forgotten here.
            RuleKind::Earliest { .. } | RuleKind::Deadline { .. } | RuleKind::Windows { .. } => {}
            RuleKind::After { .. } | RuleKind::Timing(_) | RuleKind::Guard { .. } | RuleKind::Group(_) => {}
            RuleKind::ReturnToStart | RuleKind::End | RuleKind::FinishBy(_) => {}
            RuleKind::Capacity(_) | RuleKind::OnlyWhatIsAboard(_) => {}
        }
    }
    if several.is_empty() {
        return Vec::from_iter(outer);
    }
    let narrowed = several.into_iter().map(|window| window.common(outer.unwrap_or(Window::OPEN)));
    narrowed.filter(|window| window.earliest <= window.latest).collect()
}

fn draw_rectangle(canvas: &mut Canvas, bar: Bar<'_>, left: f64, middle: f64, width: f64) {
    canvas.rectangle([left, middle - bar.height / 2.0], [width, bar.height], &format!(r#"fill="{}""#, bar.colour));
}

struct Timeline<'a> {
    canvas: &'a mut Canvas,
    /// Where time 0 is, and how many seconds the axis spans.
    left: f64,
    seconds: f64,
}

impl Timeline<'_> {
    fn x(&self, time: Time) -> f64 {
        self.left + (RIGHT_EDGE - self.left) * (time.seconds() / self.seconds).clamp(0.0, 1.0)
    }

    fn draw_ticks(&mut self, plan: &Plan, top: f64, bottom: f64) {
        let mut step = round_step(self.seconds / TICKS);
        if plan.starts_at.is_some() {
            step = CLOCK_STEPS.into_iter().find(|&seconds| seconds * TICKS >= self.seconds).unwrap_or(step);
        }
        for count in 0.. {
            let tick = Time::from_seconds(f64::from(count) * step);
            if tick.seconds() > self.seconds {
                break;
            }
            let x = self.x(tick);
            self.canvas.line([x, top], [x, bottom + TICK_LENGTH], "#e2e2e2", 1.0);
            self.canvas.text(
                [x, bottom + TICK_TEXT_MIDDLE],
                Anchor::Middle,
                DIM,
                &plan.time_of_day(tick).unwrap_or_else(|| tick.to_string()),
            );
        }
    }

    fn draw_bar(&mut self, bar: Bar<'_>, y: f64, from: Time, to: Time) {
        let left = self.x(from);
        let width = self.x(to) - left;
        draw_rectangle(self.canvas, bar, left, y, width);
    }

    fn draw_event(&mut self, y: f64, leg: &Leg, event: &PlannedEvent, colour: &str) {
        self.draw_bar(WAITING, y, leg.arrive, event.start);
        let left = self.x(event.start);
        let width = (self.x(event.end) - left).max(THIN);
        draw_rectangle(self.canvas, Bar { colour, height: WORK_HEIGHT }, left, y, width);
        if let Some(latest) = event.slack.map(|slack| event.end + slack)
            && latest.seconds() <= self.seconds
        {
            let x = self.x(latest);
            let half = LATEST_END.height / 2.0;
            self.canvas.line([x, y - half], [x, y + half], LATEST_END.colour, THIN);
        }
    }
}

fn draw_key(canvas: &mut Canvas, y: f64) {
    const SAMPLE_WIDTH: f64 = 22.0;
    const TEXT_GAP: f64 = 6.0;
    const ENTRY_GAP: f64 = 24.0;
    let work_colour = hex(leg_colour(0, 1));
    let entries = [
        ("travel", TRAVEL, SAMPLE_WIDTH),
        ("waiting", WAITING, SAMPLE_WIDTH),
        ("work", Bar { colour: &work_colour, height: WORK_HEIGHT }, SAMPLE_WIDTH),
        ("window", WINDOW, SAMPLE_WIDTH),
        ("latest end that meets every bound", LATEST_END, THIN),
    ];
    let mut x = MARGIN;
    for (text, bar, width) in entries {
        draw_rectangle(canvas, bar, x, y, width);
        canvas.text([x + width + TEXT_GAP, y], Anchor::Start, DIM, text);
        x += width + text_width(text) * FONT + ENTRY_GAP;
    }
    canvas.top = y + SPACE_BELOW_THE_KEY;
}
