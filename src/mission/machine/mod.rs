//! The state machine itself, in layers of which each calls only those below it.
//!
//! | File | What it does |
//! | --- | --- |
//! | [`step`] | Makes a mission, and takes in each input |
//! | [`acting`] | Waits and works when each is due, and ends the mission |
//! | [`driving`] | Gives out goals, and deals with how they end |
//! | [`manoeuvres`] | Decides what the robot must do before a goal: turn, recover or make room |
//! | [`observing`] | Takes in the robot's position |
//! | [`answers`] | Decides whether to take a new plan |
//! | [`requests`] | Decides when to ask for one, and on what assumptions |
//! | [`core`] | Holds the state, and makes the smallest changes to it |

pub(crate) mod acting;
pub(crate) mod answers;
pub(crate) mod core;
pub(crate) mod driving;
pub(crate) mod manoeuvres;
pub(crate) mod observing;
pub(crate) mod requests;
pub(crate) mod step;
