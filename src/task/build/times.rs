//! Checks the times that count from the mission's start, which may be times of day.

use crate::error::Result;
use crate::limits;
use crate::task::builder::parts::{StatedWindow, WrittenTime};
use crate::task::comparison::Notation;
use crate::task::quantity::check_written_seconds;
use crate::task::rule::{Opening, Rule, RuleKind};
use crate::task::stated::Stated;
use crate::task::time_of_day;
use crate::time::Time;
use crate::wording::quoted;

/// Turns such times into rules.
#[derive(Clone, Copy)]
pub(super) struct TimeChecker {
    /// The time of day at time 0.
    pub starts_at: Option<Time>,
}

impl TimeChecker {
    /// `kind` is given the time in seconds. A time of day before the start is negative.
    pub fn rule(self, time: &Stated<WrittenTime>, kind: impl FnOnce(f64) -> RuleKind) -> Result<Rule> {
        let notation = Notation { is_time_of_day: time.value.seconds.is_none(), ..Notation::default() };
        Ok(Rule { kind: kind(self.seconds(time)?), line: time.line, written: time.value.written.clone(), notation })
    }

    /// `None` if there are no windows.
    pub fn windows_rule(self, event: usize, stated: &[StatedWindow]) -> Result<Option<Rule>> {
        let Some(first) = stated.first() else { return Ok(None) };
        if let Some(excess) = stated.get(limits::WINDOWS) {
            return Err(excess.opens.error(format!("more than the limit of {} windows", limits::WINDOWS)));
        }
        let mut windows = Vec::new();
        let mut written = Vec::new();
        for StatedWindow { opens, closes } in stated {
            let text = format!("[{}, {}]", opens.value.written, closes.value.written);
            if self.seconds(closes)? < self.seconds(opens)? {
                let hint = if closes.value.seconds.is_none() { "; write 2 the next morning as 26:00" } else { "" };
                return Err(closes.error(format!("the window {text} closes before it opens{hint}")));
            }
            let opens = Time::rounded_down(self.seconds(opens)?);
            windows.push(Opening { opens, closes: Time::rounded_up(self.seconds(closes)?) });
            written.push(text);
        }
        let kind = RuleKind::Windows { event, windows };
        Ok(Some(Rule { kind, line: first.opens.line, written: written.join(", "), notation: Notation::default() }))
    }

    fn seconds(self, time: &Stated<WrittenTime>) -> Result<f64> {
        time.check(|WrittenTime { seconds, written }| {
            if let Some(seconds) = seconds {
                return check_written_seconds(*seconds, written);
            }
            let of_day = time_of_day::parse(written)?;
            let lacks_a_start = || {
                let advice = "add 'starts_at: 08:00' or 'starts_at: now', or write a time since the start, such as 90s";
                format!("{} is a time of day, but the task has no 'starts_at'; {advice}", quoted(written))
            };
            Ok((of_day - self.starts_at.ok_or_else(lacks_a_start)?).seconds())
        })
    }
}
