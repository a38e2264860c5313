//! What the node decides. Only the loop calls it, so its state needs no lock.
//!
//! [`state`] has the `App`, and the stages that its one task goes through. The other files add its methods: [`lifecycle`]
//! starts and ends it, and [`dispatch`] passes each event on to one of the rest. [`planning`] takes a task to a published
//! answer, which [`live_answer`] keeps true as the map changes. [`missions`] takes that answer to a running mission if it
//! is [`drivable`], which the services in [`controls`] then steer. [`world`] follows the map, and [`settings`] the
//! parameters. A task may also come from [`clicks`], or as a goal of [`run_mission`]. [`plan_service`] answers
//! requests that leave all this alone.

pub mod clicks;
pub mod controls;
pub mod dispatch;
pub mod drivable;
pub mod lifecycle;
pub mod live_answer;
pub mod missions;
pub mod plan_service;
pub mod planning;
pub mod run_mission;
pub mod settings;
pub mod state;
pub mod world;
