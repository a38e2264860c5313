//! The whole picture.

use crate::error::Result;
use crate::mission::machine::core::Mission;
use crate::plan::answer::Answer;
use crate::plan::timed_route::SkippedEvent;
use crate::planner::handle::Planner;
use crate::render::live::mission_headline;
use crate::render::picture::canvas::{Anchor, Canvas, DIM, INK, MARGIN, escape};
use crate::render::picture::map::draw_map;
use crate::render::picture::timeline::draw_timeline;
use crate::render::scene::Scene;
use crate::render::tables::{conflict_text, headline};
use crate::task::handle::Task;
use crate::wording::shorten;

const TITLE_HEIGHT: f64 = 42.0;
const NOTE_HEIGHT: f64 = 19.0;
const NOTE_MIDDLE: f64 = 9.0;
/// Characters that fit the page's width.
const LONGEST_TITLE: usize = 88;
const LONGEST_NOTE: usize = 115;
const LONGEST_LIST_OF_NAMES: usize = 60;
const MOST_CONFLICT_LINES: usize = 40;

/// A picture of the answer to [`Planner::plan`]: the map with its regions and the numbered route, and a timeline; or else
/// the conflict. It plays the plan as an animation. A task on a graph or matrix gets no map.
pub fn svg(planner: &Planner, task: &Task, answer: &Answer) -> Result<String> {
    let mut canvas = titled(&headline(answer));
    if let Some(scene) = Scene::new(planner, task, None, answer)? {
        draw_map(&mut canvas, &scene, answer.plan_or_least_late());
    }
    if let Some(plan) = answer.plan_or_least_late() {
        draw_timeline(&mut canvas, task.spec(), plan);
        if !plan.chosen.is_empty() {
            add_note(&mut canvas, INK, &format!("Chosen: {}", plan.chosen.join(", ")));
        }
        for alike in plan.skipped.chunk_by(|a, b| a.reason == b.reason) {
            let names: Vec<&str> = alike.iter().map(|event| event.name.as_str()).collect();
            let names = shorten(&names.join(", "), LONGEST_LIST_OF_NAMES);
            add_note(&mut canvas, DIM, &format!("Skipped {names}: {}", alike[0].reason));
        }
    }
    if let Some(conflict) = answer.conflict() {
        for line in conflict_text(conflict).lines().take(MOST_CONFLICT_LINES) {
            add_note(&mut canvas, INK, line);
        }
    }
    Ok(canvas.finish())
}

/// A picture of a mission as it has gone so far: where the robot really drove, and when the events were done.
pub fn mission_svg(mission: &Mission) -> String {
    let outlook = mission.outlook();
    let title = mission_headline(mission, &outlook);
    let spec = mission.instance().spec();
    let mut run = mission.run();
    let not_done = spec.events.iter().filter(|event| run.events.iter().all(|done| done.name != event.name));
    run.skipped = not_done.map(|event| SkippedEvent { name: event.name.clone(), reason: "not done".into() }).collect();
    let mut canvas = titled(&title);
    if let Some(scene) = Scene::of_plan(mission.instance().clone(), title, Some(&run)) {
        draw_map(&mut canvas, &scene, Some(&run));
    }
    draw_timeline(&mut canvas, spec, &run);
    add_note(&mut canvas, INK, &format!("As it was driven: {}", outlook.message));
    canvas.finish()
}

fn titled(title: &str) -> Canvas {
    let mut canvas = Canvas::new(TITLE_HEIGHT);
    let title = escape(&shorten(title, LONGEST_TITLE));
    canvas.add(&format!(r#"<text x="{MARGIN}" y="27" font-size="16" font-weight="bold" fill="{INK}">{title}</text>"#));
    canvas
}

fn add_note(canvas: &mut Canvas, colour: &str, text: &str) {
    canvas.text([MARGIN, canvas.top + NOTE_MIDDLE], Anchor::Start, colour, &shorten(text, LONGEST_NOTE));
    canvas.top += NOTE_HEIGHT;
}
