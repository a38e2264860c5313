//! Connects the library's `Lifecycle` and the planner to ROS. Only the loop calls it, so its state needs no lock, and
//! none of it may be slow.
//!
//! [`state`] has the `App`, and the other files add its methods. [`startup`] starts and ends it, and [`dispatch`] passes each
//! event on to one of the rest. [`planning`] takes a task to a published answer, which [`live_answer`] keeps true as the
//! map changes. The life cycle decides all about the mission: [`commands`] tells it how things stand, which includes whether
//! the task is [`drivable`], and carries out what it asks for. [`controls`] passes the services on to it, and [`settings`]
//! follows the parameters and the map. A task may also come from [`clicks`], or as a goal of [`run_mission`].
//! [`plan_service`] answers requests that leave all this alone.

pub mod clicks;
pub mod commands;
pub mod controls;
pub mod dispatch;
pub mod drivable;
pub mod live_answer;
pub mod plan_service;
pub mod planning;
pub mod run_mission;
pub mod settings;
pub mod startup;
pub mod state;
