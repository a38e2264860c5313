//! Scalars read as names, numbers, times and flags.

use super::{Node, quoted};
use crate::error::Result;
use crate::{Time, limits};

impl Node {
    pub fn text(&self, what: &str) -> Result<&str> {
        self.scalar().map(str::trim).filter(|text| !text.is_empty()).ok_or_else(|| self.expected(what))
    }

    pub fn name(&self) -> Result<&str> {
        let name = self.text("a name")?;
        if name.len() > limits::NAME_BYTES {
            return Err(self.error(format!(
                "{} is longer than the limit of {} bytes",
                quoted(name),
                limits::NAME_BYTES
            )));
        }
        Ok(name)
    }

    pub fn expression(&self, what: &str) -> Result<&str> {
        let text = self.text(what)?;
        if text.len() > limits::EXPRESSION_BYTES {
            return Err(self.error(format!("{what} longer than the limit of {} bytes", limits::EXPRESSION_BYTES)));
        }
        Ok(text)
    }

    pub fn is_number(&self) -> bool {
        self.scalar().is_some_and(|text| text.trim().parse::<f64>().is_ok())
    }

    pub fn number(&self) -> Result<f64> {
        parse_number(self.text("a number")?).map_err(|message| self.error(message))
    }

    pub fn non_negative(&self) -> Result<f64> {
        let number = self.number()?;
        if number < 0.0 { Err(self.error(format!("{number} must not be negative"))) } else { Ok(number) }
    }

    pub fn positive(&self) -> Result<f64> {
        let number = self.non_negative()?;
        if number > 0.0 { Ok(number) } else { Err(self.error("must be more than 0")) }
    }

    /// A list of numbers whose length is in `counts`; `form` shows the user how it should look.
    pub fn numbers(&self, counts: std::ops::RangeInclusive<usize>, form: &str) -> Result<Vec<f64>> {
        let items = self.items().ok_or_else(|| self.expected(form))?;
        let whole = |node: &Node| node.scalar().is_some_and(|text| text.parse::<i64>().is_ok());
        let spaced = items.windows(2).any(|pair| !pair[1].glued && pair[0].line == pair[1].line);
        if let Some([a, b]) = items.windows(2).find(|pair| spaced && pair[1].glued && pair.iter().all(whole)) {
            let (a, b) = (a.text("")?, b.text("")?);
            return Err(self.error(format!("'{a},{b}' may have a decimal comma: write '{a}.{b}' or '{a}, {b}'")));
        }
        if !counts.contains(&items.len()) {
            return Err(self.expected(form));
        }
        items.iter().map(Node::number).collect()
    }

    /// Seconds, not negative.
    pub fn seconds(&self) -> Result<f64> {
        let text = self.text("a time")?;
        match parse_seconds(text) {
            Ok(seconds) if seconds < 0.0 => Err(self.error(format!("{} must not be negative", quoted(text)))),
            parsed => parsed.map_err(|message| self.error(message)),
        }
    }

    pub fn time(&self) -> Result<Time> {
        self.seconds().map(Time::from_seconds)
    }

    pub fn flag(&self) -> Result<bool> {
        self.scalar().and_then(parse_flag).ok_or_else(|| self.expected("true or false"))
    }
}

pub(crate) fn parse_flag(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    }
}

pub(crate) fn parse_number(text: &str) -> Result<f64, String> {
    match finite(text.trim()) {
        Some(number) if number.abs() <= limits::METRES => Ok(number),
        Some(_) => Err(format!("{} is beyond the limit of {:e}", quoted(text), limits::METRES)),
        None => Err(not_a("number", text)),
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn not_a(what: &str, text: &str) -> String {
    let bare = text.trim_start_matches(['+', '-', '.']).to_ascii_lowercase();
    let hint = if text.contains(',') {
        "; a comma is ambiguous, so write decimals with a point and thousands with nothing"
    } else if matches!(bare.as_str(), "nan" | "inf" | "infinity") || text.parse::<f64>().is_ok() {
        "; it must be finite"
    } else if what == "time" {
        "; write seconds, or a number with ms, s, min or h"
    } else {
        ""
    };
    format!("{} is not a {what}{hint}", quoted(text))
}

fn parse_seconds(text: &str) -> Result<f64, String> {
    let units = [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0)];
    let with_unit = || units.iter().find_map(|(unit, size)| Some(finite(text.strip_suffix(unit)?.trim_end())? * size));
    match finite(text).or_else(with_unit) {
        Some(seconds) if seconds.abs() <= limits::SECONDS => Ok(seconds),
        Some(_) => Err(format!("{} is beyond the limit of {:e} s", quoted(text), limits::SECONDS)),
        None => Err(not_a("time", text)),
    }
}

/// A time with an optional unit. It may be negative.
pub(crate) fn parse_time(text: &str) -> Result<Time, String> {
    parse_seconds(text.trim()).map(Time::from_seconds)
}
