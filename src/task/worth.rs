//! What a plan earns by its choices and its optional events.

use crate::error::Line;
use crate::limits;

pub(crate) type Worth = u64;

/// A proposition that the planner sets. Formulas number the choices after the regions, and treat the two alike.
#[derive(Clone, Debug)]
pub(crate) struct Choice {
    pub name: String,
    pub line: Line,
    pub worth: Worth,
    /// For one that the task does not declare: the optional event that is done exactly if it is true.
    pub stands_for: Option<usize>,
}

pub(crate) fn check_worth(number: f64, least: Worth) -> Result<Worth, String> {
    if number.fract() == 0.0 && (least as f64..=limits::WORTH as f64).contains(&number) {
        Ok(number as Worth)
    } else {
        Err(format!("a worth is a whole number from {least} to {}, and not {number}", limits::WORTH))
    }
}
