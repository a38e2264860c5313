//! A Task message as a task. It fills the same builder as a task file does, which then checks both alike.

use std::path::Path;

use ctpo_planner::{EventBuilder, Location, Shape, Task, TaskBuilder};
use r2r::ctpo_planner::msg;
use r2r::geometry_msgs::msg::{Point, Quaternion};

use crate::messages::typed::check_as_typed;

/// For a request that has a task both as a message and, if that is not empty, as text.
pub fn either_to_task(message: &msg::Task, text: &str, graph_file: Option<&Path>) -> Result<Task, String> {
    if text.is_empty() {
        to_task(message, graph_file)
    } else {
        Task::from_text(text).map_err(|error| error.to_string())
    }
}

/// Its frame can be checked only once there is a map. `graph_file` is the node's.
pub fn to_task(message: &msg::Task, graph_file: Option<&Path>) -> Result<Task, String> {
    let mut task = builder_of(message)?;
    if message.on_route_graph {
        task = task.route_graph_file(graph_file.ok_or("on_route_graph is set, but the node has no graph_file")?);
    }
    check_as_typed(message, task.build().map_err(|error| error.to_string()))
}

/// To a millimetre and a milliradian, which is finer than anyone clicks.
pub fn clicked(point: &Point, orientation: Option<&Quaternion>) -> Location {
    let rounded = |number: f64| (number * 1e3).round() / 1e3 + 0.0;
    let heading = orientation.map(|Quaternion { z, w, .. }| rounded((2.0 * w * z).atan2(w * w - z * z)));
    point_or_pose(rounded(point.x), rounded(point.y), heading.as_slice())
}

fn builder_of(message: &msg::Task) -> Result<TaskBuilder, String> {
    let mut task = Task::builder().name(&message.name).return_to_start(message.return_to_start);
    task = with_robot(task, &message.robot);
    if let Some(start) = message.start.first() {
        task = task.start(location(start));
    }
    for place in &message.places {
        task = task.place(&place.name, point_or_pose(place.x, place.y, &place.heading));
    }
    for region in &message.regions {
        task = task.region(&region.name, shapes(region));
    }
    for each in &message.events {
        task =
            task.event(with_times(event(each), each).map_err(|problem| format!("event '{}': {problem}", each.name))?);
    }
    for comparison in &message.timing {
        task = task.timing(comparison);
    }
    for group in &message.uninterrupted {
        task = task.uninterrupted(&group.events);
    }
    for end in &message.end {
        task = task.end(location(end));
    }
    for choice in &message.choices {
        task = task.choice(&choice.name, choice.worth);
    }
    if !message.starts_at.is_empty() {
        task = task.starts_at(&message.starts_at);
    }
    task = match either("deadline", message.deadline.first().copied(), &message.deadline_at)? {
        Some(Moment::Seconds(seconds)) => task.deadline(seconds),
        Some(Moment::OfDay(time)) => task.deadline_at(time),
        None => task,
    };
    Ok(task)
}

/// A time that has a field for each of two ways to give it.
enum Moment<'a> {
    Seconds(f64),
    OfDay(&'a str),
}

fn either<'a>(field: &str, seconds: Option<f64>, of_day: &'a str) -> Result<Option<Moment<'a>>, String> {
    match seconds {
        Some(_) if !of_day.is_empty() => Err(format!("both '{field}' and '{field}_at' are given")),
        Some(seconds) => Ok(Some(Moment::Seconds(seconds))),
        None => Ok((!of_day.is_empty()).then_some(Moment::OfDay(of_day))),
    }
}

fn with_times(mut event: EventBuilder, message: &msg::Event) -> Result<EventBuilder, String> {
    // Zero is the field's default, and no bound that the sender stated.
    let stated = |seconds: f64| Some(seconds).filter(|&seconds| seconds != 0.0);
    event = match either("earliest", stated(message.earliest), &message.earliest_at)? {
        Some(Moment::Seconds(seconds)) => event.earliest(seconds),
        Some(Moment::OfDay(time)) => event.earliest_at(time),
        None => event,
    };
    event = match either("deadline", message.deadline.first().copied(), &message.deadline_at)? {
        Some(Moment::Seconds(seconds)) => event.deadline(seconds),
        Some(Moment::OfDay(time)) => event.deadline_at(time),
        None => event,
    };
    for window in &message.windows {
        let opens = either("opens", stated(window.opens), &window.opens_at)?;
        event = match (opens, either("closes", stated(window.closes), &window.closes_at)?) {
            (Some(Moment::OfDay(opens)), Some(Moment::OfDay(closes))) => event.window_at(opens, closes),
            (Some(Moment::OfDay(_)), _) | (_, Some(Moment::OfDay(_))) => {
                return Err("a window has times of day at both ends, or at neither".into());
            }
            _ => event.window(window.opens, window.closes),
        };
    }
    Ok(event)
}

fn with_robot(mut task: TaskBuilder, robot: &msg::Robot) -> TaskBuilder {
    if let Some(&speed) = robot.speed.first() {
        task = task.speed(speed);
    }
    if let Some(&radius) = robot.radius.first() {
        task = task.radius(radius);
    }
    if let Some(&moves) = robot.moves.first() {
        task = task.moves(moves);
    }
    if let Some(&allowed) = robot.allow_unknown.first() {
        task = task.allow_unknown(allowed);
    }
    if let Some(&tolerance) = robot.tolerance.first() {
        task = task.tolerance(tolerance);
    }
    if let Some(&margin) = robot.region_margin.first() {
        task = task.region_margin(margin);
    }
    if let Some(&overhead) = robot.leg_overhead.first() {
        task = task.leg_overhead(overhead);
    }
    for capacity in &robot.capacity {
        task = task.capacity(&capacity.kind, capacity.amount);
    }
    for load in &robot.load {
        task = task.load(&load.kind, load.amount);
    }
    task
}

fn event(message: &msg::Event) -> EventBuilder {
    let mut event = EventBuilder::new(&message.name).duration(message.duration).confirm(message.confirm);
    for at in &message.at {
        event = event.at(location(at));
    }
    for load in &message.load {
        event = event.load(&load.kind, load.amount);
    }
    if message.optional > 0 {
        event = event.optional(message.optional);
    }
    for earlier in &message.after {
        event = event.after(earlier);
    }
    if !message.when.is_empty() {
        event = event.when(&message.when);
    }
    for clock in &message.reset {
        event = event.reset(clock);
    }
    for comparison in &message.guard {
        event = event.guard(comparison);
    }
    event
}

fn location(message: &msg::Location) -> Location {
    if message.place.is_empty() {
        point_or_pose(message.x, message.y, &message.heading)
    } else {
        Location::Named(message.place.clone())
    }
}

fn point_or_pose(x: f64, y: f64, heading: &[f64]) -> Location {
    match heading.first() {
        Some(&heading) => Location::Pose([x, y, heading]),
        None => Location::Point([x, y]),
    }
}

fn shapes(region: &msg::Region) -> Vec<Shape> {
    let mut shapes = Vec::new();
    for rect in &region.rects {
        shapes.push(Shape::Rect([rect.x_min, rect.y_min, rect.x_max, rect.y_max]));
    }
    for circle in &region.circles {
        shapes.push(Shape::Circle([circle.x, circle.y, circle.radius]));
    }
    for polygon in &region.polygons {
        shapes.push(Shape::Polygon(polygon.points.iter().map(|corner| [corner.x, corner.y]).collect()));
    }
    shapes
}
