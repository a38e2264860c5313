//! An answer as text for a terminal.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use crate::Time;
use crate::mission::Rehearsal;
use crate::plan::{Answer, Conflict, Outcome, Plan};
use crate::text::printable;

/// The first line of [`timetable`].
pub fn headline(answer: &Answer) -> String {
    let verdict = match &answer.outcome {
        Outcome::Optimal(plan) => format!("optimal, makespan {}", plan.makespan),
        Outcome::Feasible { plan, lower_bound, stop } => {
            format!("feasible, makespan {}; no plan beats {lower_bound} ({stop})", plan.makespan)
        }
        Outcome::Infeasible(_) => "infeasible".to_owned(),
        Outcome::Unknown { lower_bound, stop } => {
            format!("unknown: no plan found, and none beats {lower_bound} ({stop})")
        }
    };
    if answer.task.is_empty() { verdict } else { format!("{}: {verdict}", printable(&answer.task)) }
}

/// The plan as a table, or why there is none.
pub fn timetable(answer: &Answer) -> String {
    let mut text = headline(answer) + "\n";
    if let Some(plan) = answer.plan() {
        text += &plan_table(plan);
        for part in &answer.sub_tpos {
            let how = part
                .rows
                .map_or("left whole".to_owned(), |rows| format!("{rows} row{}", if rows == 1 { "" } else { "s" }));
            let _ = writeln!(text, "Sub-TPO: {} ({how})", printable(&part.events.join(", ")));
        }
    }
    text + &answer.conflict().map(conflict_text).unwrap_or_default()
}

/// Each member of a conflict on a line of its own.
pub fn conflict_text(conflict: &Conflict) -> String {
    let mut text = match conflict.members.len() {
        0 => "The cause is not known: the limit came first.\n",
        _ if conflict.least_late.is_some() => "No way of going on meets every bound. The least late one breaks:\n",
        1 if conflict.minimal => "This cannot be met:\n",
        _ if conflict.minimal => "These cannot all hold, and none can be spared:\n",
        _ => "These cannot all hold. Shrinking the list did not finish, so some may have no part in it:\n",
    }
    .to_owned();
    for member in &conflict.members {
        let line = member.line.map(|line| format!("line {line}: ")).unwrap_or_default();
        let suggestion = member.suggestion.as_ref().map(|suggestion| format!("  ({suggestion})")).unwrap_or_default();
        let _ = writeln!(text, "  {line}{}{suggestion}", printable(&member.text));
    }
    text
}

/// A simulated mission as it happened.
pub fn run_table(rehearsal: &Rehearsal) -> String {
    let Rehearsal { status, replans, missed, planned_makespan, run, .. } = rehearsal;
    let heading =
        format!("{} after {} (planned: {planned_makespan}); replans: {replans}\n", status.name(), run.makespan);
    missed.iter().fold(heading + &plan_table(run), |text, miss| format!("{text}Broken: {miss}\n"))
}

fn plan_table(plan: &Plan) -> String {
    let seconds = |time: Time| format!("{:.1}", time.seconds());
    let mut rows = vec![["#", "event", "arrive", "start", "end", "slack", ""].map(String::from)];
    for (index, leg) in plan.legs.iter().enumerate() {
        rows.push(match plan.events.get(index) {
            Some(event) => {
                let due = event.trigger.iter().map(|trigger| format!("due: {}", trigger.text));
                let notes: Vec<String> =
                    due.chain(event.binding.iter().map(|bound| format!("binds: {}", bound.text))).collect();
                let slack = event.slack.map_or("-".to_owned(), seconds);
                [
                    (index + 1).to_string(),
                    printable(&event.name),
                    seconds(leg.arrive),
                    seconds(event.start),
                    seconds(event.end),
                    slack,
                    printable(&notes.join("; ")),
                ]
            }
            None => ["", "(end of route)", &seconds(leg.arrive), "", "", "", ""].map(String::from),
        });
    }
    let widths: [usize; 6] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let mut text = String::from(if plan.legs.is_empty() { "Nothing is due.\n" } else { "\n" });
    for row in rows.iter().filter(|_| !plan.legs.is_empty()) {
        let mut line = String::new();
        for (column, (cell, width)) in row.iter().zip(widths).enumerate() {
            let padding = " ".repeat(width - cell.width());
            let _ = if column == 1 { write!(line, "  {cell}{padding}") } else { write!(line, "  {padding}{cell}") };
        }
        let _ = writeln!(text, "{}", format!("{line}  {}", row[6]).trim_end());
    }
    text.push('\n');
    if !plan.regions.is_empty() {
        let _ = writeln!(text, "Regions touched: {}", printable(&plan.regions.join(", ")));
    }
    for skipped in &plan.skipped {
        let _ = writeln!(text, "Skipped: {} ({})", printable(&skipped.name), printable(&skipped.reason));
    }
    for name in &plan.unneeded {
        let _ = writeln!(text, "Done, but not due: {}", printable(name));
    }
    text
}
