//! Lets the tests see that each pruning rule has taken effect. A rule that never does is not tested at all.

#[cfg(test)]
pub(crate) mod tests;

/// Marks the condition under which a rule takes effect, and returns it. Outside the tests it does nothing else.
#[cfg_attr(test, track_caller)]
#[inline(always)]
pub(crate) fn prunes(condition: bool) -> bool {
    #[cfg(test)]
    if condition {
        tests::record(std::panic::Location::caller());
    }
    condition
}
