//! Writes a task as YAML, with a line for each event, place, region and row.

use std::fmt::Display;

use crate::task::builder::event::EventBuilder;
use crate::task::builder::parts::{Connection, MatrixRow, StatedLoad, StatedRegion, StatedWindow, Text, WrittenTime};
use crate::task::builder::task::TaskBuilder;
use crate::task::place::Location;
use crate::task::robot::RobotOverrides;
use crate::task::shape::Shape;
use crate::task::stated::Stated;
use crate::wording::{is_unprintable, plain_character};

pub(super) fn write_task(task: &TaskBuilder) -> String {
    // Naming every field makes the compiler point here when a key is added.
    let TaskBuilder {
        name,
        map: _,
        route_graph: _,
        grid: _,
        graph: _,
        matrix: _,
        robot,
        start,
        return_to_start,
        places,
        regions,
        events,
        timing,
        groups,
        end,
        deadline,
        starts_at,
        choices,
    } = task;
    let mut yaml = Mapping::default();
    yaml.add("name", name.as_ref().map(text));
    write_world(task, &mut yaml);
    yaml.add("robot", robot_keys(robot));
    yaml.add("start", start.as_ref().map(location));
    yaml.add("return_to_start", value(return_to_start.as_ref()));
    yaml.add("end", (!end.is_empty()).then(|| list(end.iter().map(location))));
    yaml.add("starts_at", starts_at.as_ref().map(text));
    yaml.add("deadline", deadline.as_ref().map(time));
    yaml.add_lines("choices", choices.iter().map(|choice| format!("{}: {}", text(&choice.name), choice.worth.value)));
    yaml.add_lines(
        "places",
        places.iter().map(|place| format!("{}: {}", text(&place.name), location(&place.location))),
    );
    yaml.add_lines("regions", regions.iter().map(|region| format!("{}: {}", text(&region.name), region_parts(region))));
    if events.is_empty() {
        yaml.add("events", Some("{}".to_owned()));
    }
    yaml.add_lines("events", events.iter().map(|event| format!("{}: {}", text(&event.name), event_keys(event))));
    yaml.add_items("timing", timing.iter().map(text));
    yaml.add_items("uninterrupted", groups.iter().map(|group| list(group.members.iter().map(text))));
    yaml.lines.join("\n") + "\n"
}

fn write_world(task: &TaskBuilder, yaml: &mut Mapping) {
    yaml.add("map", task.map.as_ref().map(|map| scalar(&map.value.written)));
    yaml.add("graph", task.route_graph.as_ref().map(|graph| scalar(&graph.value.written)));
    if let Some(Stated { value: grid, .. }) = &task.grid {
        let mut keys = Mapping::default();
        keys.add("resolution", value(grid.resolution.as_ref()));
        keys.add_items("rows", grid.rows.iter().map(text));
        yaml.add_mapping("grid", keys);
    }
    if let Some(Stated { value: graph, .. }) = &task.graph {
        let mut keys = Mapping::default();
        keys.add_items("edges", graph.edges.iter().map(connection));
        keys.add_items("arcs", graph.arcs.iter().map(connection));
        yaml.add_mapping("graph", keys);
    }
    if let Some(Stated { value: matrix, .. }) = &task.matrix {
        let mut keys = Mapping::default();
        keys.add("places", Some(list(matrix.places.iter().map(text))));
        keys.lines.push("times:".to_owned());
        keys.lines.extend(matrix.rows.value.iter().map(|row| format!("  - {}", matrix_row(row))));
        yaml.add_mapping("matrix", keys);
    }
}

fn connection(connection: &Connection) -> String {
    list([text(&connection.from), text(&connection.to), connection.seconds.value.to_string()])
}

fn matrix_row(row: &MatrixRow) -> String {
    list(row.value.iter().map(|seconds| seconds.map_or("null".to_owned(), |seconds| seconds.to_string())))
}

fn robot_keys(robot: &RobotOverrides) -> Option<String> {
    let RobotOverrides {
        line: _,
        speed,
        radius,
        moves,
        allow_unknown,
        tolerance,
        region_margin,
        leg_overhead,
        capacity,
        load,
    } = robot;
    let mut keys = Mapping::default();
    keys.add("speed", value(speed.as_ref()));
    keys.add("radius", value(radius.as_ref()));
    keys.add("moves", value(moves.as_ref()));
    keys.add("allow_unknown", value(allow_unknown.as_ref()));
    keys.add("tolerance", value(tolerance.as_ref()));
    keys.add("region_margin", value(region_margin.as_ref()));
    keys.add("leg_overhead", value(leg_overhead.as_ref()));
    keys.add("capacity", loads(capacity));
    keys.add("load", loads(load));
    (!keys.lines.is_empty()).then(|| keys.on_one_line())
}

