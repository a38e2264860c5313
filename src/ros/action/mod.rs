//! The action `~/run_mission`, as the three services and two topics that an action is.
//!
//! r2r's own action server never reports a goal as cancelled, never frees one, and spins once the first has expired. So
//! [`protocol`] names the parts, and [`server`] keeps the goals. What a goal means is the app's business.

pub mod protocol;
pub mod server;
