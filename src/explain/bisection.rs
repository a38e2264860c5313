//! Searches that ask few questions, as each question is a solve.

use crate::budget::Halt;
use crate::limits;
use crate::time::Time;

/// Most amounts are small, so the search starts at a second and grows by this factor, before it halves.
const GROWTH: i64 = 4;
/// Above an amount that is in doubt, it stops once no more than one part in so many could be gained.
const PARTS_WORTH_DOUBT: i64 = 200;

/// Applies as many of `items` as `accept` allows, halving a batch that it refuses, and gives those that it refused.
/// `accept` must keep a batch that it agrees to.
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

/// What is known of the least whole number of milliseconds that is enough for something. 0 is known not to be.
#[derive(Clone, Copy, Default)]
pub(super) struct LeastAmount {
    pub too_little: Time,
    pub enough: Option<Time>,
}

impl LeastAmount {
    /// `is_enough` may answer that it cannot tell. The search then looks above that amount, and may be run again.
    pub fn narrow(&mut self, mut is_enough: impl FnMut(Time) -> Result<Option<bool>, Halt>) -> Result<(), Halt> {
        let mut low = self.too_little;
        loop {
            let amount = match self.enough {
                None if low < most() => most(),
                Some(enough) if enough - low > self.precision(low) => {
                    ((low + enough) / 2).round_down(Time::MILLISECOND).min(Time::SECOND.max(low * GROWTH))
                }
                _ => return Ok(()),
            };
            match is_enough(amount)? {
                Some(true) => self.enough = Some(amount),
                Some(false) => {
                    self.too_little = amount;
                    low = amount;
                }
                None => low = amount,
            }
        }
    }

    fn precision(&self, low: Time) -> Time {
        if low > self.too_little { Time::MILLISECOND.max(low / PARTS_WORTH_DOUBT) } else { Time::MILLISECOND }
    }
}

fn most() -> Time {
    Time::from_seconds(limits::PLAN_SECONDS)
}
