//! The state machine itself, in layers of which each calls only those below it.
//!
//! | File | What it does |
//! | --- | --- |
//! | [`step`] | Makes a mission, and takes in each input |
//! | [`acting`] | Drives, waits and works, when each is due |
//! | [`replanning`] | Decides when to ask for a new plan, and whether to take it |
//! | [`core`] | Holds the state, and makes the smallest changes to it |

pub(crate) mod acting;
pub(crate) mod core;
pub(crate) mod replanning;
pub(crate) mod step;
