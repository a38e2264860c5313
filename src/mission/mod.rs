//! Carrying out a plan.
//!
//! A [`Mission`] is a pure state machine: it has no clock, thread or file. Its owner calls [`Mission::step`] with the
//! time, the robot's position and one [`Input`], several times a second and whenever something happens, and carries out
//! each [`Command`] that comes back. The mission hands out the route one [`Goal`] at a time, and asks for a new plan when
//! the robot is late, off its route or blocked. [`Mission::outlook`] says how it is going.
//!
//! A [`SavedMission`] lets it outlive its process, and [`rehearse`] runs one against a simulated robot. The
//! [crate's front page](crate) has an example.

// Inside: `machine` is the state machine. It keeps a `course`, the part of the plan that is still ahead, which
// `splitting` cuts into goals and `easing` smooths; and a `forecast` of when the rest will happen, at the pace of the
// `timed_legs` and the `speedometer`, from which it decides when to replan. The `watchdog` notices a goal that makes no
// progress, and `trouble` decides what to do about one that fails, which may be at `tight_corners`.
// A long robot's `footprint` says where it can turn.
// On a route graph a course is made of `lane_steps`. The `track` keeps where the robot has been.

pub(crate) mod bearing;
pub(crate) mod course;
pub(crate) mod course_leg;
pub(crate) mod easing;
pub(crate) mod footprint;
pub(crate) mod forecast;
pub(crate) mod goal;
pub(crate) mod lane_steps;
pub(crate) mod machine;
pub(crate) mod outlook;
pub(crate) mod protocol;
pub(crate) mod rehearsal;
pub(crate) mod saved;
pub(crate) mod settings;
pub(crate) mod simulator;
pub(crate) mod speedometer;
pub(crate) mod splitting;
#[cfg(test)]
mod tests;
pub(crate) mod tight_corners;
pub(crate) mod timed_legs;
pub(crate) mod track;
pub(crate) mod trouble;
pub(crate) mod watchdog;

pub use goal::Goal;
pub use machine::core::Mission;
pub use outlook::{Estimate, LearntPace, Outlook, Phase};
pub use protocol::{Command, Input, Recovery};
pub use rehearsal::{Rehearsal, rehearse};
pub use saved::SavedMission;
pub use settings::Settings;
