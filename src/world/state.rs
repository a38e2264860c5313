//! The states of a transition system.

/// A cell's index in its map, or the index of a graph's state or a matrix's place.
pub(crate) type State = u32;

/// As the end of a leg: wherever suits.
pub(crate) const ANYWHERE: State = State::MAX;
