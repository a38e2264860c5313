//! Numbers and times: how they are written, and which are allowed.

use std::fmt::Display;

use crate::limits;
use crate::task::units;
use crate::wording::quoted;

fn show(written: impl Display) -> String {
    quoted(&written.to_string())
}

/// A coordinate, a length or any other plain number.
pub(crate) fn check_number(number: f64) -> Result<f64, String> {
    check_written_number(number, number)
}

/// A complaint quotes `written`.
fn check_written_number(number: f64, written: impl Display) -> Result<f64, String> {
    if !number.is_finite() {
        return Err(format!("{} is not a number; it must be finite", show(written)));
    }
    if number.abs() > limits::METRES {
        return Err(format!("{} is beyond the limit of {:e}", show(written), limits::METRES));
    }
    Ok(number)
}

pub(crate) fn check_non_negative(number: f64) -> Result<f64, String> {
    if check_number(number)? < 0.0 {
        return Err(format!("{number} must not be negative"));
    }
    Ok(number)
}

pub(crate) fn check_positive(number: f64) -> Result<f64, String> {
    if check_non_negative(number)? == 0.0 {
        return Err("must be more than 0".into());
    }
    Ok(number)
}

pub(super) fn check_signed_seconds(seconds: f64, written: impl Display) -> Result<f64, String> {
    if !seconds.is_finite() {
        return Err(format!("{} is not a time; it must be finite", show(written)));
    }
    if seconds.abs() > limits::SECONDS {
        return Err(format!("{} is beyond the limit of {:e} s", show(written), limits::SECONDS));
    }
    Ok(seconds)
}

/// A duration, or a time since the mission's start.
pub(crate) fn check_seconds(seconds: f64) -> Result<f64, String> {
    check_written_seconds(seconds, seconds)
}

/// A complaint quotes `written`.
pub(crate) fn check_written_seconds(seconds: f64, written: impl Display + Copy) -> Result<f64, String> {
    if check_signed_seconds(seconds, written)? < 0.0 {
        return Err(format!("{} must not be negative", show(written)));
    }
    Ok(seconds)
}

pub(crate) fn parse_number(text: &str) -> Result<f64, String> {
    match text.trim().parse() {
        Ok(number) => check_written_number(number, text),
        Err(_) => Err(format!("{} is not a number{}", quoted(text), hint(text).unwrap_or_default())),
    }
}

/// Seconds, or a number with a unit. It may not be negative.
pub(crate) fn parse_seconds(text: &str) -> Result<f64, String> {
    check_written_seconds(parse_with_unit(text)?, text)
}

/// The limit of a comparison, which may be negative.
pub(crate) fn parse_signed_seconds(text: &str) -> Result<f64, String> {
    let text = text.trim();
    check_signed_seconds(parse_with_unit(text)?, text)
}

fn parse_with_unit(text: &str) -> Result<f64, String> {
    if let Some(seconds) = text.parse().ok().or_else(|| units::parse(text)) {
        return Ok(seconds);
    }
    let hint = hint(text).unwrap_or("; write seconds, or a number with ms, s, min or h, as in 1h30min");
    Err(format!("{} is not a time{hint}", quoted(text)))
}

/// Why text that looks like a number is none.
fn hint(text: &str) -> Option<&'static str> {
    if text.contains(',') {
        return Some("; a comma is ambiguous, so write decimals with a point and thousands with nothing");
    }
    // YAML spells these with a point in front.
    let bare = text.trim_start_matches(['+', '-', '.']).to_ascii_lowercase();
    matches!(bare.as_str(), "nan" | "inf" | "infinity").then_some("; it must be finite")
}
