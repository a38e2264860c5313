//! Answers and rehearsals as text for a terminal.

use unicode_width::UnicodeWidthStr;

use crate::mission::rehearsal::Rehearsal;
use crate::plan::aboard::Load;
use crate::plan::answer::{Answer, Outcome, SubTpo};
use crate::plan::conflict::{Conflict, ConflictMember};
use crate::plan::timed_route::{Leg, Plan, PlannedEvent};
use crate::task::time_of_day::written;
use crate::time::Time;
use crate::wording::printable;

const HEADINGS: [&str; 8] = ["#", "event", "arrive", "start", "end", "slack", "aboard", ""];
/// These columns hold words, which go on the left. The numbers in the others go on the right.
const NAME_COLUMN: usize = 1;
const NOTES_COLUMN: usize = 7;
/// It is there only for a task with loads.
const ABOARD_COLUMN: usize = 6;

type Row = [String; HEADINGS.len()];

/// A time since midnight as `09:30:15`. The next morning's is `26:00:00`, as in a task.
pub fn time_of_day(since_midnight: Time) -> String {
    written(since_midnight)
}

/// Its worth, if the task offers any, and its makespan.
fn summary(plan: &Plan) -> String {
    let worth =
        if plan.whole_worth > 0 { format!("worth {} of {}, ", plan.worth, plan.whole_worth) } else { String::new() };
    let until = plan.time_of_day(plan.makespan).map(|time| format!(" (until {time})")).unwrap_or_default();
    format!("{worth}makespan {}{until}", plan.makespan)
}

/// What is aboard after the event, of the kinds of which there is any.
pub(super) fn aboard_text(event: &PlannedEvent) -> String {
    let loads: Vec<String> = event.aboard.iter().filter(|load| load.amount != 0.0).map(Load::to_string).collect();
    if loads.is_empty() { "0".to_owned() } else { loads.join(", ") }
}

/// One line with the task's name, the status and the makespan. It is the first of [`timetable`].
pub fn headline(answer: &Answer) -> String {
    let verdict = match &answer.outcome {
        Outcome::Optimal(plan) => format!("optimal, {}", summary(plan)),
        Outcome::Feasible { plan, lower_bound, stop } => {
            let rivals = if plan.whole_worth > 0 { "no plan of that worth" } else { "no plan" };
            format!("feasible, {}; {rivals} beats {lower_bound} ({stop})", summary(plan))
        }
        Outcome::Infeasible(_) => "infeasible".to_owned(),
        Outcome::Unknown { lower_bound, stop } => {
            format!("unknown: no plan found, and none beats {lower_bound} ({stop})")
        }
    };
    if answer.task.is_empty() { verdict } else { format!("{}: {verdict}", printable(&answer.task)) }
}

/// The plan as a table, or why there is none: what `ctpo plan` prints.
pub fn timetable(answer: &Answer) -> String {
    let mut text = headline(answer) + "\n";
    if let Some(plan) = answer.plan() {
        text += &plan_text(plan);
        if let Some(factor) = plan.tolerated_slowdown {
            // Rounded down, so that it promises no more than is true.
            let factor = (factor * 100.0).floor() / 100.0;
            text += &format!("Tolerated slowdown: every leg may take {factor} times as long\n");
        }
        for sub_tpo in &answer.sub_tpos {
            text += &sub_tpo_line(sub_tpo);
        }
    }
    if let Some(conflict) = answer.conflict() {
        text += &conflict_text(conflict);
        if let Some(plan) = &conflict.least_late {
            text += &format!("\nThat plan is not valid. It has {}:\n{}", summary(plan), plan_text(plan));
        }
    }
    text
}

/// Each member of a conflict on a line of its own, after a line that says what they are.
pub fn conflict_text(conflict: &Conflict) -> String {
    let introduction = match conflict.members.len() {
        0 => "The cause is not known: the limit came first.",
        _ if conflict.least_late.is_some() => "No plan meets every bound. The least late one breaks:",
        1 if conflict.minimal => "This cannot be met:",
        _ if conflict.minimal => "These cannot all hold, and none can be spared:",
        _ => "These cannot all hold. Shrinking the list did not finish, so some may have no part in it:",
    };
    let mut text = format!("{introduction}\n");
    text.extend(conflict.members.iter().map(member_line));
    for members in &conflict.further {
        text += if members.len() == 1 { "Nor can this be met:\n" } else { "Nor can these all hold:\n" };
        text.extend(members.iter().map(member_line));
    }
    if let Some(overrun) = conflict.overrun {
        text += &format!("Taken together, {overrun}.\n");
    }
    text
}

