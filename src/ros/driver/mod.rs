//! Hands one goal at a time to Nav2's controller.
//!
//! The loop gives its orders to the [`handle`], whose task carries each out through `follow_path`, the action client.
//! `failures` reads the controller's error codes, and `costmap` clears what may have caused them. Recoveries go to the
//! `behaviours` server instead. The `ledger` knows which goals are running, reports those of others, and goes on
//! cancelling those that should not be. Where nav2_msgs is absent, `absent.rs` takes the handle's place.

#[cfg(feature = "nav2_msgs")]
mod behaviours;
#[cfg(feature = "nav2_msgs")]
mod costmap;
#[cfg(feature = "nav2_msgs")]
mod failures;
#[cfg(feature = "nav2_msgs")]
mod follow_path;
#[cfg_attr(not(feature = "nav2_msgs"), path = "absent.rs")]
pub mod handle;
#[cfg(feature = "nav2_msgs")]
mod ledger;
