//! Searches that ask few questions, as each question is a solve.

use crate::budget::Halt;
use crate::limits;
use crate::time::Time;

/// Most amounts are small, so the search starts at a second and grows by this factor, before it halves.
const GROWTH: i64 = 4;

/// Applies as many of `items` as `accept` allows, halving a batch that it refuses, and gives those that it refused.
/// `accept` must keep a batch that it agrees to, and never agree later to what it once refused.
pub(super) fn refused_items(
    items: &[usize],
    accept: &mut impl FnMut(&[usize]) -> Result<bool, Halt>,
) -> Result<Vec<usize>, Halt> {
    if items.is_empty() || accept(items)? {
        return Ok(Vec::new());
    }
    if items.len() == 1 {
        return Ok(items.to_vec());
    }
    let (first_half, second_half) = items.split_at(items.len() / 2);
    let mut refused = refused_items(first_half, accept)?;
    refused.extend(refused_items(second_half, accept)?);
    Ok(refused)
}

/// The least whole number of milliseconds that `is_enough`, if any amount is. 0 is known not to be.
pub(super) fn least_amount(mut is_enough: impl FnMut(Time) -> Result<bool, Halt>) -> Result<Option<Time>, Halt> {
    let mut too_little = Time::ZERO;
    let mut enough = Time::from_seconds(limits::PLAN_SECONDS);
    if !is_enough(enough)? {
        return Ok(None);
    }
    while enough - too_little > Time::MILLISECOND {
        let middle = ((too_little + enough) / 2).round_down(Time::MILLISECOND);
        let amount = middle.min(Time::SECOND.max(too_little * GROWTH));
        if is_enough(amount)? {
            enough = amount;
        } else {
            too_little = amount;
        }
    }
    Ok(Some(enough))
}
