//! Proven-optimal timed routes for robot missions.
//!
//! A [`Task`] is a Conditional Timed Partial Order (Escobar and Lahijanian): events at places, their order, deadlines
//! and lags, and events that fall due only if the route crosses a region. A [`Planner`] finds the plan that ends soonest
//! and proves it so, or proves that there is none and says why. [`mission`] carries a plan out, and [`render`] shows it.
//! The `ctpo` command uses nothing but this interface, and the ROS 2 node adds only the life cycle of its mission.
//!
//! ```
//! use ctpo_planner::mission::{Command, Input, Mission, Phase, Settings};
//! use ctpo_planner::{EventBuilder, Options, Outcome, Planner, Shape, Task, Time, Waypoint, render};
//!
//! // Build a task. `Task::from_file` reads one, and `Task::to_text` writes it.
//! let task = Task::builder()
//!     .grid(1.0, [".......", ".#####.", "......."])
//!     .moves(4)
//!     .start([0.5, 0.5])
//!     .region("spill", [Shape::Rect([3.0, 0.0, 4.0, 1.0])])
//!     .event(EventBuilder::new("dock").at([6.5, 0.5]).deadline(60.0))
//!     .event(EventBuilder::new("clean").at([4.5, 0.5]).duration(9.0).when("spill"))
//!     .build()?;
//!
//! // Plan it. Going round the spill is quicker than crossing it and cleaning up.
//! let planner = Planner::new();
//! let answer = planner.plan(&task, &Options::default())?;
//! print!("{}", render::timetable(&answer));
//! let Outcome::Optimal(plan) = &answer.outcome else { panic!("no proof") };
//! assert_eq!(plan.makespan.seconds(), 10.0);
//! assert_eq!(plan.skipped[0].name, "clean");
//!
//! // Run it. This robot stands in for a real one, and makes one move a second.
//! let mut position = Waypoint::Point([0.5, 0.5]);
//! let mut mission = Mission::start(&planner, &task, Settings::default(), position.clone(), Some(plan))?;
//! let mut moves_left = Vec::new();
//! let mut now = Time::ZERO;
//! let mut input = Input::Tick;
//! while !mission.phase().is_over() {
//!     let commands = mission.step(now, position.clone(), input);
//!     input = Input::Tick;
//!     for command in commands {
//!         match command {
//!             Command::Drive(goal) => moves_left = goal.path().iter().skip(1).rev().cloned().collect(),
//!             Command::StopDriving => moves_left.clear(),
//!             Command::Replan(state) => {
//!                 input = Input::Planned(Box::new(planner.replan(&task, &state, &Options::default())));
//!             }
//!             _ => {}
//!         }
//!     }
//!     now += Time::from_seconds(1.0);
//!     if let Some(next) = moves_left.pop() {
//!         position = next;
//!         if moves_left.is_empty() {
//!             input = Input::Arrived;
//!         }
//!     }
//! }
//! assert_eq!(mission.phase(), Phase::Completed);
//! assert_eq!(mission.state().done[0].end.seconds(), 10.0);
//! # Ok::<(), ctpo_planner::Error>(())
//! ```

#![warn(missing_docs, clippy::exhaustive_enums, clippy::exhaustive_structs)]
#![warn(clippy::print_stdout, clippy::print_stderr, reason = "the library never prints")]
#![cfg_attr(not(test), warn(clippy::unwrap_used, clippy::expect_used, reason = "bad input must not panic"))]

// docs/how-it-works.md says how these fit together, and tests/layout.rs keeps their imports going one way.
mod budget;
mod error;
mod explain;
mod formats;
mod geometry;
#[doc(hidden)]
pub mod internal;
#[doc(hidden)]
mod lifecycle;
mod limits;
mod map;
pub mod mission;
mod plan;
mod planner;
pub mod render;
mod routing;
mod sets;
mod solve;
#[cfg(test)]
#[path = "../tests/support/mod.rs"]
mod support;
mod sync;
mod task;
mod time;
mod wording;
mod world;

pub use budget::Cancel;
pub use error::{Diagnostic, Error, ErrorKind};
pub use formats::files::replace_file;
pub use formats::waypoints::api::{Import, ImportOptions};
pub use formats::waypoints::columns::AngleUnit;
pub use map::occupancy::Map;
pub use map::route_graph::RouteGraph;
pub use map::speed_mask::SpeedMask;
pub use plan::aboard::Load;
pub use plan::answer::{Answer, Outcome, Stop, SubTpo};
pub use plan::conflict::{Conflict, ConflictMember, Overrun};
pub use plan::miss::Miss;
pub use plan::state::{DoneEvent, MissionState, StartedEvent};
pub use plan::timed_route::{Constraint, Leg, Plan, PlannedEvent, SkippedEvent, Trigger};
pub use plan::waypoint::Waypoint;
pub use planner::handle::{Planner, WorldChange};
pub use planner::options::{Objective, Options, Progress};
pub use solve::solver::Solver;
pub use task::builder::event::EventBuilder;
pub use task::builder::task::TaskBuilder;
pub use task::handle::Task;
pub use task::place::Location;
pub use task::robot::Robot;
pub use task::shape::Shape;
pub use time::Time;