fn region_parts(region: &StatedRegion) -> String {
    let states = format!("{{states: {}}}", list(region.states.iter().map(text)));
    if region.shapes.is_empty() {
        return states;
    }
    let shapes = region.shapes.iter().map(|shape| match &shape.value {
        Shape::Rect(numbers) => format!("{{rect: {}}}", list(numbers)),
        Shape::Circle(numbers) => format!("{{circle: {}}}", list(numbers)),
        Shape::Polygon(corners) => format!("{{polygon: {}}}", list(corners.iter().map(list))),
    });
    list(shapes.chain((!region.states.is_empty()).then_some(states)))
}

fn event_keys(event: &EventBuilder) -> String {
    let EventBuilder {
        name: _,
        at,
        duration,
        earliest,
        deadline,
        after,
        when,
        resets,
        guards,
        confirm,
        windows,
        load,
        optional,
    } = event;
    let unless_empty = |texts: &[Text]| (!texts.is_empty()).then(|| list(texts.iter().map(text)));
    let mut keys = Mapping::default();
    keys.add("at", Some(list(at.iter().map(location))));
    keys.add("duration", value(duration.as_ref()));
    keys.add("earliest", earliest.as_ref().map(time));
    keys.add("deadline", deadline.as_ref().map(time));
    let window = |window: &StatedWindow| list([time(&window.opens), time(&window.closes)]);
    keys.add("windows", (!windows.is_empty()).then(|| list(windows.iter().map(window))));
    keys.add("load", loads(load));
    keys.add("optional", value(optional.as_ref()));
    keys.add("after", unless_empty(after));
    keys.add("when", when.as_ref().map(text));
    keys.add("reset", unless_empty(resets));
    keys.add("guard", unless_empty(guards));
    keys.add("confirm", confirm.then(|| "true".to_owned()));
    keys.on_one_line()
}

fn loads(loads: &[StatedLoad]) -> Option<String> {
    if loads.first()?.kind.is_empty() {
        return value(Some(&loads[0].amount));
    }
    let lines = loads.iter().map(|load| format!("{}: {}", scalar(&load.kind), load.amount.value)).collect();
    Some(Mapping { lines }.on_one_line())
}

fn time(time: &Stated<WrittenTime>) -> String {
    scalar(&time.value.written)
}

fn location(location: &Stated<Location>) -> String {
    match &location.value {
        Location::Point(numbers) => list(numbers),
        Location::Pose(numbers) => list(numbers),
        // Without quotes, two such names would look like a point.
        Location::Named(name) if name.parse::<f64>().is_ok() => in_quotes(name),
        Location::Named(name) => scalar(name),
    }
}

fn value<T: Display>(stated: Option<&Stated<T>>) -> Option<String> {
    stated.map(|stated| stated.value.to_string())
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    format!("[{}]", items.join(", "))
}

fn text(text: &Text) -> String {
    scalar(&text.value)
}

/// In quotes, unless it is plainly safe without.
fn scalar(text: &str) -> String {
    let is_safe = |c: char| c.is_alphanumeric() || " _./<>=+-()".contains(c);
    let is_plain = text.starts_with(char::is_alphanumeric)
        && !text.ends_with([' ', '-'])
        && text.chars().all(is_safe)
        && !text.eq_ignore_ascii_case("null");
    if is_plain { text.to_owned() } else { in_quotes(text) }
}

fn in_quotes(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        if matches!(c, '"' | '\\') {
            quoted.extend(['\\', c]);
        } else if is_unprintable(c) || plain_character(c) != c || c == '\u{feff}' {
            // Reading would refuse these, or change them.
            quoted += &format!("\\u{:04x}", u32::from(c));
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}

/// Keys with their values. A key that has nothing to say is left out.
#[derive(Default)]
struct Mapping {
    lines: Vec<String>,
}

impl Mapping {
    fn add(&mut self, key: &str, value: Option<String>) {
        if let Some(value) = value {
            self.lines.push(format!("{key}: {value}"));
        }
    }

    fn add_mapping(&mut self, key: &str, inner: Mapping) {
        self.lines.push(format!("{key}:"));
        self.lines.extend(inner.lines.iter().map(|line| format!("  {line}")));
    }

    fn add_lines(&mut self, key: &str, lines: impl Iterator<Item = String>) {
        let lines: Vec<String> = lines.collect();
        if !lines.is_empty() {
            self.add_mapping(key, Mapping { lines });
        }
    }

    fn add_items(&mut self, key: &str, items: impl Iterator<Item = String>) {
        self.add_lines(key, items.map(|item| format!("- {item}")));
    }

    fn on_one_line(&self) -> String {
        format!("{{{}}}", self.lines.join(", "))
    }
}