fn member_line(member: &ConflictMember) -> String {
    let line = member.line.map(|line| format!("line {line}: ")).unwrap_or_default();
    let remark = member.suggestion.as_ref().or(member.cause.as_ref()).map(|remark| format!("  ({remark})"));
    format!("  {line}{}{}\n", printable(&member.text), printable(&remark.unwrap_or_default()))
}

/// A simulated mission as it happened: what `ctpo simulate` prints.
pub fn rehearsal_table(rehearsal: &Rehearsal) -> String {
    let Rehearsal { status, replans, missed, planned_makespan, run } = rehearsal;
    let mut text = format!("{status} after {} (planned: {planned_makespan}); replans: {replans}\n", run.makespan);
    text += &plan_text(run);
    for miss in missed {
        text += &format!("Broken: {miss}\n");
    }
    text
}

fn sub_tpo_line(sub_tpo: &SubTpo) -> String {
    let table = match sub_tpo.rows {
        None => "left whole".to_owned(),
        Some(1) => "1 row".to_owned(),
        Some(rows) => format!("{rows} rows"),
    };
    format!("Sub-TPO: {} ({table})\n", printable(&sub_tpo.events.join(", ")))
}

fn plan_text(plan: &Plan) -> String {
    let mut text =
        if plan.legs.is_empty() { "Nothing is due.\n\n".to_owned() } else { format!("\n{}\n", legs_table(plan)) };
    if !plan.regions.is_empty() {
        text += &format!("Regions touched: {}\n", printable(&plan.regions.join(", ")));
    }
    if !plan.chosen.is_empty() {
        text += &format!("Chosen: {}\n", printable(&plan.chosen.join(", ")));
    }
    for skipped in &plan.skipped {
        text += &format!("Skipped: {} ({})\n", printable(&skipped.name), printable(&skipped.reason));
    }
    for name in &plan.unneeded {
        text += &format!("Done, but not due: {}\n", printable(name));
    }
    text
}

fn legs_table(plan: &Plan) -> String {
    let mut rows = vec![HEADINGS.map(String::from)];
    for (index, leg) in plan.legs.iter().enumerate() {
        rows.push(match plan.events.get(index) {
            Some(event) => event_row(plan, index + 1, leg, event),
            None => ["", "(end of route)", &moment(plan, leg.arrive), "", "", "", "", ""].map(String::from),
        });
    }
    if plan.events.iter().all(|event| event.aboard.is_empty()) {
        for row in &mut rows {
            row[ABOARD_COLUMN].clear();
        }
    }
    aligned(&rows)
}

fn event_row(plan: &Plan, number: usize, leg: &Leg, event: &PlannedEvent) -> Row {
    let due = event.trigger.iter().map(|trigger| format!("due: {}", trigger.text));
    let binding = event.binding.iter().map(|bound| format!("binds: {}", bound.text));
    let notes: Vec<String> = due.chain(binding).collect();
    [
        number.to_string(),
        printable(&event.name),
        moment(plan, leg.arrive),
        moment(plan, event.start),
        moment(plan, event.end),
        event.slack.map_or("-".to_owned(), seconds),
        aboard_text(event),
        printable(&notes.join("; ")),
    ]
}

fn moment(plan: &Plan, time: Time) -> String {
    plan.time_of_day(time).unwrap_or_else(|| seconds(time))
}

fn seconds(time: Time) -> String {
    format!("{:.1}", time.seconds())
}

/// It pads by the width on a terminal, which is not the number of characters.
fn aligned(rows: &[Row]) -> String {
    let widths: Vec<usize> =
        (0..HEADINGS.len()).map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0)).collect();
    let mut text = String::new();
    for row in rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate().filter(|&(column, _)| widths[column] > 0) {
            let padding = " ".repeat(widths[column] - cell.width());
            let is_words = column == NAME_COLUMN || column == NOTES_COLUMN;
            line += &if is_words { format!("  {cell}{padding}") } else { format!("  {padding}{cell}") };
        }
        text += line.trim_end();
        text.push('\n');
    }
    text
}
