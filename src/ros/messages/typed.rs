//! The slips in a Task that was typed for `ros2 topic pub`, where a task file's short forms mean something else.

use ctpo_planner::Task;
use r2r::ctpo_planner::msg;

const FORM: &str =
    "{events: [{name: a, at: [{x: 1.0, y: 2.0}], deadline: [60.0]}, {name: b, at: [{place: dock}], after: [a]}]}";

/// Passes on what the builder made of the message, unless the right form says more.
pub fn check_as_typed(message: &msg::Task, built: Result<Task, String>) -> Result<Task, String> {
    if *message == (msg::Task { header: message.header.clone(), ..Default::default() }) {
        return Err(format!(
            "the message is empty; a task looks like {FORM}, or send a task file's text to ~/task_yaml"
        ));
    }
    built.map_err(|problem| split_into_letters(message).unwrap_or(problem))
}

/// Python takes a bare text that stands for a list as the list of its letters.
fn split_into_letters(message: &msg::Task) -> Option<String> {
    let mut lists = vec![("timing", &message.timing)];
    for event in &message.events {
        lists.extend([("after", &event.after), ("reset", &event.reset), ("guard", &event.guard)]);
    }
    lists.extend(message.uninterrupted.iter().map(|group| ("events", &group.events)));
    let is_an_event = |name: &String| message.events.iter().any(|event| event.name == *name);
    let is_letters = |list: &[String]| list.len() > 1 && list.iter().all(|item| item.chars().count() == 1);
    let (field, letters) = lists.into_iter().find(|(_, list)| is_letters(list) && !list.iter().all(is_an_event))?;
    let text = letters.concat();
    Some(format!("'{field}' is a list, so the bare text '{text}' came letter by letter; write {field}: ['{text}']"))
}
