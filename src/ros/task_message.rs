//! A Task message as the text of a task, so that one reader checks both, and one format stores both.

use r2r::ctpo_planner::msg::{Event, Location, Region, Robot, Task};

fn text(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// In quotes, so that NaN and infinity reach the reader, which refuses them by name.
fn number(number: &f64) -> String {
    format!("\"{number:?}\"")
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("[{}]", items.into_iter().collect::<Vec<_>>().join(", "))
}

fn texts(items: &[String]) -> String {
    list(items.iter().map(|item| text(item)))
}

fn numbers<'a>(items: impl IntoIterator<Item = &'a f64>) -> String {
    list(items.into_iter().map(number))
}

/// A repeated key stays, for the reader to refuse; one without a value is left out.
fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Option<String>)>) -> String {
    let entries: Vec<String> =
        entries.into_iter().filter_map(|(key, value)| Some(format!("{}: {}", text(key), value?))).collect();
    format!("{{{}}}", entries.join(",\n "))
}

fn location(location: &Location) -> String {
    if location.place.is_empty() {
        numbers([&location.x, &location.y].into_iter().chain(&location.heading))
    } else {
        text(&location.place)
    }
}

fn robot(robot: &Robot) -> String {
    object([
        ("speed", robot.speed.first().map(number)),
        ("radius", robot.radius.first().map(number)),
        ("moves", robot.moves.first().map(u8::to_string)),
        ("allow_unknown", robot.allow_unknown.first().map(bool::to_string)),
        ("tolerance", robot.tolerance.first().map(number)),
        ("region_margin", robot.region_margin.first().map(number)),
    ])
}

fn region(region: &Region) -> String {
    let rects = region.rects.iter().map(|rect| ("rect", numbers(&[rect.x_min, rect.y_min, rect.x_max, rect.y_max])));
    let circles = region.circles.iter().map(|circle| ("circle", numbers(&[circle.x, circle.y, circle.radius])));
    let polygons = region
        .polygons
        .iter()
        .map(|polygon| ("polygon", list(polygon.points.iter().map(|point| numbers(&[point.x, point.y])))));
    list(rects.chain(circles).chain(polygons).map(|(kind, shape)| object([(kind, Some(shape))])))
}

fn event(event: &Event) -> String {
    // These two are quoted in conflicts, so they are written as a person would.
    let time = |seconds: &f64| format!("\"{seconds}\"");
    object([
        ("at", Some(list(event.at.iter().map(location)))),
        ("duration", Some(number(&event.duration))),
        ("earliest", (event.earliest != 0.0).then(|| time(&event.earliest))),
        ("deadline", event.deadline.first().map(time)),
        ("after", Some(texts(&event.after))),
        ("when", (!event.when.is_empty()).then(|| text(&event.when))),
        ("reset", Some(texts(&event.reset))),
        ("guard", Some(texts(&event.guard))),
        ("confirm", Some(event.confirm.to_string())),
    ])
}

pub fn to_text(task: &Task) -> String {
    let places = task
        .places
        .iter()
        .map(|place| (&*place.name, Some(numbers([&place.x, &place.y].into_iter().chain(&place.heading)))));
    object([
        ("name", Some(text(&task.name))),
        ("robot", Some(robot(&task.robot))),
        ("start", task.start.first().map(location)),
        ("return_to_start", Some(task.return_to_start.to_string())),
        ("places", Some(object(places))),
        ("regions", Some(object(task.regions.iter().map(|each| (&*each.name, Some(region(each))))))),
        ("events", Some(object(task.events.iter().map(|each| (&*each.name, Some(event(each))))))),
        ("timing", Some(texts(&task.timing))),
        ("uninterrupted", Some(list(task.uninterrupted.iter().map(|group| texts(&group.events))))),
    ])
}
